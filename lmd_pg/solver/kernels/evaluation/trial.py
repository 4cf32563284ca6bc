"""Simulating a route with an insertion that is linked in for the moment only."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.costs import driving_cost, sequence_cost, travel_time
from lmd_pg.solver.kernels.evaluation.simulate import KEEP_BREAKS, PLACE_BREAKS, simulate_links
from lmd_pg.solver.kernels.evaluation.stops import share_breaks
from lmd_pg.solver.kernels.records import Record
from lmd_pg.solver.kernels.state import Search, leg_of


@inline
def _lead_to(s: Search, route: int, before: int, after: int, reload: int) -> None:
    link, vehicle = s.current.links[before], s.data.vehicles[route]
    leg = leg_of(s, vehicle, link.state, s.current.links[after].state)
    link.next, link.reload = after, reload
    link.leg_s, link.leg_m = travel_time(vehicle, leg), leg.metres


@step
def link_in(s: Search, route: int, insertion: Record) -> None:
    """Change the forward links alone, which is all that a simulation follows."""
    links, last, before = s.current.links, insertion.node, insertion.before
    s.scratch.saved_links[0], links[last].state = links[before], insertion.state
    after = links[before].next
    _lead_to(s, route, before, last, insertion.reload_in)
    share_breaks(links[before], links[last], insertion.reload_in)
    if insertion.second_before != NONE:
        _lead_to(s, route, last, after, NONE)
        last, before = s.data.visits[last].partner, insertion.second_before
        s.scratch.saved_links[1], links[last].state = links[before], insertion.second_state
        after = links[before].next
        _lead_to(s, route, before, last, NONE)
        share_breaks(links[before], links[last], NONE)
    _lead_to(s, route, last, after, insertion.reload_out)


@inline
def unlink(s: Search, insertion: Record) -> None:
    if insertion.second_before != NONE:
        s.current.links[insertion.second_before] = s.scratch.saved_links[1]
    s.current.links[insertion.before] = s.scratch.saved_links[0]


@step
def trial_cost(s: Search, route: int, insertion: Record) -> float:
    """What the insertion adds beyond its `route_cost`; infinite where a constraint forbids it."""
    totals, vehicle = s.current.routes[route], s.data.vehicles[route]
    link_in(s, route, insertion)
    found = simulate_links(s, route, KEEP_BREAKS if totals.is_feasible else PLACE_BREAKS)
    unlink(s, insertion)
    if not found.is_feasible:
        s.control.trials_left = max(0, s.control.trials_left - found.keeps_rules)
        return math.inf
    cost = driving_cost(
        s.weights,
        vehicle,
        found.duration_s,
        found.unpaid_s,
        found.late_s,
        found.travel_s,
        found.metres,
    )
    return cost + found.area_cost - sequence_cost(totals)
