"""Warnings about depots' hours, reloads, and the depots that orders name."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock
from lmd_pg.model.depots import depot_use
from lmd_pg.model.plan import Plan
from lmd_pg.model.windows import depot_hours


def depot_warnings(plan: Plan, clock: Clock | None, routes: Indexes) -> Iterator[Finding]:
    yield from _unvisited_depots(plan)
    yield from _trips_without_renewals(plan, routes)
    if clock:
        yield from _shut_depots(plan, clock, routes)


def _unvisited_depots(plan: Plan) -> Iterator[Finding]:
    """Orders whose depot_name is no depot at which a trip of theirs could begin, or end."""
    orders, names, only_picks_up = plan.orders, plan.stops.name, plan.orders.only_picks_up
    visits: dict[tuple[int, bool], frozenset[int]] = {}  # by route, and whether trips end there
    for route, depots in depot_use(plan).of_route.items():
        if plan.routes.max_trip_count[route] == 1:
            depots = depots._replace(reloads=frozenset())
        visits[route, False], visits[route, True] = depots.left, depots.reached
    for ends in False, True:
        visits[NONE, ends] = frozenset().union(*(v for key, v in visits.items() if key[1] == ends))

    held_on = np.where(assignment_rules.held_orders(plan), orders.route, NONE).tolist()
    hint = "Change its depot_name, or add that depot to route_renewals."
    needs_depot = assignment_rules.wanted_orders(plan) & ~plan.day.is_loaded
    for order in np.flatnonzero(needs_depot & (orders.depot != NONE)):
        route, depot, ends = held_on[order], int(orders.depot[order]), bool(only_picks_up[order])
        if depot not in visits[route, ends]:
            way, verb = ("to", "ends") if ends else ("from", "starts")
            who = "no route" if route == NONE else f'its route "{plan.routes.name[route]}" never'
            complaint = f'must ride {way} depot "{names[depot]}", where {who} {verb} or reloads'
            yield row_warning("orders", names[order], complaint, hint)


def _trips_without_renewals(plan: Plan, routes: Indexes) -> Iterator[Finding]:
    most = plan.routes.max_trip_count
    for route in routes[(most[routes] > 1) & ~np.isin(routes, plan.renewals.route)].tolist():
        complaint = f"has a max_trip_count of {most[route]:.0f}, but no depot to reload at"
        yield row_warning("routes", plan.routes.name[route], complaint, "Add it to route_renewals.")


def _shut_depots(plan: Plan, clock: Clock, routes: Indexes) -> Iterator[Finding]:
    given, names, first_depot = plan.routes, plan.stops.name, len(plan.orders)
    opens, closes = depot_hours(plan, clock)
    earliest = clock.moments(given.earliest_start, clock.zone_of_route)

    def closing(depot: int) -> str:
        return f"closes at {clock.format(closes[depot - first_depot], clock.zone_of_stop[depot])}"

    hint = "It will stay idle. Check the dates, the depot's hours and start_flexibility."
    for route in routes.tolist():
        start, end = given.start_depot[route], given.end_depot[route]
        latest, zone = earliest[route] + given.flexibility_s[route], clock.zone_of_route[route]
        if start != NONE and opens[start - first_depot] > latest:
            complaint = (
                f'must start by {clock.format(latest, zone)}, but depot "{names[start]}"'
                f" opens at {clock.format(opens[start - first_depot], zone)}"
            )
            yield row_warning("routes", given.name[route], complaint, hint)
        for depot in dict.fromkeys((start, end)):
            if depot != NONE and closes[depot - first_depot] < earliest[route]:
                complaint = (
                    f"starts at {clock.format(earliest[route], zone)} at the earliest,"
                    f' but depot "{names[depot]}" {closing(depot)}'
                )
                yield row_warning("routes", given.name[route], complaint, hint)

    reloads = plan.renewals.depot
    is_shut = closes[reloads - first_depot] < earliest[plan.renewals.route]
    for depot in np.setdiff1d(reloads[is_shut], reloads[~is_shut]).tolist():
        complaint = f"{closing(depot)}, before any route that may reload there starts"
        yield row_warning("depots", names[depot], complaint, "Check the dates.")
