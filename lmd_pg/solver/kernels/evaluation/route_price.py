"""A whole route's cost and feasibility: from its segments, or by simulation where they estimate."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.bound import prepare_bound
from lmd_pg.solver.kernels.evaluation.constraints import (
    has_room,
    keeps_capacity,
    keeps_route_limits,
)
from lmd_pg.solver.kernels.evaluation.costs import compactness_cost, driving_cost
from lmd_pg.solver.kernels.evaluation.merge import (
    update_estimates,
    update_loads,
    update_punctual_starts,
)
from lmd_pg.solver.kernels.evaluation.segments import (
    Duration,
    ending_by,
    is_on_time,
    read_duration,
    shortest_duration,
)
from lmd_pg.solver.kernels.evaluation.simulate import PLACE_BREAKS, simulate
from lmd_pg.solver.kernels.evaluation.stops import add_traffic, list_stops, store_breaks
from lmd_pg.solver.kernels.evaluation.walk import Timing, walk_route
from lmd_pg.solver.kernels.records import NEVER
from lmd_pg.solver.kernels.state import Search, end_of, is_used, start_of

UNKNOWN = -1.0


@step
def price_merged_route(s: Search, route: int) -> None:
    """Its totals and segments must be up to date."""
    totals = s.current.routes[route]
    busy_s = totals.travel_s + totals.service_s
    duration_s, late_s, is_feasible = busy_s, 0.0, True
    if s.features.has_windows:
        whole = ending_by(read_duration(s.current.prefix[end_of(s, route)]), totals.outbound)
        duration_s, is_feasible = shortest_duration(whole), is_on_time(whole)
        if s.features.has_soft_windows:
            late_s = totals.forced_late_s = update_punctual_starts(s, route)
            last = s.current.prefix[s.current.links[end_of(s, route)].previous]
            if is_feasible:
                duration_s = punctual_duration(s, route, whole, last.punctual_start)
            if duration_s == UNKNOWN:
                timing = time_with_lateness(s, route, totals.inbound, totals.outbound)
                duration_s, late_s = timing.duration_s, timing.late_s
    for dimension in range(s.data.loads.shape[1]):
        peak = s.current.load_prefix[end_of(s, route), dimension].peak
        is_feasible &= keeps_capacity(s, False, route, dimension, peak)
    totals.estimate = _set_price(s, route, is_feasible, duration_s, busy_s, late_s)


@inline
def punctual_duration(s: Search, route: int, whole: Duration, punctual_start: float) -> float:
    """The route's duration at its cheapest start; UNKNOWN if more lateness might be worth it."""
    vehicle, latest_start = s.data.vehicles[route], min(whole.latest_start, punctual_start)
    duration_s = shortest_duration(Duration(whole.busy_s, whole.earliest_end, latest_start))
    is_dear = s.weights.lateness_cost_per_s > max(vehicle.cost_per_s, vehicle.overtime_cost_per_s)
    is_best = is_dear and keeps_route_limits(s, False, route, duration_s, 0.0, 0.0)
    return duration_s if is_best or duration_s <= shortest_duration(whole) else UNKNOWN


@step
def time_with_lateness(s: Search, route: int, inbound: float, outbound: float) -> Timing:
    """For a route of one trip, whose segments tell all but the cheapest trade of wait and delay."""
    stops = list_stops(s, route)
    stops[0].ready, stops[-1].ready, stops[-1].deadline = inbound, -NEVER, outbound
    return simulate(s, route, stops, PLACE_BREAKS)


@step
def price_simulated_route(s: Search, route: int) -> None:
    """For the route that was last simulated: its price, segments and totals."""
    totals, found, features = s.current.routes[route], s.scratch.simulated, s.features
    stops, duration_s, late_s = s.scratch.stops[: found.stop_count], found.duration_s, found.late_s
    totals.travel_s, totals.metres, totals.service_s = found.travel_s, found.metres, found.service_s
    totals.area_cost, totals.unpaid_s, totals.start = found.area_cost, found.unpaid_s, found.start
    is_feasible = found.is_feasible
    is_walked = is_feasible and (features.has_breaks or features.has_gaps or features.has_traffic)
    if is_walked and stops[0].arrive != found.start:
        walk_route(s, False, route, stops, found.start)
    if is_walked and features.has_breaks:
        store_breaks(s, stops)
    if features.has_traffic:
        totals.traffic_s = found.travel_s - stops[-1].travel_s
        add_traffic(s, route, stops, is_walked)
    whole = update_estimates(s, route, stops, is_walked)
    update_loads(s, route, start_of(s, route), end_of(s, route))
    if s.features.has_soft_windows:
        totals.forced_late_s = min(late_s, update_punctual_starts(s, route))
    _set_price(s, route, is_feasible, duration_s, whole.busy_s, late_s)
    vehicle, estimated_s = s.data.vehicles[route], shortest_duration(whole)
    estimate = driving_cost(s.weights, vehicle, estimated_s, 0.0, 0.0, found.travel_s, found.metres)
    totals.estimate = estimate if is_used(s, route) else 0.0


@inline
def _set_price(
    s: Search, route: int, is_feasible: bool, duration_s: float, busy_s: float, late_s: float
) -> float:
    """Returns its driving cost."""
    totals, vehicle, weights = s.current.routes[route], s.data.vehicles[route], s.weights
    travel_s, metres = totals.travel_s, totals.metres
    is_feasible &= keeps_route_limits(s, False, route, duration_s, travel_s, metres)
    is_feasible = is_feasible and totals.misplaced == 0 and has_room(s, route, NONE)
    totals.is_feasible = is_feasible or totals.count == 0
    if weights.compactness_cost_per_m > 0:
        totals.compactness_cost = compactness_cost(
            weights, totals.count, totals.sum_x, totals.sum_y, totals.sum_squares
        )
    driving = cost = 0.0
    if is_used(s, route):
        unpaid_s = totals.unpaid_s
        driving = driving_cost(weights, vehicle, duration_s, unpaid_s, late_s, travel_s, metres)
        cost = driving + totals.zone_cost + totals.compactness_cost + totals.area_cost
    s.control.cost += cost - totals.cost
    totals.cost, totals.driving_cost, totals.duration_s = cost, driving, duration_s
    prepare_bound(weights, vehicle, totals, duration_s - busy_s, late_s)
    return driving
