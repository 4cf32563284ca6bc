"""Taking strings of nearby orders off their routes (Christiaens and Vanden Berghe, 2020)."""

import math

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.chance import below, uniform
from lmd_pg.solver.kernels.layout import Search
from lmd_pg.solver.kernels.tours import is_order, no_route, read_route, retime, unlink

LONGEST_STRING = 12  # orders
MEAN_REMOVED, MOST_MEAN_REMOVED = 11, 15  # orders in one iteration: more from long routes
MEAN_STAYING = 4  # orders, in the middle of a split string
SECOND_CUT_CHANCE = 0.3
MOST_SHED = 40  # orders; a move that needs more taken off is given up


@inline
def remove_strings(s: Search, seed: int) -> None:
    """Remove a string around the seed, and around its nearest neighbours on other routes."""
    run = s.run[0]
    route = s.links[seed].route
    typical = run.member_count if route == no_route(s) else s.kept_tours[route].count
    longest = min(LONGEST_STRING, max(typical, 3))
    removed = min(MEAN_REMOVED + typical / 30, MOST_MEAN_REMOVED)
    strings = int(1 + uniform(run) * (4 * removed / (1 + longest) - 1))
    run.stamp += 1
    for index in range(-1, s.near.shape[1]):
        node = seed if index < 0 else s.near[seed, index]
        route = s.links[node].route
        if route == no_route(s):
            continue
        # A long route passes the same spot twice, and may lose a string each time.
        is_cut = s.offers[route].stamp == run.stamp
        if is_cut and (s.tours[route].count < 2 * longest or uniform(run) > SECOND_CUT_CHANCE):
            continue
        s.offers[route].stamp = run.stamp
        _remove_string(s, node, 1 + below(run, min(s.tours[route].count, longest)))
        strings -= 1
        if strings == 0:
            break
    for route in s.touched[: run.touched_count]:
        retime(s, route)


@inline
def _remove_string(s: Search, node: int, length: int) -> None:
    """Half the time the string is split: some orders in its middle stay."""
    run = s.run[0]
    spare = s.tours[s.links[node].route].count - length
    staying = 0
    if length > 1 and spare > 0 and uniform(run) < 0.5:
        staying = min(spare, 1 + int(math.log(uniform(run)) * -MEAN_STAYING))
    first, last = node, node
    backward = below(run, length + staying)
    for grown in range(length + staying - 1):
        can_go_back = is_order(s, s.links[first].previous)
        if can_go_back and (grown < backward or not is_order(s, s.links[last].next)):
            first = s.links[first].previous
        else:
            last = s.links[last].next
    gap = 1 + below(run, length - 1)
    for index in range(length + staying):
        following = s.links[first].next
        if not (gap <= index < gap + staying or s.orders[first].is_fixed):
            unlink(s, first)
        first = following


@step
def shed(s: Search, route: int) -> bool:
    """Take orders off a route that breaks a rule until it keeps them all. False if that fails."""
    run, tour, sequence = s.run[0], s.tours[route], s.lists[0]
    count = read_route(s, route, sequence)
    offset = below(run, count)
    if tour.misfits > 0:
        for node in sequence[:count]:
            if s.surcharge[node, route] == math.inf:
                unlink(s, node)
        retime(s, route)
    for index in range(count):
        if tour.is_feasible or tour.misfits > 0 or run.pool_count > MOST_SHED:
            break
        node = sequence[(offset + index) % count]
        if s.links[node].route == route and not s.orders[node].is_fixed:
            unlink(s, node)
            retime(s, route)
    return tour.is_feasible and run.pool_count <= MOST_SHED
