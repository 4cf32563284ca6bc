"""Routes of hundreds of orders, on a lattice: the best tour has no leg but of one step."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.model.problem import Depots
from lmd_pg.solver import stages
from lmd_pg.solver.precompile import plain_problem
from tests.solver.problems import objective, scattered, sequences, solve

SIDE = 24


def lattice(seed):
    points = np.array(list(np.ndindex(SIDE, SIDE))[1:], float)  # the depot is the first
    return plain_problem(np.random.default_rng(seed).permutation(points), routes=1)


@pytest.mark.parametrize("seed", range(2))
def test_a_long_route_finds_the_best_tour_of_a_lattice(seed):
    problem = lattice(seed)
    assert objective(problem, solve(problem, 40_000)) == pytest.approx(SIDE**2)


def test_a_long_route_is_driven_towards_its_end_depot():
    problem = lattice(0)
    corner = np.flatnonzero((problem.orders.position_m == [SIDE - 1, 0]).all(axis=1))[0]
    states = np.array([SIDE**2 - 1, corner], np.int32)
    problem = replace(problem, depots=Depots(states, states, *np.outer([-1, 1], [np.inf] * 2)))
    problem.routes.end_depot[:] = 1
    assert objective(problem, solve(problem, 40_000)) == pytest.approx(SIDE**2 - 1)


def test_shortening_gains_over_ruin_and_recreate_and_can_be_repeated(monkeypatch):
    problem = scattered(0, 600, 1)
    first, again = solve(problem, 4000), solve(problem, 4000)
    assert sequences(first) == sequences(again)
    monkeypatch.setattr(stages, "long_routes", lambda *_: np.zeros(0, np.int32))
    assert objective(problem, first) < 0.995 * objective(problem, solve(problem, 4000))


def test_shortening_keeps_a_limit_that_it_knows_nothing_of():
    problem = scattered(0, 300, 1)
    x = np.append(problem.orders.position_m[:, 0], 0)
    problem.legs[0].seconds[:] += 3 * np.abs(x[:, None] - x)  # so the shortest tour is slow
    problem.routes.max_travel_s[:] = 1.02 * objective(problem, solve(problem, 4000))
    problem.routes.cost_per_s[:], problem.routes.cost_per_m[:] = 0, 1
    assert objective(problem, solve(problem, 4000)) < np.inf
