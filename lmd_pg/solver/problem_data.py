"""A whole problem in the kernels' form, and what the Python side asks of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.model.problem import Problem
from lmd_pg.model.schedule import Rule
from lmd_pg.solver.kernels.records import FAR, LEG, Record


class Total(NamedTuple):
    """A sum over a route's orders that has a limit: a column of `ProblemData.demand`."""

    rule: Rule
    dimension: int = 0


@dataclass(frozen=True)
class ProblemData:
    problem: Problem
    epoch: float  # the moment that the records' times count from
    visits: Records  # of the orders, with the problem's own state numbers
    depot_visits: Records  # (routes, 2): the start and the end
    vehicles: Records
    features: Record
    weights: Record
    totals: list[Total]
    demand: Floats  # (orders, totals)
    demand_limit: Floats  # (routes, totals)
    profile_dimensions: Indexes  # of the nine, those in which the load both rises and falls
    loads: Records  # (orders, those dimensions)
    capacity: Floats  # (routes, those dimensions)
    positions: Floats
    curve_rank: Indexes

    def is_open_to(self, orders: Indexes, routes: Indexes) -> Flags:
        """By order and route: whether pins and closed routes allow it."""
        pinned = self.visits["pinned_route"][orders, None]
        return np.where(pinned == NONE, ~self.problem.routes.is_closed[routes], pinned == routes)

    def is_skilled(self, orders: Indexes, routes: Indexes) -> Flags:
        return self.problem.skilled[:, routes][self.problem.orders.skill_set[orders]]

    def outside_zone_m(self, orders: Indexes, routes: Indexes) -> Floats:
        zones = self.problem.routes.zone[routes]
        outside = np.zeros((len(orders), len(routes)))
        distances = self.problem.orders.zone_distance_m
        outside[:, zones != NONE] = distances[np.ix_(orders, zones[zones != NONE])]
        return outside

    def is_outside_hard_zone(self, orders: Indexes, routes: Indexes) -> Flags:
        return (self.outside_zone_m(orders, routes) > 0) & self.problem.routes.is_hard_zone[routes]

    def soft_zone_cost(self, orders: Indexes, routes: Indexes) -> Floats:
        """An order without coordinates has no distance to pay for."""
        outside_m = self.outside_zone_m(orders, routes)
        is_priced = (outside_m < np.inf) & ~self.problem.routes.is_hard_zone[routes]
        return np.where(is_priced, outside_m, 0) * self.problem.soft_zone_cost_per_m

    def assignment_cost(self, orders: Indexes, routes: Indexes) -> Floats:
        """By order and route: the soft-zone cost, infinite where the order may not ride."""
        if not self.features["has_assignment_costs"]:
            return np.zeros((len(orders), len(routes)))
        allowed = self.is_open_to(orders, routes) & self.is_skilled(orders, routes)
        allowed &= ~self.is_outside_hard_zone(orders, routes)
        return np.where(allowed, self.soft_zone_cost(orders, routes), np.inf)

    def states_of(self, orders: Indexes) -> tuple[Indexes, Indexes]:
        """All the states of these orders, and where each order's begin in that list."""
        counts = self.problem.orders.state_count[orders]
        begins = counts.cumsum() - counts
        shifts = np.repeat(self.problem.orders.first_state[orders] - begins, counts)
        return (shifts + np.arange(counts.sum())).astype(np.int32), begins.astype(np.int32)

    def block(self, origins: Indexes, destinations: Indexes) -> Records:
        """Leg records by origin and destination. A leg to or from the state NONE is nothing."""
        legs = _leg_records(*self.problem.legs.block(origins.clip(0), destinations.clip(0)))
        legs[origins == NONE] = legs[:, destinations == NONE] = (0.0, 0.0)
        return legs

    def pairs(self, origins: Indexes, destinations: Indexes) -> Records:
        legs = _leg_records(*self.problem.legs.pairs(origins.clip(0), destinations.clip(0)))
        legs[(origins == NONE) | (destinations == NONE)] = (0.0, 0.0)
        return legs

    def depot_legs(self, states: Indexes, route: int) -> tuple[Records, Records]:
        """The legs from a route's start to each of these states, and from each to its end."""
        start, end = self.problem.routes.start_state[route], self.problem.routes.end_state[route]
        outward = self.pairs(np.full_like(states, start), states)
        return outward, self.pairs(states, np.full_like(states, end))

    def work_and_limits(self) -> tuple[Floats, Floats]:
        """Each order's service time and demands, and each route's limits on their sums."""
        work = np.column_stack([self.visits["service_s"], self.demand])
        return work, np.column_stack([self.vehicles["max_total_s"], self.demand_limit])

    def one_route_of_each_type(self) -> Indexes:
        return np.sort(np.unique(self.vehicles["type"], return_index=True)[1]).astype(np.int32)


def _leg_records(seconds: Floats, metres: Floats) -> Records:
    legs = np.empty(seconds.shape, LEG)
    np.minimum(seconds, FAR, out=legs["seconds"])
    np.minimum(metres, FAR, out=legs["metres"])
    return legs
