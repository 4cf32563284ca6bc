"""From a problem to the kernels' records, and the weights of its penalties."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.model.problem import BreakKind, Problem
from lmd_pg.solver import load_encoding, traffic_encoding, visit_encoding
from lmd_pg.solver.kernels import records
from lmd_pg.solver.kernels.records import FAR, NEVER, NO_LIMIT, Record
from lmd_pg.solver.positions import NOMINAL_S_PER_M, curve_ranks, plane_positions
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.ties import tie_numbers

COMPACTNESS_WEIGHT = 5.0
FULLY_COMPACT_ORDERS = 500  # a smaller plan would buy compactness with further vans
BALANCE_WEIGHT = 4.0


def encode(problem: Problem) -> ProblemData:
    epoch = float(problem.routes.earliest_start.min()) if len(problem.routes) else 0.0
    totals, demand, demand_limit = load_encoding.limited_totals(problem)
    dimensions, loads = load_encoding.load_profile(problem)
    positions = plane_positions(problem)
    visits = visit_encoding.order_visits(problem, epoch)
    visits["x"], visits["y"] = positions.T
    visits["size"] = load_encoding.relative_sizes(problem)
    data = ProblemData(
        problem=problem,
        epoch=epoch,
        visits=visits,
        depot_visits=visit_encoding.end_visits(problem, epoch),
        renewals=visit_encoding.renewal_visits(problem, epoch),
        breaks=visit_encoding.route_breaks(problem, epoch),
        gaps=visit_encoding.window_gaps(problem, epoch),
        traffic=traffic_encoding.periods(problem, epoch),
        vehicles=_vehicles(problem),
        features=np.zeros(1, records.FEATURES)[0],
        weights=_weights(problem),
        totals=totals,
        demand=demand,
        demand_limit=demand_limit,
        profile_dimensions=dimensions,
        loads=loads,
        capacity=np.ascontiguousarray(load_encoding.capacities(problem)[:, dimensions]),
        positions=positions,
        curve_rank=curve_ranks(positions),
        ties=tie_numbers(problem.orders),
    )
    data.vehicles["type"] = _vehicle_types(data)
    set_features(data)
    return data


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
    vehicles["max_trips"] = np.minimum(given.max_trip_count, NO_LIMIT)
    vehicles["renewal_count"] = np.bincount(problem.renewals.route, minlength=len(given))
    vehicles["break_count"] = np.bincount(problem.breaks.route, minlength=len(given))
    vehicles["has_driving_break"][
        problem.breaks.route[problem.breaks.kind == BreakKind.DRIVING]
    ] = True
    vehicles["meets_traffic"] = meets = traffic_encoding.meets_traffic(problem)
    vehicles["travel_time_factor"][meets] *= traffic_encoding.least_factor(problem)
    return vehicles


def _vehicle_types(data: ProblemData) -> Indexes:
    """Routes are of one type if they agree in all but their names, and no order is held to them."""
    routes, orders = data.problem.routes, data.problem.orders
    numbers = np.arange(len(routes))
    has_pins = np.isin(
        numbers, orders.present_route[orders.keeps_route | (data.problem.reassignment_cost > 0)]
    )
    traits = np.column_stack(
        [
            *vars(routes).values(),
            np.packbits(data.problem.skilled, axis=0).T,
            np.where(has_pins, numbers, NONE),
            data.renewals["depot"],
            data.renewals["service_s"],
            *(data.breaks[field] for field in records.BREAK.names or ()),
        ]
    )
    types: dict[bytes, int] = {}
    return np.array([types.setdefault(row.tobytes(), len(types)) for row in traits], np.int32)


def _weights(problem: Problem) -> Record:
    weights, routes = np.zeros(1, records.WEIGHTS)[0], problem.routes
    weights["lateness_cost_per_s"] = problem.lateness_cost_per_s
    weights["area_change_cost"] = problem.area_change_cost * (problem.orders.area != NONE).any()
    size = min(1.0, len(problem.orders) / FULLY_COMPACT_ORDERS)
    compactness = problem.compactness * max(size, problem.compactness)
    if len(routes):
        metre_cost = routes.cost_per_m.mean() + routes.cost_per_s.mean() * NOMINAL_S_PER_M
        weights["compactness_cost_per_m"] = compactness * COMPACTNESS_WEIGHT * metre_cost
        weights["balance_cost_per_s"] = (
            problem.balance * BALANCE_WEIGHT * metre_cost / NOMINAL_S_PER_M
        )
    return weights


def set_features(data: ProblemData) -> None:
    problem, visits, features = data.problem, data.visits, data.features
    has_goods_times = ((visits["inbound"] > -NEVER) | (visits["outbound"] < NEVER)).any()
    timed = np.append(visits, data.depot_visits[:, 1])
    features["has_soft_windows"] = (visits["latest"] > visits["due"]).any()
    features["has_load_profile"] = len(data.profile_dimensions) > 0
    features["has_sequence_rules"] = problem.orders.anchor.any() or visits["rank"].any()
    features["has_sides"] = (visits["state_count"] > 1).any()
    features["has_vehicle_types"] = data.vehicles["type"].any()
    features["has_fixed_orders"] = visits["is_fixed"].any()
    features["has_optional_orders"] = visits["is_optional"].any()
    features["has_areas"] = problem.area_change_cost > 0 and (visits["area"] != NONE).any()
    features["has_groups"] = (problem.orders.group != NONE).any()
    features["has_pairs"] = visits["pair_role"].any()
    features["has_gaps"] = len(problem.gaps) > 0
    features["has_breaks"] = len(problem.breaks) > 0
    features["has_reloads"] = len(problem.renewals) > 0
    features["has_transit_limits"] = (visits["max_transit_s"] < NEVER).any()
    features["has_traffic"] = data.vehicles["meets_traffic"].any()
    features["has_own_legs"] = (
        len(problem.legs) > 1
        or (data.vehicles["travel_time_factor"] != 1).any()
        or features["has_traffic"]
    )
    features["has_assignment_costs"] = (
        (visits["pinned_route"] != NONE).any()
        or (visits["depot"] != NONE).any()
        or data.lacks_partner().any()
        or problem.reassignment_cost > 0
        or problem.routes.is_under_way.any()
        or problem.routes.is_closed.any()
        or (problem.routes.zone != NONE).any()
        or not problem.skilled.all()
        or not problem.is_on_network.all()
        or not data.can_start().all()
    )
    # Segments price a pair exactly only under hard windows, loads and a route's limits.
    hampers_pairs = (
        has_goods_times or features["has_soft_windows"] or features["has_sequence_rules"]
    )
    is_estimated = (features["has_pairs"] and hampers_pairs) or any(
        features[name] for name in ("has_gaps", "has_breaks", "has_reloads", "has_transit_limits")
    )
    features["may_hold_traffic"] = features["has_traffic"] and not is_estimated
    features["is_simulated"] = features["has_traffic"] or is_estimated
    features["has_windows"] = (
        ((timed["opens"] > -NEVER) | (np.minimum(timed["due"], timed["latest"]) < NEVER)).any()
        or has_goods_times
        or features["has_pairs"]
        or features["is_simulated"]
    )
