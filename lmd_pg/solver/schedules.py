"""The times, costs and violations of given routes, as the simulation reports them."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.model.problem import Problem, Routing
from lmd_pg.model.schedule import Break, Penalties, Reload, RouteSchedule, Rule, Schedule, Violation
from lmd_pg.solver import violations
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.kernels.records import TOLERANCE
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution, balance_penalty
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.ties import in_split_group
from lmd_pg.solver.working_solution import WorkingSolution

ORDERS_A_BATCH = 500


def schedule(problem: Problem, routing: Routing) -> Schedule:
    data, solution = encode(problem), Solution.of(problem, routing)
    is_split = in_split_group(problem.orders, solution.route)
    routes, soft_zones, compactness, areas, reassignment = [], 0.0, 0.0, 0.0, 0.0
    for batch in _batches(problem, solution):
        working = _load(data, solution, routing, batch)
        reported, subproblem = working.report(), working.subproblem
        for route in batch.tolist():
            orders, own = routing.orders[route], reported["route"] == subproblem.slot_of[route]
            found = _violations(subproblem, route, orders, reported[own], is_split[orders])
            routes.append(_route_schedule(working, route, found))
            soft_zones += float(data.soft_zone_cost(orders, np.array([route])).sum())
            reassignment += float(data.reassignment_cost(orders, np.array([route])).sum())
        compactness += float(working.search.current.routes["compactness_cost"].sum())
        areas += float(working.search.current.routes["area_cost"].sum())
    late_s = sum(route.late_s.sum() + sum(b.late_s for b in route.breaks) for route in routes)
    penalties = Penalties(
        lateness=problem.lateness_cost_per_s * float(late_s),
        soft_zones=soft_zones,
        compactness=compactness,
        balance=balance_penalty(data, np.array([route.end - route.start for route in routes])),
        areas=areas,
        reassignment=reassignment,
    )
    return Schedule(routes, penalties)


def _batches(problem: Problem, solution: Solution) -> Iterator[Indexes]:
    counts = solution.counts()
    used = np.flatnonzero((counts > 0) | problem.routes.is_under_way).astype(np.int32)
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
        orders, reloads = routing.orders[route], routing.reloads[route]
        start, end = subproblem.state_of(data.depot_visits["depot"][route])
        states = subproblem.first_state[subproblem.node_of[orders]] + solution.side[orders]
        legs = np.flatnonzero(reloads != NONE)
        depots = subproblem.state_of(data.renewals["depot"][route, reloads[legs]])
        chains.append(np.r_[start, np.insert(states, legs, depots), end])
    origins, destinations = ([chain[part] for chain in chains] for part in (np.s_[:-1], np.s_[1:]))
    subproblem.load_legs(np.concatenate(origins), np.concatenate(destinations))
    return WorkingSolution(subproblem, region, solution)


def _route_schedule(working: WorkingSolution, route: int, found: list[Violation]) -> RouteSchedule:
    s, data, slot = working.search, working.subproblem.data, working.subproblem.slot_of[route]
    figures = s.exchange.route_figures[slot]
    stops = s.exchange.stops[figures["first_stop"] :][: figures["stop_count"]]
    is_order, is_reload = stops["node"] < len(working.subproblem.orders), stops["renewal"] != NONE
    is_reached = np.r_[is_order[:-1], True]
    visits = s.data.visits[stops["node"]]
    visits[is_reload] = data.renewals[route, stops["renewal"][is_reload]]
    wait_s = _above_0(stops["depart"] - visits["service_s"] - stops["arrive"])
    arrive, depart = data.epoch + stops["arrive"], data.epoch + stops["depart"]
    leg_s = stops["leg_s"] + stops["traffic_s"]
    first_renewal = int(data.problem.renewals.route.searchsorted(route))
    reloads = [
        Reload(
            int(is_order[:at].sum()),
            first_renewal + int(stops["renewal"][at]),
            *(float(of[at]) for of in (arrive, wait_s, depart, leg_s, stops["leg_m"])),
        )
        for at in np.flatnonzero(is_reload)
    ]
    return RouteSchedule(
        route=route,
        start=float(arrive[0]),
        end=float(depart[-1]),
        arrive=arrive[is_order],
        wait_s=wait_s[is_order],
        late_s=_above_0(stops["arrive"] - visits["due"])[is_order],
        depart=depart[is_order],
        leg_s=leg_s[is_reached],
        leg_m=stops["leg_m"][is_reached],
        trip=is_reload.cumsum(dtype=np.int32)[is_order],
        reloads=reloads,
        breaks=_breaks(data, route, s.exchange.break_times[slot]),
        end_wait_s=float(wait_s[-1]),
        unpaid_s=float(figures["unpaid_s"]),
        fixed_cost=float(data.vehicles["fixed_cost"][route]),
        regular_time_cost=float(figures["regular_time_cost"]),
        overtime_cost=float(figures["overtime_cost"]),
        distance_cost=float(figures["distance_cost"]),
        violations=found,
    )


def _breaks(data: ProblemData, route: int, times: Records) -> list[Break]:
    breaks, first = data.breaks[route], int(data.problem.breaks.route.searchsorted(route))
    wait_s = _above_0(times["depart"] - breaks["service_s"] - times["arrive"])
    late_s = _above_0(times["arrive"] - breaks["due"])
    return [
        Break(
            row=first + index,
            visit=int(times["stop"][index]) - 1,
            driven_s=float(times["driven_s"][index]),
            arrive=data.epoch + float(times["arrive"][index]),
            wait_s=float(wait_s[index]),
            late_s=float(late_s[index]),
            depart=data.epoch + float(times["depart"][index]),
        )
        for index in range(data.vehicles["break_count"][route])
        if times["stop"][index]
    ]


def _above_0(seconds: Floats) -> Floats:
    return np.where(seconds > TOLERANCE, seconds, 0.0)


def _violations(
    subproblem: Subproblem, route: int, orders: Indexes, reported: Records, is_split: Flags
) -> list[Violation]:
    data = subproblem.data
    groups = [
        *violations.of_totals(data, data.demand[orders].sum(axis=0, keepdims=True), route),
        *violations.of_assignment(data, orders, route),
        violations.Violations(Rule.GROUP, route, is_split, orders),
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
