"""The search's running figures against those worked out from scratch."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.model.problem import Routing
from lmd_pg.solver import context, diagnose
from lmd_pg.solver.annealing import Annealer
from lmd_pg.solver.construction import new_solution
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.rounds import Allowance, Rounds
from lmd_pg.solver.solution import Region, Solution
from tests.solver.problems import objective, solve, with_random_rules


@pytest.fixture(params=["one subproblem", "one a region"])
def subproblems(request, monkeypatch):
    if request.param != "one subproblem":
        monkeypatch.setattr(context, "MOST_DENSE_STATES", 10)
        monkeypatch.setattr(context, "REGION_STATES", 25)


def insertions(problem, routing, order):
    """Every routing that adds the order to a route it may ride, in a place its rank allows."""
    given = problem.orders
    rank = given.present_sequence * given.keeps_sequence
    for route, (orders, states) in enumerate(zip(routing.orders, routing.states, strict=True)):
        if given.keeps_route[order] and given.present_route[order] != route:
            continue
        for index in range(len(orders) + 1):
            for side in range(given.state_count[order]):
                tried = Routing(list(routing.orders), list(routing.states), list(routing.reloads))
                tried.orders[route] = np.insert(orders, index, order)
                tried.states[route] = np.insert(states, index, given.first_state[order] + side)
                tried.reloads[route] = np.full(len(orders) + 2, -1)
                ranks = rank[tried.orders[route]]
                if (np.diff(ranks[ranks > 0]) > 0).all():
                    yield tried


def new_context(problem):
    with ThreadPool(1, lambda _: None) as pool:
        searching = SearchContext(encode(problem), pool, 0)
    pool.is_closing[0] = False  # its kernels run on in this thread
    return searching


@pytest.mark.parametrize("seed", range(20))
def test_the_running_cost_is_the_recomputed_cost(seed, subproblems):
    problem = with_random_rules(seed, 80, 8)
    data = encode(problem)
    with ThreadPool(2, lambda _: None) as pool:
        searching = SearchContext(data, pool, seed)
        rounds = Rounds(searching, new_solution(searching))
        Annealer(rounds).cool(Allowance(1500))
    recomputed = objective(problem, rounds.best.routing(data))
    assert rounds.best.objective(data).cost == pytest.approx(recomputed, rel=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_an_order_is_inserted_where_it_really_costs_least(seed):
    problem = replace(with_random_rules(seed, 14, 2), balance=0)
    searching, solution = new_context(problem), Solution.empty(problem)
    for order in searching.orders:
        before = solution.routing(searching.data)
        costs = [objective(problem, tried) for tried in insertions(problem, before, order)]
        working = searching.load(Region(searching.routes, searching.orders), solution)
        inserted = working.insert(np.array([order]))
        working.store(solution)
        cost = solution.objective(searching.data).cost if inserted else np.inf
        assert cost == pytest.approx(min(costs, default=np.inf), rel=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_on_an_insertion_never_exceeds_its_cost(seed):
    problem = with_random_rules(seed, 14, 2)
    searching, routing = new_context(problem), solve(problem, 50)
    whole, region = searching.whole, Region(searching.routes, searching.orders)
    rng, compared = np.random.default_rng(seed), 0
    for route, served in enumerate(routing.orders):
        for index in rng.permutation(len(served))[:3]:
            order, solution = served[index], Solution.of(problem, routing)
            searching.load(region, solution).store(solution)
            solution.route[order], solution.side[order] = -1, 0
            working = searching.load(region, solution)
            if len(working.infeasible_routes()):
                continue
            cost, bounds = working.control["cost"], working.bounds(order, route)
            others = np.delete(served, index)
            nodes = [len(whole.orders) + 2 * whole.slot_of[route], *whole.node_of[others]]
            for position, node in enumerate(nodes):
                solution.route[order] = route
                solution.index[np.insert(others, position, order)] = np.arange(len(served))
                tried = searching.load(region, solution)
                if not len(tried.infeasible_routes()):
                    assert bounds.get(node, np.inf) <= tried.control["cost"] - cost + 1e-6
                    compared += 1
    assert compared


@pytest.mark.parametrize("seed", range(6))
def test_each_order_left_fits_nowhere_and_has_a_reason(seed, subproblems):
    problem = with_random_rules(seed, 30, 5)
    problem.routes.max_total_s[:] = 1700
    problem.orders.service_s[:] = 200
    routing = solve(problem, 200)
    diagnoses = diagnose(problem, routing)
    assert len(diagnoses) == 30 - sum(map(len, routing.orders)) > 0
    for order, diagnosis in diagnoses.items():
        assert diagnosis.violations
        for tried in insertions(problem, routing, order):
            assert objective(problem, tried) == np.inf
