"""A route's exact times: the choice of its start and its breaks together."""

import math

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.break_placement import FEW_STOPS, place_breaks, take_breaks_of
from lmd_pg.solver.kernels.evaluation.constraints import keeps_route_limits
from lmd_pg.solver.kernels.evaluation.start_time import COARSELY, JUST_AFTER_S, NEARBY, best_start
from lmd_pg.solver.kernels.evaluation.stops import list_stops, sum_stops
from lmd_pg.solver.kernels.evaluation.walk import (
    Timing,
    is_better,
    no_timing,
    timing_of,
    walk_route,
)
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search

MOST_PLACEMENTS = 12  # start times from which a route's breaks are placed
MOST_PLACED_BREAKS = 12  # on a long route: those start times, times its breaks

# How to simulate.
(
    PLACE_BREAKS,
    KEEP_BREAKS,  # on their legs, and the start too in traffic, if a long route is feasible so
    COME_NEAREST,  # place them, and if no timing is feasible give the one that comes nearest
) = range(3)


@step
def simulate_links(s: Search, route: int, mode: int) -> Record:
    """List, sum and simulate the route that the forward links make, into the search's record."""
    stops, found = list_stops(s, route), s.scratch.simulated
    sums = sum_stops(s, False, route, stops)
    found.travel_s, found.metres, found.service_s, found.area_cost = sums[:4]
    found.duration_s, found.unpaid_s, found.late_s = sums.travel_s + sums.service_s, 0.0, 0.0
    found.stop_count, found.is_feasible = len(stops), False
    found.keeps_rules = sums.keeps_rules and keeps_route_limits(
        s, False, route, found.duration_s, sums.travel_s, sums.metres
    )
    if found.keeps_rules and (len(stops) > 2 or s.data.vehicles[route].is_under_way):
        timing = simulate(s, route, stops, mode)
        if timing.excess_s == 0:
            found.start, found.duration_s, found.travel_s, found.unpaid_s, found.late_s = timing[:5]
            found.is_feasible = True
    return found


@inline
def earliest_start(s: Search, stops: Records) -> float:
    depot = s.data.visits[stops[0].node]
    return min(max(depot.opens, stops[0].ready), depot.latest)


@step
def simulate(s: Search, route: int, stops: Records, mode: int) -> Timing:
    """The route at its cheapest start, with its breaks marked on the stops."""
    start, vehicle = earliest_start(s, stops), s.data.vehicles[route]
    latest = s.data.visits[stops[0].node].latest
    if mode != COME_NEAREST and stops[0].ready > latest + TOLERANCE:
        return no_timing(start)
    if vehicle.break_count == 0:
        for stop in stops[: len(stops) * s.features.has_breaks]:
            stop.breaks = 0
    is_kept = mode == KEEP_BREAKS and len(stops) > FEW_STOPS
    if is_kept and vehicle.meets_traffic and start < latest:
        near = min(max(start, s.current.routes[route].start), latest)
        for _ in range(2):
            kept = best_start(s, route, stops, near, NEARBY)[0]
            if kept.excess_s == 0:
                return kept
            near = max(start, near - kept.excess_s)
    if is_kept or vehicle.break_count == 0:
        kept = best_start(s, route, stops, start, COARSELY)[0]
        if kept.excess_s == 0 or vehicle.break_count == 0:
            return kept
    best = _best_breaks(s, route, stops, start, False)
    # In traffic, breaks that fail from the earliest start may hold from a later one.
    if best.excess_s > 0 and (mode == COME_NEAREST or (vehicle.meets_traffic and start < latest)):
        best = _best_breaks(s, route, stops, start, True)
    return best


@step
def _best_breaks(s: Search, route: int, stops: Records, start: float, is_lenient: bool) -> Timing:
    """Place the breaks again from each later start at which other places might suit them."""
    best, best_label = no_timing(start), s.scratch.break_labels[-1]
    best_label.taken, latest = 0, s.data.visits[stops[0].node].latest
    placements = max(2, MOST_PLACED_BREAKS // s.data.vehicles[route].break_count)
    for _ in range(placements if len(stops) > FEW_STOPS else MOST_PLACEMENTS):
        next_start = _next_window_end(s, route, start)
        for label in place_breaks(s, route, stops, start, is_lenient):
            take_breaks_of(s, route, label, stops)
            timing, cut_short = best_start(s, route, stops, start, COARSELY)
            if timing.start > start and is_better(timing, best):
                timing = _confirmed(s, route, stops, timing, start)
            if is_better(timing, best):
                best = timing
                _copy_breaks(label, best_label)
            if cut_short > start + 2 * JUST_AFTER_S or start == s.data.visits[stops[0].node].opens:
                next_start = min(next_start, cut_short + JUST_AFTER_S)
        if s.data.vehicles[route].meets_traffic and best.start > start + 2 * JUST_AFTER_S:
            next_start = min(next_start, best.start)
        if next_start > min(latest, NEVER / 2):
            break
        start = next_start
    take_breaks_of(s, route, best_label, stops)
    stops[0].arrive = NEVER  # the times on the stops may be those of other breaks
    return best


@inline
def _confirmed(s: Search, route: int, stops: Records, timing: Timing, start: float) -> Timing:
    """A delay moves a break along its leg, which may be too far for a later driving limit."""
    if s.data.vehicles[route].break_count == 1 or s.data.vehicles[route].meets_traffic:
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
