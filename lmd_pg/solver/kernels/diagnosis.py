"""Where an unserved order comes nearest to fitting a route, and what it violates there."""

import math

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.bound import cached_route_cost
from lmd_pg.solver.kernels.evaluation.constraints import (
    ANCHOR,
    CHECK_COUNT,
    NOT_WORTH_IT,
    PAIR,
    TRIP_COUNT,
    UNREACHABLE,
    keeps_anchors,
    keeps_trip_count,
)
from lmd_pg.solver.kernels.evaluation.costs import travel_time
from lmd_pg.solver.kernels.evaluation.report import report_route
from lmd_pg.solver.kernels.evaluation.stops import has_leg
from lmd_pg.solver.kernels.evaluation.trial import link_in, unlink
from lmd_pg.solver.kernels.moves.insertion import find_cheapest, list_positions, revenue_of
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE
from lmd_pg.solver.kernels.state import Search, end_of, is_order, leg_of, start_of

EVERY_POSITION = 24  # on a longer route, a sample of the positions is tried


@step
def diagnose(s: Search, node: int, route: int, nearest: Records) -> None:
    """Fill `nearest` with the worst violation of each check, at the position with the fewest.

    An entry whose `needed` is not above its `limit` is no violation. `node` stands for its pair.
    """
    links, vehicle, visit = s.current.links, s.data.vehicles[route], s.data.visits[node]
    _clear(nearest)
    count, tried = list_positions(s, node, route, 0), s.scratch.tried
    s.control.stamp += 1
    is_priced = visit.is_optional and cached_route_cost(s, node, route) < math.inf
    if is_priced and find_cheapest(s, node, count, math.inf):
        worth = nearest[NOT_WORTH_IT]
        worth.node, worth.limit = node, revenue_of(s, node)
        worth.needed = max(s.scratch.cheapest.cost, worth.limit + TOLERANCE)
        return
    nearest[ANCHOR].needed, nearest[ANCHOR].node = 1.0, node
    least_severity, least_detour_s, trips = math.inf, math.inf, _trips(s, route)
    for index in range(count):
        before = s.scratch.candidates[index]
        link, after = links[before], links[before].next
        is_followed = visit.partner != NONE or keeps_anchors(s, False, node, after)
        if not (keeps_anchors(s, False, before, node) and is_followed):
            continue
        for state in range(visit.first_state, visit.first_state + visit.state_count):
            detour_s = travel_time(vehicle, leg_of(s, vehicle, link.state, state)) - link.leg_s
            detour_s += travel_time(vehicle, leg_of(s, vehicle, state, links[after].state))
            is_trip_end = link.reload != NONE or not (is_order(s, before) and is_order(s, after))
            is_sampled = index % (1 + count // EVERY_POSITION) == 0 or link.reload != NONE
            if detour_s >= least_detour_s and not is_sampled:
                continue
            least_detour_s = min(least_detour_s, detour_s)
            tried.node, tried.state, tried.before = node, state, before
            choices = vehicle.renewal_count if is_trip_end else 0
            for reload_in in range(NONE, choices * has_leg(s, route, before, node)):
                for reload_out in range(NONE, choices * has_leg(s, route, node, after)):
                    added = (reload_in != NONE) + (reload_out != NONE) - (link.reload != NONE)
                    if added == 0 or (
                        added > 0 and keeps_trip_count(s, False, route, trips + added)
                    ):
                        tried.reload_in, tried.reload_out = reload_in, reload_out
                        least_severity = _try(s, route, count, nearest, least_severity)


@inline
def _trips(s: Search, route: int) -> int:
    trips, node = 1, start_of(s, route)
    while node != end_of(s, route):
        trips, node = trips + (s.current.links[node].reload != NONE), s.current.links[node].next
    return trips


@step
def _try(s: Search, route: int, count: int, nearest: Records, least_severity: float) -> float:
    """The search's `tried`, with a pair's second order next or, on a short route, later on."""
    links, tried = s.current.links, s.scratch.tried
    partner = s.data.visits[tried.node].partner
    if partner == NONE:
        tried.second_before = NONE
        return _keep_if_nearer(s, route, nearest, least_severity)
    second, tried.second_before, later = (
        s.data.visits[partner],
        tried.node,
        links[tried.before].next,
    )
    while True:
        for state in range(second.first_state, second.first_state + second.state_count):
            tried.second_state = state
            least_severity = _keep_if_nearer(s, route, nearest, least_severity)
        if count > EVERY_POSITION or tried.reload_out != NONE or not is_order(s, later):
            return least_severity
        tried.second_before, tried.reload_out, later = later, links[later].reload, links[later].next


@step
def _keep_if_nearer(s: Search, route: int, nearest: Records, least_severity: float) -> float:
    worst, s.control.violation_count = s.scratch.worst_violations, 0
    link_in(s, route, s.scratch.tried)
    report_route(s, route, False)
    unlink(s, s.scratch.tried)
    _clear(worst)
    for found in s.exchange.violations[: s.control.violation_count]:
        if found.needed - found.limit > worst[found.check].needed - worst[found.check].limit:
            worst[found.check] = found
    severity = _severity(worst)
    if severity >= least_severity:
        return least_severity
    for check in range(CHECK_COUNT):
        nearest[check] = worst[check]
    return severity


@step
def _clear(violations: Records) -> None:
    for violation in violations:
        violation.needed, violation.limit, violation.node, violation.column = 0.0, 0.0, NONE, 0


@inline
def _severity(violations: Records) -> float:
    """Fewer violations is nearer to fitting, and then a smaller excess.

    A leg that does not exist, or a reload that parts another pair, is no way to fit.
    """
    severity = 0.0
    for check in range(CHECK_COUNT):
        violation = violations[check]
        if violation.needed > violation.limit and check != TRIP_COUNT:
            severity += (
                NEVER * (CHECK_COUNT if check in (PAIR, UNREACHABLE) else 1)
                + violation.needed
                - violation.limit
            )
    return severity
