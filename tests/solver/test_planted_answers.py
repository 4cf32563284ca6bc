"""A known good answer is hidden among distractions, and the search must find one as good."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.model.problem import Budget
from lmd_pg.model.schedule import Verdict
from lmd_pg.solver import diagnose, search
from lmd_pg.solver.precompile import plain_problem
from tests.solver.problems import number_as, objective, scattered, sequences, solve


def served(routing):
    return sum(map(len, routing.orders))


def far_square(seed, orders, capacities, fixed_costs):
    """Orders of one unit and a minute each, in a 500 m square 5 km out; a minute costs 1."""
    positions = np.random.default_rng(seed).uniform(0, 500, (orders, 2)) + np.array([5000, 0])
    problem = plain_problem(positions, len(capacities))
    problem.legs[0].seconds[:] *= 0.12
    problem.orders.service_s[:], problem.orders.delivery[:, 0] = 60, 1
    problem.routes.cost_per_s[:] = 1 / 60
    problem.routes.capacity[:, 0], problem.routes.fixed_cost[:] = capacities, fixed_costs
    return problem


@pytest.mark.parametrize(
    ("orders", "planted", "others"),
    [
        (80, [(80, 250)], [(20, 100)] * 4),
        (80, [(20, 30)] * 4, [(80, 400)]),
        (100, [(80, 250), (20, 100)], [(20, 100)] * 4 + [(80, 250), (100, 600)]),
        (240, [(80, 250)] * 3, [(20, 100)] * 12),
        (300, [(300, 600)], [(30, 100)] * 10),
        (120, [(60, 150)] * 2, [(10, 40)] * 12 + [(120, 500)]),
    ],
)
def test_further_vans_make_an_answer_no_worse(orders, planted, others):
    alone = far_square(orders, orders, *zip(*planted, strict=True))
    mixed = far_square(orders, orders, *zip(*others, *planted, strict=True))
    routing = solve(mixed, 30_000)
    assert served(routing) == orders
    assert objective(mixed, routing) < 1.01 * objective(alone, solve(alone, 30_000))


def rings(seed, sizes, further_legs):
    """The legs are rings through the depot, of 300 s each, and some others of 400 s."""
    rng, count = np.random.default_rng(seed), sum(sizes)
    problem = scattered(seed, count, len(sizes))
    seconds = np.where(rng.random((count + 1, count + 1)) < further_legs, 400.0, np.inf)
    for ring in np.split(rng.permutation(count), np.cumsum(sizes)[:-1]):
        seconds[np.append(count, ring), np.append(ring, count)] = 300
    np.fill_diagonal(seconds, 0)
    problem.legs[0].seconds[:] = problem.legs[0].metres[:] = seconds
    problem.orders.position_m[:] = np.nan
    return problem


@pytest.mark.parametrize(
    ("sizes", "further_legs"),
    [([7], 0), ([3, 4], 0), ([20], 0), ([10, 12, 8], 0), ([25], 0.05), ([20, 20], 0.1)],
)
def test_rings_are_found_in_a_table_with_few_legs(sizes, further_legs):
    problem = rings(0, sizes, further_legs)
    routing = solve(problem, 20_000)
    assert served(routing) == sum(sizes)
    assert objective(problem, routing) <= 1.03 * 300 * (sum(sizes) + len(sizes))


def test_an_order_on_a_ring_too_long_for_the_van_is_not_called_impossible():
    problem = rings(0, [7], 0)
    problem.routes.max_order_count[:] = 6
    diagnoses = diagnose(problem, solve(problem))
    assert [found.verdict for found in diagnoses.values()] == [Verdict.NOT_ALONE] * 7


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("vans", "each"), [(6, 4), (4, 6)])
def test_orders_cut_to_fill_the_vans_exactly_are_all_served(seed, vans, each):
    rng, problem = np.random.default_rng(seed), scattered(seed, vans * each, vans)
    has = np.array([rng.permutation(6) < 3 for _ in range(vans)])
    for van, orders in enumerate(rng.permutation(vans * each).reshape(vans, each)):
        cuts = np.sort(rng.choice(np.arange(1, 100), each - 1, replace=False))
        problem.orders.delivery[orders, 0] = np.diff([0, *cuts, 100])
        problem.orders.skill_set[orders] = rng.choice(np.flatnonzero(has[van]), each)
    problem.routes.capacity[:, 0] = 100
    routing = search(replace(problem, skilled=has.T), Budget(seed=seed), lambda _: None)
    assert served(routing) == vans * each


def test_routes_stay_with_their_vans():
    problem = scattered(0, 60, 4)
    problem.routes.max_order_count[:] = 16
    first = solve(problem, 20_000)
    first = replace(first, orders=first.orders[::-1])
    number_as(problem, first)
    # The present routes are now a little dearer than the best, so the search replaces them.
    swapped = first.orders[0][:2]
    problem.orders.present_sequence[swapped] = problem.orders.present_sequence[swapped[::-1]]
    again = solve(problem, 20_000, seed=5)
    stayed = sum(
        len(set(a) & set(b)) for a, b in zip(sequences(first), sequences(again), strict=True)
    )
    assert stayed >= 54


@pytest.mark.parametrize("orders", [12, 40])
@pytest.mark.parametrize("seed", range(5))
def test_the_default_compactness_adds_little_driving_to_a_small_plan(orders, seed):
    problem = scattered(seed, orders, 8)
    problem.routes.max_order_count[:] = orders // 3
    cheapest, compact = (solve(replace(problem, compactness=c), 6000) for c in (0, 0.3))
    assert objective(problem, compact) <= 1.03 * objective(problem, cheapest)
