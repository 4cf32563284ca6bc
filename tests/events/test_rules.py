"""What a route has done counts against its rules."""

import pytest

from tests.builders import (
    add_break,
    add_events,
    add_pair,
    add_renewal,
    at,
    by_name,
    change,
    rows,
    window,
)
from tests.events.days import (
    DEPARTED,
    add_order,
    clock,
    evaluate,
    insert_orders,
    loaded,
    morning,
    order,
    resolve,
    route,
    timetable,
)

A_ON_TIME, A_IS_LATE = ("served", "08:15", "A"), ("served", "08:35", "A")


def codes(summary):
    return [violation["code"] for violation in summary["violations"]]


@pytest.mark.parametrize(
    ("limit", "sentence"),
    [
        ({"max_total_time": 90}, "lasts 95 minutes; its max_total_time is 90"),
        ({"max_total_time": 30}, "lasts 95 minutes; its max_total_time is 30"),
        ({"max_total_travel_time": 70}, "drives for 80 minutes; its max_total_travel_time is 70"),
        ({"max_total_distance": 55}, "drives 60 kilometers; its max_total_distance is 55"),
        ({"max_order_count": 2}, "has 3 orders; its max_order_count is 2"),
        ({"capacity_1": 1}, "carries 2 of capacity_1; its capacity is 1"),
    ],
)
def test_loaded_orders_are_served_past_a_limit_which_is_reported_for_the_day(db, limit, sentence):
    morning(db)
    add_events(db, "p", A_IS_LATE)
    change(db, "routes", "p", **limit)
    summary = resolve(db)
    assert summary["orders_served"] == 3
    assert summary["warnings"] == [f'Route "van" {sentence}.']
    assert order(db, "A")["reason"] is None


def test_the_whole_day_is_priced_once(db):
    rates = {"fixed_cost": 100, "cost_per_unit_distance": 2, "cost_per_unit_overtime": 3}
    times = {"overtime_start_time": 30, "start_depot_service_time": 10}
    morning(db, routes={"van": rates | times}, orders={"A": window(None, "08:20")}, lateness_cost=7)
    add_events(db, "p", A_IS_LATE)
    assert evaluate(db)["total_cost"] == 100 + 30 + 3 * 75 + 2 * 60
    assert (clock(route(db)["start_time"]), route(db)["total_time"]) == ("07:50", 105)
    assert rows(db, "SELECT * FROM lmd.solves ORDER BY id")[-1]["lateness_penalty"] == 70


def test_a_route_goes_on_at_the_present_and_the_time_until_then_is_waiting(db):
    morning(db)
    add_events(db, "p", A_ON_TIME)
    change(db, "plans", "p", as_of=at("08:40+00"))
    evaluate(db)
    assert timetable(db) == "D 08:00, A 08:10, B 08:50, C 09:05, D 09:40"
    assert (route(db)["total_travel_time"], route(db)["total_wait_time"]) == (60, 25)


def test_a_day_that_went_to_plan_has_the_figures_of_the_plan(db):
    morning(db, orders={"B": window("08:40", "09:00")}, departs=False)
    planned = route(db), timetable(db), order(db, "B")["wait_time"]
    done = [A_ON_TIME, ("served", "08:45", "B"), ("served", "09:00", "C"), ("finished", "09:30")]
    add_events(db, "p", DEPARTED, *done)
    resolve(db)
    driven = route(db) | {"id": planned[0]["id"], "progress": "planned"}
    assert (driven, timetable(db), order(db, "B")["wait_time"]) == planned


def test_a_failed_delivery_takes_room_until_the_depot_and_earns_nothing(db):
    morning(db, routes={"van": {"capacity_1": 3}}, orders={"A": {"revenue": 9}})
    add_events(db, "p", ("failed", "08:15", "A"))
    add_order(db, pickup_quantity_1=3)
    summary = resolve(db)
    assert (summary["orders_unserved"], summary["total_revenue"]) == (1, 0)
    assert (order(db, "A")["progress"], order(db, "A")["load_1"]) == ("failed", 3)
    [end] = rows(db, "SELECT * FROM lmd.depot_visits WHERE visit_type = 2")
    assert end["unloaded_quantity_1"] == 1


def test_a_route_with_nothing_left_still_drives_home(db):
    morning(db)
    db.execute("DELETE FROM lmd.orders WHERE name <> 'A'")
    add_events(db, "p", A_IS_LATE)
    assert resolve(db)["total_cost"] == 45
    assert timetable(db) == "D 08:00, A 08:30, D 08:45"


def test_a_second_departure_is_a_reload_that_takes_the_next_trip_aboard(db):
    morning(db, routes={"van": {"capacity_1": 2, "max_trip_count": 2}}, departs=False)
    add_renewal(db, "p")
    evaluate(db)
    add_events(db, "p", DEPARTED)
    assert loaded(db) == "A"
    add_events(db, "p", A_ON_TIME, ("departed", "08:50"))
    assert loaded(db) == "ABC"
    add_order(db, delivery_quantity_1=1)
    insert_orders(db)

    assert timetable(db) == "D 08:00, A 08:10, D 08:40, B 09:10, C 09:25, D 10:00"
    assert [order(db, name)["trip"] for name in "ABCN"] == [1, 2, 2, None]
    assert clock(order(db, "B")["promised_time"]) == "08:55"
    visits = rows(db, "SELECT * FROM lmd.depot_visits ORDER BY arrive_time")
    assert [visit["loaded_quantity_1"] for visit in visits] == [1, 2, 0]
    assert "has left without it" in order(db, "N")["reason"]


def test_a_break_that_was_had_is_not_planned_again(db):
    morning(db)
    add_break(db, "p", 30, ("08:00", "09:00"), is_paid=False, name="Lunch")
    add_events(db, "p", A_ON_TIME, ("break", "08:50"))
    assert evaluate(db)["total_cost"] == 80
    assert timetable(db) == "D 08:00, A 08:10, Lunch 08:20, B 09:00, C 09:15, D 09:50"
    add_events(db, "p", ("served", "09:05", "B"))
    evaluate(db)
    assert (order(db, "B")["from_prev_travel_time"], route(db)["total_break_time"]) == (15, 30)


def test_two_breaks_may_follow_each_other_but_a_double_tap_ends_only_one(db):
    morning(db)
    for precedence in 1, 2, 3:
        add_break(db, "p", 2, precedence=precedence, max_cumul_work_time=400)
    add_events(db, "p", ("break", "08:05"), ("break", "08:05:10"), ("break", "08:07"))
    [warning] = evaluate(db)["warnings"]
    assert ("08:05:10 is set aside" in warning, route(db)["total_break_time"]) == (True, 4)


def test_an_overdue_break_is_taken_late_if_it_may_be_and_else_reported(db):
    morning(db)
    add_break(db, "p", 30, ("08:20", "08:30"), name="Lunch")
    add_events(db, "p", A_IS_LATE)
    assert (codes(evaluate(db)), route(db)["total_break_time"]) == ([11], 0)
    change(db, "breaks", "p", max_violation_time=None)
    assert (codes(evaluate(db)), route(db)["total_violation_time"]) == ([], 5)
    assert timetable(db).startswith("D 08:00, A 08:30, Lunch 08:35, B 09:15")


@pytest.mark.parametrize("limit", ["max_travel_time_between_breaks", "max_cumul_work_time"])
def test_driving_and_work_so_far_bring_a_break_on(db, limit):
    morning(db)
    add_break(db, "p", 15, **{limit: 78})
    assert evaluate(db)["total_cost"] == 75
    add_events(db, "p", A_IS_LATE)
    assert evaluate(db)["total_cost"] == 95 + 15


def test_the_last_driving_limit_holds_after_its_break(db):
    morning(db)
    add_break(db, "p", 15, max_travel_time_between_breaks=45)
    add_break(db, "p", 1, precedence=2, max_cumul_work_time=400)
    add_events(db, "p", A_ON_TIME, ("break", "08:30"))
    [broken] = evaluate(db)["violations"]
    assert broken["code"] == 13
    assert "drives for 50 minutes without a break" in broken["reason"]


def paired(db, **columns):
    morning(db, spare=True, departs=False)
    add_pair(db, "p", "A", "C", 2, **columns)
    evaluate(db)
    add_events(db, "p", DEPARTED)


def test_a_pair_that_is_picked_up_is_delivered_within_its_transit_time_if_it_can_be(db):
    paired(db, max_transit_time=20)
    add_events(db, "p", A_IS_LATE)
    assert resolve(db)["warnings"] == []
    assert timetable(db) == "D 08:00, A 08:30, C 08:55, B 09:10, D 09:35"
    assert [order(db, name)["load_1"] for name in "ACB"] == [3, 1, 0]

    change(db, "plans", "p", as_of=at("08:45+00"))
    assert codes(evaluate(db)) == [8]
    assert (order(db, "C")["status"], order(db, "C")["violation_time"]) == (0, 0)


def move_b(db):
    db.execute("SELECT lmd.move_order('p', 'B', 'van')")


def loaded_at_depot(db):
    query = "SELECT sum(loaded_quantity_1) FROM lmd.depot_visits WHERE plan = 'p'"
    return db.execute(query).fetchone()[0]


@pytest.mark.parametrize("rule", [None, 1])
@pytest.mark.parametrize("call", [resolve, insert_orders, evaluate, move_b])
def test_a_pair_whose_pickup_failed_is_not_delivered(db, call, rule):
    paired(db)
    change(db, "orders", "p", "C", assignment_rule=rule)
    add_events(db, "p", ("failed", "08:15", "A"))
    call(db)
    assert timetable(db) == "D 08:00, A 08:10, B 08:25, D 08:50"
    assert order(db, "C")["reason"] == 'It is paired with order "A", which has failed.'
    assert loaded_at_depot(db) == 1


def test_a_pairs_goods_are_never_loaded_at_the_depot(db):
    paired(db)
    add_events(db, "p", ("failed", "08:15", "A"), ("served", "08:40", "C"))
    evaluate(db)
    assert loaded_at_depot(db) == 1


def pinned(db, **orders):
    morning(db, orders=orders)
    db.execute("UPDATE lmd.orders SET assignment_rule = 1")


def numbered(db):
    return "".join(row["name"] for row in rows(db, "SELECT name FROM lmd.orders ORDER BY sequence"))


def test_a_loaded_order_keeps_its_pinned_place_though_it_is_late_there(db):
    pinned(db, C={**window("08:00", "08:30"), "max_violation_time": 0})
    [warning] = resolve(db)["warnings"]
    assert 'reaches order "C" 10 minutes late' in warning
    assert (numbered(db), order(db, "C")["violated_constraint_1"]) == ("ABC", 5)


def test_an_order_done_out_of_turn_leaves_the_other_pins_in_sequence(db):
    pinned(db)
    change(db, "orders", "p", "B", is_loaded=False)
    add_events(db, "p", ("served", "08:35", "C"))
    resolve(db)
    assert (numbered(db), order(db, "B")["route_name"]) == ("CAB", None)


def test_a_pinned_sequence_that_cannot_be_driven_is_given_up_with_a_warning(db):
    pinned(db)
    db.execute("DELETE FROM lmd.travel_costs WHERE origin = 'B' AND destination = 'C'")
    assert any("in a new sequence" in warning for warning in resolve(db)["warnings"])
    assert [order(db, name)["route_name"] for name in "ABC"] == ["van"] * 3


@pytest.mark.parametrize(
    ("of_a", "of_new", "serves"),
    [
        ({}, {}, "van"),
        ({}, {"anchor_rule": 1}, "spare"),
        ({"anchor_rule": 2}, {}, "spare"),
    ],
)
def test_a_done_order_keeps_its_anchored_place(db, of_a, of_new, serves):
    morning(db, spare=True, orders={"A": of_a})
    add_events(db, "p", A_ON_TIME)
    add_order(db, pickup_quantity_1=1, **of_new)
    resolve(db)
    assert order(db, "N")["route_name"] == serves


def test_a_group_stays_with_the_route_that_has_begun_it(db):
    morning(db, spare=True, orders={"A": {"group_name": "g"}})
    add_events(db, "p", A_ON_TIME)
    add_order(db, delivery_quantity_1=1, group_name="g")
    resolve(db)
    assert 'Its group "g" rides route "van".' in order(db, "N")["reason"]


@pytest.mark.parametrize(("cost", "serves", "penalty"), [(39, "van", 39), (41, "spare", 0)])
def test_an_order_changes_route_only_if_that_saves_the_reassignment_cost(db, cost, serves, penalty):
    morning(db, spare=True, reassignment_cost=cost)
    add_order(db, pickup_quantity_1=1, route_name="spare", sequence=1)
    resolve(db)
    assert by_name(db, "orders", "p")["N"]["route_name"] == serves
    assert rows(db, "SELECT * FROM lmd.solves ORDER BY id")[-1]["reassignment_penalty"] == penalty


def test_an_order_served_by_another_route_is_that_ones(db):
    morning(db, spare=True)
    change(db, "orders", "p", "B", assignment_rule=2)
    add_events(db, "p", DEPARTED, ("served", "08:25", "B"), route="spare")
    evaluate(db)
    assert timetable(db, route="spare") == "D 08:00, B 08:20, D 08:45"
    assert by_name(db, "orders", "p")["B"]["route_name"] == "van"
    resolve(db)
    assert by_name(db, "orders", "p")["B"]["route_name"] == "spare"
