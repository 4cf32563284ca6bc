"""From a file's tags to the route that a van drives. Its depot is at (0, 0) unless said."""

from pytest import approx

from tests.builders import by_name, solve
from tests.travel.maps import create_plan, matrix


def deliver(db, sketch, depot=(0, 0), **spots):
    """Each order's result, and the metres to it from the depot."""
    sketch.load(db)
    db.execute("UPDATE lmd.networks SET name = 'net'")
    orders = {name: {"geom": sketch.place(spot)} for name, spot in spots.items()}
    create_plan(db, orders, {"D": {"geom": sketch.place(depot)}})
    assert solve(db, "p", max_iterations=10)["orders_served"] == len(spots)
    metres = matrix(db, column="distance")
    return by_name(db, "order_results", "p"), [metres[f"D{name}"] for name in spots]


def test_private_drives_and_gates_lead_to_their_own_doors(db, sketch):
    sketch.way((0, 0), (500, 0), (900, 0), (2000, 0), (2000, 400), (0, 400))
    sketch.way((500, 0), (500, 280), highway="service", access="private")
    for x in 0, 900:
        sketch.way((x, 0), (x, -20), (x, -300), highway="service")
        sketch.node((x, -20), barrier="gate", access="private")
    results, metres = deliver(db, sketch, depot=(0, -300), A=(500, 280), B=(900, -300))
    assert metres == approx([300 + 780, 300 + 1200], abs=1)
    assert {(row["status"], row["location_warning"]) for row in results.values()} == {(0, None)}


def test_links_for_access_serve_their_own_stops_and_are_no_short_cut(db, sketch):
    links = [
        {"access": "destination"},
        {"motor_vehicle": "delivery"},
        {"maxweight": "2.8", "maxweight:destination": "none"},
        {"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (06:00-11:00)"},
    ]
    rungs = [100 * n for n in range(1, 5)]
    sketch.way(*[(x, 0) for x in (0, *rungs, 1000)], *[(x, 200) for x in (1000, *rungs[::-1], 0)])
    for x, tags in zip(rungs, links, strict=True):
        sketch.way((x, 0), (x, 200), **tags)
    results, metres = deliver(db, sketch, A=(0, 200), B=(300, 100), C=(400, 100))
    assert metres == approx([2200, 400, 500], abs=1)
    assert [name for name, row in results.items() if row["location_warning"]] == ["C"]
    assert "06:00-11:00" in results["C"]["location_warning"]


def test_ferries_long_and_short_are_crossed_in_their_time(db, sketch):
    ferry = {"highway": None, "route": "ferry", "motorcar": "yes"}
    sketch.way((-100, 0), (0, 0), (100, 0))
    sketch.way((100, 0), (3100, 0), **ferry, duration="00:20")
    sketch.way((3100, 0), (3200, 0))
    sketch.way((-100, 0), (-180, 0), **ferry, duration="5")
    sketch.way((-180, 0), (-280, 0))
    _, metres = deliver(db, sketch, A=(3200, 0), B=(-190, 0))
    assert metres == approx([3200, 190], abs=1)
    seconds = matrix(db)
    assert [seconds["DA"], seconds["DB"]] == approx([1200 + 30, 300 + 16.5], abs=1)
