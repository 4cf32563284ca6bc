"""Which states a route can reach from its start depot, and leave for its end depot."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.model.depots import RouteDepots
from lmd_pg.travel.graph.border import Border
from lmd_pg.travel.graph.components import Components, Roots, Search
from lmd_pg.travel.graph.states import State, StopGraph
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation


class DepotStates(NamedTuple):
    leave: State  # all ways of leaving a depot
    arrive: State  # all ways of reaching it


class Range(NamedTuple):
    """The components of a route's depots. Routes with equal ranges can visit the same nodes."""

    start: Roots | None  # None without that depot
    end: Roots | None
    reloads: frozenset[tuple[Roots, Roots]] = frozenset()  # of arriving, and of leaving


class StateNodes:
    """Many states' nodes in flat arrays, to test them all at once."""

    def __init__(self, states: Sequence[State]) -> None:
        self.states = states
        arrivals = [(i, node) for i, state in enumerate(states) for node in state.stop_nodes]
        exits = [(i, node) for i, state in enumerate(states) for node in state.exits]
        self._arrivals = np.array(arrivals, np.int32).reshape(-1, 2).T
        self._departures = np.array(arrivals + exits, np.int32).reshape(-1, 2).T

    def are_reached(self, is_reached: Flags) -> Flags:
        return self._any(self._arrivals, is_reached)

    def can_leave(self, returns: Flags) -> Flags:
        return self._any(self._departures, returns)

    def _any(self, pairs: np.ndarray, flags: Flags) -> Flags:
        state, node = pairs
        return np.bincount(state[flags[node]], minlength=len(self.states)) > 0


class Reachability:
    """Where the active routes can go. A plan without any can go wherever a street is open."""

    def __init__(
        self, context: LocatingContext, stop_graph: StopGraph, locations: dict[int, NetworkLocation]
    ) -> None:
        self.stop_graph, self.roads = stop_graph, stop_graph.roads
        self._context = context
        self.border = Border(self.roads)
        watched = np.empty(0, np.int64) if context.streets.is_whole else stop_graph.nodes_at_stops()
        self._components = Components(self.roads, self.border, watched, context.db.check_cancelled)
        self.depots = {d: self.depot_states(d, locations[d]) for d in sorted(context.depots.used)}
        self.routes: dict[Range, list[RouteDepots]] = defaultdict(list)
        for depots in context.depots.distinct or [RouteDepots(NONE, NONE)]:
            self.routes[self._range(depots)].append(depots)

    def depot_states(self, depot: int, location: NetworkLocation) -> DepotStates:
        approach = self._context.approach(depot, location)
        return DepotStates(self.stop_graph.departure(approach), self.stop_graph.arrival(approach))

    def own_range(self, depot: int, states: DepotStates) -> Range:
        """The range of a route with no other depot, that uses this one as the plan does."""
        use = self._context.depots
        return Range(
            self._leaving(states) if depot in use.left else None,
            self._arriving(states) if depot in use.reached else None,
        )

    def nodes(self, within: Range) -> tuple[Flags, Flags]:
        """For each node, whether it is reached from the start and whether it leads to the end."""
        backward = [(leave, arrive) for arrive, leave in within.reloads]
        return (
            self._search(self._components.onward, within.start, within.reloads),
            self._search(self._components.backward, within.end, backward),
        )

    @cached_property
    def any_route_nodes(self) -> tuple[Flags, Flags]:
        """As `nodes`, where each may hold for another route."""
        is_reached, returns = np.zeros((2, self.roads.node_count), bool)
        for within in self.routes:
            own = self.nodes(within)
            is_reached |= own[0]
            returns |= own[1]
        return is_reached, returns

    def served(self, within: Range, states: StateNodes) -> Flags:
        """The states that the routes of one range can both reach and leave."""
        is_reached, returns = self.nodes(within)
        can_reach, can_leave = states.are_reached(is_reached), states.can_leave(returns)
        routes = self.routes.get(within, [])
        # A stop in a depot's own state needs no street in or out, as where a one-way street begins.
        starts = {self.depots[depots.start].leave for depots in routes if depots.start != NONE}
        ends = {self.depots[depots.end].arrive for depots in routes if depots.end != NONE}
        for index in np.flatnonzero(can_reach != can_leave).tolist():
            can_reach[index] |= states.states[index] in starts
            can_leave[index] |= states.states[index] in ends
        return (can_reach | (within.start is None)) & (can_leave | (within.end is None))

    def usable_states(self, locations: Iterable[tuple[int, NetworkLocation]]) -> list[list[State]]:
        """For each location, its states that some one route can both reach and leave."""
        choices = [self.stop_graph.states(self._context.approach(*at)) for at in locations]
        states = StateNodes([state for choice in choices for state in choice])
        is_usable = np.zeros(len(states.states), bool)
        for within in self.routes:
            is_usable |= self.served(within, states)
        flags = iter(is_usable.tolist())
        return [[state for state in choice if next(flags)] for choice in choices]

    def candidate_edges(self) -> Flags:
        """The edges that may have a usable location."""
        edge, count = self.roads.pieces.edge[self.roads.piece], len(self.roads.streets.id)
        reached, returning = (
            np.bincount(edge[self.border.widened(nodes, is_onward)], minlength=count) > 0
            for nodes, is_onward in zip(self.any_route_nodes, (True, False), strict=True)
        )
        return reached & returning

    def _range(self, depots: RouteDepots) -> Range:
        reloads = (self.depots[depot] for depot in depots.reloads)
        return Range(
            None if depots.start == NONE else self._leaving(self.depots[depots.start]),
            None if depots.end == NONE else self._arriving(self.depots[depots.end]),
            frozenset((self._arriving(states), self._leaving(states)) for states in reloads),
        )

    def _leaving(self, states: DepotStates) -> Roots:
        return self._components.roots(states.leave.stop_nodes + states.leave.exits)

    def _arriving(self, states: DepotStates) -> Roots:
        return self._components.roots(states.arrive.stop_nodes)

    def _search(
        self, search: Search, seeds: Roots | None, reloads: Iterable[tuple[Roots, Roots]]
    ) -> Flags:
        """Search on from each reload that is met, since a vehicle may turn round there."""
        if seeds is None:
            return self.roads.is_open
        while True:
            found = search(seeds)
            beyond = (far for near, far in reloads if found[list(near)].any())
            more = {root for roots in beyond for root in roots if not found[root]}
            if not more:
                return found
            seeds |= more


def find_reachability(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    others: Iterable[tuple[int, NetworkLocation]] = (),
) -> Reachability:
    """Split the edges at `locations`, which include the depots in use, and at `others`."""
    return Reachability(context, context.build_stop_graph([*locations.items(), *others]), locations)
