"""The cheapest moment for a route to start, with its breaks on given legs."""

import math

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.traffic import period_at
from lmd_pg.solver.kernels.evaluation.walk import (
    Day,
    Timing,
    is_better,
    no_timing,
    timing_of,
    walk_route,
    walk_stops,
)
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE
from lmd_pg.solver.kernels.state import Search

JUST_AFTER_S = 1.0  # takes a start past the point at which the walk changes its course

# How closely to look in traffic. On a short route, the last two are exact.
(
    NEARBY,  # only as much later as saves waiting
    COARSELY,
    FINELY,
) = range(3)
MOST_EXACT_STOPS = 8
COARSE_STEPS, FINE_STEP_S = 3, 20.0
LEAST_DELAY_S = 1e-3
MOST_STARTS = 5000
DAY_S = 86_400.0  # after which traffic repeats itself


@step
def best_start(
    s: Search, route: int, stops: Records, start: float, closeness: int
) -> tuple[Timing, float]:
    """The best start from this one on, and the start at which something cut its saving short."""
    if s.data.vehicles[route].meets_traffic and s.control.simulates:
        return _in_traffic(s, route, stops, start, closeness)
    return _without_traffic(s, route, stops, start)


@inline
def _without_traffic(s: Search, route: int, stops: Records, start: float) -> tuple[Timing, float]:
    """A later start saves waiting, and may add lateness.

    The cost is linear until one more order is late or misses a window, so each such stretch takes
    one walk.
    """
    vehicle, latest = s.data.vehicles[route], s.data.visits[stops[0].node].latest
    time_rate = max(vehicle.cost_per_s, vehicle.overtime_cost_per_s)
    best = no_timing(start)
    while True:
        if s.control.simulates:
            day = walk_route(s, False, route, stops, start)
        else:
            day = walk_stops(s, False, route, stops, start, True)
        walk, duration_s = day.walk, day.walk.clock - start
        useful_s = min(walk.wait_s, walk.slack_s, latest - start)
        linear_s = max(0.0, min(useful_s, walk.steady_s, day.gap_s))
        needed_s = max(0.0, duration_s - vehicle.max_total_s, day.transit_delay_s)
        overtime_s = max(0.0, duration_s - day.unpaid_s - vehicle.overtime_start_s)
        for delay_s in (0.0, needed_s, overtime_s, linear_s):
            timing = timing_of(s, route, day, start, min(delay_s, linear_s))
            if is_better(timing, best):
                best = timing
        is_dear = s.weights.lateness_cost_per_s * (walk.late_count + 1) >= time_rate
        if day.gap_s < min(useful_s, walk.steady_s):
            start = min(start + day.gap_s + JUST_AFTER_S, latest)
        elif linear_s < useful_s and not (is_dear and needed_s <= linear_s):
            start += linear_s
        else:
            return best, start + linear_s if linear_s < walk.wait_s else NEVER


@inline
def _in_traffic(
    s: Search, route: int, stops: Records, start: float, closeness: int
) -> tuple[Timing, float]:
    """The cost may rise and fall again, so walk from each start at which its slope changes."""
    latest, least_step_s = s.data.visits[stops[0].node].latest, 0.0
    best = before = no_timing(start)
    for walked in range(MOST_STARTS):
        day = walk_route(s, False, route, stops, start)
        timing, walk = timing_of(s, route, day, start, 0.0), day.walk
        wait_s, slack_s = walk.wait_s / walk.stretch, walk.slack_s / walk.stretch
        if walked == 0:
            latest = min(latest, start + wait_s + DAY_S)
            if closeness != FINELY and len(stops) > MOST_EXACT_STOPS:
                least_step_s = (latest - start) / COARSE_STEPS
            elif len(stops) > MOST_EXACT_STOPS:
                least_step_s = FINE_STEP_S
        elif (timing.excess_s > 0) != (before.excess_s > 0) and closeness != NEARBY:
            edge = _last_feasible(s, route, stops, before, timing, least_step_s / 4)
            best = edge if is_better(edge, best) else best
        best, before = timing if is_better(timing, best) else best, timing
        is_unhindered = timing.excess_s == 0 and walk.traffic_s <= TOLERANCE
        if latest - start < LEAST_DELAY_S or (
            wait_s < LEAST_DELAY_S and (is_unhindered or closeness == NEARBY)
        ):
            break
        if slack_s < LEAST_DELAY_S or (closeness == NEARBY and walked > 0):
            return best, start
        step_s = _step(s, route, stops, day, timing, NEVER if closeness == NEARBY else least_step_s)
        if best.excess_s == 0 and timing.late_s >= best.late_s:
            # Leaving later never arrives earlier, so a day shrinks no faster than its start moves.
            step_s = max(step_s, timing.duration_s - best.duration_s)
        start = min(start + min(step_s, slack_s), latest)
    return best, NEVER


@inline
def _step(s: Search, route: int, stops: Records, day: Day, timing: Timing, least_s: float) -> float:
    """The delay to the next change of slope. Slight ones within `least_s` are passed over."""
    vehicle, walk, departure = s.data.vehicles[route], day.walk, stops[0].depart
    step_s = max(walk.steady_s / walk.stretch, least_s, LEAST_DELAY_S)
    step_s = min(step_s, day.gap_s if day.gap_s > LEAST_DELAY_S else JUST_AFTER_S)
    if least_s < NEVER:
        step_s = min(step_s, s.data.traffic[period_at(s, departure)].ends - departure)
    if walk.wait_s / walk.stretch >= LEAST_DELAY_S:
        step_s = min(step_s, walk.wait_s / walk.stretch)
        needed_s = timing.duration_s - vehicle.max_total_s
        overtime_s = timing.duration_s - timing.unpaid_s - vehicle.overtime_start_s
        for delay_s in (needed_s, overtime_s, day.transit_delay_s):
            if delay_s > LEAST_DELAY_S and least_s < NEVER:
                step_s = min(step_s, delay_s)
    return step_s


@inline
def _last_feasible(
    s: Search, route: int, stops: Records, one: Timing, other: Timing, precision_s: float
) -> Timing:
    """By bisection between a feasible start and an infeasible one, in either order."""
    inside, outside = (one, other.start) if one.excess_s == 0 else (other, one.start)
    while abs(outside - inside.start) > max(precision_s, 2 * JUST_AFTER_S):
        start = float(math.floor((inside.start + outside) / 2))
        timing = timing_of(s, route, walk_route(s, False, route, stops, start), start, 0.0)
        inside, outside = (timing, outside) if timing.excess_s == 0 else (inside, start)
    return inside
