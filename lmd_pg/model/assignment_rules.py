"""The `assignment_rule` codes, and the orders and routes that they select."""

import numpy as np

from lmd_pg.core.arrays import Flags
from lmd_pg.model.plan import Plan

KEEP_SEQUENCE, KEEP_ROUTE, UNASSIGN = 1, 2, 3  # of an order
CLOSED, EXCLUDED = 1, 2  # of a route


def active_routes(plan: Plan) -> Flags:
    return plan.routes.assignment_rule != EXCLUDED


def excluded_orders(plan: Plan) -> Flags:
    """The orders on an excluded route, which a solve leaves as they are."""
    return _on_route_with_rule(plan, EXCLUDED)


def wanted_orders(plan: Plan) -> Flags:
    """The orders that a solve tries to serve: not done, excluded or stranded, nor with rule 3."""
    is_out = plan.day.is_done | excluded_orders(plan) | stranded_orders(plan)
    return (plan.orders.assignment_rule != UNASSIGN) & ~is_out


def tied_orders(plan: Plan) -> Flags:
    """The orders that keep their route, served or not: loaded, pinned, or on a closed route."""
    rule = plan.orders.assignment_rule
    is_pinned = np.isin(rule, (KEEP_SEQUENCE, KEEP_ROUTE)) | _on_route_with_rule(plan, CLOSED)
    return (is_pinned & (rule != UNASSIGN) | plan.day.is_loaded) & ~excluded_orders(plan)


def held_orders(plan: Plan) -> Flags:
    """The orders to be served that may not change route."""
    return tied_orders(plan) & wanted_orders(plan)


def stranded_orders(plan: Plan) -> Flags:
    """The orders that are tied to a route which has finished without them."""
    is_on_finished = np.append(plan.day.has_finished, False)[plan.orders.route]
    return is_on_finished & ~plan.day.is_done & tied_orders(plan)


def orders_without_goods(plan: Plan) -> Flags:
    """The second orders of pairs whose first has failed. Their numbers give them no place."""
    lacks_goods = np.zeros(len(plan.orders), bool)
    lacks_goods[plan.pairs.second] = plan.day.has_failed[plan.pairs.first]
    return lacks_goods


def _on_route_with_rule(plan: Plan, rule: int) -> Flags:
    return np.isin(plan.orders.route, np.flatnonzero(plan.routes.assignment_rule == rule))
