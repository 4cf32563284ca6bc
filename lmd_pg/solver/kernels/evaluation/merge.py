"""Keeping a route's cached prefixes and suffixes up to date."""

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.clock import window_at
from lmd_pg.solver.kernels.evaluation.segments import (
    Duration,
    Load,
    depot_duration,
    ending_by,
    merge_durations,
    merge_loads,
    not_before,
    read_duration,
    read_load,
    visit_duration,
    write_duration,
    write_load,
)
from lmd_pg.solver.kernels.evaluation.stops import visit_of
from lmd_pg.solver.kernels.records import NEVER
from lmd_pg.solver.kernels.state import Search, end_of, is_order, start_of, unsigned


@step
def update_durations(s: Search, route: int, before: int, after: int) -> None:
    """Renew the prefixes that follow `before`, and the suffixes that precede `after`."""
    links, visits = s.current.links, s.data.visits
    prefix, suffix = s.current.prefix, s.current.suffix
    start, end, totals = start_of(s, route), end_of(s, route), s.current.routes[route]
    write_duration(prefix[start], not_before(totals.inbound, visit_duration(visits[start])))
    write_duration(suffix[end], ending_by(visit_duration(visits[end]), totals.outbound))
    node, segment = unsigned(before), read_duration(prefix[before])
    while node != end:
        link = links[node]
        node = link.next
        segment = merge_durations(segment, link.leg_s, visit_duration(visits[node]))
        write_duration(prefix[node], segment)
    node, segment = unsigned(after), read_duration(suffix[after])
    while node != start:
        node = links[node].previous
        segment = merge_durations(visit_duration(visits[node]), links[node].leg_s, segment)
        write_duration(suffix[node], segment)


@step
def update_loads(s: Search, route: int, before: int, after: int) -> None:
    """As `update_durations`. A reload empties the van."""
    links, loads, empty = s.current.links, s.data.loads, Load(0.0, 0.0, 0.0)
    for dimension in range(loads.shape[1]):
        node, segment = unsigned(before), read_load(s.current.load_prefix[before, dimension])
        while node != end_of(s, route):
            segment = segment if links[node].reload == NONE else empty
            node = links[node].next
            segment = merge_loads(segment, read_load(loads[node, dimension]))
            write_load(s.current.load_prefix[node, dimension], segment)
        node, segment = unsigned(after), read_load(s.current.load_suffix[after, dimension])
        while node != start_of(s, route):
            node = links[node].previous
            segment = segment if links[node].reload == NONE else empty
            segment = merge_loads(read_load(loads[node, dimension]), segment)
            write_load(s.current.load_suffix[node, dimension], segment)


@step
def update_punctual_starts(s: Search, route: int) -> float:
    """Set each segment's punctual start, and return the lateness at the route's earliest start."""
    links, prefix, suffix = s.current.links, s.current.prefix, s.current.suffix
    start, end = start_of(s, route), end_of(s, route)
    late_s, punctual, before = 0.0, NEVER, unsigned(start)
    prefix[start].punctual_start = NEVER
    while links[before].next != end:
        node, leg_s = links[before].next, links[before].leg_s
        arrival, due = prefix[before].earliest_end + leg_s, s.data.visits[node].due
        late_s += max(0.0, arrival - due)
        suffix[node].punctual_start = max(due, arrival)
        punctual = min(punctual, max(due, arrival) - leg_s - prefix[before].busy_s)
        prefix[node].punctual_start, before = punctual, node
    punctual, node = NEVER, before
    while node != start:
        onward_s = s.data.visits[node].service_s + links[node].leg_s
        punctual = suffix[node].punctual_start = min(
            suffix[node].punctual_start, punctual - onward_s
        )
        node = links[node].previous
    return late_s


@step
def update_estimates(s: Search, route: int, stops: Records, is_walked: bool) -> Duration:
    """Renew a simulated route's segments from its stops, and return that of the whole route.

    With `is_walked`, they hold each order to its present window and each break to its present leg.
    """
    current, start = s.current, stops[0].node
    inbound = stops[0].ready
    trip = _stay(s, route, stops, 0, is_walked)
    write_duration(current.prefix[start], trip)
    write_duration(current.trip_prefix[start], trip)
    current.trip_inbound[start], whole = inbound, not_before(inbound, trip)
    for at in range(1, len(stops)):
        stop, stay = stops[unsigned(at)], _stay(s, route, stops, at, is_walked)
        whole = merge_durations(whole, stop.leg_s, stay)
        if stop.renewal != NONE:
            inbound, trip = stop.ready, Duration(stay.busy_s, -NEVER, stop.deadline - stay.busy_s)
            continue
        trip = merge_durations(trip, stop.leg_s, stay)
        write_duration(current.stays[stop.node], stay)
        write_duration(current.prefix[stop.node], whole)
        write_duration(current.trip_prefix[stop.node], trip)
        current.trip_inbound[stop.node] = inbound
    segment, leg_s = Duration(0.0, -NEVER, NEVER), 0.0
    for at in range(len(stops) - 1, 0, -1):
        stop = stops[unsigned(at)]
        if stop.renewal == NONE:
            segment = merge_durations(read_duration(current.stays[stop.node]), leg_s, segment)
            write_duration(current.suffix[stop.node], segment)
        else:
            segment = merge_durations(_stay(s, route, stops, at, is_walked), leg_s, segment)
        leg_s = stop.leg_s
    return whole


@inline
def _stay(s: Search, route: int, stops: Records, at: int, is_walked: bool) -> Duration:
    """A stop's own segment. The breaks on the next leg count as if they were taken here."""
    stop = stops[unsigned(at)]
    visit = visit_of(s, route, stop)
    stay = visit_duration(visit)
    if at > 0 and not is_order(s, stop.node):
        stay = depot_duration(visit, stop.ready, stop.deadline)
    elif is_walked and visit.gap_count > 0:
        opens, closes = window_at(s, visit, stop.arrive)
        stay = Duration(visit.service_s, opens + visit.service_s, min(closes, visit.latest))
    if is_walked and at + 1 < len(stops) and stops[at + 1].breaks != 0:
        for index in range(s.data.vehicles[route].break_count):
            if (stops[at + 1].breaks >> index) & 1:
                pause = s.data.breaks[route, index]
                ends = pause.opens - stops[at + 1].leg_s + pause.service_s
                stay = merge_durations(stay, 0.0, Duration(pause.service_s, ends, NEVER))
    return stay
