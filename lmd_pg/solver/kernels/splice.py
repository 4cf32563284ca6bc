"""Moves of whole stretches, which no string removal reaches: 2-opt, tail swaps and or-opt.

Each makes an order and one of its neighbours consecutive. The new legs alone decide whether a
move is tried; the routes it leaves are then ruined and recreated like any others.
"""

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.chance import uniform
from lmd_pg.solver.kernels.layout import Record, Search
from lmd_pg.solver.kernels.pricing import leg_cost
from lmd_pg.solver.kernels.tours import is_order, no_route, read_route, start_of, write_route

NEIGHBOURS = 10
SHORTEST_STRETCH = 4  # string removal moves shorter ones well enough


@inline
def _cost(s: Search, van: Record, origin: int, destination: int) -> float:
    return leg_cost(van, s.legs[s.links[origin].state, s.links[destination].state])


@step
def _copy(into: Indexes, count: int, source: Indexes, backward: bool) -> int:
    for index in range(len(source)):
        into[count + index] = source[len(source) - 1 - index if backward else index]
    return count + len(source)


@step
def splice(s: Search, node: int, allowance: float) -> int:
    """Make one move whose new legs add less than `allowance`; return an order by its far seam."""
    run, link = s.run[0], s.links[node]
    van, after = s.vans[link.route], link.next
    may_reverse = not s.rules[0].has_windows or uniform(run) < 0.1
    for other in s.near[node, :NEIGHBOURS]:
        route = s.links[other].route
        if route == no_route(s) or other == after:
            continue
        behind, beyond = s.links[other].previous, s.links[other].next
        gain = allowance + _cost(s, van, node, after) - _cost(s, van, node, other)
        forward_gain = gain + _cost(s, van, behind, other)
        moved = False
        if route != link.route and _cost(s, van, behind, after) < forward_gain:
            moved = _swap_tails(s, node, other, False)
        may_turn = may_reverse and not moved and beyond != node
        if may_turn and _cost(s, van, after, beyond) < gain + _cost(s, van, other, beyond):
            if route == link.route:
                moved = _reverse(s, node, other)
            else:
                moved = _swap_tails(s, node, other, True)
        if moved:
            return after if is_order(s, after) else node
        if route == link.route and is_order(s, after):
            last = _stretch_end(s, node, other, forward_gain)
            if last != NONE:
                _move_stretch(s, node, other, last)
                return behind if is_order(s, behind) else node
    return NONE


@inline
def _swap_tails(s: Search, node: int, other: int, backward: bool) -> bool:
    """Follow `node` with the other route from `other` on, or backward from it to its start."""
    route, other_route = s.links[node].route, s.links[other].route
    head_load = s.places[node].load_so_far
    whole_load = s.places[start_of(s, route) + 1].load_so_far
    other_load = s.places[start_of(s, other_route) + 1].load_so_far
    taken_load = s.places[other].load_so_far
    if not backward:
        taken_load = other_load - taken_load + s.load[other, 0]
    slack = (s.load[node, 0] + s.load[other, 0]) / 2  # about what `shed` can mend
    if (
        head_load + taken_load > s.capacity[route, 0] + slack
        or whole_load - head_load + other_load - taken_load > s.capacity[other_route, 0] + slack
    ):
        return False
    ours, theirs, built = s.lists[1], s.lists[2], s.lists[3]
    our_count, their_count = read_route(s, route, ours), read_route(s, other_route, theirs)
    cut, their_cut = s.places[node].index + 1, s.places[other].index + backward
    tail, their_head = ours[cut:our_count], theirs[:their_cut]
    their_tail = theirs[their_cut:their_count]
    if backward:
        count = _copy(built, _copy(built, 0, tail, True), their_tail, False)
    else:
        count = _copy(built, _copy(built, 0, their_head, False), tail, False)
    write_route(s, other_route, built[:count])
    count = _copy(ours, cut, their_head if backward else their_tail, backward)
    write_route(s, route, ours[:count])
    return True


@inline
def _reverse(s: Search, node: int, other: int) -> bool:
    first = min(s.places[node].index, s.places[other].index) + 1
    end = max(s.places[node].index, s.places[other].index) + 1
    if end - first < SHORTEST_STRETCH:
        return False
    route, sequence, built = s.links[node].route, s.lists[1], s.lists[3]
    count = _copy(built, 0, sequence[: read_route(s, route, sequence)], False)
    _copy(built, first, sequence[first:end], True)
    write_route(s, route, built[:count])
    return True


@inline
def _stretch_end(s: Search, node: int, first: int, gain: float) -> int:
    """The last order of a stretch from `first` that is worth moving to follow `node`."""
    route, after, behind = s.links[node].route, s.links[node].next, s.links[first].previous
    van, at, begins = s.vans[route], s.places[node].index, s.places[first].index
    for last in s.near[after, :NEIGHBOURS]:
        ends = s.places[last].index
        if s.links[last].route != route or ends - begins + 1 < SHORTEST_STRETCH:
            continue
        beyond = s.links[last].next
        added = _cost(s, van, last, after) + _cost(s, van, behind, beyond)
        is_apart = at < begins - SHORTEST_STRETCH or at >= ends + SHORTEST_STRETCH
        if is_apart and added < gain + _cost(s, van, last, beyond):
            return last
    return NONE


@inline
def _move_stretch(s: Search, node: int, first: int, last: int) -> None:
    route, sequence, built = s.links[node].route, s.lists[1], s.lists[3]
    count = _copy(built, 0, sequence[: read_route(s, route, sequence)], False)
    at, begins, ends = s.places[node].index + 1, s.places[first].index, s.places[last].index + 1
    left, middle, right = (at, begins, ends) if at < begins else (begins, ends, at)
    _copy(built, _copy(built, left, sequence[middle:right], False), sequence[left:middle], False)
    write_route(s, route, built[:count])
