"""Contraction hierarchies (Geisberger and others, 2008), stopped at a small core."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats, Ids, Indexes
from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.frontier import (
    HEAP_SIZE,
    Frontier,
    improve,
    new_frontier,
    pop,
    queue,
    restart,
)
from lmd_pg.travel.matrix.hierarchy import (
    ARC_COUNT,
    IN,
    LINK_COUNT,
    OUT,
    Hierarchy,
    degree,
    link_arc,
    new_hierarchy,
    slots,
    take_out,
    with_room,
)

# pgr_johnson cannot be interrupted, and its time goes with the core's nodes times its arcs.
_MAX_CORE_WORK = 30_000_000
_LINKS_A_SLICE = 2_000_000  # looked at between checks for a cancel
_LINKS_A_NODE = 20  # what taking a node counts as
_WITNESS_NODES = 80  # a search that gives up early only adds a needless shortcut
_DEPTH_WEIGHT = 0.1
_LAZINESS = 0.3  # by how much a node may have fallen behind the next, and still be taken

_WORK = 0
_ARCS_WANTED = 1
_LINKS_WANTED = 2


class _Progress(NamedTuple):
    waiting: Frontier  # a heap of the nodes that are left, least important first
    depth: Indexes  # by node: of the hierarchy below it
    search: Frontier
    bound: Floats  # by node: what a witness has to match; negative when none is sought
    tally: Ids


def contract(
    arcs: Arcs, node_count: int, core_size: int, check_cancelled: Callable[[], None]
) -> tuple[Hierarchy, Indexes]:
    """The hierarchy, and the nodes of its core."""
    hierarchy = new_hierarchy(arcs, node_count)
    progress = _Progress(
        new_frontier(node_count),
        np.zeros(node_count, np.int32),
        new_frontier(node_count),
        np.full(node_count, -1.0),
        np.zeros(3, np.int64),
    )
    _queue_all(hierarchy, progress.waiting)
    while True:
        check_cancelled()
        core = progress.waiting.heap[: progress.waiting.counts[HEAP_SIZE]]
        if len(core) <= core_size:
            lists = hierarchy.lists[core, OUT]
            if len(core) * (lists["end"] - lists["start"]).sum() <= _MAX_CORE_WORK:
                return hierarchy, np.sort(core)
            core_size = len(core) * 9 // 10
        hierarchy = with_room(hierarchy, *progress.tally[[_ARCS_WANTED, _LINKS_WANTED]])
        _contract_some(hierarchy, progress, core_size)


@kernel
def _queue_all(hierarchy: Hierarchy, waiting: Frontier) -> None:
    for node in range(len(hierarchy.lists)):
        most_shortcuts = degree(hierarchy, node, IN) * degree(hierarchy, node, OUT)
        queue(waiting, node, _importance(hierarchy, node, most_shortcuts, 0))


@kernel
def _contract_some(hierarchy: Hierarchy, progress: _Progress, core_size: int) -> None:
    """Go on until the core is left, the slice is used up, or the arrays need to grow."""
    waiting = progress.waiting
    progress.tally[_WORK] = 0
    while waiting.counts[HEAP_SIZE] > core_size and progress.tally[_WORK] < _LINKS_A_SLICE:
        if not _has_room(hierarchy, progress.tally, waiting.heap[0]):
            return
        node = pop(waiting)
        progress.tally[_WORK] += _LINKS_A_NODE
        count = _draft_shortcuts(hierarchy, progress, node)
        importance = _importance(hierarchy, node, count, progress.depth[node])
        if waiting.counts[HEAP_SIZE] and importance > waiting.heap_key[0] + _LAZINESS:
            queue(waiting, node, importance)
            continue
        take_out(hierarchy, node)
        for _ in range(count):
            link_arc(hierarchy, hierarchy.used[ARC_COUNT])
            hierarchy.used[ARC_COUNT] += 1
        for side in range(2):
            for slot in slots(hierarchy, node, side):
                other = hierarchy.links[slot]["node"]
                progress.depth[other] = max(progress.depth[other], progress.depth[node] + 1)


@inline
def _importance(hierarchy: Hierarchy, node: int, shortcuts: int, depth: int) -> float:
    removed = degree(hierarchy, node, IN) + degree(hierarchy, node, OUT)
    return 2.0 * shortcuts / max(removed, 1) + _DEPTH_WEIGHT * depth


@inline
def _has_room(hierarchy: Hierarchy, tally: Ids, node: int) -> bool:
    arcs = degree(hierarchy, node, IN) * degree(hierarchy, node, OUT)
    links = 8 * arcs
    for side in range(2):
        for slot in slots(hierarchy, node, side):
            links += 4 * degree(hierarchy, hierarchy.links[slot]["node"], 1 - side)
    tally[_ARCS_WANTED], tally[_LINKS_WANTED] = arcs, links
    spare_arcs = len(hierarchy.arcs) - hierarchy.used[ARC_COUNT]
    return arcs <= spare_arcs and links <= len(hierarchy.links) - hierarchy.used[LINK_COUNT]


@step
def _draft_shortcuts(hierarchy: Hierarchy, progress: _Progress, node: int) -> int:
    """Write the shortcuts that would replace a node after the last arc, and count them."""
    count = 0
    for in_slot in slots(hierarchy, node, IN):
        entering = hierarchy.links[in_slot]
        _seek_witnesses(hierarchy, progress, node, entering["node"], entering["key"])
        for out_slot in slots(hierarchy, node, OUT):
            leaving = hierarchy.links[out_slot]
            if progress.bound[leaving["node"]] < 0:
                continue
            progress.bound[leaving["node"]] = -1.0
            first, second = hierarchy.arcs[entering["arc"]], hierarchy.arcs[leaving["arc"]]
            shortcut = hierarchy.arcs[hierarchy.used[ARC_COUNT] + count]
            shortcut["tail"], shortcut["head"] = entering["node"], leaving["node"]
            shortcut["first_half"], shortcut["second_half"] = entering["arc"], leaving["arc"]
            shortcut["key"] = first["key"] + second["key"]
            shortcut["seconds"] = first["seconds"] + second["seconds"]
            shortcut["metres"] = first["metres"] + second["metres"]
            count += 1
    return count


@inline
def _seek_witnesses(
    hierarchy: Hierarchy, progress: _Progress, node: int, source: int, key_to_node: float
) -> None:
    """Leave a bound on each successor of the node that the source has no other way to as cheap."""
    search, bound = progress.search, progress.bound
    sought, horizon = 0, 0.0
    for slot in slots(hierarchy, node, OUT):
        link = hierarchy.links[slot]
        if link["node"] != source:
            bound[link["node"]] = key_to_node + link["key"]
            leeway = bound[link["node"]] - _least_other_way_in(hierarchy, link["node"], node)
            if leeway >= 0:
                sought += 1
                horizon = max(horizon, leeway)

    restart(search, source)
    for _ in range(_WITNESS_NODES):
        if sought == 0 or search.counts[HEAP_SIZE] == 0:
            break
        tail = pop(search)
        progress.tally[_WORK] += degree(hierarchy, tail, OUT)
        for slot in slots(hierarchy, tail, OUT):
            link = hierarchy.links[slot]
            head, key = link["node"], search.key[tail] + link["key"]
            if key <= bound[head]:
                bound[head] = -1.0
                sought -= 1
            if key <= horizon and key < search.key[head] and head != node:
                improve(search, head, key, link["arc"])


@inline
def _least_other_way_in(hierarchy: Hierarchy, head: int, avoided: int) -> float:
    least = np.inf
    for slot in slots(hierarchy, head, IN):
        if hierarchy.links[slot]["node"] != avoided:
            least = min(least, hierarchy.links[slot]["key"])
    return least
