"""Directions through SQL, on junctions drawn for each kind of instruction."""

import pytest

from tests.builders import add, change, rows
from tests.streets.sketch import evaluate

STOP_CODES = 1, 50, 51


def steps(db):
    evaluate(db)
    query = "SELECT maneuver_type, display_text FROM lmd.direction_points ORDER BY sequence"
    return db.execute(query).fetchall()


@pytest.fixture
def turns(db, sketch):
    """The instructions between two spots, without those for the stops."""

    def between(start, end, **settings):
        db.execute("DELETE FROM lmd.plans")
        sketch.plan(db, [start, end], return_directions=True, **settings)
        return [step for step in steps(db) if step[0] not in STOP_CODES]

    return between


def test_a_whole_route_reads_in_order_and_adds_up(db, sketch):
    sketch.way((0, 0), (300, 0), (600, 0), name="High Street")
    sketch.way((300, 0), (300, 400), name="Mill Lane")
    stops = [(305, 100), (305, 100), (295, 300)]
    sketch.plan(db, [{"geom": spot, "service_time": 5} for spot in stops], return_directions=True)
    add(db, "depots", "p", name="Yard", geom=sketch.place((50, -10)))
    change(db, "routes", "p", start_depot_name="Yard", end_depot_name="Yard", arrive_depart_delay=1)
    assert steps(db) == [
        (1, "Directions for van"),
        (51, "Leave Yard, heading east on High Street"),
        (205, "Turn left onto Mill Lane"),
        (50, "Arrive at A, on the right"),
        (50, "Arrive at B, at the same place"),
        (51, "Leave B and continue along Mill Lane"),
        (50, "Arrive at C, on the left"),
        (51, "Leave C, turn round and go back along Mill Lane"),
        (305, "At the end of the road, turn right onto High Street"),
        (50, "Finish at Yard, on the left"),
    ]
    lines = rows(
        db,
        """
        SELECT l.*, ST_Length(l.geom::geography) AS drawn,
            ST_Distance(ST_StartPoint(l.geom)::geography, p.geom::geography) AS gap,
            extract(epoch FROM next.arrive_time - p.arrive_time)::float8 / 60 AS elapsed
        FROM lmd.direction_lines AS l
        JOIN lmd.direction_points AS p USING (sequence)
        JOIN lmd.direction_points AS next ON next.sequence = l.sequence + 1
        WHERE l.meters > 0 ORDER BY l.sequence
        """,
    )
    assert [round(line["meters"]) for line in lines] == [250, 100, 200, 300, 250]
    for line in lines:
        assert (line["drawn"], line["gap"]) == pytest.approx((line["meters"], 0), abs=0.1)
        assert line["elapsed"] == pytest.approx(line["minutes"], abs=0.02)
    [route] = rows(db, "SELECT * FROM lmd.route_results")
    assert sum(line["minutes"] for line in lines) == pytest.approx(route["total_travel_time"])

    change(db, "plans", "p", return_directions=False)
    assert steps(db) == []


def test_turns_are_graded_by_their_angle(sketch, turns):
    sketch.way((0, -200), (0, 0), (0, 200), name="Main")
    ends = {"Slight": (140, 140), "Square": (-200, 0), "Hook": (90, -180)}
    for name, end in ends.items():
        sketch.way((0, 0), end, name=name)
    assert turns((0, -190), ends["Slight"]) == [(304, "Bear right onto Slight")]
    assert turns((0, -190), ends["Square"]) == [(205, "Turn left onto Square")]
    assert turns((0, -190), ends["Hook"]) == [(306, "Turn sharp right onto Hook")]
    assert turns((0, -190), (0, 190)) == []


def test_bends_driveways_and_a_bridges_name_pass_in_silence(sketch, turns):
    sketch.way((0, 0), (200, 0), name="River Road")
    sketch.way((200, 0), (260, 0), highway="service")
    sketch.way((200, 0), (200, 200), name="River Road")
    sketch.way((200, 200), (200, 300), name="Old Bridge", bridge="yes")
    sketch.way((200, 300), (200, 600), name="River Road")
    sketch.way((200, 600), (200, 900), name="Hill Road")
    assert turns((10, 0), (200, 800)) == [(52, "Continue onto Hill Road")]


def test_a_street_that_turns_away_at_a_junction_gets_an_instruction(sketch, turns):
    sketch.way((0, 0), (200, 0), (200, 200), name="Crook Street")
    sketch.way((200, 0), (400, 0), name="Plain Street")
    assert turns((10, 0), (200, 150)) == [(205, "Turn left to stay on Crook Street")]
    assert turns((10, 0), (350, 0)) == [(52, "Go straight ahead onto Plain Street")]


def test_a_fork_names_the_side_by_the_other_branch(sketch, turns):
    sketch.way((0, -200), (0, 0), name="Stem")
    sketch.way((0, 0), (20, 300), name="West Branch")
    sketch.way((0, 0), (150, 300), name="East Branch")
    assert turns((0, -190), (20, 300)) == [(200, "Keep left onto West Branch")]
    assert turns((0, -190), (150, 300)) == [(300, "Keep right onto East Branch")]


def test_a_roundabout_counts_only_the_ways_out(sketch, turns):
    sketch.roundabout()
    sketch.way((0, -200), (0, -20), name="South Road")
    sketch.way((200, 0), (20, 0), name="In Only", oneway="yes")
    sketch.way((0, 20), (0, 200), name="North Road")
    sketch.way((-20, 0), (-200, 0), name="West Road")
    assert turns((0, -150), (-150, 0)) == [
        (103, "At the roundabout, take the 2nd exit onto West Road")
    ]
    assert turns((0, -150), (16, 16)) == [(103, "Enter the roundabout")]
    assert turns((16, 16), (0, -150)) == [(103, "Take the 3rd exit onto South Road")]


def test_a_motorway_is_joined_and_left(sketch, turns):
    sketch.way((0, -100), (500, -100), (600, -100), name="Works Road")
    sketch.way((0, 0), (900, 0), (3000, 0), (4000, 0), highway="motorway", ref="A9")
    sketch.way((500, -100), (550, -50), (900, 0), highway="motorway_link", oneway="yes")
    sketch.way((3000, 0), (3300, -60), (3400, -100), highway="motorway_link", oneway="yes")
    sketch.way((3400, 100), (3400, -100), (3400, -400), name="Farm Road")
    assert turns((100, -100), (3400, -300)) == [
        (201, "Take the ramp on the left towards A9"),
        (52, "Join A9"),
        (301, "Take the exit on the right towards Farm Road"),
        (305, "At the end of the road, turn right onto Farm Road"),
    ]


def test_a_slip_lane_is_one_turn(sketch, turns):
    sketch.way((0, -200), (0, -40), (0, 0), (0, 200), name="Main")
    sketch.way((-200, 0), (0, 0), (40, 0), (200, 0), name="Cross")
    sketch.way((0, -40), (12, -12), (40, 0), highway="primary_link", oneway="yes")
    assert turns((0, -150), (150, 0)) == [(305, "Turn right onto Cross")]


def test_two_turns_across_a_divided_road_are_a_u_turn(sketch, turns):
    sketch.way((0, -300), (0, 0), (0, 300), name="Parkway", oneway="yes")
    sketch.way((-18, 300), (-18, 0), (-18, -300), name="Parkway", oneway="yes")
    sketch.way((-200, 0), (-18, 0), (0, 0), (200, 0), name="Cross")
    assert turns((0, -150), (-18, -150)) == [(104, "Make a U-turn and go back along Parkway")]


def test_staggered_junctions_are_one_instruction(sketch, turns):
    sketch.way((-200, 0), (-25, 0), (0, 0), (6, 0), (200, 0), name="Main")
    sketch.way((0, -200), (0, 0), name="Lower")
    sketch.way((6, 0), (6, 200), name="Upper")
    sketch.way((-25, 0), (-25, 200), name="Offset")
    assert turns((0, -150), (6, 150)) == [(52, "Go straight ahead onto Upper")]
    assert turns((0, -150), (-25, 150)) == [
        (
            205,
            "At the end of the road, turn left onto Main, then immediately turn right onto Offset",
        )
    ]


def test_a_van_that_must_drive_on_turns_at_the_dead_end_or_the_barrier(db, sketch):
    sketch.way((0, 0), (500, 0), name="Close")
    stops = [(50, -5), (200, -5), (100, 5)]
    sketch.plan(db, [{"geom": s, "curb_approach": 1} for s in stops], return_directions=True)
    assert (104, "At the end of the road, turn round and go back along Close") in steps(db)
    add(db, "point_barriers", "p", geom=sketch.place((300, 0)), barrier_type=0)
    assert (104, "Make a U-turn and go back along Close") in steps(db)


def test_streets_from_a_query_have_no_classes_and_may_have_no_names(db, sketch):
    sketch.way((0, 0), (200, 0), (400, 0))
    sketch.way((200, 0), (200, -200), name="<b>O'Hara</b>")
    sketch.plan(db, [(50, 5), (205, -100), (350, 5)], return_directions=True)
    columns = "id, source, target, cost, reverse_cost, name, geom"
    db.execute(f"SELECT lmd.create_network('sketch', 'SELECT {columns} FROM lmd.network_edges')")
    assert [text for _, text in steps(db)] == [
        "Directions for van",
        "Start at A",
        "Leave A, heading east",
        "Turn right onto <b>O'Hara</b>",
        "Arrive at B, on the left",
        "Leave B, turn round and go back along <b>O'Hara</b>",
        "At the end of the road, turn right",
        "Arrive at C, on the left",
    ]


def test_a_leg_that_cannot_be_driven_says_so(db, sketch):
    sketch.way((0, 0), (500, 0), name="One Way", oneway="yes")
    sketch.way((500, 0), (500, 200), (0, 200), (0, 0), name="Loop", oneway="yes")
    sketch.way((0, 900), (500, 900), name="Island")
    sketch.plan(db, [(100, -5), (100, 905), (300, -5)], return_directions=True)
    assert (51, "Leave A. No drivable way leads to B") in steps(db)


def test_a_leg_that_would_take_decades_cannot_be_driven(db, sketch):
    sketch.way((0, 0), (500, 0))
    sketch.plan(db, [(100, -5), (300, -5)], return_directions=True)
    toll = {"barrier_type": 2, "additional_time": 1e13}
    add(db, "point_barriers", "p", source_oid=1, pos_along=0.4, **toll)
    db.execute("SELECT lmd.evaluate('p')")
    assert (51, "Leave A. No drivable way leads to B") in steps(db)
