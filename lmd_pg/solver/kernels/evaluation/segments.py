"""Summaries of consecutive visits, which merge in constant time (Vidal and others, 2013).

Both merges are associative, so a changed route is priced from a cached prefix and suffix.
"""

from typing import NamedTuple

from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record


class Duration(NamedTuple):
    """Visits that are begun at t end at max(t + busy_s, earliest_end)."""

    busy_s: float  # driving and service, without waiting
    earliest_end: float
    latest_start: float  # that keeps the hard windows; -NEVER if none does


class Load(NamedTuple):
    """One dimension of a trip's load. The second order of a pair picks up less than nothing."""

    delivery: float  # on board before the first visit
    pickup: float  # on board after the last
    peak: float


@inline
def merge_durations(first: Duration, leg_s: float, second: Duration) -> Duration:
    arrival = first.earliest_end + leg_s
    latest_start = min(first.latest_start, second.latest_start - leg_s - first.busy_s)
    return Duration(
        first.busy_s + leg_s + second.busy_s,
        max(arrival + second.busy_s, second.earliest_end),
        -NEVER if arrival > second.latest_start + TOLERANCE else latest_start,
    )


@inline
def merge_loads(first: Load, second: Load) -> Load:
    return Load(
        first.delivery + second.delivery,
        first.pickup + second.pickup,
        max(first.peak + second.delivery, first.pickup + second.peak),
    )


@inline
def visit_duration(visit: Record) -> Duration:
    return Duration(visit.service_s, visit.opens + visit.service_s, visit.latest)


@inline
def depot_duration(visit: Record, ready: float, deadline: float) -> Duration:
    """A reload or a route's end, whose service waits until `ready` and ends by `deadline`."""
    ends = max(visit.opens, ready) + visit.service_s
    return ending_by(Duration(visit.service_s, ends, visit.latest), deadline)


@inline
def not_before(moment: float, segment: Duration) -> Duration:
    return merge_durations(Duration(0.0, moment, NEVER), 0.0, segment)


@inline
def ending_by(segment: Duration, moment: float) -> Duration:
    return merge_durations(segment, 0.0, Duration(0.0, -NEVER, moment))


@inline
def is_on_time(segment: Duration) -> bool:
    return segment.latest_start > -NEVER


@inline
def shortest_duration(segment: Duration) -> float:
    """With the waiting that is left at the latest start."""
    if not is_on_time(segment):
        return segment.busy_s
    return max(segment.busy_s, segment.earliest_end - segment.latest_start)


@inline
def read_duration(stored: Record) -> Duration:
    return Duration(stored.busy_s, stored.earliest_end, stored.latest_start)


@inline
def write_duration(stored: Record, segment: Duration) -> None:
    stored.busy_s, stored.earliest_end, stored.latest_start = segment


@inline
def read_load(stored: Record) -> Load:
    return Load(stored.delivery, stored.pickup, stored.peak)


@inline
def write_load(stored: Record, segment: Load) -> None:
    stored.delivery, stored.pickup, stored.peak = segment
