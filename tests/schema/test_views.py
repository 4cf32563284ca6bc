"""The views for BI and GIS tools."""

import json
import subprocess

import pytest

from tests.builders import add, at, change, line_plan, rows, solve


@pytest.fixture
def solved(db):
    """A, then B five minutes late; C is too heavy. The van is out for 50 minutes and 40 km."""
    orders = {
        "A": {"delivery_quantity_1": 1, "anchor_rule": 1, "attributes": {"door": 7}},
        "B": {"delivery_quantity_1": 2, "time_window_end": at("08:20")},
        "C": {"delivery_quantity_1": 9},
    }
    routes = {"van": {"capacity_1": 4, "max_total_time": 200}, "spare": {"capacity_1": 0}}
    line_plan(db, orders=orders, routes=routes, route_shape_type="straight_line")
    for table in ("orders", "depots"):
        db.execute(f"UPDATE lmd.{table} SET geom = ST_Point(ascii(name), 60, 4326)")
    add(db, "plans", "unsolved", travel_source="table")
    return solve(db, "p")


def test_stops_lists_depot_visits_and_served_orders_in_driving_order(db, solved):
    stops = db.execute(
        "SELECT sequence, stop_type, name, to_char(arrive_time, 'HH24:MI'), attributes ->> 'door'"
        " FROM lmd.stops"
    )
    assert stops.fetchall() == [
        (0, "start_depot", "D", "08:00", None),
        (1, "order", "A", "08:10", "7"),
        (2, "order", "B", "08:25", None),
        (3, "end_depot", "D", "08:50", None),
    ]
    assert db.execute("SELECT count(DISTINCT id) FROM lmd.stops").fetchone() == (4,)


def test_plan_figures(db, solved):
    figures, nothing = rows(db, "SELECT * FROM lmd.plan_figures ORDER BY plan")
    expected = {
        "orders_served": 2,
        "orders_unserved": 1,
        "orders_late": 1,
        "served_share": 2 / 3,
        "on_time_share": 0.5,
        "routes_used": 1,
        "load_share": 0.75,
        "time_share": 0.25,
        "total_travel_time": 40,
        "cost_per_order": 25,
        "time_per_order": 25,
        "distance_per_order": 20,
    }
    assert {name: figures[name] for name in expected} == pytest.approx(expected)
    assert (nothing["orders_served"], nothing["cost_per_order"]) == (0, None)


def test_plan_status_keeps_the_last_results_beside_a_later_failure(db, solved):
    query = """
        SELECT order_count, route_count, status, error, orders_served, is_stale
        FROM lmd.plan_status ORDER BY plan
    """
    assert db.execute(query).fetchall() == [
        (3, 2, "succeeded", None, 2, False),
        (0, 0, None, None, None, True),
    ]
    change(db, "orders", "p", "A", service_time=1)
    add(db, "solves", "p", status="failed", error="no luck")
    assert db.execute(query).fetchone() == (3, 2, "failed", "no luck", 2, True)


def test_gdal_reads_the_results_as_lmd_reader(dsn, solved):
    def features(relation):
        source = f"PG:{dsn} options='-c role=lmd_reader'"
        command = ["ogr2ogr", "-f", "GeoJSON", "/vsistdout/", source, relation]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert "ERROR" not in done.stderr
        return json.loads(done.stdout)["features"]

    stop = features("lmd.stops")[1]
    assert stop["geometry"] == {"type": "Point", "coordinates": [ord("A"), 60]}
    assert stop["properties"]["arrive_time"] == "2025-06-02T08:10:00"
    assert stop["properties"]["from_prev_distance"] == 10
    [line] = [route["geometry"] for route in features("lmd.route_results") if route["geometry"]]
    assert [point[0] for point in line["coordinates"]] == [ord(name) for name in "DABD"]
    assert {row["properties"]["orders_served"] for row in features("lmd.plan_figures")} == {2, 0}


def test_stops_puts_breaks_and_reloads_after_the_stop_whose_sequence_they_carry(db):
    def visit(table, sequence, arrives, departs, **columns):
        times = {"arrive_time_utc": at(arrives), "depart_time_utc": at(departs)}
        add(db, table, "p", route_name="van", sequence=sequence, **times, **columns)

    leg = {"from_prev_distance": 10}
    line_plan(db)
    visit("depot_visits", 3, "10:00", "10:00", depot_name="D", visit_type=2, **leg)
    visit("break_results", 1, "09:00", "09:30", name="Lunch", precedence=3)
    visit("depot_visits", 1, "09:00", "09:00", depot_name="E", visit_type=3, wait_time=0, **leg)
    visit("break_results", 1, "08:20", "08:20", name="Pause", precedence=2)
    visit("order_results", 1, "08:20", "08:20", name="A", **leg)
    visit("order_results", 2, "09:40", "09:50", name="B", **leg)
    visit("break_results", 0, "08:00", "08:10", name="Coffee", precedence=1)
    visit("depot_visits", 0, "08:00", "08:00", depot_name="D", visit_type=1)
    assert db.execute("SELECT stop_index, stop_type, name FROM lmd.stops").fetchall() == [
        (0, "start_depot", "D"),
        (1, "break", "Coffee"),
        (2, "order", "A"),
        (3, "break", "Pause"),
        (4, "reload", "E"),
        (5, "break", "Lunch"),
        (6, "order", "B"),
        (7, "end_depot", "D"),
    ]
    totals = "SELECT count(DISTINCT id), min(id) > 0, sum(from_prev_distance) FROM lmd.stops"
    assert db.execute(totals).fetchone() == (8, True, 40)
