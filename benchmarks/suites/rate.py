"""Iterations a second, on both cores, as rules are added to a plan of 1,000 orders and 10 vans."""

from benchmarks.bench import Bench, Results
from benchmarks.calls import timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import SERVED, lmd_table

PLANS = {
    "capacity only": (Rules.CAPACITY, {"compactness": 0, "max_route_total_time": None}),
    "with shifts and compactness": (Rules.CAPACITY, {}),
    "with windows too": (Rules.WINDOWS, {}),
    "all rules": (Rules.ALL, {}),
}


def run(bench: Bench) -> None:
    for label, (rules, settings) in PLANS.items():
        plan = f"{bench.city_name}, {label}"
        if not bench.wants(plan):
            continue
        write_city_plan(bench.db, bench.city, plan, 1000, 10, rules, **settings)
        bench.settle()
        with bench.warm_connection() as db:
            record = timed_solve(db, plan, bench.limit(8), bench.seed).figures()
        record["rate"] = record["iterations"] / record["search"]
        bench.results.save("rate", plan, record)
        bench.clear()


def report(results: Results) -> str:
    return lmd_table(results.read("rate"), [*SERVED, ("iterations a second", "rate", ",.0f")])
