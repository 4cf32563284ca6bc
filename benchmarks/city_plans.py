"""Seeded delivery plans on the streets of any OpenStreetMap file.

`python -m benchmarks.city_plans FILE.osm.pbf PLAN --orders 2000 --rules windows` writes one to the
database that `lmd` would use.
"""

import math
import random
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import psycopg
import typer

from benchmarks.city import City, load_city
from benchmarks.city_rules import MORNING, SHIFT_MINUTES, Row, Tables, add_all_rules, add_windows
from benchmarks.day_rules import add_day_rules, add_lunch_and_two_windows
from lmd_pg.admin.locate import resolve_dsn
from tests.builders import add, add_many

SERVICE_MINUTES = 2
ORDERS_A_VAN = 120
SPARE_CAPACITY = 0.1


class Rules(StrEnum):
    CAPACITY = "capacity"  # and the length of a shift
    WINDOWS = "windows"  # also hard two-hour windows on 60% of the orders
    LUNCH = "lunch"  # instead, two windows on each order and a lunch break
    ALL = "all"  # the rules of one round from one depot
    DAY = "day"  # those, and depots, reloads, pickups, pairs, breaks, priorities, groups and areas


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
    if rules == Rules.LUNCH:
        add_lunch_and_two_windows(tables, rng)
    elif rules != Rules.CAPACITY:
        add_windows(tables["orders"], rng)
    if rules in (Rules.ALL, Rules.DAY):
        add_all_rules(tables, city, rng)
        settings = {"sequence_gap": 10, "balance": 0.3} | settings
    if rules == Rules.DAY:
        add_day_rules(tables, city, rng)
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
