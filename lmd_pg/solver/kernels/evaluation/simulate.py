"""The exact walk along a route's stops, and the choice of its start time and breaks."""

import math
from typing import NamedTuple

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.break_placement import FEW_STOPS, place_breaks, take_breaks_of
from lmd_pg.solver.kernels.evaluation.breaks import (
    before_any_break,
    drive_with_breaks,
    end_without_breaks,
    unpaid_time,
)
from lmd_pg.solver.kernels.evaluation.clock import Walk, begin, drive, serve, window_at
from lmd_pg.solver.kernels.evaluation.constraints import TRANSIT_TIME, excess
from lmd_pg.solver.kernels.evaluation.costs import time_costs
from lmd_pg.solver.kernels.evaluation.stops import partner_stop
from lmd_pg.solver.kernels.records import NEVER, SECOND_OF_PAIR, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, unsigned

SAME_COST = 1e-11  # relative
JUST_AFTER_S = 1.0  # takes a start past the point at which the walk changes its course
MOST_PLACEMENTS = 12  # start times from which a route's breaks are placed
MOST_PLACED_BREAKS = 12  # on a long route: those start times, times its breaks

# How to simulate.
(
    PLACE_BREAKS,
    KEEP_BREAKS,  # on their present legs, if the route is long and that is feasible
    COME_NEAREST,  # place them, and if no timing is feasible give the one that comes nearest
) = range(3)


class Day(NamedTuple):
    """A whole route, driven from one start time."""

    walk: Walk
    unpaid_s: float
    gap_s: float  # the delay until an order's present window is missed, for a later one
    transit_excess_s: float
    transit_delay_s: float  # that would end that excess


class Timing(NamedTuple):
    start: float
    duration_s: float
    unpaid_s: float
    late_s: float
    excess_s: float  # above 0: no start keeps all the limits in time
    cost: float  # of its time and lateness


@inline
def _walk(
    s: Search, reports: bool, route: int, stops: Records, start: float, is_plain: bool
) -> Day:
    """A plain walk has no breaks, gaps or transit limits, and leaves no times on the stops."""
    walk, rest = (
        begin(start + s.data.visits[stops[0].node].service_s),
        before_any_break(s.data.vehicles[route]),
    )
    gap_s, transit_excess_s, transit_delay_s = NEVER, 0.0, 0.0
    stops[0].arrive, stops[0].depart = start, walk.clock
    for at in range(1, len(stops)):
        stop = stops[unsigned(at)]
        if is_plain:
            walk = serve(s, reports, route, drive(walk, stop.leg_s), stop)
            continue
        if stop.breaks == 0:
            walk = drive(walk, stop.leg_s)
        else:
            walk, rest = drive_with_breaks(s, reports, route, walk, rest, stops, at, stop.breaks)
        visit, stop.arrive = s.data.visits[stop.node], walk.clock
        if visit.gap_count > 0:
            gap_s = min(gap_s, walk.wait_s + window_at(s, visit, walk.clock)[1] - walk.clock)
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
        return Day(walk, 0.0, gap_s, 0.0, 0.0)
    walk = end_without_breaks(s, reports, route, walk, rest, stops, start)
    return Day(walk, unpaid_time(s, route, rest.taken), gap_s, transit_excess_s, transit_delay_s)


@step
def walk_route(s: Search, reports: bool, route: int, stops: Records, start: float) -> Day:
    """Drive the stops with the breaks that are marked on them, and leave the times there."""
    return _walk(s, reports, route, stops, start, False)


@inline
def timing_of(s: Search, route: int, day: Day, start: float, delay_s: float) -> Timing:
    """The day when begun later by `delay_s`, which must be a delay that it answers linearly."""
    vehicle, walk = s.data.vehicles[route], day.walk
    duration_s, late_s = walk.clock - start - delay_s, walk.late_s + walk.late_count * delay_s
    excess_s = walk.excess_s + min(day.transit_excess_s, max(0.0, day.transit_delay_s - delay_s))
    excess_s += max(0.0, duration_s - vehicle.max_total_s)
    regular, overtime = time_costs(vehicle, duration_s - day.unpaid_s)
    cost = regular + overtime + s.weights.lateness_cost_per_s * late_s
    excess_s = excess_s if excess_s > TOLERANCE else 0.0
    return Timing(start + delay_s, duration_s, day.unpaid_s, late_s, excess_s, cost)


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
def _no_timing(start: float) -> Timing:
    return Timing(start, 0.0, 0.0, 0.0, math.inf, math.inf)


@step
def _best_start(s: Search, route: int, stops: Records, start: float) -> tuple[Timing, float]:
    """The best start from this one on, and the start at which something cut its saving short.

    A later start saves waiting, and may add lateness. The cost is linear until one more order is
    late or misses a window, so each such stretch takes one walk.
    """
    vehicle, latest = s.data.vehicles[route], s.data.visits[stops[0].node].latest
    time_rate = max(vehicle.cost_per_s, vehicle.overtime_cost_per_s)
    best = _no_timing(start)
    while True:
        if s.features.is_simulated:
            day = walk_route(s, False, route, stops, start)
        else:
            day = _walk(s, False, route, stops, start, True)
        walk, duration_s = day.walk, day.walk.clock - start
        useful_s = min(walk.wait_s, walk.slack_s, latest - start)
        linear_s = max(0.0, min(useful_s, walk.punctual_s, day.gap_s))
        needed_s = max(0.0, duration_s - vehicle.max_total_s, day.transit_delay_s)
        overtime_s = max(0.0, duration_s - day.unpaid_s - vehicle.overtime_start_s)
        for delay_s in (0.0, needed_s, overtime_s, linear_s):
            timing = timing_of(s, route, day, start, min(delay_s, linear_s))
            if is_better(timing, best):
                best = timing
        is_dear = s.weights.lateness_cost_per_s * (walk.late_count + 1) >= time_rate
        if day.gap_s < min(useful_s, walk.punctual_s):
            start = min(start + day.gap_s + JUST_AFTER_S, latest)
        elif linear_s < useful_s and not (is_dear and needed_s <= linear_s):
            start += linear_s
        else:
            return best, start + linear_s if linear_s < walk.wait_s else NEVER


@step
def simulate(s: Search, route: int, stops: Records, mode: int) -> Timing:
    """The route at its cheapest start, with its breaks marked on the stops."""
    depot = s.data.visits[stops[0].node]
    start = min(max(depot.opens, stops[0].ready), depot.latest)
    if mode != COME_NEAREST and stops[0].ready > depot.latest + TOLERANCE:
        return _no_timing(start)
    if s.data.vehicles[route].break_count == 0:
        for stop in stops[: len(stops) * s.features.has_breaks]:
            stop.breaks = 0
        return _best_start(s, route, stops, start)[0]
    if mode == KEEP_BREAKS and len(stops) > FEW_STOPS:
        kept = _best_start(s, route, stops, start)[0]
        if kept.excess_s == 0:
            return kept
    best = _best_breaks(s, route, stops, start, False)
    if mode == COME_NEAREST and best.excess_s > 0:
        best = _best_breaks(s, route, stops, start, True)
    return best


@step
def _best_breaks(s: Search, route: int, stops: Records, start: float, is_lenient: bool) -> Timing:
    """Place the breaks again from each later start at which other places might suit them."""
    best, best_label = _no_timing(start), s.scratch.break_labels[-1]
    best_label.taken, latest = 0, s.data.visits[stops[0].node].latest
    placements = max(2, MOST_PLACED_BREAKS // s.data.vehicles[route].break_count)
    for _ in range(placements if len(stops) > FEW_STOPS else MOST_PLACEMENTS):
        next_start = _next_window_end(s, route, start)
        for label in place_breaks(s, route, stops, start, is_lenient):
            take_breaks_of(s, route, label, stops)
            timing, cut_short = _best_start(s, route, stops, start)
            if timing.start > start and is_better(timing, best):
                timing = _confirmed(s, route, stops, timing, start)
            if is_better(timing, best):
                best = timing
                _copy_breaks(label, best_label)
            if cut_short > start + 2 * JUST_AFTER_S or start == s.data.visits[stops[0].node].opens:
                next_start = min(next_start, cut_short + JUST_AFTER_S)
        if next_start > min(latest, NEVER / 2):
            break
        start = next_start
    take_breaks_of(s, route, best_label, stops)
    return best


@inline
def _confirmed(s: Search, route: int, stops: Records, timing: Timing, start: float) -> Timing:
    """A delay moves a break along its leg, which may be too far for a later driving limit."""
    if s.data.vehicles[route].break_count == 1:
        return timing
    for moment in (timing.start, start):
        walked = timing_of(s, route, walk_route(s, False, route, stops, moment), moment, 0.0)
        if walked.excess_s <= timing.excess_s + TOLERANCE:
            break
    return walked


@inline
def _copy_breaks(label: Record, into: Record) -> None:
    into.taken = label.taken
    for index in range(len(label.stops)):
        into.stops[index] = label.stops[index]


@inline
def _next_window_end(s: Search, route: int, start: float) -> float:
    """The next start from which one more break may be skipped."""
    moment = math.inf
    for pause in s.data.breaks[route, : s.data.vehicles[route].break_count]:
        if start + TOLERANCE < pause.due < NEVER:
            moment = min(moment, pause.due)
    return moment
