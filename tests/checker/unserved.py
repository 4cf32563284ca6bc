"""An order that is left behind fits nowhere, and its codes name rules that stand in its way."""

from itertools import filterfalse, pairwise

from tests.checker.faults import SECONDS_RESOLUTION, require
from tests.checker.inputs import UNASSIGN
from tests.checker.legs import has_leg
from tests.checker.results import violated
from tests.checker.simulation import (
    ROUNDING,
    SimulatedRoute,
    broken_in_any_sequence,
    keeps_pinned_sequence,
)

NOT_LOCATED, BLOCKED, NOT_REACHED = 1, 3, 5
NO_U_TURN = 3
MOST_ORDERS_TO_AUDIT_CODES = 50


def check_unserved(plan, results, simulations, leg):
    for order in filterfalse(plan.is_excluded, plan.orders.values()):
        row = results.orders[order.name]
        if row["route_name"] is not None:
            continue
        require(row["reason"], f"{order.name} is unserved without a reason")
        require(row["arrive_time"] is None, f"{order.name} is unserved but has an arrival")
        status = row["status"]
        require(status in (NOT_LOCATED, BLOCKED, NOT_REACHED), f"{order.name}: status is {status}")
        if leg and status != NOT_REACHED:
            message = f"{order.name} has status {status}, but a leg joins it to another stop"
            require(not has_leg(plan, leg, order.name), message)
        routes = [route for route in plan.active_routes() if plan.may_ride(order, route)]
        if status != NOT_REACHED or order.rule == UNASSIGN or not routes:
            continue
        codes = violated(row)
        require(codes, f"{order.name} is unserved without a violated constraint")
        require(len(set(codes)) == len(codes), f"{order.name} repeats a code: {codes}")
        if leg is None:
            continue
        for route in routes:
            _check_no_room(plan, route, simulations.get(route.name), order, leg)
        is_exact = plan.settings["travel_source"] != "network"
        if is_exact and len(plan.orders) <= MOST_ORDERS_TO_AUDIT_CODES:
            obstacles = _obstacles(plan, routes, simulations, order, leg)
            message = f"{order.name} has codes {codes}, but only {obstacles} stand in its way"
            require(obstacles.issuperset(codes), message)


def _insertions(simulated, order):
    present = simulated.orders if simulated else []
    for position in range(len(present) + 1):
        orders = [*present[:position], order, *present[position:]]
        if keeps_pinned_sequence(orders):
            yield position, orders


def _check_no_room(plan, route, simulated, order, leg):
    present = simulated.orders if simulated else []
    if broken_in_any_sequence(route, [*present, order]):
        return
    # A table's legs are exact, so a bound that is just met counts as room.
    is_table = plan.settings["travel_source"] == "table"
    slack = ROUNDING if is_table else -SECONDS_RESOLUTION * (len(present) + 3) * 10
    if plan.settings["travel_source"] == "network":
        leg = _street_legs(plan, route, simulated, leg)
    for position, orders in _insertions(simulated, order):
        fits = SimulatedRoute(plan, route, orders, leg, slack).is_feasible()
        require(not fits, f"unserved {order.name} fits {route.name} at position {position + 1}")


def _street_legs(plan, route, simulated, matrix):
    """The legs now driven; for new ones the matrix, unless a heading could make it too hopeful."""
    driven = {}
    if simulated:
        stops = [route.start_depot, *(order.name for order in simulated.orders), route.end_depot]
        for pair, seconds, metres in zip(
            pairwise(stops), simulated.seconds, simulated.metres, strict=True
        ):
            driven[pair] = max(0, seconds - route.delay), metres
    one_heading = {n for n, row in plan.order_rows.items() if row["curb_approach"] == NO_U_TURN}
    return lambda *pair: driven.get(pair, matrix(*pair) if one_heading.isdisjoint(pair) else None)


def _obstacles(plan, routes, simulations, order, leg):
    """Each rule that the order would break somewhere: alone or added, starting early or late."""
    obstacles = set()
    for route in routes:
        for _, orders in [(0, [order]), *_insertions(simulations.get(route.name), order)]:
            simulated = SimulatedRoute(plan, route, orders, leg)
            obstacles |= simulated.broken_at_any_start()
            for start in simulated.start_range():
                obstacles |= simulated.broken_at(simulated.timing(start))
            # An inbound time that delays the start shares the blame for what then breaks.
            if simulated.start_range()[0] > route.earliest:
                obstacles |= simulated.broken_at(simulated.timing(route.earliest))
    return obstacles
