"""Accepting or undoing the changes to routes, and remembering the best solution."""

from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.state import (
    RouteState,
    Search,
    active_routes,
    changed_routes,
    end_of,
    is_order,
    no_route,
    removed_orders,
    start_of,
    unsigned,
)


@step
def _copy_route(s: Search, route: int, source: RouteState, target: RouteState) -> None:
    target.routes[route] = source.routes[route]
    for column in range(source.room.shape[1]):
        target.room[route, column] = source.room[route, column]
    links, target_links, has_windows = source.links, target.links, s.features.has_windows
    node, end, dimensions = unsigned(start_of(s, route)), end_of(s, route), s.data.loads.shape[1]
    is_simulated = s.features.is_simulated
    while True:
        target_links[node] = links[node]
        if has_windows:
            target.prefix[node], target.suffix[node] = source.prefix[node], source.suffix[node]
        for dimension in range(dimensions):
            target.load_prefix[node, dimension] = source.load_prefix[node, dimension]
            target.load_suffix[node, dimension] = source.load_suffix[node, dimension]
        if is_simulated:
            target.stays[node], target.trip_inbound[node] = (
                source.stays[node],
                source.trip_inbound[node],
            )
            target.trip_prefix[node] = source.trip_prefix[node]
            target.traffic_factor[node] = source.traffic_factor[node]
        if node == end:
            break
        node = links[node].next


@inline
def _note_positions(s: Search, route: int) -> None:
    node, demand = unsigned(start_of(s, route)), 0.0
    for index in range(-1, s.current.routes[route].count + 1):
        if is_order(s, node):
            demand += s.data.demand[node, 0]
        s.scope.positions[node].index, s.scope.positions[node].demand_so_far = index, demand
        node = s.current.links[node].next


@step
def accept(s: Search) -> None:
    control = s.control
    spares_changed = control.spares_moved
    for route in changed_routes(s):
        totals = s.current.routes[route]
        totals.is_changed, totals.is_barred, totals.differs_from_best = False, False, True
        spares_changed |= (totals.count == 0) != (s.accepted.routes[route].count == 0)
        _copy_route(s, route, s.current, s.accepted)
        _note_positions(s, route)
    control.changed_count = control.removed_count = 0
    control.accepted_cost, control.is_rewritten = control.cost, False
    if spares_changed:
        list_spares(s)


@step
def undo(s: Search) -> None:
    control = s.control
    for node in removed_orders(s):
        s.current.links[node].route = no_route(s)
    for route in changed_routes(s):
        _copy_route(s, route, s.accepted, s.current)
    control.changed_count = control.removed_count = 0
    control.cost, control.is_rewritten = control.accepted_cost, False
    if control.spares_moved:
        list_spares(s)


@step
def list_spares(s: Search) -> None:
    """List one empty route of each vehicle type: the others would all cost the same."""
    control, last_type = s.control, -1
    control.spares_moved, control.spare_count = control.changed_count > 0, 0
    for route in active_routes(s):
        totals, vehicle = s.current.routes[route], s.data.vehicles[route]
        if totals.count == 0 and not totals.is_barred and vehicle.type != last_type:
            last_type = vehicle.type
            s.scope.spares[control.spare_count] = route
            control.spare_count += 1


@step
def list_unserved(s: Search) -> None:
    control = s.control
    control.unserved_count = 0
    for node in s.scope.members[: control.member_count]:
        if s.current.links[node].route == no_route(s):
            s.accepted.links[node].route = no_route(s)
            s.scope.unserved[control.unserved_count] = node
            control.unserved_count += 1


@step
def save_best(s: Search) -> None:
    s.control.best_cost = s.control.cost
    for route in active_routes(s):
        if s.accepted.routes[route].differs_from_best:
            s.accepted.routes[route].differs_from_best = False
            node = start_of(s, route)
            while node != end_of(s, route):
                s.best_links[node] = s.current.links[node]
                node = s.current.links[node].next
