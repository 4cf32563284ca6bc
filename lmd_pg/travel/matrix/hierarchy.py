"""The mutable graph of a contraction hierarchy: nodes are removed and shortcuts added.

A removed node keeps its own adjacency lists, which then lead only to higher nodes. A link is an
entry of such a list.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Ids, Records
from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.ragged import offsets

OUT = 0
IN = 1
ARC_COUNT = 0
LINK_COUNT = 1

# A shortcut replaces the arcs `first_half` and `second_half`. In an input arc the first is NONE.
ARC = np.dtype(
    [
        ("tail", "i4"),
        ("head", "i4"),
        ("first_half", "i4"),
        ("second_half", "i4"),
        ("key", "f8"),
        ("seconds", "f8"),
        ("metres", "f8"),
    ]
)
LINK = np.dtype([("node", "i4"), ("arc", "i4"), ("key", "f8")])
LIST = np.dtype([("start", "i4"), ("end", "i4"), ("limit", "i4")])


class Hierarchy(NamedTuple):
    arcs: Records  # the input arcs at their own indexes, then the shortcuts
    links: Records
    lists: Records  # (nodes, 2): each node's links OUT and IN
    used: Ids  # how many arcs and links


def new_hierarchy(given: Arcs, node_count: int) -> Hierarchy:
    arc_count = len(given.tail)
    arcs = np.empty(2 * arc_count, ARC)
    for field, values in given._asdict().items():
        arcs[field][:arc_count] = values
    arcs["first_half"][:arc_count] = NONE

    sizes = [np.bincount(nodes, minlength=node_count) for nodes in (given.tail, given.head)]
    bounds = offsets(np.column_stack(sizes).ravel() + 1)
    lists = np.empty(2 * node_count, LIST)
    lists["start"] = lists["end"] = bounds[:-1]
    lists["limit"] = bounds[1:]
    used = np.array([arc_count, bounds[-1]])
    hierarchy = Hierarchy(arcs, np.empty(2 * bounds[-1], LINK), lists.reshape(-1, 2), used)
    _link_all(hierarchy)
    return hierarchy


def with_room(hierarchy: Hierarchy, arcs: int, links: int) -> Hierarchy:
    """The same graph, with at least so many arcs and links to spare."""

    def grown(array: Records, used: int, spare: int) -> Records:
        if used + spare <= len(array):
            return array
        larger = np.empty(used * 3 // 2 + spare, array.dtype)
        larger[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
        return larger

    return hierarchy._replace(
        arcs=grown(hierarchy.arcs, hierarchy.used[ARC_COUNT], arcs),
        links=grown(hierarchy.links, hierarchy.used[LINK_COUNT], links),
    )


@kernel
def _link_all(hierarchy: Hierarchy) -> None:
    for arc in range(hierarchy.used[ARC_COUNT]):
        link_arc(hierarchy, arc)


@inline
def degree(hierarchy: Hierarchy, node: int, side: int) -> int:
    return hierarchy.lists[node, side]["end"] - hierarchy.lists[node, side]["start"]


@inline
def slots(hierarchy: Hierarchy, node: int, side: int) -> range:
    return range(hierarchy.lists[node, side]["start"], hierarchy.lists[node, side]["end"])


@step
def link_arc(hierarchy: Hierarchy, number: int) -> None:
    """Enter an arc in the lists of its two ends, unless one as cheap is there."""
    arc = hierarchy.arcs[number]
    if arc["tail"] == arc["head"]:
        return
    for side in range(2):
        node, other = (arc["tail"], arc["head"]) if side == OUT else (arc["head"], arc["tail"])
        slot = _find(hierarchy, node, side, other)
        if slot == NONE:
            slot = _append(hierarchy, node, side)
        elif hierarchy.links[slot]["key"] <= arc["key"]:
            return
        link = hierarchy.links[slot]
        link["node"], link["arc"], link["key"] = other, number, arc["key"]


@step
def remove_node(hierarchy: Hierarchy, node: int) -> None:
    for side in range(2):
        for slot in slots(hierarchy, node, side):
            other = hierarchy.links[slot]["node"]
            back = _find(hierarchy, other, 1 - side, node)
            theirs = hierarchy.lists[other, 1 - side]
            theirs["end"] -= 1
            hierarchy.links[back] = hierarchy.links[theirs["end"]]


@inline
def _find(hierarchy: Hierarchy, node: int, side: int, other: int) -> int:
    for slot in slots(hierarchy, node, side):
        if hierarchy.links[slot]["node"] == other:
            return slot
    return NONE


@inline
def _append(hierarchy: Hierarchy, node: int, side: int) -> int:
    """Add a slot to a list and return it. A full list first moves to a range twice its size."""
    entry = hierarchy.lists[node, side]
    if entry["end"] == entry["limit"]:
        size, start = degree(hierarchy, node, side), hierarchy.used[LINK_COUNT]
        for number in range(size):
            hierarchy.links[start + number] = hierarchy.links[entry["start"] + number]
        entry["start"], entry["end"], entry["limit"] = start, start + size, start + 2 * size
        hierarchy.used[LINK_COUNT] += 2 * size
    entry["end"] += 1
    return entry["end"] - 1
