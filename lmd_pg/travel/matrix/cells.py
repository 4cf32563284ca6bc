"""A graph divided into compact cells, which are worked on apart.

The division affects only the time taken: any other would give the same shortest paths.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.travel.graph.traversal import adjacency, nearest_seeds
from lmd_pg.travel.matrix.arcs import Arcs


class Groups(NamedTuple):
    """Indexes grouped by cell."""

    first: Indexes
    members: Indexes

    @classmethod
    def by(cls, cell: Indexes, cell_count: int) -> "Groups":
        grouped = adjacency(cell, cell, cell_count)
        return cls(grouped.first, grouped.arc)

    def of(self, cell: int) -> Indexes:
        return self.members[self.first[cell] : self.first[cell + 1]]


class Cells(NamedTuple):
    of_node: Indexes
    nodes: Groups
    place: Indexes  # by node: its index among its cell's nodes


def divide(arcs: Arcs, cell_count: int) -> Cells:
    """Grow cells around nodes that are drawn at random, but alike in every run."""
    node_count = arcs.node_count
    of_node = np.zeros(node_count, np.int32)
    if cell_count > 1:
        seeds = np.random.RandomState(cell_count).randint(node_count, size=cell_count)
        of_node = nearest_seeds(adjacency(arcs.tail, arcs.head, node_count), seeds)
        # A source has no way in, and joins the cell that it leads to.
        from_outside = np.flatnonzero((of_node == NONE)[arcs.tail])
        of_node[arcs.tail[from_outside]] = of_node[arcs.head[from_outside]]
        of_node = of_node.clip(0)
    nodes, place = Groups.by(of_node, cell_count), np.empty(node_count, np.int32)
    place[nodes.members] = np.arange(node_count) - nodes.first[of_node[nodes.members]]
    return Cells(of_node, nodes, place)
