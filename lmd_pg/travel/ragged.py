"""Groups of unequal length, laid end to end in flat arrays."""

import numpy as np

from lmd_pg.core.arrays import Ids, Indexes


def offsets(counts: np.ndarray | list[int]) -> Ids:
    """Where each group starts, and last where they all end."""
    return np.append(0, np.cumsum(counts)).astype(np.int64)


def spread(starts: np.ndarray, counts: np.ndarray) -> tuple[Indexes, Indexes]:
    """Every member of the ranges [start, start + count), and before that its range's number."""
    group = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    shift = (starts - offsets(counts)[:-1]).astype(np.int32)
    return group, np.arange(len(group), dtype=np.int32) + shift[group]
