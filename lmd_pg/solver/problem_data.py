"""A whole problem in the kernels' form, and what the Python side asks of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.model.legs import Legs
from lmd_pg.model.problem import Problem
from lmd_pg.model.schedule import Rule
from lmd_pg.solver.kernels.records import FAR, LEG, TOLERANCE, Record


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
    renewals: Records  # (routes, most renewals)
    breaks: Records  # (routes, most breaks)
    gaps: Records
    traffic: Records
    vehicles: Records
    features: Record
    weights: Record
    totals: list[Total]
    demand: Floats  # (orders, totals)
    demand_limit: Floats  # (routes, totals)
    profile_dimensions: Indexes  # of the nine, those whose peak load is not a total
    loads: Records  # (orders, those dimensions)
    capacity: Floats  # (routes, those dimensions)
    positions: Floats
    curve_rank: Indexes
    ties: Indexes  # shared by orders that pairs and groups connect
    is_cancelled: Flags = field(default_factory=lambda: np.zeros(1, bool))

    def is_open_to(self, orders: Indexes, routes: Indexes) -> Flags:
        """By order and route: whether pins and closed routes allow it."""
        pinned = self.visits["pinned_route"][orders, None]
        return np.where(pinned == NONE, ~self.problem.routes.is_closed[routes], pinned == routes)

    def is_skilled(self, orders: Indexes, routes: Indexes) -> Flags:
        return self.problem.skilled[:, routes][self.problem.orders.skill_set[orders]]

    def is_on_network(self, orders: Indexes, routes: Indexes) -> Flags:
        return self.problem.is_on_network[np.ix_(orders, self.problem.routes.network[routes])]

    def calls_at_depot_of(self, orders: Indexes, routes: Indexes) -> Flags:
        """By order and route: whether some trip could call at the depot it needs."""
        visits, (starts, ends) = self.visits[orders, None], self.depot_visits["depot"][routes].T
        depot = visits["depot"]
        calls = (depot == NONE) | (depot == np.where(visits["only_picks_up"], ends, starts))
        for renewal in self.renewals["depot"][routes].T:
            calls |= depot == renewal
        fleet = self.vehicles[routes]
        may_load = ~fleet["is_under_way"] | (
            (fleet["renewal_count"] > 0) & (fleet["max_trips"] > 1)
        )
        return calls & (may_load | ~visits["needs_loading"])

    def can_start(self) -> Flags:
        """By route: whether its depot is open at some moment at which it may start."""
        depots, starts = self.problem.depots, self.depot_visits[:, 0]
        opens = np.append(depots.opens, -np.inf)[starts["depot"]] - self.epoch
        closes = np.append(depots.closes, np.inf)[starts["depot"]] - self.epoch
        return (opens <= starts["latest"] + TOLERANCE) & (starts["opens"] <= closes + TOLERANCE)

    def lacks_partner(self) -> Flags:
        return (self.visits["pair_role"] != 0) & (self.visits["partner"] == NONE)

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

    def reassignment_cost(self, orders: Indexes, routes: Indexes) -> Floats:
        present = self.problem.orders.present_route[orders, None]
        return self.problem.reassignment_cost * ((present != NONE) & (present != routes))

    def assignment_cost(self, orders: Indexes, routes: Indexes) -> Floats:
        """By order and route: the penalties; infinite where the order may not ride."""
        if not self.features["has_assignment_costs"]:
            return np.zeros((len(orders), len(routes)))
        allowed = self.is_open_to(orders, routes) & self.is_skilled(orders, routes)
        allowed &= self.is_on_network(orders, routes) & ~self.is_outside_hard_zone(orders, routes)
        allowed &= self.calls_at_depot_of(orders, routes) & self.can_start()[routes]
        allowed &= ~self.lacks_partner()[orders, None]
        return np.where(
            allowed,
            self.soft_zone_cost(orders, routes) + self.reassignment_cost(orders, routes),
            np.inf,
        )

    def states_of(self, orders: Indexes) -> tuple[Indexes, Indexes]:
        """All the states of these orders, and where each order's begin in that list."""
        counts = self.problem.orders.state_count[orders]
        begins = counts.cumsum() - counts
        shifts = np.repeat(self.problem.orders.first_state[orders] - begins, counts)
        return (shifts + np.arange(counts.sum())).astype(np.int32), begins.astype(np.int32)

    def block(
        self,
        origins: Indexes,
        destinations: Indexes,
        network: int = NONE,
        out: Records | None = None,
    ) -> Records:
        """Leg records by origin and destination. A leg to or from the state NONE is nothing.

        Without a network, each is the least of all networks'. With one, they may go into `out`.
        """
        ends = origins.clip(0), destinations.clip(0)
        legs = least_legs(_leg_records(*of.block(*ends), out) for of in self._legs_on(network))
        legs[origins == NONE] = legs[:, destinations == NONE] = (0.0, 0.0)
        return legs

    def pairs(self, origins: Indexes, destinations: Indexes, network: int = NONE) -> Records:
        ends = origins.clip(0), destinations.clip(0)
        legs = least_legs(_leg_records(*of.pairs(*ends)) for of in self._legs_on(network))
        legs[(origins == NONE) | (destinations == NONE)] = (0.0, 0.0)
        return legs

    def _legs_on(self, network: int) -> tuple[Legs, ...]:
        return self.problem.legs if network == NONE else (self.problem.legs[network],)

    def depot_states(self, depots: Indexes) -> tuple[Indexes, Indexes]:
        """The states in which these depots are left, and those in which they are reached."""
        given = self.problem.depots
        states = np.c_[[given.leave_state, given.arrive_state], [NONE, NONE]].astype(np.int32)
        return states[0, depots], states[1, depots]

    def end_states(self) -> tuple[Indexes, Indexes]:
        """Each route's first state and its last; NONE without a depot."""
        routes = self.problem.routes
        return self.depot_states(routes.start_depot)[0], self.depot_states(routes.end_depot)[1]

    def routes_by_ends(self, routes: Indexes) -> tuple[Indexes, Indexes]:
        """One of these routes for each network and pair of depots, and each route's index there."""
        ends = np.c_[self.depot_visits["depot"][routes], self.problem.routes.network[routes]]
        _, first, inverse = np.unique(ends, axis=0, return_index=True, return_inverse=True)
        return routes[first], inverse.ravel().astype(np.int32)

    def depot_legs(self, states: Indexes, route: int) -> tuple[Records, Records]:
        """The legs from a route's start to each of these states, and from each to its end."""
        start, end = (states[route] for states in self.end_states())
        network = self.problem.routes.network[route]
        outward = self.pairs(np.full_like(states, start), states, network)
        return outward, self.pairs(states, np.full_like(states, end), network)

    def trial_effort(self) -> int:
        """A rough measure of the time that it takes to try an order at one position."""
        return max(100, (1 + self.renewals.shape[1]) ** 2 * (1 + self.breaks.shape[1]) ** 3)

    def level_count(self) -> int:
        """The length of a tally of unserved orders."""
        return int(self.visits["level"].max(initial=0)) + 1

    def work_and_limits(self) -> tuple[Floats, Floats]:
        """Each order's service time and demands, and each route's limits on their sums."""
        work = np.column_stack([self.visits["service_s"], self.demand])
        return work, np.column_stack([self.vehicles["max_total_s"], self.demand_limit])

    def one_route_of_each_type(self) -> Indexes:
        return np.sort(np.unique(self.vehicles["type"], return_index=True)[1]).astype(np.int32)


def least_legs(alternatives: Iterable[Records]) -> Records:
    """A single one is returned as it is."""
    return reduce(
        lambda one, other: _leg_records(
            *(np.minimum(one[of], other[of]) for of in ("seconds", "metres"))
        ),
        alternatives,
    )


def _leg_records(seconds: Floats, metres: Floats, out: Records | None = None) -> Records:
    legs = np.empty(seconds.shape, LEG) if out is None else out
    np.minimum(seconds, FAR, out=legs["seconds"])
    np.minimum(metres, FAR, out=legs["metres"])
    return legs
