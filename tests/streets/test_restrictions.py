"""Turn restrictions, as the sequences of ways that they forbid."""

import pytest

from tests.streets.sketch import evaluate

CENTRE = (0, 0)
SOUTH, NORTH, WEST, EAST = 1, 2, 3, 4


@pytest.fixture
def crossroads(sketch):
    for end in (0, -100), (0, 100), (-100, 0), (100, 0):
        sketch.way(end, CENTRE)
    return sketch


def banned_ways(db):
    query = """
        SELECT array_agg(e.osm_way_id ORDER BY step.n)
        FROM lmd.network_restrictions AS r, unnest(r.path) WITH ORDINALITY AS step (edge, n)
        JOIN lmd.network_edges AS e ON e.id = step.edge
        GROUP BY r.id
    """
    return {tuple(ways) for (ways,) in db.execute(query)}


def test_only_straight_on_bans_every_other_way_out(db, crossroads):
    crossroads.restrict(SOUTH, CENTRE, NORTH, restriction="only_straight_on")
    assert crossroads.load(db).restriction_count == 1
    assert banned_ways(db) == {(SOUTH, WEST), (SOUTH, EAST), (SOUTH, SOUTH)}


def test_only_rules_that_hold_for_a_van_are_loaded(db, crossroads):
    left = "no_left_turn"
    crossroads.restrict(SOUTH, CENTRE, WEST, restriction=left, except_="psv;bicycle")
    crossroads.restrict(WEST, CENTRE, NORTH, restriction__conditional=f"{left} @ (07:00-09:00)")
    crossroads.restrict(EAST, CENTRE, EAST, restriction__motorcar="no_u_turn")
    crossroads.restrict(NORTH, CENTRE, EAST, restriction=left, except_="psv; motorcar")
    crossroads.restrict(NORTH, CENTRE, EAST, restriction__hgv=left)
    crossroads.restrict(NORTH, CENTRE, EAST, restriction=left, type="restriction:bus")
    crossroads.restrict(NORTH, CENTRE, EAST, restriction__conditional=f"{left} @ (weight>7.5)")
    crossroads.restrict(NORTH, CENTRE, WEST, restriction="no_right_turn_on_red")
    report = crossroads.load(db)
    assert banned_ways(db) == {(SOUTH, WEST), (WEST, NORTH), (EAST, EAST)}
    assert report.skipped_restrictions == {"not for vans": 5}


def test_via_ways_are_followed_across_their_own_junctions(db, crossroads):
    onward = crossroads.way((100, 0), (150, 0), (200, 0))
    crossroads.way((150, 0), (150, 50))
    back = crossroads.way((200, 0), (200, -100))
    crossroads.restrict(SOUTH, [onward, EAST], back, restriction="no_u_turn")
    crossroads.load(db)
    assert banned_ways(db) == {(SOUTH, EAST, onward, onward, back)}


def test_only_via_a_way_bans_leaving_it_at_any_point(db, crossroads):
    onward = crossroads.way((100, 0), (200, 0))
    side = crossroads.way((100, 0), (100, 50))
    crossroads.restrict(WEST, [EAST], onward, restriction="only_straight_on")
    crossroads.load(db)
    at_first = {(WEST, way) for way in (WEST, NORTH, SOUTH)}
    assert banned_ways(db) == at_first | {(WEST, EAST, side), (WEST, EAST, EAST)}


def test_broken_restrictions_are_counted_and_ban_nothing(db, crossroads):
    path = crossroads.way(CENTRE, (50, 50), highway="footway")
    crossroads.restrict(SOUTH, CENTRE, path, restriction="only_right_turn")
    crossroads.restrict(SOUTH, CENTRE, 999, restriction="no_left_turn")
    crossroads.restrict(SOUTH, (0, 100), WEST, restriction="no_left_turn")
    crossroads.restrict(SOUTH, [], WEST, restriction="no_left_turn")
    assert crossroads.load(db).skipped_restrictions == {
        "on a way that was not loaded": 2,
        "not a turn that could be driven": 2,
    }
    assert banned_ways(db) == set()


def test_a_truck_that_may_only_turn_into_a_street_too_low_for_it_may_not_turn_at_all(
    db, crossroads
):
    low = crossroads.way(CENTRE, (50, 50), maxheight="3")
    crossroads.restrict(SOUTH, CENTRE, low, restriction="only_right_turn")
    crossroads.load(db, profile="truck")
    assert banned_ways(db) == {(SOUTH, WEST), (SOUTH, NORTH), (SOUTH, EAST)}


def test_a_van_obeys_an_imported_restriction_and_stops_off_the_motorway(db, crossroads):
    crossroads.way((0, 100), (-100, 100), (-100, 0))
    crossroads.way((-300, -20), (300, -20), highway="motorway")
    crossroads.restrict(SOUTH, CENTRE, WEST, restriction="no_left_turn")
    crossroads.plan(db, [(5, -50), (-80, -18)], uturn_policy="none", distance_units="meters")
    assert evaluate(db)["total_distance"] == pytest.approx(50 + 300 + 20, abs=0.5)
