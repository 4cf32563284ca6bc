"""Changing a route, and keeping its totals and cost in step."""

import math

from lmd_pg.core.arrays import Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.solver.kernels.clocks import (
    mark_punctual_arrivals,
    soft_timing,
    wind_backward,
    wind_forward,
)
from lmd_pg.solver.kernels.layout import NEVER, TOLERANCE, Record, Search
from lmd_pg.solver.kernels.pricing import driven_s, route_cost, spread_m


@inline
def start_of(s: Search, route: int) -> int:
    """A route's start node; its end node is the next number."""
    return len(s.near) + 2 * route


@inline
def is_order(s: Search, node: int) -> bool:
    return node < len(s.near)


@inline
def no_route(s: Search) -> int:
    return len(s.vans)


@inline
def touch(s: Search, route: int) -> None:
    if not s.tours[route].is_touched:
        run = s.run[0]
        s.tours[route].is_touched = True
        s.touched[run.touched_count] = route
        run.touched_count += 1


@inline
def _join(s: Search, route: int, before: int, after: int) -> None:
    """Make `after` follow `before`, adding the new leg to the totals."""
    link, tour = s.links[before], s.tours[route]
    link.next, s.links[after].previous = after, before
    leg = s.legs[link.state, s.links[after].state]
    is_driven = is_order(s, before) or is_order(s, after)
    link.leg_s = driven_s(s.vans[route], leg) if is_driven else 0.0
    link.leg_m = leg.metres if is_driven else 0.0
    tour.travel_s += link.leg_s
    tour.metres += link.leg_m


@inline
def _cut_after(s: Search, route: int, node: int) -> None:
    s.tours[route].travel_s -= s.links[node].leg_s
    s.tours[route].metres -= s.links[node].leg_m


@inline
def _tally(s: Search, route: int, node: int, sign: int) -> None:
    """Add an order to the totals that ignore its place, or with a sign of -1 take it out."""
    tour, order = s.tours[route], s.orders[node]
    tour.count += sign
    tour.service_s += sign * order.service_s
    tour.sum_x += sign * order.x
    tour.sum_y += sign * order.y
    tour.sum_squares += sign * (order.x * order.x + order.y * order.y)
    for dimension in range(s.load.shape[1]):
        s.room[route, dimension] -= sign * s.load[node, dimension]
    if s.rules[0].has_surcharges:
        if s.surcharge[node, route] == math.inf:
            tour.misfits += sign
        else:
            tour.zone_cost += sign * s.surcharge[node, route]


@inline
def unlink(s: Search, node: int) -> None:
    """Move an order from its route to the pool. The route's cost waits for `retime`."""
    link, run = s.links[node], s.run[0]
    route = link.route
    touch(s, route)
    _cut_after(s, route, link.previous)
    _cut_after(s, route, node)
    _join(s, route, link.previous, link.next)
    _tally(s, route, node, -1)
    link.route = no_route(s)
    s.pool[run.pool_count] = node
    run.pool_count += 1


@inline
def link_after(s: Search, node: int, state: int, before: int) -> None:
    route, after = s.links[before].route, s.links[before].next
    touch(s, route)
    s.links[node].route, s.links[node].state = route, state
    _cut_after(s, route, before)
    _join(s, route, before, node)
    _join(s, route, node, after)
    _tally(s, route, node, 1)
    if s.rules[0].has_windows:
        tour, order, start = s.tours[route], s.orders[node], start_of(s, route)
        tour.inbound = max(tour.inbound, order.inbound)
        tour.outbound = min(tour.outbound, order.outbound)
        wind_forward(s.links, s.clocks, s.orders, before, start + 1)
        wind_backward(s.links, s.clocks, s.orders, after, start)
    _reprice(s, route)


@step
def retime(s: Search, route: int) -> None:
    """Renew a route's clocks and cost after orders have left it."""
    if s.rules[0].has_windows:
        tour, start = s.tours[route], start_of(s, route)
        wind_forward(s.links, s.clocks, s.orders, start, start + 1)
        wind_backward(s.links, s.clocks, s.orders, start + 1, start)
        if tour.inbound > -NEVER or tour.outbound < NEVER:
            tour.inbound, tour.outbound = -NEVER, NEVER
            node = s.links[start].next
            while is_order(s, node):
                tour.inbound = max(tour.inbound, s.orders[node].inbound)
                tour.outbound = min(tour.outbound, s.orders[node].outbound)
                node = s.links[node].next
    _reprice(s, route)


@inline
def _reprice(s: Search, route: int) -> None:
    tour, van, rules = s.tours[route], s.vans[route], s.rules[0]
    busy_s = van.start_service_s + tour.travel_s + tour.service_s + van.end_service_s
    duration_s, late_s, on_time = busy_s, 0.0, True
    if rules.has_windows:
        start = start_of(s, route)
        end = s.clocks[start + 1]
        first, last = max(van.earliest_start, tour.inbound), end.latest_start
        last = min(last, tour.outbound - busy_s)
        on_time = first <= last + TOLERANCE and end.ready <= tour.outbound + TOLERANCE
        last = max(first, last)
        duration_s = max(busy_s, end.ready - last)
        if rules.has_soft_windows:
            tour.forced_late_s = mark_punctual_arrivals(s.links, s.clocks, s.orders, start, first)
            late_s = tour.forced_late_s
            if last > first and end.ready > first + busy_s and duration_s <= van.max_total_s:
                rate = rules.lateness_cost_per_s
                duration_s, late_s = soft_timing(
                    s.links, s.orders, van, rate, start, (first, last), s.numbers
                )
    tour.duration_s, tour.wait_s = duration_s, duration_s - busy_s
    tour.is_feasible = tour.count == 0 or (
        on_time
        and tour.misfits == 0
        and duration_s <= van.max_total_s + TOLERANCE
        and tour.travel_s <= van.max_travel_s + TOLERANCE
        and tour.metres <= van.max_distance_m + TOLERANCE
        and not is_overloaded(s, route)
    )
    if rules.spread_cost_per_m > 0:
        spread = spread_m(tour.count, tour.sum_x, tour.sum_y, tour.sum_squares)
        tour.spread_cost = rules.spread_cost_per_m * spread
    cost = 0.0
    if tour.count > 0:
        cost = route_cost(rules, van, duration_s, tour.travel_s, tour.metres)
        cost += tour.zone_cost + tour.spread_cost + rules.lateness_cost_per_s * late_s
    s.run[0].cost += cost - tour.cost
    tour.cost = cost
    _note_margins(rules, van, tour, late_s)


@inline
def is_overloaded(s: Search, route: int) -> bool:
    overloaded = s.tours[route].count > s.vans[route].max_order_count
    for dimension in range(s.load.shape[1]):
        overloaded |= s.room[route, dimension] < 0
    return overloaded


@inline
def _note_margins(rules: Record, van: Record, tour: Record, late_s: float) -> None:
    rising = van.overtime_cost_per_s
    if tour.duration_s < van.overtime_start_s:
        rising = min(rising, van.cost_per_s)
    falling = max(rising, van.cost_per_s)
    if rules.balance_cost_per_s > 0:
        slope = 2 * rules.balance_cost_per_s * (tour.duration_s / rules.balance_target_s - 1)
        rising, falling = rising + slope, falling + slope
    tour.least_cost_per_s, tour.gain_per_s = max(rising, 0.0), min(rising, 0.0)
    tour.idle_cost = tour.wait_s * max(falling, 0.0)
    tour.idle_cost += rules.lateness_cost_per_s * (late_s - tour.forced_late_s)
    tour.spare_s = van.max_total_s - tour.duration_s + tour.wait_s


@step
def read_route(s: Search, route: int, into: Indexes) -> int:
    node, count = s.links[start_of(s, route)].next, 0
    while is_order(s, node):
        into[count] = node
        count += 1
        node = s.links[node].next
    return count


@step
def write_route(s: Search, route: int, sequence: Indexes) -> None:
    """Give a route these orders, in their present states, and work out everything afresh."""
    touch(s, route)
    s.run[0].is_rewritten = True
    tour, before = s.tours[route], start_of(s, route)
    tour.count = tour.misfits = 0
    tour.travel_s = tour.metres = tour.service_s = tour.zone_cost = 0.0
    tour.sum_x = tour.sum_y = tour.sum_squares = 0.0
    tour.inbound, tour.outbound = -NEVER, NEVER
    for dimension in range(s.load.shape[1]):
        s.room[route, dimension] = s.capacity[route, dimension]
    rank = 0
    for index, node in enumerate(sequence):
        order = s.orders[node]
        s.links[node].route = route
        _join(s, route, before, node)
        _tally(s, route, node, 1)
        tour.inbound = max(tour.inbound, order.inbound)
        tour.outbound = min(tour.outbound, order.outbound)
        if s.rules[0].has_places:
            tour.misfits += order.anchor == ANCHOR_FIRST and index > 0
            tour.misfits += order.anchor == ANCHOR_LAST and index < len(sequence) - 1
            tour.misfits += 0 < order.rank < rank
            rank = max(rank, order.rank)
        before = node
    _join(s, route, before, start_of(s, route) + 1)
    retime(s, route)


@step
def recount(s: Search, route: int) -> None:
    """Work a route out afresh, which sheds the rounding of its running totals."""
    count = read_route(s, route, s.lists[0])
    write_route(s, route, s.lists[0, :count])
