"""Policies that an owner adds hold for solves, views and workers."""

import json
import lzma
import subprocess

import psycopg
import pytest
from psycopg import errors
from psycopg.conninfo import make_conninfo

import lmd_pg
from lmd_pg.admin.install import install
from lmd_pg.streets.catalog import drop_network
from tests.admin.save_database import SAVED
from tests.builders import add, change, line_plan, served, solve
from tests.operations.support import TENANTS, last_step_held, value, wait_until, written_rows
from tests.travel.maps import at, create_network, create_plan, ring
from tests.waiting import PATIENCE

SEE_ALL = "CREATE POLICY sees ON lmd.plans FOR SELECT USING (true)"
JOBS = "lmd_queue.procrastinate_jobs"
POLICIES = """
SELECT oid::regclass::text, relrowsecurity, ARRAY(
    SELECT concat_ws(
        ' ', polname, polcmd, pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid)
    )
    FROM pg_policy WHERE polrelid = c.oid ORDER BY 1
)
FROM pg_class AS c WHERE relnamespace::regnamespace::text ^@ 'lmd' AND relkind = 'r' ORDER BY 1
"""
RELATIONS = """
SELECT table_name FROM information_schema.columns
WHERE table_schema = 'lmd' AND column_name = 'plan'
"""


@pytest.fixture
def tenants(db, new_role):
    db.execute(TENANTS)
    return [new_role(name, "IN ROLE lmd_planner") for name in ("ann", "bob")]


def test_tenants_see_solve_and_work_off_only_their_own_plans(db, tenants, start_worker):
    ann, bob = tenants
    line_plan(ann, "anns")
    line_plan(bob, "bobs")
    bob.execute("LISTEN lmd_solves")
    assert solve(ann, "anns")["orders_served"] == 3

    for (relation,) in db.execute(RELATIONS).fetchall():
        assert value(bob, f"SELECT count(*) FROM lmd.{relation} WHERE plan <> 'bobs'") == 0
    [heard] = bob.notifies(timeout=PATIENCE, stop_after=1)
    assert json.loads(heard.payload)["plan"] is None
    for call in ("solve('anns')", "request_solve('anns')", "copy_plan('anns', 'mine')"):
        with pytest.raises(errors.UndefinedObject):
            bob.execute(f"SELECT lmd.{call}")
    with pytest.raises(errors.InsufficientPrivilege):
        bob.execute("INSERT INTO lmd.orders (plan, name) VALUES ('anns', 'extra')")

    bob.execute("SELECT lmd.copy_plan('bobs', 'copy'); SELECT lmd.request_solve('copy')")
    bob.execute("SELECT lmd.request_solve('bobs'); DELETE FROM lmd.plans WHERE name = 'bobs'")
    ann.execute("SELECT lmd.request_solve('anns')")
    assert start_worker("--until-empty", user="bob").wait(PATIENCE) == 0
    states = db.execute("SELECT plan, solved_by, queue_state FROM lmd.plan_status ORDER BY plan")
    assert states.fetchall() == [("anns", "ann", "waiting"), ("copy", "bob", None)]


def test_a_solve_and_the_views_leave_out_rows_that_a_policy_hides(db, new_role):
    line_plan(db)
    db.execute(
        """
        ALTER TABLE lmd.orders ENABLE ROW LEVEL SECURITY;
        CREATE POLICY hide_c ON lmd.orders USING (name <> 'C');
        ALTER TABLE lmd.order_results ENABLE ROW LEVEL SECURITY;
        CREATE POLICY planners ON lmd.order_results TO lmd_planner USING (true);
        CREATE POLICY readers ON lmd.order_results TO lmd_reader USING (name = 'A')
        """
    )
    solve(new_role("ann", "IN ROLE lmd_planner"), "p")
    assert sorted(served(db, "p")["van"]) == ["A", "B"]

    reader = new_role("analyst", "IN ROLE lmd_reader")
    assert value(reader, "SELECT array_agg(name) FROM lmd.stops WHERE stop_type = 'order'") == ["A"]
    assert value(reader, "SELECT orders_served FROM lmd.plan_figures") == 1
    assert value(reader, "SELECT order_count FROM lmd.plan_status") == 2


def test_a_plan_that_is_only_seen_is_refused_in_words_and_never_locked(db, tenants):
    ann, bob = tenants
    db.execute(SEE_ALL)
    line_plan(bob)
    line_plan(ann, "anns")
    with lmd_pg.connect(ann.info.dsn) as client:
        for attempt in (
            lambda: client.solve("p"),
            lambda: client.update_plan("p", balance=1),
            lambda: client.delete_plan("p"),
            lambda: client.create_plan("p", replace=True),
            lambda: client.load("p", orders=[], replace=True),
        ):
            with pytest.raises(lmd_pg.LmdError, match='may see plan "p" but not'):
                attempt()
    ann.execute(
        """
        CREATE FUNCTION pg_temp.replan() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN PERFORM lmd.request_solve('p'); RETURN NULL; END $$;
        CREATE TEMPORARY TABLE sales ();
        CREATE TRIGGER replan AFTER INSERT ON sales EXECUTE FUNCTION pg_temp.replan()
        """
    )
    warnings = []
    ann.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    bob.execute("SET lock_timeout = '1s'")
    with ann.transaction():
        ann.execute("INSERT INTO sales DEFAULT VALUES; SELECT lmd.validate('p')")
        ann.execute("UPDATE lmd.orders SET name = name || '!', pickup_quantity_1 = 1")
        change(bob, "orders", "p", delivery_quantity_1=1)
        assert solve(bob, "p")["orders_served"] == 3
        assert value(bob, "SELECT queue_state FROM lmd.plan_status WHERE plan = 'p'") is None
        bob.execute("DELETE FROM lmd.plans")
    assert warnings == ['this role may not change plan "p", so no solve was queued']


def test_a_shared_worker_goes_by_the_lock_whatever_else_a_job_says(
    db, tenants, new_role, start_worker
):
    ann, bob = tenants
    new_role("night", "IN ROLE lmd_planner")
    db.execute("CREATE POLICY all_plans ON lmd.plans TO night USING (true)")
    line_plan(bob, "bobs")
    for number, edit in enumerate(
        [
            """args = args || '{"plan_id": 1}'""",
            "args = '[]', task_name = 'other', queue_name = 'other', priority = 99",
            """args = '{"self": 1, "postponed": "x"}', scheduled_at = '-infinity'""",
        ]
    ):
        line_plan(ann, str(number))
        ann.execute("SELECT lmd.request_solve(%s)", [str(number)])
        ann.execute(f"UPDATE {JOBS} SET {edit} WHERE id = (SELECT max(id) FROM {JOBS})")
    worker = start_worker("--until-empty", user="night")
    assert worker.wait(PATIENCE) == 0
    assert "Traceback" not in worker.stderr.read()
    solved = db.execute("SELECT plan, status FROM lmd.solves ORDER BY id").fetchall()
    assert solved == [("0", "succeeded"), ("1", "succeeded"), ("2", "succeeded")]


def test_a_tenants_worker_is_undisturbed_by_anothers_death_and_by_other_tenants(
    db, tenants, start_worker
):
    ann, bob = tenants
    line_plan(bob, "bobs")
    line_plan(ann, "anns")
    anns_worker = start_worker(user="ann")
    with last_step_held(db) as held:
        bob.execute("SELECT lmd.request_solve('bobs')")
        bobs_worker = start_worker(user="bob")
        backend = held()
        bobs_worker.kill()
        db.execute("SELECT pg_terminate_backend(%s, %s)", [backend, 1000 * PATIENCE])
    assert value(ann, f"SELECT count(*) FROM {JOBS}") == 0
    wait_until(db, "SELECT count(*) = 2 FROM lmd_queue.procrastinate_workers")
    assert bob.execute("DELETE FROM lmd_queue.procrastinate_workers").rowcount == 1
    for table, row in (("events", "(job_id) VALUES (1)"), ("periodic_defers", "DEFAULT VALUES")):
        with pytest.raises(errors.InsufficientPrivilege):
            bob.execute(f"INSERT INTO lmd_queue.procrastinate_{table} {row}")

    db.execute(SEE_ALL)
    assert value(ann, "SELECT queue_state FROM lmd.plan_status WHERE plan = 'bobs'") == "running"
    assert value(ann, f"SELECT lmd_internal.recover_jobs(ARRAY(SELECT id FROM {JOBS}))") == []
    ann.execute("SELECT lmd.request_solve('anns')")
    wait_until(ann, "SELECT NOT lmd_internal.has_jobs()")
    anns_worker.terminate()
    assert anns_worker.wait(PATIENCE) == 0
    assert "WARNING" not in anns_worker.stderr.read()
    assert start_worker("--until-empty", user="bob").wait(PATIENCE) == 0
    solved = db.execute("SELECT plan, solved_by FROM lmd.solves ORDER BY id").fetchall()
    assert solved == [("anns", "ann"), ("bobs", "bob")]


def test_a_worker_ends_the_job_of_a_plan_that_was_deleted_under_it(db, tenants):
    ann, _ = tenants
    line_plan(ann, auto_solve=True)
    worker = value(ann, "SELECT * FROM lmd_queue.procrastinate_register_worker_v1()")
    job = value(ann, "SELECT id FROM lmd_queue.procrastinate_fetch_job_v2(NULL, %s)", worker)
    ann.execute("DELETE FROM lmd.plans")
    ann.execute("SELECT lmd_internal.put_back_job(%s, '0 s')", [job])
    ann.execute("SELECT lmd_queue.procrastinate_finish_job_v1(%s, 'succeeded', true)", [job])
    assert value(db, f"SELECT count(*) FROM {JOBS}") == 0


def test_an_edit_of_shared_streets_makes_hidden_plans_stale_and_queues_them(db, tenants):
    ann, bob = tenants
    streets = ring((0, 0), (1000, 0), (1000, 1000), (0, 1000))
    create_network(ann, streets)
    spare = value(ann, "INSERT INTO lmd.networks (name) VALUES ('spare') RETURNING id")
    create_plan(bob, {"A": at(500, 5)}, {"D": at(5, 500)}, auto_solve=True)
    for edit in (
        lambda: ann.execute("UPDATE lmd.network_edges SET cost = 500"),
        lambda: create_network(ann, streets),
        lambda: ann.execute("UPDATE lmd.networks SET name = 'town' WHERE name = 'net'"),
        lambda: ann.execute("UPDATE lmd.network_edges SET network_id = %s", [spare]),
    ):
        solve(bob, "p", max_iterations=1)
        db.execute(f"DELETE FROM {JOBS}")
        edit()
        state = bob.execute("SELECT is_stale, queue_state FROM lmd.plan_status")
        assert state.fetchall() == [(True, "waiting")]
    with pytest.raises(lmd_pg.LmdError, match="in use by a plan that this role cannot see"):
        drop_network(ann, "town")


def test_a_plan_can_be_closed_to_edits_and_still_keeps_its_rules(db, tenants):
    ann, _ = tenants
    db.execute(
        """
        ALTER TABLE lmd.plans ADD COLUMN closed boolean NOT NULL DEFAULT false;
        CREATE POLICY open ON lmd.plans AS RESTRICTIVE FOR UPDATE
        USING (NOT closed) WITH CHECK (true)
        """
    )
    line_plan(ann, orders={"A": {"delivery_quantity_1": 1}, "B": {}}, auto_solve=True)
    with pytest.raises(errors.CheckViolation), ann.transaction():
        add(ann, "order_pairs", "p", first_order_name="A", second_order_name="B")
        change(ann, "plans", "p", closed=True)
    change(ann, "plans", "p", closed=True)
    assert ann.execute("DELETE FROM lmd.orders").rowcount == 0
    assert ann.execute("DELETE FROM lmd.plans").rowcount == 1
    assert value(db, f"SELECT count(*) FROM {JOBS}") == 0


def test_edits_count_where_row_security_is_forced_on_an_ordinary_owner(new_role, empty_dsn):
    for name, options in (("keeper", ""), ("ann", "IN ROLE lmd_planner")):
        new_role(name, options)
    with psycopg.connect(empty_dsn, autocommit=True) as db:
        db.execute("CREATE EXTENSION pgrouting CASCADE")
        db.execute(f"GRANT CREATE ON DATABASE {db.info.dbname} TO keeper")
        owners_dsn = make_conninfo(empty_dsn, user="keeper")
        try:
            install(owners_dsn, plpython=False)
            db.execute(f"SET ROLE keeper; {TENANTS} ALTER TABLE lmd.plans FORCE ROW LEVEL SECURITY")
            db.execute("SET ROLE ann")
            warnings = []
            db.add_notice_handler(lambda notice: warnings.append(notice.message_hint))
            line_plan(db, auto_solve=True)
            assert set(warnings) == {"Have the owner run lmd install again."}
            install(owners_dsn, plpython=False)
            change(db, "orders", "p", service_time=1)
            state = db.execute("SELECT changed_at IS NOT NULL, queue_state FROM lmd.plan_status")
            assert state.fetchall() == [(True, "waiting")]
        finally:
            db.execute("RESET ROLE; DROP OWNED BY keeper CASCADE")


def test_a_row_of_solves_names_the_planner_who_wrote_it(db, new_role):
    line_plan(db)
    add(new_role("ann", "IN ROLE lmd_planner"), "solves", "p", solved_by="bob")
    add(db, "solves", "p", solved_by="restored")
    assert value(db, "SELECT array_agg(solved_by ORDER BY id) FROM lmd.solves") == [
        "ann",
        "restored",
    ]


def test_a_tenants_statements_are_not_priced_for_compilation(db, tenants):
    ann, _ = tenants
    line_plan(ann, auto_solve=True)
    db.execute(
        """
        CREATE TABLE members AS SELECT 'ann'::name AS member, 'bob'::name AS team;
        GRANT SELECT ON members TO ann;
        CREATE POLICY teams ON lmd.plans FOR SELECT
        USING (tenant IN (SELECT team FROM members WHERE member = current_user));
        LOAD 'auto_explain';
        SET auto_explain.log_min_duration = 0;
        SET auto_explain.log_nested_statements = on;
        SET auto_explain.log_level = notice;
        SET ROLE ann
        """
    )
    plans = []
    db.add_notice_handler(lambda notice: plans.append(notice.message_primary))
    add(db, "orders", "p", name="new", delivery_quantity_1=1)
    change(db, "routes", "p", name="bus")
    db.execute("DELETE FROM lmd.orders WHERE name = 'new'")
    solve(db, "p")
    db.execute("RESET ROLE")
    assert len(plans) > 20
    assert [plan for plan in plans if "JIT:" in plan] == []


def test_install_renews_the_policies_of_0_1_0_and_secures_new_tables(db, server, empty_dsn):
    restore = [server.program("psql"), "-Xq1", "--set=ON_ERROR_STOP=1", empty_dsn]
    dump = lzma.decompress((SAVED / "0.1.0.sql.xz").read_bytes())
    subprocess.run(restore, input=dump, check=True)
    later_table = "CREATE TABLE lmd.later (plan text REFERENCES lmd.plans);"
    db.execute(f"{later_table} {TENANTS} {SEE_ALL}")
    with psycopg.connect(empty_dsn, autocommit=True) as old:
        old.execute(f"{TENANTS} {later_table} {SEE_ALL}")
        install(empty_dsn, plpython=False)
        assert old.execute(POLICIES).fetchall() == db.execute(POLICIES).fetchall()

        before = written_rows(old, ["orders", "order_results"])
        old.execute("SET ROLE lmd_planner; DELETE FROM lmd.orders; DELETE FROM lmd.order_results")
        assert written_rows(old, ["orders", "order_results"]) == before
        old.execute("SET ROLE lmd_reader")
        state = "SELECT queue_state FROM lmd.plan_status WHERE plan = 'queued'"
        assert value(old, state) == "waiting"

        old.execute("RESET ROLE; ALTER TABLE lmd.zones DISABLE ROW LEVEL SECURITY")
        chosen = old.execute(POLICIES).fetchall()
        install(empty_dsn, plpython=False)
        assert old.execute(POLICIES).fetchall() == chosen
