"""One region of a solution, loaded into a thread's search to be worked on and handed back."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, Records
from lmd_pg.solver.arena import Arena
from lmd_pg.solver.kernels.handover import give_routes, insert_all, settle_sides, take_routes
from lmd_pg.solver.kernels.layout import FAR
from lmd_pg.solver.solution import Region, Solution


class Workbench:
    def __init__(self, arena: Arena, region: Region, solution: Solution) -> None:
        self.arena, self.region = arena, region
        self.search = s = arena.search()
        self.run = s.run[0]
        self.slots = np.sort(arena.slot_of[region.routes])
        members = arena.node_of[region.orders[~arena.tables.orders["is_fixed"][region.orders]]]
        s.members[: len(members)], self.run["member_count"] = np.sort(members), len(members)
        s.active[: len(self.slots)], self.run["active_count"] = self.slots, len(self.slots)

        # Each route is drawn towards the mean duration as it stands now.
        target_s = solution.mean_duration_s()
        s.rules["balance_target_s"] = target_s or 1.0
        s.rules["balance_cost_per_s"] = arena.tables.rules["balance_cost_per_s"] if target_s else 0

        served = region.orders[solution.route[region.orders] != NONE]
        slots = arena.slot_of[solution.route[served]]
        served = served[np.lexsort((solution.index[served], slots))]
        counts = np.bincount(slots, minlength=len(arena.routes))[self.slots].astype(np.int32)
        nodes = arena.node_of[served]
        take_routes(s, counts, nodes, arena.first_state[nodes] + solution.side[served])

    def insert(self, orders: Indexes) -> int:
        """Put each of these orders that is unserved where it costs least, if it fits at all."""
        return insert_all(self.search, self.arena.node_of[orders])

    def settle_sides(self) -> None:
        if self.search.rules["has_sides"][0]:
            settle_sides(self.search)

    def steer(self, leave_cost: Floats) -> None:
        orders = self.region.orders
        self.search.places["leave_cost"][self.arena.node_of[orders]] = leave_cost[orders]

    def typical_leg_cost(self) -> float:
        """The mean cost of the legs between orders; failing that, of those back to the depot."""
        s = self.search
        links = s.links[: len(self.arena.orders)]
        links = links[(links["route"] < len(s.vans)) & (links["leg_s"] < FAR)]
        vans = links["route"]
        costs = links["leg_s"] * s.vans["cost_per_s"][vans]
        costs += links["leg_m"] * s.vans["cost_per_m"][vans]
        for chosen in (costs[links["next"] < len(self.arena.orders)], costs):
            if chosen.any():
                return float(chosen.mean())
        return 1.0

    def broken_routes(self) -> Indexes:
        return self.arena.routes[self.slots[~self.search.tours["is_feasible"][self.slots]]]

    def return_to_best(self) -> None:
        take_routes(self.search, *self._sequences(self.search.best_links))

    def store(self, solution: Solution) -> None:
        """Write the region's entries, and no others."""
        arena, rules = self.arena, self.search.rules[0]
        counts, nodes, states = self._sequences(self.search.links)
        routes, served = arena.routes[self.slots], arena.orders[nodes]
        solution.route[self.region.orders] = NONE
        solution.route[served] = np.repeat(routes, counts)
        solution.index[served] = np.arange(len(served))
        solution.side[served] = states - arena.first_state[nodes]
        tours = self.search.tours[self.slots]
        off_s = tours["duration_s"] - rules["balance_target_s"]
        imbalance = rules["balance_cost_per_s"] * off_s**2 / rules["balance_target_s"]
        solution.cost[routes] = np.where(counts > 0, tours["cost"] - imbalance, 0.0)
        solution.duration_s[routes] = np.where(counts > 0, tours["duration_s"], np.nan)

    def _sequences(self, links: Records) -> tuple[Indexes, Indexes, Indexes]:
        counts = np.empty(len(self.slots), np.int32)
        nodes, states = np.empty((2, len(self.region.orders)), np.int32)
        total = give_routes(links, len(self.arena.orders) + 2 * self.slots, counts, nodes, states)
        return counts, nodes[:total], states[:total]
