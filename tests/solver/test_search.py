import threading
from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import Budget
from lmd_pg.solver import schedule, search
from lmd_pg.solver.kernels.neighbours import nearest_by_position
from lmd_pg.solver.positions import plane_positions
from lmd_pg.solver.precompile import plain_problem
from tests.solver.problems import (
    number_as,
    objective,
    scattered,
    sequences,
    solve,
    with_random_rules,
)


@pytest.mark.parametrize("orders", [40, 400])
@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_same_seed_gives_the_same_answer(orders, threads):
    problem = with_random_rules(4, orders, 10)
    first, again, other = (solve(problem, threads=threads, seed=seed) for seed in (1, 1, 2))
    assert sequences(first) == sequences(again)
    assert orders < 100 or sequences(first) != sequences(other)


def test_points_on_a_circle_are_driven_round_it():
    angles = np.random.default_rng(0).permutation(np.arange(1, 200)) * 2 * np.pi / 200
    problem = plain_problem(np.column_stack([np.cos(angles) - 1, np.sin(angles)]) * 1000, routes=1)
    assert objective(problem, solve(problem)) == pytest.approx(400_000 * np.sin(np.pi / 200))


def test_doors_on_a_street_driven_in_and_out_are_served_in_turn():
    doors = np.random.default_rng(0).permutation(30) * 10.0 + 10
    problem = plain_problem(np.column_stack([doors, np.zeros(30)]), routes=1)
    assert doors[solve(problem).orders[0]].tolist() == sorted(doors)


def test_a_short_search_keeps_better_present_routes():
    problem = scattered(0, 150, 6)
    problem.routes.max_order_count[:] = 30
    good = solve(problem, 20_000)
    assert objective(problem, solve(problem, 1)) > objective(problem, good)
    number_as(problem, good)
    assert sequences(solve(problem, 1)) == sequences(good)


@pytest.mark.parametrize("seed", range(6))
def test_late_orders_leave_the_others_in_place(seed):
    problem = with_random_rules(2 * seed, 60, 6)
    problem.orders.keeps_route[:] = problem.orders.keeps_sequence[:] = False
    problem.orders.present_route[:] = NONE
    whole = solve(problem)
    early = replace(whole, orders=[orders[:-2] for orders in whole.orders])
    number_as(problem, early)
    routing = solve(problem, keep_present=True)
    for before, after in zip(early.orders, routing.orders, strict=True):
        assert after[np.isin(after, before)].tolist() == before.tolist()
    assert sum(map(len, routing.orders)) > sum(map(len, early.orders))


def test_many_late_orders_get_routes_of_their_own_beside_the_placed_ones():
    problem = scattered(0, 1000, 21)
    problem.routes.max_order_count[:] = 50
    afresh = objective(problem, solve(problem, 0))
    problem.orders.present_route[:3], problem.orders.present_sequence[:3] = 4, [2, 1, 3]
    problem.orders.window_end[:3], problem.orders.max_late_s[:3] = 0, np.inf
    problem = replace(problem, lateness_cost_per_s=0.0)
    routing = solve(problem, 0, keep_present=True)
    assert sum(map(len, routing.orders)) == 1000
    assert routing.orders[4][routing.orders[4] < 3].tolist() == [1, 0, 2]
    assert objective(problem, routing) < 1.08 * afresh


def test_a_present_route_that_breaks_a_rule_takes_no_late_order():
    problem = scattered(0, 6, 2)
    problem.routes.max_order_count[0] = 2
    problem.orders.present_route[:3], problem.orders.present_sequence[:3] = 0, [3, 2, 1]
    first, second = sequences(solve(problem, keep_present=True))
    assert (first, sorted(second)) == ([2, 1, 0], [3, 4, 5])


def test_balance_evens_out_the_durations():
    problem = scattered(0, 120, 4)
    problem.routes.max_order_count[:], problem.orders.service_s[:] = 38, 100

    def spread(balance):
        plan = replace(problem, balance=balance)
        durations = [r.end - r.start for r in schedule(plan, solve(plan, 20_000)).routes]
        return max(durations) / min(durations)

    assert spread(1) < 1.1 < spread(0)


def test_a_cancel_ends_the_search_and_its_threads():
    def cancel(best_cost):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        search(scattered(0, 300, 5), Budget(max_iterations=10**12), cancel)
    assert threading.active_count() == threads


def test_positions_are_recovered_from_the_legs():
    problem = scattered(0, 50, 1)
    problem.orders.position_m[7] = np.nan
    points = plane_positions(problem) @ [1, 1j]
    assert np.abs(points[:, None] - points) == pytest.approx(problem.legs[0].metres[:50, :50])


def test_the_nearest_points_are_those_of_a_full_comparison():
    x, y = np.random.default_rng(0).random((2, 300))
    x.sort()
    expected = np.hypot(x[:, None] - x, y[:, None] - y).argsort(axis=1)[:, 1:9]
    assert (nearest_by_position(x, y, 8) == expected).all()
