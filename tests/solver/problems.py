"""Seeded problems for the solver alone, with any mix of its rules."""

from dataclasses import replace

import numpy as np

from lmd_pg.model.problem import Budget
from lmd_pg.solver import schedule, search
from lmd_pg.solver.precompile import plain_problem


def scattered(seed, orders, routes, sides=1):
    rng = np.random.default_rng(seed)
    return plain_problem(rng.uniform(-500, 500, (orders, 2)), routes, sides)


def with_random_rules(seed, count, routes):
    rng = np.random.default_rng(seed)
    problem = scattered(seed, count, routes, sides=1 + seed % 2)
    orders, fleet, shift_s = problem.orders, problem.routes, 2000 + 200 * count / routes

    def sometimes(column, values):
        """In half the problems, half the rows get these values."""
        chosen = (rng.random(len(column)) < 0.5) & (rng.random() < 0.5)
        column[chosen] = np.broadcast_to(values, column.shape)[chosen]
        return chosen

    problem.legs[0].seconds[:] *= rng.uniform(1, 1.3, problem.legs[0].seconds.shape)
    opens = rng.uniform(0, 0.7 * shift_s, count)
    sometimes(orders.service_s, rng.uniform(0, 60, count))
    sometimes(orders.window_start, opens)
    sometimes(orders.window_end, opens + rng.uniform(500, 1500, count))
    sometimes(orders.max_late_s, rng.choice([200, np.inf], count))
    sometimes(orders.inbound, rng.uniform(0, 300, count))
    sometimes(orders.outbound, rng.uniform(0.9, 1.3, count) * shift_s)
    sometimes(orders.anchor, rng.choice(3, count, p=[0.9, 0.05, 0.05]))
    sometimes(orders.skill_set, 1)
    orders.delivery[:, [0, 8]] = rng.uniform(0, 2, (count, 2))
    sometimes(orders.pickup[:, 0], rng.uniform(0, 2, count))
    pinned = sometimes(orders.keeps_route, rng.random(count) < 0.2) & orders.keeps_route
    orders.present_route[pinned] = rng.integers(routes, size=count)[pinned]
    sometimes(orders.keeps_sequence, pinned)
    orders.present_sequence[:] = (1 + rng.permutation(count)) * orders.keeps_sequence

    fleet.max_total_s[:] = shift_s
    for column, low, high in (
        (fleet.earliest_start, 0, 300),
        (fleet.flexibility_s, 0, 1500),
        (fleet.start_service_s, 0, 100),
        (fleet.end_service_s, 0, 100),
        (fleet.delay_s, 0, 20),
        (fleet.capacity[:, 0], 0.7 * count / routes, 1.5 * count / routes),
        (fleet.capacity[:, 8], 0.7 * count / routes, 1.5 * count / routes),
        (fleet.fixed_cost, 0, 1000),
        (fleet.cost_per_m, 0, 2),
        (fleet.overtime_start_s, 0, shift_s),
        (fleet.overtime_cost_per_s, 0.5, 3),
        (fleet.max_travel_s, 0.5 * shift_s, shift_s),
        (fleet.max_distance_m, 0.5 * shift_s, shift_s),
    ):
        sometimes(column, rng.uniform(low, high, routes))
    sometimes(fleet.zone, 0)
    sometimes(fleet.is_hard_zone, False)
    return replace(
        problem,
        orders=replace(orders, zone_distance_m=orders.position_m[:, :1].clip(0)),
        skilled=np.array([np.ones(routes, bool), rng.random(routes) < 0.6]),
        compactness=rng.choice([0, 0.5]),
        balance=rng.choice([0, 0, 1]),
    )


def solve(problem, iterations=2000, keep_present=False, **budget):
    return search(problem, Budget(max_iterations=iterations, **budget), lambda _: 0, keep_present)


def objective(problem, routing):
    """The cost as `schedule` works it out, from scratch; infinite if a rule is broken."""
    timed = schedule(problem, routing)
    if any(route.violations for route in timed.routes):
        return np.inf
    return sum(vars(timed.penalties).values()) + sum(
        route.fixed_cost + route.regular_time_cost + route.overtime_cost + route.distance_cost
        for route in timed.routes
    )


def number_as(problem, routing):
    """Make the routing the problem's present routes."""
    for route, orders in enumerate(routing.orders):
        problem.orders.present_route[orders] = route
        problem.orders.present_sequence[orders] = 1 + np.arange(len(orders))


def sequences(routing):
    return [orders.tolist() for orders in routing.orders]
