"""Dropping the arcs that lie too far from all terminals, and showing that an area is large enough.

No leg from s to t costs more than its way through a centre c. So a node v is on a shortest path
only if, for some s and t, d(s, v) - d(s, c) + d(v, t) - d(c, t) is at most 0. The least value of
each half, over all sources or all sinks, comes from one search. The same test applies to all
that lies beyond an area, taken as one node that costs nothing to cross.
"""

from collections.abc import Callable

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.trees import least_keys, new_search
from lmd_pg.travel.network import AreaTooSmallError

_SWEEPS = 5
_GROWTH = 1.5, 4.0  # the least and the most that an area is asked to grow by
_SPARE_GROWTH = 1.25


class _Searches:
    """Searches that start at the terminals: onward from their sources, or back from their sinks."""

    def __init__(self, arcs: Arcs, terminals: Indexes, side: int) -> None:
        self.starts, self.ends = terminals[:, side], terminals[:, 1 - side]
        tail, head = (arcs.head, arcs.tail) if side else (arcs.tail, arcs.head)
        # One more node has an arc to each start.
        self._root, count = arcs.node_count, len(terminals)
        self._search = new_search(
            np.append(tail, np.full(count, self._root, np.int32)),
            np.append(head, self.starts),
            np.append(arcs.key, np.zeros(count)),
            self._root + 1,
        )

    def keys_from(self, node: int) -> Floats:
        return least_keys(self._search, node)[:-1]

    def least_excess(self, allowances: Floats) -> Floats:
        """For each node, the least over the starts of its key less that start's allowance."""
        self._search.links["key"][-len(allowances) :] = allowances.max() - allowances
        return self.keys_from(self._root) - allowances.max()


def arcs_in_reach(
    arcs: Arcs, terminals: Indexes, beyond: Indexes, check_cancelled: Callable[[], None]
) -> Flags:
    """Flags that include the arcs of every shortest path between terminals.

    `beyond` is the source and the sink that stand for the streets beyond the area. If a path
    through them could be as short, this raises.
    """
    if not len(terminals):
        return np.zeros(len(arcs.tail), bool)
    onward, backward = _Searches(arcs, terminals, 0), _Searches(arcs, terminals, 1)
    centre = _centre(onward, backward, check_cancelled)
    # Where the centre is out of reach, a leg may be as long as any path.
    longest = arcs.key.sum() + 1
    to_centre = backward.keys_from(centre)[onward.starts].clip(max=longest)
    from_centre = onward.keys_from(centre)[backward.starts].clip(max=longest)
    check_cancelled()
    before, after = onward.least_excess(to_centre), backward.least_excess(from_centre)

    if (excess := before[beyond[1]] + after[beyond[0]]) <= 0:
        needed = to_centre.max() + from_centre.max()
        factor = _SPARE_GROWTH * needed / max(needed + excess, 1)
        raise AreaTooSmallError(float(np.clip(factor, *_GROWTH)))
    return before[arcs.tail] + arcs.key + after[arcs.head] <= 0


def _centre(onward: _Searches, backward: _Searches, check_cancelled: Callable[[], None]) -> int:
    """A node that is far from none of a few outlying terminals. Any other would be as correct."""
    terminal, nearest = 0, np.full(len(onward.starts), np.inf)
    worst: Floats | float = -np.inf
    for sweep in range(_SWEEPS):
        check_cancelled()
        searches = backward if sweep % 2 else onward
        keys = searches.keys_from(searches.starts[terminal])
        to_others = keys[searches.ends]
        is_reached = np.isfinite(to_others)
        # Less the median, so that a penalty on all of one terminal's legs cancels out.
        worst = np.maximum(worst, keys - np.median(to_others[is_reached]))
        nearest = np.minimum(nearest, to_others)
        terminal = int(np.argmax(nearest))
    return int(np.argmin(worst))
