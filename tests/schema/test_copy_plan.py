from datetime import date, datetime, time

import pytest
from psycopg import errors

from lmd_pg.core.tables import INPUT_TABLES
from tests.builders import (
    add,
    add_day_rules,
    add_events,
    add_traffic,
    at,
    by_name,
    change,
    line_plan,
    rows,
)


def contents(db, table, plan):
    query = f"SELECT to_jsonb(t) - 'id' - 'plan' FROM lmd.{table} AS t WHERE plan = %s ORDER BY 1"
    return db.execute(query, [plan]).fetchall()


def test_a_copy_has_every_input_and_setting_and_no_results(db):
    square = "POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"
    line_plan(db, balance=0.5)
    add(db, "zones", "p", name="west", geom=square)
    change(db, "routes", "p", zone_name="west")
    change(db, "orders", "p", "A", route_name="van", sequence=4, attributes={"door": 7})
    add(db, "order_specialties", "p", order_name="A", specialty_name="cold")
    add(db, "route_specialties", "p", route_name="van", specialty_name="cold")
    add(db, "point_barriers", "p", geom=(0, 0))
    add(db, "line_barriers", "p", geom="LINESTRING(0 0, 1 1)")
    add(db, "polygon_barriers", "p", geom=square)
    add_day_rules(db, "p")
    add_traffic(db, "p", ("08:00", "09:00", 2))
    add_events(db, "p", ("departed", "08:00"), ("served", "08:15", "A"))
    add(db, "order_results", "p", name="A")

    assert db.execute("SELECT lmd.copy_plan('p', 'q')").fetchone() == ("q",)

    for table in INPUT_TABLES:
        assert contents(db, table, "q") == contents(db, table, "p") != []
    settings = "SELECT DISTINCT to_jsonb(p) - 'id' - 'name' FROM lmd.plans AS p"
    assert len(rows(db, settings)) == 1
    assert by_name(db, "order_results", "q") == {}


def test_a_shift_moves_every_moment_alike_even_across_midnight(db):
    line_plan(
        db,
        orders={"A": {"time_window_start": at("09:00"), "outbound_depart_time": at("23:30")}},
        routes={
            "plain": {},
            "late": {"earliest_start_time": "23:00"},
            "dated": {"earliest_start_date": "2025-06-10"},
        },
    )
    db.execute("SELECT lmd.copy_plan('p', 'q', shift => '1 day 2 hours')")

    order = by_name(db, "orders", "q")["A"]
    assert order["time_window_start"] == datetime(2025, 6, 3, 11)
    assert order["outbound_depart_time"] == datetime(2025, 6, 4, 1, 30)
    [plan] = rows(db, "SELECT * FROM lmd.plans WHERE name = 'q'")
    assert plan["earliest_route_start_date"] == date(2025, 6, 3)
    assert plan["earliest_route_start_time"] == time(10)
    assert {
        name: (route["earliest_start_date"], route["earliest_start_time"])
        for name, route in by_name(db, "routes", "q").items()
    } == {
        "plain": (None, None),
        "late": (date(2025, 6, 4), time(1)),
        "dated": (date(2025, 6, 11), None),
    }


def test_a_shift_moves_every_kind_of_window(db):
    line_plan(db, depots={"D": {"time_window_start": at("07:00")}})
    add_day_rules(db, "p")
    db.execute("SELECT lmd.copy_plan('p', 'q', shift => '1 day')")
    assert [
        contents(db, table, "q")[0][0]["time_window_start"]
        for table in ("depots", "order_windows", "breaks")
    ] == [f"2025-06-03T{clock}:00" for clock in ("07:00", "08:00", "08:30")]


def test_an_unknown_plan_and_a_taken_name_are_refused(db):
    line_plan(db)
    with pytest.raises(errors.UndefinedObject, match='plan "P" does not exist'):
        db.execute("SELECT lmd.copy_plan('P', 'q')")
    with pytest.raises(errors.UniqueViolation, match='plan "p" already exists'):
        db.execute("SELECT lmd.copy_plan('p', 'p')")
