"""What an order costs a route wherever it goes, and the least that each position adds to that."""

import math

import numpy as np

from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.layout import TOLERANCE, Search
from lmd_pg.solver.kernels.pricing import driven_s, spread_m

# Costs of a second. They stand in for tests, which the processor would often guess wrong.
FORBIDDEN = 1e40  # past a hard bound
UNBOUNDED = 1e9  # saved by a shortcut, which can gain any amount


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
def offer_once(s: Search, node: int, route: int) -> float:
    cached = s.offers[route]
    if cached.stamp < s.run[0].stamp:
        cached.stamp, cached.cost = s.run[0].stamp, offer(s, node, route)
    return cached.cost


@inline
def bound_listed(s: Search, node: int, state: int, count: int, most: float) -> tuple[int, float]:
    """Shortlist the listed positions that may cost less than `most`, each with its lower bound.

    Returns their number and the lowest bound. Most of a search's time is spent here. The bound
    overlooks one gain: the balance that a short route earns by waiting longer.
    """
    order, rules = s.orders[node], s.rules[0]
    service_s, opens, due, latest = order.service_s, order.opens, order.due, order.latest
    has_windows, has_soft_windows = rules.has_windows, rules.has_soft_windows
    lateness_cost_per_s = rules.lateness_cost_per_s
    here, kept, lowest = np.uint32(state), 0, math.inf
    for index in range(count):
        before = s.listed[index]
        link = s.links[before]
        tour, van = s.tours[link.route], s.vans[link.route]
        leg_in, leg_out = s.legs[link.state, here], s.legs[here, s.links[link.next].state]
        in_s, out_s = driven_s(van, leg_in), driven_s(van, leg_out)
        longer_s = in_s + service_s + out_s - link.leg_s
        time_cost, excess_s = longer_s * tour.least_cost_per_s, longer_s - tour.spare_s
        if has_windows:
            behind, ahead = s.clocks[before], s.clocks[link.next]
            arrives = max(van.earliest_start + behind.elapsed, behind.ready) + in_s
            goes_on = max(arrives, opens) + service_s + out_s
            excess_s = max(excess_s, arrives - latest, goes_on - ahead.latest_arrival)
            time_cost -= tour.idle_cost
            if has_soft_windows:
                time_cost += lateness_cost_per_s * max(0.0, goes_on - ahead.punctual_arrival)
                own_late_cost = lateness_cost_per_s * max(0.0, arrives - due)
                time_cost = max(time_cost, 0.0) + own_late_cost
            time_cost = max(time_cost, 0.0)
        bound = s.offers[link.route].cost + time_cost + longer_s * tour.gain_per_s
        bound += (leg_in.metres + leg_out.metres - link.leg_m) * van.cost_per_m
        bound += FORBIDDEN * max(0.0, excess_s - TOLERANCE) + UNBOUNDED * min(0.0, longer_s)
        s.shortlist[np.uint32(kept)], s.bounds[np.uint32(kept)] = before, bound
        kept += bound < most
        lowest = min(lowest, bound)
    return kept, lowest
