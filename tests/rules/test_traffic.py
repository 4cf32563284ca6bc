"""Traffic and a route's own speed, through SQL. Order C lies 30 minutes from the depot."""

from datetime import datetime

import pytest
from psycopg import errors
from pytest import approx

from tests.builders import (
    add,
    add_break,
    add_events,
    add_traffic,
    by_name,
    change,
    line_plan,
    rows,
    solve,
    window,
)
from tests.checker import assert_optimal, evaluate_and_check, solve_and_check
from tests.travel import maps

RUSH = "08:00", "08:20", 2
NIGHT = "23:00", "01:00", 2
NEW_YORK = {"time_zone": "America/New_York", "earliest_route_start_time": "00:50"}

# The traffic, the route, the plan; then the start, the arrival, the end and the cost.
CASES = {
    "a rush that ends in mid-leg": ([RUSH], {}, {}, "08:00 08:40 09:15", 75),
    "a flexible start": ([RUSH], {"start_flexibility": 60}, {}, "08:20 08:50 09:25", 65),
    "the route's own factor": ([], {"travel_time_factor": 1.5}, {}, "08:00 08:45 09:35", 95),
    "both factors": ([RUSH], {"travel_time_factor": 1.5}, {}, "08:00 08:55 09:45", 105),
    "a bike": ([RUSH], {"ignores_traffic": True}, {}, "08:00 08:30 09:05", 65),
    "over midnight": ([NIGHT], {"earliest_start_time": "23:50"}, {}, "23:50 00:50 01:27:30", 97.5),
    "all day": ([("00:00", "24:00", 2)], {"arrive_depart_delay": 3}, {}, "08:00 09:03 10:11", 131),
    "touching periods": ([RUSH, ("08:20", "08:25", 0.5)], {}, {}, "08:00 08:35 09:10", 70),
    "an hour that comes twice": (
        [("01:00", "01:20", 2)],
        {"travel_time_factor": 2},
        NEW_YORK | {"earliest_route_start_date": "2025-11-02"},
        "00:50 01:00 02:12:30",
        142.5,
    ),
    "a period that begins in the skipped hour": (
        [("02:30", "03:20", 2)],
        {"travel_time_factor": 2},
        NEW_YORK | {"earliest_route_start_date": "2025-03-09"},
        "00:50 01:50 04:05",
        135,
    ),
    "local though the inputs are UTC": (
        [("04:00", "04:20", 2)],
        {},
        {"time_zone": "America/New_York", "time_zone_for_time_fields": "utc"},
        "04:00 04:40 05:15",
        75,
    ),
}


def only_c(db, periods, route=None, order=None, **settings):
    line_plan(db, orders={"C": order or {}}, routes={"van": route or {}}, **settings)
    add_traffic(db, "p", *periods)


def clock(moment):
    return f"{moment:%H:%M:%S}".removesuffix(":00")


@pytest.mark.parametrize("case", CASES)
def test_times_and_cost(db, case):
    periods, route, settings, times, cost = CASES[case]
    only_c(db, periods, route, **settings)
    verdict = solve_and_check(db, "p", max_iterations=10)
    assert_optimal(verdict)
    van, order = verdict.results.routes["van"], verdict.results.orders["C"]
    assert " ".join(map(clock, (van["start_time"], order["arrive_time"], van["end_time"]))) == times
    assert (van["total_cost"], van["total_distance"]) == approx((cost, 60))
    matrix = db.execute("SELECT DISTINCT travel_time FROM lmd.travel_matrix('p')").fetchall()
    assert matrix == [(30,)]


@pytest.mark.parametrize(
    ("route", "order", "code"),
    [
        ({}, window("08:00", "08:39") | {"max_violation_time": 0}, 5),
        ({"max_total_travel_time": 69}, {}, 3),
        ({"max_total_time": 74}, {}, 2),
    ],
)
def test_limits_count_the_real_time(db, route, order, code):
    only_c(db, [RUSH], route, order)
    assert solve_and_check(db, "p", max_iterations=10).unserved == {"C": {code}}


def test_a_driving_limit_that_only_a_later_start_keeps_is_kept_so(db):
    only_c(db, [RUSH], {"start_flexibility": 60})
    add_break(db, "p", 10, max_travel_time_between_breaks=31)
    van = solve_and_check(db, "p", max_iterations=10).results.routes["van"]
    assert (clock(van["start_time"]), van["total_travel_time"]) == ("08:20", approx(60))


def test_traffic_holds_on_a_day_far_ahead_and_no_route_outlasts_it(db):
    only_c(db, [RUSH], order={"time_window_start": "2026-02-02 07:55"}, max_route_total_time=None)
    van = solve_and_check(db, "p", max_iterations=10).results.routes["van"]
    assert van["end_time"] == datetime(2026, 2, 2, 8, 40)
    change(db, "orders", "p", service_time=40 * 1440)
    with pytest.raises(errors.ProgramLimitExceeded, match='"van" would outlast the traffic'):
        solve(db, "p", max_iterations=10)


def test_expected_times_under_way_follow_the_traffic(db):
    line_plan(db, orders="AC", routes={"van": {"travel_time_factor": 1.5, "end_depot_name": None}})
    solve(db, "p", max_iterations=10)
    add_traffic(db, "p", ("08:40", "09:00", 2))
    add_events(db, "p", ("departed", "08:00"), ("served", "08:30", "A"))
    verdict, _ = evaluate_and_check(db, "p")
    assert clock(verdict.results.orders["C"]["arrive_time"]) == "09:10"
    assert [row["minutes_behind"] for row in rows(db, "TABLE lmd.route_progress")] == [20]


def test_a_departure_that_no_event_tells_is_reckoned_back_through_traffic(db):
    only_c(db, [RUSH], {"earliest_start_time": "09:00"})
    add_events(db, "p", ("served", "08:45", "C"))
    assert clock(evaluate_and_check(db, "p")[0].results.routes["van"]["start_time"]) == "08:00"


def corner_plan(db, route=None):
    """4.5 km east and 1.5 km north, at 10 m/s: from 08:05 to 08:15 at half that."""
    streets = [
        maps.street((0, 0), (4500, 0), name="Long Road"),
        maps.street((4500, 0), (4500, 1500), name="Hill"),
        maps.street((4500, 0), (5000, 0), name="Long Road"),
    ]
    maps.create_network(db, streets)
    route = {"end_depot_name": None} | (route or {})
    orders, depots = {"A": maps.at(4500, 1500)}, {"D": maps.at(0, 0)}
    maps.create_plan(db, orders, depots, route=route, return_directions=True)
    add_traffic(db, "p", ("08:05", "08:15", 2))


def measure_at(db, x, y):
    query = "SELECT ST_InterpolatePoint(geom, ST_Point(%s, %s, 4326)) FROM lmd.route_results"
    return db.execute(query, maps.degrees(x, y)).fetchone()[0]


def turn_time(db):
    query = "SELECT arrive_time FROM lmd.direction_points WHERE display_text LIKE 'Turn left%'"
    return clock(db.execute(query).fetchone()[0])


@pytest.mark.parametrize(
    ("route", "measures", "turn"),
    [
        ({}, [150, 300, 450, 600, 900], "08:10"),
        ({"travel_time_factor": 0.5}, [75, 150, 187.5, 225, 300], "08:03:45"),
        ({"travel_time_factor": 2}, [300, 900, 1050, 1200, 1500], "08:20"),
        ({"ignores_traffic": True}, [150, 300, 375, 450, 600], "08:07:30"),
    ],
)
def test_lines_and_directions_change_speed_in_mid_leg(db, route, measures, turn):
    corner_plan(db, route)
    solve_and_check(db, "p", max_iterations=10)
    places = (1500, 0), (3000, 0), (3750, 0), (4500, 0), (4500, 1500)
    assert [measure_at(db, *place) for place in places] == approx(measures, abs=0.1)
    assert turn_time(db) == turn


def test_a_break_by_the_road_lies_where_the_van_has_got_to_and_lets_the_rush_pass(db):
    corner_plan(db)
    add_break(db, "p", 420, max_travel_time_between_breaks=480)
    verdict = solve_and_check(db, "p", max_iterations=10)
    assert clock(verdict.results.orders["A"]["arrive_time"]) == "08:18:30"
    [place] = db.execute("SELECT ST_X(geom), ST_Y(geom) FROM lmd.break_results")
    assert place == approx(maps.degrees(3900, 0), abs=2e-5)
    assert (turn_time(db), measure_at(db, 4500, 0)) == ("08:16", approx(540, abs=0.1))


def test_a_van_goes_on_from_its_position_at_the_hours_speed(db):
    corner_plan(db)
    solve(db, "p", max_iterations=10)
    seen = "position", "08:10", maps.at(3750, 0)
    add_events(db, "p", ("departed", "08:00"), seen)
    order = evaluate_and_check(db, "p")[0].results.orders["A"]
    assert (clock(order["arrive_time"]), order["from_prev_travel_time"]) == (
        "08:16:15",
        approx(825),
    )
    measures = [measure_at(db, *place) for place in ((3750, 0), (4500, 0), (4500, 750))]
    assert measures == approx([450, 600, 750], abs=0.1)


def errors_of(db):
    query = "SELECT table_name, name, message FROM lmd.validate('p') WHERE severity = 'error'"
    return db.execute(query).fetchall()


def test_an_overlap_that_is_not_yet_committed_and_an_absurd_factor_stop_a_solve(db):
    only_c(db, [NIGHT], {"travel_time_factor": 1e9})
    with db.transaction(force_rollback=True):
        add_traffic(db, "p", ("00:30", "02:00", 1e-9))
        assert [row[:2] for row in errors_of(db)] == [
            ("traffic", "from 23:00 to 01:00"),
            ("traffic", "from 00:30 to 02:00"),
            ("routes", "van"),
        ]


def test_routes_in_traffic_start_by_one_clock(db):
    east = maps.street((1000, 0), (2000, 0), time_zone="Europe/Helsinki")
    maps.create_network(db, [maps.street((0, 0), (1000, 0), time_zone="Europe/Oslo"), east])
    maps.create_plan(db, {"A": maps.at(500, 0)}, {"D": maps.at(100, 0), "E": maps.at(1900, 0)})
    add(db, "routes", "p", name="east", start_depot_name="E")
    add_traffic(db, "p", RUSH)
    [(_, _, message)] = errors_of(db)
    assert '"van" in Europe/Oslo, "east" in Europe/Helsinki' in message
    change(db, "routes", "p", "van", ignores_traffic=True)
    change(db, "orders", "p", route_name="east", assignment_rule=2)
    solve(db, "p", max_iterations=10)
    assert by_name(db, "route_results", "p")["east"]["total_travel_time"] == approx(280, abs=0.1)
