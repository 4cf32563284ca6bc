"""Placing a plan's stops on its network."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.database import Database
from lmd_pg.model.plan import Network, Plan
from lmd_pg.model.travel import FINE, NOT_LOCATED, RELOCATED, Locations, unlocated_depot
from lmd_pg.travel.graph.lanes import build_lanes
from lmd_pg.travel.graph.roads import Roads
from lmd_pg.travel.graph.states import Berth, State
from lmd_pg.travel.network import read_streets
from lmd_pg.travel.places.barriers import locate_barriers
from lmd_pg.travel.places.depots import CUT_OFF_SHARE, check_depots, is_open, relocate_depot
from lmd_pg.travel.places.reasons import why_not_located, why_unusable
from lmd_pg.travel.places.relocation import relocate
from lmd_pg.travel.places.spots import Spot, nearest_spots
from lmd_pg.travel.places.survey import Access, Site, survey


@dataclass(frozen=True)
class Placement:
    """The roads, and how each stop is served on them."""

    roads: Roads
    berths: dict[int, Berth]
    states: list[list[State]]  # by stop
    start: State | None
    end: State | None


def place_stops(
    db: Database, plan: Plan, network: Network
) -> tuple[Locations, Placement, list[str]]:
    """Where the stops are served, as users see it and on the roads, and any warnings."""
    streets = read_streets(db, network)
    spans = locate_barriers(db, plan, streets)
    site = Site(db, plan, streets, spans, build_lanes(streets, spans, plan.settings.uturn_policy))
    nearest = nearest_spots(db, streets, plan.stops, plan.settings.search_tolerance_m)
    stops = range(len(plan.stops.id))
    lost = why_not_located(site, [stop for stop in stops if stop not in nearest])
    for depot in site.route_depots:
        if depot in lost:
            raise unlocated_depot(plan.stops.name[depot], lost[depot])

    spots, access, states = _settle(site, nearest)
    faults = {stop: (NOT_LOCATED, reason) for stop, reason in lost.items()}
    for stop, spot in spots.items():
        if not states[stop]:
            faults[stop] = why_unusable(site, access, stop, spot)
    warnings = spans.warnings() + [
        f'depot "{plan.stops.name[stop]}", which no route uses, is unusable. {reason}'
        for stop, (_, reason) in sorted(faults.items())
        if stop >= len(plan.orders)
    ]
    placement = Placement(
        access.roads,
        {stop: site.berth(stop, spot) for stop, spot in spots.items()},
        [states.get(stop, []) for stop in stops],
        access.start,
        access.end,
    )
    return _locations(site, nearest, spots, faults), placement, warnings


def _settle(
    site: Site, nearest: dict[int, Spot]
) -> tuple[dict[int, Spot], Access, dict[int, list[State]]]:
    """Move the routes' depots if they must move, and then the stops that they cannot serve."""
    spots, depots = dict(nearest), site.route_depots
    orders = [stop for stop in spots if stop < len(site.plan.orders)]
    access, states = _assess(site, spots)

    is_cut_off = sum(bool(states[order]) for order in orders) < CUT_OFF_SHARE * len(orders)
    for depot in depots:
        if is_cut_off or not is_open(site, access.layout, depot, spots[depot]):
            spots[depot] = relocate_depot(site, spots, depot) or spots[depot]
    if spots != nearest:
        access, states = _assess(site, spots)

    if moved := relocate(site, spots, access, [s for s in spots if not (states[s] or s in depots)]):
        spots |= moved
        access, states = _assess(site, spots)
    check_depots(site, spots, access, any(states[order] for order in orders))
    return spots, access, states


def _assess(site: Site, spots: dict[int, Spot]) -> tuple[Access, dict[int, list[State]]]:
    access = survey(site, spots)
    site.db.check_cancelled()
    states = {stop: access.usable_states(site.berth(stop, spot)) for stop, spot in spots.items()}
    # A depot need not be usable in mid-route, as at the start of a one-way street.
    for depot, role in (
        (site.plan.routes.start_depot, access.start),
        (site.plan.routes.end_depot, access.end),
    ):
        if role:
            states[depot] = access.layout.states(site.berth(depot, spots[depot])) or [role]
    return access, states


def _locations(
    site: Site, nearest: dict[int, Spot], spots: dict[int, Spot], faults: dict[int, tuple[int, str]]
) -> Locations:
    stops = site.plan.stops
    count, located = len(stops.id), list(spots)
    default_zone = site.streets.network.time_zone or site.plan.settings.time_zone or "UTC"

    def column(field: str, missing: np.ndarray) -> np.ndarray:
        missing[located] = [getattr(spot, field) for spot in spots.values()]
        return missing

    status = np.full(count, FINE, np.int32)
    status[[stop for stop in spots if spots[stop] != nearest[stop]]] = RELOCATED
    status[list(faults)] = [code for code, _ in faults.values()]
    edge = np.zeros(count, np.int64)
    edge[located] = site.streets.id[[spot.edge for spot in spots.values()]]
    zones = {stop: spot.time_zone for stop, spot in spots.items()}
    return Locations(
        status=status,
        reason=[faults[stop][1] if stop in faults else None for stop in range(count)],
        edge=edge,
        pos_along=column("fraction", np.full(count, np.nan)),
        side_of_edge=column("side", np.zeros(count, np.int32)),
        distance_m=column("distance_m", np.full(count, np.nan)),
        longitude=column("longitude", stops.longitude.copy()),
        latitude=column("latitude", stops.latitude.copy()),
        time_zone=[zones.get(stop) or default_zone for stop in range(count)],
    )
