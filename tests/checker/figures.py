"""Every time, distance, load and cost reported for one route, worked out again."""

from itertools import pairwise
from math import inf

from tests.checker.faults import (
    METRES_RESOLUTION,
    SECONDS_RESOLUTION,
    require,
    require_equal,
    require_near,
)
from tests.checker.inputs import DIMENSIONS
from tests.checker.results import END, START
from tests.checker.simulation import SimulatedRoute, total_load

FINE, SERVED_LATE, RELOCATED = 0, 6, 7


def simulate_reported(plan, results, route, leg):
    """Simulate the route as reported. Its legs are checked against `leg`, then used as reported.

    That keeps rounding from adding up, and on streets a leg depends on the heading at each end.
    """
    stops = results.stops[route.name]
    arrivals = [(row["name"], row) for row in stops]
    if route.end_depot is not None:
        require((route.name, END) in results.visits, f"{route.name} has no end depot visit")
        arrivals.append((route.end_depot, results.visits[route.name, END]))
    reported = {}
    for (origin, _), (destination, row) in pairwise([(route.start_depot, None), *arrivals]):
        seconds = (row["from_prev_travel_time"] or 0) * plan.second
        metres = (row["from_prev_distance"] or 0) * plan.metre
        if origin is None:
            require_equal(f"the leg to first order {destination}", (seconds, metres), (0, 0))
            continue
        known = leg(origin, destination) if leg else (0, 0)
        if known is not None:
            reported[origin, destination] = max(0, seconds - route.delay), metres
        if leg and known is not None:
            delay = route.delay if seconds or metres or any(known) else 0
            _check_leg(plan, origin, destination, (seconds - delay, metres), known)
    orders = [plan.orders[row["name"]] for row in stops]
    slack = SECONDS_RESOLUTION * (len(orders) + 2)
    return SimulatedRoute(plan, route, orders, lambda *pair: reported.get(pair), slack)


def _check_leg(plan, origin, destination, reported, known):
    tolerances = SECONDS_RESOLUTION, METRES_RESOLUTION
    for index, measure in enumerate(("time", "distance")):
        subject = f"the {measure} from {origin} to {destination}"
        if plan.settings["travel_source"] != "network":
            require_near(subject, reported[index], known[index], tolerances[index])
        elif plan.settings["impedance"] == measure:
            # The matrix has the best headings; a route may be bound to worse ones.
            is_possible = reported[index] >= known[index] - tolerances[index]
            require(is_possible, f"{subject} is {reported[index]}, below the best {known[index]}")


def check_figures(plan, results, simulated):
    """Returns the timing from the reported start."""
    route = simulated.route
    require(route.name in results.routes, f"{route.name} has orders but no result")
    start = results.routes[route.name]["start_time_utc"]
    require(start is not None, f"{route.name} has no start_time_utc")
    timing = simulated.timing(start.timestamp())
    _check_orders(plan, results, simulated, timing)
    _check_totals(plan, results.routes[route.name], simulated, timing)
    _check_shares(results.routes[route.name], simulated, timing)
    _check_depot_visits(plan, results, simulated, timing)
    return timing


def check_idle(results, route):
    row = results.routes.get(route.name)
    require(row, f"idle {route.name} has no result")
    for column in ("order_count", "total_cost", "total_time", "total_distance"):
        require_equal(f"idle {route.name}: {column}", row[column], 0)
    has_visit = any((route.name, kind) in results.visits for kind in (START, END))
    require(not has_visit, f"idle {route.name} visits a depot")


def _check_moment(subject, row, column, expected, zone, tolerance):
    moment = row[f"{column}_utc"]
    require(moment is not None, f"{subject} has no {column}_utc")
    require_near(f"{subject}: {column}_utc", moment.timestamp(), expected, tolerance)
    local = moment.astimezone(zone).replace(tzinfo=None)
    require_equal(f"{subject}: {column}", row[column], local)


def _check_orders(plan, results, simulated, timing):
    for index, order in enumerate(simulated.orders):
        row, zone = results.orders[order.name], plan.order_zone(order.name)
        arrival, wait, late = timing.arrivals[index], timing.waits[index], timing.lates[index]
        departure = arrival + wait + order.service
        _check_moment(order.name, row, "arrive_time", arrival, zone, simulated.slack)
        _check_moment(order.name, row, "depart_time", departure, zone, simulated.slack)
        for column, seconds in ("wait_time", wait), ("violation_time", late):
            subject = f"{order.name}: {column}"
            require_near(subject, row[column], seconds / plan.second, simulated.slack / plan.second)
        statuses = [SERVED_LATE] if row["violation_time"] else [FINE, RELOCATED]
        if simulated.is_drivable:
            require(row["status"] in statuses, f"{order.name}: status is {row['status']}")


def _check_totals(plan, row, simulated, timing):
    route, orders = simulated.route, simulated.orders
    require_equal(f"{route.name}: order_count", row["order_count"], len(orders))
    start_zone = plan.depot_zone(route.start_depot)
    has_end = route.end_depot is not None
    end_zone = plan.depot_zone(route.end_depot) if has_end else plan.order_zone(orders[-1].name)
    _check_moment(route.name, row, "start_time", timing.start, start_zone, 0)
    _check_moment(route.name, row, "end_time", timing.end, end_zone, simulated.slack)
    times = {
        "total_time": timing.duration,
        "total_travel_time": sum(simulated.seconds),
        "total_order_service_time": sum(order.service for order in orders),
        "total_wait_time": sum(timing.waits),
        "total_violation_time": sum(timing.lates),
    }
    for column, seconds in times.items():
        subject = f"{route.name}: {column}"
        require_near(subject, row[column], seconds / plan.second, simulated.slack / plan.second)
    distance = sum(simulated.metres) / plan.metre
    subject = f"{route.name}: total_distance"
    require_near(subject, row["total_distance"], distance, METRES_RESOLUTION / plan.metre)
    money = simulated.money(timing)
    for column, cost in {**money, "total_cost": sum(money.values())}.items():
        require_near(
            f"{route.name}: {column}", row[column], cost, simulated.price_of(simulated.slack)
        )


def _check_shares(row, simulated, timing):
    route, load = simulated.route, total_load(simulated.orders)
    loads = [float(load.get(k, 0) / most) for k, most in route.capacity.items() if 0 < most < inf]
    time_share = timing.duration / route.max_time if 0 < route.max_time < inf else None
    for column, share in ("load_share", max(loads, default=None)), ("time_share", time_share):
        subject = f"{route.name}: {column}"
        if share is None:
            require_equal(subject, row[column], None)
        else:
            tolerance = simulated.slack / route.max_time if column == "time_share" else share * 1e-9
            require_near(subject, row[column], share, tolerance)


def _check_depot_visits(plan, results, simulated, timing):
    route = simulated.route
    load = total_load(simulated.orders)
    are_pickups = any(
        plan.order_rows[order.name][f"pickup_quantity_{k}"]
        for order in simulated.orders
        for k in order.load
    )
    visits = (
        (START, route.start_depot, timing.start, route.start_service),
        (END, route.end_depot, timing.end - route.end_service, route.end_service),
    )
    for kind, depot, arrival, service in visits:
        row = results.visits.get((route.name, kind))
        subject = f"{route.name}'s depot visit {kind}"
        require_equal(f"{subject}: depot", row and row["depot_name"], depot)
        if depot is None:
            continue
        zone = plan.depot_zone(depot)
        _check_moment(subject, row, "arrive_time", arrival, zone, simulated.slack)
        _check_moment(subject, row, "depart_time", arrival + service, zone, simulated.slack)
        require_near(f"{subject}: service_time", row["service_time"], service / plan.second, 1e-6)
        loaded = load if kind == START and not are_pickups else {}
        unloaded = load if kind == END and are_pickups else {}
        for prefix, amounts in ("loaded", loaded), ("unloaded", unloaded):
            for k in DIMENSIONS:
                column, amount = f"{prefix}_quantity_{k}", float(amounts.get(k, 0))
                require_near(f"{subject}: {column}", row[column] or 0, amount, amount * 1e-9)
