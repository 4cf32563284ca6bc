"""An order that is left behind fits nowhere, and its codes name rules that stand in its way."""

from itertools import pairwise

from tests.checker.faults import SECONDS_RESOLUTION, require
from tests.checker.results import violated
from tests.checker.tour import (
    ROUNDING,
    Tour,
    broken_in_any_sequence,
    keeps_pinned_sequence,
)

NOT_LOCATED, BLOCKED, NOT_REACHED = 1, 3, 5
NO_U_TURN = 3
MOST_ORDERS_TO_AUDIT_CODES = 50


def check_unserved(plan, results, tours, leg):
    for order in plan.wanted_orders():
        row = results.orders[order.name]
        if row["route_name"] is not None:
            continue
        require(row["reason"], f"{order.name} is unserved without a reason")
        require(row["arrive_time"] is None, f"{order.name} is unserved but has an arrival")
        status = row["status"]
        require(status in (NOT_LOCATED, BLOCKED, NOT_REACHED), f"{order.name}: status is {status}")
        routes = [route for route in plan.active_routes() if plan.may_ride(order, route)]
        if status != NOT_REACHED or not routes:
            continue
        codes = violated(row)
        require(codes, f"{order.name} is unserved without a violated constraint")
        require(len(set(codes)) == len(codes), f"{order.name} repeats a code: {codes}")
        if leg is None:
            continue
        for route in routes:
            _check_no_room(plan, route, tours.get(route.name), order, leg)
        is_exact = plan.settings["travel_source"] != "network"
        if is_exact and len(plan.orders) <= MOST_ORDERS_TO_AUDIT_CODES:
            obstacles = _obstacles(plan, routes, tours, order, leg)
            message = f"{order.name} has codes {codes}, but only {obstacles} stand in its way"
            require(obstacles.issuperset(codes), message)


def _insertions(tour, order):
    present = tour.orders if tour else []
    for place in range(len(present) + 1):
        orders = [*present[:place], order, *present[place:]]
        if keeps_pinned_sequence(orders):
            yield place, orders


def _check_no_room(plan, route, tour, order, leg):
    present = tour.orders if tour else []
    if broken_in_any_sequence(route, [*present, order]):
        return
    # A table's legs are exact, so a bound that is just met counts as room.
    is_table = plan.settings["travel_source"] == "table"
    slack = ROUNDING if is_table else -SECONDS_RESOLUTION * (len(present) + 3) * 10
    if plan.settings["travel_source"] == "network":
        leg = _street_legs(plan, route, tour, leg)
    for place, orders in _insertions(tour, order):
        fits = Tour(plan, route, orders, leg, slack).is_feasible()
        require(not fits, f"unserved {order.name} fits {route.name} at place {place + 1}")


def _street_legs(plan, route, tour, matrix):
    """The legs now driven; for new ones the matrix, unless a heading could make it too hopeful."""
    driven = {}
    if tour:
        stops = [route.start_depot, *(order.name for order in tour.orders), route.end_depot]
        for pair, seconds, metres in zip(pairwise(stops), tour.seconds, tour.metres, strict=True):
            driven[pair] = max(0, seconds - route.delay), metres
    one_heading = {n for n, row in plan.order_rows.items() if row["curb_approach"] == NO_U_TURN}
    return lambda *pair: driven.get(pair, matrix(*pair) if one_heading.isdisjoint(pair) else None)


def _obstacles(plan, routes, tours, order, leg):
    """Each rule that the order would break somewhere: alone or added, starting early or late."""
    obstacles = set()
    for route in routes:
        for _, orders in [(0, [order]), *_insertions(tours.get(route.name), order)]:
            tour = Tour(plan, route, orders, leg)
            obstacles |= tour.broken_at_any_start()
            for start in tour.start_range():
                obstacles |= tour.broken_at(tour.timing(start))
            # An inbound time that delays the start shares the blame for what then breaks.
            if tour.start_range()[0] > route.earliest:
                obstacles |= tour.broken_at(tour.timing(route.earliest))
    return obstacles
