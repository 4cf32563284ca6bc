"""Routes with networks of their own, through SQL.

The van's streets are a block of 1 km a side, at 10 m/s. The bike's, at 5 m/s, lack its east side,
but have a path across it and one to a park. Their edges have other numbers.
"""

import pytest
from psycopg import errors
from pytest import approx

from tests.builders import add, add_events, add_many, by_name, change, rows, solve
from tests.checker import evaluate_and_check, insert_and_check, solve_and_check
from tests.rules.fleet_plans import random_fleet
from tests.rules.random_plans import seeds
from tests.travel import maps
from tests.travel.maps import at, street

PARK = at(500, 1600)


def by_bike(*points, name):
    length = sum(abs(a - b) for a, b in zip(*points, strict=True))
    return street(*points, seconds=length / 5, name=name)


def fleet(db, orders, depots=None, **settings):
    sides = {"South": ((0, 0), (1000, 0)), "East": ((1000, 0), (1000, 1000))}
    sides |= {"North": ((1000, 1000), (0, 1000)), "West": ((0, 1000), (0, 0))}
    maps.create_network(db, [street(*ends, name=name) for name, ends in sides.items()])
    paths = [
        by_bike((500, 1000), (500, 1600), name="Park Path"),
        by_bike((500, 0), (500, 1000), name="Cross Path"),
        *(by_bike((x, 1000), (x + 500, 1000), name="North") for x in (0, 500)),
        *(by_bike((x, 0), (x + 500, 0), name="South") for x in (0, 500)),
        by_bike((0, 0), (0, 1000), name="West"),
    ]
    maps.create_network(db, paths, name="paths")
    depots = {"D": at(100, -5)} | (depots or {})
    maps.create_plan(db, {}, depots, return_directions=True, **settings)
    add(db, "routes", "p", name="bike", network="paths", start_depot_name="D", end_depot_name="D")
    add_many(db, "orders", "p", [{"name": name, **order} for name, order in orders.items()])


def pinned(route, order):
    return order | {"route_name": route, "assignment_rule": 2}


def seconds(verdict):
    return {name: row["total_travel_time"] for name, row in verdict.results.routes.items()}


def messages(db):
    return [row["message"] for row in rows(db, "SELECT * FROM lmd.validate('p')")]


def network_ids(db):
    return dict(db.execute("SELECT name, id FROM lmd.networks").fetchall())


@pytest.mark.parametrize("call", [solve_and_check, insert_and_check])
def test_an_order_that_one_network_reaches_goes_to_a_route_on_that_one(db, call):
    fleet(db, {"park": PARK, "east": at(1005, 400)})
    verdict = call(db, "p")
    assert verdict.routes == {"van": ["east"], "bike": ["park"]}
    assert seconds(verdict) == approx({"van": 260, "bike": 800}, abs=0.1)
    assert messages(db) == []
    lines = dict(db.execute("SELECT name, ST_Length(geom::geography) FROM lmd.route_results"))
    assert lines == approx({"van": 2600, "bike": 4000}, abs=5)
    named = dict(
        db.execute(
            "SELECT route_name, array_remove(array_agg(DISTINCT street_name), NULL)"
            " FROM lmd.direction_points GROUP BY 1"
        )
    )
    assert named == {"van": ["East", "South"], "bike": ["Cross Path", "Park Path", "South"]}


def test_a_far_order_is_flagged_on_each_network_whichever_route_has_it_now(db):
    fleet(db, {"far": at(200, -150, route_name="bike")})
    [message] = messages(db)
    assert message.startswith('Order "far" is 150 m from the street')


def test_an_order_lies_on_its_routes_network_on_the_side_that_it_asks_for(db):
    door = at(300, 1005, curb_approach=1)
    fleet(db, {"by van": pinned("van", door), "by bike": pinned("bike", door)})
    orders, ids = solve_and_check(db, "p").results.orders, network_ids(db)
    columns = "source_id", "source_oid", "pos_along", "side_of_edge", "arrive_curb_approach"
    assert [orders["by van"][c] for c in columns] == approx([ids["net"], 3, 0.7, 1, 1], abs=1e-3)
    assert [orders["by bike"][c] for c in columns] == approx([ids["paths"], 3, 0.6, 2, 1], abs=1e-3)


def test_an_order_off_its_routes_network_says_so_in_each_call(db):
    fleet(db, {"park": PARK})
    cause = 'On network "net", its nearest street is 600 m away, against 0 m on network "paths"'
    solve(db, "p")
    with pytest.raises(errors.InvalidParameterValue, match=cause):
        db.execute("SELECT lmd.move_order('p', 'park', 'van')")
    change(db, "orders", "p", route_name="van", sequence=1, assignment_rule=2)
    verdict, broken = evaluate_and_check(db, "p")
    assert broken == {"van": {10}}
    assert cause in verdict.summary["violations"][0]["reason"]
    verdict = solve_and_check(db, "p")
    assert verdict.unserved == {"park": {10}}
    assert cause in verdict.results.orders["park"]["reason"]
    change(db, "plans", "p", relocation_tolerance=601)
    assert solve_and_check(db, "p").routes == {"van": ["park"]}


def test_an_order_that_no_network_reaches_has_the_reason_of_each(db):
    fleet(db, {"park": PARK, "A": at(300, -5)}, search_tolerance=50)
    add(db, "point_barriers", "p", name="gate", **at(500, 1300))
    result = solve_and_check(db, "p").results.orders["park"]
    assert result["status"] == 5
    assert 'On network "net", no street lies within 50 m' in result["reason"]
    assert 'On network "paths", its street cannot be reached' in result["reason"]


def test_a_depot_need_only_be_on_the_networks_of_its_routes(db):
    fleet(db, {"park": PARK, "A": at(1005, 400)}, {"hub": at(500, 1300)}, search_tolerance=50)
    change(db, "routes", "p", "bike", start_depot_name="hub", end_depot_name="hub")
    verdict = solve_and_check(db, "p")
    assert (seconds(verdict)["bike"], messages(db)) == (approx(120, abs=0.1), [])
    hub = by_name(db, "depot_results", "p")["hub"]
    assert (hub["status"], hub["source_id"]) == (0, network_ids(db)["paths"])
    add(db, "route_renewals", "p", depot_name="hub")
    with pytest.raises(errors.InvalidParameterValue, match='network "net", depot "hub" cannot be'):
        solve(db, "p")


@pytest.mark.parametrize(
    ("barrier", "van", "bike"),
    [
        (at(300, 2), 680, 1120),
        (maps.on(1, 0.3), 680, 1120),
        (at(500, 400), 120, 240),  # on the path: the van's nearest street stays open
    ],
)
def test_a_barrier_closes_its_street_on_each_network_that_has_it(db, barrier, van, bike):
    fleet(db, {route: pinned(route, at(700, -5)) for route in ("van", "bike")})
    add(db, "point_barriers", "p", name="works", **barrier)
    solve(db, "p")
    found = {name: r["total_travel_time"] for name, r in by_name(db, "route_results", "p").items()}
    assert found == approx({"van": van, "bike": bike}, abs=0.1)
    idle = ['On network "net", point barrier "works" touches no street'] if van == 120 else []
    assert [message[:57] for message in messages(db)] == idle


def test_a_stop_that_names_an_edge_of_one_network_is_found_on_the_other(db):
    fleet(db, {"A": pinned("bike", maps.on(1, 0.7, side_of_edge=1))})
    solve(db, "p")
    result = by_name(db, "order_results", "p")["A"]
    place = [result[column] for column in ("source_oid", "pos_along", "side_of_edge")]
    assert place == approx([6, 0.4, 1], abs=1e-3)


def test_a_street_is_closed_on_all_networks_and_those_that_cross_it_on_none(db):
    fleet(db, {"park": PARK})
    [(closed,)] = db.execute("SELECT lmd.close_street('p', 'north')")
    assert closed["length_m"] == approx(1000, abs=2)
    assert seconds(solve_and_check(db, "p"))["bike"] == approx(800, abs=0.1)
    db.execute("SELECT lmd.close_street('p', 'Park Path')")
    assert solve(db, "p")["orders_served"] == 0


def test_the_matrix_is_that_of_the_plans_network_even_if_no_route_drives_on_it(db):
    fleet(db, {"A": at(700, -5)})
    change(db, "routes", "p", network="paths", travel_time_factor=2)
    assert maps.matrix(db)["DA"] == approx(60, abs=0.1)
    assert solve_and_check(db, "p").summary["total_time"] == approx(480, abs=0.1)


def test_a_route_under_way_has_come_and_goes_on_by_its_own_streets(db):
    fleet(db, {"A": pinned("bike", at(505, 200)), "park": PARK, "east": at(1005, 400)})
    change(db, "orders", "p", "A", anchor_rule=1)
    solve(db, "p")
    events = ("departed", "08:00"), ("served", "08:03", "A"), ("position", "08:05", at(500, 700))
    add_events(db, "p", *events, route="bike")
    orders = solve_and_check(db, "p").results.orders
    assert [orders[name]["from_prev_distance"] for name in ("A", "park")] == approx(
        [600, 1400], 1e-3
    )
    assert f"{orders['park']['arrive_time']:%T}" == "08:08:00"


def test_a_routes_network_is_an_error_unless_the_plan_travels_by_network(db):
    fleet(db, {"park": PARK}, travel_source="straight_line")
    with pytest.raises(errors.InvalidParameterValue, match='route "bike" has a network, but'):
        solve(db, "p")


@seeds(6)
def test_rules_hold_with_traffic_factors_and_two_networks(db, seed):
    plan = random_fleet(db, seed, 10, 3, ["network", "table", "straight_line"][seed % 3])
    solve_and_check(db, plan, seed=seed, max_iterations=200)
