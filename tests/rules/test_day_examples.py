"""The worked examples of a whole day, solved through SQL."""

import pytest
from pytest import approx

from tests.checker import assert_ties_are_settled, evaluate_and_check, solve_and_check
from tests.checker.results import RELOAD
from tests.rules.day_examples import EXAMPLES


def solved(db, name):
    return solve_and_check(db, EXAMPLES[name].write(db))


def clock(moment):
    return f"{moment:%H:%M}"


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_has_its_cost_and_leaves_the_right_orders(db, name):
    example, verdict = EXAMPLES[name], solved(db, name)
    assert verdict.summary["total_cost"] == approx(example.cost)
    assert verdict.score.cost == approx(example.cost + example.beside_cost)
    assert verdict.unserved.keys() == example.unserved.keys()
    for order, codes in example.unserved.items():
        assert verdict.unserved[order] >= codes
        assert any(character.isdigit() for character in verdict.results.orders[order]["reason"])
    assert_ties_are_settled(verdict)
    assert evaluate_and_check(db, "p")[0].summary["total_cost"] == approx(example.cost)


def test_each_depot_serves_the_order_near_it(db):
    assert solved(db, "a depot each").routes == {"van": ["A"], "east": ["C"]}


def test_a_group_rides_one_route(db):
    assert len(solved(db, "one group").routes) == 1


def test_an_order_rides_a_route_from_its_depot(db):
    assert solved(db, "an order's depot").routes == {"east": ["A"]}


def test_a_pickup_comes_after_the_deliveries_that_make_room_for_it(db):
    stops = solved(db, "a pickup needs room").results.stops["van"]
    assert stops[-1]["name"] == "A"
    assert [stop["load_1"] or 0 for stop in stops] == [1, 0, 2]


def test_a_reload_gives_the_nearest_order_a_trip_of_its_own(db):
    results = solved(db, "a reload").results
    trips = {name: row["trip"] for name, row in results.orders.items()}
    assert trips in ({"A": 1, "B": 2, "C": 2}, {"A": 2, "B": 1, "C": 1})
    assert results.routes["van"]["trip_count"] == 2


def test_a_reload_waits_for_the_goods_of_the_next_trip(db):
    results = solved(db, "a reload waits for goods").results
    [reload] = results.visits("van", RELOAD)
    assert (results.names_on("van")[-1], reload["sequence"]) == ("A", 2)
    assert (reload["wait_time"], reload["loaded_quantity_1"]) == approx((50, 1))
    assert clock(reload["depart_time"]) == "10:10"
    assert [(stop["stop_index"], stop["stop_type"]) for stop in results.flat["van"]] == list(
        enumerate(["start_depot", "order", "order", "reload", "order", "end_depot"])
    )


def test_a_pair_is_picked_up_before_it_is_delivered(db):
    names = solved(db, "a pair").routes["van"]
    assert names.index("C") < names.index("A")


def test_a_van_between_two_windows_waits_for_the_second(db):
    order = solved(db, "two windows").results.orders["C"]
    assert (order["wait_time"], order["violation_time"]) == approx((30, 0))


@pytest.mark.parametrize("name", ["a window break", "an unpaid break"])
def test_a_break_counts_in_the_total_time_whether_paid_or_not(db, name):
    results = solved(db, name).results
    route, [taken] = results.routes["van"], results.breaks["van"]
    assert (route["total_time"], route["total_break_time"]) == approx((105, 30))
    assert "09:00" <= clock(taken["depart_time"]) <= "09:15"


@pytest.mark.parametrize("name", ["a break after the end", "work within its limit"])
def test_a_break_that_is_not_due_is_skipped(db, name):
    results = solved(db, name).results
    assert (results.breaks["van"], results.routes["van"]["total_break_time"]) == ([], 0)


def test_a_break_fills_a_wait(db):
    results = solved(db, "a break in a wait").results
    assert clock(results.orders["A"]["depart_time"]) == "09:05"
    assert results.routes["van"]["total_wait_time"] == approx(20)
    assert len(results.breaks["van"]) == 1


def test_a_driving_break_halves_the_driving(db):
    verdict = solved(db, "a driving break")
    [taken] = verdict.results.breaks["van"]
    assert taken["sequence"] == verdict.results.orders["C"]["sequence"]
    assert taken["arrive_time"] == verdict.results.orders["C"]["depart_time"]


def test_revenue_is_reported_apart_from_cost(db):
    route = solved(db, "enough revenue").results.routes["van"]
    assert (route["total_cost"], route["total_revenue"]) == approx((75, 26))


def test_an_area_change_is_a_penalty_and_not_money(db):
    verdict = solved(db, "areas")
    assert verdict.routes["van"][1] != "B"
    assert verdict.results.solve["area_change_penalty"] == approx(9)
