"""Seconds and metres between two named stops, from the plan's source of travel."""

from functools import cache

from pyproj import Geod

WGS84 = Geod(ellps="WGS84")


def read_legs(db, plan):
    """A function of origin and destination that gives (seconds, metres), or None if undrivable."""
    source = plan.settings["travel_source"]
    if source == "straight_line":
        return _geodesic_legs(plan)
    relation = "lmd.travel_costs WHERE plan = %s" if source == "table" else "lmd.travel_matrix(%s)"
    query = f"SELECT origin, destination, travel_time, distance FROM {relation}"
    table = {
        (origin, destination): (time * plan.second, (distance or 0) * plan.metre)
        for origin, destination, time, distance in db.execute(query, [plan.name])
        if time is not None
    }
    table |= {(depot, depot): (0, 0) for depot in plan.depot_rows}
    return lambda origin, destination: table.get((origin, destination))


def has_leg(plan, leg, stop):
    """Whether any leg leads to or from a stop, as none does unless the stop is located."""
    others = (plan.orders.keys() | plan.depot_rows.keys()) - {stop}
    return any(leg(stop, other) or leg(other, stop) for other in others)


def geodesic_leg(plan, origin, destination):
    """Between two pairs of longitude and latitude."""
    metres = WGS84.inv(*origin, *destination)[2]
    return metres / (plan.settings["straight_line_speed"] / 3.6), metres


def _geodesic_legs(plan):
    @cache
    def leg(*stops):
        places = [plan.places.get(stop) for stop in stops]
        return None if None in places else geodesic_leg(plan, *places)

    return leg
