"""Locating a plan's stops on its network."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.database import Database
from lmd_pg.inputs.findings import WARNING, Finding
from lmd_pg.model.plan import Network, Plan
from lmd_pg.model.travel import FINE, NOT_LOCATED, RELOCATED, Locations, unlocated_depot
from lmd_pg.travel.graph.directed_edges import build_directed_edges
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import Approach, State
from lmd_pg.travel.locating.barriers import locate_barriers
from lmd_pg.travel.locating.depots import CUT_OFF_SHARE, check_depots, is_open, relocate_depot
from lmd_pg.travel.locating.network_locations import NetworkLocation, nearest_locations
from lmd_pg.travel.locating.reachability import LocatingContext, Reachability, find_reachability
from lmd_pg.travel.locating.reasons import why_not_located, why_unusable
from lmd_pg.travel.locating.relocation import relocate
from lmd_pg.travel.network import read_streets


@dataclass(frozen=True)
class StopStates:
    """The road graph, and the states of each stop and of the routes' start and end on it."""

    roads: RoadGraph
    approaches: dict[int, Approach]
    states: list[list[State]]  # by stop
    start: State | None
    end: State | None


def locate_on_network(
    db: Database, plan: Plan, network: Network
) -> tuple[Locations, StopStates, list[Finding]]:
    """Locate stops and barriers. Returns the locations to report, their states, and warnings."""
    streets = read_streets(db, network)
    spans = locate_barriers(db, plan, streets)
    context = LocatingContext(
        db, plan, streets, spans, build_directed_edges(streets, spans, plan.settings.uturn_policy)
    )
    nearest = nearest_locations(db, streets, plan.stops, plan.settings.search_tolerance_m)
    stops = range(len(plan.stops.id))
    lost = why_not_located(context, [stop for stop in stops if stop not in nearest])
    for depot in context.route_depots:
        if depot in lost:
            raise unlocated_depot(plan.stops.name[depot], lost[depot])

    locations, reachability, states = _relocate_unusable(context, nearest)
    unusable = {stop: (NOT_LOCATED, reason) for stop, reason in lost.items()}
    for stop, location in locations.items():
        if not states[stop]:
            unusable[stop] = why_unusable(context, reachability, stop, location)
    warnings = spans.warnings(plan) + [
        _unused_depot_warning(plan.stops.name[stop], reason)
        for stop, (_, reason) in sorted(unusable.items())
        if stop >= len(plan.orders)
    ]
    stop_states = StopStates(
        reachability.roads,
        {stop: context.approach(stop, location) for stop, location in locations.items()},
        [states.get(stop, []) for stop in stops],
        reachability.start,
        reachability.end,
    )
    return _locations(context, nearest, locations, unusable), stop_states, warnings


def _unused_depot_warning(name: str, reason: str) -> Finding:
    message = f'depot "{name}", which no route uses, is unusable. {reason.rstrip(".")}'
    return Finding(WARNING, "depots", name, message, "")


def _relocate_unusable(
    context: LocatingContext, nearest: dict[int, NetworkLocation]
) -> tuple[dict[int, NetworkLocation], Reachability, dict[int, list[State]]]:
    """Relocate the routes' depots if they are unusable, then the stops that they cannot serve."""
    locations, depots = dict(nearest), context.route_depots
    orders = [stop for stop in locations if stop < len(context.plan.orders)]
    reachability, states = _usable_states(context, locations)

    is_cut_off = sum(bool(states[order]) for order in orders) < CUT_OFF_SHARE * len(orders)
    for depot in depots:
        if is_cut_off or not is_open(context, reachability.stop_graph, depot, locations[depot]):
            locations[depot] = relocate_depot(context, locations, depot) or locations[depot]
    if locations != nearest:
        reachability, states = _usable_states(context, locations)

    if moved := relocate(
        context, locations, reachability, [s for s in locations if not (states[s] or s in depots)]
    ):
        locations |= moved
        reachability, states = _usable_states(context, locations)
    check_depots(context, locations, reachability, any(states[order] for order in orders))
    return locations, reachability, states


def _usable_states(
    context: LocatingContext, locations: dict[int, NetworkLocation]
) -> tuple[Reachability, dict[int, list[State]]]:
    """The reachability from the depots, and each stop's states that a route can use."""
    reachability = find_reachability(context, locations)
    context.db.check_cancelled()
    states = {
        stop: reachability.usable_states(context.approach(stop, location))
        for stop, location in locations.items()
    }
    # A depot need not be usable in mid-route, as at the start of a one-way street.
    for depot, role in (
        (context.plan.routes.start_depot, reachability.start),
        (context.plan.routes.end_depot, reachability.end),
    ):
        if role:
            states[depot] = reachability.stop_graph.states(
                context.approach(depot, locations[depot])
            ) or [role]
    return reachability, states


def _locations(
    context: LocatingContext,
    nearest: dict[int, NetworkLocation],
    locations: dict[int, NetworkLocation],
    unusable: dict[int, tuple[int, str]],
) -> Locations:
    stops = context.plan.stops
    count, located = len(stops.id), list(locations)
    default_zone = context.streets.network.time_zone or context.plan.settings.time_zone or "UTC"

    def column(field: str, missing: np.ndarray) -> np.ndarray:
        missing[located] = [getattr(location, field) for location in locations.values()]
        return missing

    status = np.full(count, FINE, np.int32)
    status[[stop for stop in locations if locations[stop] != nearest[stop]]] = RELOCATED
    status[list(unusable)] = [code for code, _ in unusable.values()]
    edge = np.zeros(count, np.int64)
    edge[located] = context.streets.id[[location.edge for location in locations.values()]]
    zones = {stop: location.time_zone for stop, location in locations.items()}
    return Locations(
        status=status,
        reason=[unusable[stop][1] if stop in unusable else None for stop in range(count)],
        edge=edge,
        pos_along=column("fraction", np.full(count, np.nan)),
        side_of_edge=column("side", np.zeros(count, np.int32)),
        distance_m=column("distance_m", np.full(count, np.nan)),
        longitude=column("longitude", stops.longitude.copy()),
        latitude=column("latitude", stops.latitude.copy()),
        time_zone=[zones.get(stop) or default_zone for stop in range(count)],
    )
