"""The ways of serving a stop, by its curb approach and the turn restrictions under way."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.travel.graph.lanes import Lanes
from lmd_pg.travel.graph.pieces import cut_edges
from lmd_pg.travel.graph.roads import Roads, build_roads
from lmd_pg.travel.network import Streets
from lmd_pg.travel.places.barriers import Spans

EITHER_SIDE = 0
ON_THE_RIGHT = 1
ON_THE_LEFT = 2


class Berth(NamedTuple):
    """What decides how a vehicle may stand at a stop."""

    edge: int
    fraction: float
    side: int
    curb_approach: int
    direction: int = 0  # in which a start depot is left: 1 as drawn, -1 against, 0 either

    @property
    def only_way(self) -> int | None:
        """The direction along the edge that puts the stop on the side it asks for."""
        if self.side and self.curb_approach in (ON_THE_RIGHT, ON_THE_LEFT):
            return int(self.side != self.curb_approach)
        return None

    @property
    def is_junction(self) -> bool:
        """Whether any street that meets there will do."""
        return self.fraction in (0, 1) and self.only_way is None and not self.direction


class State(NamedTuple):
    """A vehicle arrives at any of `stands`. It leaves from any of them, or drives to an exit."""

    stands: tuple[int, ...]
    exits: tuple[int, ...] = ()


@dataclass(frozen=True)
class Layout:
    """The roads, cut at some berths."""

    roads: Roads
    piece_before: dict[tuple[int, float], int]  # by edge and fraction

    def states(self, berth: Berth) -> list[State]:
        if berth.is_junction:
            return self._junction_states(berth, berth.curb_approach == EITHER_SIDE)
        ways = self._open_ways(berth)
        if berth.curb_approach != EITHER_SIDE or len(ways) < 2:
            return [State((node,)) for way in ways for node in self._nodes(berth, way)]

        # Turning round makes the heading of no account, unless a restriction has been begun.
        nodes = [self._nodes(berth, way) for way in ways]
        return [State((nodes[0][0], nodes[1][0]))] + [
            State((copy,), (nodes[1 - way][0] + 1,)) for way in ways for copy in nodes[way][1:]
        ]

    def departure(self, berth: Berth) -> State:
        """Every way of starting a route there."""
        if berth.is_junction:
            return _merged(self._junction_states(berth, may_turn=True))
        ways = self._open_ways(berth)
        if berth.direction:
            # A moving vehicle's heading is a fact, whichever side its depot asks for.
            ways = self._open_ways(berth._replace(side=0))
            ways = [way for way in ways if way == (berth.direction < 0)]
        return State(tuple(self._nodes(berth, way)[0] for way in ways))

    def arrival(self, berth: Berth) -> State:
        """Every way of ending a route there."""
        return _merged(self.states(berth))

    def _open_ways(self, berth: Berth) -> list[int]:
        piece, is_blocked = self.piece_before[berth[:2]], self.roads.pieces.is_blocked
        return [
            way
            for way in (0, 1)
            if berth.only_way in (None, way)
            and not (is_blocked[piece, way] or is_blocked[piece + 1, way])
        ]

    def _nodes(self, berth: Berth, way: int) -> list[int]:
        """The berth's node on its lane, then on that lane's copies."""
        roads, piece = self.roads, self.piece_before[berth[:2]]
        first = roads.pieces.first
        position = first[berth.edge + 1] - piece - 2 if way else piece - first[berth.edge]
        lane = 2 * berth.edge + way
        lanes = [lane, *roads.lanes.copies.get(lane, [])]
        return [int(roads.first_node[lane] + position) for lane in lanes]

    def _junction_states(self, berth: Berth, may_turn: bool) -> list[State]:
        lanes, first_node = self.roads.lanes, self.roads.first_node
        junction = self.roads.streets.ends[berth.edge, int(berth.fraction)]
        leaving, arriving = lanes.leaving[junction], lanes.arriving[junction]
        if arriving and not may_turn:
            return [State((int(first_node[lane + 1] - 1),)) for lane in arriving]

        stands_by_exits: dict[tuple[int, ...], list[int]] = {tuple(leaving): []} if leaving else {}
        for lane in arriving:
            exits = tuple(lanes.restricted_exits.get(lane, leaving))
            stands_by_exits.setdefault(exits, []).append(int(first_node[lane + 1] - 1))
        return [
            State(tuple(stands), tuple(int(first_node[lane]) for lane in exits))
            for exits, stands in stands_by_exits.items()
        ]


def lay_out(
    streets: Streets, spans: Spans, lanes: Lanes, uturn_policy: str, berths: list[Berth]
) -> Layout:
    cuts = [(berth.edge, berth.fraction) for berth in berths if not berth.is_junction]
    pieces = cut_edges(
        streets,
        spans,
        np.array([edge for edge, _ in cuts], np.int32),
        np.array([fraction for _, fraction in cuts], float),
    )
    roads = build_roads(streets, lanes, pieces, uturn_policy)
    return Layout(roads, dict(zip(cuts, pieces.before_stop.tolist(), strict=True)))


def _merged(states: list[State]) -> State:
    return State(
        tuple(node for state in states for node in state.stands),
        tuple(dict.fromkeys(node for state in states for node in state.exits)),
    )
