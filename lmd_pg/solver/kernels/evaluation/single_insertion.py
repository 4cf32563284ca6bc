"""The cost of inserting one order into a route of one trip, in constant time from its segments."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.evaluation.bound import area_change
from lmd_pg.solver.kernels.evaluation.constraints import (
    keeps_anchors,
    keeps_capacity,
    keeps_route_limits,
)
from lmd_pg.solver.kernels.evaluation.costs import driving_cost, expected_travel_time
from lmd_pg.solver.kernels.evaluation.route_price import (
    UNKNOWN,
    punctual_duration,
    time_with_lateness,
)
from lmd_pg.solver.kernels.evaluation.segments import (
    Load,
    ending_by,
    is_on_time,
    merge_durations,
    merge_loads,
    not_before,
    read_duration,
    read_load,
    shortest_duration,
    visit_duration,
)
from lmd_pg.solver.kernels.state import Search, leg_of


@inline
def has_capacity_between(s: Search, route: int, node: int, before: int, after: int) -> bool:
    """Whether an order fits between a prefix and a suffix; NONE stands for a reload on that side.

    The load of a pair's first order is taken to come off again at once.
    """
    fits, is_paired = True, s.data.visits[node].pair_role != 0
    for dimension in range(s.data.loads.shape[1]):
        load = read_load(s.data.loads[node, dimension])
        load = Load(0.0, 0.0, load.peak) if is_paired else load
        if before != NONE:
            load = merge_loads(read_load(s.current.load_prefix[before, dimension]), load)
        if after != NONE:
            load = merge_loads(load, read_load(s.current.load_suffix[after, dimension]))
        fits &= keeps_capacity(s, False, route, dimension, load.peak)
    return fits


@inline
def insertion_cost(s: Search, node: int, state: int, before: int, to_beat: float) -> float:
    """What serving an order after `before` adds, beyond its `route_cost`.

    It is infinite where a constraint forbids it, and may be where it is not below `to_beat`.
    """
    links, visit, features = s.current.links, s.data.visits[node], s.features
    link = links[before]
    route, after = link.route, link.next
    totals, vehicle = s.current.routes[route], s.data.vehicles[route]
    if features.has_sequence_rules and not (
        keeps_anchors(s, False, before, node) and keeps_anchors(s, False, node, after)
    ):
        return math.inf
    if features.has_load_profile and not has_capacity_between(s, route, node, before, after):
        return math.inf
    leg_in = leg_of(s, vehicle, link.state, state)
    leg_out = leg_of(s, vehicle, state, links[after].state)
    in_s = expected_travel_time(s, vehicle, leg_in, before)
    out_s = expected_travel_time(s, vehicle, leg_out, before)
    travel_s = totals.travel_s + in_s + out_s - link.leg_s
    metres = totals.metres + leg_in.metres + leg_out.metres - link.leg_m
    duration_s, late_s = travel_s + totals.service_s + visit.service_s, 0.0
    is_exact = not features.has_soft_windows
    if features.has_windows:
        behind, ahead = read_duration(s.current.prefix[before]), s.current.suffix[after]
        head = merge_durations(not_before(visit.inbound, behind), in_s, visit_duration(visit))
        whole = ending_by(merge_durations(head, out_s, read_duration(ahead)), visit.outbound)
        if not is_on_time(whole):
            return math.inf
        duration_s = shortest_duration(whole)
        if features.has_soft_windows and in_s + visit.service_s + out_s >= link.leg_s:
            late_s = totals.forced_late_s + max(0.0, behind.earliest_end + in_s - visit.due)
            pushed_s = head.earliest_end + out_s - ahead.punctual_start
            late_s += max(0.0, pushed_s)
            if pushed_s <= 0 and visit.inbound <= totals.inbound:
                punctual = min(
                    s.current.prefix[before].punctual_start,
                    max(visit.due, behind.earliest_end + in_s) - in_s - behind.busy_s,
                    ahead.punctual_start - out_s - head.busy_s,
                )
                exact_s = punctual_duration(s, route, whole, punctual)
                duration_s, is_exact = max(duration_s, exact_s), exact_s != UNKNOWN
    if not keeps_route_limits(s, False, route, duration_s, travel_s, metres):
        return math.inf
    rest = area_change(s, before, node, after) if features.has_areas else 0.0
    rest -= totals.driving_cost if features.has_soft_windows else totals.estimate
    cost = driving_cost(s.weights, vehicle, duration_s, 0.0, late_s, travel_s, metres) + rest
    if is_exact:
        return cost
    if cost >= to_beat:
        return math.inf

    old_leg_s, own = link.leg_s, links[node]
    link.next, link.leg_s, own.next, own.leg_s = node, in_s, after, out_s
    inbound, outbound = max(totals.inbound, visit.inbound), min(totals.outbound, visit.outbound)
    timing = time_with_lateness(s, route, inbound, outbound)
    link.next, link.leg_s = after, old_leg_s
    duration_s, late_s = timing.duration_s, timing.late_s
    return driving_cost(s.weights, vehicle, duration_s, 0.0, late_s, travel_s, metres) + rest
