"""Policies that an owner adds hold for solves, views and workers."""

import json

import pytest
from psycopg import errors

from tests.builders import line_plan, served, solve
from tests.operations.support import value

TENANTS = """
ALTER TABLE lmd.plans ADD COLUMN tenant name NOT NULL DEFAULT current_user;
CREATE POLICY own_plans ON lmd.plans USING (tenant = current_user);
SELECT lmd.secure_by_plan();
"""
RELATIONS = """
SELECT table_name FROM information_schema.columns
WHERE table_schema = 'lmd' AND column_name = 'plan'
"""


def test_tenants_see_solve_and_work_off_only_their_own_plans(db, new_role, start_worker):
    db.execute(TENANTS)
    ann, bob = (new_role(name, "IN ROLE lmd_planner") for name in ("ann", "bob"))
    line_plan(ann, "anns")
    line_plan(bob, "bobs")
    bob.execute("LISTEN lmd_solves")
    assert solve(ann, "anns")["orders_served"] == 3

    for (relation,) in db.execute(RELATIONS).fetchall():
        assert value(bob, f"SELECT count(*) FROM lmd.{relation} WHERE plan <> 'bobs'") == 0
    [heard] = bob.notifies(timeout=5, stop_after=1)
    assert json.loads(heard.payload)["plan"] is None
    for call in ("solve('anns')", "request_solve('anns')", "copy_plan('anns', 'mine')"):
        with pytest.raises(errors.UndefinedObject):
            bob.execute(f"SELECT lmd.{call}")
    with pytest.raises(errors.InsufficientPrivilege):
        bob.execute("INSERT INTO lmd.orders (plan, name) VALUES ('anns', 'extra')")

    bob.execute("SELECT lmd.copy_plan('bobs', 'copy'); SELECT lmd.request_solve('copy')")
    bob.execute("SELECT lmd.request_solve('bobs'); DELETE FROM lmd.plans WHERE name = 'bobs'")
    ann.execute("SELECT lmd.request_solve('anns')")
    assert start_worker("--until-empty", user="bob").wait(120) == 0
    states = db.execute("SELECT plan, solved_by, queue_state FROM lmd.plan_status ORDER BY plan")
    assert states.fetchall() == [("anns", "ann", "waiting"), ("copy", "bob", None)]


def test_a_solve_and_the_views_leave_out_rows_that_a_policy_hides(db, new_role):
    line_plan(db)
    db.execute(
        """
        ALTER TABLE lmd.orders ENABLE ROW LEVEL SECURITY;
        CREATE POLICY hide_c ON lmd.orders USING (name <> 'C');
        ALTER TABLE lmd.order_results ENABLE ROW LEVEL SECURITY;
        CREATE POLICY planners ON lmd.order_results TO lmd_planner USING (true);
        CREATE POLICY readers ON lmd.order_results TO lmd_reader USING (name = 'A')
        """
    )
    solve(new_role("ann", "IN ROLE lmd_planner"), "p")
    assert sorted(served(db, "p")["van"]) == ["A", "B"]

    reader = new_role("analyst", "IN ROLE lmd_reader")
    assert value(reader, "SELECT array_agg(name) FROM lmd.stops WHERE stop_type = 'order'") == ["A"]
    assert value(reader, "SELECT orders_served FROM lmd.plan_figures") == 1
    assert value(reader, "SELECT order_count FROM lmd.plan_status") == 2
