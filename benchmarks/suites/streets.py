"""2,000 addresses and 17 vans on streets, 30 s each. Peers are given lmd's matrix for free.

The cost is minutes of driving. With windows it is kilometres, since not every peer prices waiting.
"""

from benchmarks.bench import Bench, Results
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.comparison import compare_solvers, instance_table
from benchmarks.plan_instances import keep_orders, read_city_instance, read_matrix
from tests.builders import change

ORDERS = 2000


def run(bench: Bench) -> None:
    db, matrix = bench.db, None
    for rules in Rules.CAPACITY, Rules.WINDOWS:
        plan = f"{bench.city_name}, {rules}"
        if not bench.wants(plan):
            continue
        write_city_plan(db, bench.city, plan, ORDERS, rules=rules, compactness=0)
        if matrix is None:
            bench.settle()
            with bench.connect() as fresh:  # so that the matrix's memory is given back
                usable, matrix = read_matrix(fresh, plan)
        keep_orders(db, plan, usable)
        by_distance = rules == Rules.WINDOWS
        if by_distance:
            change(db, "routes", plan, cost_per_unit_time=0, cost_per_unit_distance=1)
        instance = read_city_instance(db, plan, matrix, by_distance=by_distance)
        compare_solvers(bench, "streets", instance, lambda name=plan: name, bench.limit(30))


def report(results: Results) -> str:
    return instance_table(results.read("streets"), lambda record: f"{record['cost']:,.1f}")
