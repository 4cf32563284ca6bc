"""What a summary says of orders that changed route, and of those that took no part."""

from collections import Counter

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.words import counted
from lmd_pg.inputs.findings import MOST_LISTED
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Plan
from lmd_pg.results.outcome import Outcome


def change_counts(as_read: Plan, outcome: Outcome) -> dict[str, int]:
    before, after = as_read.orders.route, _served_by(outcome)
    return {
        "orders_moved": int(((before != after) & (before != NONE) & (after != NONE)).sum()),
        "orders_on_excluded_routes": int(assignment_rules.excluded_orders(as_read).sum()),
    }


def excluded_warnings(plan: Plan) -> list[str]:
    counts = Counter(plan.orders.route[assignment_rules.excluded_orders(plan)].tolist())
    places = [
        f'{counted(count, "order")} on excluded route "{plan.routes.name[route]}"'
        for route, count in counts.most_common(MOST_LISTED)
    ]
    more = f", and those on {len(counts) - len(places):,} more" if len(counts) > len(places) else ""
    return [
        f"Left untouched, and out of these totals: {', '.join(places)}{more}. If a van is out of"
        " action, free its orders with lmd.release_route (lmd release-route), and solve again."
    ] * bool(counts)


def overruled_warnings(plan: Plan, outcome: Outcome) -> list[str]:
    """For orders that were given a route and no sequence, and are served by another route."""
    given, after, routes = plan.orders, _served_by(outcome), plan.routes.name
    is_asked = (given.route != NONE) & (given.sequence == 0)
    rows = np.flatnonzero(is_asked & (after != NONE) & (after != given.route)).tolist()
    if not rows:
        return []
    first = rows[0]
    more = f" Likewise for {counted(len(rows) - 1, 'other order')}." if rows[1:] else ""
    return [
        f'Order "{plan.stops.name[first]}" named route "{routes[given.route[first]]}", but was put'
        f' on route "{routes[after[first]]}".{more}'
        " lmd.move_order (lmd move-order) pins an order to a route, or says what forbids that."
    ]


def _served_by(outcome: Outcome) -> Indexes:
    route = np.full(len(outcome.instance.plan.orders), NONE, np.int32)
    for solved in outcome.solved_routes:
        route[solved.orders] = solved.route
    return route
