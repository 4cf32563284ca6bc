"""The road graph's strongly connected components, found as they are asked for.

All nodes of a component reach the same nodes, so any number of depots on one connected network
share two searches.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Ids
from lmd_pg.travel.graph.border import Border
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.traversal import reachable_nodes

Roots = frozenset[int]  # components, each named by one of its nodes
Search = Callable[[Roots], Flags]

_SEARCHES_KEPT = 8


class Components:
    """`onward` flags the nodes that some components reach, `backward` those that reach them.

    In an area, the flags of the `watched` nodes are those that the whole network would give.
    """

    def __init__(
        self, roads: RoadGraph, border: Border, watched: Ids, check_cancelled: Callable[[], None]
    ) -> None:
        def search(roots: Roots, is_onward: bool) -> Flags:
            check_cancelled()
            found = reachable_nodes(roads.onward if is_onward else roads.backward, list(roots))
            border.require_settled(found, is_onward, watched)
            return found

        kept = lru_cache(_SEARCHES_KEPT)(search)
        self.onward: Search = lambda roots: kept(roots, True)
        self.backward: Search = lambda roots: kept(roots, False)
        self._root = np.full(roads.node_count, NONE, np.int32)

    def roots(self, nodes: Iterable[int]) -> Roots:
        """The components that hold these nodes."""
        return frozenset(map(self._root_of, nodes))

    def _root_of(self, node: int) -> int:
        if self._root[node] == NONE:
            alone = frozenset([node])
            self._root[self.onward(alone) & self.backward(alone)] = node
        return int(self._root[node])
