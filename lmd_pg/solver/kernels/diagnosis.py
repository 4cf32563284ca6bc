"""Where an unserved order comes nearest to fitting a route, and what it violates there."""

import math

from lmd_pg.core.arrays import NONE, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import ANCHOR, CHECK_COUNT, keeps_anchors
from lmd_pg.solver.kernels.evaluation.costs import travel_time
from lmd_pg.solver.kernels.evaluation.simulate import report_route
from lmd_pg.solver.kernels.moves.insertion import list_positions
from lmd_pg.solver.kernels.records import NEVER
from lmd_pg.solver.kernels.state import Search

EVERY_POSITION = 24  # on a longer route, a sample of the positions is tried


@step
def diagnose(s: Search, node: int, route: int, nearest: Records) -> None:
    """Fill `nearest` with the worst violation of each check, at the position with the fewest.

    An entry whose `needed` is not above its `limit` is no violation.
    """
    links, legs, visit = s.current.links, s.data.legs, s.data.visits[node]
    _clear(nearest)
    nearest[ANCHOR].needed, nearest[ANCHOR].node = 1.0, node
    least_severity, least_detour_s = math.inf, math.inf
    count = list_positions(s, node, route, 0)
    for index in range(count):
        before = s.scratch.candidates[index]
        link, after = links[before], links[before].next
        if not (keeps_anchors(s, False, before, node) and keeps_anchors(s, False, node, after)):
            continue
        for state in range(visit.first_state, visit.first_state + visit.state_count):
            detour_s = legs[link.state, state].seconds + legs[state, links[after].state].seconds
            detour_s -= link.leg_s
            if detour_s >= least_detour_s and index % (1 + count // EVERY_POSITION):
                continue
            least_detour_s = min(least_detour_s, detour_s)
            worst = _violations_at(s, node, state, before)
            if _severity(worst) < least_severity:
                least_severity = _severity(worst)
                for check in range(CHECK_COUNT):
                    nearest[check] = worst[check]


@inline
def _violations_at(s: Search, node: int, state: int, before: int) -> Records:
    link, own, worst = s.current.links[before], s.current.links[node], s.scratch.worst_violations
    after, leg_s, leg_m, vehicle = link.next, link.leg_s, link.leg_m, s.data.vehicles[link.route]
    leg_in, leg_out = (
        s.data.legs[link.state, state],
        s.data.legs[state, s.current.links[after].state],
    )
    link.next, link.leg_s, link.leg_m = node, travel_time(vehicle, leg_in), leg_in.metres
    own.next, own.leg_s, own.leg_m = after, travel_time(vehicle, leg_out), leg_out.metres
    s.control.violation_count = 0
    report_route(s, link.route)
    link.next, link.leg_s, link.leg_m = after, leg_s, leg_m

    _clear(worst)
    for index in range(s.control.violation_count):
        found = s.exchange.violations[index]
        if found.needed - found.limit > worst[found.check].needed - worst[found.check].limit:
            worst[found.check] = found
    return worst


@step
def _clear(violations: Records) -> None:
    for violation in violations:
        violation.needed, violation.limit, violation.node, violation.column = 0.0, 0.0, NONE, 0


@step
def _severity(violations: Records) -> float:
    """Fewer violations is nearer to fitting, and then a smaller excess."""
    severity = 0.0
    for violation in violations:
        if violation.needed > violation.limit:
            severity += NEVER + violation.needed - violation.limit
    return severity
