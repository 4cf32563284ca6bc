"""Doing with fewer vehicles, which no single move achieves: one saves nothing until it is empty.

Early in a cooling, a route is closed on trial, and the search looks for room for its orders by
minimising absence. This goes on for as long as it works and pays.
"""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Solution, best_of

# Shares of a cooling.
BEGINS, ENDS = 0.05, 0.6
PATIENCE = 0.25  # with one trial
SETTLING = 0.03  # for a trial that serves all to become cheaper too

LEAST_OVERHEAD = 0.05  # of a route's cost; with less to gain, the usual moves choose well
ROUTES_A_CLOSED_ONE = 50  # a large fleet has no time to close them one by one
FEW_UNSERVED = 0.02  # of the orders; with more, and no vehicle idle, the fleet is too small


class FleetMinimisation:
    def __init__(self, context: SearchContext) -> None:
        self._context = context
        self.open_routes = context.routes
        self.is_on_trial = False  # some orders of the closed routes are still unserved
        self._before: Solution | None = None
        self._overheads = _overheads(context.data)
        self._since, self._is_over = 0.0, False

    def review(self, chains: list[Solution], progress: float) -> list[Solution]:
        """The solutions that the next round starts from."""
        if self._is_over or progress < BEGINS:
            return chains
        data, before = self._context.data, self._before
        leader = best_of(data, *chains)
        if before and leader.objective(data) >= before.objective(data):
            if self.is_on_trial and leader.objective(data)[0] == before.objective(data)[0]:
                self.is_on_trial, self._since = False, progress
                return [leader] * len(chains)
            if progress < min(self._since + (PATIENCE if self.is_on_trial else SETTLING), ENDS):
                return chains
            return self._end([before] * len(chains))
        closed = _routes_to_close(data, leader, self._overheads) if progress < ENDS else []
        if not closed:
            return self._end([leader] * len(chains) if before else chains)
        self._before, self._since, self.is_on_trial = leader, progress, True
        trial = leader.without(closed)
        trial.absence[:] = ~data.visits["is_optional"]
        self.open_routes = self._context.routes[trial.counts()[self._context.routes] > 0]
        return [trial] * len(chains)

    def _end(self, chains: list[Solution]) -> list[Solution]:
        self._is_over, self.is_on_trial, self.open_routes = True, False, self._context.routes
        return chains


def _routes_to_close(data: ProblemData, solution: Solution, overheads: Floats) -> list[int]:
    """Those that cost most an order, as far as the others might have room for their work."""
    counts = solution.counts()
    used = np.flatnonzero(counts)
    if len(used) < 2 or (
        counts.all() and len(solution.missing(data)) > FEW_UNSERVED * len(data.visits)
    ):
        return []
    work, limits = data.work_and_limits()
    needs = work[solution.route != NONE].sum(axis=0)
    limits = np.minimum(limits, needs)
    room = limits[used].sum(axis=0) - needs

    free = np.setdiff1d(used, data.visits["pinned_route"])
    free = free[overheads[free] > LEAST_OVERHEAD * solution.cost[free]]
    closed: list[int] = []
    for route in free[(-solution.cost[free] / counts[free]).argsort(kind="stable")].tolist():
        if (limits[route] <= room).all():
            closed.append(route)
            room -= limits[route]
    # The last few go one by one, since a trial that fails ends them all.
    return closed[: 1 + min(len(used) // ROUTES_A_CLOSED_ONE, len(closed) // 4)]


def _overheads(data: ProblemData) -> Floats:
    """What each vehicle costs at least: for itself, and to get to the nearest order and back."""
    vehicles, states = data.vehicles, data.problem.orders.first_state
    seconds, metres = data.depot_visits["service_s"].sum(axis=1), np.zeros(len(vehicles))
    samples, ends = data.routes_by_ends(np.arange(len(vehicles), dtype=np.int32))
    for number, route in enumerate(samples.tolist()):
        is_alike = ends == number
        for legs in data.depot_legs(states, route):
            seconds[is_alike] += legs["seconds"].min()
            metres[is_alike] += legs["metres"].min()
    return (
        vehicles["fixed_cost"] + seconds * vehicles["cost_per_s"] + metres * vehicles["cost_per_m"]
    )
