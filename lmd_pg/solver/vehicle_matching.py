"""Keeping routes with their vehicles: among those of one type, any could drive any route."""

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import Routing
from lmd_pg.solver.problem_data import ProblemData


def match_vehicles(data: ProblemData, routing: Routing) -> Routing:
    """Give each route to the like vehicle that has most of its orders now, largest share first."""
    types, present = data.vehicles["type"], data.problem.orders.present_route
    shared = [
        (-count, vehicle != route, route, vehicle)
        for route, orders in enumerate(routing.orders)
        for vehicle, count in zip(*np.unique(present[orders], return_counts=True), strict=True)
        if vehicle != NONE and types[vehicle] == types[route]
    ]
    route_of, is_given = np.full(len(types), NONE), np.zeros(len(types), bool)
    for *_, route, vehicle in sorted(shared):
        if route_of[vehicle] == NONE and not is_given[route]:
            route_of[vehicle], is_given[route] = route, True
    # The other routes go to the first free vehicles, and the empty ones last.
    routes, vehicles = np.flatnonzero(~is_given), np.flatnonzero(route_of == NONE)
    is_empty = np.array([not len(routing.orders[route]) for route in routes], bool)
    route_of[vehicles[types[vehicles].argsort(kind="stable")]] = routes[
        np.lexsort((is_empty, types[routes]))
    ]
    orders, states = ([of[route] for route in route_of] for of in (routing.orders, routing.states))
    return Routing(
        orders, states, [routing.reloads[route] for route in route_of], routing.iterations
    )
