"""From a problem to the kernels' records, and the weights of its penalties."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, Records
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST, MAX_ORDERS_A_ROUTE, Problem
from lmd_pg.model.schedule import Rule
from lmd_pg.solver.kernels import records
from lmd_pg.solver.kernels.records import FAR, NEVER, Record
from lmd_pg.solver.positions import NOMINAL_S_PER_M, curve_ranks, plane_positions
from lmd_pg.solver.problem_data import ProblemData, Total

LOAD_TOLERANCE = 1e-12  # relative; three loads of 0.1 fit 0.3
COMPACTNESS_WEIGHT = 5.0
FULLY_COMPACT_ORDERS = 500  # a smaller plan would buy compactness with further vans
BALANCE_WEIGHT = 4.0


def encode(problem: Problem) -> ProblemData:
    routes = problem.routes
    epoch = float(routes.earliest_start.min()) if len(routes) else 0.0
    capacity = routes.capacity * (1 + LOAD_TOLERANCE)
    totals, demand, demand_limit = _totals(problem, capacity)
    dimensions, loads = _load_profile(problem)
    positions = plane_positions(problem)
    visits, depot_visits = _order_visits(problem, epoch), _depot_visits(problem, epoch)
    vehicles = _vehicles(problem)
    visits["x"], visits["y"] = positions.T
    if len(routes) and len(totals) > 1:
        typical = np.median(demand_limit[:, :-1], axis=0)
        visits["size"] = (demand[:, :-1] / np.where(typical > 0, typical, np.inf)).max(axis=1)
    vehicles["type"] = _vehicle_types(problem)
    features = _features(problem, visits, vehicles)
    features["has_load_profile"] = len(dimensions) > 0
    return ProblemData(
        problem=problem,
        epoch=epoch,
        visits=visits,
        depot_visits=depot_visits,
        vehicles=vehicles,
        features=features,
        weights=_weights(problem),
        totals=totals,
        demand=demand,
        demand_limit=demand_limit,
        profile_dimensions=dimensions,
        loads=loads,
        capacity=np.ascontiguousarray(capacity[:, dimensions]),
        positions=positions,
        curve_rank=curve_ranks(positions),
    )


def _totals(problem: Problem, capacity: Floats) -> tuple[list[Total], Floats, Floats]:
    """The deliveries and the pickups of each dimension that has a capacity, then the count."""
    orders, routes = problem.orders, problem.routes
    columns = [
        (Total(Rule.CAPACITY, dimension), quantity[:, dimension], capacity[:, dimension])
        for quantity in (orders.delivery, orders.pickup)
        for dimension in range(quantity.shape[1])
        if quantity[:, dimension].any() and np.isfinite(capacity[:, dimension]).any()
    ]
    most_orders = np.minimum(routes.max_order_count, MAX_ORDERS_A_ROUTE)
    columns.append((Total(Rule.ORDER_COUNT), np.ones(len(orders)), most_orders))
    totals, demands, limits = zip(*columns, strict=True)
    demand = np.column_stack(demands)
    # Finite, so that a route's total can be told from the room that is left.
    return list(totals), demand, np.minimum(np.column_stack(limits), 2 * demand.sum(axis=0))


def _load_profile(problem: Problem) -> tuple[Indexes, Records]:
    """Where a dimension is only delivered or only picked up, its total is its peak."""
    delivery, pickup = problem.orders.delivery, problem.orders.pickup
    is_limited = np.isfinite(problem.routes.capacity).any(axis=0)
    dimensions = np.flatnonzero(delivery.any(axis=0) & pickup.any(axis=0) & is_limited)
    loads = np.zeros((len(delivery), len(dimensions)), records.LOAD)
    loads["delivery"], loads["pickup"] = delivery[:, dimensions], pickup[:, dimensions]
    loads["peak"] = np.maximum(loads["delivery"], loads["pickup"])
    return dimensions.astype(np.int32), loads


def _order_visits(problem: Problem, epoch: float) -> Records:
    given = problem.orders
    visits = np.zeros(len(given), records.VISIT)
    moments = {
        "opens": given.window_start,
        "due": given.window_end,
        "latest": given.window_end + given.max_late_s,
        "inbound": given.inbound,
        "outbound": given.outbound,
    }
    for field, moment in moments.items():
        visits[field] = (moment - epoch).clip(-NEVER, NEVER)
    visits["service_s"] = given.service_s
    visits["is_first"], visits["is_last"] = (
        given.anchor == ANCHOR_FIRST,
        given.anchor == ANCHOR_LAST,
    )
    visits["first_state"], visits["state_count"] = given.first_state, given.state_count
    visits["pinned_route"] = np.where(given.keeps_route, given.present_route, NONE)
    visits["rank"] = np.where(given.keeps_sequence, given.present_sequence, 0)
    return visits


def _depot_visits(problem: Problem, epoch: float) -> Records:
    given = problem.routes
    visits = np.zeros((len(given), 2), records.VISIT)
    visits["opens"] = visits["inbound"] = -NEVER
    visits["due"] = visits["latest"] = visits["outbound"] = NEVER
    visits["pinned_route"], visits["state_count"] = NONE, 1
    starts, ends = visits.T
    starts["opens"] = given.earliest_start - epoch
    starts["latest"] = np.minimum(starts["opens"] + given.flexibility_s, NEVER)
    starts["service_s"], ends["service_s"] = given.start_service_s, given.end_service_s
    return visits


def _vehicles(problem: Problem) -> Records:
    given = problem.routes
    vehicles = np.zeros(len(given), records.VEHICLE)
    for field in records.VEHICLE.names or ():
        vehicles[field] = getattr(given, field, 0)
    vehicles["overtime_start_s"] = np.minimum(given.overtime_start_s, NEVER)
    never_over = given.overtime_start_s >= NEVER
    vehicles["overtime_cost_per_s"][never_over] = given.cost_per_s[never_over]
    vehicles["max_total_s"] = np.minimum(given.max_total_s, NEVER)
    # So a leg that cannot be driven makes its route infeasible.
    vehicles["max_travel_s"] = np.minimum(given.max_travel_s, FAR / 2)
    return vehicles


def _vehicle_types(problem: Problem) -> Indexes:
    """Routes are of one type if they agree in every column and skill, and have no pinned order."""
    routes, orders = problem.routes, problem.orders
    numbers = np.arange(len(routes))
    has_pins = np.isin(numbers, orders.present_route[orders.keeps_route])
    skills = np.packbits(problem.skilled, axis=0).T
    traits = np.column_stack([*vars(routes).values(), skills, np.where(has_pins, numbers, NONE)])
    types: dict[bytes, int] = {}
    return np.array([types.setdefault(row.tobytes(), len(types)) for row in traits], np.int32)


def _weights(problem: Problem) -> Record:
    weights, routes = np.zeros(1, records.WEIGHTS)[0], problem.routes
    weights["lateness_cost_per_s"] = problem.lateness_cost_per_s
    size = min(1.0, len(problem.orders) / FULLY_COMPACT_ORDERS)
    compactness = problem.compactness * max(size, problem.compactness)
    if len(routes):
        metre_cost = routes.cost_per_m.mean() + routes.cost_per_s.mean() * NOMINAL_S_PER_M
        weights["compactness_cost_per_m"] = compactness * COMPACTNESS_WEIGHT * metre_cost
        weights["balance_cost_per_s"] = (
            problem.balance * BALANCE_WEIGHT * metre_cost / NOMINAL_S_PER_M
        )
    return weights


def _features(problem: Problem, visits: Records, vehicles: Records) -> Record:
    features = np.zeros(1, records.FEATURES)[0]
    features["has_soft_windows"] = (visits["latest"] > visits["due"]).any()
    features["has_windows"] = (
        (np.maximum(visits["opens"], visits["inbound"]) > -NEVER)
        | (np.minimum(visits["due"], visits["outbound"]) < NEVER)
    ).any()
    features["has_sequence_rules"] = problem.orders.anchor.any() or visits["rank"].any()
    features["has_assignment_costs"] = (
        problem.orders.keeps_route.any()
        or problem.routes.is_closed.any()
        or (problem.routes.zone != NONE).any()
        or not problem.skilled.all()
    )
    features["has_sides"] = (visits["state_count"] > 1).any()
    features["has_vehicle_types"] = vehicles["type"].any()
    return features
