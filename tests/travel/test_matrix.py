"""Shortest paths on bare graphs, with cells so small that every way of dividing one is used."""

import heapq

import numpy as np
import pytest

from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.travel.matrix import contraction, pruning
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.shortest_paths import shortest_paths

SIZE = 18
KEYS = {
    "varied": range(1, 1000),
    "equal": [7],
    "often free": [0, 0, 1, 2],
    "far apart": [1, 2, 3, 50, 60, 70, 10**6, 10**11],
}


def random_graph(rng, keys, terminal_count):
    """A grid with gaps, a few far jumps, loops and parallel arcs. Metres name the arc's tail."""
    node = np.arange(SIZE * SIZE).reshape(SIZE, SIZE)
    ends = np.hstack(
        [[node[1:].ravel(), node[:-1].ravel()], [node[:, 1:].ravel(), node[:, :-1].ravel()]]
    )
    ends = np.hstack([ends, ends[::-1], ends[:, :20], rng.choice(node.size, (2, 5)), [[3], [3]]])
    ends = ends[:, rng.random(ends.shape[1]) < 0.8]
    terminals = node.size + np.arange(2 * terminal_count, dtype=np.int32).reshape(-1, 2)
    (sources, sinks), doors = terminals.T, rng.choice(node.size, terminal_count)
    key = np.append(rng.choice(keys, ends.shape[1]), np.zeros(3 * terminal_count))
    tail, head = np.hstack([ends, [sources, doors], [doors, sinks], [sources, sinks]])
    return Arcs(tail.astype(np.int32), head.astype(np.int32), key, key, 1.0 * tail), terminals


def dijkstra(arcs, sources, sinks):
    onward = {}
    for tail, head, key in zip(*(column.tolist() for column in arcs[:3]), strict=True):
        onward.setdefault(tail, []).append((key, head))
    for source in sources:
        least, heap = {}, [(0, source)]
        while heap:
            key, node = heapq.heappop(heap)
            if node not in least:
                least[node] = key
                for added, head in onward.get(node, []):
                    heapq.heappush(heap, (key + added, head))
        yield [least.get(sink, np.inf) for sink in sinks]


@pytest.mark.parametrize("keys", KEYS)
@pytest.mark.parametrize(
    "settings",
    [{}, {"FEW_SOURCES": 0}, {"FEW_SOURCES": 0, "NODES_A_SOURCE": 0, "FIRST_CELL_NODES": 60}],
    ids=["pruned as a whole", "not pruned", "pruned by cells"],
)
def test_legs_and_paths_are_those_of_a_plain_search(db, monkeypatch, keys, settings):
    for name, value in settings.items():
        monkeypatch.setattr(pruning, name, value)
    monkeypatch.setattr(contraction, "CELL_NODES", 70)
    for seed, count in enumerate([0, 1, 12, 25]):
        arcs, terminals = random_graph(np.random.default_rng(seed), KEYS[keys], count)
        states = np.arange(count, dtype=np.int32)
        legs = shortest_paths(PsycopgDatabase(db), arcs, terminals, states, core_size=15)
        seconds, metres = legs.block(states, states)
        assert seconds.tolist() == list(dijkstra(arcs, *terminals.T.tolist()))

        pairs = np.argwhere(np.isfinite(seconds))
        for (origin, destination), path in zip(pairs, legs.arcs(*pairs.T), strict=True):
            assert [*arcs.tail[path], terminals[destination, 1]] == [
                terminals[origin, 0],
                *arcs.head[path],
            ]
            assert arcs.seconds[path].sum() == seconds[origin, destination]
            assert arcs.metres[path].sum() == metres[origin, destination]
