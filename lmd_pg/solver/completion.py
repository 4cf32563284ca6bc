"""Trying every unserved order on every route, until none fits anywhere."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.ties import with_partners

ORDERS_A_BATCH = 400
MOST_EFFORT = 5_000_000  # to simulate every position; beyond it, estimates rule most out


def complete(context: SearchContext, solution: Solution) -> bool:
    """Returns whether any order was inserted."""
    count = len(solution.unserved())
    for region in context.regions(solution) if count else []:
        while _insert_into(context, solution, region.routes):
            pass
    return len(solution.unserved()) < count


def insertion_order(data: ProblemData, orders: Indexes, route: int) -> Indexes:
    """By precedence, and then those far from a route's start: near ones can join their routes."""
    seconds = data.depot_legs(data.problem.orders.first_state[orders], route)[0]["seconds"]
    visits = data.visits[orders]
    keys = (-seconds, visits["level"], visits["is_optional"], visits["pinned_route"] == NONE)
    return orders[np.lexsort(keys)]


def _insert_into(context: SearchContext, solution: Solution, routes: Indexes) -> int:
    def insert(orders: Indexes) -> int:
        orders = orders[context.data.visits["pair_role"][orders] != SECOND_OF_PAIR]
        orders = _with_room(context.data, solution, orders, routes)
        if not len(orders):
            return 0
        region = Region(
            routes,
            np.append(
                solution.orders_on(routes), with_partners(context.data.problem.orders, orders)
            ),
        )
        working = context.load(region, solution)
        inserted = working.insert(orders, is_thorough)
        working.store(solution)
        return inserted

    unserved = insertion_order(context.data, solution.unserved(), routes[0])
    is_thorough = len(unserved) * len(context.orders) * context.data.trial_effort() <= MOST_EFFORT
    batches = np.array_split(unserved, 1 + len(unserved) // ORDERS_A_BATCH)
    return sum(context.pool.map(insert, [batch])[0] for batch in batches)


def _with_room(data: ProblemData, solution: Solution, orders: Indexes, routes: Indexes) -> Indexes:
    """The orders that some route may carry and may have room for, which takes no legs to tell."""
    fits = np.isfinite(data.assignment_cost(orders, routes))
    room = data.demand_limit * (1 + 1e-9) - solution.sums(data.demand)
    for column, demand in enumerate(data.demand[orders].T):
        fits &= demand[:, None] <= room[routes, column]
    return orders[fits.any(axis=1)]
