"""2-opt, 2-opt* (a tail swap) and or-opt, which move more orders than a string removal can.

Each makes an order and one of its neighbours consecutive. The new legs alone decide whether a
move is tried; the routes it leaves are then ruined and recreated like any others.
"""

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.costs import area_cost, leg_cost
from lmd_pg.solver.kernels.records import Record
from lmd_pg.solver.kernels.rng import uniform
from lmd_pg.solver.kernels.routes import fixed_count, read_route, write_route
from lmd_pg.solver.kernels.state import Search, end_of, is_order, leg_of, no_route

NEIGHBOURS = 10
SHORTEST_SEGMENT = 4  # string removal moves shorter ones well enough


@inline
def _cost(s: Search, vehicle: Record, origin: int, destination: int) -> float:
    links = s.current.links
    cost = leg_cost(vehicle, leg_of(s, vehicle, links[origin].state, links[destination].state))
    if s.features.has_areas:
        cost += area_cost(s.weights, s.data.visits[origin], s.data.visits[destination])
    return cost


@step
def _copy(into: Indexes, count: int, source: Indexes, backward: bool) -> int:
    """Write `source` after the first `count` entries, and return the new count."""
    for index in range(len(source)):
        into[count + index] = source[len(source) - 1 - index if backward else index]
    return count + len(source)


@step
def exchange_edges(s: Search, node: int, allowance: float) -> int:
    """Make one move whose new legs add less than `allowance`.

    Returns an order at the new leg that is furthest from `node`, or NONE without a move.
    """
    links = s.current.links
    route, after = links[node].route, links[node].next
    vehicle = s.data.vehicles[route]
    may_reverse = not s.features.has_windows or uniform(s.control) < 0.1
    for other in s.data.neighbours[node, :NEIGHBOURS]:
        other_route, behind, beyond = links[other].route, links[other].previous, links[other].next
        if other_route == no_route(s) or other == after:
            continue
        gain = allowance + _cost(s, vehicle, node, after) - _cost(s, vehicle, node, other)
        forward_gain = gain + _cost(s, vehicle, behind, other)
        backward_gain = gain + _cost(s, vehicle, other, beyond)
        moved = False
        if other_route != route and _cost(s, vehicle, behind, after) < forward_gain:
            moved = _swap_tails(s, node, other, False)
        may_turn = may_reverse and not moved and beyond != node
        if may_turn and _cost(s, vehicle, after, beyond) < backward_gain:
            if other_route == route:
                moved = _two_opt(s, node, other)
            else:
                moved = _swap_tails(s, node, other, True)
        if moved:
            return after if is_order(s, after) else node
        if other_route == route and is_order(s, after):
            last = _segment_end(s, node, other, forward_gain)
            if last != NONE and _or_opt(s, node, other, last):
                return behind if is_order(s, behind) else node
    return NONE


@inline
def _tails_may_fit(s: Search, node: int, other: int, backward: bool) -> bool:
    """By the first limited total alone, and allowing for about what a repair can take off."""
    positions, demand, limit = s.scope.positions, s.data.demand, s.data.demand_limit
    route, other_route = s.current.links[node].route, s.current.links[other].route
    head, whole = positions[node].demand_so_far, positions[end_of(s, route)].demand_so_far
    other_whole, taken = (
        positions[end_of(s, other_route)].demand_so_far,
        positions[other].demand_so_far,
    )
    if not backward:
        taken = other_whole - taken + demand[other, 0]
    slack = (demand[node, 0] + demand[other, 0]) / 2
    return (
        head + taken <= limit[route, 0] + slack
        and whole - head + other_whole - taken <= limit[other_route, 0] + slack
    )


@step
def _swap_tails(s: Search, node: int, other: int, backward: bool) -> bool:
    """Follow `node` with the other route from `other` on, or backward from it to its start."""
    if not _tails_may_fit(s, node, other, backward):
        return False
    route, other_route = s.current.links[node].route, s.current.links[other].route
    ours = read_route(s, route, s.scratch.sequence)
    theirs = read_route(s, other_route, s.scratch.other_sequence)
    cut, their_cut = s.scope.positions[node].index + 1, s.scope.positions[other].index + backward
    tail, their_head, their_tail = ours[cut:], theirs[:their_cut], theirs[their_cut:]
    taken, built = their_head if backward else their_tail, s.scratch.new_sequence
    if fixed_count(s, tail) + fixed_count(s, taken) > 0:
        return False
    if backward:
        count = _copy(built, _copy(built, 0, tail, True), their_tail, False)
    else:
        count = _copy(built, _copy(built, 0, their_head, False), tail, False)
    write_route(s, other_route, built[:count])
    count = _copy(s.scratch.sequence, cut, taken, backward)
    write_route(s, route, s.scratch.sequence[:count])
    return True


@inline
def _two_opt(s: Search, node: int, other: int) -> bool:
    """Reverse the orders between two of one route, so that the two follow each other."""
    first = min(s.scope.positions[node].index, s.scope.positions[other].index) + 1
    end = max(s.scope.positions[node].index, s.scope.positions[other].index) + 1
    if end - first < SHORTEST_SEGMENT:
        return False
    route, built = s.current.links[node].route, s.scratch.new_sequence
    sequence = read_route(s, route, s.scratch.sequence)
    if fixed_count(s, sequence[first:end]) > 1:
        return False
    _copy(built, 0, sequence, False)
    _copy(built, first, sequence[first:end], True)
    write_route(s, route, built[: len(sequence)])
    return True


@inline
def _segment_end(s: Search, node: int, first: int, gain: float) -> int:
    """The last order of a segment from `first` that is worth moving to follow `node`."""
    links, positions = s.current.links, s.scope.positions
    route, after, behind = links[node].route, links[node].next, links[first].previous
    vehicle, at, begins = s.data.vehicles[route], positions[node].index, positions[first].index
    for last in s.data.neighbours[after, :NEIGHBOURS]:
        ends, beyond = positions[last].index, links[last].next
        if links[last].route != route or ends - begins + 1 < SHORTEST_SEGMENT:
            continue
        added = _cost(s, vehicle, last, after) + _cost(s, vehicle, behind, beyond)
        is_apart = at < begins - SHORTEST_SEGMENT or at >= ends + SHORTEST_SEGMENT
        if is_apart and added < gain + _cost(s, vehicle, last, beyond):
            return last
    return NONE


@inline
def _or_opt(s: Search, node: int, first: int, last: int) -> bool:
    """Move the segment from `first` to `last` to follow `node`, on the same route."""
    route, positions, built = s.current.links[node].route, s.scope.positions, s.scratch.new_sequence
    sequence = read_route(s, route, s.scratch.sequence)
    at, begins, ends = positions[node].index + 1, positions[first].index, positions[last].index + 1
    left, middle, right = (at, begins, ends) if at < begins else (begins, ends, at)
    earlier, later = sequence[left:middle], sequence[middle:right]
    if fixed_count(s, earlier) > 0 and fixed_count(s, later) > 0:
        return False
    _copy(built, 0, sequence, False)
    _copy(built, _copy(built, left, later, False), earlier, False)
    write_route(s, route, built[: len(sequence)])
    return True
