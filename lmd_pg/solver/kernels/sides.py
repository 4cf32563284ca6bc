"""Choosing the side from which each order is served, for a whole route at once."""

import math

from lmd_pg.core.arrays import Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.layout import FAR, TIE_BREAK, Search
from lmd_pg.solver.kernels.pricing import driven_s
from lmd_pg.solver.kernels.tours import read_route, start_of, write_route

TURNING_PASSES = 3
LONGEST_TURNED = 3  # orders


@step
def choose_sides(s: Search, route: int, tries_all: bool) -> None:
    """Take the cheapest sides, or the quickest or shortest if they do better under the rules."""
    van, tour = s.vans[route], s.tours[route]
    sequence, present = s.lists[1, : read_route(s, route, s.lists[1])], s.lists[2]
    for per_s, per_m in ((van.cost_per_s, van.cost_per_m), (1.0, 0.0), (0.0, 1.0)):
        cost, was_feasible = tour.cost, tour.is_feasible
        _note_states(s, sequence, present)
        if _take_lightest(s, route, len(sequence), per_s + TIE_BREAK, per_m + TIE_BREAK):
            write_route(s, route, sequence)
            if was_feasible and (not tour.is_feasible or tour.cost > cost):
                _restore_states(s, route, sequence, present)
                continue
        if tour.is_feasible and not tries_all:
            return


@step
def choose_sides_afresh(s: Search, route: int) -> None:
    """Sides that follow from the sequence alone, so that a route read back costs the same.

    The present ones stay only if they keep the rules and the new ones do not.
    """
    tour, was_feasible = s.tours[route], s.tours[route].is_feasible
    sequence, given = s.lists[1, : read_route(s, route, s.lists[1])], s.lists[3]
    _note_states(s, sequence, given)
    for node in sequence:
        s.links[node].state = s.orders[node].first_state
    write_route(s, route, sequence)
    choose_sides(s, route, True)
    # Waiting makes some legs' time free and lateness makes others' dear, which no weights capture.
    if s.rules[0].has_windows or not tour.is_feasible:
        for _ in range(TURNING_PASSES):
            if not _turn_stretches(s, route, sequence):
                break
    if was_feasible and not tour.is_feasible:
        _restore_states(s, route, sequence, given)


@step
def _turn_stretches(s: Search, route: int, sequence: Indexes) -> bool:
    """Serve each short stretch from its other sides, where that is better. True if any was."""
    tour, improved = s.tours[route], False
    for first in range(len(sequence)):
        for end in range(first + 1, min(first + LONGEST_TURNED, len(sequence)) + 1):
            if s.orders[sequence[end - 1]].state_count < 2:
                break
            to_beat = tour.cost * (1 - TIE_BREAK) if tour.is_feasible else math.inf
            _note_states(s, sequence, s.lists[2])
            for node in sequence[first:end]:
                order, link = s.orders[node], s.links[node]
                is_last = link.state + 1 == order.first_state + order.state_count
                link.state = order.first_state if is_last else link.state + 1
            write_route(s, route, sequence)
            if tour.is_feasible and tour.cost < to_beat:
                improved = True
            else:
                _restore_states(s, route, sequence, s.lists[2])
    return improved


@inline
def _note_states(s: Search, sequence: Indexes, into: Indexes) -> None:
    for index, node in enumerate(sequence):
        into[index] = s.links[node].state


@inline
def _restore_states(s: Search, route: int, sequence: Indexes, states: Indexes) -> None:
    for index, node in enumerate(sequence):
        s.links[node].state = states[index]
    write_route(s, route, sequence)


@step
def _take_lightest(s: Search, route: int, count: int, per_s: float, per_m: float) -> bool:
    """A shortest path through the states of the orders in `lists[1]`. True if any changed."""
    van, sequence, width = s.vans[route], s.lists[1], s.trail.shape[1]
    so_far, next_so_far = s.numbers[:width], s.numbers[width : 2 * width]
    so_far[0], behind = 0.0, s.orders[start_of(s, route)]
    for index in range(count + 1):
        order = s.orders[sequence[index] if index < count else start_of(s, route) + 1]
        for side in range(order.state_count):
            next_so_far[side] = math.inf
            for earlier in range(behind.state_count):
                leg = s.legs[behind.first_state + earlier, order.first_state + side]
                weight = driven_s(van, leg) * per_s + leg.metres * per_m
                weight = so_far[earlier] + (FAR if leg.seconds >= FAR else weight)
                if weight < next_so_far[side]:
                    next_so_far[side], s.trail[index, side] = weight, earlier
        so_far, next_so_far, behind = next_so_far, so_far, order
    side, changed = 0, False
    for index in range(count, 0, -1):
        side = s.trail[index, side]
        node = sequence[index - 1]
        state = s.orders[node].first_state + side
        changed |= state != s.links[node].state
        s.links[node].state = state
    return changed
