"""The arrays of one thread's search.

The first nodes are the orders. After them, each route has a start node and an end node.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import Flags, Floats, Ids, Indexes, Records
from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.records import Record

Nodes = NDArray[np.uint32]

# An unsigned index spares Numba's test for a negative one.
unsigned = cast(Callable[[int], int], np.uint32)


class Data(NamedTuple):
    """The problem. Threads share it, and no kernel writes it."""

    visits: Records  # by node
    vehicles: Records
    renewals: Records  # (routes, most renewals), as visits
    breaks: Records  # (routes, most breaks)
    gaps: Records
    traffic: Records
    legs: Records  # (networks times states, states); each depot is one state
    neighbours: Indexes  # (orders, neighbours), nearest first
    demand: Floats  # (orders, totals): what an order adds to each of a route's limited totals
    demand_limit: Floats  # (routes, totals)
    loads: Records  # (nodes, dimensions); a start node's is what the route has aboard
    capacity: Floats  # (routes, dimensions)
    is_cancelled: Flags  # one entry, which another thread sets to end a long task
    assignment_cost: Floats  # (orders, routes): penalties; infinite where it may not ride


class RouteState(NamedTuple):
    """A solution, with the segments and totals that price a change to it."""

    links: Records
    prefix: Records  # the duration segment from the route's start to each node
    suffix: Records  # and from each node to the route's end
    # The next four are kept in simulated plans only.
    stays: Records  # each order's own segment: in its present window, with the breaks after it
    trip_prefix: Records  # from the loading of each node's trip
    trip_inbound: Floats
    traffic_factor: Floats  # on the leg from each node, at the time at which it is driven now
    load_prefix: Records  # (nodes, dimensions), within each node's trip
    load_suffix: Records
    routes: Records
    room: Floats  # (routes, totals): what is left of each demand limit


class Scope(NamedTuple):
    """What this search may change. The lists' lengths are in `control`."""

    members: Indexes  # the orders that may move
    is_member: Flags
    active: Indexes  # the routes, sorted by vehicle type
    spares: Indexes  # an empty route of each vehicle type
    unserved: Indexes
    absence: Floats  # grows for as long as an order is unserved
    positions: Records
    shortfall_since_best: Ids  # the accepted solution's tally of unserved orders, less the best's


class Scratch(NamedTuple):
    removed: Indexes  # the orders that wait to be inserted again
    sort_keys: Floats
    shortfall_change: Ids  # in this iteration
    changed: Indexes  # the routes changed since the last accepted solution
    route_costs: Records
    route_stamps: Ids  # of the last ruin that removed a string from each route
    node_stamps: Ids  # of the last insertion that listed the position after each node
    candidates: Nodes  # the positions to try for an order, as the nodes before them
    bounds: Floats  # on what each costs
    sequence: Indexes  # the orders of a route that a move works on
    other_sequence: Indexes
    new_sequence: Indexes
    saved_states: Indexes
    side_costs: Floats  # (2, sides)
    side_choices: Indexes  # (nodes, sides)
    worst_violations: Records  # by check
    stops: Records  # of the route that is being simulated
    stop_of: Indexes  # by order
    trip_loads: Records  # by dimension
    break_labels: Records
    trip_labels: Records  # (legs, labels)
    trip_label_counts: Indexes
    saved_links: Records  # of the two nodes after which a trial insertion goes
    simulated: Record  # the route that `stops` lists
    tried: Record  # the insertion that is being priced
    cheapest: Record  # and the best one so far


class Exchange(NamedTuple):
    """What Python passes to a task, and gets back."""

    counts: Indexes  # of each active route's orders
    nodes: Indexes
    states: Indexes
    reloads: Indexes  # after each of the nodes
    first_reloads: Indexes  # after each active route's start
    stops: Records
    break_times: Records  # (routes, most breaks)
    route_figures: Records
    violations: Records
    diagnoses: Records  # (orders, checks)


class Search(NamedTuple):
    data: Data
    features: Record
    weights: Record
    control: Record
    current: RouteState
    accepted: RouteState
    best_links: Records
    scope: Scope
    scratch: Scratch
    exchange: Exchange


@inline
def start_of(s: Search, route: int) -> int:
    return len(s.data.neighbours) + 2 * route


@inline
def end_of(s: Search, route: int) -> int:
    return start_of(s, route) + 1


@inline
def is_order(s: Search, node: int) -> bool:
    return node < len(s.data.neighbours)


@inline
def no_route(s: Search) -> int:
    return len(s.data.vehicles)


@inline
def is_used(s: Search, route: int) -> bool:
    return s.current.routes[route].count > 0 or s.data.vehicles[route].is_under_way


@inline
def leg_of(s: Search, vehicle: Record, origin: int, destination: int) -> Record:
    """Between two states, on the vehicle's network."""
    return s.data.legs[unsigned(vehicle.first_leg_row + origin), destination]


@inline
def with_partner(s: Search, node: int) -> tuple[int, int]:
    """The second is NONE without a pair."""
    return node, s.data.visits[node].partner + 0


@inline
def active_routes(s: Search) -> Indexes:
    return s.scope.active[: s.control.active_count]


@inline
def spare_routes(s: Search) -> Indexes:
    return s.scope.spares[: s.control.spare_count]


@inline
def changed_routes(s: Search) -> Indexes:
    return s.scratch.changed[: s.control.changed_count]


@inline
def removed_orders(s: Search) -> Indexes:
    return s.scratch.removed[: s.control.removed_count]
