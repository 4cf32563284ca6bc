"""The edge-based graph on which paths are searched.

A node is the end of one piece of one directed edge. An arc into a node drives that node's piece,
after a turn if it comes from another directed edge.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Ids, Indexes
from lmd_pg.travel.graph.directed_edges import DirectedEdges
from lmd_pg.travel.graph.pieces import Pieces
from lmd_pg.travel.graph.traversal import Adjacency, adjacency
from lmd_pg.travel.network import Streets
from lmd_pg.travel.ragged import expand_ranges, offsets
from lmd_pg.travel.turn_costs import UTURN_S


@dataclass(frozen=True)
class RoadGraph:
    streets: Streets
    directed_edges: DirectedEdges
    pieces: Pieces
    first_node: Ids  # by directed edge; its nodes follow in driving order
    piece: Indexes  # by node
    direction: Indexes  # by node: 0 as the edge is drawn, 1 against it
    is_open: Flags  # by node
    tail: Indexes  # by arc
    head: Indexes
    turn_s: Floats

    @property
    def node_count(self) -> int:
        return len(self.piece)

    @cached_property
    def onward(self) -> Adjacency:
        return adjacency(self.tail, self.head, self.node_count)

    @cached_property
    def backward(self) -> Adjacency:
        return adjacency(self.head, self.tail, self.node_count)


def build_road_graph(
    streets: Streets, directed_edges: DirectedEdges, pieces: Pieces, uturn_policy: str
) -> RoadGraph:
    edge = directed_edges.original >> 1
    counts = np.diff(pieces.first)[edge]
    first_node = offsets(counts)
    directed, position = expand_ranges(np.zeros_like(counts), counts)
    direction = directed_edges.original[directed] & 1
    remaining = counts[directed] - 1 - position
    piece = (pieces.first[edge[directed]] + np.where(direction, remaining, position)).astype(
        np.int32
    )
    is_open = ~pieces.is_blocked[piece, direction]

    inner = np.flatnonzero(remaining > 0)
    stopped = inner[is_open[inner] & ~is_open[inner + 1]]
    # A barrier at the very start of an edge makes no dead end of its own: the junction may be one.
    is_past_start = np.where(
        direction[stopped], pieces.low[piece[stopped]] < 1, pieces.high[piece[stopped]] > 0
    )
    stopped = stopped[is_past_start & (uturn_policy != "none")]
    turned = first_node[directed_edges.original[directed[stopped]] ^ 1] + remaining[stopped]

    tail = np.concatenate(
        [inner, stopped, first_node[directed_edges.turn_from + 1] - 1], dtype=np.int32
    )
    head = np.concatenate([inner + 1, turned, first_node[directed_edges.turn_to]], dtype=np.int32)
    uturn_s = np.full(len(stopped), UTURN_S * streets.has_turn_costs)
    turn_s = np.concatenate([np.zeros(len(inner)), uturn_s, directed_edges.turn_s])
    keep = is_open[tail] & is_open[head]
    return RoadGraph(
        streets,
        directed_edges,
        pieces,
        first_node,
        piece,
        direction,
        is_open,
        tail[keep],
        head[keep],
        turn_s[keep],
    )
