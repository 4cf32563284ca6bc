import psycopg
import pytest
from pytest import approx

from tests.builders import add, by_name, change, rows, solve
from tests.travel.maps import (
    at,
    barrier_spans,
    box,
    create_network,
    create_plan,
    line,
    matrix,
    on,
    ring,
    street,
)

BLOCK = (0, 0), (1000, 0), (1000, 1000), (0, 1000)
CROSSROADS = [street((0, 0), end) for end in ((-1000, 0), (1000, 0), (0, 1000), (0, -1000))]


@pytest.fixture
def road(db):
    """A and B at the ends of a road of 100 s and 1000 m."""
    create_network(db, [street((0, 0), (1000, 0))])
    create_plan(db, {"A": at(0, 0), "B": at(1000, 0)})
    return db


def test_an_added_time_leaves_a_closed_direction_closed(db):
    create_network(db, ring(*BLOCK, one_way=True))
    create_plan(db, {"A": at(100, 0), "B": at(900, 0)})
    charges = {"barrier_type": 2, "additional_time": 30, "additional_distance": 5}
    add(db, "point_barriers", "p", **at(500, 3), **charges)
    assert matrix(db) == approx({"AB": 110, "BA": 320})
    assert matrix(db, column="distance") == approx({"AB": 805, "BA": 3200})


@pytest.mark.parametrize(("full_edge", "statuses"), [(False, [0, 5]), (True, [3, 3])])
def test_a_blocking_point_leaves_the_near_side_open_unless_it_closes_the_full_edge(
    db, full_edge, statuses
):
    create_network(db, [street((-1000, 0), (0, 0)), street((0, 0), (1000, 0))])
    orders = {"A": at(300, 5, curb_approach=3), "B": at(700, 5)}
    create_plan(db, orders, {"D": at(-500, 0)}, relocation_tolerance=0)
    add(db, "point_barriers", "p", **at(500, 0), full_edge=full_edge)
    summary = solve(db, "p", max_iterations=20)
    results = by_name(db, "order_results", "p")
    assert [results[name]["status"] for name in "AB"] == statuses
    assert results["B"]["violated_constraint_1"] == 10
    assert summary["total_time"] == approx(0 if full_edge else 200)  # it turns at the barrier


def test_a_polygon_scales_only_the_part_inside(road):
    add(
        road,
        "polygon_barriers",
        "p",
        geom=box(500, -9, 1500, 9),
        barrier_type=1,
        scaled_time_factor=3,
    )
    assert matrix(road) == approx({"AB": 200, "BA": 200})
    assert matrix(road, column="distance")["AB"] == approx(1000)
    assert barrier_spans(road) == [(1, 0.5, 1)]


def test_factors_multiply_additions_add_and_blocking_wins(road):
    scaling = {"barrier_type": 1, "scaled_time_factor": 2, "scaled_distance_factor": 0.5}
    add(road, "polygon_barriers", "p", geom=box(0, -9, 600, 9), **scaling)
    add(road, "line_barriers", "p", geom=line((400, 3), (800, 3)), **scaling)
    for _ in range(2):
        add(road, "point_barriers", "p", **at(500, 0), barrier_type=2, additional_time=7)
    assert matrix(road)["AB"] == approx(80 + 80 + 40 + 20 + 14)
    assert matrix(road, column="distance")["AB"] == approx(200 + 50 + 100 + 200)
    add(road, "polygon_barriers", "p", geom=box(450, -9, 460, 9))
    assert matrix(road) == {}


def test_a_point_near_a_bridge_blocks_only_the_nearer_road(db):
    create_network(db, [street((-500, 0), (500, 0)), street((0, -500), (0, 500))])
    create_plan(db, {"W": at(-500, 0), "E": at(500, 0), "S": at(0, -500), "N": at(0, 500)})
    add(db, "point_barriers", "p", **at(3, 1))
    assert matrix(db) == approx({"SN": 100, "NS": 100})


@pytest.mark.parametrize(("curb", "open_leg"), [(1, "BA"), (2, "AB")])
@pytest.mark.parametrize("place", [at(500, -4), on(1, 0.5, side_of_edge=1)])
def test_a_one_sided_barrier_acts_in_one_direction(road, place, curb, open_leg):
    add(road, "point_barriers", "p", **place, curb_approach=curb)
    assert list(matrix(road)) == [open_leg]
    [span] = rows(road, "SELECT forward, backward FROM lmd.barrier_locations('p')")
    assert span == {"forward": open_leg == "BA", "backward": open_leg == "AB"}


def test_a_barrier_on_a_junction_acts_once_in_all_directions(db):
    create_network(db, CROSSROADS)
    create_plan(db, {"W": at(-100, 0), "E": at(100, 0), "N": at(0, 100)})
    add(db, "point_barriers", "p", **at(0, 0), barrier_type=2, additional_time=5, curb_approach=1)
    assert list(matrix(db).values()) == approx([25] * 6)
    change(db, "point_barriers", "p", barrier_type=0)
    assert matrix(db) == {}
    assert barrier_spans(db) == [(edge, 0, 0) for edge in (1, 2, 3, 4)]


def test_a_closed_side_street_is_no_way_round_a_banned_turn(db):
    create_network(db, CROSSROADS[:3], bans=[[1, 3]])
    create_plan(db, {"W": at(-100, 0), "N": at(0, 100)})
    assert matrix(db)["WN"] == approx(220)
    add(db, "point_barriers", "p", **at(500, 0), full_edge=True)
    assert "WN" not in matrix(db)


def test_a_line_covers_what_runs_along_it_and_blocks_what_it_crosses(db):
    beside = [street((-1000, y), (1000, y)) for y in (7.5, 9)]
    create_network(db, [*CROSSROADS, *beside])
    create_plan(db, {})
    add(db, "line_barriers", "p", geom=line((-200, 3), (100, 3), (400, 3)), barrier_type=1)
    along = [(1, 0, 0.2), (2, 0, 0.4), (5, 0.4, 0.7)]
    assert barrier_spans(db) == along
    change(db, "line_barriers", "p", barrier_type=0)
    assert barrier_spans(db) == sorted([*along, (3, 0.003, 0.003)])


def test_shapes_are_located_on_an_edge_that_loops(db):
    create_network(db, [street(*BLOCK, BLOCK[0])])
    create_plan(db, {})
    add(db, "polygon_barriers", "p", geom=box(-50, -50, 100, 200))
    add(db, "line_barriers", "p", geom=line((500, -50), (500, 1050)))
    assert barrier_spans(db) == [(1, 0.125, 0.125), (1, 0.625, 0.625), (1, 0, 0.025), (1, 0.95, 1)]


def test_a_hole_in_a_polygon_is_outside(road):
    holed = box(100, -50, 900, 50)[:-1] + "," + box(300, -9, 400, 9).removeprefix("POLYGON(")
    add(road, "polygon_barriers", "p", geom=holed)
    assert barrier_spans(road) == [(1, 0.1, 0.3), (1, 0.4, 0.9)]


@pytest.mark.parametrize(
    ("table", "barrier"),
    [
        ("point_barriers", {**at(500, 0), "barrier_type": 2, "additional_cost": 4}),
        (
            "polygon_barriers",
            {"geom": box(1, -9, 999, 9), "barrier_type": 1, "scaled_cost_factor": 4},
        ),
    ],
)
def test_cost_fields_steer_only_the_cost_impedance(db, table, barrier):
    create_network(db, ring(*BLOCK))
    create_plan(db, {"A": at(0, 0), "B": at(1000, 0)})
    add(db, table, "p", **barrier)
    assert matrix(db)["AB"] == approx(100)
    change(db, "plans", "p", impedance="cost")
    assert matrix(db)["AB"] == approx(300)


def test_an_enormous_addition_leaves_other_legs_exact(db):
    create_network(db, ring(*BLOCK))
    create_plan(db, {"A": at(100, 0), "B": at(900, 0), "C": at(901, 0)})
    add(db, "point_barriers", "p", **at(500, 0), barrier_type=2, additional_time=1e300)
    assert (matrix(db)["AB"], matrix(db)["BC"]) == approx((320, 0.1))


def test_a_barrier_that_touches_nothing_gets_a_warning(road):
    add(road, "point_barriers", "p", name="far", **at(0, 5000))
    add(road, "line_barriers", "p", name="across", geom=line((9, -9), (9, 9)), barrier_type=1)
    add(road, "polygon_barriers", "p", name="field", geom=box(0, 10, 50, 50))
    findings = rows(road, "SELECT * FROM lmd.validate('p') WHERE message LIKE '%%touches no%%'")
    assert {(row["severity"], row["table_name"], row["name"]) for row in findings} == {
        ("warning", "point_barriers", "far"),
        ("warning", "line_barriers", "across"),
        ("warning", "polygon_barriers", "field"),
    }


def test_barriers_stay_within_their_plan(road):
    road.execute("SELECT lmd.copy_plan('p', 'closed')")
    add(road, "point_barriers", "closed", **at(500, 0))
    assert matrix(road, "closed") == {}
    assert matrix(road) == approx({"AB": 100, "BA": 100})
    assert barrier_spans(road) == []


def test_barrier_locations_refuses_an_unknown_plan(db):
    with pytest.raises(psycopg.errors.UndefinedObject, match='plan "nope"'):
        barrier_spans(db, "nope")
