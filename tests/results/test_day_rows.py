"""The rows, lines and directions of routes with reloads, pickups, pairs and breaks."""

import pytest
from pytest import approx

from tests.builders import (
    add,
    add_break,
    add_pair,
    add_renewal,
    by_name,
    change,
    line_plan,
    rows,
)
from tests.results.scripts import Rest, write_scripted
from tests.travel import maps

LUNCH = ("08:00", "14:00")


@pytest.fixture
def db(client):
    yield client.connection
    client.connection.execute("DELETE FROM lmd.plans; DELETE FROM lmd.networks")


def table(db, columns, relation, order="id"):
    return db.execute(f"SELECT {columns} FROM lmd.{relation} ORDER BY {order}").fetchall()


def clock(column):
    return f"to_char({column}, 'HH24:MI')"


def stops(db):
    times = f"{clock('arrive_time')}, wait_time, {clock('depart_time')}"
    return table(db, f"stop_type, name, sequence, {times}", "stops", "route_name, stop_index")


def directions(db):
    columns = f"maneuver_type, {clock('arrive_time')}, display_text"
    return table(db, columns, "direction_points", "sequence")


def break_points(db):
    """In metres east and north."""
    east = f"(ST_X(geom) - {maps.ORIGIN}) * {maps.METRES_EAST}"
    return table(db, f"round({east}), round(ST_Y(geom) * {maps.METRES_NORTH})", "break_results")


def two_trips(db, **settings):
    orders = {
        "A": {"delivery_quantity_1": 3, "pickup_quantity_1": 1, "revenue": 7},
        "B": {"pickup_quantity_1": 4},
        "C": {"delivery_quantity_1": 2, "revenue": 0.5},
    }
    van = {"capacity_1": 10, "start_depot_service_time": 2, "end_depot_service_time": 3}
    line_plan(db, orders=orders, routes={"van": van, "idle": {}}, depots="DE", **settings)
    add_renewal(db, "p", "E", 10)
    add_break(db, "p", 30, LUNCH, name="Lunch", attributes={"paid_by": "us"})
    add_break(db, "p", 15, LUNCH, precedence=4)
    script = ["A", "B", Rest(5, wait=4), "E", Rest(late=2), "C"]
    return write_scripted(db, [script, []], waits={"B": 1, "E": 6, "end": 7}, areas=9)


def test_reloads_and_breaks_carry_the_sequence_of_the_stop_before_them(db):
    two_trips(db, sequence_gap=10)
    assert stops(db) == [
        ("start_depot", "D", 0, "08:00", 0, "08:02"),
        ("order", "A", 10, "08:12", 0, "08:17"),
        ("order", "B", 20, "08:27", 1, "08:33"),
        ("break", "Lunch", 20, "08:38", 4, "09:12"),
        ("reload", "E", 20, "09:27", 6, "09:43"),
        ("break", "Break", 20, "09:43", 0, "09:58"),
        ("order", "C", 30, "10:08", 0, "10:13"),
        ("end_depot", "D", 40, "10:43", 7, "10:53"),
    ]
    assert table(db, "precedence, violation_time, geom, attributes", "break_results") == [
        (1, 0, None, {"paid_by": "us"}),
        (4, 2, None, {}),
    ]
    assert table(db, "name, status", "depot_results") == [("D", 0), ("E", 0)]


def test_each_trip_loads_its_deliveries_and_unloads_its_pickups(db):
    two_trips(db)
    columns = "trip, load_1, load_2, from_prev_distance"
    assert table(db, columns, "order_results") == [(1, 1, 0, 10), (1, 5, 0, 10), (2, 0, 0, 10)]
    columns = "visit_type, unloaded_quantity_1, loaded_quantity_1, service_time, from_prev_distance"
    assert table(db, columns, "depot_visits") == [
        (1, 0, 3, 2, 0),
        (3, 5, 2, 10, 20),
        (2, 0, 0, 3, 30),
    ]


def test_totals_count_reloads_breaks_and_every_wait(db):
    summary = two_trips(db)
    expected = {
        "trip_count": 2,
        "total_time": 173,
        "total_travel_time": 80,
        "total_distance": 80,
        "total_order_service_time": 15,
        "total_wait_time": 18,
        "total_break_time": 45,
        "total_violation_time": 2,
        "total_revenue": 7.5,
        "total_cost": 173,
    }
    found = by_name(db, "route_results", "p")
    assert {column: found["van"][column] for column in expected} == expected
    assert found["van"]["load_share"] == 0.5
    assert {found["idle"][column] for column in expected} == {0}
    assert (summary["total_revenue"], summary["total_cost"]) == (7.5, 173)
    assert table(db, "total_revenue, area_change_penalty", "solves") == [(7.5, 9)]


def test_a_new_solve_replaces_the_breaks_of_all_but_excluded_routes(db):
    line_plan(db, routes=("van", "bus"))
    add_break(db, "p", 30, LUNCH)
    write_scripted(db, [["A", Rest()], ["B", Rest(), "C"]])
    change(db, "routes", "p", "bus", assignment_rule=2)
    write_scripted(db, [["A"]])
    assert table(db, "route_name", "break_results") == [("bus",)]


def test_a_pairs_goods_never_touch_a_depot_and_leave_nothing_behind(db):
    line_plan(db, orders="ABCE", routes={"van": {"capacity_1": 0.6}}, return_directions=True)
    add_pair(db, "p", "A", "C", 0.1)
    add_pair(db, "p", "B", "E", 0.2)
    write_scripted(db, ["ABCE"])
    assert table(db, "load_1", "order_results") == [(0.1,), (0.3,), (0.2,), (0,)]
    assert table(db, "loaded_quantity_1, unloaded_quantity_1", "depot_visits") == [(0, 0)] * 2
    assert table(db, "load_share", "route_results") == [(0.5,)]
    assert [text for code, _, text in directions(db) if code == 50][::2] == [
        "Arrive at A. Pick up for C",
        "Arrive at C. Deliver what you picked up at A",
        "Finish at D",
    ]


def test_a_route_without_depots_may_reload_and_rest_before_and_after_its_orders(db):
    van = {"start_depot_name": None, "end_depot_name": None}
    orders = {"A": {"delivery_quantity_1": 2, "pickup_quantity_1": 1}}
    line_plan(db, orders=orders, routes={"van": van}, depots="DE", return_directions=True)
    add_renewal(db, "p", "D")
    add_renewal(db, "p", "E")
    for precedence in 1, 2:
        add_break(db, "p", 15, LUNCH, precedence=precedence)
    write_scripted(db, [[Rest(), "D", "A", "E", Rest()]])
    assert stops(db) == [
        ("break", "Break", 0, "08:00", 0, "08:15"),
        ("reload", "D", 0, "08:15", 0, "08:25"),
        ("order", "A", 1, "08:35", 0, "08:40"),
        ("reload", "E", 1, "09:10", 0, "09:20"),
        ("break", "Break", 1, "09:20", 0, "09:35"),
    ]
    assert table(db, "loaded_quantity_1, unloaded_quantity_1", "depot_visits") == [(2, 0), (0, 1)]
    assert table(db, "trip", "order_results") == [(2,)]
    assert table(db, "trip_count, total_time", "route_results") == [(3, 95)]
    assert [code for code, *_ in directions(db)] == [1, 61, 50, 60, 51, 50, 51, 50, 60, 61]


def test_directions_tell_of_waits_pickups_reloads_and_breaks(db):
    two_trips(db, return_directions=True)
    assert directions(db) == [
        (1, "08:00", "Directions for van"),
        (51, "08:02", "Leave D"),
        (50, "08:12", "Arrive at A. Deliver and pick up"),
        (51, "08:17", "Leave A"),
        (50, "08:27", "Arrive at B. Wait until 08:28, then pick up"),
        (51, "08:33", "Leave B"),
        (61, "08:38", "Take a break from 08:42 to 09:12: Lunch"),
        (50, "09:27", "Arrive at E. Wait until 09:33"),
        (60, "09:33", "Reload at E for trip 2"),
        (61, "09:43", "Take a break from 09:43 to 09:58"),
        (51, "09:58", "Leave E"),
        (50, "10:08", "Arrive at C"),
        (51, "10:13", "Leave C"),
        (50, "10:43", "Finish at D. Wait until 10:50"),
    ]
    assert table(db, "minutes", "direction_lines") == [(m,) for m in (10, 10, 5, 15, 10, 30)]


def on_streets(db, **settings):
    """D to A: 800 m east in 80 s, a left turn, and 600 m north in 240 s. E is 200 m further."""
    streets = [
        maps.street((0, 0), (1000, 0)),
        maps.street((1000, 0), (1000, 1000), seconds=400),
        maps.street((1000, 0), (1000, -500)),
    ]
    maps.create_network(db, streets)
    depots = {"D": maps.at(200, 0), "E": maps.at(1000, 800)}
    maps.create_plan(db, {"A": maps.at(1010, 600)}, depots, return_directions=True, **settings)


@pytest.mark.parametrize("shape", ["true_shape", "none"])
def test_a_break_lies_where_the_vehicle_is_after_so_much_driving(db, shape):
    on_streets(db, route_shape_type=shape)
    for precedence in range(5):
        add_break(db, "p", 600, LUNCH, precedence=precedence)
    write_scripted(db, [[Rest(0), Rest(50), Rest(200), Rest(999), "A", Rest(280)]])
    assert break_points(db) == [(200, 0), (700, 0), (1000, 300), (1000, 600), (600, 0)]
    assert [step[:2] for step in directions(db)] == [
        (1, "08:00"),
        (61, "08:00"),
        (51, "08:10"),
        (61, "08:10"),
        (205, "08:21"),
        (61, "08:23"),
        (61, "08:35"),
        (50, "08:45"),
        (51, "08:45"),
        (305, "08:49"),
        (61, "08:50"),
        (50, "09:00"),
    ]
    metres = [row[0] for row in table(db, "meters", "direction_lines")]
    assert metres == approx([500, 300, 300, 300, 600, 400, 400])


def test_the_line_runs_through_reloads_on_the_first_and_last_leg(db):
    on_streets(db)
    add_renewal(db, "p", "E", 60)
    add_renewal(db, "p", "D", 60)
    write_scripted(db, [["E", "A", "D"]])
    [route] = rows(db, "SELECT *, ST_Length(geom::geography) AS metres FROM lmd.route_results")
    assert route["total_distance"] == approx(3200) == approx(route["metres"], abs=0.1)
    assert table(db, "round(from_prev_distance)", "depot_visits") == [(0,), (1600,), (1400,), (0,)]
    assert [text for code, _, text in directions(db) if code in (50, 60)] == [
        "Arrive at E",
        "Reload at E for trip 2",
        "Arrive at A, on the left",
        "Arrive at D",
        "Reload at D for trip 3",
        "Finish at D, at the same place",
    ]


def test_a_break_on_a_straight_leg_takes_the_short_way_over_the_date_line(db):
    line_plan(db, orders={"A": {"geom": (-179.9, 1)}}, depots={"D": {"geom": (179.9, 0)}})
    add_break(db, "p", 30, LUNCH)
    write_scripted(db, [[Rest(7.5), "A"]])
    assert table(db, "ST_X(geom), ST_Y(geom)", "break_results") == [approx((-179.95, 0.75))]


def test_each_route_has_its_own_depots_and_its_start_depots_clock(db):
    west = maps.street((0, 0), (1000, 0), time_zone="Europe/London")
    maps.create_network(db, [west, maps.street((1000, 0), (2000, 0), time_zone="Europe/Paris")])
    orders = {"A": maps.at(1300, 0), "B": maps.at(700, 0)}
    maps.create_plan(db, orders, {"D": maps.at(100, 0), "E": maps.at(1900, 0)})
    add(db, "routes", "p", name="bus", start_depot_name="E")
    add_break(db, "p", 600, LUNCH)
    write_scripted(db, [["A"], ["B", Rest()]])
    assert [stop[:4] for stop in stops(db)] == [
        ("start_depot", "E", 0, "08:00"),
        ("order", "B", 1, "07:02"),
        ("break", "Break", 1, "08:02"),
        ("start_depot", "D", 0, "08:00"),
        ("order", "A", 1, "09:02"),
        ("end_depot", "D", 2, "08:04"),
    ]
