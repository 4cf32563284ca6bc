"""Travel by the user's own matrix."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import Floats, Ids, Indexes
from lmd_pg.model.legs import DenseLegs, Legs
from lmd_pg.model.plan import TravelCosts

_MAX_DENSE_CELLS = 3000**2


def table_legs(costs: TravelCosts, stop_count: int) -> Legs:
    """A missing pair cannot be driven; staying at a stop is free."""
    moves = costs.origin != costs.destination
    stops = np.arange(stop_count)
    origin = np.concatenate([costs.origin[moves], stops])
    destination = np.concatenate([costs.destination[moves], stops])
    seconds = np.concatenate([costs.seconds[moves], np.zeros(stop_count)])
    metres = np.concatenate([costs.metres[moves], np.zeros(stop_count)])
    cell = origin * stop_count + destination

    if stop_count**2 <= max(_MAX_DENSE_CELLS, 2 * len(cell)):
        dense = np.full((2, stop_count, stop_count), np.inf)
        dense[:, origin, destination] = seconds, metres
        return DenseLegs(dense[0], dense[1])
    order = np.argsort(cell)
    return SparseLegs(stop_count, cell[order], seconds[order], metres[order])


@dataclass(frozen=True)
class SparseLegs:
    """The listed pairs of a matrix that is mostly missing."""

    stop_count: int
    cell: Ids  # origin * stop_count + destination, ascending, and ending in the last cell
    seconds: Floats
    metres: Floats

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        return self.pairs(np.asarray(origins)[:, None], np.asarray(destinations)[None, :])

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        wanted = np.asarray(origins, np.int64) * self.stop_count + destinations
        row = np.searchsorted(self.cell, wanted)
        listed = self.cell[row] == wanted
        seconds, metres = self.seconds[row], self.metres[row]
        return np.where(listed, seconds, np.inf), np.where(listed, metres, np.inf)
