"""Plans that travel by straight line or by table: each usable stop has one state."""

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.model.depots import depot_use
from lmd_pg.model.legs import Legs
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import (
    FINE,
    NOT_LOCATED,
    Locations,
    Travel,
    no_coordinates,
    unlocated_depot,
)
from lmd_pg.travel.straight_line import StraightLegs
from lmd_pg.travel.table import table_legs


def locate_off_network(plan: Plan) -> Locations:
    stops, settings = plan.stops, plan.settings
    count = len(stops.id)
    is_lost = np.isnan(stops.longitude) & (settings.travel_source == "straight_line")
    for depot in sorted(depot_use(plan).used):
        if is_lost[depot]:
            raise unlocated_depot(stops.name[depot], no_coordinates(stops.address[depot]))
    network_zone = settings.network.time_zone if settings.network else None
    return Locations(
        status=np.where(is_lost, NOT_LOCATED, FINE).astype(np.int32),
        reason=[no_coordinates(stops.address[s]) if is_lost[s] else None for s in range(count)],
        network_id=np.zeros(count, np.int64),
        edge=np.zeros(count, np.int64),
        pos_along=np.full(count, np.nan),
        side_of_edge=np.zeros(count, np.int32),
        distance_m=np.full(count, np.nan),
        longitude=stops.longitude,
        latitude=stops.latitude,
        time_zone=[network_zone or settings.time_zone or "UTC"] * count,
        warning=[None] * count,
    )


def connect_off_network(plan: Plan, locations: Locations) -> Travel:
    is_usable = locations.status == FINE
    first_state = np.append(0, np.cumsum(is_usable)).astype(np.int32)
    legs: Legs
    if plan.settings.travel_source == "table":
        legs = table_legs(plan.travel_costs, len(is_usable))
    else:
        legs = StraightLegs.between(
            locations.longitude[is_usable],
            locations.latitude[is_usable],
            plan.settings.straight_line_m_per_s,
        )
    used = list(depot_use(plan).used)
    depot_state = np.full(len(is_usable), NONE, np.int32)
    depot_state[used] = first_state[used]
    return Travel(locations, legs, first_state, depot_state, depot_state, trace=None)
