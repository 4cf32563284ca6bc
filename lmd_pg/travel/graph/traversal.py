"""Adjacency lists, and the nodes that can be reached along them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.core.jit import kernel


class Adjacency(NamedTuple):
    """Arcs grouped by their tails."""

    first: Indexes
    head: Indexes
    arc: Indexes


def adjacency(tail: Indexes, head: Indexes, node_count: int) -> Adjacency:
    first = np.append(0, np.cumsum(np.bincount(tail, minlength=node_count))).astype(np.int32)
    arc = np.empty(len(tail), np.int32)
    _group(np.ascontiguousarray(tail, np.int32), first.copy(), arc)
    return Adjacency(first, head[arc].astype(np.int32, copy=False), arc)


def reachable_nodes(graph: Adjacency, seeds: Sequence[int] | np.ndarray) -> Flags:
    """A flag for each node: whether a path leads to it from one of `seeds`."""
    return nearest_seeds(graph, seeds) != NONE


def nearest_seeds(graph: Adjacency, seeds: Sequence[int] | np.ndarray) -> Indexes:
    """For each node, the index of the seed that reaches it by the fewest arcs, or NONE."""
    nearest = np.full(len(graph.first) - 1, NONE, np.int32)
    nearest[np.asarray(seeds, np.int32)] = np.arange(len(seeds))
    _flood(graph, nearest, np.empty(len(nearest), np.int32))
    return nearest


def component_labels(ends: Indexes, node_count: int) -> Indexes:
    """For each node, the lowest that these pairs of nodes join it to, in any direction."""
    label = np.arange(node_count, dtype=np.int32)
    while len(ends):
        np.minimum.at(label, ends.max(axis=1), ends.min(axis=1))
        while (label != (jumped := label[label])).any():
            label = jumped
        ends = label[ends]
        ends = ends[ends[:, 0] != ends[:, 1]]
    return label


@kernel
def _group(tail: Indexes, next_slot: Indexes, arcs: Indexes) -> None:
    for arc in range(len(tail)):
        arcs[next_slot[tail[arc]]] = arc
        next_slot[tail[arc]] += 1


@kernel
def _flood(graph: Adjacency, nearest: Indexes, waiting: Indexes) -> None:
    done = size = 0
    for node in range(len(nearest)):
        if nearest[node] != NONE:
            waiting[size] = node
            size += 1
    while done < size:
        node = waiting[done]
        done += 1
        for slot in range(graph.first[node], graph.first[node + 1]):
            head = graph.head[slot]
            if nearest[head] == NONE:
                nearest[head] = nearest[node]
                waiting[size] = head
                size += 1
