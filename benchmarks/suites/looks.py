"""What compactness and balance do to plans without windows, 15 s each.

Overlap is the share of orders inside another route's convex hull. Spread is how much longer the
longest route lasts than the shortest. A block is split when more than one van serves it.
"""

from collections import defaultdict

import numpy as np
import psycopg
import shapely

from benchmarks.bench import LMD, Bench, Record, Results
from benchmarks.calls import timed_solve
from benchmarks.city_plans import write_city_plan
from benchmarks.pictures import plot_routes
from benchmarks.tables import SERVED, lmd_table

SIZES = [(1000, 10), (2000, 17)]  # orders, vans
PLAIN = "compactness 0"
SETTINGS = {
    PLAIN: {"compactness": 0},
    "default": {},
    "compactness 1": {"compactness": 1},
    "balance 1": {"balance": 1},
}


def run(bench: Bench) -> None:
    for orders, vans in SIZES:
        for label, settings in SETTINGS.items():
            plan = f"{bench.city_name} {orders}, {label}"
            if not bench.wants(plan):
                continue
            write_city_plan(bench.db, bench.city, plan, orders, vans, **settings)
            bench.settle()
            with bench.warm_connection() as db:
                record = timed_solve(db, plan, bench.limit(15), bench.seed).figures()
            bench.results.save("looks", plan, record | measure(bench.db, plan))
            bench.clear()


def measure(db: psycopg.Connection, plan: str) -> Record:
    routes = db.execute(
        """
        SELECT total_time, total_travel_time, ST_AsText(ST_Force2D(r.geom), 5), (
            SELECT array_agg(ARRAY[ST_X(o.geom), ST_Y(o.geom)]) FROM lmd.orders AS o
            WHERE o.plan = r.plan AND o.route_name = r.name
        )
        FROM lmd.route_results AS r WHERE plan = %s AND order_count > 0 ORDER BY name
        """,
        [plan],
    ).fetchall()
    durations, driving, lines, points = zip(*routes, strict=True)
    [(split,)] = db.execute(
        """
        SELECT avg((vans > 1)::int)::float FROM (
            SELECT count(DISTINCT route_name) AS vans FROM lmd.order_results
            WHERE plan = %s AND route_name IS NOT NULL GROUP BY source_oid HAVING count(*) > 1
        ) AS blocks
        """,
        [plan],
    )
    return {
        "overlap": overlap(points),
        "spread": max(durations) / min(durations) - 1,
        "split_blocks": split,
        "driving": sum(driving),
        "routes": list(zip(lines, points, strict=True)),
    }


def overlap(routes: tuple[list[list[float]], ...]) -> float:
    owners = np.repeat(range(len(routes)), [len(points) for points in routes])
    x, y = np.concatenate(routes).T
    is_inside = np.zeros(len(owners), bool)
    for index, points in enumerate(routes):
        hull = shapely.MultiPoint(points).convex_hull
        is_inside |= shapely.contains_xy(hull, x, y) & (owners != index)
    return float(is_inside.mean())


def report(results: Results) -> str:
    records = results.read("looks")
    panels: dict[str, dict] = defaultdict(dict)
    for name, row in records.items():
        size, label = name.split(", ")
        record = row[LMD]
        if plain := records.get(f"{size}, {PLAIN}"):
            record["extra_cost"] = record["total_cost"] / plain[LMD]["total_cost"] - 1
            record["extra_driving"] = record["driving"] / plain[LMD]["driving"] - 1
        title = f"{label}: overlap {record['overlap']:.0%}, spread {record['spread']:.0%}"
        panels[size][title] = record["routes"]
    columns = [
        ("cost", "total_cost", ",.0f"),
        ("extra cost", "extra_cost", "+.1%"),
        ("extra driving", "extra_driving", "+.1%"),
        ("overlap", "overlap", ".1%"),
        ("spread", "spread", ".1%"),
        ("split blocks", "split_blocks", ".1%"),
    ]
    parts = [lmd_table(records, [*SERVED, *columns])]
    for size, plans in panels.items():
        picture = f"looks-{size.replace(' ', '-')}.png"
        plot_routes(plans, results.folder / picture)
        parts.append(f"![Routes of {size}]({picture})")
    return "\n\n".join(parts)
