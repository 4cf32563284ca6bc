"""Path unpacking: from a query's result to the input arcs of its shortest path."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, kernel
from lmd_pg.travel.matrix.frontier import Frontier, new_frontier
from lmd_pg.travel.matrix.hierarchy import IN, OUT, Hierarchy
from lmd_pg.travel.matrix.labels import search_upward
from lmd_pg.travel.matrix.pairs import DistanceOracle, meet


class Unpacker(NamedTuple):
    """Working memory, for one thread."""

    search: Frontier
    marks: Indexes
    found: Indexes
    stack: Indexes
    path: Indexes


def new_unpacker(node_count: int) -> Unpacker:
    marks, found = np.zeros((2, node_count), np.int32)
    stack, path = np.empty((2, 3 * node_count), np.int32)
    return Unpacker(new_frontier(node_count), marks, found, stack, path)


@kernel
def unpack(
    hierarchy: Hierarchy, oracle: DistanceOracle, work: Unpacker, labels: Indexes, nodes: Indexes
) -> int:
    """Write the arcs from a source to a sink into `work.path`, and count them.

    `labels` and `nodes` each name the source and then the sink.
    """
    up, down, in_core = meet(oracle, labels[0], labels[1], work.marks)
    if up == NONE:
        return 0
    core, arcs = oracle.core, hierarchy.arcs
    up_end, down_start = oracle.sources.entries[up]["node"], oracle.sinks.entries[down]["node"]
    if in_core:
        up_end, down_start = core.nodes[up_end], core.nodes[down_start]

    search_upward(hierarchy, core, work.search, nodes[0], OUT, work.found)
    node, size = down_start, 0
    while node != up_end:
        work.stack[size] = core.last_arc[core.row_of[up_end], core.row_of[node]]
        node, size = arcs[work.stack[size]]["tail"], size + 1
    while node != nodes[0]:
        work.stack[size] = work.search.arc[node]
        node, size = arcs[work.stack[size]]["tail"], size + 1
    count = _expand(hierarchy, work, size, 0)

    search_upward(hierarchy, core, work.search, nodes[1], IN, work.found)
    node = down_start
    while node != nodes[1]:
        work.stack[0] = work.search.arc[node]
        node = arcs[work.stack[0]]["head"]
        count = _expand(hierarchy, work, 1, count)
    return count


@inline
def _expand(hierarchy: Hierarchy, work: Unpacker, size: int, count: int) -> int:
    """Empty the stack onto the path, replacing shortcuts by their halves."""
    while size:
        arc = hierarchy.arcs[work.stack[size - 1]]
        if arc["first_half"] == NONE:
            work.path[count] = arc["second_half"]
            count, size = count + 1, size - 1
        else:
            work.stack[size - 1], work.stack[size] = arc["second_half"], arc["first_half"]
            size += 1
    return count
