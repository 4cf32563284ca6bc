"""Warnings about settings and columns that do not have the effect they suggest."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import Indexes
from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Plan


def setting_warnings(plan: Plan, routes: Indexes) -> Iterator[Finding]:
    yield from _nothing_to_do(plan)
    yield from _ineffective_costs(plan, routes)
    yield from _ignored_time_zone(plan)
    yield from _ignored_traffic(plan, routes)
    yield from _ineffective_barriers(plan)
    yield from _ignored_location_fields(plan)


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
    if plan.settings.area_change_cost and len(plan.orders) and not any(plan.orders.area_name):
        complaint = "has an area_change_cost, but no order has an area"
        yield row_warning("plans", plan.settings.name, complaint, "Set the orders' area_name.")


def _ignored_time_zone(plan: Plan) -> Iterator[Finding]:
    own, network = plan.settings.time_zone, plan.settings.network
    if own and network and network.time_zone not in (None, own):
        complaint = (
            f'has time_zone {own}, but keeps the time of network "{network.name}",'
            f" which is {network.time_zone}"
        )
        hint = "Change or clear the network's time_zone in lmd.networks, or clear the plan's."
        yield row_warning("plans", plan.settings.name, complaint, hint)


def _ignored_traffic(plan: Plan, routes: Indexes) -> Iterator[Finding]:
    if len(plan.traffic) and len(routes) and plan.routes.ignores_traffic[routes].all():
        complaint = "has traffic, but all its routes ignore that"
        yield row_warning("plans", plan.settings.name, complaint, "Clear their ignores_traffic.")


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
    in_use = {None, network.id, *(own.id for own in plan.routes.network if own)}
    for stop, edge in enumerate(stops.source_oid):
        is_elsewhere = stops.source_id[stop] not in in_use
        if edge is not None and (is_elsewhere or np.isnan(stops.pos_along[stop])):
            cause = "of another network" if is_elsewhere else "without a pos_along"
            complaint = f"has a source_oid {cause}, so it is placed by its geom"
            table = "orders" if stop < len(plan.orders) else "depots"
            yield row_warning(table, stops.name[stop], complaint, hint)
