"""Seeded rules for the rows of a city plan, whose vans each make one round from one depot."""

import math
import random
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import shapely

from benchmarks.city import City

MORNING = datetime(2025, 6, 2, 8)
SHIFT_MINUTES = 540

Row = dict[str, Any]
Tables = dict[str, list[Row]]


def after(minutes: float) -> datetime:
    return MORNING + timedelta(minutes=minutes)


def share(rows: list[Row], share: float, rng: random.Random) -> list[Row]:
    return rng.sample(rows, math.ceil(share * len(rows)))


def add_windows(orders: list[Row], rng: random.Random) -> None:
    for order in share(orders, 0.6, rng):
        opens = 60 * rng.randint(0, 6)
        order["time_window_start"], order["time_window_end"] = after(opens), after(opens + 120)
        order["max_violation_time"] = 0


def add_all_rules(tables: Tables, city: City, rng: random.Random) -> None:
    _add_fleet_rules(tables, rng)
    _add_order_rules(tables, rng)
    _add_zones_and_barriers(tables, city, rng)
    _add_pins(tables, rng)


def _add_fleet_rules(tables: Tables, rng: random.Random) -> None:
    routes = tables["routes"]
    for index, route in enumerate(routes):
        is_large = index % 3 == 0
        route |= {
            "capacity_1": math.ceil(route["capacity_1"] * (1.4 if is_large else 1.1)),
            "capacity_2": route["capacity_1"] * (6 if is_large else 4),
            "fixed_cost": 80 if is_large else 50,
            "cost_per_unit_time": 0.5,
            "cost_per_unit_distance": 0.4 if is_large else 0.25,
            "overtime_start_time": 420,
            "cost_per_unit_overtime": 0.75,
            "earliest_start_time": after(-30).time(),
            "start_flexibility": rng.choice([60, 120]),
            "start_depot_service_time": 15,
            "end_depot_service_time": 5,
            "arrive_depart_delay": 0.25,
            "max_order_count": math.ceil(1.4 * len(tables["orders"]) / len(routes)),
            "max_total_time": SHIFT_MINUTES,
            "max_total_travel_time": 300,
            "max_total_distance": 160,
        }
    tables["route_specialties"] = [
        {"route_name": route["name"], "specialty_name": specialty}
        for specialty, step in (("chilled", 2), ("signature", 3))
        for route in routes[::step]
    ]


def _add_order_rules(tables: Tables, rng: random.Random) -> None:
    orders = tables["orders"]
    for order in orders:
        order["delivery_quantity_2"] = round(rng.uniform(0.2, 12), 1)
        if "time_window_end" in order:
            order["max_violation_time"] = rng.choice([0, 15, None])
    for order in share(orders, 0.03, rng):
        order["inbound_arrive_time"] = after(15)
    for order in share(orders, 0.01, rng):
        order["outbound_depart_time"] = after(480)
    for order in share(orders, 0.15, rng):
        order["curb_approach"] = rng.choice([1, 2, 3])
    at_any_time = [order for order in orders if "time_window_end" not in order]
    for index, order in enumerate(rng.sample(at_any_time, len(tables["routes"]) // 2)):
        order["anchor_rule"] = 1 + index % 2
    tables["order_specialties"] = [
        {"order_name": order["name"], "specialty_name": specialty}
        for specialty in ("chilled", "signature")
        for order in share(orders, 0.04, rng)
    ]


def _add_zones_and_barriers(tables: Tables, city: City, rng: random.Random) -> None:
    """A hard and a soft zone, each for a fifth of the vans, and a barrier of each effect."""
    points = np.array([order["geom"] for order in tables["orders"]])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    middle = np.median(points[:, 0])
    tables["zones"] = [
        {"name": "West", "geom": shapely.box(west, south, middle, north).wkt},
        {"name": "East", "geom": shapely.box(middle, south, east, north).wkt},
    ]
    for route in tables["routes"][1::5]:
        route |= {"zone_name": "West", "is_hard_zone": True}
    for route in tables["routes"][2::5]:
        route |= {"zone_name": "East", "is_hard_zone": False}
    closed, slow = ((door.longitude, door.latitude) for door in rng.sample(city.street_doors, 2))
    tables["point_barriers"] = [
        {"name": "Road works", "geom": closed, "barrier_type": 0},
        {"name": "Gate", "geom": slow, "barrier_type": 2, "additional_time": 2},
    ]
    centre = shapely.Point(city.depot).buffer(0.005).wkt
    tables["polygon_barriers"] = [
        {"name": "Busy centre", "geom": centre, "barrier_type": 1, "scaled_time_factor": 1.5}
    ]


def _add_pins(tables: Tables, rng: random.Random) -> None:
    """Pins on the first van, and two more vans for a few orders: one closed, one excluded."""
    routes = tables["routes"]
    plain = [o for o in tables["orders"] if o.keys().isdisjoint({"time_window_end", "anchor_rule"})]
    special = {row["order_name"] for row in tables["order_specialties"]}
    free = iter(sorted(share(plain, 1, rng), key=lambda order: order["name"] in special))
    first = routes[0]["name"]
    routes += [
        routes[0] | {"name": "Closed van", "assignment_rule": 1},
        routes[0] | {"name": "Departed van", "assignment_rule": 2},
    ]
    count = math.ceil(len(plain) / 100)
    for route, rule in (first, 1), ("Closed van", None), ("Departed van", None):
        for place in range(1, count + 1):
            next(free).update(route_name=route, sequence=10 * place, assignment_rule=rule)
    for _ in range(count):
        next(free).update(route_name=first, assignment_rule=2)
        next(free).update(assignment_rule=3)
