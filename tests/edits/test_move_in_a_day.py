"""lmd.move_order with pairs, reloads, breaks and depots."""

import pytest

from tests.builders import add_break, add_pair, add_renewal, by_name, change
from tests.edits.test_move_order import move, pins, plan, refusal, routes


@pytest.fixture
def db(client):
    return client.connection


@pytest.mark.parametrize(
    ("arguments", "van"),
    [
        (("F", "van"), "AFBC"),
        (("B", "van"), "AFBC"),
        (("F", "van", "A"), "AFBC"),
        (("F", "van", "C"), "ACFB"),
        (("B", "van", "C"), "AFCB"),
        (("B", "van", "A"), "FABC"),
    ],
)
def test_a_pair_moves_whole(db, arguments, van):
    plan(db)
    add_pair(db, "p", "F", "B", 1)
    summary = move(db, *arguments)
    assert (routes(db), pins(db)) == ({"van": van}, {arguments[0]: 2})
    assert "moved too, as its pair" in summary["warnings"][0]


def test_within_a_route_the_partner_moves_only_if_it_must(db):
    plan(db, {"van": "FACB"})
    add_pair(db, "p", "F", "B", 1)
    change(db, "orders", "p", "B", assignment_rule=1)
    move(db, "F", "van", "A")
    assert (routes(db)["van"], pins(db)) == ("AFCB", {"F": 2, "B": 1})
    move(db, "B", "van", "F")
    assert routes(db)["van"] == "AFBC"
    move(db, "F", "van", "C")
    assert routes(db)["van"] == "ACFB"


def test_a_pairs_own_rules_are_named(db):
    plan(db)
    add_pair(db, "p", "F", "B", 1, max_transit_time=4)
    assert "max_transit_time is 4" in refusal(db, "F", "van")
    assert "max_transit_time is 4" in refusal(db, "F", "van", "A")
    change(db, "order_pairs", "p", max_transit_time=None)
    assert "first of their pair" in refusal(db, "B", "van", "D")
    change(db, "routes", "p", "van", max_order_count=1)
    assert "That route breaks a rule already" in refusal(db, "F", "van")
    change(db, "orders", "p", "B", assignment_rule=3)
    assert 'Its pair, order "B", has assignment_rule 3' in refusal(db, "F", "van")


def test_a_full_van_reloads_for_it_if_it_may(db):
    plan(db)
    change(db, "orders", "p", delivery_quantity_1=1)
    change(db, "routes", "p", capacity_1=2)
    assert "capacity_1" in refusal(db, "B", "van")
    add_renewal(db, "p", route="van")
    move(db, "B", "van")
    results = by_name(db, "order_results", "p")
    assert (routes(db)["van"], [results[name]["trip"] for name in "ABC"]) == ("ABC", [1, 2, 2])


def test_a_break_that_it_makes_due_is_taken(db):
    plan(db)
    add_break(db, "p", 15, route="van", max_cumul_work_time=42)
    assert move(db, "B", "van")["total_cost"] == 45 + 15 + 20


def test_an_order_stays_with_its_depot(db):
    plan(db, depots="DE")
    change(db, "routes", "p", "bike", start_depot_name="E")
    change(db, "orders", "p", "B", depot_name="E")
    assert 'its depot "E"' in refusal(db, "B", "van")
