"""Taking strings of nearby orders off their routes (Christiaens and Vanden Berghe, 2020)."""

import math

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.moves.ties import remove_tied
from lmd_pg.solver.kernels.moves.trips import drop_reloads
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import refresh, remove
from lmd_pg.solver.kernels.state import Search, changed_routes, is_order, no_route

LONGEST_STRING = 12  # orders
MEAN_REMOVED, MOST_MEAN_REMOVED = 11, 15  # orders in one iteration: more from long routes
MEAN_STAYING = 4  # orders, in the middle of a split string
SECOND_STRING_RATE = 0.3


@step
def remove_strings(s: Search, seed: int) -> None:
    """Remove a string around the seed, and around its nearest neighbours on other routes."""
    control, links, routes = s.control, s.current.links, s.current.routes
    route = links[seed].route
    typical = control.member_count if route == no_route(s) else s.accepted.routes[route].count
    longest = min(LONGEST_STRING, max(typical, 3))
    removed = min(MEAN_REMOVED + typical / 30, MOST_MEAN_REMOVED)
    strings = int(1 + uniform(control) * (4 * removed / (1 + longest) - 1))
    control.stamp += 1
    for index in range(-1, s.data.neighbours.shape[1]):
        node = seed if index < 0 else s.data.neighbours[seed, index]
        route = links[node].route
        if route == no_route(s):
            continue
        # A long route passes the same spot twice, and may lose a string each time.
        if s.scratch.route_stamps[route] == control.stamp and (
            routes[route].count < 2 * longest or uniform(control) > SECOND_STRING_RATE
        ):
            continue
        s.scratch.route_stamps[route] = control.stamp
        _remove_string(s, node, 1 + below(control, min(routes[route].count, longest)))
        strings -= 1
        if strings == 0:
            break
    if s.features.has_pairs or s.features.has_groups:
        remove_tied(s)
    for route in changed_routes(s):
        refresh(s, route)
        if s.features.has_reloads:
            drop_reloads(s, route)


@inline
def _remove_string(s: Search, node: int, length: int) -> None:
    """Half the time the string is split: some orders in its middle stay."""
    control, links = s.control, s.current.links
    others = s.current.routes[links[node].route].count - length
    staying = 0
    if length > 1 and others > 0 and uniform(control) < 0.5:
        staying = min(others, 1 + int(math.log(uniform(control)) * -MEAN_STAYING))
    first, last = node, node
    backward = below(control, length + staying)
    for grown in range(length + staying - 1):
        can_go_back = is_order(s, links[first].previous)
        if can_go_back and (grown < backward or not is_order(s, links[last].next)):
            first = links[first].previous
        else:
            last = links[last].next
    gap = 1 + below(control, length - 1)
    for index in range(length + staying):
        following = links[first].next
        if not (gap <= index < gap + staying or s.data.visits[first].is_fixed):
            remove(s, first)
        first = following
