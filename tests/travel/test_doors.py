"""Which street serves a door, and the warnings when that is far away or not always open."""

from pytest import approx

from lmd_pg.map.read import read_map_data
from lmd_pg.map.stops import list_stops
from lmd_pg.map.wording import Wording
from tests.builders import by_name, solve
from tests.calls import findings
from tests.travel.maps import at, create_network, create_plan, on, street
from tests.travel.test_restricted_streets import DESTINATION, PRIVATE


def test_a_house_is_served_by_its_drive_but_not_drawn_to_a_lane_behind_it(db):
    front = [street((0, 0), (500, 0)), street((500, 0), (2000, 0), (2000, 400), (0, 400))]
    drives = [street((500, 0), (500, 280), **PRIVATE), street((0, 0), (0, 370), **PRIVATE)]
    create_network(db, [drives[0], *front, drives[1]])
    orders = {
        "up the drive": at(500, 290),
        "before the lane": at(515, 20),
        "beside the lane": at(505, 20),
        "at its mouth": at(500, 0),
        "named": at(515, 20) | on(1, 0.1),
        "moving": at(515, 20, bearing=0),
        "past a drive's end": at(2, 382),
    }
    create_plan(db, orders, {"D": at(0, 0)})
    assert solve(db, "p", max_iterations=10)["warnings"] == []
    found = by_name(db, "order_results", "p")
    assert [found[name]["source_oid"] for name in orders] == [1, 3, 1, 2, 1, 1, 4]
    assert {row["status"] for row in found.values()} == {0}


def test_far_stops_and_streets_with_hours_are_flagged_everywhere(db):
    mall = street((1000, 0), (1400, 0), access_hours="06:00-11:00", **DESTINATION)
    gate = street((0, 0), (0, 1), access_hours="Mo-Fr", **DESTINATION)
    road = [street((0, 0), (500, 0)), street((500, 0), (1000, 0))]
    create_network(db, [mall, gate, street((0, 1), (0, 900)), *road])
    orders = {
        "near": at(500, -100),
        "far": at(600, -416),
        "left out": at(600, -416, assignment_rule=3),
        "shop": at(1200, 5),
        "both": at(1300, 120),
        "corner": at(1000, 0),
        "yard": at(5, 800),
    }
    create_plan(db, orders, {"D": at(300, -150)})
    far = "is {} m from the street where the vehicle stops".format
    hours = 'is reached by a street that is open only "{}"'.format
    expected = [
        ("orders", "far", far(416)),
        ("orders", "shop", hours("06:00-11:00")),
        ("orders", "both", far(120)),
        ("orders", "both", hours("06:00-11:00")),
        ("orders", "yard", hours("Mo-Fr")),
        ("depots", "D", far(150)),
    ]
    listed, summary = findings(db), solve(db, "p", max_iterations=10)
    assert summary["warnings"] == [finding["message"] for finding in listed]
    for finding, (table, name, complaint) in zip(listed, expected, strict=True):
        assert (finding["table_name"], finding["name"]) == (table, name)
        assert finding["message"].startswith(f'{table[:-1].title()} "{name}" {complaint}.')

    found = by_name(db, "order_results", "p") | by_name(db, "depot_results", "p")
    assert found.pop("left out")["location_warning"] == found["far"]["location_warning"]
    for name, row in found.items():
        sentences = [f"It {complaint}." for _, own, complaint in expected if own == name]
        assert (row["location_warning"], row["status"]) == (" ".join(sentences) or None, 0)
    assert found["far"]["distance_to_network"] == approx(416, abs=0.1)

    map_data = read_map_data(db, "p")
    remarks = {stop.title: stop.remarks for stop in list_stops(map_data, Wording(map_data))}
    assert far(416) in remarks["far"]
    assert not remarks["near"]
