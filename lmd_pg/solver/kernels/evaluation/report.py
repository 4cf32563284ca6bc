"""A route's times, money and violations, for the written schedule and for reasons."""

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.break_placement import may_rest
from lmd_pg.solver.kernels.evaluation.constraints import (
    INBOUND,
    OUTBOUND,
    PEAK_LOAD,
    can_be_driven,
    holds,
    keeps_route_limits,
    keeps_trip_count,
)
from lmd_pg.solver.kernels.evaluation.costs import distance_cost, time_costs
from lmd_pg.solver.kernels.evaluation.simulate import COME_NEAREST, earliest_start, simulate
from lmd_pg.solver.kernels.evaluation.start_time import FINELY, best_start
from lmd_pg.solver.kernels.evaluation.stops import list_stops, sum_stops
from lmd_pg.solver.kernels.evaluation.walk import (
    SAME_COST,
    Timing,
    is_better,
    timing_of,
    walk_route,
)
from lmd_pg.solver.kernels.records import TOLERANCE
from lmd_pg.solver.kernels.state import Search, is_order


@step
def report_route(s: Search, route: int, is_written: bool) -> Records:
    """Record a route's figures and each violation that depends on its sequence; return its stops.

    A leg that cannot be driven counts as nothing.
    """
    stops, first = list_stops(s, route), s.control.violation_count
    for at in range(1, len(stops)):
        if not can_be_driven(s, True, stops[at - 1].node, stops[at].node, stops[at].leg_s):
            stops[at].leg_s = stops[at].leg_m = 0.0
    sums = sum_stops(s, True, route, stops)
    _report_lack_of_trips(s, route, stops, first)
    timing = simulate(s, route, stops, COME_NEAREST)
    if is_written and s.data.vehicles[route].meets_traffic:
        finer = best_start(s, route, stops, earliest_start(s, stops), FINELY)[0]
        timing = finer if is_better(finer, timing) else timing
    count = s.data.vehicles[route].break_count if is_written else 0
    for turn in range(count * count):  # each break's place bears on the others'
        _move_break_to_a_stop(s, route, stops, timing, count - 1 - turn % count)
    day = walk_route(s, True, route, stops, timing.start)
    _report_goods_times(s, stops)
    duration_s = day.walk.clock - timing.start
    keeps_route_limits(s, True, route, duration_s, day.travel_s, sums.metres)

    vehicle, figures = s.data.vehicles[route], s.exchange.route_figures[route]
    figures.regular_time_cost, figures.overtime_cost = time_costs(
        vehicle, duration_s - day.unpaid_s
    )
    figures.distance_cost, figures.unpaid_s = distance_cost(vehicle, sums.metres), day.unpaid_s
    return stops


@inline
def _report_lack_of_trips(s: Search, route: int, stops: Records, first: int) -> None:
    """Beside an overload, say so if the route may not reload once more."""
    trips, vehicle = 1, s.data.vehicles[route]
    for stop in stops:
        trips += stop.renewal >= 0
    for violation in s.exchange.violations[first : s.control.violation_count]:
        if (
            violation.check == PEAK_LOAD
            and vehicle.renewal_count > 0
            and trips <= vehicle.max_trips
        ):
            keeps_trip_count(s, True, route, trips + 1)
            return


@inline
def _report_goods_times(s: Search, stops: Records) -> None:
    first = 0
    for last in range(1, len(stops)):
        if is_order(s, stops[last].node):
            continue
        for stop in stops[first + 1 : last]:
            visit = s.data.visits[stop.node]
            if first == 0:
                holds(
                    s, True, INBOUND, stop.node, visit.inbound, s.data.visits[stops[0].node].latest
                )
            holds(s, True, OUTBOUND, stop.node, stops[last].depart, visit.outbound)
        first = last


@step
def _move_break_to_a_stop(
    s: Search, route: int, stops: Records, timing: Timing, index: int
) -> None:
    """Of the places that cost the same, take the last at a stop, or else the last by the road."""
    bit, present, first, last = 1 << index, 0, 1, len(stops) - 1
    for at in range(len(stops) - 1, 0, -1):
        present = at if stops[at].breaks & bit else present
        first = max(first, at) if stops[at].breaks & (bit - 1) else first
        last = at if stops[at].breaks >= 2 * bit else last
    if present == 0:
        return
    stops[present].breaks ^= bit
    stops[present].early_breaks &= ~bit
    times, by_the_road = s.exchange.break_times[route, index], 0
    for at in range(last, first - 1, -1):
        stop = stops[at]
        for early_bit in (0, bit):
            stop.breaks |= bit
            stop.early_breaks |= early_bit
            if may_rest(s, route, stops, at) and _costs_the_same(s, route, stops, timing):
                # A van that could drive on does not wait for a break to open.
                is_open = times.arrive >= s.data.breaks[route, index].opens - TOLERANCE
                is_at_start = times.driven_s <= TOLERANCE and (is_open or early_bit == 0)
                if is_at_start or times.driven_s >= stop.leg_s + stop.traffic_s - TOLERANCE:
                    return
                by_the_road = max(by_the_road, 0 if early_bit else at)
            stop.breaks ^= bit
            stop.early_breaks ^= early_bit
    stops[by_the_road or present].breaks |= bit


@inline
def _costs_the_same(s: Search, route: int, stops: Records, timing: Timing) -> bool:
    day = walk_route(s, False, route, stops, timing.start)
    tried = timing_of(s, route, day, timing.start, 0.0)
    is_as_cheap = tried.cost <= timing.cost + SAME_COST * (1 + timing.cost)
    return is_as_cheap and tried.excess_s <= timing.excess_s + TOLERANCE
