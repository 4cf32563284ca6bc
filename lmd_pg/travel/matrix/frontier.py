"""The heap and labels of Dijkstra's search. A restart clears only the nodes that were seen."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.core.jit import inline

HEAP_SIZE = 0
SEEN_COUNT = 1


class Frontier(NamedTuple):
    key: Floats  # by node; infinite until it is seen
    arc: Indexes  # by node: the one it was reached by
    slot: Indexes  # by node: its index in the heap, or NONE
    heap: Indexes
    heap_key: Floats
    seen: Indexes
    counts: Indexes


def new_frontier(node_count: int) -> Frontier:
    return Frontier(
        key=np.full(node_count, np.inf),
        arc=np.empty(node_count, np.int32),
        slot=np.full(node_count, NONE, np.int32),
        heap=np.empty(node_count, np.int32),
        heap_key=np.empty(node_count),
        seen=np.empty(node_count, np.int32),
        counts=np.zeros(2, np.int32),
    )


@inline
def restart(frontier: Frontier, source: int) -> None:
    for number in range(frontier.counts[SEEN_COUNT]):
        frontier.key[frontier.seen[number]] = np.inf
        frontier.slot[frontier.seen[number]] = NONE
    frontier.counts[HEAP_SIZE] = frontier.counts[SEEN_COUNT] = 0
    improve(frontier, source, 0.0, NONE)


@inline
def improve(frontier: Frontier, node: int, key: float, arc: int) -> None:
    """Record a cheaper way to a node."""
    if frontier.key[node] == np.inf:
        frontier.seen[frontier.counts[SEEN_COUNT]] = node
        frontier.counts[SEEN_COUNT] += 1
    frontier.key[node] = key
    frontier.arc[node] = arc
    queue(frontier, node, key)


@inline
def queue(frontier: Frontier, node: int, key: float) -> None:
    """Put a node in the heap, or move it up to a lower key."""
    slot = frontier.slot[node]
    if slot == NONE:
        slot = frontier.counts[HEAP_SIZE]
        frontier.counts[HEAP_SIZE] += 1
    while slot > 0:
        parent = (slot - 1) >> 1
        if frontier.heap_key[parent] <= key:
            break
        _put(frontier, slot, frontier.heap[parent], frontier.heap_key[parent])
        slot = parent
    _put(frontier, slot, node, key)


@inline
def pop(frontier: Frontier) -> int:
    """Take the node with the lowest key out of the heap."""
    top = frontier.heap[0]
    size = frontier.counts[HEAP_SIZE] - 1
    frontier.counts[HEAP_SIZE] = size
    node, key = frontier.heap[size], frontier.heap_key[size]
    slot, child = 0, 1
    while child < size:
        # The entry at `size` is still in place, so it is safe to look at.
        child += frontier.heap_key[child + 1] < frontier.heap_key[child]
        if frontier.heap_key[child] >= key:
            break
        _put(frontier, slot, frontier.heap[child], frontier.heap_key[child])
        slot, child = child, 2 * child + 1
    _put(frontier, slot, node, key)
    frontier.slot[top] = NONE
    return top


@inline
def _put(frontier: Frontier, slot: int, node: int, key: float) -> None:
    frontier.heap[slot] = node
    frontier.heap_key[slot] = key
    frontier.slot[node] = slot
