"""A solution as a few flat arrays, which are quick to divide among threads and to join again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes
from lmd_pg.model.problem import Problem, Routing
from lmd_pg.solver.kernels.evaluation.costs import balance_cost
from lmd_pg.solver.problem_data import ProblemData


@dataclass(frozen=True)
class Region:
    """Some routes, all their orders, and some unserved orders."""

    routes: Indexes
    orders: Indexes


class Objective(NamedTuple):
    """Lower is better."""

    shortfall: tuple[int, ...]  # the tally of unserved orders that kernels/shortfall.py describes
    cost: float  # with the revenue of the unserved orders


@dataclass
class Solution:
    route: Indexes  # of each order, or NONE
    index: Indexes  # rises along a route
    side: Indexes  # the order's state, counted from its first
    reload: Indexes  # after the order: one of its route's renewals, or NONE
    absence: Floats  # grows for as long as the order is unserved
    first_reload: Indexes  # of each route: before its first order
    cost: Floats  # of each route: its share of the objective, but for balance
    money: Floats
    duration_s: Floats  # NaN without orders

    @classmethod
    def empty(cls, problem: Problem) -> "Solution":
        orders, routes = len(problem.orders), len(problem.routes)
        by_order = [np.full(orders, value, np.int32) for value in (NONE, 0, 0, NONE)]
        route, index, side, reload = by_order
        cost, money, duration_s = (np.full(routes, value) for value in (0.0, 0.0, np.nan))
        return cls(
            route,
            index,
            side,
            reload,
            np.zeros(orders),
            np.full(routes, NONE, np.int32),
            cost,
            money,
            duration_s,
        )

    @classmethod
    def of(cls, problem: Problem, routing: Routing) -> "Solution":
        """Not priced yet."""
        solution = cls.empty(problem)
        for route, (orders, states) in enumerate(zip(routing.orders, routing.states, strict=True)):
            solution.route[orders], solution.index[orders] = route, np.arange(len(orders))
            solution.side[orders] = states - problem.orders.first_state[orders]
            solution.first_reload[route], solution.reload[orders] = (
                routing.reloads[route][0],
                routing.reloads[route][1:],
            )
        return solution

    @classmethod
    def as_numbered(cls, problem: Problem, is_chosen: Flags) -> "Solution":
        """These orders on their present routes, in their present sequence. Not priced yet."""
        given, solution = problem.orders, cls.empty(problem)
        solution.route[is_chosen] = given.present_route[is_chosen]
        solution.index[:] = given.present_sequence.argsort(kind="stable").argsort()
        return solution

    def copy(self) -> "Solution":
        return Solution(**{name: array.copy() for name, array in vars(self).items()})

    def without(self, routes: list[int]) -> "Solution":
        """A copy in which the orders of these routes are unserved."""
        rest = self.copy()
        rest.route[np.isin(rest.route, routes)] = NONE
        rest.cost[routes], rest.money[routes], rest.duration_s[routes] = 0.0, 0.0, np.nan
        return rest

    def unserved(self) -> Indexes:
        return np.flatnonzero(self.route == NONE).astype(np.int32)

    def missing(self, data: ProblemData) -> Indexes:
        """The unserved orders that are not optional."""
        unserved = self.unserved()
        return unserved[~data.visits["is_optional"][unserved]]

    def counts(self) -> Indexes:
        return np.bincount(self.route + 1, minlength=len(self.cost) + 1)[1:].astype(np.int32)

    def sums(self, values: Floats) -> Floats:
        """By route and column: the sum of the orders' values."""
        sums = [np.bincount(self.route + 1, column, len(self.cost) + 1)[1:] for column in values.T]
        return np.column_stack(sums)

    def orders_on(self, routes: Indexes) -> Indexes:
        is_chosen = np.zeros(len(self.cost) + 1, bool)  # the extra entry answers for NONE
        is_chosen[routes] = True
        return np.flatnonzero(is_chosen[self.route]).astype(np.int32)

    def mean_duration_s(self) -> float:
        used = self.duration_s[~np.isnan(self.duration_s)]
        return float(used.mean()) if len(used) else 0.0

    def objective(self, data: ProblemData) -> Objective:
        unserved = data.visits[self.route == NONE]
        tally = np.bincount(unserved["level"], minlength=data.level_count())
        tally[0] = (unserved["pinned_route"] != NONE).sum()
        cost = float(self.cost.sum() + unserved["revenue"].sum())
        return Objective(tuple(tally.tolist()), cost + balance_penalty(data, self.duration_s))

    def routing(self, data: ProblemData, iterations: int = 0) -> Routing:
        served = np.lexsort((self.index, self.route))[(self.route == NONE).sum() :].astype(np.int32)
        orders = np.split(served, self.counts().cumsum())[:-1]
        states = data.problem.orders.first_state + self.side
        reloads = [
            np.r_[first, self.reload[sequence]]
            for first, sequence in zip(self.first_reload, orders, strict=True)
        ]
        return Routing(orders, [states[sequence] for sequence in orders], reloads, iterations)


def best_of(data: ProblemData, *solutions: Solution | None) -> Solution:
    """The first on a tie."""
    return min(filter(None, solutions), key=lambda solution: solution.objective(data))


def balance_penalty(data: ProblemData, duration_s: Floats) -> float:
    used = duration_s[~np.isnan(duration_s)]
    if not used.any():
        return 0.0
    formula = balance_cost.py_func  # type: ignore[attr-defined]
    return float(formula(data.weights["balance_cost_per_s"], used, used.mean()).sum())
