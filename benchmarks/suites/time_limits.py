"""The length of a call as a share of its limit, while another process keeps one core busy.

Each is the longest of three calls on a used connection, which begin from present routes.
"""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.bench import LMD, Bench, Results
from benchmarks.calls import timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.instance_files import find_instances, read_instance
from benchmarks.instance_plans import write_instance
from benchmarks.tables import markdown

LIMITS_S = 1, 2, 5
CALLS = 3
CITY_PLANS = [(200, Rules.DAY), (1000, Rules.WINDOWS), (1000, Rules.DAY), (2000, Rules.WINDOWS)]


def run(bench: Bench) -> None:
    for plan in _plans(bench):
        bench.settle()
        with (
            bench.warm_connection() as db,
            subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other,
        ):
            try:
                record = {"first answer": timed_solve(db, plan, 0.001).seconds}
                for limit in LIMITS_S:
                    calls = [timed_solve(db, plan, limit, seed) for seed in range(CALLS)]
                    record[f"{limit} s"] = max(call.seconds for call in calls) / limit
            finally:
                other.kill()
        bench.results.save("time_limits", plan, record)
        bench.clear()


def _plans(bench: Bench) -> Iterator[str]:
    for orders, rules in CITY_PLANS:
        if bench.wants(plan := f"{bench.city_name} {orders:,}, {rules}"):
            yield write_city_plan(bench.db, bench.city, plan, orders, rules=rules)
    for path in find_instances(bench.data / "benchmarks", "long_routes")["tsp"]:
        if bench.wants(path.stem):
            yield write_instance(bench.db, read_instance(path))


def report(results: Results) -> str:
    limits = [f"{limit} s" for limit in LIMITS_S]
    rows = [
        [plan, f"{row[LMD]['first answer']:.2f}", *(f"{row[LMD][limit]:.0%}" for limit in limits)]
        for plan, row in results.read("time_limits").items()
    ]
    return markdown(["plan", "first answer, s", *limits], rows)
