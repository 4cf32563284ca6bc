"""Fitting unrouted orders into the routes as they stand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import Budget, Problem, Routing
from lmd_pg.model.schedule import Diagnosis
from lmd_pg.solver.diagnosis import diagnose
from lmd_pg.solver.stages import search


def insert_orders(problem: Problem, budget: Budget, heartbeat: Callable[[float], None]) -> Routing:
    """An order goes on the route that it names. If it does not fit and is not pinned, on any."""
    while True:
        routing, orders = search(problem, budget, heartbeat, keep_present=True), problem.orders
        must_move = (orders.present_route != NONE) & ~orders.keeps_route
        for served in routing.orders:
            must_move[served] = False
        if not must_move.any():
            return routing
        freed = np.where(must_move, NONE, orders.present_route).astype(np.int32)
        problem = replace(problem, orders=replace(orders, present_route=freed))


def diagnose_unrouted(
    problem: Problem, routing: Routing, heartbeat: Callable[[float], None]
) -> dict[int, Diagnosis]:
    """For the orders that are not in `routing`, and that a trial insertion would leave out too."""
    routed = {order for served in routing.orders for order in served.tolist()}
    if len(routed) == len(problem.orders):
        return {}
    diagnoses = diagnose(problem, insert_orders(problem, Budget(max_iterations=0), heartbeat))
    return {order: diagnosis for order, diagnosis in diagnoses.items() if order not in routed}
