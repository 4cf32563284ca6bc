"""What an order costs at a position, and where it costs least. Every rule meets here."""

import math

from lmd_pg.arrays import NONE
from lmd_pg.jit import inline, step
from lmd_pg.solver.kernels.chance import uniform
from lmd_pg.solver.kernels.clocks import soft_timing
from lmd_pg.solver.kernels.journal import list_spares
from lmd_pg.solver.kernels.layout import TOLERANCE, Search
from lmd_pg.solver.kernels.pricing import driven_s, route_cost, spread_m
from lmd_pg.solver.kernels.tours import is_order, link_after, start_of
from lmd_pg.solver.model import ANCHOR_FIRST, ANCHOR_LAST

FAR_LOOK_CHANCE = 0.1  # far positions are seldom cheap enough where the near ones are not


@inline
def offer(s: Search, node: int, route: int) -> float:
    """The part of the cost that ignores the position; infinite if the route cannot take it."""
    tour, rules = s.tours[route], s.rules[0]
    refuses = tour.count >= s.vans[route].max_order_count
    for dimension in range(s.load.shape[1]):
        refuses |= s.load[node, dimension] > s.room[route, dimension]
    if refuses:
        return math.inf
    cost = s.surcharge[node, route] if rules.has_surcharges else 0.0
    if rules.spread_cost_per_m > 0:
        x, y = s.orders[node].x, s.orders[node].y
        squares = tour.sum_squares + x * x + y * y
        spread = spread_m(tour.count + 1, tour.sum_x + x, tour.sum_y + y, squares)
        cost += rules.spread_cost_per_m * spread - tour.spread_cost
    return cost


@inline
def keeps_anchors(s: Search, node: int, before: int, after: int) -> bool:
    anchor = s.orders[node].anchor
    if is_order(s, before) and (anchor == ANCHOR_FIRST or s.orders[before].anchor == ANCHOR_LAST):
        return False
    return not (
        is_order(s, after) and (anchor == ANCHOR_LAST or s.orders[after].anchor == ANCHOR_FIRST)
    )


@inline
def added_cost(s: Search, node: int, state: int, before: int, to_beat: float) -> float:
    """What serving an order after `before` adds, beside the route's offer.

    It is infinite where a rule forbids it, and may be where it is not below `to_beat`.
    """
    link, order, rules = s.links[before], s.orders[node], s.rules[0]
    after = link.next
    tour, van = s.tours[link.route], s.vans[link.route]
    leg_in, leg_out = s.legs[link.state, state], s.legs[state, s.links[after].state]
    in_s, out_s = driven_s(van, leg_in), driven_s(van, leg_out)
    added_s, added_m = in_s + out_s - link.leg_s, leg_in.metres + leg_out.metres - link.leg_m
    longer_s = added_s + order.service_s
    least_s = max(longer_s - tour.wait_s, 0.0)
    least = least_s * min(van.cost_per_s, van.overtime_cost_per_s) + added_m * van.cost_per_m
    if rules.balance_cost_per_s > 0:  # a short route gains by growing, at most at this slope
        short_s = max(0.0, rules.balance_target_s - tour.duration_s)
        least -= 2 * rules.balance_cost_per_s * short_s / rules.balance_target_s * longer_s
    if least >= to_beat and longer_s >= 0:
        return math.inf

    busy_s = tour.duration_s - tour.wait_s + longer_s
    duration_s, first, last, late_s = busy_s, 0.0, 0.0, 0.0
    if rules.has_windows:
        behind, ahead = s.clocks[before], s.clocks[after]
        first = max(van.earliest_start, tour.inbound, order.inbound)
        arrives = max(first + behind.elapsed, behind.ready) + in_s
        goes_on = max(arrives, order.opens) + order.service_s + out_s
        if arrives > order.latest + TOLERANCE or goes_on > ahead.latest_arrival + TOLERANCE:
            return math.inf
        ends = max(goes_on + ahead.remaining, ahead.earliest_end)
        outbound = min(tour.outbound, order.outbound)
        if ends > outbound + TOLERANCE or first > behind.latest_start + TOLERANCE:
            return math.inf
        last = min(behind.latest_start, order.latest - behind.elapsed - in_s, outbound - busy_s)
        last = max(first, min(last, ahead.latest_arrival - busy_s + ahead.remaining))
        duration_s = max(busy_s, ends - last)
        if rules.has_soft_windows and longer_s >= 0:
            late_s = tour.forced_late_s + max(0.0, arrives - order.due)
            late_s += max(0.0, goes_on - ahead.punctual_arrival)

    travel_s, metres = tour.travel_s + added_s, tour.metres + added_m
    if (
        duration_s > van.max_total_s + TOLERANCE
        or travel_s > van.max_travel_s + TOLERANCE
        or metres > van.max_distance_m + TOLERANCE
        or (rules.has_places and not keeps_anchors(s, node, before, after))
    ):
        return math.inf
    present = tour.cost - tour.zone_cost - tour.spread_cost
    cost = route_cost(rules, van, duration_s, travel_s, metres) - present
    if not rules.has_soft_windows:
        return cost

    # So far the lateness is a lower bound; the exact figure takes a walk along the route.
    rate = rules.lateness_cost_per_s
    if cost + rate * late_s >= to_beat:
        return math.inf
    old_leg_s = link.leg_s
    link.next, link.leg_s = node, in_s
    s.links[node].next, s.links[node].leg_s = after, out_s
    start = start_of(s, link.route)
    duration_s, late_s = soft_timing(s.links, s.orders, van, rate, start, (first, last), s.numbers)
    link.next, link.leg_s = after, old_leg_s
    return route_cost(rules, van, duration_s, travel_s, metres) + rate * late_s - present


@inline
def _offer_once(s: Search, node: int, route: int) -> float:
    cached = s.offers[route]
    if cached.stamp < s.run[0].stamp:
        cached.stamp, cached.cost = s.run[0].stamp, offer(s, node, route)
    return cached.cost


@inline
def _list_likely(s: Search, node: int) -> int:
    """List the nodes to try an order after: by its neighbours, at the touched routes' ends."""
    run, found, count = s.run[0], s.lists[1], 0
    for other in s.near[node, : run.breadth]:
        link = s.links[other]
        found[count], found[count + 1] = other, link.previous
        count += 2 * (_offer_once(s, node, link.route) < math.inf)
    for route in s.touched[: run.touched_count]:
        if s.tours[route].count > 0 and _offer_once(s, node, route) < math.inf:
            start = start_of(s, route)
            found[count], found[count + 1] = start, s.links[start + 1].previous
            count += 2
    return count


@inline
def list_positions(s: Search, node: int, route: int, count: int) -> int:
    """Add each node of a route that the order's rank lets it follow."""
    found, rank, first = s.lists[1], s.orders[node].rank, count
    before = start_of(s, route)
    for _ in range(s.tours[route].count + 1):
        if rank > 0 and s.orders[before].rank > 0:
            if s.orders[before].rank > rank:
                break
            count = first
        found[count] = before
        count += 1
        before = s.links[before].next
    return count


@step
def _list_all(s: Search, node: int) -> int:
    run, pinned = s.run[0], s.orders[node].pinned_route
    if pinned >= 0:
        return list_positions(s, node, pinned, 0) if _offer_once(s, node, pinned) < math.inf else 0
    count = 0
    for route in s.active[: run.active_count]:
        if s.tours[route].count > 0 and _offer_once(s, node, route) < math.inf:
            count = list_positions(s, node, route, count)
    return count


@inline
def _list_empty(s: Search, node: int, count: int) -> int:
    run = s.run[0]
    for routes in (s.spares[: run.spare_count], s.touched[: run.touched_count]):
        for route in routes:
            if s.tours[route].count == 0 and _offer_once(s, node, route) < math.inf:
                s.lists[1, count] = start_of(s, route)
                count += 1
    return count


@inline
def _cheapest_listed(s: Search, node: int, count: int, most: float) -> tuple[int, int]:
    run, order = s.run[0], s.orders[node]
    best_cost, best_before, best_state = most, NONE, 0
    for state in range(order.first_state, order.first_state + order.state_count):
        for before in s.lists[1, :count]:
            base = s.offers[s.links[before].route].cost
            cost = base + added_cost(s, node, state, before, best_cost - base)
            if cost < best_cost and uniform(run) >= run.blink:
                best_cost, best_before, best_state = cost, before, state
    return best_before, best_state


@step
def insert(s: Search, node: int, everywhere: bool, most: float) -> bool:
    """Put an order where it costs least, if it fits for less than `most`. All positions are tried
    only when asked for, or when the likely ones have no room for it."""
    run, order = s.run[0], s.orders[node]
    run.stamp += 1
    everywhere |= order.pinned_route >= 0 or order.anchor != 0
    while True:
        count = _list_all(s, node) if everywhere else _list_likely(s, node)
        before, state = _cheapest_listed(s, node, _list_empty(s, node, count), most)
        opens_route = before != NONE and s.tours[s.links[before].route].count == 0
        if everywhere or (before != NONE and not opens_route):
            break
        if before == NONE and most < math.inf and uniform(run) > FAR_LOOK_CHANCE:
            break
        everywhere = True
    if before == NONE:
        return False
    link_after(s, node, state, before)
    if opens_route:
        list_spares(s)
    return True
