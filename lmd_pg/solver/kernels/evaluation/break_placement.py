"""The legs on which a route might take its breaks, by labelling along its stops.

A label is one way to have come so far. One that another beats in every respect is dropped.
"""

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.breaks import (
    Rest,
    before_any_break,
    drive_on,
    drive_with_breaks,
    end_without_breaks,
    has_bit,
)
from lmd_pg.solver.kernels.evaluation.clock import Walk, begin, serve, window_at
from lmd_pg.solver.kernels.evaluation.stops import has_leg, visit_of
from lmd_pg.solver.kernels.evaluation.traffic import period_at, time_of_leg
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search

MOST_LABELS = 96
FEW_STOPS = 12  # on so short a route, labels are also told apart by how they answer a later start


@inline
def _walk_of(label: Record) -> Walk:
    return Walk(
        label.clock,
        label.wait_s,
        label.late_s,
        label.late_count,
        label.steady_s,
        label.slack_s,
        label.excess_s,
        0.0,
        1.0,
    )


@inline
def _rest_of(label: Record) -> Rest:
    return Rest(label.taken, label.rested_at_s, label.extra_work_s)


@inline
def _write(label: Record, walk: Walk, rest: Rest) -> None:
    label.clock, label.wait_s, label.late_s, label.late_count = walk[:4]
    label.steady_s, label.slack_s, label.excess_s = walk[4:7]
    label.taken, label.rested_at_s, label.extra_work_s = rest


@step
def place_breaks(s: Search, route: int, stops: Records, start: float, is_lenient: bool) -> Records:
    """The labels that reach the end. Unless `is_lenient`, those that pass a limit are dropped."""
    labels, count = s.scratch.break_labels, 1
    _write(
        labels[0],
        begin(start + s.data.visits[stops[0].node].service_s),
        before_any_break(s.data.vehicles[route]),
    )
    labels[0].transit_share = s.control.expected_traffic_s = 0.0
    flexibility_s = s.data.visits[stops[0].node].latest - start
    all_taken = (1 << s.data.vehicles[route].break_count) - 1
    for at in range(1, len(stops)):
        for index in range(count):
            if 2 * labels[index].taken < all_taken + 1 and may_rest(s, route, stops, at):
                count = _branch(s, route, stops, at, index, count, start, is_lenient)
            _advance(s, route, stops, at, labels[index], 0, start)
        for index in range(count - 1, -1, -1):
            label = labels[index]
            is_dropped = not is_lenient and _is_lost(s, route, stops[at], label, start)
            for other in range(count if count > 1 and not is_dropped else 0):
                is_rival = other != index and labels[other].taken == label.taken
                if is_rival and _beats(s, route, labels[other], label, stops, flexibility_s):
                    is_dropped = True
                    break
            if is_dropped:
                count -= 1
                labels[index] = labels[count]
        if count == 0:
            break
    return labels[:count]


@inline
def may_rest(s: Search, route: int, stops: Records, at: int) -> bool:
    """Whether there is a leg into this stop."""
    return has_leg(s, route, stops[0].node if at == 1 else NONE, stops[at].node)


@inline
def _branch(
    s: Search,
    route: int,
    stops: Records,
    at: int,
    parent: int,
    count: int,
    start: float,
    is_lenient: bool,
) -> int:
    """Add a label for each run of the parent's remaining breaks that could be taken on this leg.

    On a short route, a run may leave out one break in its middle.
    """
    labels, break_count = s.scratch.break_labels, s.data.vehicles[route].break_count
    most = MOST_LABELS if len(stops) <= FEW_STOPS else MOST_LABELS // 3
    for first in range(break_count):
        if labels[parent].taken >> first != 0:
            continue
        pause, chosen = s.data.breaks[route, first], 0
        for last in range(first, break_count):
            chosen |= 1 << last
            if not _is_timely(s, route, stops, at, labels[parent], last):
                continue
            for skipped in range(first, max(first + 1, last * (len(stops) <= FEW_STOPS))):
                if count < most:
                    labels[count] = labels[parent]
                    for index in range(first, last + 1):
                        labels[count].stops[index] = at
                    bits = chosen if skipped == first else chosen ^ 1 << skipped
                    _advance(s, route, stops, at, labels[count], bits, start)
                    count += 1
        if not (is_lenient or _may_skip(pause, stops[-1], labels[parent], start)):
            break
    return count


@inline
def _is_timely(s: Search, route: int, stops: Records, at: int, label: Record, index: int) -> bool:
    """Whether this leg could be better for a break than the next one.

    So it is if the break is soon due, its window opens, it would fill a wait, or pairs or traffic
    change.
    """
    if len(stops) <= FEW_STOPS or at + 2 >= len(stops):
        return True
    pause, stop, following = s.data.breaks[route, index], stops[at], stops[at + 1]
    visit, vehicle = visit_of(s, route, stop), s.data.vehicles[route]
    door = label.clock + _leg_time(s, vehicle, label.clock, stop)
    opens = window_at(s, visit, door)[0] if stop.renewal == NONE else max(visit.opens, stop.ready)
    departure = max(door, opens) + visit.service_s
    next_door = departure + _leg_time(s, vehicle, departure, following)
    traffic_s = door - label.clock - stop.leg_s + next_door - departure - following.leg_s
    if following.transit_share != stop.transit_share:
        return True
    return next_door > pause.opens and (
        door < opens
        or label.clock - visit_of(s, route, stops[at - 1]).service_s <= pause.opens + TOLERANCE
        or at == 1
        or next_door > pause.due
        or following.travel_s + traffic_s - label.rested_at_s > pause.driving_limit_s
        or following.work_s + traffic_s + label.extra_work_s > pause.work_limit_s
        or (vehicle.meets_traffic and s.data.traffic[period_at(s, label.clock)].ends < next_door)
    )


@inline
def _leg_time(s: Search, vehicle: Record, clock: float, stop: Record) -> float:
    if not vehicle.meets_traffic:
        return stop.leg_s
    return time_of_leg(s, vehicle, clock, stop.leg_s, 0.0, stop.leg_s)


@inline
def _may_skip(pause: Record, last: Record, label: Record, start: float) -> bool:
    return (
        (start >= pause.due - TOLERANCE or start + last.work_s <= pause.due + TOLERANCE)
        and last.work_s <= pause.work_limit_s + TOLERANCE
        and last.travel_s - label.rested_at_s <= pause.driving_limit_s + TOLERANCE
    )


@step
def _advance(
    s: Search, route: int, stops: Records, at: int, label: Record, chosen: int, start: float
) -> None:
    stop, walk, rest = stops[at], _walk_of(label), _rest_of(label)
    if chosen == 0:
        walk, rest = drive_on(s, s.data.vehicles[route], walk, rest, stop.leg_s, 0.0, stop.leg_s)
    else:
        walk, rest = drive_with_breaks(s, False, route, walk, rest, stops, at, chosen)
    arrival = walk.clock
    walk = serve(s, False, route, walk, stop)
    if at == len(stops) - 1:
        walk = end_without_breaks(s, False, route, walk, rest, stops, start)
    elif s.features.has_transit_limits:
        staying = min(stop.transit_share, stops[at + 1].transit_share)
        label.transit_share += (arrival - label.clock) * stop.transit_share
        label.transit_share += (walk.clock - arrival) * staying
    _write(label, walk, rest)


@inline
def _is_lost(s: Search, route: int, stop: Record, label: Record, start: float) -> bool:
    """Whether it has passed a limit, or can neither take its next break nor skip it."""
    for index in range(s.data.vehicles[route].break_count):
        if label.taken >> index == 0:
            pause = s.data.breaks[route, index]
            return (
                label.excess_s > 0
                or (label.clock > pause.latest + TOLERANCE and start < pause.due - TOLERANCE)
                or stop.work_s + label.extra_work_s > pause.work_limit_s + TOLERANCE
                or stop.travel_s - label.rested_at_s > pause.driving_limit_s + TOLERANCE
            )
    return label.excess_s > 0


@inline
def _beats(
    s: Search, route: int, one: Record, other: Record, stops: Records, flexibility_s: float
) -> bool:
    """Both have taken the same breaks."""
    if one.excess_s != other.excess_s:
        return one.excess_s < other.excess_s and one.clock <= other.clock
    has_slack = one.slack_s >= min(other.slack_s, flexibility_s) - TOLERANCE
    drives_on = _drives_on(s, route, one)
    if len(stops) <= FEW_STOPS and flexibility_s > 0:
        has_slack &= one.late_count <= other.late_count
        has_slack &= one.steady_s >= min(other.steady_s, flexibility_s) - TOLERANCE
    else:
        has_slack |= one.clock < other.clock - TOLERANCE or (
            one.rested_at_s > other.rested_at_s + TOLERANCE and drives_on
        )
    return (
        one.clock <= other.clock + TOLERANCE
        and has_slack
        and one.late_s <= other.late_s + TOLERANCE
        and one.transit_share <= other.transit_share + TOLERANCE
        and (one.rested_at_s >= other.rested_at_s or not drives_on)
    )


@inline
def _drives_on(s: Search, route: int, label: Record) -> bool:
    """Whether driving since the last break may still matter. Traffic ahead is not known yet."""
    if s.data.vehicles[route].meets_traffic and s.data.vehicles[route].has_driving_break:
        return True
    for index in range(s.data.vehicles[route].break_count):
        if label.taken >> index == 0 and s.data.breaks[route, index].driving_limit_s < NEVER:
            return True
    return False


@step
def take_breaks_of(s: Search, route: int, label: Record, stops: Records) -> None:
    """Mark the label's breaks on the stops."""
    for stop in stops:
        stop.breaks = 0
    for index in range(s.data.vehicles[route].break_count):
        if has_bit(label.taken, index):
            stops[label.stops[index]].breaks |= 1 << index
