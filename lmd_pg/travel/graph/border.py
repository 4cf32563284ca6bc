"""What the streets beyond an area could change about where a vehicle can go."""

from functools import cached_property

import numpy as np

from lmd_pg.core.arrays import Flags
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.traversal import reachable_nodes
from lmd_pg.travel.network import AreaTooSmallError


class Border:
    """The nodes at the border junctions. A whole network has none."""

    def __init__(self, roads: RoadGraph) -> None:
        self._roads = roads
        self.ways_in = self.ways_out = np.empty(0, np.int64)
        if not roads.streets.is_whole:
            at_border = roads.streets.is_border[roads.streets.ends].ravel()
            original = roads.directed_edges.original
            first = roads.first_node[np.flatnonzero(at_border)]
            last = roads.first_node[1:][at_border[original ^ 1]] - 1
            self.ways_in, self.ways_out = first[roads.is_open[first]], last[roads.is_open[last]]

    @cached_property
    def from_beyond(self) -> Flags:
        """The nodes that a way in leads to."""
        return reachable_nodes(self._roads.onward, self.ways_in)

    @cached_property
    def to_beyond(self) -> Flags:
        """The nodes that lead to a way out."""
        return reachable_nodes(self._roads.backward, self.ways_out)

    def widened(self, found: Flags, is_onward: bool) -> Flags:
        """The nodes that a search found, and those that it might find by leaving the area."""
        if not found[self.ways_out if is_onward else self.ways_in].any():
            return found
        return found | (self.from_beyond if is_onward else self.to_beyond)

    def require_settled(self, found: Flags, is_onward: bool, nodes: np.ndarray) -> None:
        """Raise unless a search of the whole network would find the same of `nodes`."""
        if (self.widened(found, is_onward)[nodes] != found[nodes]).any():
            raise AreaTooSmallError

    def encloses(self, is_reached: Flags, returns: Flags) -> bool:
        """Whether the nodes that have both flags would be the same on the whole network."""
        return not (is_reached[self.ways_out].any() and returns[self.ways_in].any())
