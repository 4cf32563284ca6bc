"""Fit unrouted orders into the routes as they stand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lmd_pg import solver
from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import Budget, Problem, Refusal, Routing


def insert(problem: Problem, budget: Budget, heartbeat: Callable[[float], None]) -> Routing:
    """An order goes on the route that it names. If it does not fit and is not pinned, on any."""
    while True:
        routing, orders = solver.search(problem, budget, heartbeat, True), problem.orders
        is_misfit = (orders.present_route != NONE) & ~orders.keeps_route
        for served in routing.orders:
            is_misfit[served] = False
        if not is_misfit.any():
            return routing
        freed = np.where(is_misfit, NONE, orders.present_route).astype(np.int32)
        problem = replace(problem, orders=replace(orders, present_route=freed))


def without_room(
    problem: Problem, routing: Routing, heartbeat: Callable[[float], None]
) -> dict[int, Refusal]:
    """Why a trial insertion leaves those of the orders off `routing` that it leaves."""
    routed = {order for served in routing.orders for order in served.tolist()}
    if len(routed) == len(problem.orders):
        return {}
    refusals = solver.explain(problem, insert(problem, Budget(max_iterations=0), heartbeat))
    return {order: refusal for order, refusal in refusals.items() if order not in routed}
