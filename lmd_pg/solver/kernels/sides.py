"""Choosing the side from which each order is served, for a whole route at once."""

import math

from lmd_pg.jit import step
from lmd_pg.solver.kernels.layout import FAR, TIE_BREAK, Search
from lmd_pg.solver.kernels.pricing import driven_s
from lmd_pg.solver.kernels.tours import read_route, start_of, write_route


@step
def choose_sides(s: Search, route: int) -> None:
    """Take the cheapest sides, or the quickest or shortest if they do better under the rules."""
    van, tour = s.vans[route], s.tours[route]
    sequence, present = s.lists[1, : read_route(s, route, s.lists[1])], s.lists[2]
    for per_s, per_m in ((van.cost_per_s, van.cost_per_m), (1.0, 0.0), (0.0, 1.0)):
        cost, was_feasible = tour.cost, tour.is_feasible
        for index, node in enumerate(sequence):
            present[index] = s.links[node].state
        if _take_lightest(s, route, len(sequence), per_s + TIE_BREAK, per_m + TIE_BREAK):
            write_route(s, route, sequence)
            if was_feasible and (not tour.is_feasible or tour.cost > cost):
                for index, node in enumerate(sequence):
                    s.links[node].state = present[index]
                write_route(s, route, sequence)
                continue
        if tour.is_feasible:
            return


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
