"""Loads and order counts in the two forms that the kernels test: totals, and profiles."""

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes, Records
from lmd_pg.model.problem import MAX_ORDERS_A_ROUTE, Problem
from lmd_pg.model.schedule import Rule
from lmd_pg.solver.kernels import records
from lmd_pg.solver.problem_data import Total

LOAD_TOLERANCE = 1e-12  # relative; three loads of 0.1 fit 0.3


def capacities(problem: Problem) -> Floats:
    return problem.routes.capacity * (1 + LOAD_TOLERANCE)


def limited_totals(problem: Problem) -> tuple[list[Total], Floats, Floats]:
    """The deliveries and the pickups of each dimension that has a capacity, then the count.

    Pairs add to no load's total, and a route that reloads has no limit on one.
    """
    orders, routes = problem.orders, problem.routes
    capacity = np.where(_may_reload(problem)[:, None], np.inf, capacities(problem))
    is_single = (orders.pair_role == 0)[:, None]
    columns = [
        (Total(Rule.CAPACITY, dimension), quantity[:, dimension], capacity[:, dimension])
        for quantity in (orders.delivery * is_single, orders.pickup * is_single)
        for dimension in range(quantity.shape[1])
        if quantity[:, dimension].any() and np.isfinite(capacity[:, dimension]).any()
    ]
    most_orders = np.minimum(routes.max_order_count, MAX_ORDERS_A_ROUTE)
    columns.append((Total(Rule.ORDER_COUNT), np.ones(len(orders)), most_orders))
    totals, demands, limits = zip(*columns, strict=True)
    demand = np.column_stack(demands)
    # Finite, so that a route's total can be told from the room that is left.
    return list(totals), demand, np.minimum(np.column_stack(limits), 2 * demand.sum(axis=0))


def load_profile(problem: Problem) -> tuple[Indexes, Records]:
    """The dimensions whose peak is not just their total, and each order's load in them."""
    delivery, pickup = problem.orders.delivery, problem.orders.pickup
    is_paired = (problem.orders.pair_role != 0)[:, None]
    is_used = (delivery + pickup).any(axis=0)
    varies = (delivery.any(axis=0) & pickup.any(axis=0)) | (is_used & _may_reload(problem).any())
    varies |= problem.routes.aboard.any(axis=0)
    dimensions = np.flatnonzero(varies & np.isfinite(problem.routes.capacity).any(axis=0))
    loads = np.zeros((len(delivery), len(dimensions)), records.LOAD)
    loads["delivery"] = np.where(is_paired, 0, delivery)[:, dimensions]
    loads["pickup"] = np.where(is_paired, pickup - delivery, pickup)[:, dimensions]
    loads["peak"] = np.maximum(loads["delivery"], loads["pickup"])
    return dimensions.astype(np.int32), loads


def relative_sizes(problem: Problem) -> Floats:
    """Each order's largest share of a typical vehicle's capacity."""
    if not len(problem.routes):
        return np.zeros(len(problem.orders))
    typical = np.median(problem.routes.capacity, axis=0)
    quantity = np.maximum(problem.orders.delivery, problem.orders.pickup)
    typical = np.minimum(typical, 2 * quantity.sum(axis=0))
    is_limited = np.isfinite(problem.routes.capacity).any(axis=0) & (typical > 0)
    return (quantity / np.where(is_limited, typical, np.inf)).max(axis=1)


def _may_reload(problem: Problem) -> Flags:
    return np.bincount(problem.renewals.route, minlength=len(problem.routes)) > 0
