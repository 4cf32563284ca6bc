"""Who rides which route, under which number, and what is written back to `orders`."""

from itertools import pairwise

from tests.checker.entities import KEEP_SEQUENCE, UNASSIGN
from tests.checker.faults import require, require_equal
from tests.checker.results import END, START
from tests.checker.simulation import keeps_pinned_sequence


def check_assignments(plan, results):
    _check_no_stray_results(plan, results)
    for order in plan.orders.values():
        written = plan.order_rows[order.name]
        assignment = written["route_name"], written["sequence"]
        if plan.is_excluded(order):
            require_equal(f"excluded {order.name}", assignment, (order.route, order.sequence))
            continue
        require(order.name in results.orders, f"{order.name} has no result")
        result = results.orders[order.name]
        require_equal(f"{order.name}: attributes", result["attributes"], written["attributes"])
        if result["route_name"] is not None:
            route = plan.routes.get(result["route_name"])
            is_allowed = route and order.rule != UNASSIGN and plan.may_ride(order, route)
            require(is_allowed, f"{order.name} may not ride {result['route_name']}")
            require_equal(f"{order.name} in orders", assignment, (route.name, result["sequence"]))
        elif plan.is_held(order):
            require_equal(f"the route of held, unserved {order.name}", assignment[0], order.route)
        else:
            require_equal(f"unserved {order.name} in orders", assignment, (None, None))
    for route in plan.active_routes():
        # Served or not, rule-1 orders keep their order among themselves.
        numbered = [
            (row["sequence"], name)
            for name, row in plan.order_rows.items()
            if row["route_name"] == route.name and row["sequence"] is not None
        ]
        orders = [plan.orders[name] for _, name in sorted(numbered)]
        require(keeps_pinned_sequence(orders), f"{route.name} reorders its rule-1 orders")


def _check_no_stray_results(plan, results):
    """An excluded route keeps its old results, even those of orders that were deleted since."""
    excluded = plan.routes.keys() - {route.name for route in plan.active_routes()}
    for name, row in results.orders.items():
        is_known = name in plan.orders or row["route_name"] in excluded
        require(is_known, f"{name} has a result, but is no order of the plan")
    for name in results.routes:
        require(name in plan.routes, f"{name} has a result, but is no route of the plan")


def check_numbers(plan, results, route, left_in_place=frozenset()):
    """`left_in_place` names the orders that insert_orders found on a route."""
    gap = plan.settings["sequence_gap"]
    stops = results.stops[route.name]
    numbers = [row["sequence"] for row in stops]
    visits = [results.visit(route.name, kind) for kind in (START, END)]
    first, last = (visit and visit["sequence"] for visit in visits)
    require(first in (0, None), f"{route.name} starts at number {first}")
    chain = [0, *numbers, numbers[-1] + 1 if last is None else last]
    require(all(a < b for a, b in pairwise(chain)), f"{route.name} is numbered {chain}")

    written = [row for row in plan.order_rows.values() if row["route_name"] == route.name]
    if any(
        row["sequence"] is not None and results.orders[row["name"]]["route_name"] is None
        for row in written
    ):
        return  # an unserved order holds a number too, so the others must make room
    kept = {
        position: order.sequence
        for position, order in enumerate((plan.orders[row["name"]] for row in stops), start=1)
        if gap > 1 and (order.rule == KEEP_SEQUENCE or order.name in left_in_place)
    }
    if not kept:
        expected = [gap * position for position in range(1, len(stops) + 1)]
        require_equal(f"the numbering of {route.name}", numbers, expected)
    elif all(b - a >= j - i for (i, a), (j, b) in pairwise([(0, 0), *kept.items()])):
        found = {position: numbers[position - 1] for position in kept}
        require_equal(f"the kept numbers of {route.name}", found, kept)
