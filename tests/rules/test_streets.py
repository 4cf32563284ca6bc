"""The rules where they meet streets: neighbouring doors, time zones, and everything at once."""

from datetime import UTC, datetime
from itertools import groupby

import psycopg
import pytest

from benchmarks.city_plans import Rules, load_city, write_city_plan
from lmd_pg.streets.town import write_town
from tests.builders import DAY, add, add_many, at, change, solve
from tests.checker import solve_and_check


def one_street(db, orders, zones=("UTC", "UTC"), **settings):
    """A dead end of two 600 s blocks that runs east from longitude 10, where the depot is."""
    blocks = f"""
        SELECT id, id AS source, id + 1 AS target, 600 AS cost, 600 AS reverse_cost, time_zone,
            ST_MakeLine(ST_Point(9.99 + id / 100.0, 50, 4326), ST_Point(10 + id / 100.0, 50, 4326))
                AS geom
        FROM (VALUES (1, '{zones[0]}'), (2, '{zones[1]}')) AS blocks (id, time_zone)
    """
    db.execute("SELECT lmd.create_network('street', %s)", [blocks])
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    add(db, "plans", "p", network="street", **start | settings)
    add(db, "depots", "p", name="D", geom=(10.001, 50.0001))
    add(db, "routes", "p", name="van", start_depot_name="D", end_depot_name="D")
    add_many(db, "orders", "p", orders)


@pytest.mark.parametrize("compactness", [0, 0.3])
@pytest.mark.parametrize("seed", range(4))
def test_neighbouring_doors_are_served_together_when_costs_tie(db, seed, compactness):
    """The van passes each terrace twice, so any door could be served on either pass."""
    doors = [
        {"name": f"{terrace}{door}", "geom": (east + door * 0.0001, 50.0001), "service_time": 1}
        for terrace, east in {"A": 10.004, "B": 10.008, "C": 10.013, "E": 10.018}.items()
        for door in range(4)
    ]
    one_street(db, doors, compactness=compactness)
    names = solve_and_check(db, "p", seed=seed).routes["van"]
    visits = [terrace for terrace, _ in groupby(name[0] for name in names)]
    assert sorted(visits) == list("ABCE")


def test_windows_are_local_on_a_street_that_crosses_time_zones(db):
    """At 09:10 in Madrid it is 08:10 in Lisbon, so the van is 4 minutes late and not an hour."""
    far = {"name": "far", "geom": (10.015, 50.0001), "time_window_end": at("09:10")}
    near = {"name": "near", "geom": (10.005, 50.0001), "time_window_start": at("09:00")}
    one_street(db, [far, near], zones=("Europe/Lisbon", "Europe/Madrid"))
    orders = solve_and_check(db, "p").results.orders
    assert orders["far"]["violation_time"] == pytest.approx(4, abs=0.01)
    assert f"{orders['far']['arrive_time']:%H}" == "09"
    assert orders["near"]["depart_time_utc"] == datetime(2025, 6, 2, 8, tzinfo=UTC)

    change(db, "routes", "p", start_depot_name=None)
    with pytest.raises(psycopg.Error, match="time zone"):
        solve(db, "p")


@pytest.mark.parametrize("seed", [1, 2])
def test_all_rules_hold_at_once_in_a_town(db, tmp_path, seed):
    write_town(tmp_path / "town.osm.pbf")
    town = load_city(db, tmp_path / "town.osm.pbf")
    write_city_plan(db, town, "p", orders=120, vans=4, rules=Rules.ALL, seed=seed)
    verdict = solve_and_check(db, "p", seed=seed, max_iterations=2000)
    assert verdict.summary["orders_served"] > 110
