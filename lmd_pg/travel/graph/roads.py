"""The graph that vehicles drive on.

A node is a vehicle at the end of one piece of one lane. An arc drives its head's piece, after a
turn if it comes from another lane.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Ids, Indexes
from lmd_pg.travel.graph.lanes import Lanes
from lmd_pg.travel.graph.pieces import Pieces
from lmd_pg.travel.graph.reach import Adjacency, adjacency
from lmd_pg.travel.network import Streets
from lmd_pg.travel.ragged import offsets, spread
from lmd_pg.travel.turn_costs import UTURN_S


@dataclass(frozen=True)
class Roads:
    streets: Streets
    lanes: Lanes
    pieces: Pieces
    first_node: Ids  # by lane; its nodes follow in driving order
    piece: Indexes  # by node
    way: Indexes  # by node: 0 as the edge is drawn, 1 against it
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


def build_roads(streets: Streets, lanes: Lanes, pieces: Pieces, uturn_policy: str) -> Roads:
    edge = lanes.original >> 1
    counts = np.diff(pieces.first)[edge]
    first_node = offsets(counts)
    lane, position = spread(np.zeros_like(counts), counts)
    way = lanes.original[lane] & 1
    remaining = counts[lane] - 1 - position
    piece = (pieces.first[edge[lane]] + np.where(way, remaining, position)).astype(np.int32)
    is_open = ~pieces.is_blocked[piece, way]

    inner = np.flatnonzero(remaining > 0)
    stopped = inner[is_open[inner] & ~is_open[inner + 1]]
    # A barrier right at a lane's start makes no dead end of its own: the junction may be one.
    is_past_start = np.where(
        way[stopped], pieces.low[piece[stopped]] < 1, pieces.high[piece[stopped]] > 0
    )
    stopped = stopped[is_past_start & (uturn_policy != "none")]
    turned = first_node[lanes.original[lane[stopped]] ^ 1] + remaining[stopped]

    tail = np.concatenate([inner, stopped, first_node[lanes.turn_from + 1] - 1], dtype=np.int32)
    head = np.concatenate([inner + 1, turned, first_node[lanes.turn_to]], dtype=np.int32)
    uturn_s = np.full(len(stopped), UTURN_S * streets.has_turn_costs)
    turn_s = np.concatenate([np.zeros(len(inner)), uturn_s, lanes.turn_s])
    keep = is_open[tail] & is_open[head]
    return Roads(
        streets,
        lanes,
        pieces,
        first_node,
        piece,
        way,
        is_open,
        tail[keep],
        head[keep],
        turn_s[keep],
    )
