"""lmd.insert_orders: 10 late orders into a solved plan of 2,000, on a new and a used connection."""

from benchmarks.bench import Bench, Results
from benchmarks.calls import checker_verdict, timed_call, timed_solve
from benchmarks.city_plans import Rules, write_city_plan
from benchmarks.tables import CHECKER, SERVED, TIMES, lmd_table
from tests.checker import Snapshot

ORDERS, LATE_ORDERS = 2000, 10
CONNECTIONS = "new connection", "used connection"


def run(bench: Bench) -> None:
    plan = f"{bench.city_name} {ORDERS}, windows"
    if not bench.wants(plan):
        return
    held_back = LATE_ORDERS * len(CONNECTIONS)
    write_city_plan(bench.db, bench.city, plan, ORDERS + held_back, rules=Rules.WINDOWS)
    _set_rule(bench, 3, "assignment_rule IS NULL", held_back)
    bench.settle()
    timed_solve(bench.db, plan, bench.limit(10), bench.seed)
    with bench.connect() as db:
        for connection in CONNECTIONS:
            _set_rule(bench, None, "assignment_rule = 3", LATE_ORDERS)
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
