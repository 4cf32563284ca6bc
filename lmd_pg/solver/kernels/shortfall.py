"""The first part of the objective: the unserved orders, counted by precedence.

A tally has an entry for the pinned orders, and then one for each priority of those that are not
optional. It is compared entry by entry, so no number of later orders outweighs an earlier one.
"""

from lmd_pg.core.arrays import Ids
from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.records import Record


@inline
def count_unserved(tally: Ids, visit: Record, change: int) -> None:
    tally[0] += change * (visit.pinned_route >= 0)
    tally[visit.level] += change * (visit.level > 0)


@inline
def sign(tally: Ids) -> int:
    """For a difference of two tallies: below 0 if the first is better, 0 if they are equal."""
    for entry in tally:
        if entry != 0:
            return entry
    return 0
