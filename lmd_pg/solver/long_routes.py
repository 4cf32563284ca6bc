"""Long routes whose cost is just the sum of their legs, by Lin and Kernighan's method.

Ruin and recreate changes a few orders at a time, and so leaves a long route's outline as it was.
"""

import math
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.kernels.records import FAR
from lmd_pg.solver.kernels.tours.lin_kernighan import improve_tour
from lmd_pg.solver.kernels.tours.tour import TOUR_CONTROL, Tour
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.rounds import SLICE_S, Allowance, Rounds
from lmd_pg.solver.solution import Solution, best_of
from lmd_pg.solver.working_solution import WorkingSolution

FEWEST_ORDERS = 200
CANDIDATES = 7  # of each node: the nearest in each quadrant, and then the nearest of all
ROWS_A_BLOCK = 200
SAMPLED_STATES = 50
MOST_REVERSALS = 10_000  # after one kick
ITERATIONS_A_KICK = 4  # which take about as long
HOT = 0.3  # in mean legs

_NEEDS_MORE_THAN_LEGS = (
    *("has_windows", "has_load_profile", "has_sequence_rules", "has_fixed_orders"),
    *("has_sides", "has_areas"),
)


def long_routes(data: ProblemData, solution: Solution) -> Indexes:
    """Those that this method suits."""
    if any(data.features[name] for name in _NEEDS_MORE_THAN_LEGS):
        return np.zeros(0, np.int32)
    routes = np.flatnonzero(solution.counts() >= FEWEST_ORDERS).astype(np.int32)
    return (
        routes[[_is_symmetric(data, solution, route) for route in routes.tolist()]]
        if len(routes)
        else routes
    )


def shorten_routes(rounds: Rounds, routes: Indexes, allowance: Allowance) -> None:
    """Threads that have no route of their own try one again with another seed."""
    context, start = rounds.context, rounds.best
    jobs = np.resize(routes, max(len(routes), context.pool.size))
    turns, kicks = -(-len(jobs) // context.pool.size), allowance.iterations / ITERATIONS_A_KICK
    seconds = (allowance.deadline - monotonic()) / turns
    if seconds <= 0 or kicks < 1:
        return
    found = {route: (math.inf, _sequence(start, route)) for route in routes.tolist()}

    def task(job: tuple[int, int]) -> tuple[float, Indexes, int]:
        route, seed = job
        until = min(allowance.deadline, monotonic() + seconds)
        return _shortened(
            context, route, found[route][1], seed, Allowance(kicks / len(jobs), until)
        )

    seeds = context.rng.integers(2**63, size=len(jobs)).tolist()
    results = context.pool.map(task, zip(jobs.tolist(), seeds, strict=True))
    shortened = start.copy()
    for route, (cost, orders, done) in zip(jobs.tolist(), results, strict=True):
        rounds.iterations += done * ITERATIONS_A_KICK
        if cost < found[route][0]:
            found[route], shortened.index[orders] = (cost, orders), np.arange(len(orders))
    if not np.concatenate(context.revise(shortened, WorkingSolution.infeasible_routes)).size:
        rounds.best = best_of(context.data, start, shortened)


def _sequence(solution: Solution, route: int) -> Indexes:
    orders = solution.orders_on(np.array([route], np.int32))
    return orders[solution.index[orders].argsort(kind="stable")]


def _is_symmetric(data: ProblemData, solution: Solution, route: int) -> bool:
    """By a sample. What it overlooks can only cost time, since the outcome is priced again."""
    states = data.problem.orders.first_state[_sequence(solution, route)]
    states = states[:: len(states) // SAMPLED_STATES]
    costs = _leg_costs(data, route, states, states)
    return bool(np.allclose(costs, costs.T, rtol=1e-4))


def _leg_costs(data: ProblemData, route: int, origins: Indexes, destinations: Indexes) -> Floats:
    vehicle = data.vehicles[route]
    legs = data.block(origins, destinations, data.problem.routes.network[route])
    costs = legs["seconds"] * (vehicle["travel_time_factor"] * vehicle["cost_per_s"])
    costs += legs["metres"] * vehicle["cost_per_m"]
    return np.asarray(np.where(legs["seconds"] < FAR, costs, FAR))


def _shortened(
    context: SearchContext, route: int, orders: Indexes, seed: int, allowance: Allowance
) -> tuple[float, Indexes, int]:
    """The cost of the best sequence found, that sequence, and the number of kicks."""
    if (tour := _tour(context.data, route, orders, allowance.deadline)) is None:
        return math.inf, orders, 0

    def cost(nodes: Indexes) -> float:
        return float(tour.costs[nodes, np.roll(nodes, 1)].sum(dtype=float))

    mean_leg, began = cost(tour.nodes) / len(orders), monotonic()
    tour.control["rng"], tour.control["least_gain"] = seed, 1e-6 * mean_leg
    improve_tour(tour, 0, 0.0)
    done, size = 0, 10
    while not context.pool.is_closing[0] and (now := monotonic()) < allowance.deadline:
        if (size := int(min(size, allowance.iterations - done))) < 1:
            break
        progress = max(done / allowance.iterations, (now - began) / (allowance.deadline - began))
        improve_tour(tour, size, HOT * mean_leg * (1 - progress))
        done += size
        if allowance.deadline < math.inf:
            size = 1 + int(size * min(8, SLICE_S / max(monotonic() - now, 1e-6)))
    nodes = np.roll(tour.best_nodes, -int(tour.best_nodes.argmin()))
    return cost(nodes), orders[(nodes[:1:-1] if nodes[1] == 1 else nodes[1:-1]) - 2], done


def _tour(data: ProblemData, route: int, orders: Indexes, deadline: float) -> Tour | None:
    """None if the time runs out first."""
    states, count = data.problem.orders.first_state[orders], len(orders) + 2
    start, end = (ends[[route]] for ends in data.end_states())
    costs, positions = np.zeros((count, count), np.float32), data.positions[orders]
    costs[0, 2:] = costs[2:, 0] = _leg_costs(data, route, start, states)[0]
    costs[1, 2:] = costs[2:, 1] = _leg_costs(data, route, states, end)[:, 0]
    candidates = np.zeros((count, CANDIDATES), np.int32)
    candidates[:2] = 2 + costs[:2, 2:].argsort(axis=1, kind="stable")[:, :CANDIDATES]
    x, y = np.vstack([positions[candidates[:2, 0] - 2], positions]).T
    for first in range(2, count, ROWS_A_BLOCK):
        if monotonic() > deadline:
            return None
        rows = np.s_[first : first + ROWS_A_BLOCK]
        # Each leg is read in one direction only, so that the costs are exactly symmetric.
        block = _leg_costs(data, route, states[first - 2 :][:ROWS_A_BLOCK], states[first - 2 :])
        costs[rows, first:], costs[first:, rows] = block, block.T
        costs[rows, rows] = np.maximum(costs[rows, rows], costs[rows, rows].T)
        quadrants = (x > x[rows, None]) + np.int8(2) * (y > y[rows, None])
        candidates[rows] = _candidates(costs[rows], quadrants, first)
    nodes = np.r_[0, 2:count, 1].astype(np.int32)
    control = np.zeros(1, TOUR_CONTROL)[0]
    control["waiting_count"] = count
    return Tour(
        costs=costs,
        candidates=candidates,
        candidate_costs=np.take_along_axis(costs, candidates, 1),
        nodes=nodes,
        positions=nodes.argsort().astype(np.int32),
        best_nodes=nodes.copy(),
        reversals=np.zeros((MOST_REVERSALS, 2), np.int32),
        waiting=nodes.copy(),
        is_waiting=np.ones(count, bool),
        joined_to=np.zeros(count, np.int32),
        stamps=np.zeros(count, np.int64),
        control=control,
    )


def _candidates(costs: NDArray[np.float32], quadrants: NDArray[np.int8], first: int) -> Indexes:
    """For the nodes from `first` on. The quadrants keep a cluster's edge linked to the next."""
    keys, rows = costs.copy(), np.arange(len(costs))
    keys[rows, first + rows] = np.inf
    for quadrant in range(4):
        within = np.where(quadrants == quadrant, keys, np.float32(np.inf))
        nearest = within.argmin(axis=1)
        is_found = np.isfinite(within[rows, nearest])
        keys[rows[is_found], nearest[is_found]] = -1
    chosen = keys.argpartition(CANDIDATES, axis=1)[:, :CANDIDATES]
    by_cost = np.take_along_axis(costs, chosen, 1).argsort(axis=1, kind="stable")
    return np.take_along_axis(chosen, by_cost, 1).astype(np.int32)
