"""Real worker processes, on a real queue."""

import json
import os
import signal
import time

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict
from psycopg_pool import ConnectionPool

from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from tests.builders import add, change, line_plan, rows, solve
from tests.checker import check
from tests.operations.support import (
    last_step_held,
    scattered_plan,
    value,
    wait_for_empty_queue,
    wait_until,
    written_rows,
)
from tests.waiting import PATIENCE

REQUEST = "SELECT lmd.request_solve(%s)"
SEARCHING = """
SELECT min(pid) FROM pg_stat_activity WHERE application_name = 'lmd worker' AND query = 'SELECT 1'
    AND datname = current_database() AND xact_start < now() - interval '0.5 s'
"""


def solves(db, plan):
    return rows(db, "SELECT * FROM lmd.solves WHERE plan = %s ORDER BY id", [plan])


def test_a_worker_solves_records_failures_and_announces_both(db, new_role, start_worker):
    new_role("night_shift", "IN ROLE lmd_planner")
    line_plan(db, "unfinished", earliest_route_start_time=None)
    line_plan(db, "busy")
    line_plan(db, "good")
    line_plan(db, "contested")
    line_plan(db, "renamed")
    db.execute("LISTEN lmd_solves")
    with psycopg.connect(db.info.dsn) as dispatcher:
        solve(dispatcher, "busy")  # which holds the plan until this transaction ends
        add(dispatcher, "orders", "contested", name="N", route_name="van", sequence=1)
        change(dispatcher, "orders", "renamed", "A", name="a")
        for plan in ("busy", "contested", "renamed", "unfinished", "good"):
            db.execute(REQUEST, [plan])
        worker = start_worker("--until-empty", user="night_shift")
        wait_until(db, "SELECT count(*) = 2 FROM lmd.solves")
        dispatcher.rollback()
    assert worker.wait(PATIENCE) == 0

    check(db, "good")
    for plan in ("busy", "contested", "renamed"):
        assert [row["solved_by"] for row in solves(db, plan)] == ["night_shift"]
    [failure] = solves(db, "unfinished")
    assert 'route "van"' in failure["error"]
    assert (failure["status"], failure["error_code"]) == ("failed", "22023")
    announced = [json.loads(note.payload) for note in db.notifies(timeout=PATIENCE, stop_after=5)]
    assert sorted(announced, key=lambda note: note["solve_id"]) == rows(
        db, "SELECT id AS solve_id, plan, kind, status FROM lmd.solves ORDER BY id"
    )
    log = worker.stderr.read()
    assert "Solved 'good'" in log and "Could not solve 'unfinished'" in log
    assert "Traceback" not in log


def test_a_burst_is_a_few_solves_and_an_edit_during_one_causes_one_more(db, dsn, start_worker):
    scattered_plan(db, orders=1, auto_solve=True, time_limit="0.3 s")
    change(db, "routes", "p", max_order_count=None)
    start_worker()
    wait_for_empty_queue(db)

    moments = [time.monotonic()] * 2
    for number in range(1000):
        add(db, "orders", "p", name=f"n{number}", geom=(24.95, 60.2 + number / 1e5))
        moments.append(time.monotonic())
    wait_for_empty_queue(db)
    burst = solves(db, "p")[1:]
    # A solve waits for half a second without an edit, or else for five seconds.
    lulls = sum(end - start > 0.5 for start, end in zip(moments, moments[2:], strict=False))
    assert 1 <= len(burst) <= 2 + lulls + (moments[-1] - moments[0]) // 5
    assert burst[-1]["orders_served"] == 1001

    db.execute("DELETE FROM lmd.orders WHERE name <> '1'")
    wait_for_empty_queue(db)
    before = len(solves(db, "p"))
    with psycopg.connect(dsn) as idler:
        with last_step_held(db) as held:
            add(db, "orders", "p", name="first", geom=(24.9, 60.2))
            held()
            add(db, "orders", "p", name="during", geom=(24.9, 60.2))
            add(idler, "orders", "p", name="uncommitted", geom=(24.9, 60.2))
        wait_until(db, "SELECT NOT is_stale FROM lmd.plan_status")
        add(db, "orders", "p", name="not held up", geom=(24.9, 60.2))
        wait_until(db, "SELECT NOT is_stale FROM lmd.plan_status")
    wait_for_empty_queue(db)
    assert [row["orders_served"] for row in solves(db, "p")[before:]] == [2, 3, 4, 5]


def test_a_solve_whose_backend_is_killed_is_tried_three_times(db, start_worker):
    line_plan(db)
    before = written_rows(db, ["orders", "order_results"])
    with last_step_held(db) as held:
        db.execute(REQUEST, ["p"])
        worker = start_worker()
        for _ in range(3):
            db.execute("SELECT pg_terminate_backend(%s, %s)", [held(), 1000 * PATIENCE])
        wait_for_empty_queue(db)
    [failure] = solves(db, "p")
    assert "3 attempts" in failure["error"]
    assert written_rows(db, ["orders", "order_results"]) == before

    db.execute("UPDATE lmd_internal.alembic_version SET version_num = '9999'")
    db.execute(REQUEST, ["p"])
    assert worker.wait(PATIENCE) == 1
    assert "newer than this" in worker.stderr.read()
    assert value(db, "SELECT queue_state FROM lmd.plan_status") == "waiting"


def test_a_worker_outlives_a_crash_of_a_server_without_plpython(home, start_worker):
    server = EmbeddedServer(home)
    server.start({"fsync": "off"})
    install(server.dsn(), plpython=False)
    with psycopg.connect(server.dsn(), autocommit=True) as db:
        line_plan(db, auto_solve=True)
        with pytest.raises(psycopg.OperationalError), last_step_held(db) as held:
            start_worker(**conninfo_to_dict(server.dsn()))
            os.kill(held(), signal.SIGKILL)  # on which PostgreSQL ends every session and recovers
            db.execute("SELECT pg_sleep(60)")
    retrying = ConnectionPool(server.dsn(), min_size=1, open=False, kwargs={"autocommit": True})
    with retrying, retrying.connection(PATIENCE) as db:
        wait_for_empty_queue(db)
        assert len(solves(db, "p")) == 1
        check(db, "p")


def test_a_stopped_worker_puts_its_solve_back(db, start_worker):
    scattered_plan(db, orders=1000, time_limit="5 min", auto_solve=True)
    worker = start_worker("--threads", "1")
    wait_until(db, SEARCHING)
    worker.send_signal(signal.SIGTERM)
    assert worker.wait(PATIENCE) == 0
    assert rows(db, "SELECT queue_state, solve_id FROM lmd.plan_status") == [
        {"queue_state": "waiting", "solve_id": None}
    ]


def test_two_workers_drain_60_plans_though_one_is_killed(db, start_worker):
    line_plan(db, "1")
    db.execute("SELECT lmd.copy_plan('1', i::text) FROM generate_series(2, 60) AS i")
    db.execute("SELECT lmd.request_solve(name) FROM lmd.plans")
    victims_turn = "current_setting('application_name') = 'victim' AND NEW.id > 10"
    with last_step_held(db, only_when=victims_turn) as held:
        victim = start_worker(application_name="victim")
        held()
        survivor = start_worker("--until-empty")
        wait_until(db, "SELECT count(*) > 20 FROM lmd.solves")
        victim.kill()
        victim.wait()
    assert survivor.wait(PATIENCE) == 0

    each_plan = """
        SELECT DISTINCT is_stale, total_cost,
            (SELECT count(*) FROM lmd.solves WHERE plan = s.plan),
            (SELECT count(*) FROM lmd.stops WHERE plan = s.plan),
            (SELECT sum(order_count) FROM lmd.route_results WHERE plan = s.plan),
            (SELECT count(*) FROM lmd.orders JOIN lmd.order_results
                USING (plan, name, route_name, sequence) WHERE plan = s.plan)
        FROM lmd.plan_status AS s
    """
    assert db.execute(each_plan).fetchall() == [(False, 75, 1, 5, 3, 3)]
    assert value(db, "SELECT count(*) FROM lmd.solves") == 60


def test_a_role_without_rights_is_told_what_to_ask_for(new_role, lmd):
    outcome = lmd("worker", "--dsn", new_role("analyst", "IN ROLE lmd_reader").info.dsn)
    assert outcome.code == 1
    assert 'GRANT lmd_planner TO "analyst"' in outcome.err
