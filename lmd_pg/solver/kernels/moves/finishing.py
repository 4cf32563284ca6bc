"""The last touches to a route."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import step
from lmd_pg.solver.kernels.journal import accept, undo
from lmd_pg.solver.kernels.moves.insertion import revenue_of
from lmd_pg.solver.kernels.moves.reload_placement import place_reloads
from lmd_pg.solver.kernels.moves.sides import choose_sides_afresh
from lmd_pg.solver.kernels.moves.ties import remove_with_partner
from lmd_pg.solver.kernels.moves.trips import shift_reloads
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.kernels.routes import read_route, recount
from lmd_pg.solver.kernels.state import Search, start_of

PLACEMENT_ATTEMPTS = 12


@step
def settle(s: Search, route: int) -> None:
    """Choose sides and reloads from the sequence alone, so that it costs the same when read back.

    The present ones stay only if they are feasible and the new ones are not.
    """
    totals, links = s.current.routes[route], s.current.links
    was_feasible = totals.is_feasible
    if totals.count > 0 and s.data.vehicles[route].renewal_count > 0:
        links[start_of(s, route)].reload = NONE
        for node in read_route(s, route, s.scratch.sequence):
            links[node].reload = NONE
        if s.features.has_sides:
            choose_sides_afresh(s, route)
        place_reloads(s, route, PLACEMENT_ATTEMPTS)
        is_bound = s.features.has_breaks or s.features.has_transit_limits or s.features.has_traffic
        if is_bound or not totals.is_feasible:
            shift_reloads(s, route)
    if s.features.has_sides:
        choose_sides_afresh(s, route)
    if was_feasible and not totals.is_feasible:
        undo(s)
    else:
        accept(s)


@step
def drop_unprofitable(s: Search, route: int) -> int:
    """Take off each optional order that adds more than its revenue. Returns how many."""
    totals, dropped = s.current.routes[route], 0
    for node in read_route(s, route, s.scratch.other_sequence):
        visit, cost = s.data.visits[node], totals.cost
        if visit.is_optional and not visit.is_fixed and visit.pair_role != SECOND_OF_PAIR:
            remove_with_partner(s, node)
            recount(s, route)
            if totals.is_feasible and cost - totals.cost > revenue_of(s, node) + 1e-9 * cost:
                accept(s)
                dropped += 1
            else:
                undo(s)
    return dropped
