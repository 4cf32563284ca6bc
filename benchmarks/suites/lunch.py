"""1,000 addresses with two hard windows each and a lunch break, 10 s, beside VROOM on lmd's matrix.

The cost is kilometres, since VROOM does not price waiting. Addresses that no van can reach are
left out, and an answer that serves more of the rest is the better.
"""

from dataclasses import replace

from benchmarks.bench import Bench, Record, Results
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.comparison import compare_solvers, instance_table
from benchmarks.instances import Instance
from benchmarks.plan_instances import keep_orders, read_city_instance, read_matrix
from tests.builders import change

ORDERS = 1000


def run(bench: Bench) -> None:
    plan = f"{bench.city_name} {ORDERS}, lunch"
    if bench.wants(plan):
        compare_solvers(bench, "lunch", write_plan(bench, plan), lambda: plan, bench.limit(10))


def write_plan(bench: Bench, plan: str) -> Instance:
    """Returns the same problem as an instance."""
    db = bench.db
    write_city_plan(db, bench.city, plan, ORDERS, rules=Rules.LUNCH, compactness=0)
    change(db, "routes", plan, cost_per_unit_time=0, cost_per_unit_distance=1)
    bench.settle()
    usable, matrix = read_matrix(db, plan)
    keep_orders(db, plan, usable)
    return replace(read_city_instance(db, plan, matrix, by_distance=True), may_leave_orders=True)


def report(results: Results) -> str:
    def show(record: Record) -> str:
        served = record["orders"] - record["left"]
        return f"{served:,} of {record['orders']:,} served, {record['cost']:,.1f} km"

    return instance_table(results.read("lunch"), show)
