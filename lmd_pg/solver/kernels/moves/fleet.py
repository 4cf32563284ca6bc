"""Moves that change which vehicles are on the road."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.journal import list_spares
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import fixed_count, read_route, refresh, remove, write_route
from lmd_pg.solver.kernels.state import (
    Search,
    active_routes,
    changed_routes,
    spare_routes,
    start_of,
)

OVERFILL = 1.15  # of a vehicle's limits; what it cannot take may fit on other routes
STOP_RATE = 0.15  # that no further route is emptied, though the new vehicle has room


@step
def swap_vehicles(s: Search, route: int) -> bool:
    """Trade a route's orders with those of another type of vehicle, half the time an idle one."""
    control = s.control
    is_idle = control.spare_count > 0 and uniform(control) < 0.5
    others = spare_routes(s) if is_idle else active_routes(s)
    other = others[below(control, len(others))]
    if s.data.vehicles[other].type == s.data.vehicles[route].type:
        return False
    ours = read_route(s, route, s.scratch.sequence)
    theirs = read_route(s, other, s.scratch.other_sequence)
    if fixed_count(s, ours) + fixed_count(s, theirs) > 0:
        return False
    start, other_start = s.current.links[start_of(s, route)], s.current.links[start_of(s, other)]
    start.reload, other_start.reload = other_start.reload, start.reload
    write_route(s, route, theirs)
    write_route(s, other, ours)
    return True


@step
def empty_route(s: Search, route: int) -> None:
    """Remove all but the fixed orders, in driving order."""
    for node in read_route(s, route, s.scratch.sequence):
        if not s.data.visits[node].is_fixed:
            remove(s, node)
    refresh(s, route)


@step
def replace_vehicles(s: Search, route: int) -> int:
    """Empty and bar a route, and as many near it as an idle vehicle of another type could replace.

    Returns that vehicle's route, or NONE without a move. If it is the smaller one, inserting the
    orders again calls up further vehicles.
    """
    control, first = s.control, s.current.routes[route]
    if control.spare_count == 0:
        return NONE
    spare = s.scope.spares[below(control, control.spare_count)]
    if s.data.vehicles[spare].type == s.data.vehicles[route].type:
        return NONE
    x, y = first.sum_x / first.count, first.sum_y / first.count
    while route != NONE:
        empty_route(s, route)
        s.current.routes[route].is_barred = True
        route = NONE if uniform(control) < STOP_RATE else _nearest_that_fits(s, x, y, spare)
    list_spares(s)
    return spare


@inline
def _nearest_that_fits(s: Search, x: float, y: float, spare: int) -> int:
    nearest, least_gap = NONE, math.inf
    for route in active_routes(s):
        totals = s.current.routes[route]
        if totals.count > 0 and not totals.is_barred:
            gap = (totals.sum_x / totals.count - x) ** 2 + (totals.sum_y / totals.count - y) ** 2
            gap = (1 + gap) * (1 + uniform(s.control))
            if gap < least_gap and _fits_with_emptied(s, route, spare):
                nearest, least_gap = route, gap
    return nearest


@step
def _fits_with_emptied(s: Search, route: int, spare: int) -> bool:
    """Whether the spare vehicle has about the room and time for this route and the emptied ones."""
    service_s = s.accepted.routes[route].service_s
    for emptied in changed_routes(s):
        service_s += s.accepted.routes[emptied].service_s
    fits = service_s <= OVERFILL * s.data.vehicles[spare].max_total_s
    for column in range(s.data.demand.shape[1]):
        total = _total(s, route, column)
        for emptied in changed_routes(s):
            total += _total(s, emptied, column)
        fits &= total <= OVERFILL * s.data.demand_limit[spare, column]
    return fits


@inline
def _total(s: Search, route: int, column: int) -> float:
    return s.data.demand_limit[route, column] - s.accepted.room[route, column]
