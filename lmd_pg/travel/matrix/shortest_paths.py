"""Shortest paths from any of a graph's sources to any of its sinks, on demand."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.blocks import fill_block
from lmd_pg.travel.matrix.contraction import contract
from lmd_pg.travel.matrix.core import solve_core
from lmd_pg.travel.matrix.hierarchy import IN, OUT, Hierarchy
from lmd_pg.travel.matrix.labels import build_labels
from lmd_pg.travel.matrix.pairs import DistanceOracle, fill_pairs
from lmd_pg.travel.matrix.pruning import prune
from lmd_pg.travel.matrix.unpacking import new_unpacker, unpack

_THREADS = 2


@dataclass(frozen=True)
class ShortestPaths:
    """Implements `Legs` on a road graph.

    Each state has a terminal: a source node at which its legs start, and a sink node at which they
    end.
    """

    hierarchy: Hierarchy
    oracle: DistanceOracle
    terminal: Indexes  # by state
    nodes: Indexes  # (terminals, 2): the source and the sink, as the hierarchy numbers them

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        shape = len(origins), len(destinations)
        seconds, metres = np.empty(shape), np.empty(shape)
        sources, sinks = self.terminal.take(origins), self.terminal.take(destinations)
        fill_block(self.oracle, sources, sinks, seconds, metres)
        return seconds, metres

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        seconds, metres = np.empty(len(origins)), np.empty(len(origins))
        sources, sinks = self.terminal.take(origins), self.terminal.take(destinations)
        marks = np.zeros(len(self.hierarchy.lists), np.int32)
        fill_pairs(self.oracle, sources, sinks, marks, seconds, metres)
        return seconds, metres

    def arcs(self, origins: Indexes, destinations: Indexes) -> Iterator[Indexes]:
        """Each leg's arcs in order; none where there is no path."""
        work = new_unpacker(len(self.hierarchy.lists))
        for labels in self.terminal.take(np.column_stack([origins, destinations])):
            count = unpack(self.hierarchy, self.oracle, work, labels, self.nodes[labels, [0, 1]])
            yield work.path[:count].copy()


def core_size_for(terminal_count: int) -> int:
    """How many nodes to leave uncontracted. More take longer to solve, but speed up each query."""
    return int(np.clip(5 * np.sqrt(terminal_count), 100, 1000))


def shortest_paths(
    db: Database, arcs: Arcs, nodes: Indexes, terminal: Indexes, core_size: int
) -> ShortestPaths:
    """Prepare queries between terminals.

    `nodes` has each terminal's source and sink, which an arc must join. `terminal` has each state's
    terminal.
    """
    with ThreadPool(_THREADS, lambda _: db.check_cancelled()) as pool:
        arcs, given, nodes = prune(arcs, nodes, pool)
        hierarchy, number, core_nodes = contract(arcs, given, core_size, pool)
        nodes = number[nodes]
        core = solve_core(db, hierarchy, core_nodes)
        labels = pool.map(
            lambda side: build_labels(hierarchy, core, nodes[:, side].copy(), side, pool), (OUT, IN)
        )
    return ShortestPaths(hierarchy, DistanceOracle(core, *labels), terminal, nodes)
