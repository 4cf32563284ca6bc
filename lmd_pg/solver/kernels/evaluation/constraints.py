"""The hard constraints, each tested here and nowhere else.

The search asks only whether one holds. With `reports`, a violation is also recorded with its
figures, for the written schedule and for the reasons of unserved orders.
"""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.records import FAR, TOLERANCE
from lmd_pg.solver.kernels.state import Search, is_order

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
    CHECK_COUNT,
) = range(10)


@step
def report(s: Search, check: int, node: int, column: int, needed: float, limit: float) -> None:
    violation = s.exchange.violations[s.control.violation_count]
    violation.check, violation.node, violation.column = check, node, column
    violation.needed, violation.limit = needed, limit
    s.control.violation_count += 1


@inline
def holds(s: Search, reports: bool, check: int, node: int, needed: float, limit: float) -> bool:
    """Whether seconds or metres keep their limit. `node` is NONE for a whole route's."""
    is_kept = needed <= limit + TOLERANCE
    if reports and not is_kept:
        report(s, check, node, 0, needed, limit)
    return is_kept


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
def keeps_anchors(s: Search, reports: bool, before: int, after: int) -> bool:
    """Whether these two nodes may follow each other."""
    if not (is_order(s, before) and is_order(s, after)):
        return True
    is_last, is_first = s.data.visits[before].is_last, s.data.visits[after].is_first
    if reports and is_last:
        report(s, ANCHOR, before, 0, 1.0, 0.0)
    if reports and is_first:
        report(s, ANCHOR, after, 0, 1.0, 0.0)
    return not (is_last or is_first)


@inline
def can_be_driven(s: Search, reports: bool, before: int) -> bool:
    """Whether there is a leg from this node to the next."""
    link = s.current.links[before]
    if reports and link.leg_s >= FAR:
        report(s, UNREACHABLE, link.next if is_order(s, link.next) else before, 0, 1.0, 0.0)
    return link.leg_s < FAR
