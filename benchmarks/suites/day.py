"""2,000 addresses with every rule on, 30 s, on a new connection: the backend's memory and speed.

The checker takes the legs as reported. The second table counts what the answer made use of.
"""

from benchmarks.bench import Bench, Results
from benchmarks.calls import checker_verdict, timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import CHECKER, MEMORY, SERVED, lmd_table
from tests.checker import Snapshot

ORDERS = 2000
COUNTED = {
    "reloads": "lmd.stops WHERE stop_type = 'reload'",
    "breaks": "lmd.break_results WHERE true",
    "pickups": "lmd.orders WHERE route_name IS NOT NULL AND pickup_quantity_1 > 0",
    "pairs": """lmd.order_pairs JOIN lmd.orders USING (plan)
        WHERE name = first_order_name AND route_name IS NOT NULL""",
    "optional served": "lmd.orders WHERE is_optional AND route_name IS NOT NULL",
    "optional left": "lmd.orders WHERE is_optional AND route_name IS NULL",
}


def run(bench: Bench) -> None:
    plan = f"{bench.city_name} {ORDERS}, whole day"
    if not bench.wants(plan):
        return
    write_plan(bench, plan)
    before = Snapshot(bench.db, plan)
    bench.settle()
    with bench.connect() as db:
        record = timed_solve(db, plan, bench.limit(30), bench.seed).figures()
    record["rate"] = record["iterations"] / record["search"]
    for name, source in COUNTED.items():
        [(record[name],)] = bench.db.execute(f"SELECT count(*) FROM {source} AND plan = %s", [plan])
    record["checker"] = checker_verdict(bench.db, plan, before, matrix=False)
    bench.results.save("day", plan, record)
    bench.clear()


def write_plan(bench: Bench, plan: str) -> None:
    write_city_plan(bench.db, bench.city, plan, ORDERS, rules=Rules.DAY)


def report(results: Results) -> str:
    records = results.read("day")
    speed = [("whole call, s", "seconds", ".2f"), ("iterations a second", "rate", ",.0f")]
    figures = lmd_table(records, [*SERVED, ("cost", "total_cost", ",.0f"), *speed, MEMORY, CHECKER])
    return f"{figures}\n\n{lmd_table(records, [(name, name, ',d') for name in COUNTED])}"
