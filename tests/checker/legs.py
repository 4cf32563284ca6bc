"""Seconds and metres between two named stops, from the plan's source of travel."""

from functools import cache
from math import inf

from pyproj import Geod

from tests.builders import by_name, change
from tests.checker.faults import require_equal

WGS84 = Geod(ellps="WGS84")


def read_legs(db, plan):
    """A function of origin, destination and a route's own network, if it has one.

    It gives the free-flowing (seconds, metres), or None if the leg is undrivable.
    """
    if plan.settings["travel_source"] == "straight_line":
        return _geodesic_legs(plan)
    networks = {route.network for route in plan.active_routes()}
    tables = _mixed(db, plan, networks) if any(networks) else {None: _table(db, plan, plan.name)}
    return lambda origin, destination, network=None: tables[network].get((origin, destination))


def _mixed(db, plan, networks):
    """Each network's legs, from a copy of the plan that has no other."""
    tables, distances = {}, {}
    for network in networks:
        with db.transaction(force_rollback=True):
            copy = _on_one_network(db, plan, network)
            tables[network] = _table(db, plan, copy)
            db.execute("SELECT lmd.evaluate(%s)", [copy])
            plan.locations[network] = by_name(db, "order_results", copy)
        usable = {stop for pair in tables[network] for stop in pair} & plan.orders.keys()
        distances[network] = {o: plan.locations[network][o]["distance_to_network"] for o in usable}
    for network, own in distances.items():
        too_far = {
            order
            for order, metres in own.items()
            if metres - min(other.get(order, inf) for other in distances.values())
            > plan.settings["relocation_tolerance"]
            and not (plan.orders[order].is_fixed and plan.network_of(order) == network)
        }
        plan.reached[network] = own.keys() - too_far
        tables[network] = {p: leg for p, leg in tables[network].items() if too_far.isdisjoint(p)}
    return tables


def _on_one_network(db, plan, network):
    copy = db.execute("SELECT lmd.copy_plan(%s, gen_random_uuid()::text)", [plan.name]).fetchone()[
        0
    ]
    change(db, "plans", copy, network=network or plan.settings["network"], as_of=None)
    change(db, "plans", copy, ignore_invalid_locations=True, return_directions=False)
    db.execute("DELETE FROM lmd.route_events WHERE plan = %s", [copy])
    free = dict.fromkeys(("route_name", "sequence", "assignment_rule"))
    change(db, "orders", copy, **free, is_loaded=False)
    others = [name for name, route in plan.routes.items() if route.network != network]
    db.execute("DELETE FROM lmd.routes WHERE plan = %s AND name = ANY(%s)", [copy, others])
    change(db, "routes", copy, network=None)
    return copy


def _table(db, plan, name):
    source = plan.settings["travel_source"]
    relation = "lmd.travel_costs WHERE plan = %s" if source == "table" else "lmd.travel_matrix(%s)"
    query = f"SELECT origin, destination, travel_time, distance FROM {relation}"
    table = {
        (origin, destination): (time * plan.second, (distance or 0) * plan.metre)
        for origin, destination, time, distance in db.execute(query, [name])
        if time is not None
    }
    return table | {(depot, depot): (0, 0) for depot in plan.depot_rows}


def check_locations(plan, results, route):
    """In a mixed fleet, an order is where its route's network alone would have it."""
    for row in results.stops[route.name] if plan.locations else []:
        alone = plan.locations[route.network][row["name"]]
        if row["name"] in plan.reached[route.network]:
            found, expected = ([r["source_id"], r["source_oid"]] for r in (row, alone))
            require_equal(f"the network and edge of {row['name']}", found, expected)


def has_leg(plan, leg, stop):
    """Whether any leg leads to or from a stop, as none does unless the stop is located."""
    others = (plan.orders.keys() | plan.depot_rows.keys()) - {stop}
    networks = {route.network for route in plan.active_routes()} or {None}
    return any(leg(stop, other, n) or leg(other, stop, n) for other in others for n in networks)


def geodesic_leg(plan, origin, destination):
    """Between two pairs of longitude and latitude."""
    metres = WGS84.inv(*origin, *destination)[2]
    return metres / (plan.settings["straight_line_speed"] / 3.6), metres


def _geodesic_legs(plan):
    @cache
    def leg(origin, destination, network=None):
        places = [plan.places.get(stop) for stop in (origin, destination)]
        return None if None in places else geodesic_leg(plan, *places)

    return leg
