"""Seeded delivery plans on the streets of any OpenStreetMap file.

`python -m benchmarks.city_plans FILE.osm.pbf PLAN --orders 2000 --rules windows` writes one to the
database that `lmd` would use.
"""

import math
import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import psycopg
import shapely
import typer

from lmd_pg.admin.locate import resolve_dsn
from lmd_pg.streets import Address, addresses, import_osm
from tests.builders import add, add_many

MORNING = datetime(2025, 6, 2, 8)
SHIFT_MINUTES = 540
SERVICE_MINUTES = 2
ORDERS_A_VAN = 120
SPARE_CAPACITY = 0.1
TOWN_RADIUS_M = 8000  # of the area in which doors are made up, where a file has few addresses

Row = dict[str, Any]
Tables = dict[str, list[Row]]


class Rules(StrEnum):
    CAPACITY = "capacity"  # and the length of a shift
    WINDOWS = "windows"  # also hard two-hour windows on 60% of the orders
    ALL = "all"


@dataclass(frozen=True)
class City:
    network: str
    depot: tuple[float, float]
    addresses: list[Address]
    street_doors: list[Address]

    def sample(self, count: int, seed: int) -> list[Address]:
        """Real addresses as far as they go, then points beside residential streets."""
        rng = random.Random(seed)
        chosen = rng.sample(self.addresses, min(count, len(self.addresses)))
        return chosen + rng.sample(self.street_doors, count - len(chosen))


def load_city(db: psycopg.Connection, path: Path) -> City:
    """Import the file's streets, named after it, unless the database has them."""
    network = path.name.split(".")[0]
    query = "SELECT id FROM lmd.networks WHERE name = %s"
    known = db.execute(query, [network]).fetchone()
    network_id = known[0] if known else import_osm(db, network, path).network_id
    # On a main road near the middle, so that it is not cut off from the rest.
    [depot] = db.execute(
        """
        WITH edges AS (SELECT * FROM lmd.network_edges WHERE network_id = %s)
        SELECT ST_X(pt), ST_Y(pt) FROM edges, ST_LineInterpolatePoint(geom, 0.5) AS pt
        WHERE allows_stops AND least(cost, reverse_cost) > 0
        ORDER BY road_class NOT IN ('primary', 'secondary'),
            geom <-> (SELECT ST_GeometricMedian(ST_Collect(ST_StartPoint(geom))) FROM edges), id
        LIMIT 1
        """,
        [network_id],
    )
    doors = db.execute(
        """
        SELECT format('Door %%s-%%s', id, metres), ST_X(pt), ST_Y(pt)
        FROM lmd.network_edges, generate_series(5, floor(length_m)::int, 10) AS metres,
            ST_Translate(ST_LineInterpolatePoint(geom, metres / length_m), 5e-5, 5e-5) AS pt
        WHERE network_id = %s AND road_class = 'residential'
            AND ST_DistanceSphere(ST_StartPoint(geom), ST_Point(%s, %s, 4326)) < %s
        ORDER BY id, metres
        """,
        [network_id, *depot, TOWN_RADIUS_M],
    )
    return City(network, depot, addresses(path), [Address(*door) for door in doors])


def write_city_plan(
    db: psycopg.Connection,
    city: City,
    name: str,
    orders: int,
    vans: int | None = None,
    rules: Rules = Rules.CAPACITY,
    seed: int = 1,
    **settings: Any,
) -> str:
    """Write the plan in place of any of that name. A seed gives the same doors under all rules."""
    rng = random.Random(seed)
    tables = _basics(city, orders, vans or math.ceil(orders / ORDERS_A_VAN), seed, rng)
    if rules != Rules.CAPACITY:
        _add_windows(tables["orders"], rng)
    if rules == Rules.ALL:
        _add_fleet_rules(tables, rng)
        _add_order_rules(tables, rng)
        _add_zones_and_barriers(tables, city, rng)
        _add_pins(tables, rng)
        settings = {"sequence_gap": 10, "balance": 0.3} | settings
    defaults = {
        "network": city.network,
        "earliest_route_start_date": MORNING.date(),
        "earliest_route_start_time": MORNING.time(),
        "max_route_total_time": SHIFT_MINUTES,
    }
    with db.transaction():
        db.execute("DELETE FROM lmd.plans WHERE name = %s", [name])
        add(db, "plans", name, **defaults | settings)
        for table, records in tables.items():
            add_many(db, table, name, records)
    return name


def _basics(city: City, count: int, vans: int, seed: int, rng: random.Random) -> Tables:
    orders: list[Row] = [
        {
            "name": door.name,
            "geom": (door.longitude, door.latitude),
            "service_time": SERVICE_MINUTES,
            "delivery_quantity_1": rng.randint(1, 3),
        }
        for door in city.sample(count, seed)
    ]
    load = sum(order["delivery_quantity_1"] for order in orders)
    van = {
        "start_depot_name": "Depot",
        "end_depot_name": "Depot",
        "capacity_1": math.ceil(load / vans * (1 + SPARE_CAPACITY)),
    }
    return {
        "depots": [{"name": "Depot", "geom": city.depot}],
        "zones": [],
        "routes": [{"name": f"Van {number}", **van} for number in range(1, vans + 1)],
        "orders": orders,
    }


def _after(minutes: float) -> datetime:
    return MORNING + timedelta(minutes=minutes)


def _share(rows: list[Row], share: float, rng: random.Random) -> list[Row]:
    return rng.sample(rows, math.ceil(share * len(rows)))


def _add_windows(orders: list[Row], rng: random.Random) -> None:
    for order in _share(orders, 0.6, rng):
        opens = 60 * rng.randint(0, 6)
        order["time_window_start"], order["time_window_end"] = _after(opens), _after(opens + 120)
        order["max_violation_time"] = 0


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
            "earliest_start_time": _after(-30).time(),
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
    for order in _share(orders, 0.03, rng):
        order["inbound_arrive_time"] = _after(15)
    for order in _share(orders, 0.01, rng):
        order["outbound_depart_time"] = _after(480)
    for order in _share(orders, 0.15, rng):
        order["curb_approach"] = rng.choice([1, 2, 3])
    at_any_time = [order for order in orders if "time_window_end" not in order]
    for index, order in enumerate(rng.sample(at_any_time, len(tables["routes"]) // 2)):
        order["anchor_rule"] = 1 + index % 2
    tables["order_specialties"] = [
        {"order_name": order["name"], "specialty_name": specialty}
        for specialty in ("chilled", "signature")
        for order in _share(orders, 0.04, rng)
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
    free = iter(sorted(_share(plain, 1, rng), key=lambda order: order["name"] in special))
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


def main(
    file: Annotated[Path, typer.Argument(exists=True, help="An OpenStreetMap file.")],
    plan: Annotated[str, typer.Argument(help="The plan to write or replace.")],
    orders: int = 1000,
    vans: Annotated[int | None, typer.Option(help="By default, one for 120 orders.")] = None,
    rules: Rules = Rules.CAPACITY,
    seed: int = 1,
    dsn: str | None = None,
) -> None:
    """Write a delivery plan on a city's streets, importing them if need be."""
    with psycopg.connect(resolve_dsn(dsn), autocommit=True) as db:
        write_city_plan(db, load_city(db, file), plan, orders, vans, rules, seed)


if __name__ == "__main__":
    typer.run(main)
