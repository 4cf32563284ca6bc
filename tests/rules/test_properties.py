"""Random mixes of all the rules, judged by the independent checker.

`LMD_TEST_SEEDS=100:2000 pytest tests/rules/test_properties.py` tries other seeds.
"""

import random

import pytest

from tests.builders import change, rows, served, solve
from tests.checker import (
    assert_optimal,
    evaluate_and_check,
    insert_and_check,
    solve_and_check,
)
from tests.rules.random_plans import random_plan, seeds


def medium_plan(db, seed, **settings):
    rng = random.Random(seed)
    return random_plan(db, seed, rng.randint(8, 30), rng.randint(2, 5), **settings)


@seeds(60)
def test_tiny_plans_reach_the_optimum(db, seed):
    rng = random.Random(seed)
    plan = random_plan(db, seed, rng.randint(2, 6), rng.randint(1, 3))
    assert_optimal(solve_and_check(db, plan))


@seeds(20)
def test_rules_hold_and_figures_are_right(db, seed):
    shape = {"compactness": seed % 3 / 2, "balance": seed % 4 // 2}
    solve_and_check(db, medium_plan(db, seed, **shape), seed=seed, max_iterations=500)


@seeds(2)
def test_rules_hold_on_larger_plans(db, seed):
    plan = random_plan(db, seed, 150, 8, compactness=0.5)
    solve_and_check(db, plan, seed=seed, max_iterations=2000)


@seeds(10)
def test_solving_again_is_never_worse(db, seed):
    plan = medium_plan(db, seed)
    first = solve_and_check(db, plan, seed=1, max_iterations=2000)
    second = solve_and_check(db, plan, seed=2, time_limit="20 ms")
    assert second.score <= first.score._replace(cost=first.score.cost + first.cost_tolerance + 1e-6)


@seeds(6)
def test_the_same_seed_gives_the_same_answer(db, seed):
    plan = medium_plan(db, seed)
    db.execute("SELECT lmd.copy_plan(%s, 'twin')", [plan])
    for name in plan, "twin":
        solve(db, name, seed=seed, max_iterations=300, threads=1 + seed % 2)
    assert served(db, plan) == served(db, "twin")


@seeds(8)
def test_evaluate_agrees_with_the_solve(db, seed):
    plan = medium_plan(db, seed)
    solved = solve_and_check(db, plan, seed=seed, max_iterations=200)
    db.execute(
        "UPDATE lmd.orders SET route_name = NULL, sequence = NULL, assignment_rule = NULL"
        " WHERE name = ANY(%s)",
        [list(solved.unserved)],
    )
    evaluated, broken = evaluate_and_check(db, plan)
    assert not any(broken.values())
    assert evaluated.routes == solved.routes
    assert evaluated.summary["total_cost"] == pytest.approx(solved.summary["total_cost"])


@seeds(15)
def test_evaluate_lists_what_hand_made_routes_break(db, seed):
    plan = medium_plan(db, seed)
    rng = random.Random(seed)
    routes = [row["name"] for row in rows(db, "SELECT name FROM lmd.routes ORDER BY name")]
    change(db, "orders", plan, assignment_rule=None, route_name=None, sequence=None)
    for number, row in enumerate(rows(db, "SELECT name FROM lmd.orders ORDER BY name"), start=1):
        change(db, "orders", plan, row["name"], route_name=rng.choice(routes), sequence=3 * number)
    verdict, broken = evaluate_and_check(db, plan)
    listed = {route: set() for route in broken}
    for breach in verdict.summary["violations"]:
        listed[breach["route_name"]].add(breach["code"])
    assert listed == broken


@seeds(12)
def test_late_orders_join_without_moving_the_others(db, seed):
    plan = medium_plan(db, seed)
    db.execute(
        "UPDATE lmd.orders SET assignment_rule = 3"
        " WHERE (attributes ->> 'parcel')::int % 3 = 0 OR route_name IS NULL AND name < 'o2'"
    )
    first = solve_and_check(db, plan, seed=seed, max_iterations=200)
    db.execute(
        "UPDATE lmd.orders SET route_name = NULL, sequence = NULL, assignment_rule = NULL"
        " WHERE name = ANY(%s)",
        [list(first.unserved)],
    )
    second = insert_and_check(db, plan)
    assert second.summary["orders_served"] >= first.summary["orders_served"]
