"""The kernels' violation records, and those that need no kernel, as the answer's violations."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.model.schedule import Rule, Violation
from lmd_pg.solver.kernels.evaluation import constraints
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.subproblem import Subproblem

_RULE_OF_CHECK = {
    constraints.PEAK_LOAD: Rule.CAPACITY,
    constraints.TOTAL_TIME: Rule.TOTAL_TIME,
    constraints.TRAVEL_TIME: Rule.TRAVEL_TIME,
    constraints.DISTANCE: Rule.DISTANCE,
    constraints.HARD_WINDOW: Rule.HARD_WINDOW,
    constraints.INBOUND: Rule.INBOUND_OUTBOUND,
    constraints.OUTBOUND: Rule.INBOUND_OUTBOUND,
    constraints.UNREACHABLE: Rule.UNREACHABLE,
    constraints.ANCHOR: Rule.ANCHOR,
    constraints.DEPOT_HOURS: Rule.DEPOT,
    constraints.TRIP_DEPOT: Rule.DEPOT,
    constraints.TRIP_COUNT: Rule.RENEWAL,
    constraints.PAIR: Rule.PAIR,
    constraints.TRANSIT_TIME: Rule.TRANSIT_TIME,
    constraints.BREAK_WINDOW: Rule.BREAK,
    constraints.BREAK_DRIVING: Rule.BREAK_DRIVING,
    constraints.BREAK_WORK: Rule.BREAK_WORK,
    constraints.NOT_WORTH_IT: Rule.NOT_WORTH_IT,
}
_WITHOUT_FIGURES = (
    constraints.UNREACHABLE,
    constraints.ANCHOR,
    constraints.TRIP_DEPOT,
    constraints.PAIR,
)
_OF_MOMENTS = (constraints.INBOUND, constraints.OUTBOUND, constraints.DEPOT_HOURS)


class Violations(NamedTuple):
    """Violations of one rule on one route, each for the order at the same index of some list."""

    rule: Rule
    route: int
    is_violated: Flags
    order: Indexes | int = NONE
    needed: Floats | float = 0.0
    limit: Floats | float = 0.0
    dimension: Indexes | int = 0
    is_inbound: bool = False

    def at(self, index: int) -> Violation:
        fields: list[Any] = [
            value[index].item() if isinstance(value, np.ndarray) else value
            for value in (self.order, self.needed, self.limit, self.dimension, self.is_inbound)
        ]
        return Violation(self.rule, self.route, *fields)

    def listed(self) -> list[Violation]:
        return [self.at(index) for index in np.flatnonzero(self.is_violated).tolist()]


def of_assignment(data: ProblemData, orders: Indexes, route: int) -> Iterator[Violations]:
    """What keeps each order off the route wherever it would stand, and whatever else it serves."""
    routes = np.array([route])
    yield Violations(Rule.SPECIALTY, route, ~data.is_skilled(orders, routes)[:, 0], orders)
    yield Violations(Rule.UNREACHABLE, route, ~data.is_on_network(orders, routes)[:, 0], orders)
    is_outside = data.is_outside_hard_zone(orders, routes)[:, 0]
    outside_m = data.outside_zone_m(orders, routes)[:, 0]
    yield Violations(Rule.HARD_ZONE, route, is_outside, orders, outside_m)
    yield Violations(Rule.DEPOT, route, ~data.calls_at_depot_of(orders, routes)[:, 0], orders)
    yield Violations(Rule.PAIR, route, data.lacks_partner()[orders], orders)
    if not data.can_start()[route]:
        start, depots = data.depot_visits[route, 0], data.problem.depots
        depot, moment = int(start["depot"]), data.epoch + float(start["opens"])
        is_early = bool(moment < depots.opens[depot])
        needed, limit = (
            (depots.opens[depot], moment) if is_early else (moment, depots.closes[depot])
        )
        everyone = np.ones(len(orders), bool)
        yield Violations(Rule.DEPOT, route, everyone, NONE, needed, limit, depot, is_early)


def of_totals(data: ProblemData, sums: Floats, route: int) -> Iterator[Violations]:
    """`sums` has a row of a route's totals for each case."""
    for column, (rule, dimension) in enumerate(data.totals):
        limit = data.demand_limit[route, column].item()
        is_over = sums[:, column] > limit
        if rule == Rule.CAPACITY:
            limit = data.problem.routes.capacity[route, dimension].item()
        yield Violations(rule, route, is_over, NONE, sums[:, column], limit, dimension)


def of_check(subproblem: Subproblem, check: int, found: Records, route: int) -> Violations:
    """From the kernels' records of one check."""
    data, rule = subproblem.data, _RULE_OF_CHECK[check]
    needed, limit, nodes = found["needed"], found["limit"], found["node"]
    is_order = (nodes >= 0) & (nodes < len(subproblem.orders))
    orders = np.append(subproblem.orders, NONE)[np.where(is_order, nodes, NONE)]
    violations = Violations(rule, route, needed > limit, orders)
    if check in _WITHOUT_FIGURES:
        return violations
    if rule == Rule.CAPACITY:
        dimensions = np.append(data.profile_dimensions, 0)[found["column"]]
        capacity = data.problem.routes.capacity[route, dimensions]
        return violations._replace(needed=needed, limit=capacity, dimension=dimensions)
    epoch = data.epoch if check in _OF_MOMENTS else 0.0
    is_inbound = check == constraints.INBOUND
    return Violations(
        rule,
        route,
        needed > limit,
        orders,
        epoch + needed,
        epoch + limit,
        found["column"],
        is_inbound,
    )
