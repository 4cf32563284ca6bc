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
