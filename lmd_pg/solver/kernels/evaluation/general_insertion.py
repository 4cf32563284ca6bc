"""The cheapest way to insert an order on one leg, with reloads around it and its partner after it.

Segments price each way. In a simulated plan that is an estimate, and a trial confirms it.
"""

import math
from typing import NamedTuple

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.clock import window_at
from lmd_pg.solver.kernels.evaluation.constraints import keeps_route_limits
from lmd_pg.solver.kernels.evaluation.costs import (
    area_cost,
    driving_cost,
    scaled_travel_time,
    sequence_cost,
)
from lmd_pg.solver.kernels.evaluation.segments import (
    Duration,
    depot_duration,
    is_on_time,
    merge_durations,
    not_before,
    read_duration,
    shortest_duration,
    visit_duration,
)
from lmd_pg.solver.kernels.evaluation.single_insertion import has_capacity_between
from lmd_pg.solver.kernels.evaluation.stops import has_leg
from lmd_pg.solver.kernels.evaluation.trial import trial_cost
from lmd_pg.solver.kernels.records import NEVER, TIE_BREAK, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, is_order, is_used, leg_of


class Head(NamedTuple):
    """The changed route from its start to some point, and what it has added to the totals."""

    segment: Duration
    travel_s: float
    metres: float
    service_s: float
    penalty: float


@inline
def _follows_estimates(s: Search) -> bool:
    return not (s.control.is_thorough and s.control.simulates)


@inline
def _traffic_factor(s: Search, before: int) -> float:
    return (
        s.current.traffic_factor[before]
        if s.features.has_traffic and _follows_estimates(s)
        else 1.0
    )


@inline
def _drive(
    s: Search, before: int, head: Head, origin: int, destination: int, reload: int, ready: float
) -> Head:
    """From one node to the door of another, in the states that they have.

    The traffic is that of the present leg from `before`.
    """
    route, visits = s.current.links[before].route, s.data.visits
    vehicle = s.data.vehicles[route]
    factor = vehicle.travel_time_factor * _traffic_factor(s, before)
    segment, travel_s, metres, service_s, penalty = head
    state = s.current.links[origin].state
    if reload != NONE:
        depot = s.data.renewals[route, reload]
        leg, state = leg_of(s, vehicle, state, depot.first_state), depot.first_state
        leg_s = scaled_travel_time(vehicle, leg, factor)
        segment = merge_durations(segment, leg_s, depot_duration(depot, ready, NEVER))
        travel_s, metres = travel_s + leg_s, metres + leg.metres
        service_s += depot.service_s
    elif s.features.has_areas:
        penalty += area_cost(s.weights, visits[origin], visits[destination])
    leg = leg_of(s, vehicle, state, s.current.links[destination].state)
    leg_s = scaled_travel_time(vehicle, leg, factor)
    segment = Duration(segment.busy_s + leg_s, segment.earliest_end + leg_s, segment.latest_start)
    return Head(segment, travel_s + leg_s, metres + leg.metres, service_s, penalty)


@inline
def _without_leg(s: Search, route: int, head: Head, before: int) -> Head:
    """Take the present leg from this node out of the totals."""
    link = s.current.links[before]
    if not is_used(s, route):
        return head
    nothing = Head(head.segment, 0.0, 0.0, 0.0, 0.0)
    _, travel_s, metres, service_s, penalty = _drive(
        s, before, nothing, before, link.next, link.reload, -NEVER
    )
    return Head(
        head.segment,
        head.travel_s - travel_s,
        head.metres - metres,
        head.service_s - service_s,
        head.penalty - penalty,
    )


@inline
def _serve(s: Search, head: Head, visit: Record) -> Head:
    """A new order, in the first of its windows that can be reached."""
    segment, travel_s, metres, service_s, penalty = head
    opens, closes = window_at(s, visit, segment.earliest_end)
    own = Duration(visit.service_s, opens + visit.service_s, min(closes, visit.latest))
    if _follows_estimates(s):
        penalty += s.weights.lateness_cost_per_s * max(0.0, segment.earliest_end - visit.due)
    segment = merge_durations(segment, 0.0, own)
    return Head(segment, travel_s, metres, service_s + visit.service_s, penalty)


@inline
def _loaded_prefix(s: Search, before: int, inbound: float) -> Duration:
    """The route up to a node, if that node's trip is loaded no earlier than `inbound`."""
    whole = read_duration(s.current.prefix[before])
    if inbound <= -NEVER:
        return whole
    trip = not_before(inbound, read_duration(s.current.trip_prefix[before]))
    ends = max(whole.earliest_end, trip.earliest_end)
    return Duration(whole.busy_s, ends, whole.latest_start if is_on_time(trip) else -NEVER)


@inline
def _reload_choices(s: Search, route: int, before: int) -> int:
    """How many renewals to try beside the order. New trips grow from the ends of present ones."""
    link = s.current.links[before]
    is_inner = link.reload == NONE and is_order(s, before) and is_order(s, link.next)
    return 0 if is_inner and not s.control.is_thorough else s.data.vehicles[route].renewal_count


@step
def price_insertions(s: Search, node: int, state: int, before: int, base: float) -> None:
    """Make any way that is cheaper the search's `cheapest`. `base` is the order's `route_cost`."""
    links, visit, tried = s.current.links, s.data.visits[node], s.scratch.tried
    route, after = links[before].route, links[before].next
    tried.node, tried.state, tried.before, tried.second_before = node, state, before, NONE
    links[node].state, inbound = state, visit.inbound
    if visit.partner != NONE:
        inbound = max(inbound, s.data.visits[visit.partner].inbound)
    choices = _reload_choices(s, route, before) if has_leg(s, route, before, node) else 0
    for reload in range(NONE, choices):
        tried.reload_in = reload
        behind = _loaded_prefix(s, before, inbound if reload == NONE else -NEVER)
        head = _without_leg(s, route, Head(behind, 0.0, 0.0, 0.0, 0.0), before)
        head = _serve(s, _drive(s, before, head, before, node, reload, inbound), visit)
        if _follows_estimates(s) and not is_on_time(head.segment):
            continue
        if visit.partner == NONE:
            _rejoin(s, route, head, node, before, base)
        else:
            _place_second(s, route, head, before, after, base)


@inline
def _place_second(s: Search, route: int, head: Head, before: int, after: int, base: float) -> None:
    """Try the pair's second order on the leg from `before`, and on each later one of the trip."""
    links, tried, first = s.current.links, s.scratch.tried, s.scratch.tried.node
    node = s.data.visits[first].partner
    visit, last, carried_s = s.data.visits[node], first, 0.0
    while carried_s <= visit.max_transit_s + TOLERANCE:
        tried.second_before = last
        for state in range(visit.first_state, visit.first_state + visit.state_count):
            tried.second_state = links[node].state = state
            served = _serve(s, _drive(s, before, head, last, node, NONE, -NEVER), visit)
            if is_on_time(served.segment) or not _follows_estimates(s):
                _rejoin(s, route, served, node, before, base)
        is_reloaded = last == first and tried.reload_in != NONE
        if not is_order(s, after) or (links[before].reload != NONE and not is_reloaded):
            return
        if not has_capacity_between(s, route, first, NONE if is_reloaded else before, after):
            return
        arrived = _drive(s, before, head, last, after, NONE, -NEVER)
        stay = visit_duration(s.data.visits[after])
        carried_s += arrived.travel_s - head.travel_s + stay.busy_s
        if s.control.simulates:
            stay = read_duration(s.current.stays[after])
        segment = merge_durations(arrived.segment, 0.0, stay)
        if _follows_estimates(s) and (
            not is_on_time(segment) or segment.earliest_end > visit.latest
        ):
            return
        head = _without_leg(s, route, Head(segment, *arrived[1:]), after)
        last, before, after = after, after, links[after].next


@step
def _rejoin(s: Search, route: int, head: Head, last: int, before: int, base: float) -> None:
    """Go on from the last new order to the node that followed `before`, and price the whole."""
    link, tried, totals = s.current.links[before], s.scratch.tried, s.current.routes[route]
    after, vehicle = link.next, s.data.vehicles[route]
    is_reloaded = before == tried.before and tried.reload_in != NONE
    is_needed = link.reload != NONE and not is_reloaded and not s.control.is_thorough
    choices = _reload_choices(s, route, before) if has_leg(s, route, last, after) else 0
    for reload in range(0 if is_needed else NONE, choices):
        behind, ahead = NONE if is_reloaded else before, after if reload == NONE else NONE
        if not has_capacity_between(s, route, tried.node, behind, ahead):
            continue
        ready = s.current.trip_inbound[after] if s.control.simulates else -NEVER
        whole = _drive(s, before, head, last, after, reload, ready)
        travel_s, metres = totals.travel_s + whole.travel_s, totals.metres + whole.metres
        if not _follows_estimates(s):  # a change may take any leg out of traffic
            travel_s -= totals.traffic_s
        duration_s = travel_s + totals.service_s + whole.service_s
        present = sequence_cost(totals) - totals.area_cost
        cost = base + whole.penalty
        if _follows_estimates(s):
            suffix = s.current.suffix[after]
            segment = merge_durations(whole.segment, 0.0, read_duration(suffix))
            if not is_order(s, tried.before) and tried.reload_in == reload == NONE:
                segment = not_before(ready, segment)
            if not is_on_time(segment):
                continue
            duration_s, present = shortest_duration(segment), totals.estimate
            late_s = max(0.0, whole.segment.earliest_end - suffix.punctual_start)
            cost += s.weights.lateness_cost_per_s * late_s
        cost += driving_cost(s.weights, vehicle, duration_s, 0.0, 0.0, travel_s, metres) - present
        # Of ways that cost the same, the one with the fewest reloads comes first and stays.
        to_beat = s.scratch.cheapest.cost - TIE_BREAK * totals.cost * (
            reload + tried.reload_in > -2
        )
        if cost < to_beat and keeps_route_limits(s, False, route, duration_s, travel_s, metres):
            tried.reload_out = reload
            if s.control.simulates and s.control.trials_left >= 0:
                cost = base + trial_cost(s, route, tried) if s.control.trials_left else math.inf
            tried.cost = cost
            if tried.cost < to_beat:
                copy_insertion(tried, s.scratch.cheapest)


@inline
def copy_insertion(source: Record, target: Record) -> None:
    target.cost, target.node, target.state = source.cost, source.node, source.state
    target.before, target.second_state = source.before, source.second_state
    target.second_before = source.second_before
    target.reload_in, target.reload_out = source.reload_in, source.reload_out
