"""The solutions that a search starts from: a new one, or the routes as they stand."""

from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.solver.completion import ORDERS_A_BATCH, complete, insertion_order
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.encoding import set_features
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.savings import savings_solutions
from lmd_pg.solver.solution import Solution, best_of
from lmd_pg.solver.ties import keeping_ties
from lmd_pg.solver.working_solution import WorkingSolution

SHARE_OF_ROOM = 0.8


def new_solution(context: SearchContext, standing: Solution | None = None) -> Solution:
    """New routes for the context's vehicles, beside those of other vehicles in `standing`."""
    data, base = context.data, standing or Solution.empty(context.data.problem)
    is_free = base.route == NONE

    def finished(start: Solution) -> Solution:
        joined = base.copy()
        joined.route[is_free], joined.index[is_free] = start.route[is_free], start.index[is_free]
        return repaired(context, joined, until_punctual=True)

    is_required = is_free & ~data.visits["is_optional"]
    best = best_of(data, *map(finished, savings_solutions(context, is_required)))
    levels, is_served = data.visits["level"], is_free & (best.route != NONE)
    if levels[best.missing(data)].min(initial=len(levels)) >= levels[is_served].max(initial=0):
        return best
    # Savings know nothing of priorities, so they are given only the orders that come first.
    first = np.lexsort((levels, levels == 0, ~is_free))[: int(SHARE_OF_ROOM * is_served.sum())]
    start = next(savings_solutions(context, np.isin(context.orders, first)))
    return best_of(data, best, finished(start))


def warm_start(context: SearchContext, rival: Solution) -> Solution | None:
    """The present routes, repaired and completed; None without any.

    A large plan's few pinned orders are no start either: filling in the rest is slow and poor.
    """
    is_placed = keeping_ties(context.data.problem.orders, _is_placed(context.data))
    if is_placed.sum() <= (rival.counts().sum() // 2 if context.is_large else 0):
        return None
    return repaired(context, Solution.as_numbered(context.data.problem, is_placed))


def present_solution(context: SearchContext, is_placed: Flags) -> Solution:
    solution = Solution.as_numbered(context.data.problem, is_placed)
    context.revise(solution, WorkingSolution.settle)
    return solution


def with_present_fixed(data: ProblemData) -> ProblemData:
    """The same problem, in which placed orders never move and all others keep a named route."""
    given, visits, vehicles = data.problem.orders, data.visits.copy(), data.vehicles.copy()
    is_placed = _is_placed(data)
    visits["is_fixed"] = is_placed & np.append(is_placed, True)[given.partner]
    visits["pinned_route"], visits["rank"] = given.present_route, given.present_sequence
    named = np.unique(given.present_route[given.present_route != NONE])
    vehicles["type"][named] = len(vehicles) + named
    fixed = replace(data, visits=visits, vehicles=vehicles, features=np.array([data.features])[0])
    set_features(fixed)
    return fixed


def fixed_solution(context: SearchContext) -> Solution:
    """The present routes and what fits between. An infeasible one is closed to change."""
    solution = present_solution(context, context.data.visits["is_fixed"])
    infeasible = np.concatenate(context.revise(solution, WorkingSolution.infeasible_routes))
    context.routes = np.setdiff1d(context.routes, infeasible)
    idle = context.routes[solution.counts()[context.routes] == 0]
    # Where most of a plan is still to be routed, inserting one order at a time is slow and poor.
    if len(idle) and context.movable_count > max(ORDERS_A_BATCH, len(context.orders) / 2):
        solution = new_solution(context.only(idle), solution)
    if len(context.routes):
        context.revise(solution, _insert_unserved)
        _insert_the_rest(context, solution)
    return solution


def repaired(context: SearchContext, solution: Solution, until_punctual: bool = False) -> Solution:
    """The solution less what makes a route infeasible, and with all that then fits."""

    def repair(working: WorkingSolution) -> None:
        working.settle()
        working.truncate(until_punctual)
        _insert_unserved(working)

    context.revise(solution, repair)
    _insert_the_rest(context, solution)
    return solution


def _insert_the_rest(context: SearchContext, solution: Solution) -> None:
    # A region takes only so many at a time, but they are the near ones, and all threads work.
    while context.is_large and len(solution.unserved()) > ORDERS_A_BATCH:
        if sum(context.revise(solution, _insert_unserved)) < ORDERS_A_BATCH / 4:
            break
    complete(context, solution)


def _is_placed(data: ProblemData) -> Flags:
    given = data.problem.orders
    return (given.present_route != NONE) & (given.present_sequence > 0) & ~given.was_left


def _insert_unserved(working: WorkingSolution) -> int:
    region = working.region
    orders = insertion_order(working.subproblem.data, region.orders, region.routes[0])
    return working.insert(orders, is_thorough=len(working.subproblem.orders) <= TINY)
