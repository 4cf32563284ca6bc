"""A region's own data, with dense legs and neighbour lists."""

import threading

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.solver.kernels import records
from lmd_pg.solver.kernels.neighbours import nearest_by_leg
from lmd_pg.solver.kernels.state import Data, Search
from lmd_pg.solver.positions import NOMINAL_S_PER_M
from lmd_pg.solver.problem_data import ProblemData, least_legs
from lmd_pg.solver.search_arrays import new_search
from lmd_pg.solver.solution import Region
from lmd_pg.solver.ties import group_rings

NEIGHBOURS = 100
SAMPLED_ROWS = 50
LEGS_A_BLOCK = 1_000_000  # so that each block reuses the memory of the last


class Subproblem:
    """Threads may share one, each with its own routes and orders.

    Its orders are numbered as nodes, its routes as slots, and its states from 0: the orders' own,
    and then one for each depot. It has legs on each network that its routes use. Without
    `with_legs`, they are all 0 until some are loaded.
    """

    def __init__(
        self,
        data: ProblemData,
        region: Region,
        with_neighbours: bool = False,
        with_legs: bool = True,
    ) -> None:
        self.data = data
        # Near orders get near numbers, so the legs that a move reads share cache lines.
        self.orders = region.orders[data.curve_rank[region.orders].argsort()]
        self.routes = region.routes[data.vehicles["type"][region.routes].argsort(kind="stable")]
        self.node_of = _inverse(self.orders, len(data.visits))
        self.slot_of = _inverse(self.routes, len(data.vehicles))
        order_states, self.first_state = data.states_of(self.orders)
        self.order_states = order_states
        called = np.append(
            data.depot_visits["depot"][self.routes], data.renewals["depot"][self.routes]
        )
        self.depots = np.unique(called)  # NONE among them stands for a missing one
        leave, arrive = data.depot_states(self.depots)
        self._origins, self._destinations = np.r_[order_states, leave], np.r_[order_states, arrive]
        self.networks = np.unique(data.problem.routes.network[self.routes])
        self.legs = self._all_legs() if with_legs else self._no_legs()
        self._clear_depot_loops()
        self._shared = self._shared_data(with_neighbours)
        self._local = threading.local()

    def state_of(self, depots: Indexes) -> Indexes:
        return (len(self.order_states) + self.depots.searchsorted(depots)).astype(np.int32)

    def _no_legs(self) -> Records:
        return np.zeros((len(self.networks), len(self._origins), len(self._origins)), records.LEG)

    def _all_legs(self) -> Records:
        legs, size = self._no_legs(), 1 + LEGS_A_BLOCK // len(self._origins)
        for own, network in zip(legs, self.networks, strict=True):
            for first in range(0, len(own), size):
                rows = np.s_[first : first + size]
                self.data.block(self._origins[rows], self._destinations, network, own[rows])
        return legs

    def load_legs(self, origins: Indexes, destinations: Indexes) -> None:
        ends = self._origins[origins], self._destinations[destinations]
        for legs, network in zip(self.legs, self.networks, strict=True):
            legs[origins, destinations] = self.data.pairs(*ends, network)
        self._clear_depot_loops()

    def load_depot_legs(self) -> None:
        count = len(self.order_states)
        for legs, network in zip(self.legs, self.networks, strict=True):
            legs[count:] = self.data.block(self._origins[count:], self._destinations, network)
            legs[:, count:] = self.data.block(self._origins, self._destinations[count:], network)
        self._clear_depot_loops()

    def pair_legs(self) -> tuple[Indexes, Indexes]:
        """The origin and the destination of each leg from a pair's first order to its second."""
        visits = self._shared.visits
        firsts = visits[
            (visits["pair_role"] == records.FIRST_OF_PAIR) & (visits["partner"] != NONE)
        ]
        legs = [
            (first["first_state"] + side, second["first_state"] + other_side)
            for first, second in zip(firsts, visits[firsts["partner"]], strict=True)
            for side, other_side in np.ndindex(first["state_count"], second["state_count"])
        ]
        origins, destinations = np.array(legs, np.int32).reshape(-1, 2).T
        return origins, destinations

    def _clear_depot_loops(self) -> None:
        states = self.state_of(self.depots)
        self.legs[:, states, states] = (0.0, 0.0)

    def search(self) -> Search:
        """The calling thread's own."""
        if not hasattr(self._local, "search"):
            self._local.search = new_search(self.data, self._shared)
        return self._local.search

    def _shared_data(self, with_neighbours: bool) -> Data:
        data, count = self.data, len(self.orders)
        visits = np.concatenate([data.visits[self.orders], data.depot_visits[self.routes].ravel()])
        visits = visits.astype(records.VISIT)
        visits["first_state"] = np.append(self.first_state, self.state_of(visits["depot"][count:]))
        visits["partner"] = self.node_of[visits["partner"]]
        visits["group_mate"][:count] = group_rings(data.problem.orders.group[self.orders])
        renewals = data.renewals[self.routes]
        renewals["first_state"] = self.state_of(renewals["depot"])
        visits["pinned_route"] = self.slot_of[visits["pinned_route"]]
        loads = np.zeros((len(visits), data.loads.shape[1]), records.LOAD)
        loads[:count] = data.loads[self.orders]
        aboard = data.problem.routes.aboard[np.ix_(self.routes, data.profile_dimensions)]
        loads["pickup"][count::2] = loads["peak"][count::2] = aboard
        neighbours = np.zeros((count, 0), np.int32)
        if with_neighbours and count > 1:
            width = min(NEIGHBOURS, count - 1)
            legs = least_legs(self.legs)
            neighbours = nearest_by_leg(visits[:count], legs, _s_per_m(legs), width)
        vehicles, states = data.vehicles[self.routes], len(self._origins)
        networks = data.problem.routes.network[self.routes]
        vehicles["first_leg_row"] = self.networks.searchsorted(networks) * states
        return Data(
            visits=visits,
            vehicles=vehicles,
            renewals=renewals,
            breaks=data.breaks[self.routes],
            gaps=data.gaps,
            traffic=data.traffic,
            legs=self.legs.reshape(-1, states),
            neighbours=neighbours,
            demand=data.demand[self.orders],
            demand_limit=data.demand_limit[self.routes],
            loads=loads,
            capacity=data.capacity[self.routes],
            is_cancelled=data.is_cancelled,
            assignment_cost=data.assignment_cost(self.orders, self.routes),
        )


def _s_per_m(legs: Records) -> float:
    sample = legs[:: 1 + len(legs) // SAMPLED_ROWS]
    sample = sample[sample["seconds"] < records.FAR]
    seconds, metres = sample["seconds"].sum(), sample["metres"].sum()
    return float(seconds / metres) if seconds and metres else NOMINAL_S_PER_M


def _inverse(chosen: Indexes, total: int) -> Indexes:
    """Each number's index among the chosen. An extra last entry maps NONE to NONE."""
    indexes = np.full(total + 1, NONE, np.int32)
    indexes[chosen] = np.arange(len(chosen))
    return indexes
