"""A day under way on one street of 3 km, driven at 10 m/s."""

import pytest

from tests.builders import add, add_events, by_name, change, rows
from tests.events.days import evaluate, findings, order, resolve, route
from tests.travel.maps import at, create_network, create_plan, degrees, matrix, street


@pytest.fixture
def street_day(db):
    create_network(db, [street((0, 0), (1500, 0)), street((1500, 0), (3000, 0))])
    orders = {"A": at(1000, 5, service_time=60), "B": at(2000, 5, service_time=60)}
    create_plan(db, orders, {"D": at(0, 0)}, return_directions=True)
    db.execute("UPDATE lmd.orders SET route_name = 'van', sequence = id")
    evaluate(db)
    add_events(db, "p", ("departed", "08:00"), ("served", "08:05", "A"))
    return db


def seen(clock, x, y=0):
    return "position", clock, {"geom": degrees(x, y)}


def test_a_route_goes_on_from_its_latest_position(street_day):
    db = street_day
    add_events(db, "p", seen("08:10", 2500), seen("08:06", 1200))
    assert resolve(db)["warnings"] == []

    reached = order(db, "B")
    assert f"{reached['arrive_time']:%T}" == "08:10:50"
    assert reached["from_prev_distance"] == pytest.approx(2000, abs=1)
    [line] = rows(
        db,
        "SELECT ST_Length(geom::geography) AS metres, ST_M(ST_EndPoint(geom)) AS seconds"
        " FROM lmd.route_results",
    )
    assert line["metres"] == pytest.approx(route(db)["total_distance"], abs=2)
    assert line["seconds"] == pytest.approx(route(db)["total_travel_time"])
    steps = rows(db, "SELECT * FROM lmd.direction_points ORDER BY sequence")
    times = [step["arrive_time"] for step in steps]
    assert (times, times[-1]) == (sorted(times), route(db)["end_time"])
    assert {step["stop_name"] for step in steps} == {None, "D", "A", "B"}
    assert (list(by_name(db, "depot_results", "p")), len(matrix(db))) == (["D"], 6)


def test_a_position_counts_only_while_it_is_the_latest_event(street_day):
    db = street_day
    add_events(db, "p", seen("08:04", 2900))
    evaluate(db)
    assert f"{order(db, 'B')['arrive_time']:%T}" == "08:06:40"


def test_a_position_far_from_any_street_is_set_aside(street_day):
    db = street_day
    add_events(db, "p", seen("08:10", 2500, 9000))
    [finding] = findings(db)
    assert "no street that the routes can use is near it" in finding
    evaluate(db)
    assert f"{order(db, 'B')['arrive_time']:%T}" == "08:11:40"


def test_a_done_order_stays_done_when_it_can_no_longer_be_located_or_reached(street_day):
    db = street_day
    change(db, "orders", "p", "A", geom=None)
    add(db, "point_barriers", "p", geom=degrees(1200, 0))
    resolve(db)
    assert (order(db, "A")["progress"], order(db, "A")["sequence"]) == ("served", 1)
    assert (order(db, "B")["route_name"], order(db, "B")["violated_constraint_1"]) == (None, 10)
    assert by_name(db, "orders", "p")["B"]["is_loaded"]
