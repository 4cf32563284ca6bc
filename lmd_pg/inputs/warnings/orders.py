"""Warnings about orders that probably cannot be served."""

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
from lmd_pg.model.windows import order_hours


def order_warnings(
    plan: Plan, clock: Clock | None, orders: Indexes, routes: Indexes
) -> Iterator[Finding]:
    yield from _oversized_orders(plan, orders, routes)
    yield from _missing_specialties(plan, orders, routes)
    yield from _outside_zones(plan, orders, routes)
    yield from _conflicting_pins(plan)
    yield from _optional_orders(plan)
    if clock:
        yield from _windows_before_start(plan, clock, routes)


def _oversized_orders(plan: Plan, orders: Indexes, routes: Indexes) -> Iterator[Finding]:
    largest = plan.routes.capacity[routes].max(axis=0)  # NaN where some route has no limit
    quantity = np.maximum(plan.orders.delivery, plan.orders.pickup)
    for row, dimension in np.argwhere(quantity[orders] > largest).tolist():
        order = orders[row]
        needed, limit = pair_of_numbers(quantity[order, dimension], largest[dimension])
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
    orders, routes = plan.orders, plan.routes
    is_held = assignment_rules.held_orders(plan) & ~plan.day.is_loaded
    hint = "Some of them will be left unserved."
    is_unpaired = plan.partner == NONE
    for route in np.unique(orders.route[is_held]).tolist():
        held, name = is_held & (orders.route == route), routes.name[route]
        if held.sum() > (most := routes.max_order_count[route]):
            complaint = f"must keep {held.sum()} orders, but its max_order_count is {most:.0f}"
            yield row_warning("routes", name, complaint, hint)
        trips = routes.max_trip_count[route] if route in plan.renewals.route else 1
        carried = held & is_unpaired
        loads = np.maximum(orders.delivery[carried].sum(axis=0), orders.pickup[carried].sum(axis=0))
        for k in np.flatnonzero(loads / (trips * (1 + 1e-9)) > routes.capacity[route]).tolist():
            needed, limit = pair_of_numbers(loads[k], routes.capacity[route, k] * trips)
            complaint = f"must keep orders that need {needed} of capacity_{k + 1}; it holds {limit}"
            complaint += f" in {trips:.0f} trips" if trips > 1 else ""
            yield row_warning("routes", name, complaint, hint)
        for anchor, position in (ANCHOR_FIRST, "first"), (ANCHOR_LAST, "last"):
            if (count := (orders.anchor_rule[held] == anchor).sum()) > 1:
                yield row_warning(
                    "routes", name, f"must keep {count} orders anchored {position}", hint
                )


def _optional_orders(plan: Plan) -> Iterator[Finding]:
    """A pair is worth the revenue of both its orders, and is optional only if both are."""
    orders, partner = plan.orders, plan.partner
    is_free = assignment_rules.wanted_orders(plan) & ~assignment_rules.held_orders(plan)
    is_optional = is_free & orders.is_optional
    earns_nothing = is_optional & (orders.revenue == 0)
    for order in np.flatnonzero(earns_nothing & ((partner == NONE) | earns_nothing[partner])):
        complaint = "is optional but has no revenue, so serving it does not pay"
        hint = "Set its revenue, or clear is_optional."
        yield row_warning("orders", plan.stops.name[order], complaint, hint)
    for order in np.flatnonzero(is_optional & (orders.priority != 0)):
        complaint = "is optional, so its priority has no effect"
        hint = "Only revenue decides on an optional order."
        yield row_warning("orders", plan.stops.name[order], complaint, hint)


def _windows_before_start(plan: Plan, clock: Clock, routes: Indexes) -> Iterator[Finding]:
    """Last windows that end before any route starts, most often because the dates differ."""
    starts = clock.moments(plan.routes.earliest_start[routes], clock.route_zones(routes))
    start, zone = starts.min(), clock.zone_of_route[routes[starts.argmin()]]
    closes = order_hours(plan, clock).end
    for order in np.flatnonzero(assignment_rules.wanted_orders(plan) & (closes < start)).tolist():
        complaint = (
            f"has a window that ends at {clock.format(closes[order], clock.zone_of_stop[order])},"
            f" before any route starts at {clock.format(start, zone)}"
        )
        yield row_warning("orders", plan.stops.name[order], complaint, "Check the dates.")
