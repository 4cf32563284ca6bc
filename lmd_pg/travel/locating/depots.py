"""Relocating and checking the routes' depots, on which every other stop's reachability depends."""

import numpy as np

from lmd_pg.core.errors import LmdError
from lmd_pg.travel.graph.states import StopGraph
from lmd_pg.travel.graph.traversal import adjacency, reachable_nodes
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.locating.reachability import LocatingContext, Reachability
from lmd_pg.travel.locating.reasons import unusable_depot, why_unusable
from lmd_pg.travel.locating.relocation import alternatives

CUT_OFF_SHARE = 0.1  # a depot that reaches a smaller share of the orders may be relocated
_MAX_TRIALS = 100


def relocate_depot(
    context: LocatingContext, locations: dict[int, NetworkLocation], depot: int
) -> NetworkLocation | None:
    """A better location for a depot that is blocked or cut off, or None."""
    every_edge = np.ones(len(context.streets.id), bool)
    slack_m = context.plan.settings.relocation_tolerance_m
    options = (
        alternatives(context, {depot: locations[depot]}, slack_m, every_edge) if slack_m else []
    )
    stop_graph = context.build_stop_graph([*locations.items(), *options])
    scorer = _DepotScorer(context, stop_graph, locations, depot)
    is_open = scorer.is_open(locations[depot])
    served, size = scorer(locations[depot])
    if is_open and served >= CUT_OFF_SHARE * scorer.order_count:
        return None

    open_locations = [location for _, location in options if scorer.is_open(location)]
    trials = [(location, *scorer(location)) for location in open_locations[:_MAX_TRIALS]]
    # Of a depot and orders that are apart, whichever is in the smaller part moves.
    better = [
        (location, new_served)
        for location, new_served, new_size in trials
        if not is_open or (new_served > served and new_size > size)
    ]
    most = max((count for _, count in better), default=0)
    return next((location for location, count in better if 2 * count >= most), None)


class _DepotScorer:
    """Scores a depot's location by the orders, and the metres of street, that it connects to."""

    def __init__(
        self,
        context: LocatingContext,
        stop_graph: StopGraph,
        locations: dict[int, NetworkLocation],
        depot: int,
    ) -> None:
        self._context, self._stop_graph, self._depot = context, stop_graph, depot
        orders = [stop for stop in locations if stop < len(context.plan.orders)]
        stop_nodes = [
            (order, node)
            for order in orders
            for state in stop_graph.states(context.approach(order, locations[order]))
            for node in state.stop_nodes
        ]
        self.order_count = len(orders)
        self._order, self._node = np.array(stop_nodes, np.int32).reshape(-1, 2).T
        pieces, piece = stop_graph.roads.pieces, stop_graph.roads.piece
        self._metres = ((pieces.high - pieces.low) * context.streets.length_m[pieces.edge])[piece]

    def is_open(self, location: NetworkLocation) -> bool:
        return is_open(self._context, self._stop_graph, self._depot, location)

    def __call__(self, location: NetworkLocation) -> tuple[int, float]:
        self._context.db.check_cancelled()
        routes, approach = self._context.plan.routes, self._context.approach(self._depot, location)
        reachability = Reachability.between(
            self._stop_graph,
            approach if self._depot == routes.start_depot else None,
            approach if self._depot == routes.end_depot else None,
        )
        served = np.intersect1d(
            self._order[reachability.is_reached[self._node]],
            self._order[reachability.returns[self._node]],
        )
        return len(served), float(
            self._metres[reachability.is_reached & reachability.returns].sum()
        )


def is_open(
    context: LocatingContext, stop_graph: StopGraph, depot: int, location: NetworkLocation
) -> bool:
    """Whether routes can start and end at this location, as far as they do at the depot."""
    routes, approach = context.plan.routes, context.approach(depot, location)
    can_start = depot != routes.start_depot or any(stop_graph.departure(approach))
    return can_start and (depot != routes.end_depot or any(stop_graph.arrival(approach)))


def check_depots(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
    any_served: bool,
) -> None:
    """Raise if a depot of the routes is unusable, or if the start cannot reach the end."""
    plan = context.plan
    for depot in context.route_depots:
        if not is_open(context, reachability.stop_graph, depot, locations[depot]):
            raise unusable_depot(
                plan, depot, why_unusable(context, reachability, depot, locations[depot])[1]
            )
        if not any_served and _is_on_island(context, locations, depot):
            raise unusable_depot(
                plan, depot, "Its street is not connected to the rest of the network."
            )
    if reachability.start and not reachability.can_leave(reachability.start):
        start, end = (plan.stops.name[d] for d in (plan.routes.start_depot, plan.routes.end_depot))
        raise LmdError(
            f'depot "{end}" cannot be reached from depot "{start}"',
            hint="Look for barriers and one-way streets between them, or move one of them.",
            table_name="depots",
            row_name=end,
        )


def _is_on_island(
    context: LocatingContext, locations: dict[int, NetworkLocation], depot: int
) -> bool:
    """Whether no street joins it to any order, or to the larger part of the network."""
    ends = context.streets.ends
    graph = adjacency(ends.ravel(), ends[:, ::-1].ravel(), len(context.streets.junction_id))
    is_joined = reachable_nodes(graph, ends[locations[depot].edge])[ends[:, 0]]
    edges = [
        location.edge for stop, location in locations.items() if stop < len(context.plan.orders)
    ]
    return bool(edges) and not is_joined[edges].any() and is_joined.mean() < 0.5
