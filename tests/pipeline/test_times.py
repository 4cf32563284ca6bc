from datetime import UTC, datetime

import pytest

from tests.builders import DAY, add, add_many, at, by_name, change, line_plan, solve
from tests.calls import failure
from tests.checker import solve_and_check

pytestmark = pytest.mark.shared_db

OPEN_END = {"van": {"end_depot_name": None}}


def in_new_york(db, day, start, **order):
    settings = {"earliest_route_start_date": day, "earliest_route_start_time": start}
    line_plan(db, orders={"A": order}, routes=OPEN_END, time_zone="America/New_York", **settings)


def test_a_window_that_opens_in_the_skipped_hour_opens_an_hour_later(db):
    window = {"time_window_start": "2025-03-09 02:30", "time_window_end": "2025-03-09 03:00"}
    in_new_york(db, "2025-03-09", "01:00", max_violation_time=0, **window)
    assert solve(db, "p")["total_time"] == 95
    assert by_name(db, "order_results", "p")["A"]["depart_time"] == datetime(2025, 3, 9, 3, 35)


def test_a_time_in_the_repeated_hour_is_the_first(db):
    in_new_york(db, "2025-11-02", "01:55")
    solve_and_check(db, "p")
    result = by_name(db, "order_results", "p")["A"]
    assert result["arrive_time"] == datetime(2025, 11, 2, 1, 5)
    assert result["arrive_time_utc"] == datetime(2025, 11, 2, 6, 5, tzinfo=UTC)


def test_inputs_in_utc_still_give_local_results(db):
    in_new_york(db, DAY, "08:00", time_window_start=at("09:00"))
    change(db, "plans", "p", time_zone_for_time_fields="utc")
    solve_and_check(db, "p")
    assert by_name(db, "order_results", "p")["A"]["depart_time"] == datetime(2025, 6, 2, 5, 5)


def test_each_order_keeps_the_time_of_its_street(db):
    edges = """
        SELECT id, id AS source, id + 1 AS target, 600 AS cost, 600 AS reverse_cost, time_zone,
            ST_MakeLine(ST_Point(id / 100.0, 65, 4326), ST_Point((id + 1) / 100.0, 65, 4326)) geom
        FROM (VALUES (1, 'Europe/Stockholm'), (2, 'Europe/Helsinki')) AS e (id, time_zone)"""
    db.execute("SELECT lmd.create_network('border', %s)", [edges])
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    add(db, "plans", "p", network="border", **start)
    add(db, "depots", "p", name="D", geom=(0.015, 65))
    add(db, "routes", "p", name="van", start_depot_name="D")
    orders = [
        {"name": "west", "geom": (0.016, 65)},
        {"name": "east", "geom": (0.025, 65), "time_window_start": at("09:30")},
    ]
    add_many(db, "orders", "p", orders)
    assert solve_and_check(db, "p").summary["total_time"] == 30
    route = by_name(db, "route_results", "p")["van"]
    assert (str(route["start_time"]), str(route["end_time"])) == (at("08:00:00"), at("09:30:00"))

    change(db, "routes", "p", start_depot_name=None)
    assert "several time zones" in failure(db).message_primary
