"""A delivery day as it happens: python -m benchmarks.simulator FILE.osm.pbf

Vans drive a city plan under random delays. Some deliveries fail, one van breaks down, and a tenth
more orders come in, half of them pickups. The day is driven twice with the same luck: by the
morning's plan, and planned again every quarter of an hour. The checker judges every plan.
"""

import math
import random
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np
import psycopg
import typer

from benchmarks.bench import throwaway_server
from benchmarks.city import City, load_city
from benchmarks.city_plans import ORDERS_A_VAN, Rules, write_city_plan
from benchmarks.city_rules import Row
from benchmarks.tables import markdown
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.pipeline import departures_by_stop
from tests.builders import add_break, add_many, add_renewal, change, rows, solve
from tests.checker import Fault, Snapshot, check
from tests.checker.inputs import Plan
from tests.rules.fleet import Fleet, Luck, assert_loads_agree, timestamp

PLAN = "day"
QUARTER, HOUR = 900, 3600
LATE_SHARE = 0.1
LATE_ORDERS_UNTIL = 6 * HOUR  # after the first van's start, as are the next two
BREAKDOWN = 2.4 * HOUR
PARCELS_ARE_BACK = BREAKDOWN + HOUR
LONGEST_DAY = 14 * HOUR
SPARE_VANS = 0.1
MORNING_LIMITS = 5  # the morning's solve takes so many times as long as a later one
HEADINGS = [
    *("", "served", "of the morning's", "of the late orders", "failed", "not visited"),
    *("orders late", "minutes late", "hours driven"),
]


@dataclass
class Day:
    """A solved morning, and what the day will bring."""

    db: psycopg.Connection
    start: float
    late_orders: list[tuple[float, Row]]  # each with the moment that it comes in
    broken_van: str
    names: dict[str, int]
    minutes: np.ndarray
    seed: int

    def fleet(self) -> Fleet:
        def seconds(origin: str, destination: str) -> float:
            return 60 * float(self.minutes[self.names[origin], self.names[destination]])

        fleet = Fleet(
            self.db, PLAN, seconds, Luck(self.seed), self.start + LATE_ORDERS_UNTIL + QUARTER
        )
        fleet.vans[self.broken_van].breaks_down = self.start + BREAKDOWN
        return fleet


@dataclass
class Log:
    seconds: list[float] = field(default_factory=list)  # of each solve
    faults: list[str] = field(default_factory=list)


def prepare(db: psycopg.Connection, city: City, orders: int, seed: int, limit: float) -> Day:
    rng = random.Random(seed)
    vans = max(2, math.ceil(orders / ORDERS_A_VAN))
    write_city_plan(db, city, PLAN, round(orders * (1 + LATE_SHARE)), vans, Rules.WINDOWS, seed)
    change(db, "plans", PLAN, reassignment_cost=2)
    change(db, "orders", PLAN, max_violation_time=None)
    _add_spare_vans(db, math.ceil(vans * SPARE_VANS))
    add_renewal(db, PLAN, "Depot", 10)
    add_break(db, PLAN, 30, ("11:30", "13:30"), name="Lunch")
    names, minutes = _travel_times(db)
    query = "SELECT name, ST_X(geom) AS x, ST_Y(geom) AS y FROM lmd.orders ORDER BY id OFFSET %s"
    late = [
        {"name": row["name"], "geom": (row["x"], row["y"]), "service_time": 2}
        | {rng.choice(["delivery_quantity_1", "pickup_quantity_1"]): 1}
        for row in rows(db, query, [orders])
    ]
    db.execute("DELETE FROM lmd.orders WHERE name = ANY(%s)", [[row["name"] for row in late]])
    db.execute("ANALYZE")
    solve(db, PLAN, seed=seed, time_limit=f"{limit * MORNING_LIMITS} s")
    replays = check(db, PLAN, matrix=False).replays
    start = min(replayed.timing.start for replayed in replays.values())
    arrivals = [(start + rng.uniform(0, LATE_ORDERS_UNTIL), order) for order in late]
    return Day(db, start, arrivals, rng.choice(sorted(replays)), names, minutes, seed)


def _add_spare_vans(db: psycopg.Connection, count: int) -> None:
    """Hired by the day, so that the morning's plan leaves them at the depot if it can."""
    db.execute(
        """
        INSERT INTO lmd.routes
            (plan, name, start_depot_name, end_depot_name, capacity_1, fixed_cost)
        SELECT plan, 'Spare ' || n, start_depot_name, end_depot_name, capacity_1, 300
        FROM lmd.routes, generate_series(1, %s) AS n WHERE name = 'Van 1'
        """,
        [count],
    )


def _travel_times(db: psycopg.Connection) -> tuple[dict[str, int], np.ndarray]:
    """Between all stops, as the vans may have to drive legs that no plan has."""
    query = "SELECT name FROM lmd.orders UNION ALL SELECT name FROM lmd.depots"
    names = {name: index for index, (name,) in enumerate(db.execute(query))}
    minutes = np.zeros((len(names), len(names)), dtype=np.float32)
    with db.transaction():
        for origin, destinations, times, _ in departures_by_stop(PsycopgDatabase(db), PLAN):
            minutes[names[origin], [names[name] for name in destinations]] = times
    return names, minutes


def drive_unchanged(day: Day) -> Fleet:
    fleet = day.fleet()
    fleet.drive(day.start + LONGEST_DAY)
    return fleet


def drive_replanned(day: Day, limit: float) -> tuple[Fleet, Log]:
    db, fleet, log, now = day.db, day.fleet(), Log(), day.start
    while now < day.start + LONGEST_DAY and fleet.is_out:
        now += QUARTER
        add_many(db, "route_events", PLAN, fleet.drive(now) + fleet.positions(now))
        change(db, "plans", PLAN, as_of=timestamp(now))
        assert_loads_agree(fleet)
        add_many(db, "orders", PLAN, [o for at, o in day.late_orders if now - QUARTER < at <= now])
        if now >= day.start + PARCELS_ARE_BACK:
            _unload(db, fleet, day.broken_van)
        before, began = Snapshot(db, PLAN), time.monotonic()
        summary = solve(db, PLAN, seed=day.seed, time_limit=f"{limit} s")
        log.seconds.append(time.monotonic() - began)
        try:
            plan, verdict = check(db, PLAN, before, matrix=False, summary=summary).plan, "confirmed"
        except Fault as fault:
            plan, verdict = Plan(db, PLAN), f"FAULT: {fault}"
            log.faults.append(f"{timestamp(now):%H:%M} UTC: {fault}")
        fleet.follow_the_plan(now, plan)
        done, unserved = len(fleet.outcomes), summary["orders_unserved"]
        news = f"{done} done, {unserved} unserved, {log.seconds[-1]:.1f} s, {verdict}"
        print(f"{(now - day.start) / HOUR:5.2f} h: {news}", file=sys.stderr, flush=True)
    return fleet, log


def _unload(db: psycopg.Connection, fleet: Fleet, van: str) -> None:
    parcels, fleet.vans[van].aboard = list(fleet.vans[van].aboard), set()
    db.execute("UPDATE lmd.orders SET is_loaded = false WHERE name = ANY(%s)", [parcels])


def figures(day: Day, fleet: Fleet) -> list[str]:
    """In the order of HEADINGS. Lateness is past the window, at every door that was reached."""
    late_orders = {order["name"] for _, order in day.late_orders}
    served = {name for name, outcome in fleet.outcomes.items() if outcome.is_served}
    lateness = [o.arrived - fleet.plan.orders[name].closes for name, o in fleet.outcomes.items()]
    counts = [
        *(len(served), len(served - late_orders), len(served & late_orders)),
        *(len(fleet.outcomes) - len(served), len(day.names) - 1 - len(fleet.outcomes)),
        *(sum(late > 0 for late in lateness), sum(max(0, late) for late in lateness) / 60),
        sum(van.driven for van in fleet.vans.values()) / HOUR,
    ]
    return [f"{count:,.0f}" for count in counts]


def main(
    file: Annotated[Path, typer.Argument(exists=True, help="An OpenStreetMap file.")],
    orders: Annotated[int, typer.Option(min=20, help="In the morning's plan.")] = 2000,
    seconds: Annotated[float, typer.Option(help="The time limit of each new plan.")] = 3,
    seed: int = 1,
) -> None:
    """Drive a day with and without planning again, on a throwaway server, and print a table."""
    with throwaway_server() as dsn, psycopg.connect(dsn, autocommit=True) as db:
        day = prepare(db, load_city(db, file), orders, seed, seconds)
        unchanged = figures(day, drive_unchanged(day))
        fleet, log = drive_replanned(day, seconds)
    table = [["the morning's plan", *unchanged], ["planned again", *figures(day, fleet)]]
    print(markdown(HEADINGS, table))
    plans = len(log.seconds)
    print(f"\nThe checker confirmed {plans - len(log.faults)} of {plans} new plans.", end=" ")
    print(f"The slowest took {max(log.seconds):.1f} s.")
    if log.faults:
        sys.exit("\n".join(log.faults))


if __name__ == "__main__":
    typer.run(main)
