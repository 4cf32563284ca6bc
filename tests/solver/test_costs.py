"""The search's running figures against those worked out from scratch."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.model.problem import Routing
from lmd_pg.solver import explain, workshop
from lmd_pg.solver.annealing import Allowance, Annealer
from lmd_pg.solver.crew import Crew
from lmd_pg.solver.solution import Region
from lmd_pg.solver.starts import new_solution
from lmd_pg.solver.tables import tabulate
from tests.solver.problems import objective, solve, with_random_rules


@pytest.fixture(params=["one arena", "an arena a region"])
def arenas(request, monkeypatch):
    if request.param != "one arena":
        monkeypatch.setattr(workshop, "ONE_ARENA_STATES", 10)
        monkeypatch.setattr(workshop, "REGION_STATES", 25)


def insertions(problem, routing, order):
    """Every routing that adds the order to a route it may ride, in a place its rank allows."""
    given = problem.orders
    rank = given.present_sequence * given.keeps_sequence
    for route, (orders, states) in enumerate(zip(routing.orders, routing.states, strict=True)):
        if given.keeps_route[order] and given.present_route[order] != route:
            continue
        for index in range(len(orders) + 1):
            for side in range(given.state_count[order]):
                tried = Routing(list(routing.orders), list(routing.states))
                tried.orders[route] = np.insert(orders, index, order)
                tried.states[route] = np.insert(states, index, given.first_state[order] + side)
                ranks = rank[tried.orders[route]]
                if (np.diff(ranks[ranks > 0]) > 0).all():
                    yield tried


@pytest.mark.parametrize("seed", range(20))
def test_the_running_cost_is_the_recomputed_cost(seed, arenas):
    problem = with_random_rules(seed, 80, 8)
    tables = tabulate(problem)
    with Crew(2, lambda _: None) as crew:
        shop = workshop.Workshop(tables, crew, seed)
        annealer = Annealer(shop, new_solution(shop))
        annealer.cool(Allowance(1500))
    running = annealer.best.objective(tables)[1]
    assert running == pytest.approx(objective(problem, annealer.best.routing(tables)), rel=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_an_order_is_inserted_where_it_really_costs_least(seed):
    problem = replace(with_random_rules(seed, 14, 2), balance=0)
    tables = tabulate(problem)
    with Crew(1, lambda _: None) as crew:
        shop = workshop.Workshop(tables, crew, seed)
    solution = workshop.Solution.empty(tables)
    for order in shop.orders:
        before = solution.routing(tables)
        costs = [objective(problem, tried) for tried in insertions(problem, before, order)]
        bench = shop.bench(Region(shop.routes, shop.orders), solution)
        inserted = bench.insert(np.array([order]))
        bench.store(solution)
        cost = solution.objective(tables)[1] if inserted else np.inf
        assert cost == pytest.approx(min(costs, default=np.inf), rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_each_order_left_fits_nowhere_and_has_a_reason(seed, arenas):
    problem = with_random_rules(seed, 30, 5)
    problem.routes.max_total_s[:] = 1700
    problem.orders.service_s[:] = 200
    routing = solve(problem, 200)
    refusals = explain(problem, routing)
    assert len(refusals) == 30 - sum(map(len, routing.orders)) > 0
    for order, refusal in refusals.items():
        assert refusal.breaches
        for tried in insertions(problem, routing, order):
            assert objective(problem, tried) == np.inf
