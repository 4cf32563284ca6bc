"""A whole plan, written by SQL, comes back from each format as SQL saw it."""

import pytest

from lmd_pg.core.tables import INPUT_TABLES
from tests.builders import (
    add,
    add_break,
    add_events,
    add_many,
    add_pair,
    add_renewal,
    add_traffic,
    add_windows,
    window,
)

AWKWARD = [
    *("007", "a'; DROP TABLE x;--", "<script>", "=1+1", "東京 #3", "'=x", "'tis", " padded "),
    *("<Null>", "NULL", "n/a", "-5", "+44 1633", "@home", 'a "b", c;\r\nd', "1e3", "2026-03-04"),
    *("<r><t>x</t></r>", "_x000D_", "Total"),
]
RING = "(0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 1 2, 2 2, 2 1, 1 1)"


def write_plan(db):
    db.execute("INSERT INTO lmd.networks (name) VALUES ('n') ON CONFLICT DO NOTHING")
    add(db, "plans", "p", network="n", time_units="hours", distance_units="miles")
    db.execute(
        "UPDATE lmd.plans SET time_limit = '90.5 s', return_directions = true, balance = 0.125,"
        " area_change_cost = 2.5,"
        " earliest_route_start_date = '2026-03-04', earliest_route_start_time = '07:30'"
    )
    add(db, "depots", "p", name="D", geom=(0.1 + 0.2, -1 / 3), curb_approach=None)
    add(db, "depots", "p", name="E", **window("06:00", "18:00"), attributes={"Opens": "early"})
    zones = [f"POLYGON({RING})", f"MULTIPOLYGON(({RING}), ((5 5, 6 5, 6 {6 + 1 / 7}, 5 5)))"]
    add_many(db, "zones", "p", [{"name": f"z{n}", "geom": z} for n, z in enumerate(zones)])
    first = {"zone_name": "z0", "is_hard_zone": False, "capacity_9": 1.234, "assignment_rule": 1}
    first |= {"network": "n", "travel_time_factor": 1.125, "ignores_traffic": True}
    second = {"earliest_start_date": "2026-03-05", "earliest_start_time": "00:00"}
    routes = [
        {"name": "=van", **first},
        {"name": "2", "max_order_count": 3, "max_trip_count": 2, **second},
    ]
    add_many(db, "routes", "p", [{"start_depot_name": "D", **route} for route in routes])
    own = {"zip": "00100", "floor": 3, "name": "x", "fid": "f", "tags": [1, {"a": None}], "e": ""}
    orders = [
        {"name": "pinned", "route_name": "=van", "sequence": 5, "assignment_rule": 1},
        {"name": "placed", "source_oid": 2**40, "pos_along": 0.25, "side_of_edge": 2},
        {"name": "timed", "time_window_start": "2026-03-04", "max_violation_time": 0},
        {"name": "fine", "time_window_end": "2026-03-04 08:00:01.123456", "service_time": 1e-7},
        {"name": "own", "attributes": own | {"Capacities": "1 2", "TimeWindowStart1": "x"}},
        {"name": "first", "pickup_quantity_2": 0.1, "priority": -3, "group_name": "n/a"},
        {"name": "second", "delivery_quantity_2": 0.1, "area_name": "1.5", "revenue": 1.125},
        {"name": "both", "delivery_quantity_1": 1, "pickup_quantity_1": 2, "depot_name": "E"},
        {"name": "optional", "is_optional": True, "attributes": {"priority": 7, "Group": "g"}},
    ]
    for n, name in enumerate(AWKWARD):
        geom = (-3 + n / 7, 51 + n / 9)
        orders.append({"name": name, "geom": geom, "attributes": {"note": name, "kg": n / 2}})
    add_many(db, "orders", "p", orders)
    add(db, "order_specialties", "p", order_name="=1+1", specialty_name="cold")
    add(db, "route_specialties", "p", route_name="2", specialty_name="cold")
    add(db, "point_barriers", "p", geom=(1, 2), full_edge=True)
    add(db, "line_barriers", "p", geom="MULTILINESTRING((0 0, 1 1), (2 2, 3 3))")
    add(db, "polygon_barriers", "p", geom=zones[0], barrier_type=1, scaled_time_factor=2.5)
    add(db, "travel_costs", "p", origin="D", destination="007", travel_time=1 / 3)
    add_windows(db, "p", "007", (None, "09:00"), ("09:00", "10:00"), ("11:00", None))
    add_pair(db, "p", "first", "second", max_transit_time=0.75, attributes={"Pickup": "x", "n": 1})
    add_renewal(db, "p")
    add_traffic(
        db, "p", ("07:30:15", "09:00", 1.375), ("22:00", "24:00", 0.8), ("00:00", "01:00", 2)
    )
    add_renewal(db, "p", "E", None, route="=van")
    add_break(db, "p", 0.5, ("12:00", "13:00"), name="=Lunch", attributes={"Van": "2", "a": "b"})
    add_break(db, "p", 0.75, route="2", max_travel_time_between_breaks=4.5, precedence=7)
    add_break(db, "p", None, route="2", max_cumul_work_time=0, is_paid=False)
    events = [("departed", "08:00", {"depot_name": "E"}), ("served", "08:00:01.5", "pinned")]
    add_events(db, "p", *events, ("position", "09:00", {"geom": (1 / 3, 2)}), route="=van")


def contents(db, plan):
    shape = "jsonb_build_object('geom', ST_AsEWKB(ST_ForcePolygonCW(geom)))"
    found = {}
    for table in INPUT_TABLES:
        spatial = table in ("depots", "zones", "orders", "route_events") or table.endswith(
            "barriers"
        )
        row = f"(to_jsonb(t) - 'id' - 'plan') || {shape if spatial else 'jsonb_build_object()'}"
        order = "origin" if table == "travel_costs" else "id"
        query = f"SELECT {row} FROM lmd.{table} t WHERE plan = %s ORDER BY {order}"
        found[table] = db.execute(query, [plan]).fetchall()
    query = "SELECT to_jsonb(p) - 'id' - 'name' FROM lmd.plans p WHERE name = %s"
    return found | {"plans": db.execute(query, [plan]).fetchall()}


@pytest.mark.parametrize("arcgis_names", [False, True])
@pytest.mark.parametrize(
    ("name", "format"),
    [
        *(("plan.xlsx", None), ("plan.gpkg", None), ("plan.json", None)),
        *(("folder", "csv"), ("folder", "geojson"), ("folder", "esrijson")),
    ],
)
def test_a_whole_plan_imports_back_unchanged(client, tmp_path, name, format, arcgis_names):
    write_plan(client.connection)
    client.export("p", tmp_path / name, format=format, inputs=True, arcgis_names=arcgis_names)
    client.import_files("copy", tmp_path / name)
    before, after = contents(client.connection, "p"), contents(client.connection, "copy")
    for table, rows in before.items():
        assert rows
        assert after[table] == rows


def test_replacing_with_a_whole_plan_empties_the_tables_that_it_lacks(client, tmp_path):
    db = client.connection
    write_plan(db)
    client.export("p", tmp_path, inputs=True)
    db.execute("DELETE FROM lmd.line_barriers")
    client.export("p", tmp_path, inputs=True)
    saved = contents(db, "p")
    add(db, "line_barriers", "p", geom="LINESTRING(0 0, 1 1)")
    add(db, "orders", "p", name="late")
    db.execute("UPDATE lmd.plans SET max_route_total_time = 5")
    client.import_files("p", tmp_path, replace=True)
    assert contents(db, "p") == saved
