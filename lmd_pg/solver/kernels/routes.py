"""Changing a route, and keeping its totals, segments and cost in step."""

import math

from lmd_pg.core.arrays import Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import keeps_anchors
from lmd_pg.solver.kernels.evaluation.costs import travel_time
from lmd_pg.solver.kernels.evaluation.merge import price_route, update_durations, update_loads
from lmd_pg.solver.kernels.evaluation.simulate import goods_times
from lmd_pg.solver.kernels.records import NEVER
from lmd_pg.solver.kernels.state import Search, changed_routes, end_of, is_order, no_route, start_of


@inline
def mark_changed(s: Search, route: int) -> None:
    if not s.current.routes[route].is_changed:
        s.current.routes[route].is_changed = True
        s.scratch.changed[s.control.changed_count] = route
        s.control.changed_count += 1


@inline
def _join(s: Search, route: int, before: int, after: int) -> None:
    """Make `after` follow `before`, adding the new leg to the totals."""
    link, following, totals = (
        s.current.links[before],
        s.current.links[after],
        s.current.routes[route],
    )
    link.next, following.previous = after, before
    leg = s.data.legs[link.state, following.state]
    is_driven = is_order(s, before) or is_order(s, after)
    link.leg_s = travel_time(s.data.vehicles[route], leg) if is_driven else 0.0
    link.leg_m = leg.metres if is_driven else 0.0
    totals.travel_s += link.leg_s
    totals.metres += link.leg_m


@inline
def _cut_after(s: Search, route: int, node: int) -> None:
    s.current.routes[route].travel_s -= s.current.links[node].leg_s
    s.current.routes[route].metres -= s.current.links[node].leg_m


@inline
def _tally(s: Search, route: int, node: int, sign: int) -> None:
    """Add an order to the totals that ignore its position, or with a sign of -1 take it out."""
    totals, visit = s.current.routes[route], s.data.visits[node]
    totals.count += sign
    totals.service_s += sign * visit.service_s
    totals.sum_x += sign * visit.x
    totals.sum_y += sign * visit.y
    totals.sum_squares += sign * (visit.x * visit.x + visit.y * visit.y)
    for column in range(s.data.demand.shape[1]):
        s.current.room[route, column] -= sign * s.data.demand[node, column]
    if s.features.has_assignment_costs:
        if may_ride(s, node, route):
            totals.zone_cost += sign * s.data.assignment_cost[node, route]
        else:
            totals.misplaced += sign


@inline
def may_ride(s: Search, node: int, route: int) -> bool:
    return s.data.assignment_cost[node, route] < math.inf


@step
def remove(s: Search, node: int) -> None:
    """Move an order from its route to the removed ones. The route's cost waits for `refresh`."""
    link = s.current.links[node]
    route = link.route
    mark_changed(s, route)
    _cut_after(s, route, link.previous)
    _cut_after(s, route, node)
    _join(s, route, link.previous, link.next)
    _tally(s, route, node, -1)
    link.route = no_route(s)
    s.scratch.removed[s.control.removed_count] = node
    s.control.removed_count += 1


@step
def insert_after(s: Search, node: int, state: int, before: int) -> None:
    links, visit = s.current.links, s.data.visits[node]
    route, after = links[before].route, links[before].next
    totals = s.current.routes[route]
    mark_changed(s, route)
    links[node].route, links[node].state = route, state
    _cut_after(s, route, before)
    _join(s, route, before, node)
    _join(s, route, node, after)
    _tally(s, route, node, 1)
    if visit.inbound > totals.inbound:
        totals.inbound, before = visit.inbound, start_of(s, route)
    if visit.outbound < totals.outbound:
        totals.outbound, after = visit.outbound, end_of(s, route)
    _update(s, route, before, after)


@step
def refresh(s: Search, route: int) -> None:
    """Renew a route's segments and cost after orders have left it."""
    totals = s.current.routes[route]
    if totals.inbound > -NEVER or totals.outbound < NEVER:
        totals.inbound, totals.outbound = goods_times(s, route)
    _update(s, route, start_of(s, route), end_of(s, route))


@inline
def _update(s: Search, route: int, before: int, after: int) -> None:
    if s.features.has_windows:
        update_durations(s, route, before, after)
    if s.features.has_load_profile:
        update_loads(s, route, before, after)
    price_route(s, route)


@step
def read_route(s: Search, route: int, into: Indexes) -> Indexes:
    """A route's orders, as the first part of `into`."""
    node, count = s.current.links[start_of(s, route)].next, 0
    while is_order(s, node):
        into[count] = node
        count += 1
        node = s.current.links[node].next
    return into[:count]


@step
def write_route(s: Search, route: int, sequence: Indexes) -> None:
    """Give a route these orders, in their present states, and work out everything afresh."""
    mark_changed(s, route)
    s.control.is_rewritten = True
    totals, before, end = s.current.routes[route], start_of(s, route), end_of(s, route)
    totals.count = totals.misplaced = 0
    totals.travel_s = totals.metres = totals.zone_cost = 0.0
    totals.sum_x = totals.sum_y = totals.sum_squares = 0.0
    totals.service_s = s.data.visits[before].service_s + s.data.visits[end].service_s
    totals.inbound, totals.outbound = -NEVER, NEVER
    for column in range(s.data.demand.shape[1]):
        s.current.room[route, column] = s.data.demand_limit[route, column]
    rank = 0
    for node in sequence:
        visit = s.data.visits[node]
        s.current.links[node].route = route
        _join(s, route, before, node)
        _tally(s, route, node, 1)
        totals.inbound = max(totals.inbound, visit.inbound)
        totals.outbound = min(totals.outbound, visit.outbound)
        if s.features.has_sequence_rules:
            totals.misplaced += not keeps_anchors(s, False, before, node)
            totals.misplaced += 0 < visit.rank < rank
            rank = max(rank, visit.rank)
        before = node
    _join(s, route, before, end)
    _update(s, route, start_of(s, route), end)


@step
def recount(s: Search, route: int) -> None:
    """Work a route out afresh, which drops the rounding errors of its running totals."""
    write_route(s, route, read_route(s, route, s.scratch.new_sequence))


@step
def fixed_count(s: Search, orders: Indexes) -> int:
    count = 0
    if s.features.has_fixed_orders:
        for node in orders:
            count += s.data.visits[node].is_fixed
    return count


@inline
def all_feasible(s: Search) -> bool:
    is_feasible = True
    for route in changed_routes(s):
        is_feasible &= s.current.routes[route].is_feasible
    return is_feasible
