"""Which statements make a plan stale."""

import pytest

from tests.builders import add, add_day_rules, line_plan

SQUARE = "'POLYGON((0 0, 1 0, 1 1, 0 0))'"
STREET = """SELECT lmd.create_network('town', $$
    SELECT 1 AS id, 1 AS source, 2 AS target, 9 AS cost, 9 AS reverse_cost,
        'SRID=4326;LINESTRING(0 0, 0.001 0)'::geometry AS geom
$$)"""

EDITS = [
    "INSERT INTO lmd.orders (plan, name) VALUES ('p', 'new')",
    "UPDATE lmd.orders SET route_name = 'van' WHERE plan = 'p'",
    "UPDATE lmd.orders SET geom = 'POINT(1 1)' WHERE plan = 'p' AND name = 'B'",
    "DELETE FROM lmd.orders WHERE plan = 'p' AND name = 'A'",
    "UPDATE lmd.depots SET curb_approach = 1 WHERE plan = 'p'",
    "UPDATE lmd.routes SET capacity_3 = 1 WHERE plan = 'p'",
    f"INSERT INTO lmd.zones (plan, name, geom) VALUES ('p', 'z', {SQUARE})",
    "INSERT INTO lmd.order_specialties (plan, order_name, specialty_name) VALUES ('p', 'A', 's')",
    "INSERT INTO lmd.route_specialties (plan, route_name, specialty_name) VALUES ('p', 'van', 's')",
    "TRUNCATE lmd.point_barriers",
    "INSERT INTO lmd.line_barriers (plan, geom) VALUES ('p', 'LINESTRING(0 0, 1 1)')",
    f"INSERT INTO lmd.polygon_barriers (plan, geom) VALUES ('p', {SQUARE})",
    "UPDATE lmd.travel_costs SET distance = 1 WHERE plan = 'p' AND origin = 'A'",
    "UPDATE lmd.plans SET balance = 1 WHERE name = 'p'",
    "UPDATE lmd.network_edges SET cost = -1",
    "UPDATE lmd.order_windows SET time_window_end = NULL",
    "DELETE FROM lmd.order_pairs",
    "INSERT INTO lmd.route_renewals (plan, depot_name) VALUES ('p', 'D')",
    "UPDATE lmd.breaks SET is_paid = false",
    "UPDATE lmd.plans SET area_change_cost = 1 WHERE name = 'p'",
    "UPDATE lmd.order_results SET route_name = 'van'",
    "DELETE FROM lmd.order_results",
    "TRUNCATE lmd.order_results",
    "INSERT INTO lmd.route_results (plan, name) VALUES ('p', 'van')",
    STREET,
]
NOT_EDITS = [
    "UPDATE lmd.orders SET service_time = service_time",
    "DELETE FROM lmd.orders WHERE false",
    "UPDATE lmd.plans SET auto_solve = true, balance = balance",
    "UPDATE lmd.plans SET name = 'renamed' WHERE name = 'p'",
    "UPDATE lmd.order_results SET name = name",
]


@pytest.fixture
def current(db):
    """Plan p, on a network, and plan other, both as if just solved."""
    db.execute(STREET)
    line_plan(db, travel_source="network", network="town")
    add(db, "point_barriers", "p", geom=(0, 0))
    add_day_rules(db, "p")
    add(db, "order_results", "p", name="A")
    line_plan(db, "other")
    for plan in ("p", "other"):
        db.execute("SELECT lmd_internal.end_write(lmd_internal.seen_changes(%s))", [plan])
        add(db, "solves", plan, kind="solve")


def stale_after(db, statement):
    with db.transaction(force_rollback=True):
        db.execute(statement)
        return [plan for (plan,) in db.execute("SELECT plan FROM lmd.plan_status WHERE is_stale")]


def test_each_edit_makes_its_plan_stale_and_no_other(db, current):
    assert [edit for edit in EDITS if stale_after(db, edit) != ["p"]] == []


def test_what_changes_no_input_leaves_it_current(db, current):
    assert [statement for statement in NOT_EDITS if stale_after(db, statement)] == []


def test_moving_an_order_makes_both_plans_stale(db, current):
    db.execute("DELETE FROM lmd.order_pairs")
    db.execute("SELECT lmd_internal.end_write(lmd_internal.seen_changes('p'))")
    move = "UPDATE lmd.orders SET plan = 'other', name = 'moved' WHERE plan = 'p' AND name = 'A'"
    assert sorted(stale_after(db, move)) == ["other", "p"]
