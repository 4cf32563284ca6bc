"""Many-to-many queries: a matrix of legs, from labels and the core.

Rows are processed in batches, so that the inner loops are vectorised. Ties are broken and sums are
ordered as in `pairs.meet`, so the two agree to the last bit.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes, Records
from lmd_pg.core.jit import compiled, inline, step
from lmd_pg.travel.matrix.core import KEY, METRES, SECONDS
from lmd_pg.travel.matrix.labels import ENTRY, Labels, access_nodes, below_core
from lmd_pg.travel.matrix.pairs import DistanceOracle

_BATCH = 32


class _Buckets(NamedTuple):
    """For each node below the core, the columns whose labels have it."""

    of_node: Indexes  # 0 is the empty bucket
    first: Indexes
    entries: Records  # `node` is the column


@compiled
def fill_block(
    oracle: DistanceOracle, sources: Indexes, sinks: Indexes, seconds: Floats, metres: Floats
) -> None:
    buckets = _fill_buckets(oracle.sinks, sinks, len(oracle.core.row_of))
    core_size, width = len(oracle.core.nodes), min(_BATCH, len(sources))
    to_core, to_sink = np.empty((3, core_size)), np.empty((3, width))
    batch_to_core = np.zeros((core_size, 3, width))
    key = np.empty((width, len(sinks)))
    for first in range(0, len(sources), _BATCH):
        batch = sources[first : first + _BATCH]
        for row in range(len(batch)):
            _best_through_core(oracle.sources, batch[row], oracle.core.costs, to_core)
            for access in range(core_size):
                for measure in range(3):
                    batch_to_core[access, measure, row] = to_core[measure, access]
        for column in range(len(sinks)):
            _best_through_core(oracle.sinks, sinks[column], batch_to_core, to_sink)
            for row in range(len(batch)):
                key[row, column] = to_sink[KEY, row]
                seconds[first + row, column] = to_sink[SECONDS, row]
                metres[first + row, column] = to_sink[METRES, row]
        for row in range(len(batch)):
            _meet_below_core(
                oracle.sources,
                batch[row],
                buckets,
                key[row],
                seconds[first + row],
                metres[first + row],
            )


@step
def _best_through_core(labels: Labels, label: int, beyond: Floats, best: Floats) -> None:
    """Fill `best` with the least costs over a label's access nodes.

    `beyond` holds, for each core node, the costs between it and each far end.
    """
    key, seconds, metres = best[KEY], best[SECONDS], best[METRES]
    for end in range(len(key)):
        key[end] = seconds[end] = metres[end] = np.inf
    for slot in access_nodes(labels, label):
        access = labels.entries[slot]
        access_key, access_s, access_m = access["key"], access["seconds"], access["metres"]
        costs = beyond[access["node"]]
        far_key, far_s, far_m = costs[KEY], costs[SECONDS], costs[METRES]
        for end in range(len(key)):
            is_better = far_key[end] + access_key < key[end]
            key[end] = _either(is_better, far_key[end] + access_key, key[end])
            seconds[end] = _either(is_better, far_s[end] + access_s, seconds[end])
            metres[end] = _either(is_better, far_m[end] + access_m, metres[end])


@inline
def _either(takes_first: bool, first: float, second: float) -> float:
    """A conditional that compiles without a branch, since both values are already loaded."""
    return first if takes_first else second


@compiled
def _fill_buckets(labels: Labels, sinks: Indexes, node_count: int) -> _Buckets:
    entry_count = 0
    for sink in sinks:
        entry_count += len(below_core(labels, sink))
    of_node, bounds = np.zeros(node_count, np.int32), np.zeros(entry_count + 2, np.int32)
    bucket_count = 0
    for sink in sinks:
        for slot in below_core(labels, sink):
            node = labels.entries[slot]["node"]
            if not of_node[node]:
                of_node[node] = bucket_count = bucket_count + 1
            bounds[of_node[node]] += 1

    # Each bound becomes its bucket's end, and moves to its start as the bucket is filled.
    for bucket in range(1, bucket_count + 2):
        bounds[bucket] += bounds[bucket - 1]
    entries = np.empty(entry_count, ENTRY)
    for column in range(len(sinks)):
        for slot in below_core(labels, sinks[column]):
            bucket = of_node[labels.entries[slot]["node"]]
            bounds[bucket] -= 1
            entries[bounds[bucket]] = labels.entries[slot]
            entries[bounds[bucket]]["node"] = column
    return _Buckets(of_node, bounds, entries)


@step
def _meet_below_core(
    sources: Labels, source: int, buckets: _Buckets, key: Floats, seconds: Floats, metres: Floats
) -> None:
    for up_slot in below_core(sources, source):
        up = sources.entries[up_slot]
        bucket = buckets.of_node[up["node"]]
        for slot in range(buckets.first[bucket], buckets.first[bucket + 1]):
            down = buckets.entries[slot]
            column = down["node"]
            if up["key"] + down["key"] < key[column]:
                key[column] = up["key"] + down["key"]
                seconds[column] = up["seconds"] + down["seconds"]
                metres[column] = up["metres"] + down["metres"]
