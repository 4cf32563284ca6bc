"""The search from start to finish: a first solution, cooling, and the last touches."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lmd_pg.core.arrays import NONE
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.model.problem import Budget, Problem, Routing
from lmd_pg.solver import construction, loaded_orders
from lmd_pg.solver.absence_minimisation import minimise_absence
from lmd_pg.solver.annealing import Annealer
from lmd_pg.solver.completion import complete
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.diagnosis import expected_seconds, fits_alone
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.long_routes import long_routes, shorten_routes
from lmd_pg.solver.rounds import Allowance, Rounds
from lmd_pg.solver.solution import Solution, best_of
from lmd_pg.solver.sparse_legs import relaxed_start
from lmd_pg.solver.vehicle_matching import match_vehicles
from lmd_pg.solver.working_solution import WorkingSolution

LEAST_GAIN = 0.002  # a cooling that gains less of the cost than this is the last
MANY_ORDERS = 100  # with fewer, even an order that fits no route alone is tried in every iteration
LOADED_ITERATIONS = 500  # after a relaxation for a loaded order that was left out
TINY_ITERATIONS = 30_000
# The most of the budget that may go into serving more orders, before any goes into the cost.
RELAXATION_SHARE, ABSENCE_SHARE = 0.5, 0.3
SHORTENING_SHARE = 0.15  # of a cooling, for long routes
LEAST_SERVING_S = 2.0  # for each of these, without a limit
LONGEST_INSERTING_S = 1.5  # without a limit; a dispatcher is waiting


def search(
    problem: Problem,
    budget: Budget,
    heartbeat: Callable[[float], None],
    keep_present: bool = False,
) -> Routing:
    """The best routes found, never worse than the present ones.

    `heartbeat` gets the money cost of the best routes so far, infinite at first, on the calling
    thread ten times a second; it may raise to cancel. With `keep_present`, placed orders keep
    their route and order.
    """
    if not problem.orders.is_loaded.any():
        return _search(problem, budget, heartbeat, keep_present)
    if not keep_present:
        problem = loaded_orders.relaxed_ahead(problem)
    routing = _search(problem, budget, heartbeat, keep_present)
    again = replace(budget, deadline=None, max_iterations=LOADED_ITERATIONS)
    if not keep_present:
        routing = loaded_orders.with_loaded_first(
            problem, routing, lambda standing: _search(standing, again, heartbeat, True)
        )
    return loaded_orders.with_all_loaded(
        problem, routing, lambda relaxed: _search(relaxed, again, heartbeat, keep_present)
    )


def _search(
    problem: Problem, budget: Budget, heartbeat: Callable[[float], None], keep_present: bool
) -> Routing:
    data = encode(problem)
    if not len(problem.orders) or not len(problem.routes):
        return Solution.empty(problem).routing(data)
    if keep_present:
        data = construction.with_present_fixed(data)
    with ThreadPool(budget.threads, heartbeat) as pool:
        context = SearchContext(data, pool, budget.seed)
        build = construction.fixed_solution if keep_present else construction.new_solution
        start = build(context)
        if not len(context.routes) or not context.movable_count:
            return start.routing(data)
        # The present routes must not sway a repeatable search, unless leaving them has a cost.
        is_repeatable = budget.max_iterations is not None and not problem.reassignment_cost
        relaxed = None
        if not keep_present:
            if not is_repeatable:
                start = best_of(data, construction.warm_start(context, start), start)
            relaxed = relaxed_start(context, start, partial(_cool_relaxed, budget))
            start = best_of(data, start, relaxed)
        began = time.monotonic()
        _finish(context, start)
        # Finishing comes once more, and the diagnosis too compares each unserved order and route.
        reserve_s = (2 if len(start.unserved()) else 1) * (time.monotonic() - began)
        rounds = Rounds(context, start)
        if context.movable_count >= MANY_ORDERS and not relaxed:
            unserved = start.unserved()
            rounds.set_aside[unserved] = ~pool.do(lambda: fits_alone(data, unserved))
        if keep_present and _is_long_by_default(context, budget):
            budget = replace(budget, deadline=time.monotonic() + LONGEST_INSERTING_S + reserve_s)
        _improve(rounds, budget, reserve_s)
        best = rounds.best
        if best is not start:
            _finish(context, best)
            best = best_of(data, best, start)
        if not keep_present and is_repeatable:
            best = best_of(data, best, construction.warm_start(context, best))
        return match_vehicles(data, best.routing(data, rounds.iterations))


def present_routing(problem: Problem) -> Routing:
    """The routes as they are numbered now, with the best sides and reloads."""
    data, orders = encode(problem), problem.orders
    is_placed = (orders.present_route != NONE) & (orders.present_sequence > 0)
    if not is_placed.any():
        return Solution.empty(problem).routing(data)
    with ThreadPool(1, lambda best_cost: None) as pool:
        return construction.present_solution(SearchContext(data, pool, 0), is_placed).routing(data)


def _finish(context: SearchContext, solution: Solution) -> None:
    def polish(working: WorkingSolution) -> None:
        while working.search.features["has_optional_orders"] and working.drop_unprofitable():
            pass
        working.serve_at_first_passing()
        working.settle()

    context.revise(solution, polish)
    while complete(context, solution):
        context.revise(solution, WorkingSolution.settle)


def _cool_relaxed(budget: Budget, context: SearchContext, start: Solution) -> Solution:
    rounds = Rounds(context, start)
    Annealer(rounds).cool(_serving_allowance(context, budget, RELAXATION_SHARE))
    return rounds.best


def _improve(rounds: Rounds, budget: Budget, reserve_s: float) -> None:
    context, annealer = rounds.context, Annealer(rounds)
    minimise_absence(rounds, _serving_allowance(context, budget, ABSENCE_SHARE))
    if limit := _limit(context, budget):
        reserve_s += expected_seconds(context.data, len(rounds.best.unserved()))
        spent = 0 if budget.max_iterations is None else rounds.iterations
        _cool(annealer, rounds, Allowance(limit.iterations - spent, limit.deadline - reserve_s))
    elif len(context.orders) <= TINY:
        annealer.cool(Allowance(min(_ample_iterations(context), TINY_ITERATIONS)))
    else:
        for share in (1 / 7, 2 / 7, 4 / 7):
            shortfall, cost = rounds.best.objective(context.data)
            deadline = time.monotonic() + share * _usual_seconds(context)
            _cool(annealer, rounds, Allowance(_ample_iterations(context), deadline))
            has_gained = rounds.best.objective(context.data) < (shortfall, cost * (1 - LEAST_GAIN))
            if share > 1 / 7 and not has_gained:
                break


def _cool(annealer: Annealer, rounds: Rounds, allowance: Allowance) -> None:
    """Long routes are shortened last. If one serves all the orders, that is nearly all there is."""
    data, before = rounds.context.data, rounds.iterations
    counts = rounds.best.counts()[long_routes(data, rounds.best)]
    share = counts.sum() / len(data.visits) * SHORTENING_SHARE
    if counts.max(initial=0) == len(data.visits):
        share = 1.0 if len(data.vehicles) == 1 else 1 - SHORTENING_SHARE
    if share < 1:
        annealer.cool(allowance.share(1 - share))
    if share > 0 and len(routes := long_routes(data, rounds.best)):
        left = allowance.iterations - (rounds.iterations - before)
        shorten_routes(rounds, routes, Allowance(left, allowance.deadline))


def _limit(context: SearchContext, budget: Budget) -> Allowance | None:
    """What the caller allows, if they gave any limit."""
    if budget.deadline is None and budget.max_iterations is None:
        return None
    return Allowance(
        _ample_iterations(context) if budget.max_iterations is None else budget.max_iterations,
        math.inf if budget.deadline is None else budget.deadline,
    )


def _is_long_by_default(context: SearchContext, budget: Budget) -> bool:
    return not _limit(context, budget) and _usual_seconds(context) > LONGEST_INSERTING_S


def _serving_allowance(context: SearchContext, budget: Budget, share: float) -> Allowance:
    if limit := _limit(context, budget):
        return limit.share(share)
    if len(context.orders) <= TINY:
        return Allowance(min(_ample_iterations(context), TINY_ITERATIONS)).share(share)
    seconds = max(LEAST_SERVING_S, share * _usual_seconds(context))
    return Allowance(_ample_iterations(context), time.monotonic() + seconds)


def _ample_iterations(context: SearchContext) -> int:
    """More finds nothing better."""
    return 4000 + 50 * context.movable_count**3


def _usual_seconds(context: SearchContext) -> float:
    count = context.movable_count
    return max(0.3, min(0.015 * count, 15 * (count / 1000) ** 0.55))
