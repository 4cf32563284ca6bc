"""The path of each leg: the stretches of street that it drives."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.model.travel import Path
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import ON_THE_LEFT, ON_THE_RIGHT, Approach
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.shortest_paths import ShortestPaths

_LEGS_BETWEEN_CHECKS = 200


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
        for leg, arcs in enumerate(self.legs.arcs(origins, destinations)):
            if leg % _LEGS_BETWEEN_CHECKS == 0:
                self.db.check_cancelled()
            arcs = arcs[arcs < len(self.driven)]
            stretches, nodes = self._stretches(arcs)
            if len(nodes):
                leaving, heading = nodes[0], nodes[-1]
            else:
                # A vehicle that does not move keeps its heading.
                follows = leg > 0 and destinations[leg - 1] == origins[leg]
                leaving = heading = heading if follows else NONE
            depart = self._curb_approach(self.approaches[origins[leg]], leaving)
            arrive = self._curb_approach(self.approaches[destinations[leg]], heading)
            edge, start, end, seconds, metres = stretches
            paths.append(Path(edge, start, end, seconds, metres, depart, arrive))
        return paths

    def _stretches(self, arcs: Indexes) -> tuple[list[np.ndarray], Indexes]:
        """The columns of a Path, and the node that each of its stretches begins with."""
        roads, pieces = self.roads, self.roads.pieces
        node, seconds, metres = (
            self.driven[arcs],
            self.arcs.seconds[arcs],
            self.arcs.metres[arcs],
        )
        low, high = pieces.low[roads.piece[node]], pieces.high[roads.piece[node]]
        # The cost of a zero-length piece is added to the next piece with length, or to the last.
        shown = np.flatnonzero(low < high)
        if not len(shown):
            shown = np.flatnonzero(seconds + metres)[:1]
        if not len(shown):
            return [np.empty(0, np.int64), *np.empty((4, 0))], node[:0]

        node, low, high = node[shown], low[shown], high[shown]
        piece, direction = roads.piece[node], roads.direction[node]
        start, end = np.where(direction, high, low), np.where(direction, low, high)
        stretch = 2 * pieces.stretch[piece] + direction
        is_new = np.append(True, (stretch[1:] != stretch[:-1]) | (start[1:] != end[:-1]))
        first = np.flatnonzero(is_new)
        first_arc = np.append(0, shown[first[1:] - 1] + 1)
        return [
            roads.streets.id[pieces.edge[piece[first]]],
            start[first],
            end[np.append(first[1:], len(node)) - 1],
            np.add.reduceat(seconds, first_arc),
            np.add.reduceat(metres, first_arc),
        ], node[first]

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
