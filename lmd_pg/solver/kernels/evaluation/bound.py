"""A lower bound on the cost of an insertion. Most of a search's time is spent here."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import has_room, rides_elsewhere
from lmd_pg.solver.kernels.evaluation.costs import (
    area_cost,
    balance_slope,
    compactness_cost,
    distance_cost,
    scaled_travel_time,
)
from lmd_pg.solver.kernels.evaluation.segments import merge_durations, read_duration, visit_duration
from lmd_pg.solver.kernels.records import TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, start_of, unsigned

# Costs of a second. They stand in for branches, which the processor would often guess wrong.
FORBIDDEN = 1e40  # past a hard limit
RULED_OUT = FORBIDDEN * TOLERANCE  # a bound from here up
UNBOUNDED = 1e9  # saved by a shortcut, which can gain any amount


@inline
def route_cost(s: Search, node: int, route: int) -> float:
    """The part of an insertion's cost that depends on the route but not on the position.

    It is infinite if the route cannot take the order.
    """
    totals, visit = s.current.routes[route], s.data.visits[node]
    if totals.is_barred or not has_room(s, route, node):
        return math.inf
    cost = s.data.assignment_cost[node, route] if s.features.has_assignment_costs else 0.0
    if s.features.has_pairs | s.features.has_groups:
        cost += _cost_of_ties(s, node, route)
    if s.weights.compactness_cost_per_m > 0:
        sum_x, sum_y = totals.sum_x + visit.x, totals.sum_y + visit.y
        squares = totals.sum_squares + visit.x * visit.x + visit.y * visit.y
        cost += compactness_cost(s.weights, totals.count + 1, sum_x, sum_y, squares)
        cost -= totals.compactness_cost
    return cost


@step
def _cost_of_ties(s: Search, node: int, route: int) -> float:
    """What the order's partner adds to `route_cost`; infinite if either's group rides elsewhere."""
    partner = s.data.visits[node].partner
    if rides_elsewhere(s, node, route):
        return math.inf
    if partner == NONE:
        return 0.0
    if rides_elsewhere(s, partner, route) or s.current.room[route, -1] < 2:
        return math.inf
    return s.data.assignment_cost[partner, route]


@inline
def cached_route_cost(s: Search, node: int, route: int) -> float:
    """`route_cost`, worked out once an insertion."""
    cached = s.scratch.route_costs[unsigned(route)]
    if cached.stamp < s.control.stamp:
        cached.stamp, cached.cost = (
            s.control.stamp,
            route_cost(s, unsigned(node), unsigned(route)),
        )
    return cached.cost


@inline
def prepare_bound(
    weights: Record, vehicle: Record, totals: Record, wait_s: float, late_s: float
) -> None:
    """Note the least that one more second can cost a route, and how many it has left."""
    rising = vehicle.overtime_cost_per_s
    if totals.duration_s < vehicle.overtime_start_s:
        rising = min(rising, vehicle.cost_per_s)
    slope = balance_slope(weights, totals.duration_s)
    rising, falling = rising + slope, max(vehicle.overtime_cost_per_s, vehicle.cost_per_s) + slope
    totals.least_cost_per_s, totals.gain_per_s = max(rising, 0.0), min(rising, 0.0)
    totals.idle_cost = wait_s * max(falling, 0.0)
    totals.idle_cost += weights.lateness_cost_per_s * (late_s - totals.forced_late_s)
    totals.spare_s = vehicle.max_total_s - totals.duration_s + wait_s


@inline
def area_change(s: Search, before: int, node: int, after: int) -> float:
    """What an order adds to the area cost between two nodes that follow each other directly."""
    behind, own, ahead = s.data.visits[before], s.data.visits[node], s.data.visits[after]
    added = area_cost(s.weights, behind, own) + area_cost(s.weights, own, ahead)
    return added - area_cost(s.weights, behind, ahead)


@step
def bound_candidates(s: Search, node: int, state: int, count: int) -> float:
    """Set the bound of each candidate position, and return the lowest."""
    # Each case gets a loop of its own, free of the others' tests.
    features = s.features
    if (
        features.has_areas
        | features.has_reloads
        | features.has_soft_windows
        | features.has_own_legs
    ):
        return _bound(s, node, state, count, features.has_windows, True)
    if features.has_windows:
        return _bound(s, node, state, count, True, False)
    return _bound(s, node, state, count, False, False)


@inline
def _bound(
    s: Search, node: int, state: int, count: int, has_windows: bool, has_more: bool
) -> float:
    links, routes, legs = s.current.links, s.current.routes, s.data.legs
    own, due = visit_duration(s.data.visits[node]), s.data.visits[node].due
    has_soft_windows = has_more and s.features.has_soft_windows
    lateness_rate = s.weights.lateness_cost_per_s
    is_special = has_more and (s.features.has_areas or s.features.has_reloads)
    here, lowest = unsigned(state), math.inf
    for index in range(count):
        before = s.scratch.candidates[unsigned(index)]
        link = links[before]
        totals, vehicle = routes[link.route], s.data.vehicles[link.route]
        row, factor = unsigned(0), 1.0
        if has_more:
            row = vehicle.first_leg_row
            factor = vehicle.travel_time_factor * s.current.traffic_factor[before]
        leg_in, leg_out = legs[row + link.state, here], legs[row + here, links[link.next].state]
        in_s = scaled_travel_time(vehicle, leg_in, factor)
        out_s = scaled_travel_time(vehicle, leg_out, factor)
        longer_s = growth_s = in_s + own.busy_s + out_s - link.leg_s
        time_cost, excess_s = longer_s * totals.least_cost_per_s, longer_s - totals.spare_s
        if has_windows:
            behind, ahead = read_duration(s.current.prefix[before]), s.current.suffix[link.next]
            head = merge_durations(behind, in_s, own)
            arrival, next_arrival = behind.earliest_end + in_s, head.earliest_end + out_s
            excess_s = max(excess_s, arrival - own.latest_start, next_arrival - ahead.latest_start)
            time_cost -= totals.idle_cost
            if has_soft_windows:
                time_cost += lateness_rate * max(0.0, next_arrival - ahead.punctual_start)
                time_cost = max(time_cost, 0.0) + lateness_rate * max(0.0, arrival - due)
            time_cost = max(time_cost, 0.0)
            if totals.gain_per_s < 0:
                end = merge_durations(head, out_s, read_duration(ahead)).earliest_end
                first_start = s.data.visits[start_of(s, link.route)].opens
                growth_s = max(longer_s, end - first_start - totals.duration_s)
        bound = s.scratch.route_costs[link.route].cost + time_cost + growth_s * totals.gain_per_s
        bound += distance_cost(vehicle, leg_in.metres + leg_out.metres - link.leg_m)
        bound += FORBIDDEN * max(0.0, excess_s - TOLERANCE) + UNBOUNDED * min(0.0, longer_s)
        if is_special:
            bound += area_change(s, before, node, link.next)
            if link.reload != NONE:  # the legs priced above are not those that are driven
                bound = s.scratch.route_costs[link.route].cost
        s.scratch.bounds[unsigned(index)], lowest = bound, min(lowest, bound)
    return lowest
