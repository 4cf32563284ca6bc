"""The cost of a route, and of an insertion into it, from its cached segments."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.bound import prepare_bound
from lmd_pg.solver.kernels.evaluation.constraints import (
    has_room,
    keeps_anchors,
    keeps_capacity,
    keeps_route_limits,
)
from lmd_pg.solver.kernels.evaluation.costs import compactness_cost, driving_cost, travel_time
from lmd_pg.solver.kernels.evaluation.segments import (
    Duration,
    ending_by,
    is_on_time,
    merge_durations,
    merge_loads,
    not_before,
    read_duration,
    read_load,
    shortest_duration,
    visit_duration,
    write_duration,
    write_load,
)
from lmd_pg.solver.kernels.evaluation.simulate import simulate
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE
from lmd_pg.solver.kernels.state import Search, end_of, start_of, unsigned


@step
def update_durations(s: Search, route: int, before: int, after: int) -> None:
    """Renew the prefixes that follow `before`, and the suffixes that precede `after`."""
    links, visits, prefix, suffix = (
        s.current.links,
        s.data.visits,
        s.current.prefix,
        s.current.suffix,
    )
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
    """As `update_durations`."""
    links, loads = s.current.links, s.data.loads
    for dimension in range(loads.shape[1]):
        node, segment = unsigned(before), read_load(s.current.load_prefix[before, dimension])
        while node != end_of(s, route):
            node = links[node].next
            segment = merge_loads(segment, read_load(loads[node, dimension]))
            write_load(s.current.load_prefix[node, dimension], segment)
        node, segment = unsigned(after), read_load(s.current.load_suffix[after, dimension])
        while node != start_of(s, route):
            node = links[node].previous
            segment = merge_loads(read_load(loads[node, dimension]), segment)
            write_load(s.current.load_suffix[node, dimension], segment)


@step
def _update_punctual_starts(s: Search, route: int) -> float:
    """Set each suffix's punctual start, and return the lateness at the route's earliest start."""
    links, start = s.current.links, start_of(s, route)
    late_s, segment = 0.0, Duration(0.0, -NEVER, NEVER)
    node = links[end_of(s, route)].previous
    while node != start:
        before, visit = links[node].previous, s.data.visits[node]
        arrival = s.current.prefix[before].earliest_end + links[before].leg_s
        late_s += max(0.0, arrival - visit.due)
        no_later = Duration(visit.service_s, -NEVER, max(visit.due, arrival))
        segment = merge_durations(no_later, links[node].leg_s, segment)
        s.current.suffix[node].punctual_start = segment.latest_start
        node = before
    return late_s


@step
def price_route(s: Search, route: int) -> None:
    """Set a route's cost and feasibility, once its totals and segments are up to date."""
    totals, vehicle = s.current.routes[route], s.data.vehicles[route]
    busy_s = totals.travel_s + totals.service_s
    duration_s, late_s, is_feasible = busy_s, 0.0, totals.misplaced == 0
    if s.features.has_windows:
        whole = ending_by(read_duration(s.current.prefix[end_of(s, route)]), totals.outbound)
        duration_s = shortest_duration(whole)
        is_feasible &= is_on_time(whole)
        if s.features.has_soft_windows:
            late_s = totals.forced_late_s = _update_punctual_starts(s, route)
            first_start = max(s.data.visits[start_of(s, route)].opens, totals.inbound)
            if is_feasible and whole.earliest_end - first_start > duration_s + TOLERANCE:
                _, duration_s, late_s = simulate(s, route, totals.inbound, totals.outbound)
    for dimension in range(s.data.loads.shape[1]):
        peak = s.current.load_prefix[end_of(s, route), dimension].peak
        is_feasible &= keeps_capacity(s, False, route, dimension, peak)
    is_feasible &= keeps_route_limits(s, False, route, duration_s, totals.travel_s, totals.metres)
    totals.is_feasible = totals.count == 0 or (is_feasible and has_room(s, route, NONE))

    if s.weights.compactness_cost_per_m > 0:
        totals.compactness_cost = compactness_cost(
            s.weights, totals.count, totals.sum_x, totals.sum_y, totals.sum_squares
        )
    cost = 0.0
    if totals.count > 0:
        cost = driving_cost(s.weights, vehicle, duration_s, late_s, totals.travel_s, totals.metres)
        cost += totals.zone_cost + totals.compactness_cost
    s.control.cost += cost - totals.cost
    totals.cost, totals.duration_s = cost, duration_s
    prepare_bound(s.weights, vehicle, totals, duration_s - busy_s, late_s)


@inline
def _keeps_load_profile(s: Search, route: int, node: int, before: int, after: int) -> bool:
    fits = True
    for dimension in range(s.data.loads.shape[1]):
        load = read_load(s.current.load_prefix[before, dimension])
        load = merge_loads(load, read_load(s.data.loads[node, dimension]))
        load = merge_loads(load, read_load(s.current.load_suffix[after, dimension]))
        fits &= keeps_capacity(s, False, route, dimension, load.peak)
    return fits


@inline
def insertion_cost(s: Search, node: int, state: int, before: int, to_beat: float) -> float:
    """What serving an order after `before` adds, beyond its `route_cost`.

    It is infinite where a constraint forbids it, and may be where it is not below `to_beat`.
    """
    link, visit, features = s.current.links[before], s.data.visits[node], s.features
    route, after = link.route, link.next
    totals, vehicle = s.current.routes[route], s.data.vehicles[route]
    if features.has_sequence_rules and not (
        keeps_anchors(s, False, before, node) and keeps_anchors(s, False, node, after)
    ):
        return math.inf
    if not _keeps_load_profile(s, route, node, before, after):
        return math.inf
    leg_in, leg_out = (
        s.data.legs[link.state, state],
        s.data.legs[state, s.current.links[after].state],
    )
    in_s, out_s = travel_time(vehicle, leg_in), travel_time(vehicle, leg_out)
    travel_s = totals.travel_s + in_s + out_s - link.leg_s
    metres = totals.metres + leg_in.metres + leg_out.metres - link.leg_m
    duration_s, late_s = travel_s + totals.service_s + visit.service_s, 0.0
    if features.has_windows:
        behind, ahead = read_duration(s.current.prefix[before]), s.current.suffix[after]
        head = merge_durations(not_before(visit.inbound, behind), in_s, visit_duration(visit))
        whole = ending_by(merge_durations(head, out_s, read_duration(ahead)), visit.outbound)
        if not is_on_time(whole):
            return math.inf
        duration_s = shortest_duration(whole)
        if features.has_soft_windows and in_s + visit.service_s + out_s >= link.leg_s:
            late_s = totals.forced_late_s + max(0.0, behind.earliest_end + in_s - visit.due)
            late_s += max(0.0, head.earliest_end + out_s - ahead.punctual_start)
    if not keeps_route_limits(s, False, route, duration_s, travel_s, metres):
        return math.inf
    present = totals.cost - totals.zone_cost - totals.compactness_cost
    cost = driving_cost(s.weights, vehicle, duration_s, late_s, travel_s, metres) - present
    if not features.has_soft_windows:
        return cost
    # Segments only bound the lateness.
    if cost >= to_beat:
        return math.inf

    old_leg_s, own = link.leg_s, s.current.links[node]
    link.next, link.leg_s, own.next, own.leg_s = node, in_s, after, out_s
    inbound, outbound = max(totals.inbound, visit.inbound), min(totals.outbound, visit.outbound)
    _, duration_s, late_s = simulate(s, route, inbound, outbound)
    link.next, link.leg_s = after, old_leg_s
    return driving_cost(s.weights, vehicle, duration_s, late_s, travel_s, metres) - present
