"""lmd.close_street. Main Street runs east for 1 km; Cross Street meets it half way."""

import pytest

from lmd_pg import LmdError
from tests.builders import change
from tests.operations.support import value
from tests.travel.maps import (
    at,
    barrier_spans,
    create_network,
    create_plan,
    degrees,
    matrix,
    street,
)

STREETS = [
    street((0, 0), (500, 0), name="Main Street"),
    street((500, 0), (1000, 0), name="Main Street"),
    street((500, -400), (500, 0), name="Cross Street"),
    street((500, 0), (500, 400), name="Cross Street"),
    street((0, 0), (0, 400), (500, 400), name="Long Way"),
    street((1000, 0), (1000, 400), (500, 400), name="Long Way"),
    street((500, -400), (200, -400), (200, 300), (500, 400), name="Flyover"),
    street((500, 0), (600, 3), (990, 3), (1000, 0), seconds=500),  # a service road, 3 m off
    street((-300, 0), (0, 0), name="West Road"),
]
STOPS = {"W": at(-200, 0), "E": at(1000, 100), "N": at(500, 200), "S": at(500, -200)}


@pytest.fixture
def db(client):
    client.connection.execute("DELETE FROM lmd.networks")
    create_network(client.connection, STREETS)
    create_plan(client.connection, STOPS)
    return client.connection


def test_the_street_is_closed_and_no_other_is_touched(db):
    before = matrix(db, column="distance")
    closed = value(db, "SELECT lmd.close_street('p', ' main STREET ')")
    assert (closed["name"], closed["length_m"], closed["warnings"]) == ("Main Street", 1000, [])
    assert {edge for edge, *_ in barrier_spans(db)} == {1, 2}
    after = matrix(db, column="distance")
    assert (before["WE"], before["NS"]) == pytest.approx((1300, 400), abs=1)
    assert (after["WE"], after["NS"]) == pytest.approx((1900, 400), abs=1)
    db.execute("DELETE FROM lmd.polygon_barriers WHERE id = %s", [closed["barrier_id"]])
    assert matrix(db, column="distance") == before


def test_only_the_part_near_a_place_is_closed(db, client):
    assert client.close_street("p", "Main Street", degrees(750, 30), 50).length_m == 80
    assert barrier_spans(db) == [(2, 0.42, 0.58)]
    db.execute("DELETE FROM lmd.polygon_barriers")
    projected = "ST_Transform(ST_Point(%s, %s, 4326), 3857)"
    db.execute(f"SELECT lmd.close_street('p', 'Main Street', {projected})", degrees(750, 0))
    assert barrier_spans(db) == [(2, 0.3, 0.7)]


def test_namesakes_far_apart_are_pointed_out(db, client):
    create_network(db, [*STREETS, street((9000, 0), (9100, 0), name="Main Street")])
    [warning] = client.close_street("p", "Main Street").warnings
    assert "in 2 separate places" in warning


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("Main St",), 'no street "Main St" It has "Main Street".'),
        (("%\x1b",), 'no street "%\\x1b"'),
        ((None,), "no street"),
        (
            ("Main Street", degrees(100, 250.5)),
            "is 251 m from that place, beyond the radius of 100",
        ),
        (("Main Street", None, 50), "needs near"),
        (("Main Street", degrees(0, 0), float("nan")), "radius must be above 0"),
        (("Main Street", (500000, 0)), "off the globe"),
        (("Main Street", "POINT EMPTY"), "empty"),
        (("Main Street", degrees(500, 0), 0.1), "without closing another"),
    ],
)
def test_what_closes_nothing_is_refused(db, client, arguments, words):
    with pytest.raises(LmdError) as caught:
        client.close_street("p", *arguments)
    assert words in f"{caught.value.message} {caught.value.hint}"
    assert barrier_spans(db) == []


def test_a_plan_without_streets_is_refused(db, client):
    change(db, "plans", "p", travel_source="straight_line")
    with pytest.raises(LmdError, match="does not travel by network"):
        client.close_street("p", "Main Street")


def test_the_command_says_what_it_closed(db, module_dsn, lmd):
    near = "{},{}".format(*degrees(750, 0))
    closed = lmd("close-street", "p", "main street", "--near", near, "--dsn", module_dsn)
    assert closed.out.startswith('Closed 200 m of "Main Street"')
    assert lmd("close-street", "p", "x", "--near", "here", "--dsn", module_dsn).code == 2
