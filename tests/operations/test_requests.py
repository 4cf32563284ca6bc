"""Queueing a solve, with no worker running: requests collapse, and never wait or fail."""

import psycopg
import pytest
from psycopg import IsolationLevel

from lmd_pg.core.errors import LmdError
from lmd_pg.schema.queue import install_queue
from tests.builders import add, change, line_plan

REQUEST = "SELECT lmd.request_solve('p')"


def jobs(db):
    return db.execute("SELECT count(*) FROM lmd_queue.procrastinate_jobs").fetchone()[0]


def queue_state(db):
    return db.execute("SELECT queue_state FROM lmd.plan_status").fetchone()[0]


def take_job(db):
    db.execute("SELECT lmd_queue.procrastinate_fetch_job_v2(NULL, NULL)")


def test_plan_status_shows_where_a_request_stands(db):
    line_plan(db)
    with db.transaction(force_rollback=True):
        db.execute(REQUEST)
    assert queue_state(db) is None
    db.execute(REQUEST)
    assert queue_state(db) == "waiting"
    take_job(db)
    assert queue_state(db) == "running"


def test_requests_do_not_pile_up(db):
    line_plan(db, auto_solve=True)
    for number in range(50):
        add(db, "orders", "p", name=str(number))
        db.execute(REQUEST)
    assert 1 <= jobs(db) <= 3


def test_switching_auto_solve_on_queues_a_solve_and_deleting_the_plan_drops_it(db):
    line_plan(db)
    change(db, "plans", "p", auto_solve=True)
    assert jobs(db) == 1
    db.execute("DELETE FROM lmd.plans")
    assert jobs(db) == 0


@pytest.mark.parametrize("level", [IsolationLevel.READ_COMMITTED, IsolationLevel.SERIALIZABLE])
def test_writers_wait_neither_for_each_other_nor_for_a_worker(db, dsn, level):
    line_plan(db, auto_solve=True)
    with psycopg.connect(dsn) as first, psycopg.connect(dsn) as second:
        for writer in (first, second):
            writer.isolation_level = level
            writer.execute("SET lock_timeout = '1ms'")
        with db.transaction():
            take_job(db)
            db.execute("SELECT lmd_internal.absorb_requests(id) FROM lmd.plans")
            add(first, "orders", "p", name="first", delivery_quantity_1=1)
        add(second, "orders", "p", name="second", delivery_quantity_1=1)
        second.execute(REQUEST)
        first.execute(REQUEST)
    assert db.execute("SELECT count(*) FROM lmd.orders").fetchone() == (5,)
    assert jobs(db) >= 2


def test_an_unknown_plan_is_an_error_but_in_a_trigger_only_a_warning(db):
    with pytest.raises(psycopg.errors.UndefinedObject, match='plan "p" does not exist'):
        db.execute(REQUEST)
    line_plan(db)
    db.execute(
        """
        CREATE FUNCTION replan() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN PERFORM lmd.request_solve(OLD.plan); RETURN NULL; END $$;
        CREATE TRIGGER replan AFTER DELETE ON lmd.routes FOR EACH ROW EXECUTE FUNCTION replan()
        """
    )
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    db.execute("DELETE FROM lmd.plans")
    assert warnings == ['plan "p" does not exist, so no solve was queued']


def test_installing_again_keeps_the_jobs_and_refuses_a_newer_queue(db):
    line_plan(db, auto_solve=True)
    before = jobs(db)
    with db.transaction():
        install_queue(db)
    assert jobs(db) == before > 0
    db.execute("COMMENT ON TABLE lmd_queue.procrastinate_jobs IS '99.00.00_01_future.sql'")
    with pytest.raises(LmdError, match="does not know"), db.transaction():
        install_queue(db)
