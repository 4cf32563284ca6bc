"""The first half of an iteration: one move, if any, and the removal of some orders."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.moves.edge_exchange import exchange_edges
from lmd_pg.solver.kernels.moves.fleet import empty_route, swap_vehicles
from lmd_pg.solver.kernels.moves.repair import MOST_REMOVED, repair
from lmd_pg.solver.kernels.moves.string_removal import remove_strings
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import all_feasible
from lmd_pg.solver.kernels.state import Search, changed_routes, no_route

TINY = 12  # orders; so few can afford, and need, random insertions
SWEEP_WIDTH = 100  # orders
MOST_RETRIED = 6  # unserved orders tried in one iteration

# The shares of the iterations that begin with each move.
EDGE_EXCHANGE_RATE = 0.15
VEHICLE_SWAP_RATE = 0.02
EMPTY_ROUTE_RATE = 0.01


@inline
def choose_seed(s: Search) -> int:
    """The order around which to ruin. Sweeping along the members keeps legs in the CPU's cache."""
    control = s.control
    control.cursor += 1
    if control.unserved_count > 0 and uniform(control) < 0.3:
        return s.scope.unserved[below(control, control.unserved_count)]
    return s.scope.members[(control.cursor + below(control, SWEEP_WIDTH)) % control.member_count]


@step
def ruin(s: Search, seed: int, threshold: float) -> bool:
    """Remove orders around the seed. False if the move that came first cannot be made feasible."""
    control, route, is_moved = s.control, s.current.links[seed].route, False
    if route != no_route(s):
        draw, is_short = uniform(control), s.current.routes[route].count < MOST_REMOVED // 2
        if draw < EDGE_EXCHANGE_RATE:
            allowance = threshold - control.accepted_cost + control.leg_cost * uniform(control)
            other_end = exchange_edges(s, seed, allowance)
            if other_end != NONE:
                is_moved, seed = True, other_end
                if control.cost < threshold and uniform(control) < 0.5 and all_feasible(s):
                    return True
        elif draw > 1 - VEHICLE_SWAP_RATE and s.features.has_vehicle_types:
            is_moved = swap_vehicles(s, route)
        elif draw < EDGE_EXCHANGE_RATE + EMPTY_ROUTE_RATE and is_short:
            empty_route(s, route)
    remove_strings(s, seed)
    if is_moved:
        for route in changed_routes(s):
            if not s.current.routes[route].is_feasible and not repair(s, route):
                return False
    if control.unserved_count > 0:
        _retry_unserved(s, seed)
    return True


@step
def _retry_unserved(s: Search, seed: int) -> None:
    """Add to the removed orders some unserved ones near the seed, and one from anywhere."""
    control = s.control
    first, is_tiny = control.removed_count, control.member_count <= TINY
    distant = s.scope.unserved[below(control, control.unserved_count)]
    for index in range(-2, s.data.neighbours.shape[1]):
        node = seed if index == -2 else distant if index == -1 else s.data.neighbours[seed, index]
        if s.accepted.links[node].route != no_route(s) or not s.scope.is_member[node]:
            continue
        is_new = index == -2 or (node != seed and (index == -1 or node != distant))
        if is_new and (index == -2 or uniform(control) < (0.8 if is_tiny else 0.5)):
            s.scratch.removed[control.removed_count] = node
            control.removed_count += 1
            if control.removed_count - first >= (TINY if is_tiny else MOST_RETRIED):
                break
