"""A weighted directed graph, as the matrix takes it."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes

_EXACT_TOTAL = 2.0**51
_TIE_BREAK = 1e-6
_FINEST = 2.0**30
_DEAREST = 1e9


class Arcs(NamedTuple):
    tail: Indexes
    head: Indexes
    key: Floats  # what a path minimises: whole numbers, so that sums are exact in any order
    seconds: Floats
    metres: Floats

    def take(self, arcs: Indexes | Flags) -> "Arcs":
        return Arcs._make(column[arcs] for column in self)


def whole_keys(impedance: Floats, tie_break: Floats) -> Floats:
    """Keys as fine as a double can hold while it sums all of them."""
    blend = np.minimum(impedance + _TIE_BREAK * tie_break, _DEAREST)
    return np.rint(blend * min(_FINEST, _EXACT_TOTAL / max(blend.sum(), 1.0)))
