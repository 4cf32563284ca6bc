"""Allocating the arrays that one thread searches a subproblem with."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.solver.kernels import records, search_records
from lmd_pg.solver.kernels.evaluation.break_placement import MOST_LABELS
from lmd_pg.solver.kernels.evaluation.constraints import CHECK_COUNT
from lmd_pg.solver.kernels.evaluation.trip_labels import LABELS_A_LEG
from lmd_pg.solver.kernels.state import Data, Exchange, RouteState, Scope, Scratch, Search
from lmd_pg.solver.problem_data import ProblemData


def _indexes(*shape: int) -> Indexes:
    return np.zeros(shape, np.int32)


def new_search(data: ProblemData, shared: Data) -> Search:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    current = _new_state(shared)
    levels = data.level_count()
    return Search(
        data=shared,
        features=data.features,
        weights=np.array([data.weights])[0],
        control=np.zeros(1, search_records.CONTROL)[0],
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
            positions=np.zeros(nodes, search_records.POSITION),
            shortfall_since_best=np.zeros(levels, np.int64),
        ),
        scratch=_new_scratch(shared, levels),
        exchange=Exchange(
            counts=_indexes(routes),
            nodes=_indexes(orders),
            states=_indexes(orders),
            reloads=_indexes(orders),
            first_reloads=_indexes(routes),
            stops=np.zeros(2 * nodes, search_records.STOP),
            break_times=np.zeros(shared.breaks.shape, search_records.BREAK_TIMES),
            route_figures=np.zeros(routes, search_records.ROUTE_FIGURES),
            violations=np.zeros(
                nodes * (CHECK_COUNT + shared.loads.shape[1]), search_records.VIOLATION
            ),
            diagnoses=np.zeros((orders, CHECK_COUNT), search_records.VIOLATION),
        ),
    )


def _new_state(shared: Data) -> RouteState:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    links, suffix = np.zeros(nodes, search_records.LINK), np.zeros(nodes, search_records.DURATION)
    links["route"][orders:] = np.arange(2 * routes) // 2
    links["state"], links["reload"] = shared.visits["first_state"], NONE
    suffix["punctual_start"] = records.NEVER
    return RouteState(
        links=links,
        prefix=np.zeros(nodes, search_records.DURATION),
        suffix=suffix,
        stays=np.zeros(nodes, search_records.DURATION),
        trip_prefix=np.zeros(nodes, search_records.DURATION),
        trip_inbound=np.zeros(nodes),
        traffic_factor=np.ones(nodes),
        load_prefix=shared.loads.copy(),
        load_suffix=np.zeros(shared.loads.shape, records.LOAD),
        routes=np.zeros(routes, search_records.ROUTE),
        room=shared.demand_limit.copy(),
    )


def _new_scratch(shared: Data, levels: int) -> Scratch:
    orders, routes, nodes = len(shared.neighbours), len(shared.vehicles), len(shared.visits)
    sides = int(shared.visits["state_count"].max())
    route_costs = np.zeros(routes + 1, search_records.ROUTE_COST)
    route_costs[routes] = np.iinfo(np.int64).max, np.inf  # answers for the unserved orders
    label_rows = orders + 3 if shared.renewals.size else 0
    return Scratch(
        removed=_indexes(2 * orders),
        sort_keys=np.zeros(2 * orders),
        shortfall_change=np.zeros(levels, np.int64),
        changed=_indexes(routes),
        route_costs=route_costs,
        route_stamps=np.zeros(routes, np.int64),
        node_stamps=np.zeros(nodes, np.int64),
        candidates=np.zeros(2 * nodes, np.uint32),
        bounds=np.zeros(2 * nodes),
        sequence=_indexes(nodes),
        other_sequence=_indexes(nodes),
        new_sequence=_indexes(nodes),
        saved_states=_indexes(nodes),
        side_costs=np.zeros((2, sides)),
        side_choices=_indexes(nodes, sides),
        worst_violations=np.zeros(CHECK_COUNT, search_records.VIOLATION),
        stops=np.zeros(2 * orders + 3, search_records.STOP),
        stop_of=_indexes(nodes),
        trip_loads=np.zeros(shared.loads.shape[1], records.LOAD),
        break_labels=np.zeros(MOST_LABELS + 1, search_records.BREAK_LABEL),
        trip_labels=np.zeros((label_rows, LABELS_A_LEG), search_records.TRIP_LABEL),
        trip_label_counts=_indexes(label_rows),
        saved_links=np.zeros(2, search_records.LINK),
        simulated=np.zeros(1, search_records.SIMULATED)[0],
        tried=np.zeros(1, search_records.INSERTION)[0],
        cheapest=np.zeros(1, search_records.INSERTION)[0],
    )
