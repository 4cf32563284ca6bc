"""Vans that are dear to send out, on routes too long for one move to empty."""

import numpy as np
import pytest

from lmd_pg.solver import fleet_minimisation
from lmd_pg.solver.solution import Solution
from tests.solver.problems import objective, scattered, solve


def with_windows(seed, fixed_cost):
    orders, shift_s = 200, 20_000
    problem = scattered(seed, orders, 12)
    opens = np.random.default_rng(seed).uniform(1000, shift_s - 3000, orders)
    problem.orders.window_start[:], problem.orders.window_end[:] = opens, opens + 1000
    problem.orders.service_s[:], problem.orders.max_late_s[:] = 100, 0
    problem.routes.max_total_s[:], problem.routes.fixed_cost[:] = shift_s, fixed_cost
    problem.routes.cost_per_s[:], problem.routes.cost_per_m[:] = 0, 1
    return problem


def vans_used(routing):
    assert sum(map(len, routing.orders)) == 200
    return sum(len(orders) > 0 for orders in routing.orders)


def test_closing_routes_on_trial_saves_vans(monkeypatch):
    problems = [with_windows(seed, 1e6) for seed in range(3)]
    fewer = [solve(problem, 60_000) for problem in problems]
    assert all(objective(*pair) < np.inf for pair in zip(problems, fewer, strict=True))
    monkeypatch.setattr(fleet_minimisation, "BEGINS", 1)
    assert sum(map(vans_used, fewer)) < sum(vans_used(solve(p, 60_000)) for p in problems)


@pytest.mark.parametrize("seed", range(2))
def test_a_van_that_pays_for_itself_stays_on_the_road(seed):
    cheap, dear = (solve(with_windows(seed, cost), 60_000) for cost in (500, 1e6))
    assert vans_used(cheap) > vans_used(dear)
    assert objective(with_windows(seed, 500), cheap) < objective(with_windows(seed, 500), dear)


def test_the_vans_that_are_kept_are_those_with_pinned_orders():
    problem = with_windows(0, 1e6)
    free = vans_used(solve(problem, 60_000))
    pinned = np.arange(12 - free, 12)
    problem.orders.keeps_route[pinned], problem.orders.present_route[pinned] = True, pinned
    routing = solve(problem, 60_000)
    assert all(route in routing.orders[route] for route in pinned)
    assert vans_used(routing) <= free + 1 < 12


@pytest.mark.parametrize("is_pinned", [False, True])
def test_no_time_goes_into_closing_a_route_that_a_pin_keeps_open(monkeypatch, is_pinned):
    problem, closed, without = with_windows(0, 1e6), [], Solution.without
    problem.orders.keeps_route[:12], problem.orders.present_route[:12] = is_pinned, np.arange(12)

    def noting(solution, routes):
        closed.extend(routes)
        return without(solution, routes)

    monkeypatch.setattr(Solution, "without", noting)
    solve(problem, 20_000)
    assert bool(closed) != is_pinned
