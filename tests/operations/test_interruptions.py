"""A solve that is cancelled, killed, rolled back or repeated leaves nothing behind."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from psycopg import errors

from lmd_pg.inputs.options import DEFAULT_THREADS
from tests.builders import change, line_plan, solve
from tests.operations.support import ENDLESS, last_step_held, scattered_plan, value, written_rows
from tests.waiting import PATIENCE, processor_seconds, wait_for

LOCKS = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"


@pytest.fixture
def solved(db):
    """The rows of a solved plan, after an edit that the next solve would have to act on."""
    scattered_plan(db, orders=500)
    solve(db, "p", max_iterations=0)
    change(db, "routes", "p", "van 1", max_order_count=1)
    return written_rows(db)


@contextmanager
def endless_search(connection):
    """Yields the future of a solve, once it is searching."""
    searching = threading.Event()
    connection.add_notice_handler(lambda n: "search" in n.message_primary and searching.set())
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(connection.execute, f"SELECT lmd.solve('p', {ENDLESS})")
        try:
            assert searching.wait(PATIENCE)
            wait_for(lambda: backend_status(connection, "Threads") > 1)
            yield running
        finally:
            if not running.done():
                connection.cancel_safe()


def backend_status(db, field):
    status = Path(f"/proc/{db.info.backend_pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0])


def test_a_cancel_or_a_timeout_stops_any_phase_within_a_second_of_work(db, solved):
    with endless_search(db) as running:
        db.cancel_safe()
        used = processor_seconds(db)
        assert isinstance(running.exception(PATIENCE), errors.QueryCanceled)
        assert processor_seconds(db) - used < 1
        assert "Traceback" not in (running.exception().diag.context or "")

    for milliseconds in (1, 2, 4, 8, 16, 32, 64, 128, 256):
        used = processor_seconds(db)
        with pytest.raises(errors.QueryCanceled), db.transaction():
            db.execute(f"SET LOCAL statement_timeout = {milliseconds}")
            db.execute(f"SELECT lmd.solve('p', {ENDLESS})")
        assert processor_seconds(db) - used < DEFAULT_THREADS * milliseconds / 1000 + 1

    assert written_rows(db) == solved
    assert value(db, LOCKS) == 0
    wait_for(lambda: backend_status(db, "Threads") == 1)  # a joined thread takes a moment to go
    assert solve(db, "p", max_iterations=0)["orders_served"] == 500


def test_a_cancel_while_writing_leaves_the_old_results(db, dsn, solved):
    with (
        psycopg.connect(dsn, autocommit=True) as watcher,
        ThreadPoolExecutor(1) as pool,
        last_step_held(watcher) as held,
    ):
        running = pool.submit(solve, db, "p", max_iterations=0)
        held()
        assert written_rows(watcher) == solved
        db.cancel_safe()
        assert isinstance(running.exception(PATIENCE), errors.QueryCanceled)
    assert written_rows(db) == solved

    change(db, "orders", "p", "1", service_time=1)
    assert value(db, "SELECT is_stale FROM lmd.plan_status")


def test_a_terminated_backend_leaves_the_old_results(db, dsn, solved):
    pid = db.info.backend_pid
    with psycopg.connect(dsn, autocommit=True) as other:
        with endless_search(db) as running:
            os.kill(pid, signal.SIGTERM)
            assert isinstance(running.exception(PATIENCE), psycopg.OperationalError)
        assert written_rows(other) == solved


def test_a_second_solve_of_a_plan_is_told_at_once_and_another_plan_runs(db, dsn, solved):
    line_plan(db, "other")
    with psycopg.connect(dsn, autocommit=True) as second:
        second.execute("SELECT lmd.version(); SET lock_timeout = '1ms'")
        with endless_search(db) as running:
            with pytest.raises(errors.LockNotAvailable, match='plan "p" is already running'):
                solve(second, "p")
            assert solve(second, "other")["total_cost"] == 75
            second.execute("DELETE FROM lmd.plans WHERE name = 'p'")  # even this does not wait
            assert not running.done()


def test_memory_stays_flat_over_fifty_solves(db):
    scattered_plan(db, orders=100)
    kilobytes = []
    for _ in range(50):
        solve(db, "p", max_iterations=20)
        kilobytes.append(backend_status(db, "RssAnon"))
    assert max(kilobytes[40:]) - max(kilobytes[10:20]) < 3000


def test_a_caught_error_a_rollback_and_a_read_only_transaction_leave_nothing(db):
    line_plan(db)
    solve(db, "p")
    change(db, "orders", "p", "A", assignment_rule=3)
    before = written_rows(db)

    with db.transaction(force_rollback=True):
        assert solve(db, "p")["orders_served"] == 2

    with pytest.raises(errors.ReadOnlySqlTransaction, match='plan "p"'), db.transaction():
        db.execute("SET TRANSACTION READ ONLY")
        solve(db, "p")

    db.execute("ALTER TABLE lmd.solves ADD CHECK (false) NOT VALID")
    with db.transaction():
        db.execute(
            "DO $$ BEGIN PERFORM lmd.solve('p'); RAISE 'it went through';"
            " EXCEPTION WHEN check_violation THEN NULL; END $$"
        )
        assert value(db, LOCKS) == 0

    assert written_rows(db) == before
    assert value(db, "SELECT is_stale FROM lmd.plan_status")
