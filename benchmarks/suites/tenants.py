"""Each kind of statement under lmd.secure_by_plan, as a multiple of its time without.

"Private" is the manual's recipe, and "no index" leaves out its index. "Visible" adds a policy that
shows every plan to every tenant.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import median

import psycopg
from psycopg.conninfo import make_conninfo

from benchmarks.bench import Bench, Results
from benchmarks.tables import markdown
from lmd_pg.admin.install import install
from tests.builders import solve
from tests.operations.support import TENANTS, scattered_plan

PLANS, TENANT_COUNT, ORDERS = 1000, 20, 200
BULK_SIZES = 5000, 50_000
REPEATS, BULK_REPEATS = 31, 3

BASELINE = "none"
_PRIVATE = TENANTS + "CREATE INDEX ON lmd.plans (tenant);"
SETUPS = {
    BASELINE: "ALTER TABLE lmd.plans ADD COLUMN tenant name NOT NULL DEFAULT current_user",
    "private": _PRIVATE,
    "no index": TENANTS,
    "visible": _PRIVATE + "CREATE POLICY sees ON lmd.plans FOR SELECT USING (true)",
}
STATEMENTS = {
    "insert an order": "INSERT INTO lmd.orders (plan, name, delivery_quantity_1)"
    " VALUES ('p', 'new', 1)",
    "update an order": "UPDATE lmd.orders SET delivery_quantity_1 = 2"
    " WHERE plan = 'p' AND name = '1'",
    "rename an order": "UPDATE lmd.orders SET name = 'new' WHERE plan = 'p' AND name = '1'",
    "move an order": "UPDATE lmd.orders SET route_name = 'van 1', sequence = 99"
    " WHERE plan = 'p' AND name = '1'",
    "delete an order": "DELETE FROM lmd.orders WHERE plan = 'p' AND name = '1'",
    "insert a route": "INSERT INTO lmd.routes (plan, name, start_depot_name, end_depot_name)"
    " VALUES ('p', 'new', 'D', 'D')",
    "rename a route": "UPDATE lmd.routes SET name = 'new' WHERE plan = 'p' AND name = 'van 1'",
    "delete a route": "DELETE FROM lmd.routes WHERE plan = 'p' AND name = 'van 1'",
    "insert a leg": "INSERT INTO lmd.travel_costs VALUES ('p', 'D', '1', 1, 1)",
    "update a setting": "UPDATE lmd.plans SET balance = 1 WHERE name = 'p'",
    "delete a plan": "DELETE FROM lmd.plans WHERE name = 'p'",
    "select an order": "SELECT * FROM lmd.orders WHERE plan = 'p' AND name = '1'",
    "select stops": "SELECT * FROM lmd.stops WHERE plan = 'p'",
    "select plan_status": "SELECT * FROM lmd.plan_status WHERE plan = 'p'",
    "select plan_figures": "SELECT * FROM lmd.plan_figures WHERE plan = 'p'",
    "request_solve": "SELECT lmd.request_solve('p')",
    "copy_plan": "SELECT lmd.copy_plan('p', 'new')",
    "validate": "SELECT * FROM lmd.validate('p')",
    "evaluate": "SELECT lmd.evaluate('p')",
    "solve": "SELECT lmd.solve('p', max_iterations => 10, threads => 1)",
}
# In this order, in one transaction.
BULK_STATEMENTS = {
    "insert": "INSERT INTO lmd.orders (plan, name, delivery_quantity_1)"
    " SELECT 'bulk', i, 1 FROM generate_series(1, {}) AS i",
    "count": "SELECT count(*) FROM lmd.orders WHERE plan = 'bulk'",
    "update one of": "UPDATE lmd.orders SET service_time = 2"
    " WHERE plan = 'bulk' AND upper(name) = '1'",
    "update": "UPDATE lmd.orders SET service_time = 1 WHERE plan = 'bulk'",
    "delete": "DELETE FROM lmd.orders WHERE plan = 'bulk'",
}


def run(bench: Bench) -> None:
    groups = [({name: statement}, REPEATS) for name, statement in STATEMENTS.items()]
    for size in BULK_SIZES:
        bulk = {f"{verb} {size:,} orders": s.format(size) for verb, s in BULK_STATEMENTS.items()}
        groups.append((bulk, BULK_REPEATS))
    groups = [(group, repeats) for group, repeats in groups if bench.wants(*group)]
    if not groups:
        return
    with ExitStack() as stack:
        databases = {setup: stack.enter_context(_database(bench, setup)) for setup in SETUPS}
        for group, repeats in groups:
            # In turns, so that a slow spell of the machine falls on all alike.
            rounds = [
                {setup: _milliseconds(db, group) for setup, db in databases.items()}
                for _ in range(repeats)
            ]
            for name in group:
                record = {setup: median(each[setup][name] for each in rounds) for setup in SETUPS}
                bench.results.save("tenants", name, record)


@contextmanager
def _database(bench: Bench, setup: str) -> Iterator[psycopg.Connection]:
    """A planner's connection to a new database, with a solved plan among those of many tenants."""
    name = f"tenants_{setup.replace(' ', '_')}"
    bench.db.execute(f"CREATE DATABASE {name} TEMPLATE template0")
    dsn = make_conninfo(bench.dsn, dbname=name)
    install(dsn)
    with psycopg.connect(dsn, autocommit=True, prepare_threshold=None) as db:
        db.execute(SETUPS[setup])
        db.execute(
            "INSERT INTO lmd.plans (name, travel_source, tenant)"
            " SELECT i, 'table', coalesce('tenant ' || nullif(i %% %s, 0), 'lmd_planner')"
            " FROM generate_series(1, %s) AS i",
            [TENANT_COUNT, PLANS],
        )
        db.execute("SET ROLE lmd_planner")
        scattered_plan(db, "p", ORDERS, auto_solve=True)
        scattered_plan(db, "bulk", 0)
        solve(db, "p", max_iterations=10)
        db.execute("RESET ROLE")
        db.execute("VACUUM ANALYZE")
        db.execute("SET ROLE lmd_planner")
        yield db
    bench.db.execute(f"DROP DATABASE {name}")


def _milliseconds(db: psycopg.Connection, statements: dict[str, str]) -> dict[str, float]:
    times = {}
    with db.transaction(force_rollback=True):
        for name, statement in statements.items():
            started = time.perf_counter()
            db.execute(statement)
            times[name] = 1000 * (time.perf_counter() - started)
    db.execute("RESET ROLE")
    db.execute("VACUUM lmd.orders")  # or each round would read the dead rows of the last
    db.execute("SET ROLE lmd_planner")
    return times


def report(results: Results) -> str:
    secured = [setup for setup in SETUPS if setup != BASELINE]
    rows = []
    for name, by_solver in results.read("tenants").items():
        [times] = by_solver.values()
        ratios = [f"{times[setup] / times[BASELINE]:.2f}" for setup in secured]
        rows.append([name, f"{times[BASELINE]:,.2f}", *ratios])
    return markdown(["statement", "without, ms", *secured], rows)
