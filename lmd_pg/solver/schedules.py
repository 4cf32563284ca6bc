"""The times, costs and violations of given routes, as the simulation reports them."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import Indexes, Records
from lmd_pg.model.problem import Problem, Routing
from lmd_pg.model.schedule import Penalties, RouteSchedule, Rule, Schedule, Violation
from lmd_pg.solver import violations
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution, balance_penalty
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.working_solution import WorkingSolution

ORDERS_A_BATCH = 500


def schedule(problem: Problem, routing: Routing) -> Schedule:
    data, solution = encode(problem), Solution.of(problem, routing)
    routes, soft_zones, compactness = [], 0.0, 0.0
    for batch in _batches(solution):
        working = _load(data, solution, routing, batch)
        reported = working.report()
        for route in batch.tolist():
            orders = routing.orders[route]
            routes.append(_route_schedule(working, route, orders, reported))
            soft_zones += float(data.soft_zone_cost(orders, np.array([route])).sum())
        compactness += float(working.search.current.routes["compactness_cost"].sum())
    penalties = Penalties(
        lateness=problem.lateness_cost_per_s * float(sum(route.late_s.sum() for route in routes)),
        soft_zones=soft_zones,
        compactness=compactness,
        areas=0.0,
        balance=balance_penalty(data, np.array([route.end - route.start for route in routes])),
    )
    return Schedule(routes, penalties)


def _batches(solution: Solution) -> Iterator[Indexes]:
    counts = solution.counts()
    used = np.flatnonzero(counts).astype(np.int32)
    numbers = counts[used].cumsum() // ORDERS_A_BATCH
    return (used[numbers == number] for number in np.unique(numbers))


def _load(
    data: ProblemData, solution: Solution, routing: Routing, routes: Indexes
) -> WorkingSolution:
    """With only the legs that these routes drive."""
    region = Region(routes, solution.orders_on(routes))
    subproblem = Subproblem(data, region, with_legs=False)
    chains = []
    for route in routes.tolist():
        orders, (start, end) = (
            routing.orders[route],
            subproblem.depot_states[subproblem.slot_of[route]],
        )
        states = subproblem.first_state[subproblem.node_of[orders]] + solution.side[orders]
        chains.append(np.concatenate([[start], states, [end]]))
    origins, destinations = ([chain[part] for chain in chains] for part in (np.s_[:-1], np.s_[1:]))
    subproblem.load_legs(np.concatenate(origins), np.concatenate(destinations))
    return WorkingSolution(subproblem, region, solution)


def _route_schedule(
    working: WorkingSolution, route: int, orders: Indexes, reported: Records
) -> RouteSchedule:
    subproblem, exchange = working.subproblem, working.search.exchange
    data, slot = subproblem.data, subproblem.slot_of[route]
    end_node = len(subproblem.orders) + 2 * slot + 1
    times = exchange.visit_times[np.append(subproblem.node_of[orders], end_node)]
    figures = exchange.route_figures[slot]
    return RouteSchedule(
        route=route,
        start=data.epoch + float(figures["start"]),
        end=data.epoch + float(figures["end"]),
        arrive=data.epoch + times["arrive"][:-1],
        wait_s=times["wait_s"][:-1],
        late_s=times["late_s"][:-1],
        depart=data.epoch + times["depart"][:-1],
        leg_s=times["leg_s"],
        leg_m=times["leg_m"],
        trip=np.zeros(len(orders), np.int32),
        reloads=[],
        breaks=[],
        end_wait_s=0.0,
        unpaid_s=0.0,
        fixed_cost=float(data.vehicles["fixed_cost"][route]),
        regular_time_cost=float(figures["regular_time_cost"]),
        overtime_cost=float(figures["overtime_cost"]),
        distance_cost=float(figures["distance_cost"]),
        violations=_violations(subproblem, route, orders, reported[reported["route"] == slot]),
    )


def _violations(
    subproblem: Subproblem, route: int, orders: Indexes, reported: Records
) -> list[Violation]:
    data = subproblem.data
    groups = [
        *violations.of_totals(data, data.demand[orders].sum(axis=0, keepdims=True), route),
        *violations.of_assignment(data, orders, route),
        *(
            violations.of_check(subproblem, check, reported[reported["check"] == check], route)
            for check in np.unique(reported["check"]).tolist()
        ),
    ]
    # A dimension's peak comes after its totals, and is at least as large.
    distinct = {
        (found.rule, found.order, found.dimension, found.is_inbound): found
        for group in groups
        for found in group.listed()
    }
    return sorted(distinct.values(), key=lambda found: found.rule > Rule.DISTANCE)
