"""The exact walk along a route's stops from one start time, and what that day costs."""

import math
from typing import NamedTuple

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.breaks import (
    before_any_break,
    drive_on,
    drive_with_breaks,
    end_without_breaks,
    unpaid_time,
)
from lmd_pg.solver.kernels.evaluation.clock import Walk, begin, drive, serve, window_at
from lmd_pg.solver.kernels.evaluation.constraints import TRANSIT_TIME, excess
from lmd_pg.solver.kernels.evaluation.costs import time_costs
from lmd_pg.solver.kernels.evaluation.stops import partner_stop
from lmd_pg.solver.kernels.records import NEVER, SECOND_OF_PAIR, TOLERANCE
from lmd_pg.solver.kernels.state import Search, unsigned

SAME_COST = 1e-11  # relative


class Day(NamedTuple):
    """A whole route, driven from one start time."""

    walk: Walk
    travel_s: float
    unpaid_s: float
    gap_s: float  # the delay until an order's present window is missed, for a later one
    transit_excess_s: float
    transit_delay_s: float  # that would end that excess


class Timing(NamedTuple):
    start: float
    duration_s: float
    travel_s: float
    unpaid_s: float
    late_s: float
    excess_s: float  # above 0: no start keeps all the limits in time
    cost: float  # of its time and lateness


@inline
def walk_stops(
    s: Search, reports: bool, route: int, stops: Records, start: float, is_plain: bool
) -> Day:
    """A plain walk has no breaks, gaps, transit limits or traffic, and leaves no times behind."""
    vehicle = s.data.vehicles[route]
    walk, rest = begin(start + s.data.visits[stops[0].node].service_s), before_any_break(vehicle)
    gap_s, transit_excess_s, transit_delay_s = NEVER, 0.0, 0.0
    stops[0].arrive, stops[0].depart = start, walk.clock
    for at in range(1, len(stops)):
        stop = stops[unsigned(at)]
        if is_plain:
            walk = serve(s, reports, route, drive(walk, stop.leg_s), stop)
            continue
        traffic_s = walk.traffic_s
        if stop.breaks == 0:
            walk, rest = drive_on(s, vehicle, walk, rest, stop.leg_s, 0.0, stop.leg_s)
        else:
            walk, rest = drive_with_breaks(s, reports, route, walk, rest, stops, at, stop.breaks)
        visit, stop.arrive = s.data.visits[stop.node], walk.clock
        stop.traffic_s = walk.traffic_s - traffic_s
        if visit.gap_count > 0:
            open_s = window_at(s, visit, walk.clock)[1] - walk.clock
            gap_s = min(gap_s, (walk.wait_s + open_s) / walk.stretch)
        if visit.pair_role == SECOND_OF_PAIR and 0 < partner_stop(s, stops, visit) < at:
            first = stops[partner_stop(s, stops, visit)]
            transit_s = walk.clock - first.depart
            over_s = excess(s, reports, TRANSIT_TIME, stop.node, 0, transit_s, visit.max_transit_s)
            transit_excess_s += over_s
            if over_s > 0:  # a later start shortens it only by the waiting between the two
                can_shrink = over_s <= walk.wait_s - first.waited_s + TOLERANCE
                transit_delay_s = max(
                    transit_delay_s, first.waited_s + over_s if can_shrink else NEVER
                )
        walk = serve(s, reports, route, walk, stop)
        stop.depart, stop.waited_s = walk.clock, walk.wait_s
    if is_plain:
        return Day(walk, 0.0, 0.0, gap_s, 0.0, 0.0)
    walk = end_without_breaks(s, reports, route, walk, rest, stops, start)
    travel_s, unpaid_s = stops[-1].travel_s + walk.traffic_s, unpaid_time(s, route, rest.taken)
    return Day(walk, travel_s, unpaid_s, gap_s, transit_excess_s, transit_delay_s)


@step
def _whole_walk(s: Search, reports: bool, route: int, stops: Records, start: float) -> Day:
    return walk_stops(s, reports, route, stops, start, False)


@step
def walk_route(s: Search, reports: bool, route: int, stops: Records, start: float) -> Day:
    """Drive the stops with the breaks that are marked on them, and leave the times there."""
    vehicle, s.control.expected_traffic_s = s.data.vehicles[route], 0.0
    if vehicle.meets_traffic and vehicle.has_driving_break:
        s.control.expected_traffic_s = _whole_walk(s, False, route, stops, start).walk.traffic_s
    return _whole_walk(s, reports, route, stops, start)


@inline
def timing_of(s: Search, route: int, day: Day, start: float, delay_s: float) -> Timing:
    """The day when begun later by `delay_s`, which must be a delay that it answers linearly."""
    vehicle, walk = s.data.vehicles[route], day.walk
    duration_s, late_s = walk.clock - start - delay_s, walk.late_s + walk.late_count * delay_s
    excess_s = walk.excess_s + min(day.transit_excess_s, max(0.0, day.transit_delay_s - delay_s))
    excess_s += max(0.0, duration_s - vehicle.max_total_s)
    if vehicle.meets_traffic:  # any other's travel time is known before its walk
        excess_s += max(0.0, day.travel_s - vehicle.max_travel_s)
    regular, overtime = time_costs(vehicle, duration_s - day.unpaid_s)
    cost = regular + overtime + s.weights.lateness_cost_per_s * late_s
    excess_s = excess_s if excess_s > TOLERANCE else 0.0
    return Timing(start + delay_s, duration_s, day.travel_s, day.unpaid_s, late_s, excess_s, cost)


@inline
def is_better(one: Timing, other: Timing) -> bool:
    """By excess and then by cost. On a tie the earlier start is, and then the shorter day."""
    if abs(one.excess_s - other.excess_s) > TOLERANCE:
        return one.excess_s < other.excess_s
    if abs(one.cost - other.cost) > SAME_COST * (1 + one.cost):
        return one.cost < other.cost
    if abs(one.start - other.start) > TOLERANCE:
        return one.start < other.start
    return one.duration_s + one.unpaid_s + TOLERANCE < other.duration_s + other.unpaid_s


@inline
def no_timing(start: float) -> Timing:
    return Timing(start, 0.0, 0.0, 0.0, 0.0, math.inf, math.inf)
