"""One region of a solution, loaded into a thread's search to be worked on and stored again."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, Records
from lmd_pg.solver.kernels import tasks
from lmd_pg.solver.kernels.records import FAR
from lmd_pg.solver.kernels.search_records import CONTROL
from lmd_pg.solver.kernels.state import Search
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.subproblem import Subproblem

MOST_THOROUGH_DIAGNOSES = 500_000  # in trial effort


class WorkingSolution:
    def __init__(self, subproblem: Subproblem, region: Region, solution: Solution) -> None:
        self.subproblem, self.region = subproblem, region
        self.search = s = subproblem.search()
        self.control, data = s.control, subproblem.data
        _forget_last_task(s)
        self.slots = np.sort(subproblem.slot_of[region.routes])
        members = np.sort(subproblem.node_of[_movable(data, region, solution)])
        s.scope.members[: len(members)], self.control["member_count"] = members, len(members)
        s.scope.active[: len(self.slots)], self.control["active_count"] = (
            self.slots,
            len(self.slots),
        )
        s.scope.is_member[:] = False
        s.scope.is_member[members] = True
        s.scope.absence[:] = solution.absence[subproblem.orders]
        # Each route is drawn towards the mean duration as it stands now.
        is_balanced = data.weights["balance_cost_per_s"] > 0
        s.weights["balance_target_s"] = solution.mean_duration_s() if is_balanced else 0

        served = region.orders[solution.route[region.orders] != NONE]
        slots = subproblem.slot_of[solution.route[served]]
        served = served[np.lexsort((solution.index[served], slots))]
        counts = np.bincount(slots, minlength=len(subproblem.routes))[self.slots]
        nodes = subproblem.node_of[served]
        s.exchange.counts[: len(counts)], s.exchange.nodes[: len(nodes)] = counts, nodes
        s.exchange.states[: len(nodes)] = subproblem.first_state[nodes] + solution.side[served]
        s.exchange.reloads[: len(nodes)] = solution.reload[served]
        s.exchange.first_reloads[: len(counts)] = solution.first_reload[
            subproblem.routes[self.slots]
        ]
        self._run(tasks.LOAD)

    def anneal(self, iterations: int) -> None:
        self._run(tasks.ANNEAL, iterations)

    def insert(self, orders: Indexes, is_thorough: bool = True) -> int:
        """Put each of these orders that is unserved where it costs least. Returns how many fit."""
        self.control["is_thorough"] = is_thorough
        return self._run(tasks.INSERT, self._list(orders))

    def diagnose(self, orders: Indexes, route: int) -> Records:
        """By order and check: the violation where the order comes nearest to fitting the route."""
        trials = len(orders) * len(self.region.orders) * self.subproblem.data.trial_effort()
        self.control["is_thorough"] = trials <= MOST_THOROUGH_DIAGNOSES
        self.control["blink_rate"] = 0
        self._run(tasks.DIAGNOSE, self._list(orders), route)
        return self.search.exchange.diagnoses[: len(orders)]

    def bounds(self, order: int, route: int) -> dict[int, float]:
        """The lower bound on inserting an order after each node of a route."""
        count = self._run(tasks.BOUND, self.subproblem.node_of[order], route)
        nodes, bounds = self.search.scratch.candidates[:count], self.search.scratch.bounds[:count]
        return dict(zip(nodes.tolist(), bounds.tolist(), strict=True))

    def report(self) -> Records:
        """Simulate each route into the search's `exchange`, and return the violations."""
        self._run(tasks.REPORT)
        return self.search.exchange.violations[: self.control["violation_count"]]

    def settle(self) -> None:
        """Choose each route's sides and reloads for its sequence, whatever the other routes are."""
        target_s = self.search.weights["balance_target_s"]
        self._aim_at(0)
        self._run(tasks.SETTLE)
        self._aim_at(target_s)

    def drop_unprofitable(self) -> int:
        return self._run(tasks.DROP_UNPROFITABLE)

    def serve_at_first_passing(self) -> None:
        self._run(tasks.SERVE_AT_FIRST_PASSING)

    def truncate(self, until_punctual: bool) -> None:
        self._run(tasks.TRUNCATE, until_punctual)

    def return_to_best(self) -> None:
        self._run(tasks.LIST_BEST)
        self._run(tasks.LOAD)

    def typical_leg_cost(self) -> float:
        """The mean cost of the legs between orders; failing that, of those back to the depot."""
        orders, vehicles = len(self.subproblem.orders), self.search.data.vehicles
        links = self.search.current.links[:orders]
        links = links[(links["route"] < len(vehicles)) & (links["leg_s"] < FAR)]
        costs: Floats = links["leg_s"] * vehicles["cost_per_s"][links["route"]]
        costs += links["leg_m"] * vehicles["cost_per_m"][links["route"]]
        for chosen in (costs[links["next"] < orders], costs):
            if chosen.any():
                return float(chosen.mean())
        return 1.0

    def infeasible_routes(self) -> Indexes:
        is_feasible = self.search.current.routes["is_feasible"][self.slots]
        return self.subproblem.routes[self.slots[~is_feasible]]

    def store(self, solution: Solution) -> None:
        """Write the region's entries, and no others."""
        subproblem, s, orders = self.subproblem, self.search, self.region.orders
        total = self._run(tasks.LIST_CURRENT)
        counts, nodes = s.exchange.counts[: len(self.slots)], s.exchange.nodes[:total]
        routes, served = subproblem.routes[self.slots], subproblem.orders[nodes]
        solution.route[orders] = NONE
        solution.route[served] = np.repeat(routes, counts)
        solution.index[served] = np.arange(total)
        solution.side[served] = s.exchange.states[:total] - subproblem.first_state[nodes]
        solution.reload[served] = s.exchange.reloads[:total]
        solution.first_reload[routes] = s.exchange.first_reloads[: len(routes)]
        solution.absence[orders] = s.scope.absence[subproblem.node_of[orders]]
        is_used = (counts > 0) | s.data.vehicles["is_under_way"][self.slots]
        figures, totals = s.exchange.route_figures[self.slots], s.current.routes[self.slots]
        solution.cost[routes] = np.where(is_used, totals["cost"] - figures["balance_cost"], 0.0)
        solution.money[routes] = np.where(is_used, figures["money"], 0.0)
        solution.duration_s[routes] = np.where(is_used, totals["duration_s"], np.nan)

    def _aim_at(self, balance_target_s: float) -> None:
        if self.search.weights["balance_target_s"] != balance_target_s:
            self.search.weights["balance_target_s"] = balance_target_s
            self._run(tasks.LIST_CURRENT)
            self._run(tasks.LOAD)

    def _list(self, orders: Indexes) -> int:
        self.search.exchange.nodes[: len(orders)] = self.subproblem.node_of[orders]
        return len(orders)

    def _run(self, task: int, number: int = 0, route: int = NONE) -> int:
        return tasks.run_task(self.search, task, int(number), int(self.subproblem.slot_of[route]))


def _forget_last_task(search: Search) -> None:
    """Which task a thread had before is chance, and must not sway an answer."""
    for field in CONTROL.names or ():
        if field != "stamp":
            search.control[field] = 0
    search.current.traffic_factor[:] = search.accepted.traffic_factor[:] = 1


def _movable(data: ProblemData, region: Region, solution: Solution) -> Indexes:
    """The region's orders that are neither fixed, nor tied to an order outside it."""
    given, orders = data.problem.orders, region.orders[~data.visits["is_fixed"][region.orders]]
    if not (data.features["has_pairs"] or data.features["has_groups"]):
        return orders
    is_away = solution.route != NONE
    is_away[region.orders] = False
    groups = given.group[orders]
    orders = orders[(groups == NONE) | ~np.isin(groups, given.group[is_away])]
    partners = given.partner[orders]
    return orders[(partners == NONE) | np.isin(partners, orders)]
