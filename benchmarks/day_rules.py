"""Seeded rules of a whole delivery day for the rows of a city plan."""

import math
import random
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from benchmarks.city import City
from benchmarks.city_rules import Row, Tables, after, share

FEWEST_ORDERS = 100  # for each rule to find some
ORDERS_AN_AREA = 16  # at most, and at least half as many
DELIVERED = "delivery_quantity_1", "delivery_quantity_2"
PICKED_UP = "pickup_quantity_1", "pickup_quantity_2"
PINS = {"route_name", "assignment_rule", "anchor_rule"}
TIMES = {"time_window_end", "inbound_arrive_time", "outbound_depart_time"}


def _window(opens: float, closes: float) -> Row:
    return {"time_window_start": after(opens), "time_window_end": after(closes)}


LUNCH = {"name": "Lunch", "service_time": 30, **_window(240, 330), "max_violation_time": 0}


def add_lunch_and_two_windows(tables: Tables, rng: random.Random) -> None:
    """Hard windows of two hours: one opens at 8, 9 or 10, and the other at 13 or 14."""
    tables["breaks"], tables["order_windows"] = [LUNCH], []
    for order in tables["orders"]:
        first, second = 60 * rng.randint(0, 2), 60 * rng.randint(5, 6)
        order |= _window(first, first + 120) | {"max_violation_time": 0}
        window = _window(second, second + 120)
        tables["order_windows"].append({"order_name": order["name"], **window})


def area_names(points: list[tuple[float, float]]) -> list[str]:
    """An area for each longitude and latitude, by halving the points across their longer side."""
    plane = np.array(points)
    plane[:, 0] *= np.cos(np.radians(plane[:, 1].mean()))

    def halve(members: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
        if len(members) <= ORDERS_AN_AREA:
            yield members
            return
        along = plane[members, np.ptp(plane[members], axis=0).argmax()]
        for half in np.array_split(members[along.argsort(kind="stable")], 2):
            yield from halve(half)

    numbers = np.empty(len(points), int)
    for number, members in enumerate(halve(np.arange(len(points))), start=1):
        numbers[members] = number
    return [f"Area {number}" for number in numbers]


def add_day_rules(tables: Tables, city: City, rng: random.Random) -> None:
    """For a plan that has all the rules of one round."""
    orders = tables["orders"]
    if len(orders) < FEWEST_ORDERS:
        raise ValueError(f"a whole day's rules need {FEWEST_ORDERS} orders, not {len(orders)}")
    for order, area in zip(orders, area_names([order["geom"] for order in orders]), strict=True):
        order["area_name"] = area
    vans = [route for route in tables["routes"] if "assignment_rule" not in route]
    _add_depots(tables, vans, city)
    _add_reloads(tables, vans)
    _add_breaks(tables, vans)
    _add_second_windows(tables, rng)
    unpinned = [order for order in orders if PINS.isdisjoint(order)]
    _add_pickups_and_values(unpinned, rng)
    _add_ties(tables, unpinned, rng)


def _add_depots(tables: Tables, vans: list[Row], city: City) -> None:
    """Some vans are based at a second depot. One only ends there, and one at its last order."""
    tables["depots"][0] |= _window(-30, 600)
    tables["depots"].append({"name": "East depot", "geom": city.second_depot, **_window(0, 540)})
    for van in [van for van in vans if not van.get("is_hard_zone")][2::3]:
        van |= {"start_depot_name": "East depot", "end_depot_name": "East depot"}
    vans[-1]["end_depot_name"] = "East depot"
    vans[len(vans) // 2] |= {"end_depot_name": None, "end_depot_service_time": None}


def _add_reloads(tables: Tables, vans: list[Row]) -> None:
    """Every van may reload at the first depot, and small ones, which need to, at either."""
    tables["route_renewals"] = [{"depot_name": "Depot", "service_time": 20}]
    for index, van in enumerate(vans):
        van["max_trip_count"] = 2
        if index % 3:
            van |= {"capacity_1": math.ceil(van["capacity_1"] / 2), "max_trip_count": 3}
            tables["route_renewals"] += [
                {"route_name": van["name"], "depot_name": depot["name"], "service_time": 10}
                for depot in tables["depots"]
            ]


def _add_breaks(tables: Tables, vans: list[Row]) -> None:
    """An unpaid lunch, but three vans in six rest by driving time, by work time, or in two ways."""
    driving = {"name": "Rest", "service_time": 15, "max_travel_time_between_breaks": 90}
    work = {"name": "Meal", "service_time": 30, "max_cumul_work_time": 270}
    coffee = {"name": "Coffee", "service_time": 10, **_window(90, 150), "max_violation_time": 15}
    tables["breaks"] = [LUNCH | {"is_paid": False}]
    for first, breaks in (1, [driving, driving]), (3, [work]), (5, [coffee, work]):
        tables["breaks"] += [
            {"route_name": van["name"], "precedence": precedence, **row}
            for van in vans[first::6]
            for precedence, row in enumerate(breaks, start=1)
        ]


def _add_second_windows(tables: Tables, rng: random.Random) -> None:
    """Half the orders whose window ends by noon open again from 14:00 to 16:00."""
    orders = [order for order in tables["orders"] if "time_window_end" in order]
    mornings = [order for order in orders if order["time_window_end"] <= after(240)]
    tables["order_windows"] = [
        {"order_name": order["name"], **_window(360, 480)} for order in share(mornings, 0.5, rng)
    ]


def _add_pickups_and_values(orders: list[Row], rng: random.Random) -> None:
    for index, order in enumerate(share(orders, 0.12, rng)):
        order |= {to: order[column] for column, to in zip(DELIVERED, PICKED_UP, strict=True)}
        if index % 3:
            order |= dict.fromkeys(DELIVERED)
    for order in share(orders, 0.05, rng):
        order["priority"] = rng.choice([1, 1, 2])
    for index, order in enumerate(share(orders, 0.1, rng)):
        order["revenue"] = round(rng.uniform(0.5, 6), 2)
        order["is_optional"] = index % 2 == 0 and "priority" not in order


def _add_ties(tables: Tables, orders: list[Row], rng: random.Random) -> None:
    """Pairs, groups, named depots and noon arrivals, each on plain deliveries of its own."""
    special = {row["order_name"] for row in tables["order_specialties"]}
    others = {*TIMES, *PICKED_UP, "priority", "revenue"}
    plain = [o for o in orders if others.isdisjoint(o) and o["name"] not in special]
    free = iter(share(plain, 1, rng))
    count = math.ceil(len(orders) / 100)
    tables["order_pairs"] = []
    for index in range(2 * count):
        first, second = islice(free, 2)
        first |= {to: second[column] for column, to in zip(DELIVERED, PICKED_UP, strict=True)}
        first |= dict.fromkeys(DELIVERED)
        names = {"first_order_name": first["name"], "second_order_name": second["name"]}
        tables["order_pairs"].append(names | {"max_transit_time": 90 if index % 2 else None})
    for order in islice(free, 4 * count):
        order["depot_name"] = rng.choice(tables["depots"])["name"]
    for order in islice(free, 2 * count):
        order["inbound_arrive_time"] = after(240)
    neighbours = sorted(free, key=lambda order: order["area_name"])
    for number, start in enumerate(rng.sample(range(0, len(neighbours), 3), count), start=1):
        for order in neighbours[start : start + 3]:
            order["group_name"] = f"Group {number}"
