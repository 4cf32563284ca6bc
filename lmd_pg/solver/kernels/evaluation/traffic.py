"""Driving at the speed of the hour (Ichoua, Gendreau and Potvin, 2003).

A stop's `leg_s` is its time in the quickest period, so traffic only ever adds to it.
"""

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.clock import Walk, begin, drive
from lmd_pg.solver.kernels.records import TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, unsigned


@inline
def period_at(s: Search, moment: float) -> int:
    """It looks from the period that was last asked for, which is mostly the same."""
    periods, index = s.data.traffic, s.control.period
    while moment < periods[unsigned(index)].begins - TOLERANCE:
        index -= 1
    while moment >= periods[unsigned(index)].ends - TOLERANCE:
        index += 1
    s.control.period = index
    return index


@inline
def _arrive(walk: Walk, arrival: float, seconds: float, ends: float, gain: float) -> Walk:
    """`gain` is the seconds by which leaving a second later delays the arrival."""
    clock, wait_s, late_s, late_count, steady_s, slack_s, excess_s, traffic_s, stretch = walk
    return Walk(
        arrival,
        wait_s * gain,
        late_s,
        late_count,
        min(steady_s * gain, wait_s * gain + ends - arrival),
        slack_s * gain,
        excess_s,
        traffic_s + arrival - clock - seconds,
        stretch * gain,
    )


@inline
def _drive_on_road(s: Search, walk: Walk, seconds: float) -> Walk:
    period = s.data.traffic[unsigned(period_at(s, walk.clock))]
    arrival = walk.clock + seconds * period.factor
    if arrival < period.ends - TOLERANCE:
        return _arrive(walk, arrival, seconds, period.ends, 1.0)
    return _drive_across_periods(s, walk, seconds)


@step
def _drive_across_periods(s: Search, walk: Walk, seconds: float) -> Walk:
    index, clock, left_s = s.control.period, walk.clock, seconds
    first = period = s.data.traffic[index]
    while clock + left_s * period.factor >= period.ends - TOLERANCE:
        left_s = max(0.0, left_s - (period.ends - clock) / period.factor)
        index, clock = index + 1, period.ends
        period = s.data.traffic[index]
    walk = _arrive(walk, walk.clock, 0.0, first.ends, 1.0)
    arrival = clock + left_s * period.factor
    return _arrive(walk, arrival, seconds, period.ends, period.factor / first.factor)


@inline
def _road_s(vehicle: Record, leg_s: float, from_s: float, to_s: float) -> float:
    """The part that traffic slows: the arrive-depart delay, which ends the leg, is none of it."""
    return max(0.0, min(to_s, leg_s - vehicle.delay_s) - from_s)


@inline
def drive_leg(
    s: Search, vehicle: Record, walk: Walk, leg_s: float, from_s: float, to_s: float
) -> Walk:
    """Drive from one point of a leg to another. The points are seconds of `leg_s`."""
    if not vehicle.meets_traffic:
        return drive(walk, to_s - from_s)
    road_s = _road_s(vehicle, leg_s, from_s, to_s)
    return drive(_drive_on_road(s, walk, road_s), to_s - from_s - road_s)


@step
def time_of_leg(
    s: Search, vehicle: Record, clock: float, leg_s: float, from_s: float, to_s: float
) -> float:
    return drive_leg(s, vehicle, begin(clock), leg_s, from_s, to_s).clock - clock


@step
def _progress(s: Search, clock: float, seconds: float) -> float:
    """How much of `leg_s` gets driven in so many seconds."""
    index, done_s = period_at(s, clock), 0.0
    while clock + seconds > s.data.traffic[index].ends:
        period = s.data.traffic[index]
        done_s += (period.ends - clock) / period.factor
        index, clock, seconds = index + 1, period.ends, clock + seconds - period.ends
    return done_s + seconds / s.data.traffic[index].factor


@step
def point_after(
    s: Search, vehicle: Record, clock: float, leg_s: float, from_s: float, seconds: float
) -> float:
    """The point of a leg that so many seconds of driving lead to, at most its end."""
    if not vehicle.meets_traffic:
        return min(leg_s, from_s + seconds)
    road_ends = from_s + _road_s(vehicle, leg_s, from_s, leg_s)
    road_s = time_of_leg(s, vehicle, clock, leg_s, from_s, road_ends)
    if seconds < road_s:
        return from_s + _progress(s, clock, seconds)
    return min(leg_s, road_ends + seconds - road_s)


@step
def slowest_moment(s: Search, earliest: float, latest: float, seconds: float) -> float:
    """When to begin a rest of so many seconds so as to lose the least driving; late on a tie."""
    best, least_s = latest, _progress(s, latest, seconds)
    index = period_at(s, latest + seconds)
    while True:
        begins = s.data.traffic[index].begins
        for moment in (max(earliest, begins), max(earliest, begins - seconds)):
            if moment < latest and _progress(s, moment, seconds) < least_s - TOLERANCE:
                best, least_s = moment, _progress(s, moment, seconds)
        if begins <= earliest:
            return best
        index -= 1
