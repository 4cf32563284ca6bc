"""lmd.validate names the table and row of all that locating finds, whatever the row is called."""

import pytest

from tests.builders import add, add_many, change
from tests.calls import findings
from tests.travel.maps import at, box, create_network, create_plan, street

pytestmark = pytest.mark.shared_db

NAME = 'the "old" depot "B", east'


def listed(db):
    return [(found["severity"], found["table_name"], found["name"]) for found in findings(db)]


def one_way_street(db):
    create_network(db, [street((0, 0), (1000, 0), one_way=True)], name=NAME)
    depots = {"D": at(100, 0), NAME: at(900, 0)}
    create_plan(db, {"A": at(500, 5)}, depots, route={"end_depot_name": NAME}, network=NAME)
    assert listed(db) == []


def test_errors_name_their_depot_or_network(db):
    one_way_street(db)
    with db.transaction(force_rollback=True):
        change(db, "depots", "p", NAME, **at(9000, 9000))
        assert listed(db) == [("error", "depots", NAME)], "not located"
    with db.transaction(force_rollback=True):
        change(db, "depots", "p", NAME, **at(50, 0))
        change(db, "plans", "p", relocation_tolerance=0)
        assert listed(db) == [("error", "depots", NAME)], "behind the start depot"
    with db.transaction(force_rollback=True):
        add(db, "polygon_barriers", "p", geom=box(800, -50, 1100, 50))
        change(db, "plans", "p", relocation_tolerance=0)
        assert listed(db) == [("error", "depots", NAME)], "blocked"
    for damage in ("DELETE FROM lmd.network_edges", "UPDATE lmd.networks SET edge_count = 3e6"):
        with db.transaction(force_rollback=True):
            db.execute(damage)
            assert listed(db) == [("error", "networks", NAME)], damage


@pytest.mark.parametrize("table", ["depots", "point_barriers"])
def test_warnings_name_their_unused_depot_or_barrier(db, table):
    one_way_street(db)
    add(db, table, "p", name=f"far {NAME}", **at(9000, 9000))
    assert listed(db) == [("warning", table, f"far {NAME}")]


def test_barriers_past_the_twentieth_that_touch_nothing_are_counted_under_the_plan(db):
    one_way_street(db)
    add_many(db, "point_barriers", "p", [at(9000, 9000)] * 23)
    *named, rest = findings(db)
    assert [found["table_name"] for found in named] == ["point_barriers"] * 20
    assert (rest["table_name"], rest["name"]) == ("plans", "p")
    assert rest["message"] == "3 more barriers touch no street."
