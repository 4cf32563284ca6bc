"""Dropping arcs that no shortest path between the sources and sinks needs.

Within a cell, a shortest path runs from a source or a way in, to a sink or a way out. So each cell
keeps one shortest path between every two of those, and no leg gets longer. Rounds with ever larger
cells leave little but the main roads and the streets that lead to stops.
"""

from itertools import product

import numpy as np

from lmd_pg.core.arrays import Flags, Indexes
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.cells import Groups, divide
from lmd_pg.travel.matrix.trees import mark_paths, new_search

# A search from each of so many sources costs less than rounds of cells, or than contraction.
FEW_SOURCES = 60
FIRST_CELL_NODES = 1000
NODES_A_SOURCE = 15  # with fewer, most streets lead to a stop
_ARCS_A_NODE = 1.5  # a graph with fewer is mostly chains, and quick to contract
_LEAST_GAIN = 0.2  # the share of the arcs that a round must drop for another to follow
_NODES_A_SLICE = 1_000_000  # work between two checks for a cancel


def prune(arcs: Arcs, terminals: Indexes, pool: ThreadPool) -> tuple[Arcs, Indexes, Indexes]:
    """The arcs that are kept, with nodes renumbered; their indexes; and the terminals' new numbers.

    `terminals` has a source, which no arc enters, and a sink in each row. An arc joins the two.
    """
    given = np.arange(len(arcs.tail), dtype=np.int32)
    arcs, terminals = _renumbered(arcs, terminals)
    cell_nodes = FIRST_CELL_NODES
    while cell_count := _cell_count(arcs, len(terminals), cell_nodes):
        is_useful = _useful_arcs(arcs, terminals, cell_count, pool)
        given = given[is_useful]
        arcs, terminals = _renumbered(arcs.take(is_useful), terminals)
        if cell_count == 1 or is_useful.mean() > 1 - _LEAST_GAIN:
            break
        cell_nodes *= 2
    return arcs, given, terminals


def _cell_count(arcs: Arcs, source_count: int, cell_nodes: int) -> int:
    """For the next round; 0 where that would cost more than it saves."""
    if source_count <= FEW_SOURCES:
        return 1
    node_count = arcs.node_count
    if node_count < NODES_A_SOURCE * source_count or len(arcs.tail) < _ARCS_A_NODE * node_count:
        return 0
    return max(1, node_count // cell_nodes)


def _renumbered(arcs: Arcs, terminals: Indexes) -> tuple[Arcs, Indexes]:
    """Without the nodes that have no arc."""
    is_used = np.zeros(arcs.node_count, bool)
    is_used[arcs.tail] = is_used[arcs.head] = True
    number = np.cumsum(is_used, dtype=np.int32) - np.int32(1)
    return arcs._replace(tail=number[arcs.tail], head=number[arcs.head]), number[terminals]


def _useful_arcs(arcs: Arcs, terminals: Indexes, cell_count: int, pool: ThreadPool) -> Flags:
    cells = divide(arcs, cell_count)
    arc_cell = cells.of_node[arcs.head]
    cell_arcs = Groups.by(arc_cell, cell_count)
    is_source, is_end = np.zeros((2, len(cells.of_node)), bool)
    is_source[terminals[:, 0]] = True
    is_entering = (cells.of_node[arcs.tail] != arc_cell) | is_source[arcs.tail]
    is_end[arcs.tail[is_entering]] = is_end[terminals[:, 1]] = True
    shares = 2 if cell_count == 1 else 1  # of a cell's starts, so that both threads have work
    is_useful = np.zeros(len(arc_cell), bool)

    def mark(task: tuple[int, int]) -> None:
        cell, share = task
        own, nodes = cell_arcs.of(cell), cells.nodes.of(cell)
        tail, enters = cells.place[arcs.tail[own]], is_entering[own]
        # The tails of the entering arcs are the starts, numbered after the cell's own nodes.
        outside, number = np.unique(arcs.tail[own[enters]], return_inverse=True)
        tail[enters] = len(nodes) + number
        count = len(nodes) + len(outside)
        search = new_search(tail, cells.place[arcs.head[own]], arcs.key[own], count)
        starts, ends = np.arange(len(nodes) + share, count, shares), np.flatnonzero(is_end[nodes])
        step = _NODES_A_SLICE // (count + 1) + 1
        for first in range(0, len(starts), step):
            if not pool.is_closing[0]:
                mark_paths(search, starts[first : first + step], ends)
        is_useful[own[search.arc[search.is_marked]]] = True

    pool.map(mark, product(range(cell_count), range(shares)))
    return is_useful
