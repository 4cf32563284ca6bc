"""Trying every unserved order on every route, until none fits anywhere."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution

ORDERS_A_BATCH = 400


def complete(context: SearchContext, solution: Solution) -> None:
    if (solution.route != NONE).all():
        return
    for region in context.regions(solution):
        while _insert_into(context, solution, region.routes):
            pass


def insertion_order(data: ProblemData, orders: Indexes, route: int) -> Indexes:
    """Pinned orders first, then those far from a route's start: near ones can join their routes."""
    seconds = data.depot_legs(data.problem.orders.first_state[orders], route)[0]["seconds"]
    return orders[np.lexsort((-seconds, data.visits["pinned_route"][orders] == NONE))]


def _insert_into(context: SearchContext, solution: Solution, routes: Indexes) -> int:
    def insert(orders: Indexes) -> int:
        orders = _with_room(context.data, solution, orders, routes)
        if not len(orders):
            return 0
        region = Region(routes, np.append(solution.orders_on(routes), orders))
        working = context.load(region, solution)
        inserted = working.insert(orders)
        working.store(solution)
        return inserted

    unserved = insertion_order(context.data, solution.unserved(), routes[0])
    batches = np.array_split(unserved, 1 + len(unserved) // ORDERS_A_BATCH)
    return sum(context.pool.map(insert, [batch])[0] for batch in batches)


def _with_room(data: ProblemData, solution: Solution, orders: Indexes, routes: Indexes) -> Indexes:
    """The orders that some route may carry and may have room for, which takes no legs to tell."""
    fits = np.isfinite(data.assignment_cost(orders, routes))
    room = data.demand_limit * (1 + 1e-9) - solution.sums(data.demand)
    for column, demand in enumerate(data.demand[orders].T):
        fits &= demand[:, None] <= room[routes, column]
    return orders[fits.any(axis=1)]
