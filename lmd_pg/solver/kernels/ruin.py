"""The first half of an iteration: one move, if any, and the removal of some orders."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.moves.edge_exchange import exchange_edges
from lmd_pg.solver.kernels.moves.fleet import empty_route, swap_vehicles
from lmd_pg.solver.kernels.moves.reload_placement import place_reloads
from lmd_pg.solver.kernels.moves.repair import MOST_REMOVED, repair
from lmd_pg.solver.kernels.moves.string_removal import remove_strings
from lmd_pg.solver.kernels.moves.ties import remove_parted
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import all_feasible
from lmd_pg.solver.kernels.state import Search, changed_routes, no_route, with_partner

TINY = 12  # orders; so few can afford, and need, random insertions
SWEEP_WIDTH = 100  # orders
MOST_RETRIED = 6  # unserved orders tried in one iteration

# The shares of the iterations that begin with each move.
EDGE_EXCHANGE_RATE = 0.15
VEHICLE_SWAP_RATE = 0.02
EMPTY_ROUTE_RATE = 0.01
RELOAD_PLACEMENT_RATE = 0.3  # divided by the orders of the route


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
        draw, count = uniform(control), s.current.routes[route].count
        if draw < EDGE_EXCHANGE_RATE:
            allowance = threshold - control.accepted_cost + control.leg_cost * uniform(control)
            other_end = exchange_edges(s, seed, allowance)
            if other_end != NONE:
                is_moved, seed = True, other_end
                if s.features.has_pairs or s.features.has_groups:
                    remove_parted(s)
                if control.removed_count > MOST_REMOVED // 2:
                    return False
                is_done = control.removed_count == 0 and control.cost < threshold
                if is_done and uniform(control) < 0.5 and all_feasible(s):
                    return True
        elif draw > 1 - VEHICLE_SWAP_RATE and s.features.has_vehicle_types:
            is_moved = swap_vehicles(s, route)
        elif draw < EDGE_EXCHANGE_RATE + EMPTY_ROUTE_RATE and _may_empty(s, seed, count):
            empty_route(s, route)
        elif s.features.has_reloads and uniform(control) * count < RELOAD_PLACEMENT_RATE:
            is_moved = True
            place_reloads(s, route, 1)
    remove_strings(s, seed)
    if is_moved:
        for route in changed_routes(s):
            if not s.current.routes[route].is_feasible and not repair(s, route):
                return False
    if control.unserved_count > 0:
        _retry_unserved(s, seed)
    return True


@inline
def _may_empty(s: Search, seed: int, count: int) -> bool:
    """A long route's orders seldom fit elsewhere, but optional ones may be left out together."""
    is_optional = s.data.visits[seed].is_optional
    return count < MOST_REMOVED // 2 or (is_optional and uniform(s.control) * count < MOST_RETRIED)


@step
def _retry_unserved(s: Search, seed: int) -> None:
    """Add to the removed orders some unserved ones near the seed, and one from anywhere."""
    control, marks = s.control, s.scratch.node_stamps
    first, is_tiny = control.removed_count, control.member_count <= TINY
    most = TINY if is_tiny or s.features.has_optional_orders else MOST_RETRIED
    distant = s.scope.unserved[below(control, control.unserved_count)]
    control.stamp += 1
    for index in range(-2, s.data.neighbours.shape[1]):
        node = seed if index == -2 else distant if index == -1 else s.data.neighbours[seed, index]
        if s.accepted.links[node].route != no_route(s) or not s.scope.is_member[node]:
            continue
        if index == -2 or uniform(control) < (0.8 if is_tiny else 0.5):
            for order in with_partner(s, node):
                if order != NONE and marks[order] != control.stamp:
                    marks[order], s.scratch.removed[control.removed_count] = control.stamp, order
                    control.removed_count += 1
            if control.removed_count - first >= most:
                break
