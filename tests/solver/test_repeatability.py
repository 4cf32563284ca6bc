"""Threads take tasks as they come free, so nothing may pass from one task to the next."""

import pytest

from lmd_pg import pipeline
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.solver.search_arrays import new_search
from lmd_pg.solver.subproblem import Subproblem
from tests.builders import served
from tests.rules.day_plans import random_day
from tests.rules.fleet_plans import random_fleet
from tests.solver.problems import sequences, solve, with_random_rules


def assert_alike_with_new_arrays(monkeypatch, answer):
    reused = answer()
    monkeypatch.setattr(Subproblem, "search", lambda own: new_search(own.data, own._shared))
    assert answer() == reused


@pytest.mark.parametrize("seed", range(8))
def test_unserved_orders_carry_nothing_over(seed, monkeypatch):
    problem = with_random_rules(seed, 25, 3)
    problem.routes.max_order_count[:] = 7
    assert_alike_with_new_arrays(monkeypatch, lambda: sequences(solve(problem, 500)))


@pytest.mark.parametrize("seed", range(10, 18))
def test_a_days_rules_and_traffic_carry_nothing_over(db, seed, monkeypatch):
    plan = (random_fleet if seed % 2 else random_day)(db, seed, 8 + seed, 2 + seed % 3, "table")

    def answer():
        with db.transaction(force_rollback=True):
            pipeline.solve(PsycopgDatabase(db), plan, max_iterations=300, seed=5)
            return served(db, plan)

    assert_alike_with_new_arrays(monkeypatch, answer)
