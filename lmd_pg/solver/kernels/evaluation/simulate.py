"""The exact walk along a route, and the choice of its start time."""

import math
from typing import NamedTuple

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import (
    HARD_WINDOW,
    INBOUND,
    OUTBOUND,
    can_be_driven,
    holds,
    keeps_anchors,
    keeps_capacity,
    keeps_route_limits,
)
from lmd_pg.solver.kernels.evaluation.costs import distance_cost, time_costs
from lmd_pg.solver.kernels.evaluation.segments import Load, merge_loads, read_load
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE
from lmd_pg.solver.kernels.state import Search, end_of, is_order, start_of, unsigned

SAME_COST = 1e-11  # relative


class Walk(NamedTuple):
    """A route driven from one start time, and how it would answer a later start."""

    end: float
    wait_s: float
    late_s: float
    late_count: float  # the orders that any delay makes later
    punctual_s: float  # the delay until one more does
    slack_s: float  # the delay until a hard deadline is missed, or missed by more


class Timing(NamedTuple):
    start: float
    duration_s: float
    late_s: float


@inline
def _walk(s: Search, reports: bool, route: int, start: float, outbound: float) -> Walk:
    links, visits = s.current.links, s.data.visits
    node, end = unsigned(start_of(s, route)), end_of(s, route)
    clock = start + visits[node].service_s
    wait_s, late_s, late_count, punctual_s, slack_s = 0.0, 0.0, 0.0, NEVER, NEVER
    while node != end:
        link = links[node]
        is_driven = can_be_driven(s, reports, node)
        leg_s = link.leg_s if is_driven else 0.0
        node, arrival = link.next, clock + leg_s
        visit = visits[node]
        late, wait = max(0.0, arrival - visit.due), max(0.0, visit.opens - arrival)
        free_s = wait_s + max(0.0, visit.due - arrival)
        late_count += free_s <= TOLERANCE
        punctual_s = min(punctual_s, free_s if free_s > TOLERANCE else NEVER)
        slack_s = min(slack_s, wait_s + max(0.0, visit.latest - arrival))
        wait_s, late_s = wait_s + wait, late_s + late
        clock = max(arrival, visit.opens) + visit.service_s
        if reports:
            holds(s, True, HARD_WINDOW, node, late, visit.latest - visit.due)
            times = s.exchange.visit_times[node]
            times.arrive, times.wait_s, times.depart = arrival, wait, clock
            times.late_s = late if late > TOLERANCE else 0.0
            times.leg_s, times.leg_m = leg_s, link.leg_m if is_driven else 0.0
    slack_s = min(slack_s, wait_s + max(0.0, outbound - clock))
    return Walk(clock, wait_s, late_s, late_count, punctual_s, slack_s)


@step
def simulate(s: Search, route: int, inbound: float, outbound: float) -> Timing:
    """The route at its cheapest start, the earliest on a tie.

    A later start saves waiting, and may add lateness. The cost is linear until one more order is
    late, so each such stretch takes one walk. A route that lasts too long gets its shortest day.
    """
    vehicle, depot = s.data.vehicles[route], s.data.visits[start_of(s, route)]
    lateness_rate = s.weights.lateness_cost_per_s
    time_rate = max(vehicle.cost_per_s, vehicle.overtime_cost_per_s)
    start = min(max(depot.opens, inbound), depot.latest)
    best, best_cost = Timing(start, 0.0, 0.0), math.inf
    while True:
        walk = _walk(s, False, route, start, outbound)
        duration_s = walk.end - start
        useful_s = min(walk.wait_s, walk.slack_s, depot.latest - start)
        linear_s = min(useful_s, walk.punctual_s)
        needed_s = min(max(0.0, duration_s - vehicle.max_total_s), useful_s)
        if needed_s <= linear_s:
            overtime_s = min(max(needed_s, duration_s - vehicle.overtime_start_s), linear_s)
            for delay_s in (needed_s, overtime_s, linear_s):
                late_s = walk.late_s + walk.late_count * delay_s
                regular, overtime = time_costs(vehicle, duration_s - delay_s)
                cost = regular + overtime + lateness_rate * late_s
                if cost + SAME_COST * (1 + cost) < best_cost:
                    best, best_cost = Timing(start + delay_s, duration_s - delay_s, late_s), cost
            if linear_s >= useful_s or lateness_rate * (walk.late_count + 1) >= time_rate:
                return best
        start += max(linear_s, needed_s)


@step
def report_route(s: Search, route: int) -> None:
    """Record a route's times and money, and each violation that depends on its sequence."""
    links, visits, start = s.current.links, s.data.visits, start_of(s, route)
    inbound, outbound = goods_times(s, route)
    timing = simulate(s, route, inbound, outbound)
    end = _walk(s, True, route, timing.start, outbound).end
    node, travel_s, metres = start, 0.0, 0.0
    while node != end_of(s, route):
        keeps_anchors(s, True, node, links[node].next)
        node = links[node].next
        holds(s, True, INBOUND, node, visits[node].inbound, visits[start].latest)
        holds(s, True, OUTBOUND, node, end, visits[node].outbound)
        travel_s += s.exchange.visit_times[node].leg_s
        metres += s.exchange.visit_times[node].leg_m
    keeps_route_limits(s, True, route, end - timing.start, travel_s, metres)
    for dimension in range(s.data.loads.shape[1]):
        load, node = Load(0.0, 0.0, 0.0), links[start].next
        while is_order(s, node):
            load = merge_loads(load, read_load(s.data.loads[node, dimension]))
            node = links[node].next
        keeps_capacity(s, True, route, dimension, load.peak)

    vehicle, figures = s.data.vehicles[route], s.exchange.route_figures[route]
    figures.start, figures.end = timing.start, end
    figures.regular_time_cost, figures.overtime_cost = time_costs(vehicle, end - timing.start)
    figures.distance_cost = distance_cost(vehicle, metres)


@step
def goods_times(s: Search, route: int) -> tuple[float, float]:
    """The latest inbound time and the earliest outbound time of a route's orders."""
    inbound, outbound = -NEVER, NEVER
    node = s.current.links[start_of(s, route)].next
    while is_order(s, node):
        inbound = max(inbound, s.data.visits[node].inbound)
        outbound = min(outbound, s.data.visits[node].outbound)
        node = s.current.links[node].next
    return inbound, outbound
