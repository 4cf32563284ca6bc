"""Choosing the side from which each order is served, for a whole route at once."""

import math

from lmd_pg.core.arrays import Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.costs import travel_time
from lmd_pg.solver.kernels.records import FAR, TIE_BREAK, Record
from lmd_pg.solver.kernels.routes import read_route, write_route
from lmd_pg.solver.kernels.state import Search, end_of, leg_of, start_of

FLIPPING_PASSES = 3
LONGEST_FLIPPED = 3  # orders


@step
def choose_sides(s: Search, route: int, tries_all: bool) -> None:
    """Take the cheapest sides, or the quickest or shortest if the route is better with those."""
    vehicle, totals = s.data.vehicles[route], s.current.routes[route]
    sequence, saved = read_route(s, route, s.scratch.sequence), s.scratch.saved_states
    for per_s, per_m in ((vehicle.cost_per_s, vehicle.cost_per_m), (1.0, 0.0), (0.0, 1.0)):
        cost, was_feasible = totals.cost, totals.is_feasible
        _save_states(s, sequence, saved)
        if _take_shortest_path(s, route, sequence, per_s + TIE_BREAK, per_m + TIE_BREAK):
            write_route(s, route, sequence)
            if was_feasible and (not totals.is_feasible or totals.cost > cost):
                _restore_states(s, route, sequence, saved)
                continue
        if totals.is_feasible and not tries_all:
            return


@step
def choose_sides_afresh(s: Search, route: int) -> None:
    """Choose sides whatever the present ones are."""
    totals, sequence = s.current.routes[route], read_route(s, route, s.scratch.sequence)
    for node in sequence:
        s.current.links[node].state = s.data.visits[node].first_state
    write_route(s, route, sequence)
    choose_sides(s, route, True)
    # Waiting makes some legs' time free and lateness makes others' dear, which no weights capture.
    if s.features.has_windows or not totals.is_feasible:
        for _ in range(FLIPPING_PASSES):
            if not _flip_segments(s, route, sequence):
                break


@step
def _flip_segments(s: Search, route: int, sequence: Indexes) -> bool:
    """Serve each short segment from its other sides, where that is better. True if any was."""
    totals, improved = s.current.routes[route], False
    for first in range(len(sequence)):
        for end in range(first + 1, min(first + LONGEST_FLIPPED, len(sequence)) + 1):
            if s.data.visits[sequence[end - 1]].state_count < 2:
                break
            to_beat = totals.cost * (1 - TIE_BREAK) if totals.is_feasible else math.inf
            _save_states(s, sequence, s.scratch.saved_states)
            for node in sequence[first:end]:
                visit, link = s.data.visits[node], s.current.links[node]
                is_last = link.state + 1 == visit.first_state + visit.state_count
                link.state = visit.first_state if is_last else link.state + 1
            write_route(s, route, sequence)
            if totals.is_feasible and totals.cost < to_beat:
                improved = True
            else:
                _restore_states(s, route, sequence, s.scratch.saved_states)
    return improved


@inline
def _save_states(s: Search, sequence: Indexes, into: Indexes) -> None:
    for index in range(len(sequence)):
        into[index] = s.current.links[sequence[index]].state


@step
def _restore_states(s: Search, route: int, sequence: Indexes, states: Indexes) -> None:
    for index in range(len(sequence)):
        s.current.links[sequence[index]].state = states[index]
    write_route(s, route, sequence)


@inline
def _weight(vehicle: Record, leg: Record, per_s: float, per_m: float) -> float:
    return FAR if leg.seconds >= FAR else travel_time(vehicle, leg) * per_s + leg.metres * per_m


@step
def _take_shortest_path(
    s: Search, route: int, sequence: Indexes, per_s: float, per_m: float
) -> bool:
    """Take the states on the shortest path through these orders. True if any changed."""
    vehicle, visits, choices = s.data.vehicles[route], s.data.visits, s.scratch.side_choices
    so_far, next_so_far = s.scratch.side_costs[0], s.scratch.side_costs[1]
    so_far[0], before = 0.0, start_of(s, route)
    for index in range(len(sequence) + 1):
        node = sequence[index] if index < len(sequence) else end_of(s, route)
        behind, visit, reload = visits[before], visits[node], s.current.links[before].reload
        for side in range(visit.state_count):
            next_so_far[side] = math.inf
            for earlier in range(behind.state_count):
                weight, state = so_far[earlier], behind.first_state + earlier
                if reload >= 0:
                    depot = s.data.renewals[route, reload].first_state
                    weight += _weight(vehicle, leg_of(s, vehicle, state, depot), per_s, per_m)
                    state = depot
                weight += _weight(
                    vehicle, leg_of(s, vehicle, state, visit.first_state + side), per_s, per_m
                )
                if weight < next_so_far[side]:
                    next_so_far[side], choices[index, side] = weight, earlier
        so_far, next_so_far, before = next_so_far, so_far, node
    side, changed = 0, False
    for index in range(len(sequence), 0, -1):
        side, node = choices[index, side], sequence[index - 1]
        state = visits[node].first_state + side
        changed |= state != s.current.links[node].state
        s.current.links[node].state = state
    return changed
