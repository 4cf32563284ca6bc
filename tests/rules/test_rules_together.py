"""Small plans in which one check alone stands between the search and a broken rule."""

import pytest
from pytest import approx

from tests.builders import add_break, add_pair, add_renewal, at, change, line_plan, window
from tests.checker import (
    assert_optimal,
    codes,
    evaluate_and_check,
    insert_and_check,
    solve_and_check,
)
from tests.rules.test_day_columns import put, row, undone

RELOADS = row(add_renewal)
EAST = {"start_depot_name": "E", "end_depot_name": "E"}


def driving(minutes, precedence=1):
    return row(add_break, 5, max_travel_time_between_breaks=minutes, precedence=precedence)


def work(minutes, precedence=1, service_time=5):
    return row(add_break, service_time, max_cumul_work_time=minutes, precedence=precedence)


def lunch(start, end, precedence=1, service_time=5):
    return row(add_break, service_time, (start, end), precedence=precedence)


def without_leg(db):
    db.execute("DELETE FROM lmd.travel_costs WHERE origin = 'A' AND destination = 'B'")


# The code of the rule that A, B, C in turn breaks, once the plan has been changed so.
BROKEN = {
    "a missing leg": (codes.UNREACHABLE, without_leg),
    "an anchor beside reloads": (codes.ANCHOR, RELOADS, put("orders", "B", anchor_rule=1)),
    "an outbound time beside reloads": (
        codes.INBOUND_OUTBOUND,
        RELOADS,
        put("orders", "B", outbound_depart_time=at("08:44")),
    ),
    "an inbound time with no trip to spare": (
        codes.INBOUND_OUTBOUND,
        put("routes", max_trip_count=1),
        RELOADS,
        put("orders", "B", inbound_arrive_time=at("08:30")),
    ),
    "a load that no reload makes room for": (
        codes.CAPACITY,
        RELOADS,
        put("routes", capacity_1=1),
        put("orders", "B", delivery_quantity_1=2),
    ),
    "an order's depot with no trip to spare": (
        codes.DEPOT,
        row(add_renewal, "E"),
        put("routes", max_trip_count=1),
        put("orders", "B", depot_name="E"),
    ),
    "a reload before a route without a start depot has begun": (
        codes.DEPOT,
        RELOADS,
        put("routes", start_depot_name=None),
        put("orders", "A", depot_name="D"),
    ),
    "driving up to a second break": (codes.BREAK_DRIVING, driving(10), driving(20, 2)),
    "driving that a later break does not excuse": (
        codes.BREAK_DRIVING,
        driving(10),
        lunch("08:20", "08:30", 2),
    ),
    "work that an earlier break adds to": (
        codes.BREAK_WORK,
        lunch("08:00", "08:10", service_time=30),
        work(20, 2),
    ),
}


def number(db, names, route="van", **columns):
    for sequence, name in enumerate(names, start=1):
        change(db, "orders", "p", name, route_name=route, sequence=sequence, **columns)


def solved(db):
    verdict = solve_and_check(db, "p")
    assert_optimal(verdict)
    return verdict


@pytest.mark.parametrize("name", BROKEN)
def test_evaluate_lists_a_broken_rule_and_a_solve_mends_it(db, name):
    code, *steps = BROKEN[name]
    line_plan(db, depots="DE")
    for step in steps:
        step(db)
    number(db, "ABC")
    assert code in evaluate_and_check(db, "p")[1]["van"]
    solved(db)


def test_a_later_start_does_not_shorten_a_transit_without_a_wait(db):
    orders = {"A": {}, "B": window("09:00", None)}
    line_plan(db, orders=orders, routes={"van": {"start_flexibility": 60}})
    add_pair(db, "p", "A", "B", 1, max_transit_time=9)
    number(db, "AB")
    assert solved(db).unserved.keys() == {"A", "B"}


def test_no_reload_comes_between_the_orders_of_a_pair(db):
    due = {**window(None, "08:15"), "max_violation_time": 0}
    line_plan(db, orders={"A": due, "B": {"depot_name": "E"}, "C": {}}, depots="DE")
    add_pair(db, "p", "A", "C", 1)
    add_renewal(db, "p", "E")
    number(db, "ABC", assignment_rule=1)
    assert solved(db).unserved.keys() == {"B"}


def test_an_area_change_counts_against_an_optional_order_on_a_route_that_may_reload(db):
    orders = {"A": {"area_name": "x"}, "B": {"area_name": "y", "is_optional": True, "revenue": 26}}
    line_plan(db, orders=orders)
    add_renewal(db, "p")
    number(db, "AB")
    assert solved(db).unserved == {"B": {codes.NOT_WORTH_IT}}


def test_service_at_the_end_depot_is_work_that_calls_for_a_break(db):
    line_plan(db, orders="A", routes={"van": {"end_depot_service_time": 10}})
    work(30)(db)
    assert solved(db).summary["total_time"] == approx(40)


def test_a_route_may_start_after_a_break_that_it_has_no_time_for(db):
    van = {"start_flexibility": 60, "max_total_time": 25}
    line_plan(db, orders="A", routes={"van": van})
    lunch("08:05", "08:15")(db)
    assert solved(db).summary["total_time"] == approx(25)


@pytest.mark.parametrize("call", [solve_and_check, insert_and_check])
@pytest.mark.parametrize("partner", ["B", "C"])
def test_a_pair_goes_to_the_route_that_either_of_its_orders_needs(db, call, partner):
    line_plan(db, depots="DE", routes={"van": {}, "east": EAST}, positions={"B": 38, "C": 39})
    add_pair(db, "p", "B", "C", 1)
    number(db, "A", assignment_rule=2)
    for name in "A", partner:
        change(db, "orders", "p", name, group_name="g")
    assert list(undone(db, lambda db: call(db, "p")).routes) == ["van"]
    change(db, "orders", "p", partner, group_name=None, route_name="van", assignment_rule=2)
    assert list(call(db, "p").routes) == ["van"]


def test_a_pair_counts_as_two_orders(db):
    line_plan(db, orders="AB", routes={"van": {"max_order_count": 1}})
    add_pair(db, "p", "A", "B", 1)
    assert solved(db).unserved.keys() == {"A", "B"}


def test_an_order_is_left_when_its_pair_is_kept_off_every_route(db):
    line_plan(db, orders={"A": {}, "B": {"assignment_rule": 3}, "C": {}})
    add_pair(db, "p", "A", "B", 1)
    assert solved(db).routes == {"van": ["C"]}


@pytest.mark.parametrize("hours", [window("09:00", None), window(None, "07:00")])
def test_a_route_stays_in_when_its_depot_is_closed_at_its_start(db, hours):
    line_plan(db, orders="A", depots={"D": hours}, routes={"van": {"end_depot_name": None}})
    assert solved(db).unserved == {"A": {codes.DEPOT}}


def test_inserting_keeps_a_placed_optional_order_that_does_not_pay(db):
    line_plan(db, orders={"A": {}, "C": {"is_optional": True}})
    number(db, "C")
    assert sorted(insert_and_check(db, "p").routes["van"]) == ["A", "C"]


def test_vans_differ_by_their_breaks(db):
    line_plan(db, routes=("a", "b", "c"))
    for route, minutes in ("a", 30), ("b", 20), ("c", 10):
        add_break(db, "p", minutes, ("08:10", "08:20"), route=route)
    number(db, "ABC", route="a")
    assert list(solved(db).routes) == ["c"]


def test_vans_differ_by_where_they_reload(db):
    line_plan(db, orders="AB", depots="DE", routes=("a", "b"))
    change(db, "routes", "p", capacity_1=1, fixed_cost=100)
    change(db, "orders", "p", delivery_quantity_1=1)
    add_renewal(db, "p", "E", route="a")
    add_renewal(db, "p", "D", route="b")
    number(db, "AB", route="a")
    assert list(solved(db).routes) == ["b"]


def test_a_route_takes_its_reloads_to_the_van_that_had_its_orders(db):
    line_plan(db, routes=("a", "b", "c"))
    change(db, "routes", "p", capacity_1=1, fixed_cost=100)
    change(db, "orders", "p", delivery_quantity_1=1)
    add_renewal(db, "p")
    for route in "abc":
        change(db, "orders", "p", route_name=None, sequence=None)
        change(db, "orders", "p", "A", route_name=route)
        assert list(solved(db).routes) == [route]


def test_a_pin_holds_on_one_of_two_like_vans(db):
    line_plan(db, routes=("a", "b"))
    number(db, "BC", route="b")
    number(db, "A", route="a", assignment_rule=2)
    assert list(solved(db).routes) == ["a"]


def test_a_van_whose_time_is_free_starts_late_enough_for_its_max_total_time(db):
    van = {"cost_per_unit_time": 0, "start_flexibility": 120, "max_total_time": 30}
    line_plan(db, orders={"A": window("09:00", None)}, routes={"van": van})
    assert solved(db).routes == {"van": ["A"]}
