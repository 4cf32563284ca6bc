"""The search from start to finish: a first solution, cooling, and the last touches."""

import math
import time
from collections.abc import Callable

from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import Budget, Problem, Routing
from lmd_pg.solver import starts
from lmd_pg.solver.annealing import Allowance, Annealer
from lmd_pg.solver.crew import Crew
from lmd_pg.solver.filling import fill
from lmd_pg.solver.kernels.anneal import TINY
from lmd_pg.solver.kernels.tidy import serve_at_first_passing
from lmd_pg.solver.solution import Solution
from lmd_pg.solver.tables import tabulate
from lmd_pg.solver.workbench import Workbench
from lmd_pg.solver.workshop import Workshop

DRIED_UP = 0.002  # a cooling that gains less of the cost than this is the last


def search(
    problem: Problem,
    budget: Budget,
    heartbeat: Callable[[float], None],
    keep_present: bool = False,
) -> Routing:
    """The best routes found, never worse than the present ones.

    `heartbeat` gets the best cost so far, infinite at first, on the calling thread ten times a
    second; it may raise to cancel. With `keep_present`, placed orders keep their route and order.
    """
    tables = tabulate(problem)
    if not len(tables.orders) or not len(tables.vans):
        return Solution.empty(tables).routing(tables)
    if keep_present:
        tables = starts.with_present_fixed(tables)
    with Crew(budget.threads, heartbeat) as crew:
        shop = Workshop(tables, crew, budget.seed)

        def better(*solutions: Solution | None) -> Solution:
            return min(filter(None, solutions), key=lambda solution: solution.objective(tables))

        start = starts.fixed_solution(shop) if keep_present else starts.new_solution(shop)
        if not len(shop.routes) or tables.orders["is_fixed"].all():
            return start.routing(tables)
        # The present routes must not sway a search that is to be repeatable.
        is_repeatable = budget.max_iterations is not None
        if not keep_present and not is_repeatable:
            start = better(starts.warm_solution(shop, start), start)
        began = time.monotonic()
        _finish(shop, start)
        annealer = Annealer(shop, start)
        # Finishing comes once more, and explaining the unserved takes about as long.
        passes = 2 if len(start.unserved()) else 1
        _spend(annealer, budget, reserve_s=passes * (time.monotonic() - began))
        best = annealer.best
        if best is not start:
            _finish(shop, best)
            best = better(best, start)
        if not keep_present and is_repeatable:
            best = better(best, starts.warm_solution(shop, best))
        return best.routing(tables, annealer.iterations)


def present_routing(problem: Problem) -> Routing:
    """The routes as they are numbered now, each order served from its best side."""
    tables, orders = tabulate(problem), problem.orders
    is_placed = (orders.present_route != NONE) & (orders.present_sequence > 0)
    if not is_placed.any():
        return Solution.empty(tables).routing(tables)
    with Crew(1, lambda best_cost: None) as crew:
        return starts.present_solution(Workshop(tables, crew, 0), is_placed).routing(tables)


def _finish(shop: Workshop, solution: Solution) -> None:
    def tidy(bench: Workbench) -> None:
        serve_at_first_passing(bench.search)
        bench.settle_sides()

    shop.revise(solution, tidy)
    fill(shop, solution)


def _spend(annealer: Annealer, budget: Budget, reserve_s: float) -> None:
    tables = annealer.shop.tables
    movable = int((~tables.orders["is_fixed"]).sum())
    plenty = 4000 + 50 * movable**3  # more finds nothing better
    if budget.deadline is not None or budget.max_iterations is not None:
        iterations = plenty if budget.max_iterations is None else budget.max_iterations
        deadline = math.inf if budget.deadline is None else budget.deadline - reserve_s
        if iterations > 0 and deadline > time.monotonic():
            annealer.cool(Allowance(iterations, deadline))
    elif len(tables.orders) <= TINY:
        annealer.cool(Allowance(min(plenty, 30_000)))
    else:
        seconds = max(0.3, min(0.015 * movable, 15 * (movable / 1000) ** 0.55))
        for share in (1 / 7, 2 / 7, 4 / 7):
            missing, cost = annealer.best.objective(tables)
            annealer.cool(Allowance(plenty, time.monotonic() + share * seconds))
            if (
                annealer.best.objective(tables) >= (missing, cost * (1 - DRIED_UP))
                and share > 1 / 7
            ):
                break
