"""Contraction hierarchies (Geisberger and others, 2008), stopped at a small core.

Cells are contracted side by side, each but for its border. What they leave is contracted as one.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Ids, Indexes
from lmd_pg.core.jit import inline, kernel
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.cells import Groups, divide
from lmd_pg.travel.matrix.frontier import HEAP_SIZE, Frontier, new_frontier, pop, queue
from lmd_pg.travel.matrix.hierarchy import (
    ARC_COUNT,
    IN,
    LINK_COUNT,
    OUT,
    Hierarchy,
    arc_records,
    degree,
    joined,
    link_arc,
    new_hierarchy,
    slots,
    unlink,
    with_room,
)
from lmd_pg.travel.matrix.witnesses import Neighbourhood, draft_shortcuts, new_neighbourhood

CELL_NODES = 6000
# pgr_johnson cannot be interrupted, and its time goes with the core's nodes times its arcs.
_MAX_CORE_WORK = 30_000_000
_WORK_A_SLICE = 1_000_000  # between two checks for a cancel, in pairs of links
_WORK_A_NODE = 20
_FIRST_PRIORITY = 1.0
_DEPTH_WEIGHT = 0.1
_LAZINESS = 0.3  # lazy updates: how far a priority may exceed the next node's without requeueing

_ARCS_WANTED = 0
_LINKS_WANTED = 1


class _ContractionState(NamedTuple):
    waiting: Frontier  # a heap of the nodes that are left, least important first
    depth: Indexes  # by node: the depth of the hierarchy below it
    near: Neighbourhood
    wanted: Ids


def contract(
    arcs: Arcs, given: Indexes, core_size: int, pool: ThreadPool
) -> tuple[Hierarchy, Indexes, Indexes]:
    """Contract all but `core_size` nodes or fewer. Paths will name the arcs as `given` does.

    Returns the hierarchy, its number for each node, and the core's nodes.
    """
    cell_count = arcs.node_count // CELL_NODES + 1
    cells = divide(arcs, cell_count)
    first_node, cell = cells.nodes.first, cells.of_node[arcs.tail]
    number = first_node[cells.of_node] + cells.place
    cell[cell != cells.of_node[arcs.head]] = cell_count
    cell_arcs = Groups.by(cell, cell_count + 1)

    def records(group: int, names: Indexes) -> np.ndarray:
        own = arcs.take(cell_arcs.of(group))
        own = own._replace(tail=names[own.tail], head=names[own.head])
        return arc_records(own, given[cell_arcs.of(group)])

    between = records(cell_count, number)
    is_left, depth = np.zeros(len(number), bool), np.zeros(len(number), np.int32)
    is_left[between["tail"]] = is_left[between["head"]] = True

    def contract_cell(cell: int) -> Hierarchy:
        own = slice(first_node[cell], first_node[cell + 1])
        is_border = is_left[own]
        # The border hides witnesses from the nodes near it, so as many again are left for later.
        keep = max(core_size // cell_count, int(is_border.sum()))
        part = new_hierarchy(records(cell, cells.place), len(is_border))
        part, left = _contract_to(keep, part, np.flatnonzero(~is_border), depth[own], pool)
        is_border[left] = True
        return part

    hierarchy = joined(pool.map(contract_cell, range(cell_count)), between)
    core = np.flatnonzero(is_left)
    while True:
        hierarchy, core = pool.do(partial(_contract_to, core_size, hierarchy, core, depth, pool))
        lists = hierarchy.lists[core, OUT]
        if len(core) * int((lists["end"] - lists["start"]).sum()) <= _MAX_CORE_WORK:
            return hierarchy, number, core.astype(np.int32)
        core_size = len(core) * 9 // 10


def _contract_to(
    size: int, hierarchy: Hierarchy, nodes: Ids, depth: Indexes, pool: ThreadPool
) -> tuple[Hierarchy, Ids]:
    """Contract all but `size` of these nodes, and return the rest."""
    count = len(hierarchy.lists)
    waiting = new_frontier(count)
    # Equal priorities make a heap in any order. Each node's true one is found when it comes up.
    waiting.heap[: len(nodes)], waiting.heap_key[: len(nodes)] = nodes, _FIRST_PRIORITY
    waiting.slot[nodes], waiting.counts[HEAP_SIZE] = np.arange(len(nodes)), len(nodes)
    state = _ContractionState(waiting, depth, new_neighbourhood(count), np.zeros(2, np.int64))
    while waiting.counts[HEAP_SIZE] > size and not pool.is_closing[0]:
        hierarchy = with_room(hierarchy, *state.wanted)
        _contract_some(hierarchy, state, size)
    return hierarchy, np.sort(waiting.heap[: waiting.counts[HEAP_SIZE]]).astype(np.int64)


@kernel
def _contract_some(hierarchy: Hierarchy, state: _ContractionState, size: int) -> None:
    """Contract nodes until `size` remain, a cancel check is due, or the arrays are full."""
    waiting, work = state.waiting, 0
    while waiting.counts[HEAP_SIZE] > size and work < _WORK_A_SLICE:
        if not _has_room(hierarchy, state.wanted, waiting.heap[0]):
            return
        node = pop(waiting)
        work += _WORK_A_NODE + state.wanted[_ARCS_WANTED]
        count = draft_shortcuts(hierarchy, state.near, node)
        removed = degree(hierarchy, node, IN) + degree(hierarchy, node, OUT)
        priority = 2.0 * count / max(removed, 1) + _DEPTH_WEIGHT * state.depth[node]
        if waiting.counts[HEAP_SIZE] and priority > waiting.heap_key[0] + _LAZINESS:
            queue(waiting, node, priority)
            continue
        for side in range(2):
            for slot in slots(hierarchy, node, side):
                other = hierarchy.links[slot]["node"]
                unlink(hierarchy, other, 1 - side, node)
                state.depth[other] = max(state.depth[other], state.depth[node] + 1)
        for _ in range(count):
            _add_shortcut(hierarchy)


@inline
def _add_shortcut(hierarchy: Hierarchy) -> None:
    """Complete the first draft, and link it."""
    shortcut = hierarchy.arcs[hierarchy.used[ARC_COUNT]]
    first, second = hierarchy.arcs[shortcut["first_half"]], hierarchy.arcs[shortcut["second_half"]]
    shortcut["tail"], shortcut["head"] = first["tail"], second["head"]
    shortcut["key"] = first["key"] + second["key"]
    shortcut["seconds"] = first["seconds"] + second["seconds"]
    shortcut["metres"] = first["metres"] + second["metres"]
    link_arc(hierarchy, hierarchy.used[ARC_COUNT])
    hierarchy.used[ARC_COUNT] += 1


@inline
def _has_room(hierarchy: Hierarchy, wanted: Ids, node: int) -> bool:
    arcs = degree(hierarchy, node, IN) * degree(hierarchy, node, OUT)
    links = 8 * arcs
    for side in range(2):
        for slot in slots(hierarchy, node, side):
            links += 4 * degree(hierarchy, hierarchy.links[slot]["node"], 1 - side)
    wanted[_ARCS_WANTED], wanted[_LINKS_WANTED] = arcs, links
    spare_arcs = len(hierarchy.arcs) - hierarchy.used[ARC_COUNT]
    return arcs <= spare_arcs and links <= len(hierarchy.links) - hierarchy.used[LINK_COUNT]
