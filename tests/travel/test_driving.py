"""Legs between stops part-way along edges, under turn rules and curb approaches."""

import pytest
from pytest import approx

from tests.builders import add, by_name, change, served, solve
from tests.travel.maps import at, create_network, create_plan, matrix, on, ring, street

BLOCK = (0, 0), (1000, 0), (1000, 1000), (0, 1000)
ROAD = street((0, 0), (1000, 0))


def in_order(db, *names):
    """The cost of serving the orders in this order, or None if it cannot be driven."""
    for sequence, name in enumerate(names, 1):
        change(db, "orders", "p", name, route_name="van", sequence=sequence, assignment_rule=1)
    summary = solve(db, "p", max_iterations=20)
    return None if summary["orders_unserved"] else summary["total_time"]


@pytest.mark.parametrize("junction", [at(0, 0), on(1, 0), on(4, 1)])
def test_stops_on_the_junctions_of_a_one_way_edge_change_no_other_leg(db, junction):
    create_network(db, [street(*BLOCK[:2], one_way=True), *ring(*BLOCK)[1:]])
    create_plan(db, {"A": at(1000, 500), "B": at(300, 1000)}, {"D": at(0, 400)})
    before = matrix(db)
    add(db, "orders", "p", name="S", **junction)
    add(db, "orders", "p", name="T", **at(1000, 0))
    legs = matrix(db)
    assert {pair: legs[pair] for pair in before} == approx(before)
    assert [legs[pair] for pair in ("ST", "TS", "SD", "DS", "AT")] == approx([100, 300, 40, 40, 50])
    assert solve(db, "p", max_iterations=50)["total_time"] == approx(400)


def test_a_route_runs_the_length_of_a_lone_one_way_edge(db):
    create_network(db, [street((0, 0), (1000, 0), one_way=True)])
    orders = {"A": at(0, 0), "B": at(500, 0), "C": at(1000, 0)}
    create_plan(db, orders, {"D": at(0, 0), "E": at(1000, 0)}, route={"end_depot_name": "E"})
    assert solve(db, "p", max_iterations=50)["total_time"] == approx(100)
    assert served(db, "p") == {"van": ["A", "B", "C"]}


def test_two_stops_on_one_edge_use_a_quicker_bypass(db):
    create_network(db, [ROAD, street((0, 0), (500, 900), (1000, 0), seconds=20)])
    create_plan(db, {"A": at(100, -5), "B": at(900, -5)})
    assert matrix(db) == approx({"AB": 40, "BA": 40})


def test_orders_at_one_address_are_no_distance_apart(db):
    create_network(db, ring(*BLOCK, one_way=True), turn_costs=True)
    orders = {"A": at(300, -9), "B": at(300, -9, curb_approach=1), "C": at(300, 9)}
    create_plan(db, orders, {"D": at(100, 0)}, route={"arrive_depart_delay": 7})
    for column in ("travel_time", "distance"):
        assert {cost for pair, cost in matrix(db, column=column).items() if "D" not in pair} == {0}
    assert solve(db, "p", max_iterations=50)["total_time"] == approx(400 + 2 * 7)


def test_a_stop_just_behind_on_a_one_way_street_is_round_the_block(db):
    create_network(db, ring(*BLOCK, one_way=True))
    create_plan(db, {"A": at(500, -5), "B": at(490, -5)})
    assert matrix(db) == approx({"AB": 399, "BA": 1})


@pytest.mark.parametrize("stop", [at(990, -5), at(1000, 0)], ids=["before", "on the junction"])
def test_a_banned_turn_holds_across_a_stop(db, stop):
    create_network(db, ring(*BLOCK), bans=[[1, 2]])
    create_plan(
        db, {"A": stop, "B": at(1005, 100)}, {"D": at(900, 0)}, route={"end_depot_name": None}
    )
    to_the_stop = matrix(db)["DA"]
    assert in_order(db, "A", "B") == approx(2 * to_the_stop + 90 + 290)


def test_a_banned_turn_without_a_detour_leaves_the_stop_unreachable(db):
    create_network(db, ring(*BLOCK)[:2], bans=[[1, 2]])
    create_plan(db, {"A": at(990, -5), "B": at(1005, 500)}, {"D": at(100, 0)})
    solve(db, "p", max_iterations=20)
    results = by_name(db, "order_results", "p")
    assert results["A"]["route_name"] == "van"
    assert (results["B"]["status"], results["B"]["violated_constraint_1"]) == (5, 10)


@pytest.mark.parametrize("middle", [["M"], ["M", "N"]], ids=["one stop", "two at one address"])
def test_a_via_way_restriction_holds_across_a_stop(db, middle):
    streets = [
        street((0, 0), (1000, 0), one_way=True),
        street((1000, 0), (1000, 200)),
        street((1000, 200), (0, 200), one_way=True),
        street((1000, 200), (2000, 200)),
    ]
    create_network(db, streets, bans=[[1, 2, 3]])
    orders = {name: at(1005, 100) for name in middle} | {"Z": at(500, 205)}
    create_plan(db, orders, {"D": at(500, 0)}, route={"end_depot_name": None})
    assert matrix(db)["MZ"] == approx(60)
    # Turning round at the stop, and again where the one-way street comes in, ends the restriction.
    assert in_order(db, *middle, "Z") == approx(60 + 10 + 20 + 50)


def test_facing_right_side_stops_need_the_street_driven_both_ways(db):
    create_network(db, [ROAD])
    orders = {"A": at(600, -8, curb_approach=1), "B": at(600, 8, curb_approach=1)}
    create_plan(db, orders, {"D": at(0, 0)})
    assert solve(db, "p", max_iterations=50)["total_time"] == approx(200)
    assert served(db, "p") == {"van": ["A", "B"]}
    results = by_name(db, "order_results", "p").values()
    assert {(r["arrive_curb_approach"], r["depart_curb_approach"]) for r in results} == {(1, 1)}


@pytest.mark.parametrize(
    ("curb", "seconds", "sides"), [(0, 120, (1, 2)), (1, 200, (1, 1)), (2, 200, (2, 2))]
)
def test_only_an_either_side_stop_lets_the_vehicle_turn_round(db, curb, seconds, sides):
    create_network(db, [ROAD])
    create_plan(db, {"A": at(600, -8, curb_approach=curb)}, {"D": at(0, 0)})
    assert solve(db, "p", max_iterations=20)["total_time"] == approx(seconds)
    result = by_name(db, "order_results", "p")["A"]
    assert (result["arrive_curb_approach"], result["depart_curb_approach"]) == sides


def test_the_heading_is_carried_through_a_no_uturn_stop(db):
    create_network(db, [ROAD])
    create_plan(db, {"A": at(600, -8, curb_approach=3)}, {"D": at(0, 0)})
    assert matrix(db) == approx({"DA": 60, "AD": 60})
    assert solve(db, "p", max_iterations=20)["total_time"] == approx(200)


def test_passing_a_stop_gives_no_right_to_turn(db):
    create_network(db, [ROAD])
    orders = {"A": at(300, -8, curb_approach=1), "B": at(300, 8, curb_approach=1), "C": at(400, 8)}
    create_plan(db, orders)
    assert matrix(db)["AB"] == approx(140)


@pytest.mark.parametrize(
    ("policy", "seconds"),
    [("allow", 20), ("dead_ends_and_intersections", 40), ("dead_ends", 60), ("none", None)],
)
def test_the_uturn_policy_decides_where_a_vehicle_turns_round(db, policy, seconds):
    streets = [street((x, 0), (x + 100, 0)) for x in (100, 200)]
    create_network(db, [street((-100, 0), (100, 0)), *streets, street((200, 0), (200, 900))])
    orders = {"A": at(0, -8, curb_approach=1), "B": at(0, 8, curb_approach=1)}
    create_plan(db, orders, uturn_policy=policy)
    assert matrix(db).get("AB") == approx(seconds)


def test_turns_take_time_where_the_network_says_so(db):
    arms = [street((0, 0), end) for end in ((0, -100), (100, 0), (0, 100), (-100, 0))]
    create_network(db, arms, turn_costs=True)
    create_plan(db, {"S": at(0, -50), "E": at(50, 0), "N": at(0, 50), "W": at(-50, 0)})
    legs = matrix(db)
    assert [legs["SN"], legs["SE"], legs["SW"]] == approx([10, 13, 16], abs=0.01)


def test_parallel_edges_and_loops_give_the_shortest_legs(db):
    streets = [
        street((0, 0), (50, 40), (100, 0), seconds=50),
        street((0, 0), (50, -40), (100, 0), seconds=7),
        street((100, 0), (200, 0), (200, 100), (100, 100), (100, 0), one_way=True),
    ]
    create_network(db, streets)
    create_plan(db, {"A": at(205, 50), "B": at(150, 105), "J": at(100, 0)}, {"D": at(0, 0)})
    legs = matrix(db)
    assert [legs[pair] for pair in ("DJ", "DA", "AB", "BA")] == approx([7, 22, 10, 30], abs=0.05)
    summary = solve(db, "p", max_iterations=50)
    assert (summary["orders_served"], summary["total_time"]) == (3, approx(54))


@pytest.mark.parametrize(
    ("impedance", "seconds", "metres"),
    [("time", 10, 300), ("distance", 50, 100), ("cost", 30, 200)],
)
def test_time_and_distance_are_those_of_the_path_that_the_impedance_chooses(
    db, impedance, seconds, metres
):
    ends = (0, 0), (100, 0)
    streets = [
        street(*ends, seconds=10, length_m=300, custom_cost=9),
        street(*ends, seconds=50, length_m=100),
        street(*ends, seconds=30, length_m=200, custom_cost=0.5),
    ]
    create_network(db, streets)
    create_plan(db, {"A": at(0, 0), "B": at(100, 0)}, impedance=impedance)
    assert (matrix(db)["AB"], matrix(db, column="distance")["AB"]) == approx((seconds, metres))
