"""Locating a plan's stops on its network."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.database import Database
from lmd_pg.inputs.findings import Finding
from lmd_pg.model.depots import depot_use
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import FINE, NOT_LOCATED, RELOCATED, Locations, unlocated_depot
from lmd_pg.travel.graph.directed_edges import build_directed_edges
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import Approach, State
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.depot_relocation import relocate_depots
from lmd_pg.travel.locating.depots import check_depots, depot_warnings, unused_depot_warning
from lmd_pg.travel.locating.named_streets import prefer_named
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.locating.public_streets import prefer_public
from lmd_pg.travel.locating.reachability import DepotStates, Reachability, find_reachability
from lmd_pg.travel.locating.reasons import why_not_located, why_unusable
from lmd_pg.travel.locating.relocation import relocate
from lmd_pg.travel.locating.warnings import location_warnings
from lmd_pg.travel.network import Streets


@dataclass(frozen=True)
class StopStates:
    """The road graph, and the states of each stop and of each depot in use."""

    roads: RoadGraph
    approaches: dict[int, Approach]
    states: list[list[State]]  # by stop
    depots: dict[int, DepotStates]


def locate_stops(
    db: Database,
    plan: Plan,
    streets: Streets,
    spans: BarrierSpans,
    nearest: dict[int, NetworkLocation],
) -> tuple[Locations, StopStates, list[Finding]]:
    """From each stop's nearest location: those to report, their states, and warnings."""
    directed_edges = build_directed_edges(streets, spans, plan.settings.uturn_policy)
    context = LocatingContext(db, plan, depot_use(plan), streets, spans, directed_edges)
    stops = range(len(plan.stops.id))
    lost = why_not_located(context, [stop for stop in stops if stop not in nearest])
    for depot in sorted(context.depots.used):
        if depot in lost:
            raise unlocated_depot(plan.stops.name[depot], lost[depot])

    chosen = nearest | prefer_public(context, nearest)
    locations, reachability, states = _relocate_unusable(context, chosen)
    moved = [stop for stop, at in locations.items() if at not in (chosen[stop], nearest[stop])]
    if named := prefer_named(context, nearest, locations, reachability):
        locations |= named
        reachability, states = _usable_states(context, locations)
    unusable = {stop: (NOT_LOCATED, reason) for stop, reason in lost.items()}
    for stop, location in locations.items():
        if not states[stop]:
            unusable[stop] = why_unusable(context, reachability, stop, location)
    warnings = spans.warnings(plan) + [
        unused_depot_warning(plan.stops.name[stop], reason)
        for stop, (_, reason) in sorted(unusable.items())
        if len(plan.orders) <= stop < plan.named_stop_count
    ]
    order_states = [state for stop in range(len(plan.orders)) for state in states.get(stop, [])]
    warnings += depot_warnings(context, reachability, order_states)
    sentences, findings = location_warnings(
        context, {stop: location for stop, location in locations.items() if stop not in unusable}
    )
    stop_states = StopStates(
        reachability.roads,
        {stop: context.approach(stop, location) for stop, location in locations.items()},
        [states.get(stop, []) for stop in stops],
        reachability.depots,
    )
    return (
        _locations(context, locations, moved, unusable, sentences),
        stop_states,
        warnings + findings,
    )


def _relocate_unusable(
    context: LocatingContext, nearest: dict[int, NetworkLocation]
) -> tuple[dict[int, NetworkLocation], Reachability, dict[int, list[State]]]:
    """Relocate the depots in use if they are unusable, then the stops that no route can serve."""
    locations = dict(nearest)
    orders = [stop for stop in locations if stop < len(context.plan.orders)]
    reachability, states = _usable_states(context, locations)

    served = sum(bool(states[order]) for order in orders)
    if moved := relocate_depots(context, locations, reachability, served):
        locations |= moved
        reachability, states = _usable_states(context, locations)

    if moved := relocate(context, locations, reachability, [s for s in locations if not states[s]]):
        locations |= moved
        reachability, states = _usable_states(context, locations)
    check_depots(context, locations, reachability, any(states[order] for order in orders))
    return locations, reachability, states


def _usable_states(
    context: LocatingContext, locations: dict[int, NetworkLocation]
) -> tuple[Reachability, dict[int, list[State]]]:
    """The reachability from the depots, and each stop's states that a route can use."""
    reachability = find_reachability(context, locations)
    states = dict(zip(locations, reachability.usable_states(locations.items()), strict=True))
    # A depot need not be usable in mid-route, as at the start of a one-way street.
    for depot, (leave, arrive) in reachability.depots.items():
        own = reachability.stop_graph.states(context.approach(depot, locations[depot]))
        states[depot] = own or [arrive if depot in context.depots.reached else leave]
    return reachability, states


def _locations(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    moved: list[int],
    unusable: dict[int, tuple[int, str]],
    warning: list[str | None],
) -> Locations:
    stops = context.plan.stops
    count, located = len(stops.id), list(locations)
    default_zone = context.streets.network.time_zone or context.plan.settings.time_zone or "UTC"

    def column(field: str, missing: np.ndarray) -> np.ndarray:
        missing[located] = [getattr(location, field) for location in locations.values()]
        return missing

    status = np.full(count, FINE, np.int32)
    status[moved] = RELOCATED
    status[list(unusable)] = [code for code, _ in unusable.values()]
    edge = np.zeros(count, np.int64)
    edge[located] = context.streets.id[[location.edge for location in locations.values()]]
    zones = {stop: location.time_zone for stop, location in locations.items()}
    return Locations(
        status=status,
        reason=[unusable[stop][1] if stop in unusable else None for stop in range(count)],
        network_id=np.full(count, context.streets.network.id, np.int64),
        edge=edge,
        pos_along=column("fraction", np.full(count, np.nan)),
        side_of_edge=column("side", np.zeros(count, np.int32)),
        distance_m=column("distance_m", np.full(count, np.nan)),
        longitude=column("longitude", stops.longitude.copy()),
        latitude=column("latitude", stops.latitude.copy()),
        time_zone=[zones.get(stop) or default_zone for stop in range(count)],
        warning=warning,
    )
