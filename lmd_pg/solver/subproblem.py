"""A region's dense legs and neighbour lists, and the arrays that a thread searches with."""

import threading

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.solver.kernels import records
from lmd_pg.solver.kernels.evaluation.constraints import CHECK_COUNT
from lmd_pg.solver.kernels.neighbours import nearest_by_leg
from lmd_pg.solver.kernels.shortfall import LEVELS
from lmd_pg.solver.kernels.state import Data, Exchange, RouteState, Scope, Scratch, Search
from lmd_pg.solver.positions import NOMINAL_S_PER_M
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region

NEIGHBOURS = 100
SAMPLED_ROWS = 50


class Subproblem:
    """Threads may share one, each with its own routes and orders.

    Its orders are numbered as nodes, its routes as slots, and its states by `states`. Without
    `with_legs`, all legs are 0 until some are loaded.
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
        fleet = data.problem.routes
        ends = np.column_stack([fleet.start_state[self.routes], fleet.end_state[self.routes]])
        depot_states, depots = np.unique(ends, return_inverse=True)
        self.depot_states = len(order_states) + depots.reshape(-1, 2)  # of each slot's two ends
        self.states = np.append(order_states, depot_states).astype(np.int32)
        if with_legs:
            self.legs = data.block(self.states, self.states)
        else:
            self.legs = np.zeros((len(self.states), len(self.states)), records.LEG)
        self._shared = self._shared_data(with_neighbours)
        self._local = threading.local()

    def load_legs(self, origins: Indexes, destinations: Indexes) -> None:
        legs = self.data.pairs(self.states[origins], self.states[destinations])
        self.legs[origins, destinations] = legs

    def load_depot_legs(self) -> None:
        count = self.depot_states.min()
        self.legs[count:] = self.data.block(self.states[count:], self.states)
        self.legs[:, count:] = self.data.block(self.states, self.states[count:])

    def search(self) -> Search:
        """The calling thread's own."""
        if not hasattr(self._local, "search"):
            self._local.search = _new_search(self.data, self._shared)
        return self._local.search

    def _shared_data(self, with_neighbours: bool) -> Data:
        data, count = self.data, len(self.orders)
        visits = np.concatenate([data.visits[self.orders], data.depot_visits[self.routes].ravel()])
        visits = visits.astype(records.VISIT)
        visits["first_state"] = np.append(self.first_state, self.depot_states)
        visits["pinned_route"] = self.slot_of[visits["pinned_route"]]
        loads = np.zeros((len(visits), data.loads.shape[1]), records.LOAD)
        loads[:count] = data.loads[self.orders]
        neighbours = np.zeros((count, 0), np.int32)
        if with_neighbours and count > 1:
            width = min(NEIGHBOURS, count - 1)
            neighbours = nearest_by_leg(visits[:count], self.legs, _s_per_m(self.legs), width)
        return Data(
            visits=visits,
            vehicles=data.vehicles[self.routes],
            legs=self.legs,
            neighbours=neighbours,
            demand=data.demand[self.orders],
            demand_limit=data.demand_limit[self.routes],
            loads=loads,
            capacity=data.capacity[self.routes],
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


def _indexes(*shape: int) -> Indexes:
    return np.zeros(shape, np.int32)


def _new_search(data: ProblemData, shared: Data) -> Search:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    current = _new_state(shared)
    limited = shared.demand.shape[1] + shared.loads.shape[1]
    return Search(
        data=shared,
        features=data.features,
        weights=np.array([data.weights])[0],
        control=np.zeros(1, records.CONTROL)[0],
        current=current,
        accepted=_new_state(shared),
        best_links=current.links.copy(),
        scope=Scope(
            members=_indexes(orders),
            is_member=np.zeros(orders, bool),
            active=_indexes(routes),
            spares=_indexes(routes),
            unserved=_indexes(orders),
            absence=np.zeros(orders),
            positions=np.zeros(nodes, records.POSITION),
            shortfall_since_best=np.zeros(LEVELS, np.int64),
        ),
        scratch=_new_scratch(shared),
        exchange=Exchange(
            counts=_indexes(routes),
            nodes=_indexes(orders),
            states=_indexes(orders),
            visit_times=np.zeros(nodes, records.VISIT_TIMES),
            route_figures=np.zeros(routes, records.ROUTE_FIGURES),
            violations=np.zeros(nodes * CHECK_COUNT + routes * limited, records.VIOLATION),
            diagnoses=np.zeros((orders, CHECK_COUNT), records.VIOLATION),
        ),
    )


def _new_state(shared: Data) -> RouteState:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    links, suffix = np.zeros(nodes, records.LINK), np.zeros(nodes, records.DURATION)
    links["route"][orders:] = np.arange(2 * routes) // 2
    links["state"] = shared.visits["first_state"]
    suffix["punctual_start"] = records.NEVER
    return RouteState(
        links=links,
        prefix=np.zeros(nodes, records.DURATION),
        suffix=suffix,
        load_prefix=np.zeros(shared.loads.shape, records.LOAD),
        load_suffix=np.zeros(shared.loads.shape, records.LOAD),
        routes=np.zeros(routes, records.ROUTE),
        room=shared.demand_limit.copy(),
    )


def _new_scratch(shared: Data) -> Scratch:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    sides = int(shared.visits["state_count"].max())
    route_costs = np.zeros(routes + 1, records.ROUTE_COST)
    route_costs[routes] = np.iinfo(np.int64).max, np.inf  # answers for the unserved orders
    return Scratch(
        removed=_indexes(2 * orders),
        sort_keys=np.zeros(2 * orders),
        shortfall_change=np.zeros(LEVELS, np.int64),
        changed=_indexes(routes),
        route_costs=route_costs,
        route_stamps=np.zeros(routes, np.int64),
        node_stamps=np.zeros(nodes, np.int64),
        candidates=np.zeros(2 * nodes, np.uint32),
        shortlist=np.zeros(2 * nodes, np.uint32),
        bounds=np.zeros(2 * nodes),
        sequence=_indexes(nodes),
        other_sequence=_indexes(nodes),
        new_sequence=_indexes(nodes),
        saved_states=_indexes(nodes),
        given_states=_indexes(nodes),
        side_costs=np.zeros((2, sides)),
        side_choices=_indexes(nodes, sides),
        worst_violations=np.zeros(CHECK_COUNT, records.VIOLATION),
    )
