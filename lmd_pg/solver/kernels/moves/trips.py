"""Moves on the trips of a route that reloads."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.constraints import keeps_capacity
from lmd_pg.solver.kernels.evaluation.segments import merge_loads, read_load
from lmd_pg.solver.kernels.records import TIE_BREAK
from lmd_pg.solver.kernels.rng import uniform
from lmd_pg.solver.kernels.routes import refresh
from lmd_pg.solver.kernels.state import Search, end_of, is_order, start_of

FURTHEST_SHIFT = 25  # legs
JOIN_RATE = 0.2  # of two trips whose loads fit one vehicle


@step
def drop_reloads(s: Search, route: int) -> None:
    """After a removal: drop a reload beside an empty trip, and now and then another."""
    links, totals = s.current.links, s.current.routes[route]
    node = start_of(s, route)
    while node != end_of(s, route):
        link = links[node]
        reload, is_inner = link.reload, is_order(s, node) and is_order(s, link.next)
        if reload != NONE and (
            not is_inner or (_loads_fit(s, route, node) and uniform(s.control) < JOIN_RATE)
        ):
            cost, was_feasible, link.reload = totals.cost, totals.is_feasible, NONE
            refresh(s, route)
            if was_feasible and not (totals.is_feasible and totals.cost <= cost * (1 + TIE_BREAK)):
                link.reload = reload
                refresh(s, route)
        node = link.next


@step
def shift_reloads(s: Search, route: int) -> None:
    """Move each reload to the best leg near it, as the simulation prices them."""
    links, totals = s.current.links, s.current.routes[route]
    node = start_of(s, route)
    while node != end_of(s, route):
        reload, best, tried = links[node].reload, node, node
        if reload != NONE:
            best_cost, links[node].reload = totals.cost if totals.is_feasible else math.inf, NONE
            for _ in range(FURTHEST_SHIFT):
                tried = links[tried].previous if is_order(s, tried) else tried
            for _ in range(2 * FURTHEST_SHIFT):
                if tried != end_of(s, route) and links[tried].reload == NONE:
                    links[tried].reload = reload
                    refresh(s, route)
                    if totals.is_feasible and totals.cost < best_cost * (1 - TIE_BREAK):
                        best, best_cost = tried, totals.cost
                    links[tried].reload = NONE
                tried = links[tried].next if tried != end_of(s, route) else tried
            links[best].reload = reload
            refresh(s, route)
        node = links[node].next


@inline
def _loads_fit(s: Search, route: int, node: int) -> bool:
    fits, after = True, s.current.links[node].next
    for dimension in range(s.data.loads.shape[1]):
        behind = read_load(s.current.load_prefix[node, dimension])
        load = merge_loads(behind, read_load(s.current.load_suffix[after, dimension]))
        fits &= keeps_capacity(s, False, route, dimension, load.peak)
    return fits
