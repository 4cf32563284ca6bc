"""A solution as a few flat arrays, which are quick to divide among threads and to join again."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.model.problem import Routing
from lmd_pg.solver.kernels.layout import PINNED_WEIGHT
from lmd_pg.solver.tables import Tables


@dataclass(frozen=True)
class Region:
    """Some routes, all their orders, and some unserved orders."""

    routes: Indexes
    orders: Indexes


@dataclass
class Solution:
    route: Indexes  # of each order, or NONE
    index: Indexes  # rises along a route
    side: Indexes  # the order's state, counted from its first
    cost: Floats  # of each route: its share of the objective, but for balance
    duration_s: Floats  # NaN without orders

    @classmethod
    def empty(cls, tables: Tables) -> "Solution":
        orders, routes = len(tables.orders), len(tables.vans)
        route, index, side = (np.full(orders, value, np.int32) for value in (NONE, 0, 0))
        return cls(route, index, side, np.zeros(routes), np.full(routes, np.nan))

    def copy(self) -> "Solution":
        return Solution(**{name: array.copy() for name, array in vars(self).items()})

    def without(self, routes: list[int]) -> "Solution":
        """A copy in which the orders of these routes are unserved."""
        rest = self.copy()
        rest.route[np.isin(rest.route, routes)] = NONE
        rest.cost[routes], rest.duration_s[routes] = 0.0, np.nan
        return rest

    def unserved(self) -> Indexes:
        return np.flatnonzero(self.route == NONE).astype(np.int32)

    def counts(self) -> Indexes:
        return np.bincount(self.route + 1, minlength=len(self.cost) + 1)[1:].astype(np.int32)

    def orders_on(self, routes: Indexes) -> Indexes:
        is_chosen = np.zeros(len(self.cost) + 1, bool)  # the extra entry answers for NONE
        is_chosen[routes] = True
        return np.flatnonzero(is_chosen[self.route]).astype(np.int32)

    def mean_duration_s(self) -> float:
        used = self.duration_s[~np.isnan(self.duration_s)]
        return float(used.mean()) if len(used) else 0.0

    def objective(self, tables: Tables) -> tuple[int, float]:
        """What is missing, and then the cost. Lower is better."""
        is_pinned = tables.orders["pinned_route"][self.route == NONE] != NONE
        missing = int(is_pinned.sum()) * PINNED_WEIGHT + int((~is_pinned).sum())
        return missing, float(self.cost.sum()) + imbalance_cost(tables, self.duration_s)

    def routing(self, tables: Tables, iterations: int = 0) -> Routing:
        served = np.lexsort((self.index, self.route))[(self.route == NONE).sum() :].astype(np.int32)
        orders = np.split(served, self.counts().cumsum())[:-1]
        states = tables.problem.orders.first_state + self.side
        return Routing(orders, [states[sequence] for sequence in orders], iterations)


def imbalance_cost(tables: Tables, duration_s: Floats) -> float:
    weight = float(tables.rules["balance_cost_per_s"][0])
    used = duration_s[~np.isnan(duration_s)]
    if not weight or not used.any():
        return 0.0
    return weight * float(((used - used.mean()) ** 2).sum() / used.mean())
