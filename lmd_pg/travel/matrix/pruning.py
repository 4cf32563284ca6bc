"""Dropping the arcs that no shortest path between the sources and sinks uses."""

from collections.abc import Callable

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes
from lmd_pg.core.jit import kernel
from lmd_pg.travel.graph.traversal import Adjacency, adjacency
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.frontier import (
    HEAP_SIZE,
    Frontier,
    improve,
    new_frontier,
    pop,
    restart,
)


def useful_arcs(
    arcs: Arcs, node_count: int, sources: Indexes, sinks: Indexes, check: Callable[[], None]
) -> Flags:
    """Flag the arcs on shortest paths, by one Dijkstra search from each source.

    For a few sources this is quicker than contracting the whole graph.
    """
    graph = adjacency(arcs.tail, arcs.head, node_count)
    key, search = arcs.key[graph.arc], new_frontier(node_count)
    is_sink, is_useful = np.zeros(node_count, bool), np.zeros(len(key), bool)
    is_sink[sinks] = True
    for source in sources.tolist():
        check()
        _search(graph, key, search, source, is_sink, len(sinks))
        _mark_paths(graph, arcs.tail, search, sinks, is_useful)
    return is_useful


@kernel
def _search(
    graph: Adjacency, keys: Floats, search: Frontier, source: int, is_sink: Flags, sought: int
) -> None:
    restart(search, source)
    while sought and search.counts[HEAP_SIZE]:
        node = pop(search)
        sought -= is_sink[node]
        for slot in range(graph.first[node], graph.first[node + 1]):
            key = search.key[node] + keys[slot]
            if key < search.key[graph.head[slot]]:
                improve(search, graph.head[slot], key, slot)


@kernel
def _mark_paths(
    graph: Adjacency, tail: Indexes, search: Frontier, sinks: Indexes, is_useful: Flags
) -> None:
    for node in sinks:
        while search.key[node] < np.inf and search.arc[node] != NONE:
            arc = graph.arc[search.arc[node]]
            is_useful[arc] = True
            search.arc[node] = NONE
            node = tail[arc]
