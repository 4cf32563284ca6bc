"""What an order costs at a position, and where it costs least. Every rule meets here."""

import math

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.solver.kernels.chance import uniform
from lmd_pg.solver.kernels.clocks import soft_timing
from lmd_pg.solver.kernels.journal import list_spares
from lmd_pg.solver.kernels.layout import TOLERANCE, Search
from lmd_pg.solver.kernels.offers import FORBIDDEN, bound_listed, offer_once
from lmd_pg.solver.kernels.pricing import driven_s, route_cost
from lmd_pg.solver.kernels.tours import is_order, link_after, start_of

FAR_LOOK_CHANCE = 0.1  # far positions are seldom cheap enough where the near ones are not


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
def _list_once(s: Search, before: int | np.uint32, count: int, is_open: bool) -> int:
    place, stamp = s.places[before], s.run[0].stamp
    s.listed[np.uint32(count)] = before
    is_new, place.stamp = place.stamp != stamp, stamp
    return count + (is_new & is_open)


@inline
def _list_likely(s: Search, node: int, most: float) -> int:
    """List the nodes to try an order after: by its neighbours, at the touched routes' ends."""
    run, count = s.run[0], 0
    for index in range(min(run.breadth, s.near.shape[1])):
        other = np.uint32(s.near[np.uint32(node), index])
        link = s.links[other]
        is_open = offer_once(s, node, link.route) < most
        count = _list_once(s, other, count, is_open)
        # An order that is on no route has no true predecessor.
        count = _list_once(s, link.previous if is_open else other, count, is_open)
    for route in s.touched[: run.touched_count]:
        if s.tours[route].count > 0 and offer_once(s, node, route) < most:
            start = start_of(s, route)
            count = _list_once(s, start, count, True)
            count = _list_once(s, s.links[start + 1].previous, count, True)
    return count


@inline
def list_positions(s: Search, node: int, route: int, count: int) -> int:
    """Add each node of a route that the order's rank lets it follow."""
    rank, first = s.orders[node].rank, count
    before = start_of(s, route)
    for _ in range(s.tours[route].count + 1):
        if rank > 0 and s.orders[before].rank > 0:
            if s.orders[before].rank > rank:
                break
            count = first
        s.listed[count] = before
        count += 1
        before = s.links[before].next
    return count


@step
def _list_all(s: Search, node: int, most: float) -> int:
    run, pinned = s.run[0], s.orders[node].pinned_route
    if pinned >= 0:
        return list_positions(s, node, pinned, 0) if offer_once(s, node, pinned) < most else 0
    count = 0
    for route in s.active[: run.active_count]:
        if s.tours[route].count > 0 and offer_once(s, node, route) < most:
            count = list_positions(s, node, route, count)
    return count


@inline
def _list_empty(s: Search, node: int, count: int, most: float) -> int:
    run = s.run[0]
    for routes in (s.spares[: run.spare_count], s.touched[: run.touched_count]):
        for route in routes:
            if s.tours[route].count == 0 and offer_once(s, node, route) < most:
                s.listed[count] = start_of(s, route)
                count += 1
    return count


@inline
def _cheapest_listed(s: Search, node: int, count: int, most: float) -> tuple[int, int]:
    """The position with the lowest bound is priced first, which rules out most of the others."""
    run, order = s.run[0], s.orders[node]
    best_cost, best_before, best_state = most, NONE, 0
    for state in range(order.first_state, order.first_state + order.state_count):
        kept, lowest = bound_listed(s, node, state, count, min(best_cost, FORBIDDEN * TOLERANCE))
        for index in range(kept):
            if s.bounds[index] == lowest:
                s.shortlist[0], s.shortlist[index] = s.shortlist[index], s.shortlist[0]
                s.bounds[0], s.bounds[index] = lowest, s.bounds[0]
                break
        for index in range(kept):
            if s.bounds[index] < best_cost and uniform(run) >= run.blink:
                before = s.shortlist[index]
                base = s.offers[s.links[before].route].cost
                cost = base + added_cost(s, node, state, before, best_cost - base)
                if cost < best_cost:
                    best_cost, best_before, best_state = cost, before, state
    return best_before, best_state


@inline
def insert(s: Search, node: int, everywhere: bool, most: float) -> bool:
    """Put an order where it costs least, if it fits for less than `most`. All positions are tried
    only when asked for, or when the likely ones have no room for it."""
    run, order = s.run[0], s.orders[node]
    run.stamp += 1
    everywhere |= order.pinned_route >= 0 or order.anchor != 0
    while True:
        count = _list_all(s, node, most) if everywhere else _list_likely(s, node, most)
        before, state = _cheapest_listed(s, node, _list_empty(s, node, count, most), most)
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
