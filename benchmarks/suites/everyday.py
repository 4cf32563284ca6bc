"""Plans of 30 and 1,000 orders with no time limit given, judged by the independent checker.

Each is solved on a new connection; the small one is then solved afresh on that connection.
"""

from benchmarks.bench import Bench, Results
from benchmarks.calls import checker_verdict, timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import CHECKER, MEMORY, SERVED, TIMES, lmd_table
from tests.checker import Snapshot

# Orders, vans, rules, and the calls made on one connection.
PLANS = [
    (30, 2, Rules.WINDOWS, [", first call", ", second call"]),
    (1000, 10, Rules.CAPACITY, [""]),
    (1000, 10, Rules.ALL, [""]),
]


def run(bench: Bench) -> None:
    for orders, vans, rules, calls in PLANS:
        plan = f"{bench.city_name} {orders}, {'all rules' if rules == Rules.ALL else rules}"
        if not bench.wants(plan):
            continue
        with bench.connect() as db:
            for label in calls:
                write_city_plan(bench.db, bench.city, plan, orders, vans, rules)
                before = Snapshot(bench.db, plan)
                bench.settle()
                record = timed_solve(db, plan, bench.limit(None), bench.seed).figures()
                record["checker"] = checker_verdict(bench.db, plan, before)
                bench.results.save("everyday", plan + label, record)
        bench.clear()


def report(results: Results) -> str:
    return lmd_table(results.read("everyday"), [*SERVED, *TIMES, MEMORY, CHECKER])
