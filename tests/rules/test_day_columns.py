"""Each column of a whole day has its effect, in solve, insert_orders and evaluate."""

from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import pytest
from pytest import approx

from tests.builders import (
    DAY,
    add,
    add_break,
    add_many,
    add_pair,
    add_renewal,
    add_windows,
    at,
    change,
    line_plan,
    window,
)
from tests.checker import (
    assert_optimal,
    assert_ties_are_settled,
    evaluate_and_check,
    insert_and_check,
    solve_and_check,
)
from tests.travel import maps


def put(table, name=None, **columns):
    return lambda db: change(db, table, "p", name, **columns)


def row(builder, *arguments, **columns):
    return lambda db: builder(db, "p", *arguments, **columns)


class Case(NamedTuple):
    """The van serves A and then B, and ends at D. `given` and then `edit` change the plan.

    `costs` are the money and penalties before and after the edit. With `code`, the edit makes
    that route break a rule instead, and the second cost is that of the best answer that is left.
    """

    costs: tuple[float, float]
    edit: Callable
    given: tuple[Callable, ...] = ()
    code: int | None = None


# Two trips: 0 to 10 and back, the reload, then 0 to 20 and back.
ONE_AT_A_TIME = (put("orders", delivery_quantity_1=1), put("routes", capacity_1=1))
TWO_TRIPS = (*ONE_AT_A_TIME, row(add_renewal))
FLEXIBLE = put("routes", start_flexibility=60)
LUNCH = row(add_break, 30, ("08:20", "08:30"))
PAIR = row(add_pair, "A", "B", 1)
B_IS_DUE = put("orders", "B", **window(None, "08:20"))  # 5 minutes late, at 10 a minute
AREAS = (put("orders", "A", area_name="x"), put("orders", "B", area_name="y"))
TEA = row(add_break, 5, ("08:40", "09:00"), name="Tea", precedence=2)

CASES = {
    "depots.time_window_start at the start": Case(
        (100, 200), put("depots", "D", **window("08:10", None)), (FLEXIBLE, B_IS_DUE)
    ),
    "depots.time_window_start at the end": Case(
        (50, 120), put("depots", "E", **window("10:00", None)), (put("routes", end_depot_name="E"),)
    ),
    "depots.time_window_end": Case((50, 25), put("depots", "D", **window(None, "08:44")), code=17),
    "routes.max_trip_count": Case((80, 25), put("routes", max_trip_count=1), TWO_TRIPS, 12),
    "orders.depot_name of a delivery": Case(
        (50, 100), put("orders", "B", depot_name="E"), (row(add_renewal, "E"),)
    ),
    "orders.depot_name of a pickup": Case(
        (50, 100), put("orders", "A", depot_name="E", pickup_quantity_1=1), (row(add_renewal, "E"),)
    ),
    "orders.depot_name out of reach": Case((50, 25), put("orders", "B", depot_name="E"), code=17),
    "orders.pickup_quantity beside a delivery": Case(
        (50, 25),
        put("orders", "A", pickup_quantity_1=2),
        (put("orders", delivery_quantity_1=1), put("routes", capacity_1=2)),
        1,
    ),
    "orders.inbound_arrive_time at a reload": Case(
        (80, 120), put("orders", "B", inbound_arrive_time=at("09:05")), TWO_TRIPS
    ),
    "orders.outbound_depart_time at a reload": Case(
        (50, 80), put("orders", "A", outbound_depart_time=at("08:35")), (row(add_renewal),)
    ),
    "orders.revenue": Case((50, 43), put("orders", "A", revenue=7)),
    "orders.area_name": Case((50, 55), AREAS[1], AREAS[:1]),
    "plans.area_change_cost": Case((55, 62), put("plans", area_change_cost=12), AREAS),
    "order_windows.time_window_start": Case((50, 85), row(add_windows, "B", ("09:00", None))),
    "order_windows.time_window_end": Case((50, 100), row(add_windows, "B", (None, "08:20"))),
    "order_windows after a missed window": Case(
        (100, 65), row(add_windows, "B", ("08:40", "09:00")), (B_IS_DUE,)
    ),
    "order_pairs": Case((50, 0), row(add_pair, "B", "A", 1), code=9),
    "order_pairs.max_transit_time": Case(
        (50, 0), put("order_pairs", max_transit_time=9), (PAIR,), 8
    ),
    "route_renewals.service_time": Case(
        (80, 90), put("route_renewals", service_time=20), TWO_TRIPS
    ),
    "route_renewals.depot_name": Case((80, 100), put("route_renewals", depot_name="E"), TWO_TRIPS),
    "route_renewals.route_name": Case((80, 100), row(add_renewal, "E", route="van"), TWO_TRIPS),
    "breaks.route_name": Case(
        (80, 90), row(add_break, 40, ("08:20", "08:30"), route="van"), (LUNCH,)
    ),
    "breaks.precedence": Case(
        (85, 25),
        put("breaks", "Break", precedence=3),
        (LUNCH, TEA),
        11,
    ),
    "breaks.service_time": Case((80, 70), put("breaks", service_time=20), (LUNCH,)),
    "breaks.time_window_start": Case(
        (90, 94),
        put("breaks", time_window_start=at("08:54")),
        (row(add_break, 30, ("08:20", "08:55")), put("routes", end_depot_service_time=10)),
    ),
    "breaks.time_window_end": Case((80, 50), put("breaks", time_window_end=at("08:50")), (LUNCH,)),
    "breaks.max_violation_time": Case(
        (110, 0),
        put("breaks", max_violation_time=2),
        (
            put("routes", start_depot_service_time=10),
            row(add_break, 20, ("08:00", "08:07"), max_violation_time=3),
        ),
        11,
    ),
    "breaks.max_travel_time_between_breaks": Case(
        (50, 65),
        put("breaks", max_travel_time_between_breaks=39),
        (row(add_break, 15, max_travel_time_between_breaks=40),),
    ),
    "breaks.max_travel_time_between_breaks after the last": Case(
        (65, 40),
        put("breaks", max_travel_time_between_breaks=19),
        (row(add_break, 15, max_travel_time_between_breaks=20),),
        13,
    ),
    "breaks.max_cumul_work_time": Case(
        (75, 0),
        put("breaks", max_cumul_work_time=9),
        (put("routes", start_depot_service_time=10), row(add_break, 15, max_cumul_work_time=10)),
        14,
    ),
    "breaks.is_paid": Case((80, 50), put("breaks", is_paid=False), (LUNCH,)),
    "breaks.is_paid in overtime": Case(
        (140, 50),
        put("breaks", is_paid=False),
        (LUNCH, put("routes", overtime_start_time=50, cost_per_unit_overtime=3)),
    ),
    "a break in max_total_time": Case(
        (80, 25), put("routes", max_total_time=74), (row(add_break, 30, ("08:20", "08:30")),), 2
    ),
}


def write(db, case):
    line_plan(db, orders={"A": {"anchor_rule": 1}, "B": {}}, depots="DE")
    for step in case.given:
        step(db)


def solved(db):
    verdict = solve_and_check(db, "p")
    assert_optimal(verdict)
    return verdict


def inserted(db):
    return insert_and_check(db, "p")


def evaluated(db):
    for number, name in enumerate("AB", start=1):
        change(db, "orders", "p", name, route_name="van", sequence=number)
    return evaluate_and_check(db, "p")[0]


def undone(db, call):
    with db.transaction(force_rollback=True):
        return call(db)


@pytest.mark.parametrize("name", CASES)
def test_a_change_has_its_effect_in_each_call(db, name):
    case = CASES[name]
    write(db, case)
    assert undone(db, solved).score.cost == approx(case.costs[0])
    case.edit(db)
    verdicts = [undone(db, call) for call in (solved, inserted, evaluated)]
    if case.code is None:
        assert [verdict.score.cost for verdict in verdicts] == approx([case.costs[1]] * 3)
        assert_ties_are_settled(verdicts[0])
    else:
        assert verdicts[0].score.cost == approx(case.costs[1])
        assert verdicts[1].unserved
        assert case.code in [violation["code"] for violation in verdicts[2].summary["violations"]]


EACH_PLANNING_CALL = pytest.mark.parametrize("call", [solved, inserted])


@EACH_PLANNING_CALL
def test_one_order_outweighs_any_number_of_a_lower_priority(db, call):
    loads = {
        name: {"delivery_quantity_1": amount} for name, amount in {"A": 1, "B": 1, "C": 2}.items()
    }
    line_plan(db, orders=loads, routes={"van": {"capacity_1": 2}})
    change(db, "orders", "p", "C", priority=1)
    assert undone(db, call).routes == {"van": ["C"]}
    change(db, "orders", "p", "C", priority=-1)
    assert undone(db, call).unserved.keys() == {"C"}


def test_a_pin_outweighs_a_priority_even_on_an_optional_order(db):
    pin = {"route_name": "van", "assignment_rule": 2, "is_optional": True}
    line_plan(db, orders={"A": {"priority": 9}, "C": pin}, routes={"van": {"max_order_count": 1}})
    assert solved(db).routes == {"van": ["C"]}


@EACH_PLANNING_CALL
def test_an_optional_order_is_served_only_if_it_pays(db, call):
    line_plan(db, orders={"A": {"route_name": "van", "sequence": 1}, "B": {"revenue": 24}})
    assert undone(db, call).unserved == {}
    change(db, "orders", "p", "B", is_optional=True)
    assert undone(db, call).unserved == {"B": {19}}
    assert undone(db, evaluated).summary["violations"] == []
    change(db, "orders", "p", "B", revenue=26)
    assert undone(db, call).unserved == {}


@EACH_PLANNING_CALL
def test_a_pair_is_optional_only_if_both_its_orders_are(db, call):
    line_plan(db, orders={"A": {"is_optional": True, "revenue": 30}, "B": {}})
    add_pair(db, "p", "A", "B", 1)
    assert undone(db, call).unserved == {}
    change(db, "orders", "p", "B", is_optional=True, revenue=19)
    assert undone(db, call).unserved.keys() == {"A", "B"}
    change(db, "orders", "p", "B", revenue=21)
    assert undone(db, call).unserved == {}


def two_homes(db, **orders):
    east = {"start_depot_name": "E", "end_depot_name": "E"}
    line_plan(db, orders=orders, depots="DE", routes={"van": {}, "east": east})


@EACH_PLANNING_CALL
def test_an_order_joins_the_route_of_its_group(db, call):
    two_homes(db, A={"route_name": "van", "sequence": 1, "assignment_rule": 2}, C={})
    assert undone(db, call).routes == {"van": ["A"], "east": ["C"]}
    change(db, "orders", "p", group_name="g")
    assert sorted(undone(db, call).routes["van"]) == ["A", "C"]
    change(db, "routes", "p", "van", max_order_count=1)
    assert undone(db, call).unserved == {"C": {0, 18}}


def test_evaluate_lists_a_group_on_two_routes(db):
    first = {"group_name": "g", "sequence": 1}
    two_homes(db, A=first | {"route_name": "van"}, C=first | {"route_name": "east"})
    assert evaluate_and_check(db, "p")[1] == {"van": {18}, "east": {18}}


@pytest.mark.parametrize("seed", range(3))
def test_at_the_default_cost_a_route_finishes_one_area_before_the_next(db, seed):
    """Three streets 150 m apart, each an area. Without areas it pays to weave between them."""
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    add(db, "plans", "p", travel_source="straight_line", **start)
    add(db, "depots", "p", name="D", geom=maps.degrees(0, 0))
    add(db, "routes", "p", name="van", start_depot_name="D", end_depot_name="D")
    doors = [
        {"name": f"{area}{door}", "geom": maps.degrees(200 * door, 150 * street), "service_time": 2}
        for street, area in enumerate("xyz")
        for door in range(1, 9)
    ]
    add_many(db, "orders", "p", doors)

    def areas_in_turn():
        names = solve_and_check(db, "p", seed=seed, max_iterations=2000).routes["van"]
        return [area for area, _ in groupby(name[0] for name in names)]

    assert len(areas_in_turn()) > 3
    db.execute("UPDATE lmd.orders SET area_name = left(name, 1)")
    assert sorted(areas_in_turn()) == list("xyz")

    change(db, "orders", "p", max_violation_time=0)
    change(db, "orders", "p", "x1", **window(None, "08:05"))
    change(db, "orders", "p", "x2", **window("09:00", None))
    change(db, "orders", "p", "y1", **window(None, "08:30"))
    assert areas_in_turn().count("x") == 2
