"""The statements of docs/replication.md, run between two servers."""

import re
import time
from pathlib import Path

import psycopg
import pytest
from psycopg import sql
from psycopg.conninfo import make_conninfo

import lmd_pg
from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.cli.demo_plan import PLAN, create_demo
from lmd_pg.streets.town import write_town
from tests.builders import add, solve
from tests.checker import solve_and_check
from tests.operations.support import value, wait_until
from tests.waiting import PATIENCE

PAGE = Path(__file__).parents[2] / "docs/replication.md"
PUBLISH, SUBSCRIBE, UNSUBSCRIBE = re.findall(r"```sql\n(.*?)```", PAGE.read_text(), re.DOTALL)
RELATIONS = """
SELECT oid::regclass::text FROM pg_class WHERE relkind IN ('r', 'v')
    AND relnamespace::regnamespace::text IN ('lmd', 'lmd_internal', 'lmd_queue')
"""


def contents(db):
    return {
        name: db.execute(f"SELECT to_jsonb(t) FROM {name} AS t ORDER BY 1").fetchall()
        for (name,) in db.execute(RELATIONS).fetchall()
    }


def assert_follows(subscriber, publisher):
    expected, deadline = contents(publisher), time.monotonic() + PATIENCE
    while contents(subscriber) != expected and time.monotonic() < deadline:
        time.sleep(0.1)
    assert contents(subscriber) == expected


@pytest.fixture
def publisher(home, db, tmp_path):
    """A second server with the demo's plan, solved, and a queued copy. `db` subscribes to it."""
    server = EmbeddedServer(home)
    server.start({"wal_level": "logical", "fsync": "off"})
    install(server.dsn())
    write_town(tmp_path / "town.osm")
    with lmd_pg.connect(server.dsn()) as client:
        create_demo(client, tmp_path / "town.osm", order_count=20)
    with psycopg.connect(server.dsn(), autocommit=True) as source:
        source.execute("UPDATE lmd.plans SET return_directions = true")
        solve(source, PLAN, max_iterations=50)
        source.execute("SELECT lmd.request_solve(lmd.copy_plan(%s, 'queued'))", [PLAN])
        source.execute(PUBLISH)
        db.execute(re.sub("'.*'", lambda _: sql.quote(server.dsn()), SUBSCRIBE))
        yield source
        db.execute("DROP SUBSCRIPTION IF EXISTS lmd")


def test_a_subscriber_follows_and_can_take_over(db, dsn, publisher):
    wait_until(db, "SELECT bool_and(srsubstate IN ('s', 'r')) FROM pg_subscription_rel")
    assert_follows(db, publisher)
    assert value(db, "SELECT count(*) FROM lmd.stops WHERE stop_type = 'order'") == 20

    install(publisher.info.dsn)
    publisher.execute("UPDATE lmd.routes SET name = name || '!'")
    publisher.execute("UPDATE lmd.network_edges SET cost = cost * 2 WHERE id < 9")
    publisher.execute("DELETE FROM lmd.orders WHERE id = 1")
    solve(publisher, PLAN, max_iterations=50, seed=1)
    assert_follows(db, publisher)
    assert db.execute("SELECT plan FROM lmd.plan_status WHERE is_stale").fetchall() == [("queued",)]

    db.execute(UNSUBSCRIBE)
    install(dsn)
    db.execute("SELECT lmd.request_solve(lmd.copy_plan(%s, 'new'))", [PLAN])
    solve_and_check(db, "new", max_iterations=50)
    assert value(db, "SELECT orders_served FROM lmd.plan_status WHERE plan = 'new'") == 19


def test_an_install_fills_its_tables_in_a_session_that_acts_as_a_replica(db, dsn):
    db.execute("DELETE FROM lmd.maneuver_codes WHERE code = 50")
    install(make_conninfo(dsn, options="-c session_replication_role=replica"), precompile=False)
    assert value(db, "SELECT name FROM lmd.maneuver_codes WHERE code = 50") == "arrive"


def test_an_install_moves_no_sequence_back_nor_to_its_end(db, dsn):
    add(db, "plans", "huge", id=2**63 - 1, travel_source="table")
    db.execute("SELECT setval(pg_get_serial_sequence('lmd.plans', 'id'), 70)")
    add(db, "plans", "low", id=5, travel_source="table")
    install(dsn, precompile=False)
    add(db, "plans", "next", travel_source="table")
    assert value(db, "SELECT id FROM lmd.plans WHERE name = 'next'") == 71
