"""A weighted directed graph as a list of arcs: the input of `shortest_paths`."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes

_EXACT_TOTAL = 2.0**51
_TIE_BREAK = 1e-6
_MAX_SCALE = 2.0**30
_MAX_COST = 1e9


class Arcs(NamedTuple):
    tail: Indexes
    head: Indexes
    key: Floats  # what a path minimises: whole numbers, so that sums are exact in any order
    seconds: Floats
    metres: Floats

    @property
    def node_count(self) -> int:
        return 1 + int(max(self.tail.max(initial=-1), self.head.max(initial=-1)))

    def take(self, arcs: Indexes | Flags) -> "Arcs":
        return Arcs._make(column[arcs] for column in self)


def with_penalties(key: Floats, penalties: np.ndarray) -> Floats:
    """Keys by which a path with fewer penalties always wins. Their total stays exact."""
    if not penalties.any():
        return key
    key = np.rint(key * min(1.0, _EXACT_TOTAL / (key.sum() + 1) / (penalties.sum() + 1)))
    charged = np.flatnonzero(penalties)
    key[charged] += penalties[charged].astype(float) * (key.sum() + 1)
    return key


def integer_keys(impedance: Floats, tie_break: Floats) -> Floats:
    """Arc weights as whole numbers, scaled as finely as keeps their total exact in a double."""
    blend = np.minimum(impedance + _TIE_BREAK * tie_break, _MAX_COST)
    return np.rint(blend * min(_MAX_SCALE, _EXACT_TOTAL / max(blend.sum(), 1.0)))
