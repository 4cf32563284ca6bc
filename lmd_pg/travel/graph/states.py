"""A stop's states: the ways to serve it, by direction and by turn restriction in progress."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Ids
from lmd_pg.travel.graph.directed_edges import DirectedEdges
from lmd_pg.travel.graph.pieces import cut_edges
from lmd_pg.travel.graph.road_graph import RoadGraph, build_road_graph
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.network import Streets

EITHER_SIDE = 0
ON_THE_RIGHT = 1
ON_THE_LEFT = 2


class Approach(NamedTuple):
    """A stop's position on its edge, and what limits the directions in which it is served."""

    edge: int
    fraction: float
    side: int
    curb_approach: int
    bearing_sign: int = 0  # in which a start depot is left: 1 as drawn, -1 against, 0 either

    @property
    def required_direction(self) -> int | None:
        """The direction that puts the stop on the side of its curb_approach; None if both do."""
        if self.side and self.curb_approach in (ON_THE_RIGHT, ON_THE_LEFT):
            return int(self.side != self.curb_approach)
        return None

    @property
    def is_junction(self) -> bool:
        """Whether the stop is on a junction and may be served from any edge that meets there."""
        return self.fraction in (0, 1) and self.required_direction is None and not self.bearing_sign


class State(NamedTuple):
    """One way to serve a stop.

    A vehicle arrives at any of `stop_nodes`. It leaves from any of them, or by driving the piece of
    a node in `exits`.
    """

    stop_nodes: tuple[int, ...]
    exits: tuple[int, ...] = ()


class Cut(NamedTuple):
    """Where an edge is split for a stop. Both lists are by direction."""

    nodes: list[int]  # that end there
    is_open: list[bool]  # on both sides of it


@dataclass(frozen=True)
class StopGraph:
    """The road graph with its edges split at a set of stops."""

    roads: RoadGraph
    cuts: dict[tuple[int, float], Cut]  # by edge and fraction
    stop_junctions: list[int]

    def nodes_at_stops(self) -> Ids:
        """Those of the edges that stops lie on or at, which include the nodes of all states."""
        roads, ends = self.roads, self.roads.streets.ends
        at_stop = np.isin(ends, self.stop_junctions)
        has_stop = at_stop[:, 0] | at_stop[:, 1]
        has_stop[[edge for edge, _ in self.cuts]] = True
        return np.flatnonzero(has_stop[roads.pieces.edge][roads.piece])

    def states(self, approach: Approach) -> list[State]:
        """Every state in which a stop can be served in mid-route."""
        if approach.is_junction:
            states = self._junction_states(approach, approach.curb_approach == EITHER_SIDE)
            return self._most_public(states)
        directions = self._open_directions(approach)
        if approach.curb_approach != EITHER_SIDE or len(directions) < 2:
            return [
                State((node,))
                for direction in directions
                for node in self._nodes(approach, direction)
            ]

        # A vehicle may turn round here, so both directions are one state, except in a restriction.
        nodes = [self._nodes(approach, direction) for direction in directions]
        return [State((nodes[0][0], nodes[1][0]))] + [
            State((copy,), (nodes[1 - direction][0] + 1,))
            for direction in directions
            for copy in nodes[direction][1:]
        ]

    def departure(self, approach: Approach) -> State:
        """All ways to start a route at the stop, merged into one state."""
        if approach.is_junction:
            return _merged(self._junction_states(approach, may_turn=True))
        directions = self._open_directions(approach)
        if approach.bearing_sign:
            # A moving vehicle keeps its heading, whatever the depot's curb_approach.
            directions = self._open_directions(approach._replace(side=0))
            directions = [
                direction for direction in directions if direction == (approach.bearing_sign < 0)
            ]
        return State(tuple(self._nodes(approach, direction)[0] for direction in directions))

    def arrival(self, approach: Approach) -> State:
        """All ways to end a route at the stop, merged into one state."""
        if approach.is_junction:
            return _merged(self._junction_states(approach, may_turn=True))
        return _merged(self.states(approach))

    def _most_public(self, states: list[State]) -> list[State]:
        """Drop the states that only a more restricted street leads to: it would be a short cut."""
        roads = self.roads

        def level(node: int) -> int:
            return roads.streets.access[roads.pieces.edge[roads.piece[node]], roads.direction[node]]

        if len(states) < 2:
            return states
        levels = [min(map(level, state.stop_nodes), default=None) for state in states]
        lowest = min(each for each in levels if each is not None)
        return [state for state, own in zip(states, levels, strict=True) if own in (None, lowest)]

    def _open_directions(self, approach: Approach) -> list[int]:
        is_open, required = self.cuts[approach[:2]].is_open, approach.required_direction
        return [d for d in (0, 1) if is_open[d] and required in (None, d)]

    def _nodes(self, approach: Approach, direction: int) -> list[int]:
        """The stop's node on the directed edge, followed by its nodes on that edge's copies."""
        node, directed = self.cuts[approach[:2]].nodes[direction], 2 * approach.edge + direction
        copies, first_node = self.roads.directed_edges.copies.get(directed), self.roads.first_node
        if not copies:
            return [node]
        return [node, *(first_node[copies] - first_node[directed] + node).tolist()]

    def _junction_states(self, approach: Approach, may_turn: bool) -> list[State]:
        directed_edges, first_node = self.roads.directed_edges, self.roads.first_node
        junction = self.roads.streets.ends[approach.edge, int(approach.fraction)]
        leaving, arriving = directed_edges.leaving[junction], directed_edges.arriving[junction]
        if arriving and not may_turn:
            return [State((int(first_node[directed + 1] - 1),)) for directed in arriving]

        nodes_by_exits: dict[tuple[int, ...], list[int]] = {tuple(leaving): []} if leaving else {}
        for directed in arriving:
            exits = tuple(directed_edges.restricted_exits.get(directed, leaving))
            nodes_by_exits.setdefault(exits, []).append(int(first_node[directed + 1] - 1))
        return [
            State(tuple(stop_nodes), tuple(int(first_node[directed]) for directed in exits))
            for exits, stop_nodes in nodes_by_exits.items()
        ]


def build_stop_graph(
    streets: Streets,
    spans: BarrierSpans,
    directed_edges: DirectedEdges,
    uturn_policy: str,
    approaches: list[Approach],
) -> StopGraph:
    cuts = [
        (approach.edge, approach.fraction) for approach in approaches if not approach.is_junction
    ]
    edge = np.array([edge for edge, _ in cuts], np.int32)
    pieces = cut_edges(streets, spans, edge, np.array([fraction for _, fraction in cuts], float))
    roads = build_road_graph(streets, directed_edges, pieces, uturn_policy)
    before = pieces.before_stop
    nodes = np.column_stack(
        [
            roads.first_node[2 * edge] + before - pieces.first[edge],
            roads.first_node[2 * edge + 1] + pieces.first[edge + 1] - before - 2,
        ]
    )
    is_open = ~(pieces.is_blocked[before] | pieces.is_blocked[before + 1])
    found = map(Cut, nodes.tolist(), is_open.tolist())
    junctions = [
        int(streets.ends[at.edge, int(at.fraction)]) for at in approaches if at.is_junction
    ]
    return StopGraph(roads, dict(zip(cuts, found, strict=True)), junctions)


def _merged(states: list[State]) -> State:
    return State(
        tuple(node for state in states for node in state.stop_nodes),
        tuple(dict.fromkeys(node for state in states for node in state.exits)),
    )
