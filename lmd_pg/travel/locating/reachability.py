"""Which nodes can be reached from the start depot, and which can reach the end depot."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.travel.graph.directed_edges import DirectedEdges
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import Approach, State, StopGraph, build_stop_graph
from lmd_pg.travel.graph.traversal import reachable_nodes
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.network import Streets


@dataclass(frozen=True)
class LocatingContext:
    """What every step of locating reads: the plan, its network and its barriers."""

    db: Database
    plan: Plan
    streets: Streets
    spans: BarrierSpans
    directed_edges: DirectedEdges

    @property
    def route_depots(self) -> list[int]:
        routes = self.plan.routes
        return sorted({routes.start_depot, routes.end_depot} - {NONE})

    def approach(self, stop: int, location: NetworkLocation) -> Approach:
        curb_approach = int(self.plan.stops.curb_approach[stop])
        bearing_sign = location.bearing_sign if stop == self.plan.routes.start_depot else 0
        return Approach(
            location.edge, location.fraction, location.side, curb_approach, bearing_sign
        )

    def build_stop_graph(self, locations: Iterable[tuple[int, NetworkLocation]]) -> StopGraph:
        approaches = [self.approach(stop, location) for stop, location in locations]
        self.db.check_cancelled()
        stop_graph = build_stop_graph(
            self.streets,
            self.spans,
            self.directed_edges,
            self.plan.settings.uturn_policy,
            approaches,
        )
        self.db.check_cancelled()
        return stop_graph


@dataclass(frozen=True)
class Reachability:
    """For each node, whether the start depot reaches it and whether it reaches the end depot.

    Where there is no such depot, this holds for every open node.
    """

    stop_graph: StopGraph
    start: State | None
    end: State | None
    is_reached: Flags  # by node
    returns: Flags

    @classmethod
    def between(
        cls, stop_graph: StopGraph, start: Approach | None, end: Approach | None
    ) -> "Reachability":
        roads = stop_graph.roads
        departure = stop_graph.departure(start) if start else None
        arrival = stop_graph.arrival(end) if end else None
        return cls(
            stop_graph,
            departure,
            arrival,
            reachable_nodes(roads.onward, departure.stop_nodes + departure.exits)
            if departure
            else roads.is_open,
            reachable_nodes(roads.backward, arrival.stop_nodes) if arrival else roads.is_open,
        )

    @property
    def roads(self) -> RoadGraph:
        return self.stop_graph.roads

    def can_reach(self, state: State) -> bool:
        return self.start in (None, state) or any(
            self.is_reached[node] for node in state.stop_nodes
        )

    def can_leave(self, state: State) -> bool:
        nodes = state.stop_nodes + state.exits
        return self.end in (None, state) or any(self.returns[node] for node in nodes)

    def usable_states(self, approach: Approach) -> list[State]:
        states = self.stop_graph.states(approach)
        return [state for state in states if self.can_reach(state) and self.can_leave(state)]

    def candidate_edges(self) -> Flags:
        """The edges that may have a usable location."""
        edge, count = self.roads.pieces.edge[self.roads.piece], len(self.roads.streets.id)
        reached, returning = (
            np.bincount(edge[nodes], minlength=count) > 0
            for nodes in (self.is_reached, self.returns)
        )
        return reached & returning


def find_reachability(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    others: Iterable[tuple[int, NetworkLocation]] = (),
) -> Reachability:
    """Split the edges at `locations` and `others`, and search from the routes' depots."""
    start, end = (
        None if depot == NONE else context.approach(depot, locations[depot])
        for depot in (context.plan.routes.start_depot, context.plan.routes.end_depot)
    )
    return Reachability.between(context.build_stop_graph([*locations.items(), *others]), start, end)
