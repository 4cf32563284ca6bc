"""Changing a route, and keeping its totals, segments and cost in step."""

import math

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import keeps_anchors
from lmd_pg.solver.kernels.evaluation.costs import area_cost, expected_travel_time
from lmd_pg.solver.kernels.evaluation.merge import update_durations, update_loads
from lmd_pg.solver.kernels.evaluation.route_price import price_merged_route, price_simulated_route
from lmd_pg.solver.kernels.evaluation.simulate import KEEP_BREAKS, PLACE_BREAKS, simulate_links
from lmd_pg.solver.kernels.evaluation.stops import share_breaks
from lmd_pg.solver.kernels.records import NEVER, Record
from lmd_pg.solver.kernels.state import (
    Search,
    changed_routes,
    end_of,
    is_order,
    leg_of,
    no_route,
    start_of,
    unsigned,
)


@inline
def mark_changed(s: Search, route: int) -> None:
    if not s.current.routes[route].is_changed:
        s.current.routes[route].is_changed = True
        s.scratch.changed[s.control.changed_count] = route
        s.control.changed_count += 1


@inline
def _join(s: Search, route: int, before: int, after: int) -> None:
    """Make `after` follow `before`, adding the new leg to the totals."""
    link, following = s.current.links[before], s.current.links[after]
    totals, vehicle = s.current.routes[route], s.data.vehicles[route]
    link.next, following.previous = after, before
    leg = leg_of(s, vehicle, link.state, following.state)
    is_driven = is_order(s, before) or is_order(s, after) or vehicle.is_under_way
    link.leg_s = expected_travel_time(s, vehicle, leg, before) if is_driven else 0.0
    link.leg_m = leg.metres if is_driven else 0.0
    totals.travel_s += link.leg_s
    totals.metres += link.leg_m
    if s.features.has_areas:
        totals.area_cost += area_cost(s.weights, s.data.visits[before], s.data.visits[after])


@inline
def _cut_after(s: Search, route: int, node: int) -> None:
    link, totals = s.current.links[node], s.current.routes[route]
    totals.travel_s -= link.leg_s
    totals.metres -= link.leg_m
    if s.features.has_areas:
        totals.area_cost -= area_cost(s.weights, s.data.visits[node], s.data.visits[link.next])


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
    if link.reload != NONE:
        s.current.links[link.previous].reload = link.reload
    link.route = no_route(s)
    s.scratch.removed[s.control.removed_count] = node
    s.control.removed_count += 1


@inline
def _link(s: Search, node: int, state: int, before: int, reload_in: int, reload_out: int) -> None:
    links = s.current.links
    route, after = links[before].route, links[before].next
    links[node].route, links[node].state = route, state
    links[before].reload, links[node].reload = reload_in, reload_out
    share_breaks(links[before], links[node], reload_in)
    if s.features.has_traffic:
        s.current.traffic_factor[node] = s.current.traffic_factor[before]
    _cut_after(s, route, before)
    _join(s, route, before, node)
    _join(s, route, node, after)
    _tally(s, route, node, 1)


@step
def make_insertion(s: Search, insertion: Record) -> None:
    links, node, before = s.current.links, insertion.node, insertion.before
    route, visit = links[before].route, s.data.visits[node]
    totals, is_pair = s.current.routes[route], insertion.second_before != NONE
    mark_changed(s, route)
    reload_out = NONE if is_pair else insertion.reload_out
    _link(s, node, insertion.state, before, insertion.reload_in, reload_out)
    if is_pair:
        node = visit.partner
        _link(s, node, insertion.second_state, insertion.second_before, NONE, insertion.reload_out)
    after = links[node].next
    if visit.inbound > totals.inbound:
        totals.inbound, before = visit.inbound, unsigned(start_of(s, route))
    if visit.outbound < totals.outbound:
        totals.outbound, after = visit.outbound, unsigned(end_of(s, route))
    if insertion.is_simulated:
        price_simulated_route(s, route)
    else:
        _update(s, route, before, after, True)


@inline
def plain_insertion(s: Search, node: int, state: int, before: int) -> Record:
    """Make the search's `cheapest` one order's, which follows any reload on that leg."""
    insertion = s.scratch.cheapest
    insertion.node, insertion.state, insertion.before = node, state, before
    insertion.reload_in = s.current.links[before].reload
    insertion.second_before = insertion.reload_out = NONE
    insertion.is_simulated = False
    return insertion


@step
def refresh(s: Search, route: int) -> None:
    """Renew a route's segments and cost after orders have left it."""
    totals, links = s.current.routes[route], s.current.links
    if not s.control.simulates and (totals.inbound > -NEVER or totals.outbound < NEVER):
        totals.inbound, totals.outbound = -NEVER, NEVER
        node = links[start_of(s, route)].next
        while is_order(s, node):
            _note_goods_times(totals, s.data.visits[node])
            node = links[node].next
    _update(s, route, start_of(s, route), end_of(s, route), False)


@inline
def _note_goods_times(totals: Record, visit: Record) -> None:
    totals.inbound = max(totals.inbound, visit.inbound)
    totals.outbound = min(totals.outbound, visit.outbound)


@inline
def _update(s: Search, route: int, before: int, after: int, keeps_breaks: bool) -> None:
    if s.control.simulates:
        keeps_breaks &= s.current.routes[route].is_feasible
        simulate_links(s, route, KEEP_BREAKS if keeps_breaks else PLACE_BREAKS)
        price_simulated_route(s, route)
        return
    if s.features.has_windows:
        update_durations(s, route, before, after)
    if s.features.has_load_profile:
        update_loads(s, route, before, after)
    price_merged_route(s, route)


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
    """Give a route these orders, each with its state and the reload after it; price it afresh."""
    mark_changed(s, route)
    s.control.is_rewritten = True
    totals, before, end = s.current.routes[route], start_of(s, route), end_of(s, route)
    totals.count = totals.misplaced = 0
    totals.travel_s = totals.metres = totals.zone_cost = totals.area_cost = 0.0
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
        _note_goods_times(totals, visit)
        if s.features.has_sequence_rules:
            totals.misplaced += not keeps_anchors(s, False, before, node)
            totals.misplaced += 0 < visit.rank < rank
            rank = max(rank, visit.rank)
        before = node
    _join(s, route, before, end)
    _update(s, route, start_of(s, route), end, False)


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
