import pytest

from tests.builders import add, at, by_name, change, line_plan, solve
from tests.calls import assignments, call

pytestmark = pytest.mark.shared_db

NEVER = "No route could ever take it. "
PINNED = {"route_name": "van", "assignment_rule": 2}

# Order A lies 10 minutes and 10 km from the depot and takes 5 minutes.
ALONE = [
    ({"delivery_quantity_3": 900}, {"capacity_3": 800}, 1,
     NEVER + "It needs 900 of capacity_3; the largest route holds 800."),
    ({"delivery_quantity_1": 0.3001}, {"capacity_1": 0.3}, 1,
     NEVER + "It needs 0.3001 of capacity_1; the largest route holds 0.3."),
    ({}, {"max_order_count": 0}, 0,
     NEVER + 'Route "van" would have 1 order; its max_order_count is 0.'),
    ({}, {"max_total_time": 24}, 2,
     NEVER + 'Route "van" would last 25 minutes; its max_total_time is 24.'),
    ({}, {"max_total_travel_time": 19.5}, 3,
     NEVER + 'Route "van" would drive for 20 minutes; its max_total_travel_time is 19.5.'),
    (PINNED, {"max_total_distance": 12}, 4,
     'It must stay on route "van", which could never take it.'
     ' Route "van" would drive 20 kilometers; its max_total_distance is 12.'),
    ({"time_window_end": at("08:04"), "max_violation_time": 2}, {}, 5,
     NEVER + 'Route "van" would reach it 6 minutes late; max_violation_time is 2.'),
    ({"inbound_arrive_time": at("08:30")}, {"start_flexibility": 10}, 15,
     NEVER + f'Route "van" starts by {at("08:10")}, '
     f'but the goods for it are inbound at {at("08:30")}.'),
    ({"outbound_depart_time": at("08:20")}, {}, 15,
     NEVER + f'Route "van" would end at {at("08:25")}, '
     f'but the goods for it are outbound at {at("08:20")}.'),
    ({}, {"assignment_rule": 1}, None, "No route is open to it: all are closed or excluded."),
    ({"assignment_rule": 3}, {}, None, "Its assignment_rule 3 keeps it off every route."),
]  # fmt: skip


def left(db, plan):
    solve(db, plan)
    [row] = [r for r in by_name(db, "order_results", plan).values() if r["route_name"] is None]
    assert row["status"] == 5
    return row["violated_constraint_1"], row["reason"]


def test_each_rule_has_a_sentence_with_its_figures(db):
    for number, (order, route, code, reason) in enumerate(ALONE):
        settings = {"time_zone": "Asia/Tokyo"}
        plan = line_plan(db, f"p{number}", orders={"A": order}, routes={"van": route}, **settings)
        assert left(db, plan) == (code, reason)


def test_a_full_fleet_is_told_from_an_order_that_never_fits(db):
    line_plan(db, routes={"van": {"capacity_1": 5}})
    change(db, "orders", "p", delivery_quantity_1=2)
    reason = 'The fleet is full. Route "van" would carry 6 of capacity_1; its capacity is 5.'
    assert left(db, "p") == (1, reason)


def test_the_missing_specialty_and_the_zone_are_named(db):
    line_plan(db, orders={"A": {"geom": (1.01, 0)}}, distance_units="meters")
    add(db, "zones", "p", name="west", geom="POLYGON((0 -1, 1 -1, 1 1, 0 1, 0 -1))")
    change(db, "routes", "p", zone_name="west")
    for specialty in ("cold", "lift"):
        add(db, "order_specialties", "p", order_name="A", specialty_name=specialty)
    add(db, "route_specialties", "p", route_name="van", specialty_name="cold")
    assert left(db, "p") == (
        6,
        NEVER + 'Route "van" lacks the specialty "lift" that it needs.'
        ' Route "van" keeps to zone "west", and it lies 1,113.19 meters outside.',
    )


def remarks(db):
    return {
        name: (
            [code for k in "1234" if (code := row[f"violated_constraint_{k}"]) is not None],
            row["reason"],
        )
        for name, row in by_name(db, "order_results", "p").items()
        if row["route_name"] is None
    }


def test_a_limit_that_rules_out_every_route_is_the_whole_reason(db):
    orders = {
        "A": {"delivery_quantity_1": 9000, "delivery_quantity_2": 2},
        "B": {"time_window_end": at("08:04"), "max_violation_time": 0, "delivery_quantity_2": 2},
    }
    routes = {
        "plain": {"capacity_1": 80},
        "small": {"capacity_1": 10, "capacity_2": 1, "max_total_distance": 5},
        "large": {"capacity_1": 80},
    }
    line_plan(db, orders=orders, routes=routes)
    for order, route in ("A", "small"), ("B", "large"):
        add(db, "order_specialties", "p", order_name=order, specialty_name="cold")
        add(db, "route_specialties", "p", route_name=route, specialty_name="cold")
    solve(db, "p")
    assert remarks(db) == {
        "A": ([1], NEVER + "It needs 9,000 of capacity_1; the largest route holds 80."),
        "B": (
            [5],
            NEVER + 'Route "small" would reach it 16 minutes late; max_violation_time is 0.',
        ),
    }


def test_a_route_that_lacks_the_specialty_is_named_only_if_it_has_room(db):
    orders = {"A": {}, "B": PINNED, "C": PINNED | {"route_name": "plain"}}
    line_plan(db, orders=orders, routes=("plain", "van"))
    change(db, "routes", "p", max_order_count=1)
    add(db, "order_specialties", "p", order_name="A", specialty_name="cold")
    add(db, "route_specialties", "p", route_name="van", specialty_name="cold")
    full = 'The fleet is full. Route "van" would have 2 orders; its max_order_count is 1.'
    solve(db, "p")
    assert remarks(db) == {"A": ([0], full)}

    change(db, "routes", "p", "plain", max_order_count=2, capacity_1=0)
    change(db, "orders", "p", "A", delivery_quantity_1=1)
    solve(db, "p")
    unskilled = ' Route "plain" lacks the specialty "cold" that it needs.'
    assert remarks(db) == {"A": ([0, 6], full + unskilled)}


def test_evaluate_keeps_the_reasons_that_still_hold(db):
    orders = {"A": {}, "B": PINNED | {"delivery_quantity_1": 9}, "C": {}, "E": {}}
    routes = {"van": {"capacity_1": 5, "max_order_count": 1}}
    line_plan(db, orders=orders, routes=routes, positions={"E": 40})
    solve(db, "p")
    solved = remarks(db)
    assert [solved[name][0] for name in "BCE"] == [[1], [0], [0]]
    call(db, "evaluate")
    assert remarks(db) == solved

    change(db, "routes", "p", max_order_count=3)
    change(db, "orders", "p", "E", route_name="van")
    before = assignments(db)
    assert call(db, "evaluate")["orders_served"] == 1
    assert assignments(db) == before
    assert remarks(db) == {
        "B": solved["B"],
        "C": ([], "It is on no route, though one has room for it."),
        "E": ([], "It has a route_name but no sequence."),
    }
