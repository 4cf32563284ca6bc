"""What the database itself holds of traffic and of a route's network and speed."""

from concurrent.futures import ThreadPoolExecutor
from datetime import time

import psycopg
import pytest
from psycopg import errors

from tests.builders import add, add_traffic, change, line_plan
from tests.travel import maps


@pytest.fixture
def db(client):
    return client.connection


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (("08:00", "09:00"), ("08:59", "10:00")),
        (("08:00", "12:00"), ("09:00", "10:00")),
        (("08:00", "09:00"), ("08:00", "09:00")),
        (("23:00", "01:00"), ("00:30", "02:00")),
        (("22:00", "02:00"), ("23:00", "01:00")),
        (("00:00", "00:00"), ("08:00", "09:00")),
    ],
)
def test_overlapping_periods_are_refused_by_name(db, one, other):
    line_plan(db)
    add_traffic(db, "p", (*one, 2))
    words = "the period from {}:00 to {}:00 overlaps the period from {}:00 to {}:00"
    with pytest.raises(errors.CheckViolation, match=f'plan "p": {words.format(*one, *other)}'):
        add_traffic(db, "p", (*other, 2))


def test_periods_may_touch_and_their_boundary_may_move(db):
    line_plan(db)
    line_plan(db, "q")
    add_traffic(db, "q", ("00:00", "24:00", 2))
    add_traffic(db, "p", ("08:00", "24:00", 2), ("24:00", "08:00", 0.5))
    with db.transaction():
        db.execute("UPDATE lmd.traffic SET to_time = '09:00' WHERE to_time = '08:00'")
        db.execute("UPDATE lmd.traffic SET from_time = '09:00' WHERE from_time = '08:00'")
    found = db.execute("SELECT from_time, to_time FROM lmd.traffic WHERE plan = 'p' ORDER BY 1")
    assert found.fetchall() == [(time(0), time(9)), (time(9), time(0))]
    with pytest.raises(errors.CheckViolation, match="overlaps"):
        db.execute("UPDATE lmd.traffic SET plan = 'p'")
    with pytest.raises(errors.CheckViolation, match="differs"):
        add_traffic(db, "p", ("08:00", "08:00", 2))


def test_of_two_writers_of_overlapping_periods_the_later_is_refused(db, module_dsn):
    line_plan(db)
    with psycopg.connect(module_dsn) as one, psycopg.connect(module_dsn) as other:
        add_traffic(one, "p", ("08:00", "09:00", 2))
        add_traffic(other, "p", ("08:30", "10:00", 2))
        one.execute("SET CONSTRAINTS ALL IMMEDIATE")
        with ThreadPoolExecutor() as pool:
            later = pool.submit(other.commit)
            waits = "SELECT pg_blocking_pids(%s) <> '{}'"
            pid = other.info.backend_pid
            while not (later.done() or db.execute(waits, [pid]).fetchone()[0]):
                pass
            one.commit()
            assert isinstance(later.exception(), errors.CheckViolation)


@pytest.mark.parametrize("factor", [0, -1, "NaN", "Infinity"])
def test_a_factor_is_finite_and_above_0(db, factor):
    line_plan(db)
    with pytest.raises(errors.CheckViolation, match=r"(?s)above_0.*08:00:00, 09:00:00"):
        add_traffic(db, "p", ("08:00", "09:00", factor))
    with pytest.raises(errors.CheckViolation, match=r"(?s)above_0.*van"):
        change(db, "routes", "p", travel_time_factor=factor)


def test_a_network_that_only_a_route_uses_is_held_and_watched(db):
    for name in ("net", "paths"):
        maps.create_network(db, [maps.street((0, 0), (1000, 0))], name=name)
    maps.create_plan(db, {}, auto_solve=True)
    with pytest.raises(errors.ForeignKeyViolation, match='"bike" of plan "p": network "path" does'):
        add(db, "routes", "p", name="bike", network="path")
    add(db, "routes", "p", name="bike", network="paths")
    own = "(SELECT id FROM lmd.networks WHERE name = 'paths')"
    for edit in (
        f"UPDATE lmd.network_edges SET cost = 7 WHERE network_id = {own}",
        "UPDATE lmd.networks SET name = 'lanes' WHERE name = 'paths'",
        "INSERT INTO lmd.traffic VALUES (DEFAULT, 'p', '08:00', '09:00', 2)",
    ):
        db.execute(
            "DELETE FROM lmd_internal.plan_changes; DELETE FROM lmd_queue.procrastinate_jobs"
        )
        db.execute(edit)
        for table in ("lmd_internal.plan_changes", "lmd_queue.procrastinate_jobs"):
            assert db.execute(f"SELECT count(*) > 0 FROM {table}").fetchone() == (True,)
    assert db.execute("SELECT max(network) FROM lmd.routes").fetchone() == ("lanes",)
    with pytest.raises(errors.ForeignKeyViolation):
        db.execute("DELETE FROM lmd.networks WHERE name = 'lanes'")
