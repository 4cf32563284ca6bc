"""Random mixes of the rules of a whole day with all the others, judged by the checker.

For many more tiny plans, see many_plans.py.
"""

import random

import pytest

from tests.builders import change, rows
from tests.checker import (
    NotBest,
    assert_optimal,
    evaluate_and_check,
    insert_and_check,
    solve_and_check,
)
from tests.rules.day_plans import random_day, tiny_day
from tests.rules.random_plans import seeds, write_plan

TINY_PLANS, MOST_MISSES = 30, 1


def medium_day(db, seed, **settings):
    rng = random.Random(seed)
    return random_day(db, seed, rng.randint(8, 24), rng.randint(2, 4), **settings)


def free_the_unserved(db, verdict):
    db.execute(
        "UPDATE lmd.orders SET route_name = NULL, sequence = NULL, assignment_rule = NULL"
        " WHERE name = ANY(%s)",
        [list(verdict.unserved)],
    )


def test_tiny_plans_are_lawful_and_nearly_all_optimal(db):
    misses = {}
    for seed in range(TINY_PLANS):
        with db.transaction(force_rollback=True):
            try:
                assert_optimal(solve_and_check(db, write_plan(db, f"day_{seed}", tiny_day(seed))))
            except NotBest as miss:
                misses[seed] = str(miss)
    assert len(misses) <= MOST_MISSES, misses


@seeds(12)
def test_rules_hold_and_evaluate_agrees_with_the_solve(db, seed):
    plan = medium_day(db, seed, compactness=seed % 3 / 2, balance=seed % 4 // 2)
    solved = solve_and_check(db, plan, seed=seed, max_iterations=300)
    free_the_unserved(db, solved)
    evaluated, broken = evaluate_and_check(db, plan)
    assert not any(broken.values())
    assert evaluated.routes == solved.routes
    assert evaluated.score.cost == pytest.approx(
        solved.score.cost, abs=solved.cost_tolerance + 1e-6
    )
    assert evaluated.summary["total_cost"] == pytest.approx(solved.summary["total_cost"])


@seeds(1)
def test_rules_hold_on_larger_plans(db, seed):
    plan = random_day(db, seed, 120, 8, "network", compactness=0.5)
    solve_and_check(db, plan, seed=seed, max_iterations=1000)


@seeds(10)
def test_evaluate_lists_what_hand_made_routes_break(db, seed):
    plan = random_day(db, seed, 8, 2)
    rng = random.Random(seed)
    change(db, "orders", plan, assignment_rule=None, route_name=None, sequence=None)
    for number, row in enumerate(rows(db, "SELECT name FROM lmd.orders ORDER BY name"), start=1):
        change(db, "orders", plan, row["name"], route_name=f"r{rng.randint(0, 1)}", sequence=number)
    verdict, broken = evaluate_and_check(db, plan)
    assert {v["route_name"] for v in verdict.summary["violations"]} == set(
        filter(broken.get, broken)
    )


@seeds(8)
def test_late_orders_join_without_moving_the_others(db, seed):
    plan = medium_day(db, seed)
    db.execute("UPDATE lmd.orders SET assignment_rule = 3 WHERE right(name, 1) IN ('1', '4', '7')")
    first = solve_and_check(db, plan, seed=seed, max_iterations=200)
    free_the_unserved(db, first)
    second = insert_and_check(db, plan)
    assert second.summary["orders_served"] >= first.summary["orders_served"]
