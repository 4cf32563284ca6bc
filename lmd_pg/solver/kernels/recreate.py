"""The second half of an iteration: inserting the removed orders, and judging the outcome."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.moves.insertion import force_onto, insert, revenue_of
from lmd_pg.solver.kernels.moves.reload_placement import place_reloads
from lmd_pg.solver.kernels.moves.sides import choose_sides
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import all_feasible, recount
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.kernels.shortfall import count_unserved, sign
from lmd_pg.solver.kernels.state import (
    Search,
    changed_routes,
    leg_of,
    no_route,
    removed_orders,
    start_of,
    with_partner,
)

RECOUNT_RATE = 0.05
PASS_OVER_RATE = (
    0.02  # in a tiny plan: that an order is left out, so that another may take its room
)


@step
def sort_removed(s: Search) -> None:
    """At random, by size, by distance from a depot or by window; mostly by precedence first."""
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
            key = 1e-6 * uniform(control) - (
                visit.revenue if draw < 0.5 and visit.is_optional else visit.size
            )
            if (
                draw < 0.5
                and control.unserved_count > 0
                and not (control.minimises_absence or visit.is_optional)
            ):
                key = -key
        elif draw < 0.8 and s.features.has_windows:
            key = min(visit.due - visit.opens, 1e6) + uniform(control)
        else:
            key = leg_of(s, s.data.vehicles[route], depot_state, visit.first_state).seconds
            key += 1e-3 * uniform(control)
            key = key if draw > 0.92 else -key
        if pins_first:
            level = len(s.scratch.shortfall_change) if visit.is_optional else visit.level - 1
            key += -1e10 if visit.pinned_route >= 0 else 1e7 * level
        slot = filled
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], removed[slot] = keys[slot - 1], removed[slot - 1]
            slot -= 1
        keys[slot], removed[slot] = key, node


@inline
def _is_as_before(s: Search) -> bool:
    """Most often every order goes back to where it was."""
    same = not (s.control.is_rewritten or s.features.has_reloads)
    for node in removed_orders(s):
        link, was = s.current.links[node], s.accepted.links[node]
        is_in_place = (link.next == was.next) & (link.state == was.state)
        # An unserved order's link holds whatever the thread last put there.
        same &= (link.route == was.route) & (is_in_place | (link.route == no_route(s)))
    return same


@inline
def _service_change(s: Search, absence_change: float) -> float:
    """Below 0 if this iteration serves better than the accepted solution, 0 if it serves alike."""
    change = sign(s.scratch.shortfall_change)
    if s.control.minimises_absence and change >= 0 and absence_change != 0:
        return absence_change
    return change


@inline
def _count_unserved(s: Search, node: int, change: int) -> float:
    """Tally an order and its partner as unserved, or with -1 as served; return their absence."""
    absence = 0.0
    for order in with_partner(s, node):
        if order != NONE:
            count_unserved(s.scratch.shortfall_change, s.data.visits[order], change)
            s.control.cost += change * s.data.visits[order].revenue * s.control.revenue_factor
            absence += change * s.scope.absence[order]
    return absence


@step
def recreate(s: Search, threshold: float, new_route: int) -> bool:
    """Insert the removed orders, and say whether to accept the outcome.

    Unless it is NONE, `new_route` is given the first order that it can take. The outcome is
    accepted if it serves better, or serves alike and costs no more than `threshold`. The cost
    includes the revenue of the unserved orders.
    """
    control, visits = s.control, s.data.visits
    # Until an insertion fails, count on all of them.
    absence_change, retried = 0.0, 0
    s.scratch.shortfall_change[:] = 0
    for node in removed_orders(s):
        if s.accepted.links[node].route == no_route(s) and visits[node].pair_role != SECOND_OF_PAIR:
            absence_change += _count_unserved(s, node, -1)
            retried += not visits[node].is_optional
    is_tiny, is_forced = control.member_count <= TINY, new_route != NONE
    is_random = is_tiny and uniform(control) < 0.3
    if is_tiny:
        control.blink_rate = 0.3 * uniform(control)
    margin = 2 * control.leg_cost if s.features.has_sides else 0.0
    generosity = _generosity(s) * control.revenue_factor if s.features.has_optional_orders else 1.0
    # Insertions only add cost, so once over the threshold there is no way back.
    may_give_up = retried == 0 and s.weights.balance_target_s == 0 and not is_tiny
    for node in removed_orders(s):
        if may_give_up and control.cost > threshold + margin:
            return False
        if visits[node].pair_role == SECOND_OF_PAIR:
            continue
        if new_route != NONE and force_onto(s, node, new_route):
            new_route = NONE
            continue
        if is_random and uniform(control) < 0.7:
            route = s.scope.active[below(control, control.active_count)]
            if force_onto(s, node, route):
                continue
        most = threshold + margin - control.cost if may_give_up else math.inf
        if visits[node].is_optional:
            most = min(most, generosity * revenue_of(s, node))
        is_passed_over = is_tiny and uniform(control) < PASS_OVER_RATE
        if is_passed_over or not insert(s, node, is_tiny, most):
            absence_change += _count_unserved(s, node, 1)
            if _service_change(s, absence_change) > 0:
                return False

    serves_better = _service_change(s, absence_change) < 0
    threshold -= control.absence_cost * absence_change
    is_dear = not serves_better and control.cost > threshold + margin
    if not is_tiny and (is_dear or _is_as_before(s)):
        return False
    places_reloads = is_random and s.features.has_reloads
    # Running totals gather rounding errors, and know nothing of anchors, breaks or traffic.
    control.simulates = s.features.is_simulated
    recounts = is_forced or is_tiny or s.features.is_simulated or s.features.has_sequence_rules
    for route in changed_routes(s):
        if recounts or uniform(control) < RECOUNT_RATE:
            recount(s, route)
        if places_reloads:
            place_reloads(s, route, 1)
        if s.features.has_sides:
            choose_sides(s, route, is_tiny)
    return all_feasible(s) and (serves_better or control.cost <= threshold)


@inline
def _generosity(s: Search) -> float:
    """What an optional order may cost, in its revenues: some pay only together with others."""
    draw = uniform(s.control)
    return 1.0 if draw < 0.4 else 0.8 if draw < 0.5 else 1 / (2 * (1 - draw))
