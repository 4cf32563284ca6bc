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
    """The orders that a solve tries to serve: all but those with rule 3 and the excluded."""
    return (plan.orders.assignment_rule != UNASSIGN) & ~excluded_orders(plan)


def held_orders(plan: Plan) -> Flags:
    """The orders that may not change route: pinned by rule 1 or 2, or on a closed route."""
    is_pinned = np.isin(plan.orders.assignment_rule, (KEEP_SEQUENCE, KEEP_ROUTE))
    return (is_pinned | _on_route_with_rule(plan, CLOSED)) & wanted_orders(plan)


def _on_route_with_rule(plan: Plan, rule: int) -> Flags:
    return np.isin(plan.orders.route, np.flatnonzero(plan.routes.assignment_rule == rule))
