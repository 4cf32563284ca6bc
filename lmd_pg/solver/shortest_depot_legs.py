"""Lower bounds on the way from a depot to an order and back, by way of any other orders.

A direct leg need not be the shortest way: a table may lack it, and a path may be the quickest but
not the shortest.
"""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.solver.kernels.records import FAR, LEG
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.subproblem import Subproblem

MOST_LEGS = 14_000_000  # that are read; beyond them, 0 serves as the bound
ROWS_A_BLOCK = 200


class ShortestDepotLegs:
    def __init__(self, data: ProblemData) -> None:
        self.data = data
        self._states = np.sort(data.states_of(np.arange(len(data.visits), dtype=np.int32))[0])
        self._known: dict[tuple[int, int, bool], Records] = {}

    def apply_to(self, subproblem: Subproblem) -> None:
        """Replace its legs from and to the depots, and within pairs, by these bounds."""
        states, depots = subproblem.order_states, subproblem.depots
        columns = self._states.searchsorted(states)
        ends = list(zip(subproblem.state_of(depots), *self.data.depot_states(depots), strict=True))
        for legs, network in zip(subproblem.legs, subproblem.networks, strict=True):
            for own, leave, arrive in ends:
                legs[own, : len(states)] = self._from(network, leave, False)[columns]
                legs[: len(states), own] = self._from(network, arrive, True)[columns]
            for first, second in zip(*subproblem.pair_legs(), strict=True):
                legs[first, second] = self._from(network, states[first], False)[columns[second]]
        # Serving other orders can sit out traffic, and so spare driving.
        vehicles = subproblem.search().data.vehicles
        vehicles["meets_traffic"] &= (vehicles["max_travel_s"] >= FAR / 2) & (
            vehicles["break_count"] == 0
        )

    def _from(self, network: int, state: int, is_reversed: bool) -> Records:
        key = network, state, is_reversed
        if key not in self._known:
            is_dear = (len(self._known) + 1) * len(self._states) ** 2 > MOST_LEGS
            if state == NONE or is_dear:
                return np.zeros(len(self._states), LEG)
            self._known[key] = self._bellman_ford(*key)
        return self._known[key]

    def _bellman_ford(self, network: int, depot: int, is_reversed: bool) -> Records:
        def legs_from(origins: Indexes) -> Records:
            if is_reversed:
                return self.data.block(self._states, origins, network).T
            return self.data.block(origins, self._states, network)

        shortest = legs_from(np.array([depot], np.int32))[0].copy()
        is_waiting = np.ones(len(shortest), bool)
        while len(rows := np.flatnonzero(is_waiting)[:ROWS_A_BLOCK]):
            is_waiting[rows] = False
            legs = legs_from(self._states[rows])
            for measure in ("seconds", "metres"):
                through = (shortest[measure][rows, None] + legs[measure]).min(axis=0)
                is_shorter = through < shortest[measure] * (1 - 1e-12)
                shortest[measure][is_shorter] = through[is_shorter]
                is_waiting |= is_shorter
        return shortest
