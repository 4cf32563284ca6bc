"""A route as a list of stops, reloads among them, and the rules of its trips."""

from typing import NamedTuple

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import (
    PAIR,
    TRIP_DEPOT,
    calls_at_depot_of,
    is_supplied,
    is_true,
    keeps_anchors,
    keeps_capacity,
    keeps_trip_count,
)
from lmd_pg.solver.kernels.evaluation.costs import area_cost, travel_time
from lmd_pg.solver.kernels.evaluation.segments import Load, merge_loads, read_load
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, end_of, is_order, leg_of, start_of, unsigned


class Sums(NamedTuple):
    travel_s: float
    metres: float
    service_s: float
    area_cost: float
    keeps_rules: bool  # all that need no clock, but for the route's limits


@inline
def visit_of(s: Search, route: int, stop: Record) -> Record:
    if stop.renewal == NONE:
        return s.data.visits[stop.node]
    return s.data.renewals[route, stop.renewal]


@inline
def has_leg(s: Search, route: int, before: int, after: int) -> bool:
    """False before the first order of a route without a start depot, and likewise at the end."""
    start, end = start_of(s, route), end_of(s, route)
    return (before != start or s.data.visits[start].depot != NONE) and (
        after != end or s.data.visits[end].depot != NONE
    )


@inline
def _add(stop: Record, node: int, renewal: int, breaks: int, leg_s: float, leg_m: float) -> None:
    stop.node, stop.renewal, stop.breaks, stop.early_breaks = node, renewal, breaks, 0
    stop.leg_s, stop.leg_m = leg_s, leg_m


@step
def list_stops(s: Search, route: int) -> Records:
    """It follows the links forward only. A reload that the route cannot make is dropped."""
    links, stops, vehicle = s.current.links, s.scratch.stops, s.data.vehicles[route]
    start, end = start_of(s, route), end_of(s, route)
    _add(stops[0], start, NONE, 0, 0.0, 0.0)
    node, count = unsigned(start), 1
    drops_traffic = vehicle.meets_traffic and s.control.simulates
    while node != end:
        link = links[node]
        leg_s, leg_m, breaks = link.leg_s, link.leg_m, link.breaks
        if drops_traffic and leg_s > 0:
            leg_s = travel_time(vehicle, leg_of(s, vehicle, link.state, links[link.next].state))
        if link.reload != NONE:
            is_made = has_leg(s, route, node, link.next) and (node != start or link.next != end)
            link.reload = min(link.reload, vehicle.renewal_count - 1) if is_made else NONE
        if link.reload != NONE:
            depot = s.data.renewals[route, link.reload].first_state
            leg = leg_of(s, vehicle, link.state, depot)
            _add(stops[count], start, link.reload, breaks, travel_time(vehicle, leg), leg.metres)
            leg = leg_of(s, vehicle, depot, links[link.next].state)
            leg_s, leg_m, count = travel_time(vehicle, leg), leg.metres, count + 1
            breaks = link.breaks_after_reload
        node = link.next
        _add(stops[unsigned(count)], node, NONE, breaks, leg_s, leg_m)
        count += 1
    return stops[:count]


@inline
def share_breaks(link: Record, new_link: Record, reload: int) -> None:
    """Divide a leg's breaks when an order is put on it, with `reload` before that order."""
    later = link.breaks_after_reload if reload == NONE else 0
    new_link.breaks, new_link.breaks_after_reload = later, 0
    link.breaks_after_reload -= later


@inline
def store_breaks(s: Search, stops: Records) -> None:
    """Note the stops' breaks on the links, where `list_stops` finds them again."""
    for at in range(1, len(stops)):
        if stops[at - 1].renewal == NONE:
            link = s.current.links[stops[at - 1].node]
            link.breaks, link.breaks_after_reload = stops[at].breaks, 0
        else:
            s.current.links[stops[at - 2].node].breaks_after_reload = stops[at].breaks


@step
def add_traffic(s: Search, route: int, stops: Records, is_walked: bool) -> None:
    """Make each leg as long as it was in the last walk, and note its factor for the estimates."""
    factor, delay_s = 1.0, s.data.vehicles[route].delay_s
    for at in range(1, len(stops)):
        stop, behind = stops[unsigned(at)], stops[unsigned(at - 1)]
        if is_walked and stop.leg_s > delay_s + TOLERANCE:
            factor = 1 + stop.traffic_s / (stop.leg_s - delay_s)
            stop.leg_s += stop.traffic_s
        if behind.renewal == NONE:
            s.current.traffic_factor[behind.node] = factor
            if stop.renewal == NONE:
                s.current.links[behind.node].leg_s = stop.leg_s


@step
def sum_stops(s: Search, reports: bool, route: int, stops: Records) -> Sums:
    """Also set what the walk needs of each stop: its sums so far, and its trip's goods times."""
    behind = s.data.visits[stops[0].node]
    travel_s, metres, service_s, areas = 0.0, 0.0, behind.service_s, 0.0
    first, trips, keeps_rules = 0, 0, True
    for index in range(1, len(stops)):
        stop = stops[unsigned(index)]
        visit = visit_of(s, route, stop)
        travel_s, metres = travel_s + stop.leg_s, metres + stop.leg_m
        stop.travel_s, stop.work_s = travel_s, travel_s + service_s
        service_s += visit.service_s
        areas += area_cost(s.weights, behind, visit)
        behind = visit
        if is_order(s, stop.node):
            s.scratch.stop_of[stop.node] = index
        else:
            keeps_rules &= _check_trip(s, reports, route, stops, first, index)
            first, trips = index, trips + 1
    stops[-1].ready = -NEVER
    if s.features.has_sequence_rules:
        keeps_rules &= _keeps_sequence(s, reports, stops)
    keeps_rules &= keeps_trip_count(s, reports, route, trips)
    return Sums(travel_s, metres, service_s, areas, keeps_rules)


@inline
def _check_trip(
    s: Search, reports: bool, route: int, stops: Records, first: int, last: int
) -> bool:
    """For the trip between the depot calls at these two indexes."""
    from_depot, to_depot = visit_of(s, route, stops[first]), visit_of(s, route, stops[last])
    ready, deadline, transit_share, keeps_rules = -NEVER, NEVER, 0.0, True
    for index in range(first + 1, last):
        stop = stops[unsigned(index)]
        visit, stop.transit_share = s.data.visits[stop.node], transit_share
        ready, deadline = max(ready, visit.inbound), min(deadline, visit.outbound)
        may_ride = calls_at_depot_of(visit, from_depot.depot, to_depot.depot)
        may_ride &= is_supplied(s.data.vehicles[route], visit, first == 0)
        keeps_rules &= is_true(s, reports, TRIP_DEPOT, stop.node, may_ride)
        if visit.pair_role != 0:
            other = partner_stop(s, stops, visit)
            is_whole = first < other < last and (other - index) * visit.pair_role > 0
            keeps_rules &= is_true(s, reports, PAIR, stop.node, is_whole)
            if visit.max_transit_s < NEVER:
                transit_share += visit.pair_role / (visit.max_transit_s + TOLERANCE)
    stops[first].ready, stops[last].deadline, stops[last].transit_share = ready, deadline, 0.0
    for dimension in range(s.data.loads.shape[1]):
        load = load_at_start(s, route, dimension, first == 0)
        for stop in stops[first + 1 : last]:
            load = merge_loads(load, read_load(s.data.loads[stop.node, dimension]))
        keeps_rules &= keeps_capacity(s, reports, route, dimension, load.peak)
    return keeps_rules


@inline
def load_at_start(s: Search, route: int, dimension: int, is_first_trip: bool) -> Load:
    aboard = read_load(s.data.loads[start_of(s, route), dimension])
    return aboard if is_first_trip else Load(0.0, 0.0, 0.0)


@inline
def partner_stop(s: Search, stops: Records, visit: Record) -> int:
    """The index of the other order of this one's pair, or NONE if it is not among the stops."""
    index = NONE if visit.partner == NONE else s.scratch.stop_of[visit.partner]
    return index if 0 <= index < len(stops) and stops[index].node == visit.partner else NONE


@inline
def _keeps_sequence(s: Search, reports: bool, stops: Records) -> bool:
    before, rank, keeps_rules = stops[0].node, 0, True
    for stop in stops:
        if is_order(s, stop.node):
            own_rank = s.data.visits[stop.node].rank
            keeps_rules &= keeps_anchors(s, reports, before, stop.node) and not 0 < own_rank < rank
            before, rank = stop.node, max(rank, own_rank)
    return keeps_rules
