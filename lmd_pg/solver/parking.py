"""Doing with fewer vans, which no single move achieves: a van saves nothing until it is empty.

Early in a cooling, a van is parked and its orders are left for the search to fit in elsewhere.
This goes on for as long as it works and pays.
"""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.solver.solution import Solution
from lmd_pg.solver.tables import Tables
from lmd_pg.solver.workshop import Workshop

BEGINS, ENDS, PATIENCE = 0.05, 0.6, 0.25  # shares of a cooling; patience is with one trial
LEAST_OVERHEAD = 0.05  # of a route's cost; with less to gain, the usual moves choose well
ROUTES_A_PARKED_VAN = 50  # a large fleet has no time to park them one by one
FEW_UNSERVED = 0.02  # of the orders; with more, and no van idle, the fleet is too small


class Parking:
    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.open_routes = shop.routes
        self.before_trial: Solution | None = None
        self._overheads = _overheads(shop.tables)
        self._since, self._has_settled, self._is_over = 0.0, False, False

    def review(self, walkers: list[Solution], progress: float) -> list[Solution]:
        """The solutions that the next round starts from."""
        if self._is_over or progress < BEGINS:
            return walkers
        tables, before = self.shop.tables, self.before_trial
        leader = min(walkers, key=lambda walker: walker.objective(tables))
        if before and leader.objective(tables)[0] > before.objective(tables)[0]:
            if progress > min(self._since + PATIENCE, ENDS):
                self._end()
            return walkers
        if before and leader.objective(tables) >= before.objective(tables):
            if self._has_settled:
                self._end()
                return [before] * len(walkers)
            self._has_settled = True
            return walkers
        spare = _spare_routes(tables, leader, self._overheads) if progress < ENDS else []
        if not spare:
            self._end()
            return walkers
        self.before_trial, self._since, self._has_settled = leader, progress, False
        parked = leader.without(spare)
        self.open_routes = self.shop.routes[parked.counts()[self.shop.routes] > 0]
        return [parked] * len(walkers)

    def _end(self) -> None:
        self._is_over, self.before_trial, self.open_routes = True, None, self.shop.routes


def _spare_routes(tables: Tables, solution: Solution, overheads: Floats) -> list[int]:
    """Those that cost most an order, as far as the others might have room for their work."""
    counts, is_served = solution.counts(), solution.route != NONE
    used, vans = np.flatnonzero(counts), tables.vans
    if len(used) < 2 or (counts.all() and 1 - is_served.mean() > FEW_UNSERVED):
        return []
    work = np.column_stack([np.ones(len(is_served)), tables.orders["service_s"], tables.load])
    needs = work[is_served].sum(axis=0)
    limits = np.column_stack([vans["max_order_count"], vans["max_total_s"], tables.capacity])
    limits = np.minimum(limits, needs)
    room = limits[used].sum(axis=0) - needs

    free = np.setdiff1d(used, tables.orders["pinned_route"])
    free = free[overheads[free] > LEAST_OVERHEAD * solution.cost[free]]
    spare: list[int] = []
    for route in free[(-solution.cost[free] / counts[free]).argsort(kind="stable")].tolist():
        if len(spare) <= len(used) // ROUTES_A_PARKED_VAN and (limits[route] <= room).all():
            spare.append(route)
            room -= limits[route]
    return spare


def _overheads(tables: Tables) -> Floats:
    """What each van costs at least: for itself, and to get to the nearest order and back."""
    vans = tables.vans
    outward, homeward = tables.depot_legs(tables.problem.orders.first_state)
    seconds, metres = (outward[of].min() + homeward[of].min() for of in ("seconds", "metres"))
    seconds += vans["start_service_s"] + vans["end_service_s"]
    return vans["fixed_cost"] + seconds * vans["cost_per_s"] + metres * vans["cost_per_m"]
