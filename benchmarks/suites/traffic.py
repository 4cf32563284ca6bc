"""1,000 addresses with hard windows, planned without traffic and with three periods of it.

The second row drives the first one's routes in the traffic, each from its planned start.
A search has 300,000 iterations on one thread, and its rate is by processor time.
"""

import time

from benchmarks.bench import Bench, Results
from benchmarks.calls import checker_verdict, timed_call
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import CHECKER, SERVED, lmd_table
from lmd_pg import pipeline
from lmd_pg.adapters.psycopg import PsycopgDatabase
from tests.builders import add_traffic
from tests.checker import Fault, Snapshot, check_evaluation

ORDERS, VANS, ITERATIONS = 1000, 10, 300_000
COST = "cost", "total_cost", ",.0f"
PERIODS = ("07:00", "09:30", 1.6), ("12:00", "13:30", 1.2), ("15:00", "18:30", 1.5)
LATE = """
SELECT count(*) FILTER (WHERE violation_time > 0), max(violation_time)
FROM lmd.order_results WHERE plan = %s
"""


def run(bench: Bench) -> None:
    plan, db = f"{bench.city_name} {ORDERS}", bench.db
    if not bench.wants(plan):
        return
    write_city_plan(db, bench.city, plan, ORDERS, VANS, Rules.WINDOWS)
    _save(bench, plan, "free-flowing", _solved(bench, plan))

    add_traffic(db, plan, *PERIODS)
    before, call = Snapshot(db, plan), timed_call(db, "evaluate", plan)
    record = call.figures() | {"checker": "confirmed"}
    try:
        check_evaluation(db, plan, before, call.summary)
    except Fault as fault:
        record["checker"] = f"FAULT: {fault}"
    _save(bench, plan, "those routes in traffic", record)

    write_city_plan(db, bench.city, plan, ORDERS, VANS, Rules.WINDOWS)
    add_traffic(db, plan, *PERIODS)
    _save(bench, plan, "planned for traffic", _solved(bench, plan))
    bench.clear()


def _solved(bench: Bench, plan: str) -> dict:
    """The rate leaves out the other phases, which a solve of one iteration measures."""
    before = Snapshot(bench.db, plan)
    seconds = []
    for iterations in (1, 1, ITERATIONS):  # the first loads the kernels
        with bench.db.transaction(force_rollback=iterations == 1):
            started = time.process_time()
            summary = pipeline.solve(
                PsycopgDatabase(bench.db),
                plan,
                max_iterations=iterations,
                seed=bench.seed,
                threads=1,
            )
            seconds.append(time.process_time() - started)
    record = {key: summary[key] for _, key, _ in (*SERVED, COST)}
    record["rate"] = ITERATIONS / (seconds[2] - seconds[1])
    return record | {"checker": checker_verdict(bench.db, plan, before)}


def _save(bench: Bench, plan: str, label: str, record: dict) -> None:
    [(record["late"], record["latest"])] = bench.db.execute(LATE, [plan])
    bench.results.save("traffic", f"{plan}, {label}", record)


def report(results: Results) -> str:
    late = [("late", "late", ",d"), ("by at most, min", "latest", ".0f")]
    speed = [COST, ("iterations a second", "rate", ",.0f")]
    return lmd_table(results.read("traffic"), [*SERVED, *late, *speed, CHECKER])
