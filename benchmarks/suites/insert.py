"""lmd.insert_orders: 10 late orders into a solved plan of 2,000, and 4,900 into one of 100."""

from benchmarks.bench import Bench, Results
from benchmarks.calls import checker_verdict, timed_call, timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import CHECKER, SERVED, TIMES, lmd_table
from tests.checker import Snapshot

CONNECTIONS = "new connection", "used connection"
PLANS = [  # solved orders, late orders, rules, connections
    (2000, 10, Rules.WINDOWS, CONNECTIONS),
    (100, 4900, Rules.CAPACITY, CONNECTIONS[:1]),
    (100, 4900, Rules.WINDOWS, CONNECTIONS[:1]),
]


def run(bench: Bench) -> None:
    for orders, late_orders, rules, connections in PLANS:
        plan = f"{bench.city_name} {orders:,} + {late_orders:,}, {rules}"
        if bench.wants(plan):
            held_back = late_orders * len(connections)
            write_city_plan(bench.db, bench.city, plan, orders + held_back, rules=rules)
            _insert(bench, plan, late_orders, connections)


def _insert(bench: Bench, plan: str, late_orders: int, connections: tuple[str, ...]) -> None:
    held_back = late_orders * len(connections)
    _set_rule(bench, 3, "assignment_rule IS NULL", held_back)
    bench.settle()
    timed_solve(bench.db, plan, bench.limit(10), bench.seed)
    with bench.connect() as db:
        for connection in connections:
            _set_rule(bench, None, "assignment_rule = 3", late_orders)
            before = Snapshot(bench.db, plan)
            record = timed_call(db, "insert_orders", plan).figures()
            record["checker"] = checker_verdict(bench.db, plan, before, matrix=False)
            bench.results.save("insert", f"{plan}, {connection}", record)
    bench.clear()


def _set_rule(bench: Bench, rule: int | None, condition: str, count: int) -> None:
    chosen = f"SELECT id FROM lmd.orders WHERE {condition} ORDER BY id LIMIT %s"
    query = f"UPDATE lmd.orders SET assignment_rule = %s WHERE id IN ({chosen})"
    bench.db.execute(query, [rule, count])


def report(results: Results) -> str:
    return lmd_table(results.read("insert"), [*SERVED, *TIMES, CHECKER])
