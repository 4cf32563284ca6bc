"""Where a route passes a door twice, stopping the first time if that costs nothing.

Neighbouring doors then follow each other, instead of alternating between the way in and out.
"""

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.journal import accept, undo
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.kernels.routes import (
    make_insertion,
    plain_insertion,
    read_route,
    recount,
    remove,
)
from lmd_pg.solver.kernels.state import Search, leg_of, start_of

NO_DETOUR_S = 0.02
NO_DETOUR_M = 0.2
SAME_COST = 1e-12  # relative


@step
def serve_at_first_passing(s: Search, route: int) -> None:
    links = s.current.links
    for node in read_route(s, route, s.scratch.other_sequence):
        before, visit = start_of(s, route), s.data.visits[node]
        while (
            not visit.is_fixed and visit.pair_role != SECOND_OF_PAIR and links[before].next != node
        ):
            if _stops_in_passing(s, node, before):
                break
            before = links[before].next


@inline
def _stops_in_passing(s: Search, node: int, before: int) -> bool:
    visit, links = s.data.visits[node], s.current.links
    vehicle = s.data.vehicles[links[node].route]
    origin, destination = links[before].state, links[links[before].next].state
    for state in range(visit.first_state, visit.first_state + visit.state_count):
        onward = leg_of(s, vehicle, state, destination)
        if onward.metres > links[before].leg_m + NO_DETOUR_M:  # spares two look-ups in other rows
            continue
        there, direct = leg_of(s, vehicle, origin, state), leg_of(s, vehicle, origin, destination)
        if (
            onward.seconds + onward.metres > 0  # orders at one address keep their sequence
            and there.seconds + onward.seconds <= direct.seconds + NO_DETOUR_S
            and there.metres + onward.metres <= direct.metres + NO_DETOUR_M
            and _moves_for_free(s, node, state, before)
        ):
            return True
    return False


@step
def _moves_for_free(s: Search, node: int, state: int, before: int) -> bool:
    route = s.current.links[node].route
    totals, cost = s.current.routes[route], s.current.routes[route].cost
    remove(s, node)
    make_insertion(s, plain_insertion(s, node, state, before))
    recount(s, route)
    if totals.is_feasible and totals.cost <= cost * (1 + SAME_COST):
        accept(s)
        return True
    undo(s)
    return False
