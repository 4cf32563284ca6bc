"""The times, costs and broken rules of given routes."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.model.problem import (
    ANCHOR_FIRST,
    ANCHOR_LAST,
    Breach,
    Penalties,
    Problem,
    RouteSchedule,
    Routing,
    Rule,
    Schedule,
)
from lmd_pg.solver.kernels import audit as found
from lmd_pg.solver.kernels.layout import FAR, FINDING, TOLERANCE
from lmd_pg.solver.solution import imbalance_cost
from lmd_pg.solver.tables import Tables, tabulate


def schedule(problem: Problem, routing: Routing) -> Schedule:
    tables = tabulate(problem)
    routes, outside_cost, spread_m = [], 0.0, 0.0
    for route, (orders, states) in enumerate(zip(routing.orders, routing.states, strict=True)):
        if len(orders):
            routes.append(_time_route(tables, route, orders, states))
            if not problem.routes.is_hard_zone[route]:
                outside_m = tables.outside_zone_m(orders, np.array([route]))
                outside_cost += float(tables.soft_zone_cost(outside_m).sum())
            spread_m += float(np.sqrt(tables.positions[orders].var(axis=0).sum() * len(orders)))
    penalties = Penalties(
        lateness=problem.lateness_cost_per_s * float(sum(route.late_s.sum() for route in routes)),
        soft_zones=outside_cost,
        compactness=float(tables.rules["spread_cost_per_m"][0]) * spread_m,
        balance=imbalance_cost(tables, np.array([route.end - route.start for route in routes])),
    )
    return Schedule(routes, penalties)


def _time_route(tables: Tables, route: int, orders: Indexes, states: Indexes) -> RouteSchedule:
    van, records = tables.vans[route], tables.orders[orders]
    legs = tables.pairs(*tables.ends_of_legs(states))
    arrive, findings = np.empty(len(orders)), np.empty(found.FINDINGS, FINDING)
    rate = float(tables.problem.lateness_cost_per_s)
    start, end = found.audit(tables.vans[route:], records, legs, rate, arrive, findings)

    is_driven = (legs["seconds"] < FAR) & (legs["seconds"] + legs["metres"] > 0)
    leg_m = np.where(is_driven, legs["metres"], 0.0)
    late_s = arrive - records["due"]
    regular_s = min(end - start, van["overtime_start_s"])
    return RouteSchedule(
        route=route,
        start=tables.epoch + start,
        end=tables.epoch + end,
        arrive=tables.epoch + arrive,
        wait_s=np.maximum(0.0, records["opens"] - arrive),
        late_s=np.where(late_s > TOLERANCE, late_s, 0.0),
        depart=tables.epoch + np.maximum(arrive, records["opens"]) + records["service_s"],
        leg_s=np.where(is_driven, legs["seconds"] + van["delay_s"], 0.0),
        leg_m=leg_m,
        fixed_cost=float(van["fixed_cost"]),
        regular_time_cost=float(regular_s * van["cost_per_s"]),
        overtime_cost=float((end - start - regular_s) * van["overtime_cost_per_s"]),
        distance_cost=float(leg_m.sum() * van["cost_per_m"]),
        breaches=[
            *_route_breaches(tables, route, orders, findings),
            *_order_breaches(tables, route, orders, legs, arrive, end),
        ],
    )


def _route_breaches(tables: Tables, route: int, orders: Indexes, findings: Records) -> list[Breach]:
    given, breaches = tables.problem.routes, []
    if len(orders) > given.max_order_count[route]:
        limit = float(given.max_order_count[route])
        breaches.append(Breach(Rule.ORDER_COUNT, route, NONE, len(orders), limit))
    loads = tables.load[orders].sum(axis=0)
    for column in np.flatnonzero(loads > tables.capacity[route]):
        dimension = int(tables.dimensions[column])
        limit = float(given.capacity[route, dimension])
        breaches.append(Breach(Rule.CAPACITY, route, NONE, float(loads[column]), limit, dimension))
    for slot, rule in (
        (found.TOTAL_TIME, Rule.TOTAL_TIME),
        (found.TRAVEL_TIME, Rule.TRAVEL_TIME),
        (found.DISTANCE, Rule.DISTANCE),
    ):
        needed, limit, _ = findings[slot].item()
        if needed > limit:
            breaches.append(Breach(rule, route, NONE, needed, limit))
    return breaches


def _order_breaches(
    tables: Tables, route: int, orders: Indexes, legs: Records, arrive: np.ndarray, end: float
) -> list[Breach]:
    records, routes, epoch = tables.orders[orders], np.array([route]), tables.epoch
    outside_m = tables.outside_zone_m(orders, routes)[:, 0]
    is_misplaced = np.zeros(len(orders), bool)
    is_misplaced[1:] |= records["anchor"][1:] == ANCHOR_FIRST
    is_misplaced[:-1] |= records["anchor"][:-1] == ANCHOR_LAST
    is_cut_off = legs["seconds"][:-1] >= FAR
    is_cut_off[-1] |= legs["seconds"][-1] >= FAR
    breaches = [
        Breach(rule, route, order)
        for rule, is_broken in (
            (Rule.SPECIALTY, ~tables.is_skilled(orders, routes)[:, 0]),
            (Rule.UNREACHABLE, is_cut_off),
            (Rule.ANCHOR, is_misplaced),
        )
        for order in orders[is_broken].tolist()
    ]
    latest_start = tables.vans["latest_start"][route]
    for rule, needed, limit, is_inbound in (
        (Rule.HARD_WINDOW, arrive - records["due"], records["latest"] - records["due"], False),
        (
            Rule.HARD_ZONE,
            outside_m,
            0 if tables.problem.routes.is_hard_zone[route] else np.inf,
            False,
        ),
        (Rule.INBOUND_OUTBOUND, epoch + records["inbound"], epoch + latest_start, True),
        (Rule.INBOUND_OUTBOUND, epoch + end, epoch + records["outbound"], False),
    ):
        needed, limit = np.broadcast_arrays(needed, limit)
        for index in np.flatnonzero(needed > limit + 2 * TOLERANCE):
            figures = float(needed[index]), float(limit[index])
            breaches.append(Breach(rule, route, int(orders[index]), *figures, 0, is_inbound))
    return breaches
