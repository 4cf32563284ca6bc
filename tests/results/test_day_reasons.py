"""The sentences for pairs, groups, depots, reloads, breaks and optional orders."""

from datetime import datetime

import pytest

from lmd_pg.model.schedule import Diagnosis, Rule, Verdict, Violation
from tests.builders import (
    add_break,
    add_pair,
    add_renewal,
    at,
    by_name,
    change,
    line_plan,
)
from tests.results.scripts import write_scripted

VAN, BUS = range(2)
A, B, C = range(3)


@pytest.fixture
def db(client):
    return client.connection


def moment(clock):
    return datetime.fromisoformat(at(clock) + "+00:00").timestamp()


def reasons(db):
    return {name: row["reason"] for name, row in by_name(db, "order_results", "p").items()}


LIMITS = [
    (Violation(Rule.BREAK, BUS, -1, 720, 120, 1),
     "begins", "would begin", 'break "tea" 12 minutes late; its max_violation_time is 2.'),
    (Violation(Rule.BREAK_DRIVING, BUS, -1, 1800, 1500, 0),
     "drives", "would drive", "for 30 minutes without a break;"
     ' the max_travel_time_between_breaks of break "rest" is 25.'),
    (Violation(Rule.BREAK_WORK, BUS, -1, 4500, 4440, 1),
     "works", "would work", 'for 75 minutes before break "tea"; its max_cumul_work_time is 74.'),
    (Violation(Rule.RENEWAL, BUS, -1, 3, 2),
     "needs", "would need", "at least 3 trips; its max_trip_count is 2."),
    (Violation(Rule.DEPOT, BUS, -1, moment("09:15"), moment("08:55"), 1),
     "is", "would be", f'at depot "E" at {at("09:15")}, but that closes at {at("08:55")}.'),
    (Violation(Rule.DEPOT, BUS, -1, moment("09:00"), moment("08:10"), 0, is_inbound=True),
     "starts", "starts", f'by {at("08:10")}, but depot "D" opens at {at("09:00")}.'),
]  # fmt: skip


@pytest.mark.parametrize(("violation", "does", "would", "rest"), LIMITS)
def test_a_routes_limit_has_its_figures_whether_broken_or_in_the_way(
    db, violation, does, would, rest
):
    line_plan(db, orders="AB", routes=("van", "bus"), depots="DE")
    add_break(db, "p", 5, name="other", max_cumul_work_time=60)
    add_break(db, "p", 5, route="bus", name="tea", precedence=9, max_cumul_work_time=60)
    add_break(db, "p", 5, route="bus", name="rest", precedence=3, max_cumul_work_time=60)
    left = {B: Diagnosis([violation], Verdict.FLEET_FULL)}
    write_scripted(db, ["", "A"], violations=[violation], diagnoses=left)
    assert reasons(db) == {
        "A": f'Route "bus" {does} {rest}',
        "B": f'The fleet is full. Route "bus" {would} {rest}',
    }
    codes = {row["violated_constraint_1"] for row in by_name(db, "order_results", "p").values()}
    assert codes == {violation.rule}


def test_an_orders_depot_is_where_its_trip_begins_unless_it_only_picks_up(db):
    line_plan(db, orders={"A": {"pickup_quantity_1": 1}, "B": {}}, depots="DE")
    change(db, "orders", "p", depot_name="E")
    left = {B: Diagnosis([Violation(Rule.DEPOT, VAN, B)], Verdict.IMPOSSIBLE)}
    write_scripted(db, ["A"], violations=[Violation(Rule.DEPOT, VAN, A)], diagnoses=left)
    assert reasons(db) == {
        "A": 'Route "van" carries order "A" on a trip that does not end at its depot "E".',
        "B": "No route could ever take it."
        ' Route "van" would carry it on a trip that does not begin at its depot "E".',
    }


@pytest.mark.parametrize(
    ("scripts", "sentence"),
    [
        (["A", ""], 'order "A" without its pair, order "B".'),
        (["A", "B"], 'order "A", but its pair, order "B", rides route "bus".'),
        (["ADB", ""], 'order "A" on trip 1, but its pair, order "B", on trip 2.'),
        (["BA", ""], 'order "B" before order "A", which is the first of their pair.'),
    ],
)
def test_a_parted_pair_says_how_it_is_parted(db, scripts, sentence):
    line_plan(db, orders="AB", routes=("van", "bus"))
    add_pair(db, "p", "A", "B")
    add_renewal(db, "p")
    write_scripted(db, scripts, violations=[Violation(Rule.PAIR, VAN, A)])
    assert reasons(db)["A"] == f'Route "van" serves {sentence}'


def test_both_orders_of_an_unserved_pair_name_each_other(db):
    line_plan(db)
    add_pair(db, "p", "C", "A")
    transit = Violation(Rule.TRANSIT_TIME, VAN, A, 1200, 1140)
    left = {
        order: Diagnosis([transit, Violation(Rule.PAIR, VAN, order)], Verdict.IMPOSSIBLE)
        for order in (A, C)
    }
    write_scripted(db, ["B"], diagnoses=left)
    never = 'No route could ever take it. Route "van" would take 20 minutes'
    limit = "the pair's max_transit_time is 19. It must ride one trip with its pair,"
    assert reasons(db) == {
        "A": f'{never} from order "C" to it; {limit} order "C", and come second.',
        "B": None,
        "C": f'{never} from it to order "A"; {limit} order "A", and come first.',
    }


def test_an_order_whose_pair_is_out_of_the_solve_blames_no_route(db):
    line_plan(db, orders={"A": {}, "B": {"assignment_rule": 3}})
    add_pair(db, "p", "A", "B")
    left = {A: Diagnosis([Violation(Rule.PAIR, VAN, A)], Verdict.IMPOSSIBLE)}
    write_scripted(db, [""], diagnoses=left)
    assert reasons(db)["A"] == 'It is paired with order "B", which has assignment_rule 3.'


def test_a_group_names_its_route_and_does_not_call_the_fleet_full(db):
    line_plan(db, routes=("van", "bus"))
    change(db, "orders", "p", group_name="g")
    full = Violation(Rule.ORDER_COUNT, VAN, -1, 2, 1)
    left = {C: Diagnosis([full, Violation(Rule.GROUP, BUS, C)], Verdict.FLEET_FULL)}
    write_scripted(db, ["A", "B"], violations=[Violation(Rule.GROUP, VAN, A)], diagnoses=left)
    assert reasons(db)["A"] == (
        'Route "van" serves order "A", but its group "g" also rides route "bus".'
    )
    assert reasons(db)["C"] == (
        'No route that it may ride has room for it. Route "van" would have 2 orders;'
        ' its max_order_count is 1. Its group "g" rides route "van".'
    )


def test_an_optional_order_has_its_cost_beside_its_revenue(db):
    line_plan(db)
    add_pair(db, "p", "A", "B")
    left = {
        order: Diagnosis([Violation(Rule.NOT_WORTH_IT, VAN, order, 25, 24)], Verdict.NOT_WORTH_IT)
        for order in (A, C)
    }
    write_scripted(db, [""], diagnoses=left)
    start, added = "It is optional, and does not pay. Serving it", "would add 25 in cost"
    assert reasons(db)["C"] == f'{start} on route "van" {added} and penalties; its revenue is 24.'
    assert reasons(db)["A"] == (
        f'{start} and its pair, order "B", on route "van" {added} and penalties;'
        " their revenue is 24."
    )


def test_a_full_fleet_counts_the_served_orders_of_a_higher_priority(db):
    line_plan(db, orders={"A": {"priority": 1}, "B": {}, "C": {}})
    left = {C: Diagnosis([Violation(Rule.ORDER_COUNT, VAN, -1, 3, 2)], Verdict.FLEET_FULL)}
    write_scripted(db, ["AB"], diagnoses=left)
    assert reasons(db)["C"].endswith("is 2. Its priority of 0 is below that of 1 served order.")
