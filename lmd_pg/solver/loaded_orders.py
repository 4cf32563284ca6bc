"""Serving every loaded order, though a window or a limit can no longer be kept.

The problem is relaxed for the search, in stages that each give up more. The schedule is worked out
under the true problem, and so reports what is broken. No stage gives up a pinned sequence: that
goes only where legs are missing to drive it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.model.problem import BreakKind, Breaks, Depots, Orders, Problem, Routing
from lmd_pg.solver.completion import insertion_order
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.rounds import Round, configure
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.ties import in_split_group
from lmd_pg.solver.working_solution import WorkingSolution

ITERATIONS_AN_ORDER = 20  # to look for a sequence in which a route's loaded orders all fit


def relaxed_ahead(problem: Problem) -> Problem:
    """Relaxed as far as each route needs in order to serve its loaded orders alone."""
    orders = problem.orders
    is_split = in_split_group(orders, np.where(orders.is_loaded, orders.present_route, NONE))
    groups = np.where(is_split & orders.is_loaded, NONE, orders.group).astype(np.int32)
    problem = replace(problem, orders=replace(orders, group=groups))
    relaxed, is_left = _in_stages(problem)
    if (is_freed := _in_undrivable_sequence(relaxed, is_left)).any():
        relaxed, _ = _in_stages(_without_sequence(problem, is_freed))
    return relaxed


def with_loaded_first(
    problem: Problem, routing: Routing, insert: Callable[[Problem], Routing]
) -> Routing:
    """Where other pinned orders took a loaded one's room, build the route around its load."""
    orders, solution = problem.orders, Solution.of(problem, routing)
    if not (is_left := orders.is_loaded & (solution.route == NONE)).any():
        return routing
    is_tried = _on_same_routes(problem, is_left)
    alone = _served_alone(problem, is_tried)
    is_rebuilt = _leaves_fewer(problem, is_tried & (alone.route == NONE), is_left)
    if not is_rebuilt.any():
        return routing
    solution.route[np.isin(solution.route, np.flatnonzero(is_rebuilt))] = NONE
    is_put_back = is_tried & is_rebuilt[orders.present_route]
    solution.route[is_put_back] = alone.route[is_put_back]
    solution.index[is_put_back] = alone.index[is_put_back]
    standing = _standing(orders, solution)
    standing.present_route[standing.was_left & ~orders.keeps_route] = NONE
    return replace(insert(replace(problem, orders=standing)), iterations=routing.iterations)


def with_all_loaded(
    problem: Problem, routing: Routing, solve: Callable[[Problem], Routing]
) -> Routing:
    """Should the search have left a loaded order out, relax further and go on from its routes."""
    for relax in _STAGES:
        solution = Solution.of(problem, routing)
        if not (is_left := problem.orders.is_loaded & (solution.route == NONE)).any():
            break
        problem = relax(replace(problem, orders=_standing(problem.orders, solution)), is_left)
        routing = replace(solve(problem), iterations=routing.iterations)
    return routing


def _in_stages(problem: Problem) -> tuple[Problem, Flags]:
    """Also returns the loaded orders that even the last stage leaves out."""
    is_left = _left_out(problem, problem.orders.is_loaded)
    for relax in _STAGES:
        if not is_left.any():
            break
        problem = relax(problem, is_left)
        is_left = _left_out(problem, _on_same_routes(problem, is_left))
    return problem, is_left


def _in_undrivable_sequence(relaxed: Problem, is_left: Flags) -> Flags:
    """The loaded rule-1 orders of routes that serve more loaded orders in another sequence."""
    orders, is_tried = relaxed.orders, _on_same_routes(relaxed, is_left)
    is_pinned = is_tried & orders.keeps_sequence
    if not is_pinned.any():
        return is_pinned
    is_still_left = _left_out(_without_sequence(relaxed, is_pinned), is_tried)
    return is_pinned & _leaves_fewer(relaxed, is_still_left, is_left)[orders.present_route]


def _leaves_fewer(problem: Problem, is_left: Flags, is_left_otherwise: Flags) -> Flags:
    """For each route, whether fewer of its orders are left in the first way than in the second."""
    counts, other_counts = (
        np.bincount(problem.orders.present_route[left], minlength=len(problem.routes))
        for left in (is_left, is_left_otherwise)
    )
    return counts < other_counts


def _standing(orders: Orders, solution: Solution) -> Orders:
    """Placed as in the solution. An unserved rule-1 order is numbered before the next served."""
    sequence, is_served = orders.present_sequence, solution.route != NONE
    is_pinned, position = orders.keeps_sequence & (sequence > 0), solution.index.astype(float)
    for order in np.flatnonzero(is_pinned & ~is_served).tolist():
        is_beside = is_pinned & (solution.route == orders.present_route[order])
        later = solution.index[is_beside & (sequence > sequence[order])]
        position[order] = later.min(initial=len(orders)) - 0.5
    return replace(
        orders,
        present_route=np.where(is_served, solution.route, orders.present_route),
        present_sequence=(np.lexsort((sequence, position)).argsort() + 1) * (is_served | is_pinned),
        was_left=~is_served,
    )


def _left_out(problem: Problem, is_tried: Flags) -> Flags:
    return is_tried & (_served_alone(problem, is_tried).route == NONE)


def _served_alone(problem: Problem, is_tried: Flags) -> Solution:
    """As many of these orders as fit their present routes, without any others."""
    data, orders = encode(problem), problem.orders
    solution = Solution.as_numbered(problem, is_tried)
    solution.absence[:] = 1
    for route in np.unique(orders.present_route[is_tried])[:, None]:
        region = Region(route, solution.orders_on(route))
        working = WorkingSolution(Subproblem(data, region, with_neighbours=True), region, solution)
        working.settle()
        if not len(working.infeasible_routes()):
            continue
        working.truncate(until_punctual=False)
        working.insert(insertion_order(data, region.orders, route[0]))
        working.store(solution)
        if (solution.route[region.orders] == NONE).any():
            working = WorkingSolution(working.subproblem, region, solution)
            configure(working, Round(0.5, 0, 0, route, minimises_absence=True), seed=1)
            working.anneal(500 + ITERATIONS_AN_ORDER * len(region.orders))
            working.return_to_best()
            working.store(solution)
    return solution


def _on_same_routes(problem: Problem, is_chosen: Flags) -> Flags:
    """The loaded orders of the chosen orders' routes."""
    orders = problem.orders
    return orders.is_loaded & np.isin(orders.present_route, orders.present_route[is_chosen])


def _without_sequence(problem: Problem, is_chosen: Flags) -> Problem:
    keeps_sequence = problem.orders.keeps_sequence & ~is_chosen
    return replace(problem, orders=replace(problem.orders, keeps_sequence=keeps_sequence))


def _without_own_rules(problem: Problem, is_chosen: Flags) -> Problem:
    """These orders may be late, at the usual penalty, and ride whatever they are loaded on."""
    orders = problem.orders
    relaxed = replace(
        orders,
        max_late_s=np.where(is_chosen, np.inf, orders.max_late_s),
        outbound=np.where(is_chosen, np.inf, orders.outbound),
        inbound=np.where(is_chosen, -np.inf, orders.inbound),
        anchor=orders.anchor * ~is_chosen,
        skill_set=np.where(is_chosen, len(problem.skilled), orders.skill_set).astype(np.int32),
        zone_distance_m=np.where(is_chosen[:, None], 0.0, orders.zone_distance_m),
    )
    anywhere = np.ones(len(problem.routes), bool)
    return replace(problem, orders=relaxed, skilled=np.vstack([problem.skilled, anywhere]))


def _without_rules_on_the_route(problem: Problem, is_chosen: Flags) -> Problem:
    return _without_own_rules(problem, _on_same_routes(problem, is_chosen))


def _without_route_limits(problem: Problem, is_chosen: Flags) -> Problem:
    """These orders' routes have no limits, and take none but their loaded orders."""
    routes, depots, breaks = problem.routes, problem.depots, problem.breaks
    is_over = np.isin(np.arange(len(routes)), problem.orders.present_route[is_chosen])
    names = ("max_order_count", "max_total_s", "max_travel_s", "max_distance_m")
    limits: dict[str, Any] = {
        name: np.where(is_over, np.inf, getattr(routes, name)) for name in names
    }
    # Each depot gets a twin that never closes.
    twins = Depots(**{name: np.tile(column, 2) for name, column in vars(depots).items()})
    twins.closes[len(depots) :] = np.inf
    limits |= {
        name: np.where(is_over & (depot != NONE), depot + len(depots), depot).astype(np.int32)
        for name, depot in (("start_depot", routes.start_depot), ("end_depot", routes.end_depot))
    }
    is_kept = ~is_over[breaks.route] | (breaks.kind == BreakKind.WINDOW)
    breaks = replace(breaks, max_late_s=np.where(is_over[breaks.route], np.inf, breaks.max_late_s))
    capacity = np.where(is_over[:, None], np.inf, routes.capacity)
    relaxed = replace(
        problem,
        routes=replace(routes, capacity=capacity, **limits),
        depots=twins,
        breaks=Breaks(**{name: column[is_kept] for name, column in vars(breaks).items()}),
        skilled=problem.skilled & ~is_over,
    )
    return _without_rules_on_the_route(relaxed, is_chosen)


_STAGES = (_without_own_rules, _without_rules_on_the_route, _without_route_limits)
