"""Seconds and metres from labels and the core.

Of equal paths, a block and a single pair choose the same one and add it up in the same order: the
first gate of the sink, the first gate of the source, and the first node below the core that the
source's label lists.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.arrays import NONE, Floats, Indexes, Records
from lmd_pg.jit import compiled, inline, kernel, step
from lmd_pg.travel.matrix.core import Core
from lmd_pg.travel.matrix.labels import ENTRY, Labels


class Oracle(NamedTuple):
    core: Core
    sources: Labels
    sinks: Labels


class _Columns(NamedTuple):
    """The labels of a block's sinks, arranged for reading once for each row."""

    core_rows: Indexes  # the gates that they use
    first_gate: Indexes
    gates: Records  # `node` is an index into core_rows
    bucket_of: Indexes  # by node; 0 is the empty bucket
    first_in_bucket: Indexes
    buckets: Records  # `node` is the column


@inline
def _gates(labels: Labels, label: int) -> range:
    return range(labels.bounds[2 * label], labels.bounds[2 * label + 1])


@inline
def _below_core(labels: Labels, label: int) -> range:
    return range(labels.bounds[2 * label + 1], labels.bounds[2 * label + 2])


@step
def meet(oracle: Oracle, source: int, sink: int, marks: Indexes) -> tuple[int, int, bool]:
    """The entries of the two labels that the path passes, or NONE, and whether they are gates.

    `marks` has a zero for each node, before and after.
    """
    ups, downs = oracle.sources.entries, oracle.sinks.entries
    best, best_up, best_down, in_core = np.inf, NONE, NONE, True
    for down in _gates(oracle.sinks, sink):
        for up in _gates(oracle.sources, source):
            between = oracle.core.key[ups[up]["node"], downs[down]["node"]]
            key = ups[up]["key"] + between + downs[down]["key"]
            if key < best:
                best, best_up, best_down = key, up, down

    for down in _below_core(oracle.sinks, sink):
        marks[downs[down]["node"]] = down + 1
    for up in _below_core(oracle.sources, source):
        down = marks[ups[up]["node"]] - 1
        if down != NONE and ups[up]["key"] + downs[down]["key"] < best:
            best, best_up, best_down, in_core = ups[up]["key"] + downs[down]["key"], up, down, False
    for down in _below_core(oracle.sinks, sink):
        marks[downs[down]["node"]] = 0
    return best_up, best_down, in_core


@kernel
def fill_pairs(
    oracle: Oracle,
    sources: Indexes,
    sinks: Indexes,
    marks: Indexes,
    seconds: Floats,
    metres: Floats,
) -> None:
    for leg in range(len(sources)):
        up_slot, down_slot, in_core = meet(oracle, sources[leg], sinks[leg], marks)
        if up_slot == NONE:
            seconds[leg] = metres[leg] = np.inf
            continue
        up, down = oracle.sources.entries[up_slot], oracle.sinks.entries[down_slot]
        core_s = oracle.core.amounts[up["node"], down["node"], 0] if in_core else 0.0
        core_m = oracle.core.amounts[up["node"], down["node"], 1] if in_core else 0.0
        seconds[leg] = up["seconds"] + core_s + down["seconds"]
        metres[leg] = up["metres"] + core_m + down["metres"]


@compiled
def fill_block(
    oracle: Oracle, sources: Indexes, sinks: Indexes, seconds: Floats, metres: Floats
) -> None:
    columns = _arrange(oracle, sinks)
    to_gate = np.empty(len(columns.core_rows), ENTRY)
    key = np.empty(len(sinks))
    for row in range(len(sources)):
        _reach_gates(oracle, sources[row], columns.core_rows, to_gate)
        _descend(columns, to_gate, key, seconds[row], metres[row])
        _meet_below_core(oracle.sources, sources[row], columns, key, seconds[row], metres[row])


@compiled
def _arrange(oracle: Oracle, sinks: Indexes) -> _Columns:
    labels = oracle.sinks
    first_gate = np.zeros(len(sinks) + 1, np.int32)
    below_count = 0
    for column, sink in enumerate(sinks):
        first_gate[column + 1] = first_gate[column] + len(_gates(labels, sink))
        below_count += len(_below_core(labels, sink))

    gates = np.empty(first_gate[-1], ENTRY)
    core_rows = np.empty(len(oracle.core.nodes), np.int32)
    number_of_row = np.zeros(len(core_rows), np.int32)
    bucket_of = np.zeros(len(oracle.core.place), np.int32)
    bounds = np.zeros(below_count + 2, np.int32)
    row_count = bucket_count = 0
    for column, sink in enumerate(sinks):
        for number, slot in enumerate(_gates(labels, sink)):
            row = labels.entries[slot]["node"]
            if not number_of_row[row]:
                core_rows[row_count] = row
                number_of_row[row] = row_count = row_count + 1
            gates[first_gate[column] + number] = labels.entries[slot]
            gates[first_gate[column] + number]["node"] = number_of_row[row] - 1
        for slot in _below_core(labels, sink):
            node = labels.entries[slot]["node"]
            if not bucket_of[node]:
                bucket_of[node] = bucket_count = bucket_count + 1
            bounds[bucket_of[node]] += 1

    # Each bound becomes its bucket's end, and moves to its start as the bucket is filled.
    for bucket in range(1, bucket_count + 2):
        bounds[bucket] += bounds[bucket - 1]
    buckets = np.empty(below_count, ENTRY)
    for column, sink in enumerate(sinks):
        for slot in _below_core(labels, sink):
            bucket = bucket_of[labels.entries[slot]["node"]]
            bounds[bucket] -= 1
            buckets[bounds[bucket]] = labels.entries[slot]
            buckets[bounds[bucket]]["node"] = column
    return _Columns(core_rows[:row_count], first_gate, gates, bucket_of, bounds, buckets)


@step
def _reach_gates(oracle: Oracle, source: int, core_rows: Indexes, to_gate: Records) -> None:
    ups, core = oracle.sources.entries, oracle.core
    for number, row in enumerate(core_rows):
        best, best_up = np.inf, NONE
        for up in _gates(oracle.sources, source):
            key = ups[up]["key"] + core.key[ups[up]["node"], row]
            best_up = up if key < best else best_up
            best = min(best, key)
        entry = to_gate[number]
        entry["key"] = best
        if best_up != NONE:
            gate = ups[best_up]
            entry["seconds"] = gate["seconds"] + core.amounts[gate["node"], row, 0]
            entry["metres"] = gate["metres"] + core.amounts[gate["node"], row, 1]


@step
def _descend(
    columns: _Columns, to_gate: Records, key: Floats, seconds: Floats, metres: Floats
) -> None:
    gates = columns.gates
    for column in range(len(key)):
        best, best_down = np.inf, NONE
        for down in range(columns.first_gate[column], columns.first_gate[column + 1]):
            total = to_gate[gates[down]["node"]]["key"] + gates[down]["key"]
            best_down = down if total < best else best_down
            best = min(best, total)
        key[column] = best
        if best_down == NONE:
            seconds[column] = metres[column] = np.inf
        else:
            gate = gates[best_down]
            seconds[column] = to_gate[gate["node"]]["seconds"] + gate["seconds"]
            metres[column] = to_gate[gate["node"]]["metres"] + gate["metres"]


@step
def _meet_below_core(
    sources: Labels, source: int, columns: _Columns, key: Floats, seconds: Floats, metres: Floats
) -> None:
    for up_slot in _below_core(sources, source):
        up = sources.entries[up_slot]
        bucket = columns.bucket_of[up["node"]]
        for slot in range(columns.first_in_bucket[bucket], columns.first_in_bucket[bucket + 1]):
            down = columns.buckets[slot]
            column = down["node"]
            if up["key"] + down["key"] < key[column]:
                key[column] = up["key"] + down["key"]
                seconds[column] = up["seconds"] + down["seconds"]
                metres[column] = up["metres"] + down["metres"]
