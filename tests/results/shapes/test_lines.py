"""Route lines, measured by PostGIS."""

from itertools import pairwise

import pytest

from tests.builders import add, change, line_plan, rows
from tests.streets.sketch import evaluate

BEND = (0, 0), (300, 0), (400, 100), (400, 658.579)  # 1,000 m


def vertices(db, sketch):
    """Metres east and north, and the measure."""
    query = """
        SELECT ST_X(v.geom), ST_Y(v.geom), ST_M(v.geom)
        FROM lmd.route_results AS r, ST_DumpPoints(r.geom) AS v ORDER BY v.path
    """
    return [(*map(round, sketch.spot(place)), measure) for *place, measure in db.execute(query)]


def route(db):
    return rows(db, "SELECT *, ST_Length(geom::geography) AS metres FROM lmd.route_results")[0]


def test_a_leg_against_a_curved_edge_follows_it_in_reverse(db, sketch):
    sketch.way(*BEND)
    on_edge = [{"geom": (0, 0), "source_oid": 1, "pos_along": share} for share in (0.8, 0.2)]
    sketch.plan(db, on_edge, time_units="seconds", max_route_total_time=3600)
    evaluate(db)
    assert vertices(db, sketch) == [
        (400, 459, 0),
        (400, 100, pytest.approx(358.6 * 0.15, abs=0.1)),
        (300, 0, pytest.approx(500 * 0.15, abs=0.1)),
        (200, 0, pytest.approx(600 * 0.15, abs=0.1)),
    ]
    assert route(db)["metres"] == pytest.approx(600, rel=1e-3)
    assert route(db)["total_distance"] == pytest.approx(0.6, abs=1e-4)


def test_the_measure_finds_each_stop_whatever_the_delays(db, sketch):
    sketch.way(*BEND)
    sketch.way((300, 0), (300, -200))
    stops = [(100, 5), (305, -150), (305, -150), (395, 300)]
    sketch.plan(db, [{"geom": spot, "service_time": 10} for spot in stops])
    change(db, "routes", "p", arrive_depart_delay=2)
    add(db, "point_barriers", "p", geom=sketch.place((200, 0)), barrier_type=2, additional_time=3)
    evaluate(db)
    query = """
        SELECT ST_X(spot), ST_Y(spot)
        FROM (
            SELECT name, sum(coalesce(from_prev_travel_time, 0)) OVER (ORDER BY sequence) AS so_far
            FROM lmd.order_results
        ) AS o, lmd.route_results AS r,
            least(so_far, ST_M(ST_EndPoint(r.geom))) AS measure,
            ST_GeometryN(ST_LocateAlong(r.geom, measure), 1) AS spot
        ORDER BY o.name
    """
    found = [tuple(map(round, sketch.spot(place))) for place in db.execute(query)]
    assert found == [(100, 0), (300, -150), (300, -150), (400, 300)]
    measures = [measure for *_, measure in vertices(db, sketch)]
    assert all(earlier < later for earlier, later in pairwise(measures))
    assert measures[-1] == pytest.approx(route(db)["total_travel_time"])


def test_a_straight_line_joins_the_doors_and_none_draws_nothing(db, sketch):
    sketch.way(*BEND)
    sketch.plan(db, [(100, 20), (380, 300)], route_shape_type="straight_line")
    evaluate(db)
    assert vertices(db, sketch) == [
        (100, 20, 0),
        (380, 300, pytest.approx(route(db)["total_travel_time"])),
    ]
    change(db, "plans", "p", route_shape_type="none", return_directions=True)
    evaluate(db)
    assert route(db)["geom"] is None
    query = "SELECT sum(ST_Length(geom::geography)) FROM lmd.direction_lines"
    assert db.execute(query).fetchone() == (pytest.approx(541.4, abs=0.1),)


def test_a_route_that_never_moves_has_no_line(db, sketch):
    sketch.way(*BEND)
    sketch.plan(db, [(100, 5), (100, 5)], return_directions=True)
    evaluate(db)
    assert (route(db)["order_count"], route(db)["geom"]) == (2, None)


def test_off_the_streets_the_line_joins_the_stops_that_have_a_position(db, sketch):
    orders = {name: {"route_name": "van", "sequence": n} for n, name in enumerate("ABC", 1)}
    line_plan(db, orders=orders, return_directions=True)
    evaluate(db)
    assert route(db)["geom"] is None
    change(db, "depots", "p", geom=sketch.place((0, 0)))
    change(db, "orders", "p", "B", geom=sketch.place((500, 0)))
    evaluate(db)
    assert vertices(db, sketch) == [(0, 0, 0), (500, 0, 20), (0, 0, 60)]
    query = "SELECT display_text FROM lmd.direction_points ORDER BY sequence"
    assert [text for (text,) in db.execute(query)] == [
        "Directions for van",
        *("Leave D", "Arrive at A", "Leave A", "Arrive at B"),
        *("Leave B", "Arrive at C", "Leave C", "Finish at D"),
    ]
