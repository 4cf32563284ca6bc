"""Seeded plans that mix the rules at random.

Each plan turns on its own share of the rules, so that some plans have one and some nearly all.
Minutes and kilometres are whole numbers, so bounds are often met exactly and costs often tie.
Travel is by table, by straight line, or on a grid of streets.
"""

import os
import random
from datetime import datetime, timedelta
from itertools import permutations, product

import pytest

from tests.builders import add, add_many
from tests.checker.inputs import METRES, SECONDS

# An ordinary day, and the nights on which New York's clocks go back and forward.
MORNINGS = datetime(2025, 6, 2, 8), datetime(2025, 11, 2, 0), datetime(2025, 3, 9, 0)
ZONES = {
    "west": "POLYGON((9.99 49.99, 10.05 49.99, 10.05 50.2, 9.99 50.2, 9.99 49.99))",
    "east": "POLYGON((10.04 49.99, 10.2 49.99, 10.2 50.2, 10.04 50.2, 10.04 49.99))",
}
SPECIALTIES = "cold", "heavy", "keys"


def seeds(count):
    """`count` seeds of every hundred in the chosen range."""
    first, last = map(int, os.environ.get("LMD_TEST_SEEDS", "0:100").split(":"))
    return pytest.mark.parametrize("seed", [n for n in range(first, last) if n % 100 < count])


def random_plan(db, seed, orders, routes, **settings):
    """Write a plan with so many orders and routes, and return its name."""
    return write_plan(db, f"random_{seed}", PlanGenerator(seed, orders, routes), **settings)


def write_plan(db, name, rng, **settings):
    tables = draw(rng)
    if rng.source == "network":
        zone = "America/New_York" if rng.uses("time zone") else "UTC"
        query = "SELECT lmd.create_network(%s, %s, time_zone => %s)"
        for number, streets in enumerate(tables.pop("streets")):
            db.execute(query, [f"{name}_{number}" if number else name, streets["query"], zone])
        for route in tables["routes"]:
            if "network" in route:
                route["network"] = f"{name}_{route['network']}"
        settings = {"network": name} | settings
    add(db, "plans", name, **tables.pop("plans")[0] | settings)
    with db.transaction():
        for table, records in tables.items():
            add_many(db, table, name, records)
    return name


def draw(rng):
    """The rows of each table. A generator can be drawn from only once."""
    streets = {"streets": rng.streets()} if rng.source == "network" else {}
    return streets | {"plans": [rng.settings()]} | rng.tables()


def grid(rng):
    """Blocks of 0.02 degrees. The rim is two-way, so that the depots on it are never cut off."""
    edges = []
    for x, y, (east, north) in product(range(7), range(7), [(1, 0), (0, 1)]):
        is_rim = y in (0, 6) if east else x in (0, 6)
        if x + east > 6 or y + north > 6 or (not is_rim and rng.sometimes("dead ends", 0.3)):
            continue
        costs = [60 * rng.randint(1, 4)] * 2
        if not is_rim and rng.sometimes("one-way streets"):
            costs[rng.randint(0, 1)] = -1
        ends = [(x, y), (x + east, y + north)]
        source, target = (7 * u + v + 1 for u, v in ends)
        line = ", ".join(f"{9.99 + u / 50:.2f} {49.99 + v / 50:.2f}" for u, v in ends)
        geom = f"'SRID=4326;LINESTRING({line})'::geometry"
        edges.append(f"({len(edges) + 1}, {source}, {target}, {costs[0]}, {costs[1]}, {geom})")
    columns = "id, source, target, cost, reverse_cost, geom"
    return f"SELECT * FROM (VALUES {', '.join(edges)}) AS edges ({columns})"


class PlanGenerator(random.Random):
    DENSITIES = 0.1, 0.25, 0.5, 0.9

    def __new__(cls, *_, **__):
        return super().__new__(cls)

    def __init__(self, seed, order_count, route_count, source=None):
        super().__init__(seed)
        self.orders = [f"o{index}" for index in range(order_count)]
        self.routes = [f"r{index}" for index in range(route_count)]
        self.share = max(1, order_count // route_count)  # limits grow with a route's share
        self.span = 60 + 25 * self.share
        self.density = self.choice(self.DENSITIES)
        self.rules = {}
        self.source = source or self.choice(["table", "table", "straight_line", "network"])
        self.time_units = self.choice(list(SECONDS)) if self.uses("units") else "minutes"
        self.distance_units = self.choice(list(METRES)) if self.uses("units") else "kilometers"
        self.minute = 60 / SECONDS[self.time_units]
        self.km = 1000 / METRES[self.distance_units]
        self.morning = self.choice(MORNINGS) if self.uses("time zone") else MORNINGS[0]
        self.quantity = self.choice(["delivery", "pickup"])
        self.dimensions = self.sample(range(1, 10), self.randint(1, 3))
        self.start_depot = None if self.uses("open start") and self.random() < 0.5 else "D"
        self.end_depot = self.choice([None, "E"]) if self.uses("other end") else "D"
        self.places = {}
        for stop in ["D", "E", *self.orders]:
            is_shared = self.places and self.sometimes("shared places")
            spot = self.randint(0, 10), self.randint(0, 10)
            self.places[stop] = self.choice(list(self.places.values())) if is_shared else spot
            if self.source == "network" and stop in "DE":
                self.places[stop] = spot[0], -1

    def uses(self, rule):
        if rule not in self.rules:
            self.rules[rule] = self.random() < self.density
        return self.rules[rule]

    def sometimes(self, rule, chance=0.4):
        return self.uses(rule) and self.random() < chance

    def minutes(self, low, high):
        return self.randint(low, high) * self.minute

    def moment(self, minutes):
        """A clock time that is neither skipped nor repeated when the clocks change."""
        moment = self.morning + timedelta(minutes=minutes)
        is_after_change = self.morning.hour == 0 and minutes >= 60
        return moment + timedelta(hours=2) if is_after_change else moment

    def geom(self, stop):
        east, north = self.places[stop]
        beside = 0.0003 if self.source == "network" else 0
        return round(10 + east / 100 + beside, 4), round(50 + north / 100 + beside, 4)

    def streets(self):
        """The plan's network, and then those that routes name by their number."""
        return [{"query": grid(self)}]

    def settings(self):
        settings = {
            "travel_source": self.source,
            "time_units": self.time_units,
            "distance_units": self.distance_units,
            "earliest_route_start_date": self.morning.date(),
            "earliest_route_start_time": self.morning.time(),
            "max_route_total_time": 4 * self.span * self.minute,
            "compactness": 0,
        }
        if self.uses("time zone"):
            settings["time_zone"] = "America/New_York"
            settings["time_zone_for_time_fields"] = self.choice(["local", "local", "utc"])
        if self.uses("u-turns"):
            settings["uturn_policy"] = self.choice(["allow", "dead_ends_and_intersections", "none"])
        if self.uses("gap"):
            settings["sequence_gap"] = self.choice([2, 10])
        if self.uses("penalties"):
            settings["lateness_cost"] = self.choice([0, 0.5, 1, 3]) / self.minute
            settings["soft_zone_cost"] = self.choice([0, 1, 20]) / self.km
        return settings

    def tables(self):
        routes = [self.route(name) for name in self.routes]
        numbers = self.sample(range(1, 4 * len(self.orders) + 1), len(self.orders))
        return {
            "depots": [{"name": name, "geom": self.geom(name)} for name in "DE"],
            "zones": [{"name": name, "geom": shape} for name, shape in ZONES.items()],
            "routes": routes,
            "orders": [self.order(*pair) for pair in zip(self.orders, numbers, strict=True)],
            "order_specialties": self.specialties("order_name", self.orders, 0.15),
            "route_specialties": self.specialties("route_name", self.routes, 0.65),
            "travel_costs": list(self.travel_costs()) if self.source == "table" else [],
        }

    def specialties(self, column, names, chance):
        return [
            {column: name, "specialty_name": specialty}
            for name in names
            for specialty in SPECIALTIES
            if self.sometimes("specialties", chance)
        ]

    def travel_costs(self):
        for origin, destination in permutations(self.places, 2):
            if self.sometimes("missing pairs", 0.15):
                continue
            (x, y), (u, v) = self.places[origin], self.places[destination]
            minutes = km = abs(x - u) + abs(y - v)
            if self.sometimes("one-way streets"):
                minutes, km = minutes + self.randint(0, 3), km + self.randint(0, 3)
            if self.sometimes("no triangle inequality"):
                minutes, km = self.randint(0, 60), self.randint(0, 30)
            yield {
                "origin": origin,
                "destination": destination,
                "travel_time": minutes * self.minute,
                "distance": km * self.km,
            }

    def order(self, name, number):
        order = {"name": name, "geom": self.geom(name), "attributes": {"parcel": number}}
        if self.random() < 0.8:
            order["service_time"] = self.minutes(0, 10)
        if self.sometimes("curb sides", 0.6):
            # With 3, a leg depends on the one before it, which the exhaustive search cannot follow.
            order["curb_approach"] = self.randint(1, 2 if len(self.orders) <= 6 else 3)
        if self.sometimes("not geocoded", 0.05) and not self.uses("zones"):
            order["geom"] = None
        if self.sometimes("windows", 0.7):
            opens = self.randint(0, self.span)
            if self.random() < 0.8:
                order["time_window_start"] = self.moment(opens)
            if self.random() < 0.8:
                order["time_window_end"] = self.moment(opens + self.randint(0, self.span // 3))
            is_soft = self.sometimes("soft windows", 0.8)
            order["max_violation_time"] = self.choice([None, self.minutes(1, 20)]) if is_soft else 0
        if self.sometimes("inbound", 0.25):
            order["inbound_arrive_time"] = self.moment(self.randint(-20, 40))
        if self.sometimes("outbound", 0.25):
            order["outbound_depart_time"] = self.moment(self.randint(41, 2 * self.span))
        for k in self.dimensions:
            if self.sometimes("capacity", 0.8):
                order[f"{self.quantity}_quantity_{k}"] = self.randint(0, 5) / 10
        if self.sometimes("anchors", min(0.3, 1 / self.share)):
            order["anchor_rule"] = self.choice([1, 2])
        if self.sometimes("present routes", 0.6) or self.sometimes("pins"):
            order |= {"route_name": self.choice(self.routes), "sequence": number}
            if self.sometimes("pins", 0.7):
                order["assignment_rule"] = self.choice([1, 1, 2])
            if order.get("assignment_rule") == 2 and self.random() < 0.5:
                del order["sequence"]
        if self.sometimes("unassign", 0.1):
            order["assignment_rule"] = 3
        return order

    def route(self, name):
        share, span = self.share, self.span
        start = self.moment(self.randint(0, 59))
        total = self.randint(span // 3, 2 * span)
        # Each rule: how to draw its columns.
        rules = {
            "start service": lambda: {"start_depot_service_time": self.minutes(0, 15)},
            "end service": lambda: {"end_depot_service_time": self.minutes(0, 15)},
            "shifts": lambda: {"earliest_start_time": start.time()},
            "days": lambda: {"earliest_start_date": start.date() - timedelta(self.randint(0, 1))},
            "flexibility": lambda: {"start_flexibility": self.minutes(0, span)},
            "delay": lambda: {"arrive_depart_delay": self.minutes(0, 4)},
            "capacity": lambda: {
                f"capacity_{k}": self.randint(share, 4 * share + 2) / 10 for k in self.dimensions
            },
            "fixed cost": lambda: {"fixed_cost": self.choice([0, 10, 100, 5000])},
            "time cost": lambda: {"cost_per_unit_time": self.choice([0, 0.5, 2]) / self.minute},
            "distance cost": lambda: {"cost_per_unit_distance": self.randint(0, 3) / self.km},
            "overtime": lambda: {
                "overtime_start_time": self.minutes(0, span),
                "cost_per_unit_overtime": self.choice(
                    [None, 0, 0.25 / self.minute, 4 / self.minute]
                ),
            },
            "order count": lambda: {"max_order_count": self.randint(1, share + 2)},
            "total time": lambda: {"max_total_time": total * self.minute},
            "travel time": lambda: {"max_total_travel_time": self.minutes(total // 4, total)},
            "distance": lambda: {"max_total_distance": self.randint(8, 25 + 5 * share) * self.km},
            "zones": lambda: {
                "zone_name": self.choice(list(ZONES)),
                "is_hard_zone": self.random() < 0.5,
            },
        }
        route = {
            "name": name,
            "start_depot_name": self.start_depot,
            "end_depot_name": self.end_depot,
        }
        for rule, draw in rules.items():
            if self.sometimes(rule, 0.7):
                route |= draw()
        if self.sometimes("closed and excluded routes", 0.3):
            route["assignment_rule"] = self.choice([1, 1, 2])
        return route
