"""Taking breaks on a leg, and what holds of those that are skipped."""

from typing import NamedTuple

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.clock import Walk, meet, spend
from lmd_pg.solver.kernels.evaluation.constraints import (
    BREAK_DRIVING,
    BREAK_WINDOW,
    BREAK_WORK,
    excess,
)
from lmd_pg.solver.kernels.evaluation.traffic import (
    drive_leg,
    point_after,
    slowest_moment,
    time_of_leg,
)
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search

# Where some limit must be passed, a window's is passed sooner than a break's.
BREAK_EXCESS_WEIGHT = 1e3


class Rest(NamedTuple):
    """The breaks of a walk so far. A stop's sums leave out traffic, so these two take it in."""

    taken: int  # a bit for each
    rested_at_s: float  # the route's driving up to the last one
    extra_work_s: float  # the breaks, and what was done before the start


@inline
def before_any_break(vehicle: Record) -> Rest:
    return Rest(0, -vehicle.driven_s, vehicle.worked_s)


@inline
def drive_on(
    s: Search, vehicle: Record, walk: Walk, rest: Rest, leg_s: float, from_s: float, to_s: float
) -> tuple[Walk, Rest]:
    driven = drive_leg(s, vehicle, walk, leg_s, from_s, to_s)
    added_s = driven.traffic_s - walk.traffic_s
    return driven, Rest(rest.taken, rest.rested_at_s - added_s, rest.extra_work_s + added_s)


@inline
def has_bit(bits: int, index: int) -> bool:
    return (bits >> index) & 1 == 1


@step
def _over(s: Search, reports: bool, check: int, index: int, needed: float, limit: float) -> float:
    return BREAK_EXCESS_WEIGHT * excess(s, reports, check, NONE, index, needed, limit)


@inline
def _driving_before(
    s: Search, route: int, chosen: int, index: int, clock: float, driven_s: float, work_s: float
) -> float:
    """How far the van may drive before this break, leaving time for the next ones on the leg."""
    pause, earlier_s = s.data.breaks[route, index], 0.0
    most_s = pause.driving_limit_s - driven_s
    for later in range(index, s.data.vehicles[route].break_count):
        if has_bit(chosen, later):
            other = s.data.breaks[route, later]
            most_s = min(most_s, max(other.due - earlier_s, pause.opens) - clock)
            most_s = min(most_s, other.work_limit_s - earlier_s - work_s)
            earlier_s += other.service_s
    return max(0.0, most_s)


@step
def drive_with_breaks(
    s: Search,
    reports: bool,
    route: int,
    walk: Walk,
    rest: Rest,
    stops: Records,
    at: int,
    chosen: int,
) -> tuple[Walk, Rest]:
    """Drive the leg into a stop, taking each of the chosen breaks as far along as it may be."""
    stop, vehicle, traffic_s = stops[at], s.data.vehicles[route], walk.traffic_s
    done_s = 0.0
    for index in range(vehicle.break_count + 1):
        is_break = index < vehicle.break_count
        if is_break and (chosen >> index == 0 or rest.taken >> index != 0):
            continue
        pause, to_s = s.data.breaks[route, index * is_break], stop.leg_s
        if is_break and not has_bit(chosen, index):
            over_s = _driving_to_end(s, reports, pause, index, _to_end(s, walk, rest, stops))
            walk = meet(walk, NEVER, NEVER, over_s)
            continue
        if is_break:
            driven_s = stop.travel_s - stop.leg_s + done_s - rest.rested_at_s
            work_s = stop.work_s - stop.leg_s + done_s + rest.extra_work_s
            late_s, allowed_s = walk.clock - pause.due, pause.latest - pause.due
            over_s = _over(s, reports, BREAK_WINDOW, index, late_s, allowed_s)
            over_s += _over(s, reports, BREAK_DRIVING, index, driven_s, pause.driving_limit_s)
            over_s += _over(s, reports, BREAK_WORK, index, work_s, pause.work_limit_s)
            walk = meet(walk, pause.due, pause.latest, over_s)
            ahead_s = _driving_before(s, route, chosen, index, walk.clock, driven_s, work_s)
            ahead_s = 0.0 if has_bit(stop.early_breaks, index) else ahead_s
            to_s = _resting_point(s, route, index, walk.clock, stop.leg_s, done_s, ahead_s)
        walk, rest = drive_on(s, vehicle, walk, rest, stop.leg_s, done_s, to_s)
        if not is_break:
            break
        done_s, rested_at_s = to_s, stop.travel_s - stop.leg_s + to_s
        rest = Rest(rest.taken | 1 << index, rested_at_s, rest.extra_work_s + pause.service_s)
        if pause.limits_rest_of_route:
            over_s = _driving_to_end(s, reports, pause, index, _to_end(s, walk, rest, stops))
            walk = meet(walk, NEVER, NEVER, over_s)
        times = s.exchange.break_times[route, index]
        times.stop, times.driven_s, times.arrive = at, to_s + walk.traffic_s - traffic_s, walk.clock
        walk = spend(walk, pause.opens, pause.service_s)
        times.depart = walk.clock
    return walk, rest


@inline
def _resting_point(
    s: Search, route: int, index: int, clock: float, leg_s: float, from_s: float, most_s: float
) -> float:
    """After `most_s` of driving, or sooner if that sits out traffic and no driving limit minds."""
    vehicle, pause = s.data.vehicles[route], s.data.breaks[route, index]
    if vehicle.meets_traffic and not has_driving_limit(s, route, index):
        most_s = min(most_s, time_of_leg(s, vehicle, clock, leg_s, from_s, leg_s))
        earliest = max(clock, pause.opens)
        most_s = slowest_moment(s, earliest, clock + most_s, pause.service_s) - clock
    return point_after(s, vehicle, clock, leg_s, from_s, most_s)


@inline
def has_driving_limit(s: Search, route: int, first: int) -> bool:
    """Whether any of the route's breaks from this one on is a driving break."""
    for index in range(first, s.data.vehicles[route].break_count):
        if s.data.breaks[route, index].driving_limit_s < NEVER:
            return True
    return False


@inline
def _to_end(s: Search, walk: Walk, rest: Rest, stops: Records) -> float:
    """The driving from the last break to the route's end."""
    traffic_ahead_s = max(0.0, s.control.expected_traffic_s - walk.traffic_s)
    return stops[-1].travel_s - rest.rested_at_s + traffic_ahead_s


@inline
def _driving_to_end(s: Search, reports: bool, pause: Record, index: int, seconds: float) -> float:
    return _over(s, reports, BREAK_DRIVING, index, seconds, pause.driving_limit_s)


@step
def end_without_breaks(
    s: Search, reports: bool, route: int, walk: Walk, rest: Rest, stops: Records, start: float
) -> Walk:
    """At a route's end: hold it to the terms on which each break that it left out is skipped."""
    last = stops[-1]
    work_s = last.work_s + s.data.visits[last.node].service_s + rest.extra_work_s
    for index in range(s.data.vehicles[route].break_count):
        pause = s.data.breaks[route, index]
        if has_bit(rest.taken, index):
            continue
        s.exchange.break_times[route, index].stop = 0
        due = pause.due if start < pause.due - TOLERANCE else NEVER
        over_s = _over(s, reports, BREAK_WINDOW, index, walk.clock - due, 0.0)
        over_s += _over(s, reports, BREAK_WORK, index, work_s, pause.work_limit_s)
        if rest.taken >> index == 0:
            over_s += _driving_to_end(s, reports, pause, index, last.travel_s - rest.rested_at_s)
        walk = meet(walk, NEVER, due, over_s)
    return walk


@inline
def unpaid_time(s: Search, route: int, taken: int) -> float:
    seconds = 0.0
    for index in range(s.data.vehicles[route].break_count):
        seconds += s.data.breaks[route, index].unpaid_s * has_bit(taken, index)
    return seconds
