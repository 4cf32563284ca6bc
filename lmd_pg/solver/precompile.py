"""Compiling every kernel ahead of the first real solve, by solving a made-up plan."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.model.legs import DenseLegs
from lmd_pg.model.problem import (
    Breaks,
    Budget,
    Depots,
    Orders,
    Problem,
    Renewals,
    Routes,
    Traffic,
    WindowGaps,
)
from lmd_pg.solver.diagnosis import diagnose
from lmd_pg.solver.long_routes import FEWEST_ORDERS
from lmd_pg.solver.schedules import schedule
from lmd_pg.solver.stages import search


def warm_up() -> None:
    # Two sides an order, and shifts too short for the last one, so that every stage has work.
    problem = plain_problem(np.array([[1.0, 0], [2, 0], [3, 0], [900, 0]]), routes=2, sides=2)
    problem.routes.max_total_s[:] = 100
    routing = search(problem, Budget(max_iterations=10, threads=1), lambda best_cost: None)
    schedule(problem, routing)
    diagnose(problem, routing)
    one_route = plain_problem(np.random.default_rng(0).random((FEWEST_ORDERS, 2)), routes=1)
    search(one_route, Budget(max_iterations=10, threads=1), lambda best_cost: None)


def plain_problem(positions: Floats, routes: int, sides: int = 1) -> Problem:
    """Orders around a depot at the origin, a second a metre, with no rule in force."""
    count = len(positions)
    points = np.vstack([np.repeat(positions, sides, axis=0), [0.0, 0.0]]) @ np.array([1, 1j])
    metres = np.abs(points[:, None] - points)
    orders = Orders(
        first_state=np.arange(count, dtype=np.int32) * sides,
        state_count=np.full(count, sides, np.int32),
        position_m=positions,
        service_s=np.zeros(count),
        window_start=np.full(count, -np.inf),
        window_end=np.full(count, np.inf),
        max_late_s=np.zeros(count),
        inbound=np.full(count, -np.inf),
        outbound=np.full(count, np.inf),
        delivery=np.zeros((count, 9)),
        pickup=np.zeros((count, 9)),
        anchor=np.zeros(count, np.int32),
        present_route=np.full(count, NONE, np.int32),
        present_sequence=np.zeros(count, np.int64),
        was_left=np.zeros(count, bool),
        keeps_route=np.zeros(count, bool),
        keeps_sequence=np.zeros(count, bool),
        skill_set=np.zeros(count, np.int32),
        zone_distance_m=np.zeros((count, 0)),
        depot=np.full(count, NONE, np.int32),
        priority=np.zeros(count, np.int64),
        revenue=np.zeros(count),
        is_optional=np.zeros(count, bool),
        group=np.full(count, NONE, np.int32),
        area=np.full(count, NONE, np.int32),
        pair_role=np.zeros(count, np.int32),
        partner=np.full(count, NONE, np.int32),
        max_transit_s=np.full(count, np.inf),
        is_loaded=np.zeros(count, bool),
    )
    fleet = Routes(
        start_depot=np.zeros(routes, np.int32),
        end_depot=np.zeros(routes, np.int32),
        earliest_start=np.zeros(routes),
        flexibility_s=np.zeros(routes),
        start_service_s=np.zeros(routes),
        end_service_s=np.zeros(routes),
        delay_s=np.zeros(routes),
        capacity=np.full((routes, 9), np.inf),
        fixed_cost=np.zeros(routes),
        cost_per_s=np.ones(routes),
        cost_per_m=np.zeros(routes),
        overtime_start_s=np.full(routes, np.inf),
        overtime_cost_per_s=np.ones(routes),
        max_order_count=np.full(routes, np.inf),
        max_total_s=np.full(routes, np.inf),
        max_travel_s=np.full(routes, np.inf),
        max_distance_m=np.full(routes, np.inf),
        zone=np.full(routes, NONE, np.int32),
        is_hard_zone=np.ones(routes, bool),
        is_closed=np.zeros(routes, bool),
        max_trip_count=np.full(routes, np.inf),
        is_under_way=np.zeros(routes, bool),
        aboard=np.zeros((routes, 9)),
        driven_s=np.zeros(routes),
        worked_s=np.zeros(routes),
        network=np.zeros(routes, np.int32),
        travel_time_factor=np.ones(routes),
        ignores_traffic=np.zeros(routes, bool),
    )
    depot, rows, values = np.array([count * sides], np.int32), np.zeros(0, np.int32), np.zeros(0)
    return Problem(
        orders=orders,
        routes=fleet,
        depots=Depots(depot, depot, np.array([-np.inf]), np.array([np.inf])),
        gaps=WindowGaps(rows, values, values),
        renewals=Renewals(rows, rows, values),
        breaks=Breaks(rows, rows, values, values, values, values, values, values > 0),
        traffic=Traffic(values, values),
        legs=(DenseLegs(metres.copy(), metres),),
        is_on_network=np.ones((count, 1), bool),
        skilled=np.ones((1, routes), bool),
        lateness_cost_per_s=10.0,
        soft_zone_cost_per_m=1.0,
        compactness=0.0,
        balance=0.0,
        area_change_cost=0.0,
        reassignment_cost=0.0,
    )
