"""The legs between stops that are located on a network."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations, Travel
from lmd_pg.travel.graph.access import access_arcs
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import State
from lmd_pg.travel.locating.stops import StopStates
from lmd_pg.travel.matrix.arcs import Arcs, integer_keys, with_penalties
from lmd_pg.travel.matrix.shortest_paths import core_size_for, shortest_paths
from lmd_pg.travel.ragged import offsets
from lmd_pg.travel.tracing import PathTracer


def connect_on_network(
    db: Database, plan: Plan, locations: Locations, stop_states: StopStates
) -> Travel:
    states = [state for choices in stop_states.states for state in choices]
    stops = [stop for stop, choices in enumerate(stop_states.states) for _ in choices]
    depot_states = np.full((len(stop_states.states), 2), NONE, np.int32)
    for depot, both in stop_states.depots.items():
        depot_states[depot] = len(states), len(states) + 1
        states += both
        stops += depot, depot

    # Equal states share a terminal: a source node that legs leave and a sink node that they enter.
    terminals = {state: number for number, state in enumerate(dict.fromkeys(states))}
    nodes = stop_states.roads.node_count + np.arange(2 * len(terminals), dtype=np.int32).reshape(
        -1, 2
    )
    arcs, road_arc_count = _arcs(stop_states.roads, list(terminals), nodes, plan.settings.impedance)
    driven = arcs.head[:road_arc_count]
    if stop_states.roads.streets.access.any():
        arcs, driven = _without_short_cuts(stop_states.roads, arcs, road_arc_count, nodes)
    db.check_cancelled()
    terminal = np.array([terminals[state] for state in states], np.int32)
    legs = shortest_paths(db, arcs, nodes, terminal, core_size_for(len(terminals)))
    approaches = [stop_states.approaches[stop] for stop in stops]
    tracer = PathTracer(db, stop_states.roads, arcs, driven, legs, approaches)
    first_state = offsets([len(choices) for choices in stop_states.states]).astype(np.int32)
    leave_state, arrive_state = depot_states.T
    return Travel(locations, legs, first_state, leave_state, arrive_state, tracer)


def _without_short_cuts(
    roads: RoadGraph, arcs: Arcs, road_arc_count: int, nodes: Indexes
) -> tuple[Arcs, Indexes]:
    """Arcs that keep restricted streets to the ends of legs, and the road node that each drives."""
    given, tail, head, passages = access_arcs(roads, arcs.tail, arcs.head, road_arc_count, nodes)
    key = with_penalties(arcs.key[given], passages)
    driven = arcs.head[given[given < road_arc_count]]
    return Arcs(tail, head, key, arcs.seconds[given], arcs.metres[given]), driven


def _arcs(
    roads: RoadGraph, terminals: list[State], nodes: Indexes, impedance: str
) -> tuple[Arcs, int]:
    """All arcs, and how many at the front drive a piece. The rest join terminals at no cost."""
    exits, free = [], []
    for state, (source, sink) in zip(terminals, nodes.tolist(), strict=True):
        exits += [(source, node) for node in state.exits]
        free += [(source, sink)]
        free += [arc for node in state.stop_nodes for arc in ((source, node), (node, sink))]
    added = np.array(exits + free, np.int32).reshape(-1, 2)
    tail, head = np.append(roads.tail, added[:, 0]), np.append(roads.head, added[:, 1])
    road_arc_count = len(roads.tail) + len(exits)

    def amount(measure: int) -> np.ndarray:
        by_node = roads.pieces.amounts[roads.piece, roads.direction, measure]
        return np.append(by_node[head[:road_arc_count]], np.zeros(len(free)))

    seconds, metres = amount(0), amount(1)
    seconds[: len(roads.tail)] += roads.turn_s
    if impedance == "time":
        key = integer_keys(seconds, metres)
    elif impedance == "distance":
        key = integer_keys(metres, seconds)
    else:
        counts_minutes = np.isnan(roads.streets.custom_cost)[roads.pieces.edge[roads.piece]]
        cost = amount(2)
        cost[: len(roads.tail)] += roads.turn_s / 60 * counts_minutes[roads.head]
        key = integer_keys(cost, seconds / 60)
    return Arcs(tail, head, key, seconds, metres), road_arc_count
