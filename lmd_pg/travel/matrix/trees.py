"""Shortest-path trees, by a search with buckets in place of a heap (Dial, 1969).

A bucket spans a range of keys, so a node may be scanned too early. It is then scanned again.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.core.jit import inline, kernel
from lmd_pg.travel.graph.traversal import adjacency

_BUCKETS = 1024  # in a ring; a key beyond the last goes into the last
_BUCKETS_AN_ARC = 5.0  # of the median key
_IDLE = -2
_SAMPLE = 200

# Unsigned indexes spare Numba its test for negative ones.
_LINK = np.dtype([("head", "u4"), ("next", "i4"), ("key", "f8")])


class Search(NamedTuple):
    """A graph, and the working memory of one thread. A link is an arc, in the order of tails."""

    first: np.ndarray  # by node: its first link
    links: np.ndarray  # `next` chains a bucket's links, and is _IDLE outside a bucket
    tail: Indexes  # by link
    arc: Indexes  # by link
    buckets_a_key: float
    buckets: Indexes
    least: Floats  # by node: the key of its path from the last start
    last_link: Indexes  # by node
    is_marked: Flags  # by link


def new_search(tail: Indexes, head: Indexes, key: Floats, node_count: int) -> Search:
    graph = adjacency(tail, head, node_count)
    links = np.empty(len(tail), _LINK)
    links["head"], links["next"], links["key"] = graph.head, _IDLE, key[graph.arc]
    sample = key[:: len(key) // _SAMPLE + 1]
    sample = np.sort(sample[sample > 0])
    return Search(
        first=graph.first.astype(np.uint32),
        links=links,
        tail=tail[graph.arc].astype(np.int32, copy=False),
        arc=graph.arc,
        buckets_a_key=_BUCKETS_AN_ARC / sample[len(sample) // 2] if len(sample) else 1.0,
        buckets=np.full(_BUCKETS, NONE, np.int32),
        least=np.empty(node_count),
        last_link=np.empty(node_count, np.int32),
        is_marked=np.zeros(len(tail), bool),
    )


def least_keys(search: Search, start: int) -> Floats:
    """The key of the shortest path from `start` to each node; infinite without one."""
    mark_paths(search, np.array([start], np.int64), np.empty(0, np.int64))
    return search.least.copy()


@kernel
def mark_paths(search: Search, starts: Ids, ends: Ids) -> None:
    """Mark the links of one shortest path from each start to each end."""
    for start in starts:
        _grow_tree(search, start)
        for end in ends:
            link = search.last_link[end]
            while link != NONE:
                search.is_marked[link] = True
                node = search.tail[link]
                link = search.last_link[node]
                search.last_link[node] = NONE


@inline
def _grow_tree(search: Search, start: int) -> None:
    for node in range(len(search.least)):
        search.least[node], search.last_link[node] = np.inf, NONE
    search.least[start] = 0.0
    now = 0
    waiting = _scan(search, start, now)
    while waiting:
        link = np.int64(search.buckets[now & (_BUCKETS - 1)])
        search.buckets[now & (_BUCKETS - 1)] = NONE
        now += link == NONE
        while link >= 0:
            entry = search.links[link]
            is_current = search.last_link[entry["head"]] == link
            link = np.int64(entry["next"])
            entry["next"] = _IDLE
            waiting -= 1
            if is_current:
                waiting += _scan(search, entry["head"], now)


@inline
def _scan(search: Search, node: int, now: int) -> int:
    """Relax a node's links, and count those that this puts into buckets."""
    count, so_far = 0, search.least[node]
    for link in range(search.first[node], search.first[node + 1]):
        entry = search.links[link]
        key = so_far + entry["key"]
        if key < search.least[entry["head"]]:
            search.least[entry["head"]], search.last_link[entry["head"]] = key, link
            if entry["next"] == _IDLE:
                due = max(now, min(int(key * search.buckets_a_key), now + _BUCKETS - 1))
                entry["next"] = search.buckets[due & (_BUCKETS - 1)]
                search.buckets[due & (_BUCKETS - 1)] = link
                count += 1
    return count
