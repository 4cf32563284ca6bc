"""What each tag means for a van."""

import pytest

from tests.streets.sketch import edges

BOTH, FORWARD, BACKWARD, ABSENT = (True, True), (True, False), (False, True), None


def load_each(db, sketch, tag_sets):
    """The edge of a separate 1 km way for each set of tags, or None."""
    ways = [sketch.way((0, 50 * n), (1000, 50 * n), **tags) for n, tags in enumerate(tag_sets)]
    sketch.load(db)
    by_way = {edge["osm_way_id"]: edge for edge in edges(db)}
    return [by_way.get(way) for way in ways]


def test_tags_decide_access_and_direction(db, sketch):
    cases = [
        ({}, BOTH),
        ({"oneway": "yes"}, FORWARD),
        ({"oneway": "-1"}, BACKWARD),
        ({"oneway": "alternating"}, BOTH),
        ({"oneway": "reversible"}, ABSENT),
        ({"oneway": "yes", "oneway:bicycle": "no"}, FORWARD),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, BOTH),
        ({"junction": "roundabout"}, FORWARD),
        ({"highway": "motorway"}, FORWARD),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
        ({"motor_vehicle:backward": "no"}, FORWARD),
        ({"access": "private"}, BOTH),
        ({"access": "no", "psv": "yes"}, ABSENT),
        ({"access": "delivery"}, BOTH),
        ({"access": "destination"}, BOTH),
        ({"access": "no", "goods": "yes"}, BOTH),
        ({"access": "yes", "motor_vehicle": "no"}, ABSENT),
        ({"motor_vehicle": "agricultural;delivery"}, BOTH),
        ({"hgv": "no"}, BOTH),
        ({"highway": "footway", "access": "yes"}, ABSENT),
        ({"highway": "pedestrian"}, ABSENT),
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, BOTH),
        ({"highway": "construction"}, ABSENT),
        ({"highway": "service", "area": "yes"}, ABSENT),
        ({"highway": "service", "service": "emergency_access"}, ABSENT),
        ({"maxheight": "2.1"}, ABSENT),
        ({"maxheight": "7'6\""}, ABSENT),
        ({"maxheight": "12'"}, BOTH),
        ({"maxheight": "default"}, BOTH),
        ({"maxweight": "3.5"}, BOTH),
        ({"maxweight": "2000 kg"}, ABSENT),
        ({"maxweight": "2", "maxweight:conditional": "none @ delivery"}, BOTH),
    ]
    loaded = load_each(db, sketch, [tags for tags, _ in cases])
    found = [edge and (edge["cost"] >= 0, edge["reverse_cost"] >= 0) for edge in loaded]
    assert [(tags, ways) for (tags, _), ways in zip(cases, found, strict=True)] == cases


def test_tags_decide_the_speed(db, sketch):
    cases = [
        ({}, 24),
        ({"maxspeed": "30"}, 0.8 * 30),
        ({"maxspeed": "30 mph"}, 0.8 * 48.28),
        ({"maxspeed": "50;30"}, 0.8 * 30),
        ({"maxspeed": "DE:urban"}, 0.8 * 50),
        ({"maxspeed": "DE:zone:20"}, 0.8 * 20),
        ({"maxspeed": "50", "maxspeed:forward": "40"}, 0.8 * 40),
        ({"maxspeed": "0"}, 24),
        ({"maxspeed": "signals"}, 24),
        ({"highway": "motorway", "maxspeed": "none"}, 90),
        ({"highway": "motorway", "maxspeed": "140"}, 100),
        ({"highway": "primary", "surface": "dirt"}, 20),
        ({"maxspeed": "50", "access": "destination"}, 0.8 * 50),
    ]
    loaded = load_each(db, sketch, [tags for tags, _ in cases])
    assert [3600 / edge["cost"] for edge in loaded] == pytest.approx(
        [kmh for _, kmh in cases], rel=1e-3
    )


def test_tags_decide_the_name_and_whether_stops_are_allowed(db, sketch):
    cases = [
        ({"name": 'O\'Neill "東" {Road}', "ref": "B1"}, 'O\'Neill "東" {Road}', True),
        ({"name": "NULL"}, "NULL", True),
        ({"ref": "A1;A2"}, "A1 / A2", True),
        ({"highway": "motorway", "name": "Ring", "ref": "M4"}, "M4", False),
        ({"highway": "motorway_link"}, None, False),
        ({"highway": "trunk", "motorroad": "yes"}, None, False),
        ({"bridge": "yes"}, None, False),
        ({"tunnel": "yes"}, None, False),
        ({"tunnel": "building_passage"}, None, True),
    ]
    loaded = load_each(db, sketch, [case[0] for case in cases])
    assert [(e["name"], e["allows_stops"]) for e in loaded] == [case[1:] for case in cases]


def test_barriers_cut_a_street_unless_a_van_may_pass(db, sketch):
    cases = [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motor_vehicle": "delivery"}, True),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "locked": "yes"}, False),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "cattle_grid"}, True),
        ({"barrier": "height_restrictor", "maxheight": "2"}, False),
    ]
    for n, (tags, _) in enumerate(cases):
        sketch.way((0, 50 * n), (40, 50 * n), (100, 50 * n))
        sketch.node((40, 50 * n), **tags)
    report = sketch.load(db)
    query = """
        SELECT count(DISTINCT junction) = count(DISTINCT id) + 1, sum(length_m) / 2
        FROM lmd.network_edges, unnest(ARRAY[source, target]) AS junction
        GROUP BY osm_way_id ORDER BY osm_way_id
    """
    assert db.execute(query).fetchall() == [
        (is_whole, pytest.approx(100, abs=0.1)) for _, is_whole in cases
    ]
    assert report.barrier_count == 3


def test_waits_fall_on_the_traffic_that_faces_them(db, sketch):
    cases = [
        ({"highway": "traffic_signals"}, 5, 5),
        ({"highway": "traffic_signals", "traffic_signals:direction": "backward"}, 0, 5),
        ({"highway": "stop"}, 3, 0),
        ({"barrier": "gate"}, 30, 30),
        ({"highway": "crossing"}, 0, 0),
    ]
    for n, (tags, *_) in enumerate(cases):
        sketch.way((0, 50 * n), (190, 50 * n), (200, 50 * n))
        sketch.node((190, 50 * n), **tags)
    sketch.load(db)
    waits = [(round(edge["cost"] - 30), round(edge["reverse_cost"] - 30)) for edge in edges(db)]
    assert waits == [case[1:] for case in cases]
