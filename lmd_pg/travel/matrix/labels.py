"""Labels: for each source and sink, the nodes that an upward search finds, with their costs.

A shortest path goes up the hierarchy from its source and down to its sink. The two halves meet
below the core, at a node in both labels, or else reach access nodes (the first core nodes on the
way), which the core's matrix joins.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Ids, Indexes, Records
from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.travel.matrix.core import KEY, Core
from lmd_pg.travel.matrix.frontier import (
    HEAP_SIZE,
    Frontier,
    improve,
    new_frontier,
    pop,
    restart,
)
from lmd_pg.travel.matrix.hierarchy import OUT, Hierarchy, slots
from lmd_pg.travel.ragged import offsets

# For an access node, `node` is its row in the core.
ENTRY = np.dtype([("node", "i8"), ("key", "f8"), ("seconds", "f8"), ("metres", "f8")])

_ENTRIES_A_SLICE = 100_000


class Labels(NamedTuple):
    """Label i has its access nodes from bounds[2i], and its other nodes from bounds[2i + 1]."""

    bounds: Ids
    entries: Records


@inline
def access_nodes(labels: Labels, label: int) -> range:
    return range(labels.bounds[2 * label], labels.bounds[2 * label + 1])


@inline
def below_core(labels: Labels, label: int) -> range:
    return range(labels.bounds[2 * label + 1], labels.bounds[2 * label + 2])


class _Scratch(NamedTuple):
    search: Frontier
    amounts: Floats  # (nodes, 2): seconds and metres
    found: Indexes


def build_labels(
    hierarchy: Hierarchy, core: Core, ends: Indexes, side: int, pool: ThreadPool
) -> Labels:
    """Labels of sources for the side OUT, and of sinks for IN."""
    node_count = len(core.row_of)
    scratch = _Scratch(
        new_frontier(node_count), np.empty((node_count, 2)), np.empty(node_count, np.int32)
    )
    buffer = np.empty(_ENTRIES_A_SLICE + node_count, ENTRY)
    counts = np.zeros((len(ends), 2), np.int64)
    parts, done = [np.empty(0, np.uint8)], 0
    while done < len(ends) and not pool.is_closing[0]:
        count = _label_some(hierarchy, core, scratch, ends[done:], side, counts[done:], buffer)
        parts.append(buffer[: counts[done : done + count].sum()].view(np.uint8).copy())
        done += count
    return Labels(offsets(counts.ravel()), np.concatenate(parts).view(ENTRY))


@kernel
def _label_some(
    hierarchy: Hierarchy,
    core: Core,
    scratch: _Scratch,
    ends: Indexes,
    side: int,
    counts: Ids,
    entries: Records,
) -> int:
    used = 0
    for label in range(len(ends)):
        if used >= _ENTRIES_A_SLICE:
            return label
        found = scratch.found[
            : search_upward(hierarchy, core, scratch.search, ends[label], side, scratch.found)
        ]
        _add_up(hierarchy, scratch, found, side)
        start = used
        for node in found:
            access, key = core.row_of[node], scratch.search.key[node]
            if access != NONE and not _is_dominated(core, entries[start:used], access, key, side):
                _write(entries, used, access, scratch, node)
                used += 1
        counts[label, 0] = used - start
        for node in found:
            if core.row_of[node] == NONE:
                _write(entries, used, node, scratch, node)
                used += 1
        counts[label, 1] = used - start - counts[label, 0]
    return len(ends)


@step
def search_upward(
    hierarchy: Hierarchy, core: Core, search: Frontier, start: int, side: int, found: Indexes
) -> int:
    """Search upward as far as the core. Lists the nodes found, nearest first, and counts them."""
    restart(search, start)
    count = 0
    while search.counts[HEAP_SIZE]:
        node = pop(search)
        is_access_node = core.row_of[node] != NONE
        if not is_access_node and _is_stalled(hierarchy, search, node, side):
            continue
        found[count] = node
        count += 1
        if is_access_node:
            continue
        for slot in slots(hierarchy, node, side):
            link = hierarchy.links[slot]
            key = search.key[node] + link["key"]
            if key < search.key[link["node"]]:
                improve(search, link["node"], key, link["arc"])
    return count


@inline
def _is_stalled(hierarchy: Hierarchy, search: Frontier, node: int, side: int) -> bool:
    """Stall-on-demand: skip a node that is cheaper to reach from a higher one."""
    for slot in slots(hierarchy, node, 1 - side):
        link = hierarchy.links[slot]
        if search.key[link["node"]] + link["key"] < search.key[node]:
            return True
    return False


@inline
def _add_up(hierarchy: Hierarchy, scratch: _Scratch, found: Indexes, side: int) -> None:
    amounts = scratch.amounts
    amounts[found[0], 0] = amounts[found[0], 1] = 0.0
    for node in found[1:]:
        arc = hierarchy.arcs[scratch.search.arc[node]]
        below = arc["tail"] if side == OUT else arc["head"]
        amounts[node, 0] = amounts[below, 0] + arc["seconds"]
        amounts[node, 1] = amounts[below, 1] + arc["metres"]


@inline
def _is_dominated(core: Core, kept: Records, access: int, key: float, side: int) -> bool:
    """Whether an access node is reached as cheaply through one that is already kept."""
    for number in range(len(kept)):
        other = kept[number]["node"]
        between = core.costs[other, KEY, access] if side == OUT else core.costs[access, KEY, other]
        if kept[number]["key"] + between <= key:
            return True
    return False


@inline
def _write(entries: Records, slot: int, name: int, scratch: _Scratch, node: int) -> None:
    entry = entries[slot]
    entry["node"], entry["key"] = name, scratch.search.key[node]
    entry["seconds"], entry["metres"] = scratch.amounts[node, 0], scratch.amounts[node, 1]
