"""The second half of an iteration: inserting the removed orders, and judging the outcome."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.moves.insertion import force_onto, insert
from lmd_pg.solver.kernels.moves.sides import choose_sides
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import all_feasible, recount
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.kernels.shortfall import count_unserved, sign
from lmd_pg.solver.kernels.state import (
    Search,
    changed_routes,
    no_route,
    removed_orders,
    start_of,
)


@step
def sort_removed(s: Search) -> None:
    """At random, by size, by distance from a depot or by window; pinned orders mostly first."""
    control, keys, removed = s.control, s.scratch.sort_keys, s.scratch.removed
    draw, pins_first = uniform(control), uniform(control) < 0.8
    route = s.scratch.changed[0] if control.changed_count > 0 else s.scope.active[0]
    depot_state = s.data.visits[start_of(s, route)].first_state
    for filled in range(control.removed_count):
        node = removed[filled]
        visit = s.data.visits[node]
        if draw < 0.35:
            key = uniform(control)
        elif draw < 0.65:
            key = -visit.size + 1e-6 * uniform(control)
            if control.unserved_count > 0 and draw < 0.5 and not control.minimises_absence:
                key = -key
        elif draw < 0.8 and s.features.has_windows:
            key = min(visit.due - visit.opens, 1e6) + uniform(control)
        else:
            key = s.data.legs[depot_state, visit.first_state].seconds + 1e-3 * uniform(control)
            key = key if draw > 0.92 else -key
        if pins_first and visit.pinned_route >= 0:
            key -= 1e10
        slot = filled
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], removed[slot] = keys[slot - 1], removed[slot - 1]
            slot -= 1
        keys[slot], removed[slot] = key, node


@inline
def _is_as_before(s: Search) -> bool:
    """Most often every order goes back to where it was."""
    same = not s.control.is_rewritten
    for node in removed_orders(s):
        link, was = s.current.links[node], s.accepted.links[node]
        same &= (link.route == was.route) & (link.next == was.next) & (link.state == was.state)
    return same


@inline
def _service_change(s: Search, absence_change: float) -> float:
    """Below 0 if this iteration serves better than the accepted solution, 0 if it serves alike."""
    change = sign(s.scratch.shortfall_change)
    if s.control.minimises_absence and change >= 0 and absence_change != 0:
        return absence_change
    return change


@step
def recreate(s: Search, threshold: float, new_route: int) -> bool:
    """Insert the removed orders, and say whether to accept the outcome.

    Unless it is NONE, `new_route` is given the first order that it can take. The outcome is
    accepted if it serves better, or serves alike and costs no more than `threshold`.
    """
    control, shortfall = s.control, s.scratch.shortfall_change
    # Until an insertion fails, count on all of them.
    absence_change, retried = 0.0, 0
    shortfall[:] = 0
    for node in removed_orders(s):
        if s.accepted.links[node].route == no_route(s):
            count_unserved(shortfall, s.data.visits[node], -1)
            absence_change -= s.scope.absence[node]
            retried += 1
    is_tiny = control.member_count <= TINY
    is_random = is_tiny and uniform(control) < 0.3
    if is_tiny:
        control.blink_rate = 0.3 * uniform(control)
    margin = 2 * control.leg_cost if s.features.has_sides else 0.0
    # Insertions only add cost, so once over the threshold there is no way back.
    may_give_up = retried == 0 and s.weights.balance_target_s == 0 and not is_tiny
    for node in removed_orders(s):
        if may_give_up and control.cost > threshold + margin:
            return False
        if new_route != NONE and force_onto(s, node, new_route):
            new_route = NONE
            continue
        if is_random and uniform(control) < 0.7:
            route = s.scope.active[below(control, control.active_count)]
            if force_onto(s, node, route):
                continue
        most = threshold + margin - control.cost if may_give_up else math.inf
        if not insert(s, node, is_tiny, most):
            count_unserved(shortfall, s.data.visits[node], 1)
            absence_change += s.scope.absence[node]
            if _service_change(s, absence_change) > 0:
                return False

    serves_better = _service_change(s, absence_change) < 0
    threshold -= control.absence_cost * absence_change
    if not is_tiny and (
        (not serves_better and control.cost > threshold + margin) or _is_as_before(s)
    ):
        return False
    for route in changed_routes(s):
        recount(s, route)
        if s.features.has_sides:
            choose_sides(s, route, is_tiny)
    return all_feasible(s) and (serves_better or control.cost <= threshold)
