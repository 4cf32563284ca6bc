"""Seconds and metres between two named stops, from the plan's source of travel."""

from functools import cache

from pyproj import Geod

WGS84 = Geod(ellps="WGS84")


def read_legs(db, plan):
    """A function of origin and destination that gives (seconds, metres), or None if undrivable."""
    source = plan.settings["travel_source"]
    if source == "straight_line":
        return _geodesic_legs(db, plan)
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


def _geodesic_legs(db, plan):
    coordinates = {
        name: (longitude, latitude)
        for table in ("orders", "depots")
        for name, longitude, latitude in db.execute(
            f"SELECT name, ST_X(geom), ST_Y(geom) FROM lmd.{table}"
            " WHERE plan = %s AND geom IS NOT NULL",
            [plan.name],
        )
    }
    metres_a_second = plan.settings["straight_line_speed"] / 3.6

    @cache
    def leg(origin, destination):
        if origin not in coordinates or destination not in coordinates:
            return None
        metres = WGS84.inv(*coordinates[origin], *coordinates[destination])[2]
        return metres / metres_a_second, metres

    return leg
