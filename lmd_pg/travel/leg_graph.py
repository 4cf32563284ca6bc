"""The graph whose shortest paths are a plan's legs: its roads, and a terminal for each state."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.travel.graph.access import access_arcs
from lmd_pg.travel.graph.border import Border
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.states import Approach, State
from lmd_pg.travel.locating.stops import StopStates
from lmd_pg.travel.matrix.arcs import Arcs, integer_keys, with_penalties
from lmd_pg.travel.matrix.trimming import arcs_in_reach
from lmd_pg.travel.ragged import offsets


@dataclass(frozen=True)
class LegGraph:
    """Equal states share a terminal: a source node that legs leave, and a sink that they enter."""

    roads: RoadGraph
    arcs: Arcs
    driven: Indexes  # by arc: its node of `roads`. Later arcs join terminals, and drive nothing
    nodes: Indexes  # (terminals, 2): the source and the sink
    terminal: Indexes  # by state
    approaches: list[Approach]  # by state
    first_state: Indexes  # by stop
    depot_states: Indexes  # (stops, 2): of leaving and of arriving; NONE but for depots in use


def build_leg_graph(db: Database, stop_states: StopStates, impedance: str) -> LegGraph:
    roads = stop_states.roads
    states = [state for choices in stop_states.states for state in choices]
    stops = [stop for stop, choices in enumerate(stop_states.states) for _ in choices]
    depot_states = np.full((len(stop_states.states), 2), NONE, np.int32)
    for depot, both in stop_states.depots.items():
        depot_states[depot] = len(states), len(states) + 1
        states += both
        stops += depot, depot

    numbers = {state: number for number, state in enumerate(dict.fromkeys(states))}
    terminals = list(numbers)
    if not roads.streets.is_whole:
        border = Border(roads)
        terminals.append(State(tuple(border.ways_out.tolist()), tuple(border.ways_in.tolist())))
    nodes = roads.node_count + np.arange(2 * len(terminals), dtype=np.int32).reshape(-1, 2)
    arcs, road_arc_count = _arcs(roads, terminals, nodes, impedance)
    driven = arcs.head[:road_arc_count]
    if roads.streets.access.any():
        arcs, driven = _without_short_cuts(roads, arcs, road_arc_count, nodes)
    db.check_cancelled()
    if not roads.streets.is_whole:
        nodes, beyond = nodes[:-1], nodes[-1]
        is_kept = arcs_in_reach(arcs, nodes, beyond, db.check_cancelled)
        arcs, driven = arcs.take(is_kept), driven[is_kept[: len(driven)]]
    return LegGraph(
        roads=roads,
        arcs=arcs,
        driven=driven,
        nodes=nodes,
        terminal=np.array([numbers[state] for state in states], np.int32),
        approaches=[stop_states.approaches[stop] for stop in stops],
        first_state=offsets([len(choices) for choices in stop_states.states]).astype(np.int32),
        depot_states=depot_states,
    )


def _without_short_cuts(
    roads: RoadGraph, arcs: Arcs, road_arc_count: int, nodes: Indexes
) -> tuple[Arcs, Indexes]:
    """Arcs that keep restricted streets to the ends of legs, and the road node that each drives."""
    given, tail, head, passages = access_arcs(roads, arcs.tail, arcs.head, road_arc_count, nodes)
    key = with_penalties(arcs.key[given], passages)
    driven = arcs.head[given[: given.searchsorted(road_arc_count)]]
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
