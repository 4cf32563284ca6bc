"""1,000 addresses in areas of about 16, solved without and with `area_name`, 10 s each.

A return is a route coming back to an area that it had left. The cost is money: minutes of work.
"""

from itertools import groupby, product

from benchmarks.bench import LMD, Bench, Results
from benchmarks.calls import timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.day_rules import area_names
from benchmarks.tables import SERVED, lmd_table
from tests.builders import served

ORDERS, VANS = 1000, 10
WITHOUT, WITH = "without areas", "with areas"
PLANS = list(product([Rules.CAPACITY, Rules.WINDOWS], [WITHOUT, WITH]))


def run(bench: Bench) -> None:
    for rules, label in PLANS:
        plan = f"{bench.city_name}, {rules}, {label}"
        if not bench.wants(plan):
            continue
        areas = write_plan(bench, plan, rules, label)
        bench.settle()
        with bench.warm_connection() as db:
            record = timed_solve(db, plan, bench.limit(10), bench.seed).figures()
        routes = [[areas[name] for name in names] for names in served(bench.db, plan).values()]
        record["areas"] = len(set(areas.values()))
        record["returns"] = sum(len(list(groupby(route))) - len(set(route)) for route in routes)
        bench.results.save("areas", plan, record)
        bench.clear()


def write_plan(bench: Bench, plan: str, rules: Rules, label: str) -> dict[str, str]:
    """Returns each order's area, whether or not the plan is told of it."""
    write_city_plan(bench.db, bench.city, plan, ORDERS, VANS, rules)
    query = "SELECT name, ST_X(geom), ST_Y(geom) FROM lmd.orders WHERE plan = %s ORDER BY id"
    points = {name: (x, y) for name, x, y in bench.db.execute(query, [plan])}
    areas = dict(zip(points, area_names(list(points.values())), strict=True))
    if label == WITH:
        bench.db.execute(
            """
            UPDATE lmd.orders SET area_name = area
            FROM unnest(%s::text[], %s::text[]) AS areas (order_name, area)
            WHERE plan = %s AND name = order_name
            """,
            [list(areas), list(areas.values()), plan],
        )
    return areas


def report(results: Results) -> str:
    records = results.read("areas")
    for name, row in records.items():
        if plain := records.get(name.replace(WITH, WITHOUT)):
            row[LMD]["extra_cost"] = row[LMD]["total_cost"] / plain[LMD]["total_cost"] - 1
    columns = [
        ("areas", "areas", "d"),
        ("returns", "returns", "d"),
        ("cost", "total_cost", ",.0f"),
        ("extra cost", "extra_cost", "+.1%"),
    ]
    return lmd_table(records, [*SERVED, *columns])
