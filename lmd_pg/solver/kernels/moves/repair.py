"""Making an infeasible route feasible, by taking orders off it."""

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import can_be_driven
from lmd_pg.solver.kernels.moves.ties import remove_with_partner
from lmd_pg.solver.kernels.moves.trips import drop_reloads
from lmd_pg.solver.kernels.rng import below
from lmd_pg.solver.kernels.routes import may_ride, read_route, recount, refresh
from lmd_pg.solver.kernels.state import Search, end_of, start_of

SIMULATED_STRIDE = 25  # a simulated route loses one in so many orders before it is priced again
MOST_REMOVED = 40  # orders; a move that needs more taken off is given up


@step
def _remove_ineligible(s: Search, route: int) -> None:
    if s.current.routes[route].misplaced > 0:
        for node in read_route(s, route, s.scratch.sequence):
            if not may_ride(s, node, route):
                remove_with_partner(s, node)
        recount(s, route)


@step
def repair(s: Search, route: int) -> bool:
    """Take off a string from a random position on, until the route is feasible. False if not."""
    control, totals = s.control, s.current.routes[route]
    _remove_ineligible(s, route)
    sequence = read_route(s, route, s.scratch.sequence)
    offset = below(control, len(sequence))
    for index in range(len(sequence)):
        if totals.is_feasible or totals.misplaced > 0 or control.removed_count > MOST_REMOVED:
            break
        node = sequence[(offset + index) % len(sequence)]
        remove_with_partner(s, node)
        refresh(s, route)
    return totals.is_feasible and control.removed_count <= MOST_REMOVED


@step
def truncate(s: Search, route: int, until_punctual: bool) -> None:
    """Take off a route's last orders, or those that no leg leads to, until it is feasible."""
    totals, links = s.current.routes[route], s.current.links
    _remove_ineligible(s, route)
    while not totals.is_feasible or (until_punctual and totals.forced_late_s > 0):
        for _ in range(1 + totals.count // SIMULATED_STRIDE * s.features.is_simulated):
            before, node = start_of(s, route), links[start_of(s, route)].next
            while links[node].next != end_of(s, route) and _is_reached(s, before, node):
                before, node = node, links[node].next
            remove_with_partner(s, node)
        recount(s, route)
        if s.features.has_reloads:
            drop_reloads(s, route)


@inline
def _is_reached(s: Search, before: int, node: int) -> bool:
    link = s.current.links[before]
    return link.reload >= 0 or can_be_driven(s, False, before, node, link.leg_s)
