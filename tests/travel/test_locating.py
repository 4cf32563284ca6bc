import psycopg
import pytest
from pyproj import Geod
from pytest import approx

from tests.builders import add, by_name, change, solve
from tests.travel.maps import (
    at,
    box,
    create_network,
    create_plan,
    degrees,
    matrix,
    on,
    ring,
    street,
)

BLOCK = (0, 0), (1000, 0), (1000, 1000), (0, 1000)
DEPOT = {"D": at(100, 0)}


def results(db):
    solve(db, "p", max_iterations=20)
    return by_name(db, "order_results", "p")


def place(result):
    return result["source_oid"], approx(result["pos_along"], abs=1e-4), result["side_of_edge"]


def test_a_stop_lies_part_way_along_the_nearest_street_on_its_side(db):
    create_network(db, ring(*BLOCK))
    orders = {"A": at(250, -30), "B": at(800, 400), "C": at(600, 0), "F": at(500, -301)}
    create_plan(db, orders, DEPOT, search_tolerance=300)
    found = results(db)
    assert [place(found[name]) for name in "ABC"] == [(1, 0.25, 1), (2, 0.4, 2), (1, 0.6, None)]
    assert [found[name]["distance_to_network"] for name in "ABC"] == approx([30, 200, 0], abs=0.01)
    assert found["F"]["status"] == 1
    assert "within 300 m" in found["F"]["reason"]


def test_nearness_and_fractions_are_measured_on_the_ground(db):
    # At 60 degrees north a degree of longitude is half as long as one of latitude.
    db.execute(
        """SELECT lmd.create_network('net', $$
        SELECT id, id AS source, id + 1 AS target, 100 AS cost, wkt::geometry AS geom
        FROM (VALUES (1, 'LINESTRING(10.01 60.005, 10 60.005, 10 60)'),
                     (2, 'LINESTRING(10 60, 10.01 60)')) AS e (id, wkt) $$)"""
    )
    create_plan(db, {"A": {"geom": (10.0015, 60.001)}})
    found = results(db)["A"]
    assert (found["source_oid"], found["pos_along"]) == (1, approx(0.9, abs=1e-3))
    metres = Geod(ellps="WGS84").inv(10.0015, 60.001, 10, 60.001)[2]
    assert found["distance_to_network"] == approx(metres, abs=0.01)


def test_an_island_a_trap_and_a_blocked_street_each_have_their_reason(db):
    others = [street((3000, 0), (4000, 0)), street((0, 0), (-1000, 0), one_way=True)]
    create_network(db, ring(*BLOCK) + others)
    orders = {"ok": at(500, 5), "island": at(3500, 5), "trap": at(-500, 5), "fair": at(500, 995)}
    create_plan(db, orders, DEPOT)
    add(db, "polygon_barriers", "p", name="Fair", geom=box(200, 900, 800, 1100))
    found = results(db)
    assert [row["status"] for row in map(found.get, orders)] == [0, 5, 5, 3]
    assert 'cannot be reached from depot "D"' in found["island"]["reason"]
    assert 'on to depot "D"' in found["trap"]["reason"]
    assert 'polygon barrier "Fair"' in found["fair"]["reason"]
    assert [row["violated_constraint_1"] for row in map(found.get, orders)] == [None, 10, 10, 10]

    change(db, "routes", "p", end_depot_name=None)
    assert results(db)["trap"]["route_name"] == "van"


def test_wrong_coordinates_are_not_located(db):
    create_network(db, ring(*BLOCK))
    orders = {"swapped": {"geom": degrees(500, 5)[::-1]}, "zero": {"geom": (0, 0)}, "none": {}}
    create_plan(db, orders | {"pole": {"geom": (170, 90)}}, DEPOT)
    found = results(db)
    assert {row["status"] for row in found.values()} == {1}
    assert [name for name, row in found.items() if "swapped" in row["reason"]] == ["swapped"]
    assert "no coordinates" in found["none"]["reason"]


@pytest.mark.parametrize(("tolerance", "status", "edge"), [(61, 7, 1), (59, 5, 5)])
def test_a_stop_that_is_cut_off_moves_within_the_tolerance(db, tolerance, status, edge):
    create_network(db, [*ring(*BLOCK), street((400, 80), (600, 80))])
    create_plan(db, {"A": at(500, 70)}, DEPOT, relocation_tolerance=tolerance)
    found = results(db)["A"]
    assert (found["status"], found["source_oid"]) == (status, edge)


def test_a_wide_relocation_tolerance_still_finds_the_nearest_usable_street(db):
    create_network(db, [*ring(*BLOCK), street((400, 450), (600, 450))])
    create_plan(db, {"A": at(500, 440)}, DEPOT, relocation_tolerance=1e9)
    assert place(results(db)["A"]) == (1, 0.5, 2)


@pytest.mark.parametrize("order", [at(530, 5), at(500, 0), on(1, 0.53)])
def test_a_stop_at_or_behind_a_barrier_moves_to_its_near_side(db, order):
    create_network(db, [street((0, 0), (1000, 0))])
    create_plan(db, {"A": order}, DEPOT)
    add(db, "point_barriers", "p", **at(500, 0))
    found = results(db)["A"]
    assert (found["status"], found["pos_along"]) == (7, approx(0.4999))


def test_a_side_that_a_one_way_street_cannot_offer_is_not_reached(db):
    create_network(db, ring(*BLOCK, one_way=True))
    orders = {"A": at(500, 5, curb_approach=1), "B": at(500, 0, curb_approach=1)}
    create_plan(db, orders, DEPOT)
    found = results(db)
    assert (found["A"]["status"], found["B"]["status"]) == (5, 0)
    assert "curb_approach" in found["A"]["reason"]


def test_no_stop_is_placed_on_a_motorway_but_a_barrier_is(db):
    create_network(db, ring(*BLOCK))
    db.execute("UPDATE lmd.network_edges SET allows_stops = false WHERE id = 1")
    create_plan(db, {"A": at(900, 50), "B": at(100, 50)})
    assert matrix(db)["AB"] == approx(110)
    add(db, "point_barriers", "p", **at(500, 5))
    assert matrix(db)["AB"] == approx(290)


def test_location_fields_place_a_point_on_their_own_network(db):
    create_network(db, ring(*BLOCK))
    [(network,)] = db.execute("SELECT id FROM lmd.networks")
    fields = at(500, -5) | on(3, 0.25, side_of_edge=2)
    orders = {
        "A": fields,
        "B": fields | {"source_id": network},
        "other": fields | {"source_id": network + 1},
        "gone": on(99, 0.5),
    }
    create_plan(db, orders, DEPOT)
    found = results(db)
    assert [place(found[name]) for name in ("A", "B", "other")] == [(3, 0.25, 2)] * 2 + [
        (1, 0.5, 1)
    ]
    assert found["gone"]["status"] == 1
    assert "source_oid 99" in found["gone"]["reason"]
    assert by_name(db, "orders", "p")["other"]["source_oid"] == 3


@pytest.mark.parametrize(
    ("bearing", "tolerance", "edge"),
    [
        (90, None, 1),
        (104, None, 1),
        (106, None, None),
        (106, 40, 1),
        (355, None, 2),
        (270, None, 3),
    ],
)
def test_a_bearing_chooses_among_streets(db, bearing, tolerance, edge):
    create_network(db, ring(*BLOCK, one_way=True))
    create_plan(db, {"A": at(900, 10, bearing=bearing, bearing_tol=tolerance)}, DEPOT)
    assert results(db)["A"]["source_oid"] == edge


@pytest.mark.parametrize(
    ("bearing", "latency", "seconds"),
    [(270, None, 10), (90, None, 390), (90, 20, 370), (90, 99, 340)],
)
def test_a_moving_vehicle_leaves_in_its_direction(db, bearing, latency, seconds):
    create_network(db, ring(*BLOCK))
    depots = {"D": at(500, -3, bearing=bearing, nav_latency=latency)}
    create_plan(db, {"A": at(400, 0)}, depots, route={"end_depot_name": None})
    assert solve(db, "p", max_iterations=20)["total_time"] == approx(seconds)


def test_a_depot_in_a_yard_moves_to_the_streets(db):
    create_network(db, [*ring(*BLOCK), street((400, 50), (450, 50))])
    create_plan(db, {"A": at(1000, 500)}, {"D": at(420, 45)})
    assert results(db)["A"]["status"] == 0
    depot = by_name(db, "depot_results", "p")["D"]
    assert (depot["status"], depot["source_oid"]) == (7, 1)


@pytest.mark.parametrize(
    ("depot", "message"),
    [
        (at(9000, 9000), "cannot be located: no street lies within 1000 m"),
        ({}, "cannot be located: it has no coordinates"),
        (at(3500, 0), "is unusable: its street is not connected"),
        (at(500, 1000), 'is unusable: its street is blocked by polygon barrier "Fair"'),
    ],
)
def test_an_unusable_depot_is_an_error(db, depot, message):
    create_network(db, [*ring(*BLOCK), street((3000, 0), (4000, 0))])
    create_plan(db, {"A": at(500, 5)}, {"D": depot})
    add(db, "polygon_barriers", "p", name="Fair", geom=box(200, 900, 800, 1100))
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=f'depot "D" {message}'):
        solve(db, "p")


def test_an_end_depot_out_of_reach_is_an_error(db):
    create_network(db, [street((0, 0), (1000, 0), one_way=True)])
    create_plan(db, {}, {"D": at(900, 0), "E": at(100, 0)}, route={"end_depot_name": "E"})
    with pytest.raises(psycopg.Error, match='depot "E" cannot be reached from depot "D"'):
        solve(db, "p")


def test_a_lost_depot_that_no_route_uses_is_a_warning(db):
    create_network(db, ring(*BLOCK))
    create_plan(db, {"A": at(500, 5)}, DEPOT | {"X": at(9000, 9000)})
    assert 'Depot "X"' in " ".join(solve(db, "p", max_iterations=20)["warnings"])
    assert by_name(db, "depot_results", "p")["X"]["status"] == 1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("DELETE FROM lmd.network_edges", 'network "net" is empty'),
        ("UPDATE lmd.networks SET edge_count = 2000001", "the limit is 2,000,000"),
    ],
)
def test_an_empty_or_oversized_network_is_refused(db, damage, message):
    create_network(db, ring(*BLOCK))
    create_plan(db, {"A": at(500, 5)}, DEPOT)
    db.execute(damage)
    with pytest.raises(psycopg.Error, match=message):
        solve(db, "p")


def test_a_plan_without_stops_has_an_empty_matrix(db):
    create_network(db, ring(*BLOCK))
    create_plan(db, {})
    assert matrix(db) == {}


def test_a_stop_is_located_at_the_end_of_a_line_whose_last_point_is_repeated(db):
    create_network(db, [street((0, 200), (600, 200), (0, 600), (0, 600))])
    create_plan(db, {"A": at(0, 600), "B": at(0, 200)})
    assert matrix(db)["AB"] == approx(132.111, abs=0.001)
