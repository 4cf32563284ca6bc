"""Connecting placed stops over the streets."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations, Travel
from lmd_pg.travel.graph.roads import Roads
from lmd_pg.travel.graph.states import State
from lmd_pg.travel.matrix.arcs import Arcs, whole_keys
from lmd_pg.travel.matrix.shortest_paths import core_size_for, shortest_paths
from lmd_pg.travel.places.placing import Placement
from lmd_pg.travel.ragged import offsets
from lmd_pg.travel.tracing import Tracer


def connect_on_network(
    db: Database, plan: Plan, locations: Locations, placement: Placement, warnings: list[str]
) -> Travel:
    states = [state for choices in placement.states for state in choices]
    stops = [stop for stop, choices in enumerate(placement.states) for _ in choices]
    depot_states = []
    for depot, state in (
        (plan.routes.start_depot, placement.start),
        (plan.routes.end_depot, placement.end),
    ):
        depot_states.append(len(states) if state else NONE)
        if state:
            states.append(state)
            stops.append(depot)

    # Stops that are served alike share a terminal: a source that legs leave and a sink they enter.
    terminals = {state: number for number, state in enumerate(dict.fromkeys(states))}
    nodes = placement.roads.node_count + np.arange(2 * len(terminals), dtype=np.int32).reshape(
        -1, 2
    )
    arcs, drives = _arcs(placement.roads, list(terminals), nodes, plan.settings.impedance)
    db.check_cancelled()
    terminal = np.array([terminals[state] for state in states], np.int32)
    legs = shortest_paths(db, arcs, nodes, terminal, core_size_for(len(terminals)))
    berths = [placement.berths[stop] for stop in stops]
    tracer = Tracer(db, placement.roads, arcs, drives, legs, berths)
    first_state = offsets([len(choices) for choices in placement.states]).astype(np.int32)
    start_state, end_state = depot_states
    return Travel(locations, legs, first_state, start_state, end_state, tracer, warnings)


def _arcs(roads: Roads, terminals: list[State], nodes: Indexes, impedance: str) -> tuple[Arcs, int]:
    """The arcs that drive a piece and their number, followed by those that are free."""
    exits, free = [], []
    for state, (source, sink) in zip(terminals, nodes.tolist(), strict=True):
        exits += [(source, node) for node in state.exits]
        free += [(source, sink)]
        free += [arc for node in state.stands for arc in ((source, node), (node, sink))]
    added = np.array(exits + free, np.int32).reshape(-1, 2)
    tail, head = np.append(roads.tail, added[:, 0]), np.append(roads.head, added[:, 1])
    drives = len(roads.tail) + len(exits)

    def amount(measure: int) -> np.ndarray:
        by_node = roads.pieces.amounts[roads.piece, roads.way, measure]
        return np.append(by_node[head[:drives]], np.zeros(len(free)))

    seconds, metres = amount(0), amount(1)
    seconds[: len(roads.tail)] += roads.turn_s
    if impedance == "time":
        key = whole_keys(seconds, metres)
    elif impedance == "distance":
        key = whole_keys(metres, seconds)
    else:
        counts_minutes = np.isnan(roads.streets.custom_cost)[roads.pieces.edge[roads.piece]]
        cost = amount(2)
        cost[: len(roads.tail)] += roads.turn_s / 60 * counts_minutes[roads.head]
        key = whole_keys(cost, seconds / 60)
    return Arcs(tail, head, key, seconds, metres), drives
