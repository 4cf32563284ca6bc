"""Ruin and recreate under simulated annealing."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.solver.kernels.chance import below, uniform
from lmd_pg.solver.kernels.fleet import empty_route, force_onto, swap_vans
from lmd_pg.solver.kernels.insertion import insert
from lmd_pg.solver.kernels.journal import (
    commit,
    list_unserved,
    roll_back,
    save_best,
    weight_of,
)
from lmd_pg.solver.kernels.layout import Search
from lmd_pg.solver.kernels.ruin import MOST_SHED, remove_strings, shed
from lmd_pg.solver.kernels.sides import choose_sides
from lmd_pg.solver.kernels.splice import splice
from lmd_pg.solver.kernels.tours import no_route, recount

TINY = 12  # orders; so few can afford, and need, wilder moves
SWEEP_WIDTH = 100  # orders
MOST_INVITED = 6  # unserved orders tried in one iteration

# That an iteration begins by moving a stretch, swapping vans, emptying a van or starting one.
SPLICE_CHANCE = 0.15
SWAP_CHANCE = 0.02
EMPTY_CHANCE = 0.01
OPEN_CHANCE = 0.003
BLINK_CHANCE = 0.01  # that an insertion overlooks a position


@kernel
def anneal(s: Search, iterations: int) -> None:
    run = s.run[0]
    for _ in range(iterations):
        if run.member_count == 0:
            break
        run.iterations += 1
        limit = run.kept_cost - run.temperature * math.log(uniform(run))
        if _ruin(s, limit) and _recreate(s, limit):
            changes_unserved = _changes_unserved(s)
            commit(s)
            if changes_unserved:
                list_unserved(s)
            if (run.missing, run.cost) < (run.best_missing, run.best_cost):
                save_best(s)
        else:
            roll_back(s)


@inline
def _changes_unserved(s: Search) -> bool:
    changes = False
    for node in s.pool[: s.run[0].pool_count]:
        changes |= (s.links[node].route == no_route(s)) != (s.kept_links[node].route == no_route(s))
    return changes


@inline
def _ruin(s: Search, limit: float) -> bool:
    """Fill the pool. False if the move that came first has already spoiled the iteration."""
    run, rules = s.run[0], s.rules[0]
    # Sweeping along the members keeps the legs in use in the processor's cache.
    run.cursor += 1
    seed = s.members[(run.cursor + below(run, SWEEP_WIDTH)) % run.member_count]
    if run.unserved_count > 0 and uniform(run) < 0.3:
        seed = s.unserved[below(run, run.unserved_count)]
    route, is_reshaped = s.links[seed].route, False
    if route != no_route(s) and not rules.has_fixed_orders:
        draw = uniform(run)
        if draw < SPLICE_CHANCE:
            allowance = limit - run.kept_cost + run.leg_cost * uniform(run)
            seam = splice(s, seed, allowance)
            if seam != NONE:
                is_reshaped, seed = True, seam
                if run.cost < limit and uniform(run) < 0.5 and _all_feasible(s):
                    return True
        elif draw > 1 - SWAP_CHANCE and rules.has_unlike_vans:
            is_reshaped = swap_vans(s, route)
        elif draw < SPLICE_CHANCE + EMPTY_CHANCE and s.tours[route].count < MOST_SHED // 2:
            empty_route(s, route)
    remove_strings(s, seed)
    if is_reshaped:
        for route in s.touched[: run.touched_count]:
            if not s.tours[route].is_feasible and not shed(s, route):
                return False
    if run.unserved_count > 0:
        _invite_unserved(s, seed)
    return True


@inline
def _is_as_before(s: Search) -> bool:
    """Most often every order goes back to where it was."""
    run = s.run[0]
    same = not run.is_rewritten
    for node in s.pool[: run.pool_count]:
        link, kept = s.links[node], s.kept_links[node]
        same &= (link.route == kept.route) & (link.next == kept.next) & (link.state == kept.state)
    return same


@inline
def _all_feasible(s: Search) -> bool:
    feasible = True
    for route in s.touched[: s.run[0].touched_count]:
        feasible &= s.tours[route].is_feasible
    return feasible


@step
def _invite_unserved(s: Search, seed: int) -> None:
    """Add to the pool some unserved orders near the seed, and one from anywhere."""
    run = s.run[0]
    first, is_tiny = run.pool_count, run.member_count <= TINY
    stranger = s.unserved[below(run, run.unserved_count)]
    for index in range(-2, s.near.shape[1]):
        node = seed if index == -2 else stranger if index == -1 else s.near[seed, index]
        if s.kept_links[node].route != no_route(s) or not s.places[node].is_member:
            continue
        is_new = index == -2 or (node != seed and (index == -1 or node != stranger))
        if is_new and (index == -2 or uniform(run) < (0.8 if is_tiny else 0.5)):
            s.pool[run.pool_count] = node
            run.pool_count += 1
            if run.pool_count - first >= (TINY if is_tiny else MOST_INVITED):
                break


@inline
def _sort_pool(s: Search) -> None:
    """At random, by size, by distance from the depot or by window; pinned orders mostly first."""
    run, keys = s.run[0], s.numbers
    draw, pins_first = uniform(run), uniform(run) < 0.8
    start_state = len(s.legs) - 2
    for filled in range(run.pool_count):
        node = s.pool[filled]
        order = s.orders[node]
        if draw < 0.35:
            key = uniform(run)
        elif draw < 0.65:
            key = -order.size + 1e-6 * uniform(run)
            if run.unserved_count > 0 and draw < 0.5:
                key = -key
        elif draw < 0.8 and s.rules[0].has_windows:
            key = min(order.due - order.opens, 1e6) + uniform(run)
        else:
            key = s.legs[start_state, order.first_state].seconds + 1e-3 * uniform(run)
            key = key if draw > 0.92 else -key
        if pins_first and order.pinned_route >= 0:
            key -= 1e10
        slot = filled
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], s.pool[slot] = keys[slot - 1], s.pool[slot - 1]
            slot -= 1
        keys[slot], s.pool[slot] = key, node


@inline
def _recreate(s: Search, limit: float) -> bool:
    """Put the pool back, and say whether the outcome is acceptable."""
    run, rules = s.run[0], s.rules[0]
    _sort_pool(s)
    may_miss = 0
    for node in s.pool[: run.pool_count]:
        if s.kept_links[node].route == no_route(s):
            may_miss += weight_of(s, node)
            limit += s.places[node].leave_cost
    is_tiny = run.member_count <= TINY
    is_wild = is_tiny and uniform(run) < 0.3
    run.blink = 0.3 * uniform(run) if is_tiny else BLINK_CHANCE
    margin = 2 * run.leg_cost if rules.has_sides else 0.0
    # Insertions only add cost, so once over the limit there is no way back.
    may_give_up = may_miss == 0 and rules.balance_cost_per_s == 0 and not is_tiny
    starts_van = run.spare_count > 0 and uniform(run) < OPEN_CHANCE
    for node in s.pool[: run.pool_count]:
        if may_give_up and run.cost > limit + margin:
            return False
        if starts_van or (is_wild and uniform(run) < 0.7):
            routes = s.spares[: run.spare_count] if starts_van else s.active[: run.active_count]
            starts_van = False
            if force_onto(s, node, routes[below(run, len(routes))]):
                continue
        most = limit + margin - run.cost if may_give_up else math.inf
        if not insert(s, node, is_tiny, most):
            may_miss -= weight_of(s, node)
            limit -= s.places[node].leave_cost
            if may_miss < 0:
                return False
    if may_miss == 0 and run.cost > limit + margin and not is_tiny:
        return False
    if not is_tiny and _is_as_before(s):
        return False
    for route in s.touched[: run.touched_count]:
        recount(s, route)
        if rules.has_sides:
            choose_sides(s, route, is_tiny)
    return _all_feasible(s) and (may_miss > 0 or run.cost <= limit)
