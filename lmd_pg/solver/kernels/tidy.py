"""Among routes that cost the same, the one that a driver expects."""

from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.solver.kernels.journal import commit, roll_back
from lmd_pg.solver.kernels.layout import Search
from lmd_pg.solver.kernels.tours import link_after, read_route, recount, start_of, unlink

NO_DETOUR_S = 0.02
NO_DETOUR_M = 0.2
SAME_COST = 1e-12


@kernel
def serve_at_first_passing(s: Search) -> None:
    """Where a route passes a door twice, stop the first time if that costs nothing.

    Neighbouring doors then follow each other, instead of alternating between the way in and out.
    """
    for route in s.active[: s.run[0].active_count]:
        for node in s.lists[2, : read_route(s, route, s.lists[2])]:
            before = start_of(s, route)
            while not s.orders[node].is_fixed and s.links[before].next != node:
                if _stops_in_passing(s, node, before):
                    break
                before = s.links[before].next


@inline
def _stops_in_passing(s: Search, node: int, before: int) -> bool:
    order = s.orders[node]
    origin, destination = s.links[before].state, s.links[s.links[before].next].state
    direct = s.legs[origin, destination]
    for side in range(order.state_count):
        state = order.first_state + side
        there, onward = s.legs[origin, state], s.legs[state, destination]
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
    route = s.links[node].route
    tour, cost = s.tours[route], s.tours[route].cost
    unlink(s, node)
    link_after(s, node, state, before)
    recount(s, route)
    if tour.is_feasible and tour.cost <= cost * (1 + SAME_COST):
        commit(s)
        return True
    roll_back(s)
    return False
