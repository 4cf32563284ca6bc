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
    remove_node,
    slots,
    with_room,
)

# pgr_johnson cannot be interrupted, and its time goes with the core's nodes times its arcs.
_MAX_CORE_WORK = 30_000_000
_LINKS_A_SLICE = 2_000_000  # work between two checks for a cancel
_LINKS_A_NODE = 20  # the fixed work of contracting a node, in links
_WITNESS_NODES = 80  # a search that gives up early only adds a needless shortcut
_DEPTH_WEIGHT = 0.1
_LAZINESS = 0.3  # lazy updates: how far a priority may exceed the next node's without requeueing

_WORK = 0
_ARCS_WANTED = 1
_LINKS_WANTED = 2


class _ContractionState(NamedTuple):
    waiting: Frontier  # a heap of the nodes that are left, least important first
    depth: Indexes  # by node: the depth of the hierarchy below it
    search: Frontier
    bound: (
        Floats  # by node: the cost that a witness path must not exceed; negative if none is needed
    )
    counters: Ids


def contract(
    arcs: Arcs, node_count: int, core_size: int, check_cancelled: Callable[[], None]
) -> tuple[Hierarchy, Indexes]:
    """Contract all but `core_size` nodes or fewer. Returns the hierarchy and the core's nodes."""
    hierarchy = new_hierarchy(arcs, node_count)
    state = _ContractionState(
        new_frontier(node_count),
        np.zeros(node_count, np.int32),
        new_frontier(node_count),
        np.full(node_count, -1.0),
        np.zeros(3, np.int64),
    )
    _queue_all(hierarchy, state.waiting)
    while True:
        check_cancelled()
        core = state.waiting.heap[: state.waiting.counts[HEAP_SIZE]]
        if len(core) <= core_size:
            lists = hierarchy.lists[core, OUT]
            if len(core) * (lists["end"] - lists["start"]).sum() <= _MAX_CORE_WORK:
                return hierarchy, np.sort(core)
            core_size = len(core) * 9 // 10
        hierarchy = with_room(hierarchy, *state.counters[[_ARCS_WANTED, _LINKS_WANTED]])
        _contract_some(hierarchy, state, core_size)


@kernel
def _queue_all(hierarchy: Hierarchy, waiting: Frontier) -> None:
    for node in range(len(hierarchy.lists)):
        most_shortcuts = degree(hierarchy, node, IN) * degree(hierarchy, node, OUT)
        queue(waiting, node, _priority(hierarchy, node, most_shortcuts, 0))


@kernel
def _contract_some(hierarchy: Hierarchy, state: _ContractionState, core_size: int) -> None:
    """Contract nodes until the core remains, a cancel check is due, or the arrays are full."""
    waiting = state.waiting
    state.counters[_WORK] = 0
    while waiting.counts[HEAP_SIZE] > core_size and state.counters[_WORK] < _LINKS_A_SLICE:
        if not _has_room(hierarchy, state.counters, waiting.heap[0]):
            return
        node = pop(waiting)
        state.counters[_WORK] += _LINKS_A_NODE
        count = _draft_shortcuts(hierarchy, state, node)
        priority = _priority(hierarchy, node, count, state.depth[node])
        if waiting.counts[HEAP_SIZE] and priority > waiting.heap_key[0] + _LAZINESS:
            queue(waiting, node, priority)
            continue
        remove_node(hierarchy, node)
        for _ in range(count):
            link_arc(hierarchy, hierarchy.used[ARC_COUNT])
            hierarchy.used[ARC_COUNT] += 1
        for side in range(2):
            for slot in slots(hierarchy, node, side):
                other = hierarchy.links[slot]["node"]
                state.depth[other] = max(state.depth[other], state.depth[node] + 1)


@inline
def _priority(hierarchy: Hierarchy, node: int, shortcuts: int, depth: int) -> float:
    removed = degree(hierarchy, node, IN) + degree(hierarchy, node, OUT)
    return 2.0 * shortcuts / max(removed, 1) + _DEPTH_WEIGHT * depth


@inline
def _has_room(hierarchy: Hierarchy, counters: Ids, node: int) -> bool:
    arcs = degree(hierarchy, node, IN) * degree(hierarchy, node, OUT)
    links = 8 * arcs
    for side in range(2):
        for slot in slots(hierarchy, node, side):
            links += 4 * degree(hierarchy, hierarchy.links[slot]["node"], 1 - side)
    counters[_ARCS_WANTED], counters[_LINKS_WANTED] = arcs, links
    spare_arcs = len(hierarchy.arcs) - hierarchy.used[ARC_COUNT]
    return arcs <= spare_arcs and links <= len(hierarchy.links) - hierarchy.used[LINK_COUNT]


@step
def _draft_shortcuts(hierarchy: Hierarchy, state: _ContractionState, node: int) -> int:
    """Write a node's shortcuts after the last arc, without linking them, and count them."""
    count = 0
    for in_slot in slots(hierarchy, node, IN):
        entering = hierarchy.links[in_slot]
        _seek_witnesses(hierarchy, state, node, entering["node"], entering["key"])
        for out_slot in slots(hierarchy, node, OUT):
            leaving = hierarchy.links[out_slot]
            if state.bound[leaving["node"]] < 0:
                continue
            state.bound[leaving["node"]] = -1.0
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
    hierarchy: Hierarchy, state: _ContractionState, node: int, source: int, key_to_node: float
) -> None:
    """Witness search from `source`, avoiding `node`.

    Afterwards `bound` is non-negative at each successor of the node that needs a shortcut.
    """
    search, bound = state.search, state.bound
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
        state.counters[_WORK] += degree(hierarchy, tail, OUT)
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
