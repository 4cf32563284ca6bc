"""Whoever writes an event waits for nobody, and holds up no solve."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from lmd_pg import pipeline, solver
from lmd_pg.adapters.psycopg import PsycopgDatabase
from tests.builders import add_events, add_renewal
from tests.events.days import DEPARTED, evaluate, is_stale, loaded, morning, order, resolve
from tests.waiting import PATIENCE

SERVED = ("served", "08:15", "A")


@pytest.fixture
def connect(dsn):
    """Connections that fail rather than wait."""
    opened = []

    def connection():
        opened.append(psycopg.connect(dsn, autocommit=True, options="-c lock_timeout=1"))
        return opened[-1]

    yield connection
    for each in opened:
        each.close()


def unbalanced(db):
    """A solve would move all three orders to the spare route."""
    morning(db, routes={"van": {"fixed_cost": 100}, "spare": {}}, departs=False)


def test_an_event_does_not_wait_for_a_solve_that_has_written_its_order(db, connect):
    unbalanced(db)
    with db.transaction():
        resolve(db)
        assert order(db, "B")["route_name"] == "spare"
        add_events(connect(), "p", DEPARTED, SERVED)
    assert is_stale(db)
    resolve(db)
    assert ([order(db, name)["route_name"] for name in "ABC"], loaded(db)) == (["van"] * 3, "ABC")


def test_a_solve_ends_beside_an_open_departure_and_leaves_its_orders_alone(db, connect):
    unbalanced(db)
    writer = connect()
    with writer.transaction():
        add_events(writer, "p", DEPARTED, SERVED)
        assert "Solve again" in resolve(db)["warnings"][0]
    assert (loaded(db), is_stale(db)) == ("ABC", True)


def test_a_departure_during_the_search_keeps_its_orders(db, connect, monkeypatch):
    unbalanced(db)
    search = solver.search

    def search_after_departure(*arguments):
        add_events(connect(), "p", DEPARTED)
        return search(*arguments)

    monkeypatch.setattr(solver, "search", search_after_departure)
    with db.transaction():
        pipeline.solve(PsycopgDatabase(db), "p", max_iterations=200)
    assert db.execute("SELECT DISTINCT route_name FROM lmd.orders").fetchall() == [("van",)]
    assert is_stale(db)


def test_two_open_writers_pass_each_other_and_a_solve_sees_both_departures(db, connect):
    morning(db, routes={"van": {"capacity_1": 2}}, departs=False, auto_solve=True)
    add_renewal(db, "p")
    evaluate(db)
    one, other = connect(), connect()
    with one.transaction(), other.transaction():
        add_events(one, "p", DEPARTED, SERVED)
        add_events(other, "p", SERVED, ("departed", "08:35"))
    evaluate(db)
    assert (loaded(db), order(db, "B")["trip"], is_stale(db)) == ("ABC", 2, False)


def test_no_event_is_lost_or_blocked_while_solves_run(db, connect):
    morning(db, spare=True)

    def write(writer):
        writer.execute(f"SET lock_timeout = '{PATIENCE}s'")  # the server has short locks too
        for second in range(50):
            add_events(writer, "p", ("served", f"08:15:{second:02}", "ABC"[second % 3]))

    # The solves keep their locks to the end, so a writer that met one would never finish.
    with ThreadPoolExecutor(4) as pool, db.transaction():
        resolve(db)
        writing = [pool.submit(write, connect()) for _ in range(4)]
        while not all(future.done() for future in writing):
            resolve(db)
        for future in writing:
            future.result()
    assert db.execute("SELECT count(*) FROM lmd.route_events").fetchone() == (201,)


def test_a_role_that_may_only_add_events_loads_the_van(db):
    morning(db, departs=False)
    with db.transaction(force_rollback=True):
        db.execute("GRANT USAGE ON SCHEMA lmd TO pg_monitor")
        db.execute("GRANT INSERT ON lmd.route_events TO pg_monitor; SET LOCAL ROLE pg_monitor")
        add_events(db, "p", DEPARTED, SERVED)
        db.execute("RESET ROLE")
        assert loaded(db) == "ABC"
