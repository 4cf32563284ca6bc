"""A day under way, with values worked out by hand."""

import pytest

from tests.builders import add_events, add_renewal, change, rows, window
from tests.events.days import (
    DEPARTED,
    add_order,
    all_results,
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

A_IS_LATE = ("served", "08:35", "A")
BREAKDOWN = [("served", "08:15", "A"), ("finished", "08:20")]
HARD_WINDOW = {"B": {**window(None, "08:30"), "max_violation_time": 0}}


def test_a_late_delivery_delays_the_rest_and_keeps_the_promises(db):
    morning(db)
    assert loaded(db) == "ABC"
    add_events(db, "p", A_IS_LATE)
    summary = evaluate(db)

    assert timetable(db) == "D 08:00, A 08:30, B 08:45, C 09:00, D 09:35"
    assert (summary["total_cost"], summary["violations"], summary["warnings"]) == (95, [], [])
    assert [order(db, name)["progress"] for name in "ABC"] == ["served", "planned", "planned"]
    assert [clock(order(db, n)["promised_time"]) for n in "ABC"] == ["08:10", "08:25", "08:40"]
    [progress] = rows(db, "SELECT * FROM lmd.route_progress")
    assert (progress["orders_done"], progress["orders_left"], progress["next_stop"]) == (1, 2, "B")
    assert (progress["minutes_behind"], clock(progress["expected_end"])) == (20, "09:35")
    assert progress["progress"] == "under_way"


@pytest.mark.parametrize("call", [resolve, insert_orders])
def test_a_new_delivery_needs_a_reload(db, call):
    morning(db)
    add_events(db, "p", A_IS_LATE)
    add_order(db, delivery_quantity_1=1)
    assert call(db)["orders_unserved"] == 1
    assert 'Route "van" has left without it' in order(db, "N")["reason"]

    add_renewal(db, "p")
    call(db)
    new = order(db, "N")
    assert (new["trip"], clock(new["arrive_time"]), new["promised_time"]) == (2, "10:05", None)
    assert clock(route(db)["end_time"]) == "10:30"


def test_a_new_pickup_joins_the_present_trip(db):
    morning(db)
    add_events(db, "p", A_IS_LATE)
    add_order(db, pickup_quantity_1=1)
    insert_orders(db)
    assert (order(db, "N")["trip"], clock(route(db)["end_time"])) == (1, "09:40")


@pytest.mark.parametrize("call", [resolve, insert_orders, evaluate])
def test_a_loaded_order_is_served_though_its_hard_window_has_passed(db, call):
    morning(db, orders=HARD_WINDOW)
    add_events(db, "p", A_IS_LATE)
    call(db)
    late = order(db, "B")
    assert (late["violation_time"], late["status"], late["violated_constraint_1"]) == (15, 6, 5)


@pytest.mark.parametrize("call", [resolve, insert_orders, evaluate])
def test_an_order_served_against_the_plan_comes_first(db, call):
    morning(db)
    add_events(db, "p", ("served", "08:35", "C"))
    call(db)
    assert (order(db, "C")["sequence"], clock(order(db, "C")["depart_time"])) == (1, "08:35")
    assert clock(route(db)["end_time"]) == ("09:15" if call is resolve else "09:35")


def test_a_finished_route_keeps_its_load_until_that_is_cleared(db):
    morning(db, spare=True)
    add_events(db, "p", *BREAKDOWN)
    assert resolve(db)["orders_unserved"] == 2
    assert 'aboard route "van", which has finished' in order(db, "B")["reason"]
    before = order(db, "A") | {"id": 0}

    db.execute("UPDATE lmd.orders SET is_loaded = false WHERE name IN ('B', 'C')")
    assert resolve(db)["total_cost"] == 20 + 70
    spare = route(db, "spare")
    assert (clock(spare["start_time"]), clock(spare["end_time"])) == ("08:20", "09:30")
    assert (timetable(db), clock(route(db)["end_time"])) == ("D 08:00, A 08:10", "08:20")
    assert order(db, "A") | {"id": 0} == before
    assert before["load_1"] == 2


@pytest.mark.parametrize("events", [[A_IS_LATE], [("served", "08:35", "C")], BREAKDOWN])
def test_events_written_twice_or_in_reverse_give_the_same_results(db, events):
    events = [DEPARTED, *events]
    for plan, written in {"p": events, "twice": events * 2, "reversed": events[::-1]}.items():
        morning(db, plan, orders=HARD_WINDOW, spare=True, departs=False)
        add_events(db, plan, *written)
        resolve(db, plan)
    assert all_results(db, "p") == all_results(db, "twice") == all_results(db, "reversed")


def test_a_late_departure_event_changes_nothing_that_a_solve_assumed_of_the_load(db):
    morning(db, departs=False)
    add_events(db, "p", A_IS_LATE)
    [warning] = resolve(db)["warnings"]
    assert "follows no departure" in warning
    assumed = all_results(db, "p")
    add_events(db, "p", DEPARTED)
    assert resolve(db)["warnings"] == []
    assert all_results(db, "p") == assumed


def test_a_route_that_has_not_left_starts_at_the_present_at_the_earliest(db):
    morning(db, departs=False)
    change(db, "plans", "p", as_of="2025-06-02 11:00+00")
    resolve(db)
    assert (clock(route(db)["start_time"]), route(db)["total_cost"]) == ("11:00", 75)
