"""Accepting or undoing the changes to the touched routes, and remembering the best solution."""

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.layout import PINNED_WEIGHT, Search
from lmd_pg.solver.kernels.tours import is_order, no_route, start_of


@inline
def weight_of(s: Search, node: int) -> int:
    """What leaving an order unserved counts for."""
    return PINNED_WEIGHT if s.orders[node].pinned_route >= 0 else 1


@step
def commit(s: Search) -> None:
    run = s.run[0]
    spares_changed = False
    for route in s.touched[: run.touched_count]:
        tour = s.tours[route]
        tour.is_touched, tour.differs_from_best = False, True
        spares_changed |= (tour.count == 0) != (s.kept_tours[route].count == 0)
        s.kept_tours[route] = tour
        for dimension in range(s.room.shape[1]):
            s.kept_room[route, dimension] = s.room[route, dimension]
        node, load = start_of(s, route), 0.0
        for index in range(-1, tour.count + 1):
            s.kept_links[node] = s.links[node]
            if s.rules[0].has_windows:
                s.kept_clocks[node] = s.clocks[node]
            if is_order(s, node):
                load += s.load[node, 0]
            s.places[node].index, s.places[node].load_so_far = index, load
            node = s.links[node].next
    run.touched_count = run.pool_count = 0
    run.kept_cost, run.is_rewritten = run.cost, False
    if spares_changed or run.spares_moved:
        list_spares(s)


@inline
def roll_back(s: Search) -> None:
    run = s.run[0]
    for node in s.pool[: run.pool_count]:
        s.links[node].route = no_route(s)
    for route in s.touched[: run.touched_count]:
        differs = s.tours[route].differs_from_best
        s.tours[route] = s.kept_tours[route]
        s.tours[route].differs_from_best = differs
        for dimension in range(s.room.shape[1]):
            s.room[route, dimension] = s.kept_room[route, dimension]
        node = start_of(s, route)
        for _ in range(s.tours[route].count + 2):
            s.links[node] = s.kept_links[node]
            if s.rules[0].has_windows:
                s.clocks[node] = s.kept_clocks[node]
            node = s.kept_links[node].next
    run.touched_count = run.pool_count = 0
    run.cost, run.is_rewritten = run.kept_cost, False
    if run.spares_moved:
        list_spares(s)


@step
def list_spares(s: Search) -> None:
    """Keep one empty route of each kind on offer: its twins would all answer the same."""
    run = s.run[0]
    run.spares_moved = run.touched_count > 0
    run.spare_count, kind = 0, -1
    for route in s.active[: run.active_count]:  # sorted by kind
        if s.tours[route].count == 0 and s.vans[route].kind != kind:
            kind = s.vans[route].kind
            s.spares[run.spare_count] = route
            run.spare_count += 1


@step
def list_unserved(s: Search) -> None:
    run = s.run[0]
    run.unserved_count = run.missing = 0
    for node in s.members[: run.member_count]:
        if s.links[node].route == no_route(s):
            s.kept_links[node].route = no_route(s)
            s.unserved[run.unserved_count] = node
            run.unserved_count += 1
            run.missing += weight_of(s, node)


@step
def save_best(s: Search) -> None:
    run = s.run[0]
    run.best_cost, run.best_missing = run.cost, run.missing
    for route in s.active[: run.active_count]:
        if s.tours[route].differs_from_best:
            s.tours[route].differs_from_best = False
            node = start_of(s, route)
            for _ in range(s.tours[route].count + 1):
                s.best_links[node] = s.links[node]
                node = s.links[node].next
