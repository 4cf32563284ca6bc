"""Ruin and recreate under simulated annealing."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.journal import accept, list_unserved, save_best, undo
from lmd_pg.solver.kernels.moves.fleet import replace_vehicles
from lmd_pg.solver.kernels.recreate import recreate, sort_removed
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.ruin import choose_seed, ruin
from lmd_pg.solver.kernels.shortfall import sign
from lmd_pg.solver.kernels.state import Search, no_route, removed_orders

NEW_ROUTE_RATE = 0.003  # the share of the iterations that call up an idle vehicle
OPTIONAL_ROUTE_RATE = 0.05  # the same, around an optional order that is unserved
REPLACEMENT_RATE = 0.02  # that replace vehicles, divided by the orders of a route
SIMULATED_RATE = 0.25  # that follow traffic at each insertion, while some order is unserved


@step
def anneal(s: Search, iterations: int) -> None:
    control = s.control
    for _ in range(iterations if control.member_count > 0 else 0):
        if _iterate(s, control.accepted_cost - control.temperature * math.log(uniform(control))):
            _keep(s)
        else:
            undo(s)
        if control.minimises_absence:
            for node in s.scope.unserved[: control.unserved_count]:
                s.scope.absence[node] += not s.data.visits[node].is_optional


@inline
def _iterate(s: Search, threshold: float) -> bool:
    """Change the solution, and say whether to accept the change."""
    control, seed, new_route = s.control, choose_seed(s), NONE
    route = s.current.links[seed].route
    if s.features.may_hold_traffic and not control.is_thorough:
        control.simulates = control.unserved_count > 0 and uniform(control) < SIMULATED_RATE
    if s.features.has_vehicle_types and route != no_route(s):
        is_drawn = uniform(control) * s.current.routes[route].count < REPLACEMENT_RATE
        new_route = replace_vehicles(s, route) if is_drawn else NONE
    # Replaced routes stay in driving order, in which insertion rebuilds them well.
    if new_route == NONE:
        if not ruin(s, seed, threshold):
            return False
        sort_removed(s)
        is_optional = route == no_route(s) and s.data.visits[seed].is_optional
        if control.spare_count > 0 and uniform(control) < (
            OPTIONAL_ROUTE_RATE if is_optional else NEW_ROUTE_RATE
        ):
            new_route = s.scope.spares[below(control, control.spare_count)]
    return recreate(s, threshold, new_route)


@inline
def _keep(s: Search) -> None:
    changes_unserved, since_best = False, s.scope.shortfall_since_best
    for node in removed_orders(s):
        was_unserved = s.accepted.links[node].route == no_route(s)
        changes_unserved |= (s.current.links[node].route == no_route(s)) != was_unserved
    accept(s)
    if changes_unserved:
        list_unserved(s)
        for level in range(len(since_best)):
            since_best[level] += s.scratch.shortfall_change[level]
    if (sign(since_best), s.control.cost) < (0, s.control.best_cost):
        since_best[:] = 0
        save_best(s)
