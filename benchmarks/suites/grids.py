"""Locating and the matrix on square grids, which have no natural hierarchy but every tenth street.

Blocks are 111 m long and take 14 to 22 s, or 6 s on every tenth street. Each plan is solved on a
new connection, and memory is the backend's peak. CPU is that of both steps, on another new one.
"""

import random
from typing import NamedTuple

import psycopg
import shapely

from benchmarks.bench import Bench, Results
from benchmarks.calls import timed_solve
from benchmarks.city_rules import MORNING
from benchmarks.legs import timed_legs
from benchmarks.tables import MEMORY, lmd_table
from tests.builders import add, add_many

BLOCK_DEGREES = 0.001
ORDERS_A_VAN = 50


class Case(NamedTuple):
    name: str
    size: int  # junctions along a side of the grid
    spread: int  # and of the square that has the orders
    orders: int
    barriers: int = 0
    inset: int = 0  # blocks from the grid's corner to that square's
    is_usual: bool = True  # the others run only when they are named


CASES = [
    Case("town, 200 orders", 100, 100, 200),
    Case("town, 2,000 orders", 100, 100, 2000),
    Case("region, 200 orders in a corner", 700, 100, 200),
    Case("region, 200 orders in the middle", 700, 100, 200, inset=300),
    Case("region, 2,000 orders and 30 barriers", 700, 700, 2000, 30),
    Case("limit, 2,000 orders and 30 barriers", 1000, 1000, 2000, 30, is_usual=False),
]

EDGES = """
SELECT 2 * (y * {size} + x) + north + 1 AS id,
    y * {size} + x AS source, (y + north) * {size} + x + east AS target,
    seconds AS cost, seconds AS reverse_cost,
    ST_MakeLine(ST_Point(x * {block}, y * {block}, 4326),
        ST_Point((x + east) * {block}, (y + north) * {block}, 4326)) AS geom
FROM generate_series(0, {size} - 1) AS y, generate_series(0, {size} - 1) AS x,
    (VALUES (1, 0), (0, 1)) AS step (east, north),
    LATERAL (SELECT CASE WHEN mod(x * north + y * east, 10) = 0 THEN 6
        ELSE 14 + (hashint4(4096 * y + 2 * x + north) & 1023) / 128.0 END) AS block (seconds)
WHERE greatest(x + east, y + north) < {size}
"""


def run(bench: Bench) -> None:
    for case in CASES:
        if bench.wants(case.name) and (case.is_usual or bench.instances):
            edges = write_grid_plan(bench.db, case)
            bench.settle()
            with bench.connect() as db:
                record = timed_solve(db, case.name, 1, bench.seed).figures()
            with bench.connect() as db:
                record["cpu_s"] = timed_legs(db, case.name, all_pairs=False)["cpu_s"]
            both = record["locate"] + record["matrix"]
            bench.results.save("grids", case.name, record | {"edges": edges, "both": both})
            bench.clear()


def write_grid_plan(db: psycopg.Connection, case: Case) -> int:
    """Write the plan, and its network if that is missing. Returns the number of edges."""
    network, rng = f"grid {case.size}", random.Random(1)
    count = "SELECT edge_count FROM lmd.networks WHERE name = %s"
    if not db.execute(count, [network]).fetchall():
        edges = EDGES.format(size=case.size, block=BLOCK_DEGREES)
        db.execute("SELECT lmd.create_network(%s, %s)", [network, edges])
    side, low = (case.spread - 1) * BLOCK_DEGREES, case.inset * BLOCK_DEGREES

    def points(count: int) -> list[shapely.Point]:
        return [shapely.Point([low + rng.uniform(0, side) for _ in "xy"]) for _ in range(count)]

    start = {"earliest_route_start_date": MORNING.date(), "earliest_route_start_time": "08:00"}
    add(db, "plans", case.name, network=network, **start)
    van = {"start_depot_name": "Depot", "end_depot_name": "Depot", "max_order_count": ORDERS_A_VAN}
    districts = [point.buffer(side / 50).wkt for point in points(case.barriers // 3)]
    tables = {
        "depots": [{"name": "Depot", "geom": (low + side / 2,) * 2}],
        "routes": [{"name": f"Van {n}", **van} for n in range(case.orders // ORDERS_A_VAN + 1)],
        "orders": [{"name": str(n), "geom": p.wkt} for n, p in enumerate(points(case.orders))],
        "point_barriers": [{"geom": point.wkt} for point in points(case.barriers - len(districts))],
        "polygon_barriers": [
            {"geom": district, "barrier_type": 1, "scaled_time_factor": rng.choice([0.5, 2])}
            for district in districts
        ],
    }
    for table, rows in tables.items():
        if rows:
            add_many(db, table, case.name, rows)
    return db.execute(count, [network]).fetchall()[0][0]


def report(results: Results) -> str:
    times = [("locate, s", "locate"), ("matrix, s", "matrix"), ("together, s", "both")]
    times.append(("CPU, s", "cpu_s"))
    columns = [("edges", "edges", ",d"), *((*time, ".2f") for time in times), MEMORY]
    return lmd_table(results.read("grids"), columns)
