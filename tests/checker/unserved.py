"""An order that is left behind has a reason, and its codes name rules that stand in its way."""

from itertools import filterfalse
from math import inf

from tests.checker import codes
from tests.checker.breaks import CODES
from tests.checker.cheapest import start_span
from tests.checker.entities import UNASSIGN, Depot
from tests.checker.faults import require
from tests.checker.legs import has_leg
from tests.checker.results import violated
from tests.checker.room import insertions, unit_of
from tests.checker.simulation import SimulatedRoute

NOT_LOCATED, BLOCKED, NOT_REACHED = 1, 3, 5
MOST_ORDERS_TO_AUDIT_CODES = 50


def check_unserved(plan, results, leg):
    """Returns the unserved orders that a route could be asked to take."""
    refused = []
    for order in filterfalse(plan.is_excluded, plan.orders.values()):
        row = results.orders[order.name]
        if row["route_name"] is not None:
            continue
        require(row["reason"], f"{order.name} is unserved without a reason")
        require(row["arrive_time"] is None, f"{order.name} is unserved but has an arrival")
        has_trip = any(row[column] for column in row if column.startswith(("trip", "load_")))
        require(not has_trip, f"{order.name} is unserved but has a trip or a load")
        status = row["status"]
        require(status in (NOT_LOCATED, BLOCKED, NOT_REACHED), f"{order.name}: status is {status}")
        if leg and status != NOT_REACHED:
            message = f"{order.name} has status {status}, but a leg joins it to another stop"
            require(not has_leg(plan, leg, order.name), message)
        routes = [route for route in plan.active_routes() if plan.may_ride(order, route)]
        if status != NOT_REACHED or order.rule == UNASSIGN or not routes:
            continue
        refused.append(order)
        given = violated(row)
        require(given, f"{order.name} is unserved without a violated constraint")
        require(len(set(given)) == len(given), f"{order.name} repeats a code: {given}")
    return refused


def check_codes(plan, results, replays, refused, leg):
    if plan.settings["travel_source"] == "network" or len(plan.orders) > MOST_ORDERS_TO_AUDIT_CODES:
        return
    if any(history.has_left for history in plan.histories.values()):
        return
    for order in refused:
        given = violated(results.orders[order.name])
        routes = [route for route in plan.active_routes() if plan.may_ride(order, route)]
        obstacles = _obstacles(plan, routes, replays, order, leg)
        message = f"{order.name} has codes {given}, but only {obstacles} stand in its way"
        require(obstacles.issuperset(given), message)


def _obstacles(plan, routes, replays, order, leg):
    """Each rule that the order would break somewhere: alone or added, starting early or late."""
    unit = unit_of(plan, order)
    obstacles = {codes.PAIR} if order.partner else set()
    if all(member.is_optional for member in unit):
        obstacles.add(codes.NOT_WORTH_IT)
    if any(member.group for member in unit):
        obstacles.add(codes.GROUP)
    for route in routes:
        present = replays[route.name].simulated.visits if route.name in replays else []
        for _, visits in [(0, unit), *insertions(present, unit)]:
            simulated = SimulatedRoute.along(plan, route, visits, leg)
            obstacles |= simulated.broken_at_any_start()
            for start in _telling_starts(simulated):
                obstacles |= simulated.broken_at(simulated.timing(start))
        if route.breaks or route.renewals or route.traffic:
            obstacles |= _limits_on_detours(plan, route, [*present, *unit])
    return obstacles


def _telling_starts(simulated):
    """The first start, that which inbound times force, and the last that deadlines allow."""
    route = simulated.route
    first, last = start_span(simulated.plan, route)
    forced = min(max(first, simulated.trips[0].inbound), route.latest)
    for leg, visit in enumerate([*simulated.visits, None]):
        offset = simulated.driven_before[leg + 1] + simulated.served_before[leg]
        if leg in simulated.depot_calls:
            depot, trip, _ = simulated.depot_calls[leg]
            service = visit.service if visit else route.end_service
            last = min(last, depot.closes - offset, trip.outbound - service - offset)
        else:
            last = min(last, visit.closes + visit.max_late - offset)
    return {min(first, route.latest), forced, max(forced, last)}


def _limits_on_detours(plan, route, visits):
    """Breaks, reloads and traffic can strike in many places, so any limit that they could touch
    may be named."""
    orders = [plan.orders[visit.name] for visit in visits if visit not in route.renewals.values()]
    depots = route.start_depot, route.end_depot, *route.renewals
    applies = {
        codes.TOTAL_TIME: route.max_time < inf,
        codes.WINDOW: any(order.closes + order.max_late < inf for order in orders),
        codes.TRANSIT_TIME: any(order.max_transit < inf for order in orders),
        codes.INBOUND_OUTBOUND: any(o.inbound > -inf or o.outbound < inf for o in orders),
        codes.DEPOT: any(plan.depots[depot] != Depot() for depot in depots),
    }
    if route.traffic:
        applies[codes.TRAVEL_TIME] = route.max_travel < inf
    if route.renewals:
        applies |= {
            codes.RENEWAL: True,
            codes.CAPACITY: min(route.capacity.values()) < inf,
            codes.TRAVEL_TIME: route.max_travel < inf,
            codes.DISTANCE: route.max_distance < inf,
            codes.DEPOT: applies[codes.DEPOT] or any(order.depot for order in orders),
        }
    return {code for code in applies if applies[code]} | {CODES[rule.kind] for rule in route.breaks}
