"""Private and access-only streets lead to their own stops, and are never a short cut."""

import itertools
import random

import psycopg
import pytest
from pytest import approx

from tests.builders import add, change, rows, solve
from tests.travel.maps import at, create_network, create_plan, matrix, on, street
from tests.travel.plain_search import MARKS, Stop, Town
from tests.travel.test_shortest_paths import (
    POLICIES,
    add_random_barriers,
    assert_legs_are_the_towns,
    connect,
    grid,
    random_bans,
)

PRIVATE, DESTINATION = {"restricted_access": "private"}, {"restricted_access": "destination"}


def link_and_way_round(**access):
    """Edge 1 is a link of 200 m, and edge 2 the 2 km round it."""
    return [
        street((0, 0), (200, 0), **access),
        street((0, 0), (0, 900), (200, 900), (200, 0)),
        street((-500, 0), (0, 0)),
        street((200, 0), (700, 0)),
    ]


def metres(db):
    return matrix(db, column="distance")


@pytest.mark.parametrize("access", [PRIVATE, DESTINATION])
def test_a_link_serves_its_own_stops_and_no_other_leg(db, access):
    drive = street((0, 0), (0, -300), **access)
    create_network(db, [*link_and_way_round(**access), drive])
    stops = {"W": at(-100, 0), "E": at(300, 0), "a": at(50, 0), "b": at(120, 0), "d": at(0, -300)}
    mouths = {"L": on(1, 0), "R": on(1, 1), "C": on(1, 1, curb_approach=3)}
    create_plan(db, stops | mouths)
    expected = {"WE": 2200, "EW": 2200, "Wa": 150, "bE": 180, "ab": 70, "ba": 70}
    expected |= {"dE": 2400, "Ed": 2400, "da": 350, "LR": 2000, "WR": 2100, "WC": 2100}
    legs = metres(db)
    assert {pair: legs[pair] for pair in expected} == approx(expected, abs=0.01)


def test_a_stop_on_an_access_only_street_opens_no_private_one(db):
    streets = link_and_way_round(**PRIVATE)
    streets[1:3] = [each | DESTINATION for each in streets[1:3]]
    create_network(db, streets)
    create_plan(db, {"W": at(-100, 0), "E": at(300, 0)})
    assert metres(db) == approx({"WE": 2200, "EW": 2200}, abs=0.01)


def test_each_direction_has_its_own_access(db):
    create_network(db, link_and_way_round(**DESTINATION, reverse_restricted_access=None))
    create_plan(db, {"W": at(-100, 0), "E": at(300, 0)})
    assert metres(db) == approx({"WE": 2200, "EW": 400}, abs=0.01)


def test_a_link_is_driven_once_a_barrier_leaves_no_other_way(db):
    create_network(db, link_and_way_round(**DESTINATION))
    create_plan(db, {"W": at(-100, 0), "E": at(300, 0)})
    add(db, "point_barriers", "p", **at(100, 900))
    assert metres(db) == approx({"WE": 400, "EW": 400}, abs=0.01)


def test_a_depot_and_a_public_street_behind_gates_are_served_at_their_real_cost(db):
    gates = [street((-800, 0), (-500, 0), **PRIVATE), street((700, 0), (701, 0), **PRIVATE)]
    behind = street((701, 0), (1000, 0), name="Close")
    create_network(db, [*link_and_way_round(**DESTINATION), *gates, behind])
    create_plan(db, {"A": at(900, 5)}, {"D": at(-780, 5)}, return_directions=True)
    solve(db, "p", max_iterations=10)
    query = "SELECT *, ST_Length(geom::geography) AS line_m FROM lmd.route_results"
    [route] = rows(db, query)
    assert [route["total_distance"], route["line_m"]] == approx([6960, 6960], abs=1)
    assert route["total_travel_time"] == approx(696)
    assert rows(db, "SELECT * FROM lmd.direction_points WHERE display_text ~ 'Close'")


def test_a_street_that_goes_on_as_a_drive_is_a_dead_end_and_a_mouth_is_no_intersection(db):
    road = [street(*ends) for ends in itertools.pairwise([(0, 0), (300, 0), (500, 0)])]
    drives = [street((x, 0), (x, 50), **PRIVATE) for x in (300, 500)]
    create_network(db, road + drives)
    stops = {"A": at(100, -5, curb_approach=1), "B": at(100, 5, curb_approach=1)}
    create_plan(db, stops)
    for policy in ("dead_ends", "dead_ends_and_intersections"):
        change(db, "plans", "p", uturn_policy=policy)
        assert metres(db)["AB"] == approx(800, abs=0.01)


def test_an_unknown_access_is_refused(db):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="edge 1 has an unknown restr"):
        create_network(db, link_and_way_round(restricted_access="yes"))


@pytest.mark.parametrize("seed", range(16))
def test_random_towns_with_restricted_streets_agree_with_a_plain_search(db, seed):
    rng = random.Random(seed)
    streets, kinds = grid(rng, 4), [None] * (2 + seed % 5) + ["destination", "private"]
    for each in streets:
        each["restricted_access"] = rng.choice(kinds)
        if rng.random() < 0.1:
            each["reverse_restricted_access"] = rng.choice(kinds)
    town = Town(streets, random_bans(rng, streets, 4), POLICIES[seed % 4])
    create_network(db, streets, sorted(town.bans))
    # Each stop gets one state, as it is in the middle of no restriction and its side is settled.
    edges = sorted(set(town.streets) - {edge for ban in town.bans for edge in ban[1:-1]})
    spots = rng.sample(list(itertools.product(edges, range(1, MARKS))), 10)
    stops = [Stop(*spot, rng.choice([1, 2]), rng.choice([0, 0, 1, 2])) for spot in spots]
    orders = {
        str(number): on(s.edge, s.mark / MARKS, side_of_edge=s.side, curb_approach=s.curb)
        for number, s in enumerate(stops)
    }
    create_plan(db, orders, uturn_policy=town.policy, relocation_tolerance=0)
    add_random_barriers(db, rng, town)

    assert_legs_are_the_towns(connect(db), town, stops, seed)
