"""The path of each leg: the stretches of street that it drives."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from lmd_pg.core.arrays import NONE, Ids, Indexes
from lmd_pg.core.database import Database
from lmd_pg.model.travel import Path
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import ON_THE_LEFT, ON_THE_RIGHT, Approach
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.shortest_paths import ShortestPaths

_LEGS_AT_ONCE = 200


@dataclass(frozen=True)
class PathTracer:
    db: Database
    roads: RoadGraph
    arcs: Arcs
    driven: Indexes  # by arc: its node of `roads`. Later arcs join terminals, and drive nothing
    legs: ShortestPaths
    approaches: list[Approach]  # by state

    def __call__(self, origins: Indexes, destinations: Indexes) -> list[Path]:
        paths, heading = [], NONE
        starts, ends = origins.tolist(), destinations.tolist()
        for leg, (stretches, nodes) in enumerate(self._each_leg(origins, destinations)):
            if nodes:
                leaving, heading = nodes[0], nodes[-1]
            else:
                # A vehicle that does not move keeps its heading.
                follows = leg > 0 and ends[leg - 1] == starts[leg]
                leaving = heading = heading if follows else NONE
            depart = self._curb_approach(self.approaches[starts[leg]], leaving)
            arrive = self._curb_approach(self.approaches[ends[leg]], heading)
            edge, start, end, seconds, metres = stretches
            paths.append(Path(edge, start, end, seconds, metres, depart, arrive))
        return paths

    def _each_leg(
        self, origins: Indexes, destinations: Indexes
    ) -> Iterator[tuple[list[np.ndarray], list[int]]]:
        """The columns of its Path, and the node that each of its stretches begins with."""
        legs_arcs = self.legs.arcs(origins, destinations)
        while batch := list(islice(legs_arcs, _LEGS_AT_ONCE)):
            self.db.check_cancelled()
            arcs = np.concatenate(batch)
            leg = np.repeat(np.arange(len(batch)), [len(each) for each in batch])
            drives = arcs < len(self.driven)
            columns, nodes, leg = self._stretches(arcs[drives], leg[drives])
            for low, high in pairwise(leg.searchsorted(np.arange(len(batch) + 1)).tolist()):
                yield [column[low:high] for column in columns], nodes[low:high].tolist()

    def _stretches(self, arcs: Indexes, leg: Ids) -> tuple[list[np.ndarray], Indexes, Ids]:
        """Join the arcs of several legs into stretches: their columns, first nodes and legs."""
        roads, pieces = self.roads, self.roads.pieces
        node, seconds, metres = self.driven[arcs], self.arcs.seconds[arcs], self.arcs.metres[arcs]
        low, high = pieces.low[roads.piece[node]], pieces.high[roads.piece[node]]
        # The cost of a zero-length piece is added to the next piece with length, or to the last.
        # A leg that has no such piece shows its first with a cost.
        is_shown = low < high
        costly = np.flatnonzero((seconds + metres != 0) & ~np.isin(leg, leg[is_shown]))
        is_shown[costly[np.diff(leg[costly], prepend=NONE) != 0]] = True
        shown = np.flatnonzero(is_shown)
        if not len(shown):
            return [np.empty(0, np.int64), *np.empty((4, 0))], node[:0], leg[:0]

        node, low, high = node[shown], low[shown], high[shown]
        piece, direction = roads.piece[node], roads.direction[node]
        start, end = np.where(direction, high, low), np.where(direction, low, high)
        stretch = 2 * pieces.stretch[piece] + direction
        begins_leg = np.diff(leg[shown], prepend=NONE) != 0
        is_new = np.append(True, (stretch[1:] != stretch[:-1]) | (start[1:] != end[:-1]))
        first = np.flatnonzero(is_new | begins_leg)
        first_leg = leg[shown[first]]
        first_arc = np.where(begins_leg[first], leg.searchsorted(first_leg), shown[first - 1] + 1)
        columns = [
            roads.streets.id[pieces.edge[piece[first]]],
            start[first],
            end[np.append(first[1:], len(node)) - 1],
            np.add.reduceat(seconds, first_arc),
            np.add.reduceat(metres, first_arc),
        ]
        return columns, node[first], first_leg

    def _curb_approach(self, approach: Approach, node: int) -> int:
        if approach.curb_approach in (ON_THE_RIGHT, ON_THE_LEFT):
            return approach.curb_approach
        roads = self.roads
        if (
            node == NONE
            or not approach.side
            or roads.pieces.edge[roads.piece[node]] != approach.edge
        ):
            return 0
        return 3 - approach.side if roads.direction[node] else approach.side
