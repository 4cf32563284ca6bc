"""Ragged arrays: groups of unequal length, stored end to end in a flat array."""

import numpy as np

from lmd_pg.core.arrays import Ids, Indexes


def offsets(counts: np.ndarray | list[int]) -> Ids:
    """The start index of each group, followed by the total length."""
    return np.append(0, np.cumsum(counts)).astype(np.int64)


def expand_ranges(starts: np.ndarray, counts: np.ndarray) -> tuple[Indexes, Indexes]:
    """For every member of the ranges [start, start + count): its range's index, and itself."""
    group = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    shift = (starts - offsets(counts)[:-1]).astype(np.int32)
    return group, np.arange(len(group), dtype=np.int32) + shift[group]
