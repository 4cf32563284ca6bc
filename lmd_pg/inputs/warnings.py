"""Warnings about inputs that can be solved, but are probably not what was meant."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.inputs.problem import match_skills
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST


def input_warnings(plan: Plan, clock: Clock | None) -> Iterator[Finding]:
    """Every warning about a plan. `clock` is None if locating failed: times are then skipped."""
    orders = np.flatnonzero(assignment_rules.wanted_orders(plan)).astype(np.int32)
    routes = np.flatnonzero(assignment_rules.active_routes(plan)).astype(np.int32)
    yield from _nothing_to_do(plan)
    yield from _ineffective_costs(plan, routes)
    yield from _ignored_time_zone(plan)
    yield from _ineffective_barriers(plan)
    yield from _ignored_location_fields(plan)
    if len(orders) and len(routes):
        yield from _oversized_orders(plan, orders, routes)
        yield from _missing_specialties(plan, orders, routes)
        yield from _outside_zones(plan, orders, routes)
        yield from _conflicting_pins(plan)
        if clock:
            yield from _windows_before_start(plan, clock, orders, routes)


def _nothing_to_do(plan: Plan) -> Iterator[Finding]:
    name = plan.settings.name
    if not len(plan.orders):
        yield row_warning("plans", name, "has no orders", "Add them to lmd.orders.")
    if not len(plan.routes):
        yield row_warning(
            "plans", name, "has no routes", "Add a row to lmd.routes for each vehicle."
        )
    elif not assignment_rules.active_routes(plan).any():
        yield row_warning(
            "plans", name, "has only excluded routes", "Clear a route's assignment_rule."
        )


def _ineffective_costs(plan: Plan, routes: Indexes) -> Iterator[Finding]:
    given = plan.routes
    never_begins = np.isnan(given.overtime_start_s) & (given.overtime_cost_per_s > given.cost_per_s)
    for route in routes[never_begins[routes]].tolist():
        complaint = "has a cost_per_unit_overtime, but its overtime never begins"
        yield row_warning("routes", given.name[route], complaint, "Set its overtime_start_time.")
    if len(routes) and not (given.cost_per_s + given.cost_per_m)[routes].any():
        complaint = "has no route whose time or distance costs anything, so detours are free"
        hint = "Set cost_per_unit_time or cost_per_unit_distance."
        yield row_warning("plans", plan.settings.name, complaint, hint)


def _ignored_time_zone(plan: Plan) -> Iterator[Finding]:
    own, network = plan.settings.time_zone, plan.settings.network
    if own and network and network.time_zone not in (None, own):
        complaint = (
            f'has time_zone {own}, but keeps the time of network "{network.name}",'
            f" which is {network.time_zone}"
        )
        hint = "Change or clear the network's time_zone in lmd.networks, or clear the plan's."
        yield row_warning("plans", plan.settings.name, complaint, hint)


def _ineffective_barriers(plan: Plan) -> Iterator[Finding]:
    """Barriers whose costs have no effect, most often because barrier_type defaults to blocking."""
    points = plan.point_barriers
    additions = np.array([points.added_s, points.added_m, points.added_cost])
    kinds = [("point", points.points.name, points.blocks, additions > 0, "additions", 2)]
    for kind, shapes in ("line", plan.line_barriers), ("polygon", plan.polygon_barriers):
        factors = np.array([shapes.time_factor, shapes.distance_factor, shapes.cost_factor])
        kinds.append((kind, shapes.name, shapes.blocks, factors != 1, "factors", 1))
    for kind, names, blocks, (time, distance, cost), figures, code in kinds:
        for row in np.flatnonzero(blocks & (time | distance | cost)).tolist():
            complaint = f"blocks the way, so its {figures} have no effect"
            hint = f"To let vehicles through, set its barrier_type to {code}."
            yield row_warning(f"{kind}_barriers", names[row], complaint, hint)
        if plan.settings.impedance != "cost":
            for row in np.flatnonzero(~blocks & cost & ~time & ~distance).tolist():
                complaint = "changes only the cost, which the plan's paths do not minimise"
                hint = "Set the plan's impedance to cost."
                yield row_warning(f"{kind}_barriers", names[row], complaint, hint)


def _ignored_location_fields(plan: Plan) -> Iterator[Finding]:
    network, stops = plan.settings.network, plan.stops
    if not network or plan.settings.travel_source != "network":
        return
    hint = "To name a spot, give source_oid and pos_along, and leave source_id NULL."
    for stop, edge in enumerate(stops.source_oid):
        is_elsewhere = stops.source_id[stop] not in (None, network.id)
        if edge is not None and (is_elsewhere or np.isnan(stops.pos_along[stop])):
            cause = "of another network" if is_elsewhere else "without a pos_along"
            complaint = f"has a source_oid {cause}, so it is placed by its geom"
            table = "orders" if stop < len(plan.orders) else "depots"
            yield row_warning(table, stops.name[stop], complaint, hint)


def _oversized_orders(plan: Plan, orders: Indexes, routes: Indexes) -> Iterator[Finding]:
    largest = plan.routes.capacity[routes].max(axis=0)  # NaN where some route has no limit
    for row, dimension in np.argwhere(plan.orders.quantity[orders] > largest).tolist():
        order = orders[row]
        needed, limit = pair_of_numbers(plan.orders.quantity[order, dimension], largest[dimension])
        complaint = f"needs {needed} of capacity_{dimension + 1}; the largest route holds {limit}"
        yield row_warning("orders", plan.stops.name[order], complaint, "Split it, or add a route.")


def _missing_specialties(plan: Plan, orders: Indexes, routes: Indexes) -> Iterator[Finding]:
    skill_set, skilled = match_skills(plan, orders, routes)
    for order in orders[(skilled.sum(axis=1) == 0)[skill_set]].tolist():
        needs = " and ".join(f'"{name}"' for name in sorted(plan.orders.specialties[order]))
        hint = "Check route_specialties; names are case sensitive."
        yield row_warning(
            "orders", plan.stops.name[order], f"needs {needs}, which no route has", hint
        )


def _outside_zones(plan: Plan, orders: Indexes, routes: Indexes) -> Iterator[Finding]:
    zones = plan.routes.zone[routes]
    if (zones == NONE).all():
        return
    has_no_geom = np.isnan(plan.stops.longitude[orders])
    for order in orders[has_no_geom].tolist():
        complaint = "has no geom, so it is outside every hard zone and free of the soft ones"
        yield row_warning("orders", plan.stops.name[order], complaint, "Set its geom.")
    if ((zones != NONE) & plan.routes.is_hard_zone[routes]).all():
        is_outside = plan.orders.zone_distance_m[:, np.unique(zones)].min(axis=1) > 0
        for order in orders[is_outside[orders] & ~has_no_geom].tolist():
            hint = "Widen a zone, or clear a route's is_hard_zone."
            yield row_warning(
                "orders", plan.stops.name[order], "is outside every route's zone", hint
            )


def _conflicting_pins(plan: Plan) -> Iterator[Finding]:
    orders, routes, is_held = plan.orders, plan.routes, assignment_rules.held_orders(plan)
    hint = "Some of them will be left unserved."
    for route in np.unique(orders.route[is_held]).tolist():
        held, name = is_held & (orders.route == route), routes.name[route]
        if held.sum() > (most := routes.max_order_count[route]):
            complaint = f"must keep {held.sum()} orders, but its max_order_count is {most:.0f}"
            yield row_warning("routes", name, complaint, hint)
        loads = orders.quantity[held].sum(axis=0)
        for k in np.flatnonzero(loads > routes.capacity[route] * (1 + 1e-9)).tolist():
            needed, limit = pair_of_numbers(loads[k], routes.capacity[route, k])
            complaint = f"must keep orders that need {needed} of capacity_{k + 1}; it holds {limit}"
            yield row_warning("routes", name, complaint, hint)
        for anchor, position in (ANCHOR_FIRST, "first"), (ANCHOR_LAST, "last"):
            if (count := (orders.anchor_rule[held] == anchor).sum()) > 1:
                yield row_warning(
                    "routes", name, f"must keep {count} orders anchored {position}", hint
                )


def _windows_before_start(
    plan: Plan, clock: Clock, orders: Indexes, routes: Indexes
) -> Iterator[Finding]:
    """Windows that end before any route starts, most often because the dates differ."""
    zone = clock.start_zone
    start = clock.moments(plan.routes.earliest_start[routes].min(keepdims=True), [zone])[0]
    closes = clock.moments(plan.orders.window_end[orders], clock.zones(orders))
    for row in np.flatnonzero(closes < start).tolist():
        order = orders[row]
        complaint = (
            f"has a window that ends at {clock.format(closes[row], clock.zone_of_stop[order])},"
            f" before any route starts at {clock.format(start, zone)}"
        )
        yield row_warning("orders", plan.stops.name[order], complaint, "Check the dates.")
