"""What lmd.validate says of depots, reloads, pairs, groups, breaks and optional orders."""

import pytest

from lmd_pg.core import limits
from lmd_pg.core.errors import LmdError
from tests.builders import (
    DAY,
    add_break,
    add_many,
    add_pair,
    add_renewal,
    add_windows,
    change,
    line_plan,
    window,
)
from tests.calls import failure, findings
from tests.instances import instance_of

ON_VAN = {"route_name": "van", "assignment_rule": 2}
ON_BUS = {"route_name": "bus", "assignment_rule": 2}
FROM_E = {"start_depot_name": "E", "end_depot_name": "E"}


@pytest.fixture
def db(client):
    return client.connection


def said(db):
    """Each finding without its hint, and without the date."""
    return [found["message"].split(". ")[0].replace(f"{DAY} ", "") for found in findings(db)]


def test_a_sound_plan_with_every_rule_has_no_findings(db):
    orders = {
        "A": {"delivery_quantity_1": 1, "pickup_quantity_1": 1, "depot_name": "E", "priority": 2},
        "B": {"group_name": "g", "area_name": "x", "is_optional": True, "revenue": 50},
        "C": {"group_name": "g", "is_optional": True},
    }
    routes = {"van": {"max_trip_count": 2}, "bus": FROM_E, "bike": {"end_depot_name": None}}
    depots = {"D": window("08:00", "18:00"), "E": {}}
    line_plan(db, orders=orders, routes=routes, depots=depots, area_change_cost=3)
    add_pair(db, "p", "B", "C", 1)
    add_windows(db, "p", "A", ("06:00", "07:00"), ("09:00", "10:00"))
    add_renewal(db, "p")
    add_break(db, "p", 30, ("12:00", "13:00"))
    assert said(db) == []


def test_an_orders_depot_must_be_one_where_its_trip_can_begin_or_end(db):
    orders = {"A": {"depot_name": "E"}, "B": {"depot_name": "E", "pickup_quantity_1": 1}}
    line_plan(db, orders=orders, depots="DE", routes=("van", "bus"))
    never_starts = 'Order "A" must ride from depot "E", where no route starts or reloads'
    assert said(db) == [
        never_starts,
        'Order "B" must ride to depot "E", where no route ends or reloads',
    ]
    change(db, "routes", "p", "van", end_depot_name="E")
    assert said(db) == [never_starts]
    add_renewal(db, "p", "E", route="bus")
    assert said(db) == []
    change(db, "orders", "p", "A", **ON_VAN)
    change(db, "routes", "p", "van", max_trip_count=2)
    assert said(db) == [
        'Order "A" must ride from depot "E", where its route "van" never starts or reloads',
        'Route "van" has a max_trip_count of 2, but no depot to reload at',
    ]


def test_a_depot_that_is_shut_whenever_a_route_could_be_there_is_named(db):
    depots = {"D": window("09:00", None), "E": window(None, "07:30")}
    routes = {"van": {"start_flexibility": 59}, "bus": {"start_flexibility": 60}}
    line_plan(db, depots=depots, routes=routes | {"car": FROM_E})
    add_renewal(db, "p", "E")
    assert said(db) == [
        'Route "van" must start by 08:59, but depot "D" opens at 09:00',
        'Route "car" starts at 08:00 at the earliest, but depot "E" closes at 07:30',
        'Depot "E" closes at 07:30, before any route that may reload there starts',
    ]


def test_a_table_needs_legs_for_the_depots_in_use_only(db):
    line_plan(db, depots="DE")
    db.execute("DELETE FROM lmd.travel_costs WHERE 'E' IN (origin, destination)")
    assert said(db) == []
    change(db, "routes", "p", end_depot_name="E")
    no_leg = 'Depot "E" is in use, but travel_costs has no leg {} it'
    assert said(db) == [no_leg.format("to")]
    add_renewal(db, "p", "E")
    assert said(db) == [no_leg.format("to"), no_leg.format("from")]


@pytest.mark.parametrize(
    ("first", "second", "conflict"),
    [
        (ON_VAN, ON_BUS, 'they are pinned to routes "van" and "bus"'),
        (
            ON_VAN | {"assignment_rule": 1, "sequence": 7},
            ON_VAN | {"assignment_rule": 1, "sequence": 3},
            "their sequences are 7 and 3",
        ),
        ({"anchor_rule": 2}, {}, "it is anchored last"),
        ({}, {"anchor_rule": 1}, "that one is anchored first"),
    ],
)
def test_pins_and_anchors_that_part_a_pair_are_named(db, first, second, conflict):
    line_plan(db, orders={"A": first, "B": second}, routes=("van", "bus"))
    add_pair(db, "p", "A", "B")
    assert said(db) == [f'Order "A" must come before order "B" on one trip, but {conflict}']


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"assignment_rule": 3}, 'Order "A" is paired with order "B", which has assignment_rule 3'),
        (
            {"route_name": "bus"},
            'Order "A" is paired with order "B", which is on the excluded route "bus"',
        ),
        (
            {"is_optional": True},
            'Order "B" is optional, but is paired with order "A", which is not',
        ),
        (
            window(None, "08:30"),
            'Order "A" opens at 09:00, but must come before order "B", whose window ends at 08:30',
        ),
    ],
)
def test_a_pair_whose_orders_disagree_is_named(db, second, message):
    routes = {"van": {}, "bus": {"assignment_rule": 2}}
    line_plan(db, orders={"A": window("09:00", None), "B": second}, routes=routes)
    add_pair(db, "p", "A", "B")
    assert said(db) == [message]


def test_a_group_that_is_pinned_to_two_routes_or_partly_excluded_is_named(db):
    line_plan(db, orders={"A": ON_VAN, "B": ON_BUS, "C": {}}, routes=("van", "bus"))
    change(db, "orders", "p", group_name="g")
    assert said(db) == [
        'Order "A" is pinned to route "van", but order "B" of its group "g" to route "bus"'
    ]
    change(db, "routes", "p", "bus", assignment_rule=2)
    assert said(db) == [
        'Order "B" is on the excluded route "bus", so the rest of its group "g" is planned'
        " without it"
    ]


def test_a_break_is_named_only_if_no_route_is_ever_due_for_it(db):
    line_plan(db, routes={"van": {}, "late": {"earliest_start_time": "14:00"}})
    add_break(db, "p", 30, ("06:00", "08:00"), name="early", precedence=1)
    add_break(db, "p", 30, ("12:00", "13:00"), name="lunch", precedence=2)
    add_break(db, "p", 30, ("21:00", "22:00"), name="supper", precedence=3)
    assert said(db) == [
        'Break "early" is never due: its window ends at 08:00, and route "van" starts at 08:00',
        'Break "supper" is never due: its window ends at 22:00, and route "van" ends by 16:00',
    ]


def test_breaks_whose_precedence_contradicts_their_windows_are_named_once(db):
    line_plan(db, routes=("van", "bus"))
    add_break(db, "p", 30, ("12:00", "13:00"), name="lunch", precedence=1)
    add_break(db, "p", 10, name="rest", precedence=2, max_cumul_work_time=300)
    add_break(db, "p", 15, ("10:00", "12:15"), name="tea", precedence=3)
    assert said(db) == [
        'Break "tea" has a window that ends at 12:15, but comes after break "lunch",'
        " which lasts until 12:30 at least"
    ]


def test_revenues_priorities_and_area_costs_without_effect_are_named(db):
    optional = {"is_optional": True}
    orders = {"A": optional, "B": optional | {"revenue": 5, "priority": 1}, "C": optional | ON_VAN}
    line_plan(db, orders=orders, area_change_cost=5)
    assert said(db) == [
        'Plan "p" has an area_change_cost, but no order has an area',
        'Order "A" is optional but has no revenue, so serving it does not pay',
        'Order "B" is optional, so its priority has no effect',
    ]


def test_pinned_loads_are_held_against_all_the_trips_of_their_route(db):
    line_plan(db, routes={"van": {"capacity_1": 4}})
    change(db, "orders", "p", pickup_quantity_1=3, delivery_quantity_1=1, **ON_VAN)
    overfull = 'Route "van" must keep orders that need 9 of capacity_1; it holds '
    assert said(db) == [overfull + "4"]
    add_renewal(db, "p")
    assert said(db) == []
    change(db, "routes", "p", max_trip_count=2)
    assert said(db) == [overfull + "8 in 2 trips"]


def test_huge_figures_are_errors_that_name_their_row_once(db):
    line_plan(db, orders={"A": {"revenue": 1e300}}, routes=("van", "bus"), area_change_cost=1e300)
    add_renewal(db, "p", service_time=1e300)
    add_break(db, "p", 1e308, name="nap", max_cumul_work_time=60)
    errors = [(f["table_name"], f["name"]) for f in findings(db) if f["severity"] == "error"]
    assert errors == [("orders", "A"), ("route_renewals", "D"), ("breaks", "nap"), ("plans", "p")]


def test_too_many_breaks_or_renewals_for_one_route_are_refused(db):
    line_plan(db, routes=("van", "bus"))
    for route in "van", None:
        for precedence in range(limits.MAX_BREAKS):
            add_break(db, "p", 1, route=route, precedence=precedence, max_cumul_work_time=60)
    assert said(db) == []
    add_break(db, "p", 1, route="van", precedence=99, max_cumul_work_time=60)
    error = failure(db)
    assert error.sqlstate == "54000"
    assert error.message_primary.endswith('the limit of 8 breaks for route "van"')

    db.execute("DELETE FROM lmd.breaks")
    names = [f"hub {n}" for n in range(limits.MAX_RENEWALS + 1)]
    add_many(db, "depots", "p", [{"name": name} for name in names])
    add_many(db, "route_renewals", "p", [{"depot_name": name} for name in names])
    assert failure(db).message_primary.endswith("16 route_renewals without a route_name")


def test_too_many_windows_are_refused(client, monkeypatch):
    line_plan(client.connection)
    add_windows(client.connection, "p", "A", ("09:00", "10:00"), ("11:00", "12:00"))
    monkeypatch.setattr(limits, "MAX_WINDOWS", 1)
    with pytest.raises(LmdError, match="limit of 1 order_windows"):
        instance_of(client.connection)
