"""Who may do what to whose plan: each kind of policy against every table in the catalogue."""

from contextlib import contextmanager

import pytest
from psycopg import errors

from tests.builders import add, add_day_rules, add_events, add_many, add_traffic, solve
from tests.operations.support import TENANTS, value
from tests.travel.maps import at, box, create_network, create_plan, line, ring

NOTHING, SEE = set(), {"see"}
CHANGE = {"see", "lock", "insert", "update", "delete", "move in", "move out"}
SELECT = "CREATE POLICY sees ON lmd.plans FOR SELECT USING (true);"
UPDATE = "CREATE POLICY edits ON lmd.plans FOR UPDATE USING (true);"

# Policies beside the manual's, and what they let Ann do to the rows of Bob's plan.
POLICIES = {
    "": NOTHING,
    UPDATE: NOTHING,
    SELECT: SEE,
    SELECT + "CREATE POLICY p ON lmd.plans FOR INSERT WITH CHECK (true)": SEE,
    SELECT + "CREATE POLICY p ON lmd.plans FOR DELETE USING (true)": SEE,
    SELECT + "CREATE POLICY p ON lmd.plans FOR UPDATE TO bob USING (true)": SEE,
    SELECT + UPDATE + "CREATE POLICY p ON lmd.plans AS RESTRICTIVE FOR UPDATE"
    " USING (tenant = current_user)": SEE,
    "CREATE POLICY p ON lmd.plans USING (true) WITH CHECK (tenant = current_user)": SEE,
    SELECT + UPDATE: CHANGE,
    SELECT + "CREATE POLICY p ON lmd.plans FOR UPDATE TO lmd_planner"
    " USING (EXISTS (SELECT FROM pg_roles WHERE rolname = tenant))": CHANGE,
    "CREATE POLICY p ON lmd.plans TO ann USING (true)": CHANGE,
}
# Any other table must have one of the columns that name a plan.
OF_NO_PLAN = {
    *("lmd.plans", "lmd.networks", "lmd.network_edges", "lmd.network_restrictions"),
    *("lmd.addresses", "lmd_internal.place_names", "lmd_internal.place_words"),
    *("lmd.status_codes", "lmd.violated_constraint_codes", "lmd.maneuver_codes"),
    *("lmd_internal.alembic_version", "lmd_queue.procrastinate_workers"),
    *("lmd_queue.procrastinate_events", "lmd_queue.procrastinate_periodic_defers"),
}
RELATIONS = """
SELECT c.oid::regclass::text, (
    SELECT attname FROM pg_attribute
    WHERE attrelid = c.oid AND attname IN ('plan', 'plan_id', 'lock')
)
FROM pg_class AS c
WHERE relnamespace::regnamespace::text IN ('lmd', 'lmd_internal', 'lmd_queue') AND relkind = %s
"""
PRIVILEGES = {"see": "SELECT", "insert": "INSERT", "delete": "DELETE"}  # the rest need UPDATE
BOBS_ID = 2
KEYS = {"plan": ("'anns'", "'bobs'"), "plan_id": ("1", BOBS_ID), "lock": ("'1'", f"'{BOBS_ID}'")}

# What each public function that takes a plan needs, and the private ones that write.
CALLS = {
    "lmd.validate('bobs')": SEE,
    "lmd.travel_matrix('bobs')": SEE,
    "lmd.barrier_locations('bobs')": SEE,
    "lmd.solve('bobs', max_iterations => 1)": CHANGE,
    "lmd.evaluate('bobs')": CHANGE,
    "lmd.insert_orders('bobs')": CHANGE,
    "lmd.move_order('bobs', 'A', 'van')": CHANGE,
    "lmd.release_route('bobs', 'van')": CHANGE,
    "lmd.close_street('bobs', 'Ring Road')": CHANGE,
    "lmd.geocode_plan('bobs')": CHANGE,
    "lmd.compare_plans('bobs', 'anns')": SEE,
    "lmd.compare_plans('anns', 'bobs')": SEE,
    "lmd.request_solve('bobs')": CHANGE,
    "lmd.copy_plan('bobs', 'copy')": CHANGE,  # since the copy is Bob's too
}
PRIVATE_CALLS = [
    "lmd_internal.note_change('{bobs}')",
    "lmd_internal.end_write(ARRAY(SELECT generate_series(1, 999)))",
    "lmd_internal.check_at_commit('bobs', 'pairs', '{A}')",
    "lmd_internal.clear_results('bobs', '{}', '{}', '{}')",
    """lmd_internal.rename_travel_costs('bobs', '{"A": "a"}')""",
    "lmd_internal.pin_orders(ARRAY(SELECT id FROM lmd.orders WHERE route_name IS NOT NULL))",
    f"lmd_internal.enqueue({BOBS_ID}, false)",
    f"lmd_internal.defer_solve({BOBS_ID}, false)",
    f"lmd_internal.absorb_requests({BOBS_ID})",
    "lmd_internal.start_job({running})",
    "lmd_internal.put_back_job({running}, '0 s')",
    "lmd_internal.recover_jobs(ARRAY[{running}])",
    "lmd_queue.procrastinate_finish_job_v1({running}, 'failed', true)",
    "lmd_queue.procrastinate_cancel_job_v1({running}, true, true)",
    "lmd_queue.procrastinate_retry_job_v2({running}, now(), NULL, NULL, NULL)",
]


def fill_plan(db, plan):
    """A row in every table. Add to it when a table is added."""
    create_plan(db, {"A": at(500, 5)}, {"D": at(5, 500)}, plan, return_directions=True)
    add(db, "zones", plan, name="all", geom=box(-9, -9, 1009, 1009))
    add(db, "order_specialties", plan, order_name="A", specialty_name="cold")
    add(db, "route_specialties", plan, route_name="van", specialty_name="cold")
    add(db, "point_barriers", plan, **at(50, 0), barrier_type=2)
    add(db, "line_barriers", plan, geom=line((300, 0), (400, 0)), barrier_type=1)
    add(db, "polygon_barriers", plan, geom=box(100, -9, 200, 9), barrier_type=1)
    add(db, "travel_costs", plan, origin="D", destination="A", travel_time=1, distance=1)
    solve(db, plan, max_iterations=1)
    add(db, "break_results", plan, route_name="van", name="Lunch", precedence=1)
    add_many(db, "orders", plan, [{"name": name, **at(600, 5)} for name in "BC"])
    add_day_rules(db, plan)
    add_traffic(db, plan, ("08:00", "09:00", 2))
    add_events(db, plan, ("departed", "08:00"))
    db.execute("SELECT lmd.request_solve(%s)", [plan])
    db.execute("SELECT lmd_queue.procrastinate_fetch_job_v2(NULL, NULL)")
    db.execute("SELECT lmd_internal.defer_solve(lmd_internal.plan_id(%s), false)", [plan])


@pytest.fixture
def tables(db, new_role):
    """Each table with its column that names the plan. All is in one open transaction."""
    db.execute(TENANTS)
    create_network(db, ring((0, 0), (1000, 0), (1000, 1000), (0, 1000), name="Ring Road"))
    for name in ("ann", "bob"):
        new_role(name, "IN ROLE lmd_planner")
    found = dict(db.execute(RELATIONS, ["r"]))
    assert {table for table, column in found.items() if not column} == OF_NO_PLAN
    with db.transaction(force_rollback=True):
        for name in ("ann", "bob"):
            db.execute(f"SET LOCAL ROLE {name}")
            fill_plan(db, f"{name}s")
        db.execute("RESET ROLE; SET LOCAL lmd.last_request = ''")
        yield {table: column for table, column in found.items() if column}


@contextmanager
def as_ann(db, policies=""):
    with db.transaction(force_rollback=True):
        db.execute(f"{policies}; SET LOCAL ROLE ann")
        yield


def gets_through(db, statement):
    try:
        with db.transaction(force_rollback=True):
            return db.execute(statement).rowcount > 0
    except (errors.InsufficientPrivilege, errors.UndefinedObject):
        return False
    except errors.IntegrityError:  # constraints are checked after policies
        return True


def bobs_rows(db, tables):
    query = "SELECT t::text FROM {} AS t WHERE {} = {} ORDER BY 1"
    return {
        table: db.execute(query.format(table, column, KEYS[column][1])).fetchall()
        for table, column in tables.items()
    }


def statements(table, column, row):
    hers, his = KEYS[column]
    return {
        "see": f"SELECT FROM {table} WHERE {column} = {his}",
        "lock": f"SELECT FROM {table} WHERE {column} = {his} FOR KEY SHARE",
        "insert": f"INSERT INTO {table} SELECT ($${row}$$::{table}).*",
        "update": f"UPDATE {table} SET {column} = {column} WHERE {column} = {his}",
        "delete": f"DELETE FROM {table} WHERE {column} = {his}",
        "move in": f"UPDATE {table} SET {column} = {his} WHERE {column} = {hers}",
        "move out": f"UPDATE {table} SET {column} = {hers} WHERE {column} = {his}",
    }


def granted(db, table):
    query = "SELECT has_table_privilege('ann', %s, %s)"
    actions = {each for each in CHANGE if value(db, query, table, PRIVILEGES.get(each, "UPDATE"))}
    return actions - ({"move in", "move out"} if table.endswith("_jobs") else set())


def test_the_rows_of_every_table_follow_their_plan(db, tables):
    rows = bobs_rows(db, tables)
    assert [table for table in tables if not rows[table]] == []
    views = [view for view, column in db.execute(RELATIONS, ["v"]).fetchall() if column]
    for policies, rights in POLICIES.items():
        with as_ann(db, policies):
            for table, column in tables.items():
                tried = statements(table, column, rows[table][0][0])
                done = {action for action in tried if gets_through(db, tried[action])}
                assert done == rights & granted(db, table), (policies, table)
            for view in views:
                sees = gets_through(db, f"SELECT FROM {view} WHERE plan = 'bobs'")
                assert sees == (rights >= SEE), (policies, view)
            # PostgreSQL's own verdict on the plan's row.
            update = "UPDATE lmd.plans SET name = name WHERE name = 'bobs'"
            assert gets_through(db, update) == (rights == CHANGE), policies


def test_every_function_follows_the_plan(db, tables):
    public = db.execute(
        "SELECT 'lmd.' || proname FROM pg_proc"
        " WHERE pronamespace = 'lmd'::regnamespace AND proargnames[1] = 'plan'"
    )
    assert {name for (name,) in public} == {call.partition("(")[0] for call in CALLS}
    for policies, rights in POLICIES.items():
        with as_ann(db, policies + ";CREATE POLICY adds ON lmd.plans FOR INSERT WITH CHECK (true)"):
            for call, needs in CALLS.items():
                assert gets_through(db, f"SELECT count(*) FROM {call}") == (rights >= needs), call


def test_no_private_function_or_sweeping_statement_changes_a_plan_that_is_only_seen(db, tables):
    before = bobs_rows(db, tables)
    running = value(db, "SELECT max(id) FROM lmd_queue.procrastinate_jobs WHERE status = 'doing'")
    attempts = [f"SELECT {call}".replace("{running}", str(running)) for call in PRIVATE_CALLS]
    attempts += [f"DELETE FROM {table}" for table in [*tables, "lmd.plans"]]
    attempts += ["UPDATE lmd_queue.procrastinate_jobs SET abort_requested = (status = 'doing')"]
    for attempt in attempts:
        with as_ann(db, SELECT):
            try:
                db.execute(attempt)
            except (errors.InsufficientPrivilege, errors.RaiseException, errors.IntegrityError):
                continue
            db.execute("RESET ROLE")
            assert bobs_rows(db, tables) == before, attempt
