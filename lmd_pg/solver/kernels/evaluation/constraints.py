"""The hard constraints, each tested here and nowhere else.

The search asks only whether one holds. With `reports`, a violation is also recorded with its
figures, for the written schedule and for the reasons of unserved orders.
"""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.records import FAR, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, is_order, no_route

# What a violation's `check` says was tested.
(
    PEAK_LOAD,
    TOTAL_TIME,
    TRAVEL_TIME,
    DISTANCE,
    HARD_WINDOW,
    INBOUND,
    OUTBOUND,
    UNREACHABLE,
    ANCHOR,
    DEPOT_HOURS,
    TRIP_DEPOT,
    TRIP_COUNT,
    PAIR,
    TRANSIT_TIME,
    BREAK_WINDOW,
    BREAK_DRIVING,
    BREAK_WORK,
    NOT_WORTH_IT,  # of an optional order, in a diagnosis
    CHECK_COUNT,
) = range(19)


@step
def report(s: Search, check: int, node: int, column: int, needed: float, limit: float) -> None:
    violation = s.exchange.violations[s.control.violation_count]
    violation.check, violation.node, violation.column = check, node, column
    violation.needed, violation.limit = needed, limit
    s.control.violation_count += 1


@inline
def excess(
    s: Search, reports: bool, check: int, node: int, column: int, needed: float, limit: float
) -> float:
    """By how much seconds or metres pass their limit. `node` is NONE for a whole route's."""
    if needed <= limit + TOLERANCE:
        return 0.0
    if reports:
        report(s, check, node, column, needed, limit)
    return needed - limit


@inline
def holds(s: Search, reports: bool, check: int, node: int, needed: float, limit: float) -> bool:
    return excess(s, reports, check, node, 0, needed, limit) == 0


@inline
def is_true(s: Search, reports: bool, check: int, node: int, condition: bool) -> bool:
    """For a constraint without figures."""
    return holds(s, reports, check, node, 0.0 if condition else 1.0, 0.0)


@inline
def keeps_trip_count(s: Search, reports: bool, route: int, trips: int) -> bool:
    return holds(s, reports, TRIP_COUNT, NONE, trips, s.data.vehicles[route].max_trips)


@inline
def calls_at_depot_of(visit: Record, first_depot: int, last_depot: int) -> bool:
    """Whether a trip between these depots may carry the order."""
    return visit.depot < 0 or visit.depot == (last_depot if visit.only_picks_up else first_depot)


@inline
def keeps_route_limits(
    s: Search, reports: bool, route: int, duration_s: float, travel_s: float, metres: float
) -> bool:
    vehicle = s.data.vehicles[route]
    return (
        holds(s, reports, TOTAL_TIME, NONE, duration_s, vehicle.max_total_s)
        & holds(s, reports, TRAVEL_TIME, NONE, travel_s, vehicle.max_travel_s)
        & holds(s, reports, DISTANCE, NONE, metres, vehicle.max_distance_m)
    )


@inline
def is_supplied(vehicle: Record, visit: Record, is_first_trip: bool) -> bool:
    """Whether the order's goods can be on board in this trip."""
    if is_first_trip:
        return not (vehicle.is_under_way and visit.needs_loading)
    return not visit.is_loaded


@inline
def keeps_capacity(s: Search, reports: bool, route: int, dimension: int, peak: float) -> bool:
    capacity = s.data.capacity[route, dimension]
    if reports and peak > capacity:
        report(s, PEAK_LOAD, NONE, dimension, peak, capacity)
    return peak <= capacity


@inline
def has_room(s: Search, route: int, node: int) -> bool:
    """Whether a route's totals keep their limits with this order added, or with NONE as it is."""
    fits = True
    for column in range(s.data.demand.shape[1]):
        added = 0.0 if node == NONE else s.data.demand[node, column]
        fits &= added <= s.current.room[route, column]
    return fits


@inline
def rides_elsewhere(s: Search, node: int, route: int) -> bool:
    """Whether the next served order of this one's group is on another route."""
    mate = s.data.visits[node].group_mate
    while mate != node and s.current.links[mate].route == no_route(s):
        mate = s.data.visits[mate].group_mate
    return mate != node and s.current.links[mate].route != route


@inline
def keeps_anchors(s: Search, reports: bool, before: int, after: int) -> bool:
    """Whether these two nodes may follow each other."""
    if not (is_order(s, before) and is_order(s, after)):
        return True
    may_lead = is_true(s, reports, ANCHOR, before, not s.data.visits[before].is_last)
    return may_lead & is_true(s, reports, ANCHOR, after, not s.data.visits[after].is_first)


@inline
def can_be_driven(s: Search, reports: bool, before: int, after: int, leg_s: float) -> bool:
    return is_true(s, reports, UNREACHABLE, after if is_order(s, after) else before, leg_s < FAR)
