"""A first solution where many legs are missing, so that no route can be built an order at a time.

The problem is relaxed: a missing leg can be driven at a high price. The routes that the search
finds for that are then repaired under the true legs.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.model.legs import DenseLegs
from lmd_pg.model.problem import Problem
from lmd_pg.model.schedule import Verdict
from lmd_pg.solver.construction import new_solution, repaired
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.diagnosis import verdicts
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.kernels.records import FAR
from lmd_pg.solver.problem_data import ProblemData, least_legs
from lmd_pg.solver.savings import free_orders, hand_out
from lmd_pg.solver.solution import Solution, best_of
from lmd_pg.solver.subproblem import Subproblem

SPARSE = 0.2  # the share of the legs that is missing
MISSING_LEG_PRICE = 20  # dearest legs
CHEAPEST_LEGS = 12  # from each order


def relaxed_start(
    context: SearchContext, start: Solution, improve: Callable[[SearchContext, Solution], Solution]
) -> Solution | None:
    """None unless missing legs may be what keeps some of the start's orders unserved."""
    data, whole, unserved = context.data, context.whole, start.missing(context.data)
    if whole is None or not len(unserved) or not (is_missing := _missing_legs(whole)).any():
        return None
    if is_missing.mean() <= SPARSE:
        states = whole.first_state[whole.node_of[unserved]]
        unserved = unserved[_only_through_others(whole, is_missing)[states]]
    if not len(unserved):
        return None
    verdict = context.pool.do(lambda: verdicts(data, unserved))
    if (verdict == Verdict.IMPOSSIBLE).all():
        return None
    relaxed = _relaxed(whole, is_missing)
    relaxed.orders.skill_set[unserved[verdict == Verdict.IMPOSSIBLE]] = len(relaxed.skilled) - 1
    relaxation = context.on(encode(relaxed))
    joined = repaired(relaxation, hand_out(relaxation, _chains(relaxation.data)))
    best = improve(relaxation, best_of(relaxation.data, joined, new_solution(relaxation)))
    context.pool.best_cost = math.inf  # the relaxed one is not money
    return repaired(context, best)


def _chains(relaxed: ProblemData) -> list[Indexes]:
    """Join the free orders by savings, each leg in its own direction."""
    orders = free_orders(relaxed)
    states = relaxed.problem.orders.first_state[orders]
    price = relaxed.block(states, states)["metres"]
    outward, homeward = (legs["metres"] for legs in relaxed.depot_legs(states, 0))
    heads = price.argsort(axis=1, kind="stable")[:, :CHEAPEST_LEGS]
    tails = np.broadcast_to(np.arange(len(orders))[:, None], heads.shape)
    saving = (homeward[tails] + outward[heads] - price[tails, heads]).ravel()
    best = (-saving).argsort(kind="stable")[: (saving > 0).sum()]
    starting = {order: [order] for order in range(len(orders))}
    ending = dict(starting)
    for tail, head in zip(tails.ravel()[best].tolist(), heads.ravel()[best].tolist(), strict=True):
        if tail in ending and head in starting and ending[tail] is not starting[head]:
            chain = ending.pop(tail)
            chain += starting.pop(head)
            ending[chain[-1]] = chain
    return [orders[chain] for chain in starting.values()]


def _only_through_others(whole: Subproblem, is_missing: Flags) -> Flags:
    """By state: whether there is a way from a start and on to an end, but not by direct legs."""
    is_direct, is_connected = np.ones((2, len(is_missing)), bool)
    depots = whole.state_of(whole.data.depot_visits["depot"]).T
    for has_leg, ends in zip((~is_missing, ~is_missing.T), depots, strict=True):
        is_reached = is_new = has_leg[np.unique(ends)].any(axis=0)
        is_direct &= is_reached
        while is_new.any():
            is_new = has_leg[is_new].any(axis=0) & ~is_reached
            is_reached = is_reached | is_new
        is_connected &= is_reached
    return is_connected & ~is_direct


def _missing_legs(whole: Subproblem) -> Flags:
    """Those too that are longer than any vehicle may drive, as a table's stand-ins for none are."""
    vehicles, legs = whole.data.vehicles, least_legs(whole.legs)
    longest_s = np.minimum(vehicles["max_total_s"], vehicles["max_travel_s"])
    is_missing = legs["seconds"] > min(FAR / 2, (longest_s / vehicles["travel_time_factor"]).max())
    is_missing |= legs["metres"] > vehicles["max_distance_m"].max()
    np.fill_diagonal(is_missing, False)
    return is_missing


def _relaxed(whole: Subproblem, is_missing: Flags) -> Problem:
    """The problem on the subproblem's states, where a leg's metres are its price.

    Its last skill set is one that no route has.
    """
    problem, legs = whole.data.problem, least_legs(whole.legs)
    orders, routes = problem.orders, problem.routes
    price = legs["seconds"] * routes.cost_per_s.mean() + legs["metres"] * routes.cost_per_m.mean()
    price[is_missing] = MISSING_LEG_PRICE * max(1.0, price[~is_missing].max())
    depots = np.arange(len(problem.depots), dtype=np.int32)
    states = np.where(np.isin(depots, whole.depots), whole.state_of(depots), NONE).astype(np.int32)
    nothing = np.zeros(len(routes))
    return replace(
        problem,
        legs=(DenseLegs(np.where(is_missing, 0.0, legs["seconds"]), price),) * len(problem.legs),
        orders=replace(
            orders,
            first_state=whole.first_state[whole.node_of[:-1]],
            skill_set=orders.skill_set.copy(),
            revenue=np.zeros(len(orders)),
        ),
        routes=replace(
            routes,
            fixed_cost=nothing,
            cost_per_s=nothing,
            overtime_cost_per_s=nothing,
            cost_per_m=nothing + 1,
            max_distance_m=nothing + np.inf,
        ),
        depots=replace(problem.depots, leave_state=states, arrive_state=states),
        area_change_cost=0.0,
        reassignment_cost=0.0,
        skilled=np.vstack([problem.skilled, nothing > 0]),
        lateness_cost_per_s=0.0,
        soft_zone_cost_per_m=0.0,
        compactness=0.0,
        balance=0.0,
    )
