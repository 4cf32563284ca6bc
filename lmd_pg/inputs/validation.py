"""Errors that stop a solve and that no constraint on a single row can catch."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.inputs.constraints import broken_constraints
from lmd_pg.inputs.findings import ERROR, WARNING, Finding, row_title, row_warning
from lmd_pg.inputs.traffic import traffic_errors, traffic_zone_errors
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock, stops_by_zone
from lmd_pg.model.depots import depot_use
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import MAX_ORDERS_A_ROUTE
from lmd_pg.model.travel import NOT_LOCATED, Locations

# Beyond these, sums lose the precision that results promise.
LONGEST_S = 1e8
LARGEST_AMOUNT = 1e15


def input_errors(plan: Plan) -> Iterator[Finding]:
    yield from _missing_starts(plan)
    yield from travel_errors(plan)
    yield from broken_constraints(plan)
    yield from traffic_errors(plan)
    yield from _huge_figures(plan)
    yield from _overlong_routes(plan)


def travel_errors(plan: Plan) -> Iterator[Finding]:
    source = plan.settings.travel_source
    barriers = {
        "point": plan.point_barriers.points.name,
        "line": plan.line_barriers.name,
        "polygon": plan.polygon_barriers.name,
    }
    for kind, names in barriers.items():
        for name in names if source != "network" else []:
            message = f'{kind} barrier "{name}" needs streets, but the plan travels by {source}'
            hint = "Delete the barriers, or set travel_source to network."
            yield Finding(ERROR, f"{kind}_barriers", name, message, hint)
    for name, network in zip(plan.routes.name, plan.routes.network, strict=True):
        if network and source != "network":
            message = f'route "{name}" has a network, but the plan travels by {source}'
            hint = "Clear the route's network, or set travel_source to network."
            yield Finding(ERROR, "routes", name, message, hint)
    if source == "table":
        orders = set(plan.stops.name[: len(plan.orders)])
        for name in sorted(orders.intersection(plan.stops.name[len(plan.orders) :])):
            message = f'order "{name}" has a depot\'s name, so travel_costs cannot tell them apart'
            yield Finding(ERROR, "orders", name, message, "Rename one of the two.")


def locating_error(plan: Plan, error: LmdError) -> Finding:
    """An error from locating as a finding. One that names no row is listed under the plan."""
    message, hint = error.message.rstrip("."), error.hint or ""
    table, name = error.table_name, error.row_name
    if table is None:
        table, name = "plans", plan.settings.name
    return Finding(ERROR, table, name, message, hint, error.sqlstate)


def location_findings(plan: Plan, locations: Locations) -> Iterator[Finding]:
    for order in np.flatnonzero(assignment_rules.wanted_orders(plan)).tolist():
        if reason := locations.reason[order]:
            fault = "located" if locations.status[order] == NOT_LOCATED else "reached"
            yield invalid_location(plan, order, fault, reason)
    if len(plan.traffic):
        yield from traffic_zone_errors(plan, Clock(plan, locations))
    zones = stops_by_zone(plan, locations)
    lacks_start = assignment_rules.active_routes(plan) & (plan.routes.start_depot == NONE)
    if len(zones) > 1 and lacks_start.any():
        route = plan.routes.name[lacks_start.argmax()]
        examples = (f'"{plan.stops.name[stop]}" in {zone}' for zone, stop in zones.items())
        message = (
            f'route "{route}" has no start depot, but the stops lie in several time zones: '
            + ", ".join(examples)
        )
        hint = "Give the routes a start_depot_name, or make a plan for each time zone."
        yield Finding(ERROR, "routes", route, message, hint)


def missing_legs(plan: Plan) -> Iterator[Finding]:
    """The orders and the depots in use that travel_costs has no way into, or no way out of."""
    if plan.settings.travel_source != "table":
        return
    costs, use = plan.travel_costs, depot_use(plan)
    moves = costs.origin != costs.destination
    is_open = assignment_rules.wanted_orders(plan)
    has_orders = bool(is_open.any())
    for route_ends, depots, leg_ends, word in (
        ({depots.start for depots in use.distinct}, use.reached, costs.destination, "to"),
        ({depots.end for depots in use.distinct}, use.left, costs.origin, "from"),
    ):
        has_leg = np.zeros(len(plan.stops.name), bool)
        has_leg[leg_ends[moves]] = True
        if route_ends and NONE not in route_ends:
            for order in np.flatnonzero(is_open & ~has_leg[: len(is_open)]).tolist():
                is_open[order] = False
                reason = f"travel_costs has no leg {word} it"
                yield invalid_location(plan, order, "reached", reason)
        for depot in sorted(depots):
            if has_orders and not has_leg[depot]:
                complaint = f"is in use, but travel_costs has no leg {word} it"
                hint = "Add its legs; a missing pair cannot be driven."
                yield row_warning("depots", plan.stops.name[depot], complaint, hint)


def invalid_location(plan: Plan, order: int, fault: str, reason: str) -> Finding:
    """The finding for an order that cannot be "located" or "reached", as `fault` says."""
    name = plan.stops.name[order]
    message = f'order "{name}" cannot be {fault}: {reason[0].lower()}{reason[1:].rstrip(".")}'
    if plan.settings.ignore_invalid_locations:
        return Finding(WARNING, "orders", name, message, "It is left unserved.")
    hint = "Mend the order, or set the plan's ignore_invalid_locations to leave it unserved."
    return Finding(ERROR, "orders", name, message, hint)


def _missing_starts(plan: Plan) -> Iterator[Finding]:
    hint = (
        "Set earliest_start_date and earliest_start_time on the route, or"
        " earliest_route_start_date and earliest_route_start_time on the plan."
    )
    for route in np.flatnonzero(
        np.isnan(plan.routes.earliest_start) & assignment_rules.active_routes(plan)
    ):
        name = plan.routes.name[route]
        yield Finding(ERROR, "routes", name, f'route "{name}" lacks a start date or time', hint)


def _huge_figures(plan: Plan) -> Iterator[Finding]:
    orders, routes, settings = plan.orders, plan.routes, plan.settings
    second, metre = settings.seconds_per_unit, settings.metres_per_unit
    names = {
        "orders": plan.stops.name,
        "routes": routes.name,
        "plans": [settings.name],
        "breaks": plan.breaks.name,
        "route_renewals": [plan.stops.name[depot] for depot in plan.renewals.depot.tolist()],
    }
    penalties = np.array(
        [
            settings.lateness_cost_per_s,
            settings.soft_zone_cost_per_m,
            settings.area_change_cost,
            settings.reassignment_cost,
        ],
        float,
    ).reshape(-1, 1)
    # Each column's values, the most that they may be, and the size of the column's own unit.
    figures: list[tuple[str, str, Floats, float, float]] = [
        ("orders", "service_time", orders.service_s, LONGEST_S, second),
        (
            "orders",
            "quantity",
            np.maximum(orders.delivery, orders.pickup).max(axis=1),
            LARGEST_AMOUNT,
            1,
        ),
        ("orders", "revenue", orders.revenue, LARGEST_AMOUNT, 1),
        ("routes", "start_depot_service_time", routes.start_service_s, LONGEST_S, second),
        ("routes", "end_depot_service_time", routes.end_service_s, LONGEST_S, second),
        ("routes", "arrive_depart_delay", routes.delay_s, LONGEST_S, second),
        ("routes", "fixed_cost", routes.fixed_cost, LARGEST_AMOUNT, 1),
        ("route_renewals", "service_time", plan.renewals.service_s, LONGEST_S, second),
        ("breaks", "service_time", plan.breaks.service_s, LONGEST_S, second),
        ("plans", "area_change_cost", penalties[2], LARGEST_AMOUNT, 1),
        ("plans", "reassignment_cost", penalties[3], LARGEST_AMOUNT, 1),
    ]
    for table, column, rates, unit in (
        ("routes", "cost_per_unit_time", routes.cost_per_s, second),
        ("routes", "cost_per_unit_overtime", routes.overtime_cost_per_s, second),
        ("routes", "cost_per_unit_distance", routes.cost_per_m, metre),
        ("plans", "lateness_cost", penalties[0], second),
        ("plans", "soft_zone_cost", penalties[1], metre),
    ):
        figures.append((table, column, rates, LARGEST_AMOUNT / unit, 1 / unit))
    for table, column, values, most, unit in figures:
        for name in dict.fromkeys(names[table][row] for row in np.flatnonzero(values > most)):
            figure = f"{'an' if column[0] == 'a' else 'a'} {column}"
            message = f"{row_title(table, name)} has {figure} above the limit of {most / unit:.3g}"
            yield Finding(ERROR, table, name, message, "Check the value and the plan's units.")


def _overlong_routes(plan: Plan) -> Iterator[Finding]:
    for route, count in Counter(
        plan.orders.route[assignment_rules.wanted_orders(plan)].tolist()
    ).items():
        if route != NONE and count > MAX_ORDERS_A_ROUTE:
            name = plan.routes.name[route]
            message = f'route "{name}" has more than the limit of {MAX_ORDERS_A_ROUTE:,} orders'
            hint = "Take some off by setting their route_name and sequence to NULL."
            yield Finding(ERROR, "routes", name, message, hint, LIMIT_EXCEEDED)
