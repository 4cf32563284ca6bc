"""Renames cascade, deleting a route frees its orders, and deleting a plan always works."""

import psycopg
import pytest

from lmd_pg.schema import metadata
from tests.builders import add, add_day_rules, add_events, add_traffic, by_name, change, line_plan

PLAN_TABLES = [t.fullname for t in metadata.sorted_tables if t.schema == "lmd" and "plan" in t.c]
SQUARE = "POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"


@pytest.fixture
def full(db):
    """Plans p and other, each with a row in every table and an order pinned to a route."""
    for plan in ("p", "other"):
        line_plan(db, plan, routes=["van", "bike"])
        add(db, "zones", plan, name="west", geom=SQUARE)
        change(db, "routes", plan, "van", zone_name="west")
        change(db, "orders", plan, "A", route_name="van", sequence=1, assignment_rule=1)
        change(db, "orders", plan, "B", route_name="bike", sequence=1)
        add(db, "order_specialties", plan, order_name="A", specialty_name="cold")
        add(db, "route_specialties", plan, route_name="van", specialty_name="cold")
        add(db, "point_barriers", plan, geom=(0, 0))
        add(db, "line_barriers", plan, geom="LINESTRING(0 0, 1 1)")
        add(db, "polygon_barriers", plan, geom=SQUARE)
        add(db, "order_results", plan, name="A", route_name="van", sequence=1)
        add(db, "order_results", plan, name="B", route_name="bike", sequence=1)
        add(db, "route_results", plan, name="van")
        add(db, "depot_results", plan, name="D")
        add(db, "depot_visits", plan, route_name="van", depot_name="D", visit_type=1)
        step = {"route_name": "van", "sequence": 1}
        add(db, "direction_points", plan, **step, maneuver_type=50, display_text="", stop_name="A")
        add(db, "direction_lines", plan, **step)
        add(db, "break_results", plan, route_name="van", name="Lunch", precedence=1)
        add_day_rules(db, plan)
        add_traffic(db, plan, ("08:00", "09:00", 2))
        add_events(db, plan, ("departed", "08:00", {"depot_name": "D"}), ("served", "08:15", "A"))
        change(db, "orders", plan, "C", depot_name="D")
        add(db, "solves", plan, kind="solve")


def counts(db, plan):
    query = "SELECT count(*) FROM {} WHERE plan = %s"
    return [db.execute(query.format(table), [plan]).fetchone()[0] for table in PLAN_TABLES]


def mentions(db, plan, name):
    """How many values in the plan's rows are that name."""
    query = (
        "SELECT count(*) FROM {} AS t, jsonb_each_text(to_jsonb(t)) WHERE plan = %s AND value = %s"
    )
    return sum(db.execute(query.format(t), [plan, name]).fetchone()[0] for t in PLAN_TABLES)


def test_renaming_a_plan_moves_all_its_rows(db, full):
    before = counts(db, "p")
    db.execute("UPDATE lmd.plans SET name = 'q' WHERE name = 'p'")
    assert all(before)
    assert counts(db, "q") == before


def test_deleting_a_plan_takes_all_its_rows_and_no_others(db, full):
    change(db, "plans", "p", auto_solve=True)
    before = counts(db, "other")
    db.execute("DELETE FROM lmd.plans WHERE name = 'p'")
    assert not any(counts(db, "p"))
    assert counts(db, "other") == before


def test_every_mention_follows_a_rename(db, full):
    for table, name in [("orders", "A"), ("routes", "van"), ("depots", "D"), ("zones", "west")]:
        before = mentions(db, "p", name)
        new_name = f'{name}\'s "new" name'
        db.execute(
            f"UPDATE lmd.{table} SET name = %s WHERE plan = 'p' AND name = %s", [new_name, name]
        )
        assert (mentions(db, "p", name), mentions(db, "p", new_name)) == (0, before)
        assert mentions(db, "other", name) == before > 1


def test_an_order_may_take_the_name_of_a_deleted_one(db, full):
    db.execute("DELETE FROM lmd.orders WHERE plan = 'p' AND name = 'B'")
    db.execute("UPDATE lmd.orders SET name = 'B' WHERE plan = 'p' AND name = 'A'")
    results = by_name(db, "order_results", "p")
    assert {name: row["route_name"] for name, row in results.items()} == {"B": "van"}
    leg = "SELECT distance FROM lmd.travel_costs WHERE (plan, origin, destination) = ('p','D','B')"
    assert db.execute(leg).fetchall() == [(10,)]


def test_deleting_a_route_frees_its_orders(db, full):
    db.execute("DELETE FROM lmd.routes WHERE plan = 'p' AND name = 'bike'")
    order = by_name(db, "orders", "p")["B"]
    assert (order["route_name"], order["sequence"]) == (None, None)
    assert by_name(db, "orders", "other")["B"]["route_name"] == "bike"


@pytest.mark.parametrize("rule", [1, 2])
def test_a_route_with_a_pinned_order_cannot_be_deleted(db, rule):
    line_plan(db, orders={"A": {"route_name": "van", "sequence": 1, "assignment_rule": rule}})
    with pytest.raises(psycopg.errors.ForeignKeyViolation, match='order "A" is pinned'):
        db.execute("DELETE FROM lmd.routes")


def test_windows_pairs_breaks_and_renewals_go_with_what_they_belong_to(db):
    def left():
        tables = ("order_windows", "order_pairs", "breaks", "route_renewals")
        return [db.execute(f"SELECT count(*) FROM lmd.{table}").fetchone()[0] for table in tables]

    line_plan(db, depots="DE")
    add_day_rules(db, "p")
    add(db, "route_renewals", "p", depot_name="E")
    add(db, "breaks", "p", max_cumul_work_time=60)
    change(db, "orders", "p", "C", depot_name="E")
    with pytest.raises(psycopg.errors.ForeignKeyViolation, match="depot_name_is_in_the_plan"):
        db.execute("DELETE FROM lmd.depots WHERE name = 'E'")
    db.execute("DELETE FROM lmd.orders WHERE name IN ('B', 'C')")
    assert left() == [0, 0, 2, 2]
    db.execute("DELETE FROM lmd.routes")
    assert left() == [0, 0, 1, 1]
    db.execute("DELETE FROM lmd.depots")
    assert left() == [0, 0, 1, 0]
