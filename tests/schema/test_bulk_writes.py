"""Bulk writes stay linear. Work is counted in rows read, which no busy machine distorts."""

import psycopg
import pytest

from tests.builders import add, line_plan
from tests.operations.support import TENANTS

ROWS = 600
READ = """
SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
WHERE relnamespace::regnamespace::text IN ('lmd', 'lmd_internal', 'lmd_queue')
"""
ORDERS = "INSERT INTO lmd.orders (plan, name, delivery_quantity_1) "
ROUTES = "INSERT INTO lmd.routes (plan, name, start_depot_name, end_depot_name) "
WINDOWS = "INSERT INTO lmd.order_windows (plan, order_name, time_window_start, time_window_end) "
PAIRS = "INSERT INTO lmd.order_pairs (plan, first_order_name, second_order_name) "
NTH_DAY = "date '2025-06-02' + i"
SERIES = f"generate_series(1, {ROWS}) AS i"


def one_by_one(statement):
    return f"DO $$ BEGIN FOR i IN 1..{ROWS} LOOP {statement}; END LOOP; END $$"


WRITES = [
    ORDERS + f"SELECT 'p', i, 1 FROM {SERIES}",
    ROUTES + f"SELECT 'p', i, 'D', 'D' FROM {SERIES}",
    one_by_one(ORDERS + "VALUES ('p', -i, 1)"),
    one_by_one(ROUTES + "VALUES ('p', -i, 'D', 'D')"),
    "UPDATE lmd.orders SET route_name = name, sequence = 1",
    one_by_one("UPDATE lmd.orders SET service_time = 1 WHERE plan = 'p' AND name = i::text"),
    "INSERT INTO lmd.order_specialties (plan, order_name, specialty_name)"
    " SELECT plan, name, 'cold' FROM lmd.orders",
    WINDOWS + "SELECT plan, name, '2025-06-02 09:00', '2025-06-02 10:00' FROM lmd.orders",
    one_by_one(WINDOWS + f"VALUES ('p', '1', {NTH_DAY}, {NTH_DAY})"),
    "UPDATE lmd.orders SET time_window_end = '2025-06-02 08:00'",
    "UPDATE lmd.orders SET delivery_quantity_1 = 0, pickup_quantity_1 = 1 WHERE name LIKE '-%'",
    PAIRS + f"SELECT 'p', -i, i FROM {SERIES} WHERE i % 2 = 0",
    one_by_one(PAIRS + "SELECT 'p', -i, i WHERE i % 2 = 1"),
    "UPDATE lmd.orders SET delivery_quantity_2 = delivery_quantity_1,"
    " pickup_quantity_2 = pickup_quantity_1",
    "INSERT INTO lmd.breaks (plan, route_name, max_cumul_work_time)"
    " SELECT plan, name, 1 FROM lmd.routes",
    "INSERT INTO lmd.route_renewals (plan, route_name, depot_name)"
    " SELECT plan, name, 'D' FROM lmd.routes",
    "UPDATE lmd.orders SET name = 'order ' || name",
    "UPDATE lmd.routes SET name = 'route ' || name",
    "SELECT lmd.copy_plan('p', 'copy')",
    "UPDATE lmd.plans SET name = 'renamed' WHERE name = 'copy'",
    "DELETE FROM lmd.routes WHERE plan = 'p'",
    "DELETE FROM lmd.orders WHERE plan = 'p'",
    "DELETE FROM lmd.plans",
]


@pytest.mark.parametrize("as_tenant", [False, True])
@pytest.mark.parametrize("analyzed_before", [False, True])
def test_a_write_reads_a_few_rows_for_each_that_it_writes(db, analyzed_before, as_tenant):
    if as_tenant:
        db.execute(TENANTS + "SET ROLE lmd_planner")
    line_plan(db, orders=[], routes=[], auto_solve=True)
    if analyzed_before:
        line_plan(db, "small")
        with psycopg.connect(db.info.dsn) as owner:
            owner.execute("ANALYZE lmd.orders, lmd.routes, lmd.plans")
        db.execute("DELETE FROM lmd.plans WHERE name = 'small'")
    for write in WRITES:
        with db.transaction():
            [before] = db.execute(READ).fetchone()
            db.execute(write)
            db.execute("SET CONSTRAINTS ALL IMMEDIATE")
            [after] = db.execute(READ).fetchone()
        assert 0 < after - before < 150 * ROWS, write  # the plan comes to ten times ROWS


def test_a_tenant_queues_and_lists_many_plans_reading_a_few_rows_for_each(db):
    db.execute(TENANTS + "SET ROLE lmd_planner")
    db.execute(f"INSERT INTO lmd.plans (name, travel_source) SELECT i, 'table' FROM {SERIES}")
    for query in ("SELECT lmd.request_solve(name) FROM lmd.plans", "TABLE lmd.plan_status"):
        with db.transaction():
            [before] = db.execute(READ).fetchone()
            db.execute(query)
            [after] = db.execute(READ).fetchone()
        assert 0 < after - before < 60 * ROWS, query


def test_a_write_to_many_plans_takes_few_locks(db):
    add(db, "plans", "p", travel_source="table")
    db.execute(f"INSERT INTO lmd.plans (name, travel_source) SELECT i, 'table' FROM {SERIES}")
    with db.transaction():
        db.execute(ORDERS + "SELECT name, 'A', 1 FROM lmd.plans")
        assert db.execute("SELECT count(*) FROM pg_locks").fetchone()[0] < 150
