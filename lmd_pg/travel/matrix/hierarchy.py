"""The mutable graph of a contraction hierarchy: nodes are removed and shortcuts added.

A removed node keeps its own adjacency lists, which then lead only to higher nodes. A link is an
entry of such a list.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Ids, Indexes, Records
from lmd_pg.core.jit import inline, kernel, step
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.ragged import expand_ranges, offsets

OUT = 0
IN = 1
ARC_COUNT = 0
LINK_COUNT = 1

# A shortcut replaces the arcs `first_half` and `second_half`. In an input arc the first is NONE,
# and the second is its index in the input.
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
# Unsigned indexes spare Numba its test for negative ones.
LINK = np.dtype([("node", "u4"), ("arc", "i4"), ("key", "f8")])
LIST = np.dtype([("start", "u4"), ("end", "u4"), ("limit", "u4")])


class Hierarchy(NamedTuple):
    arcs: Records  # input arcs and shortcuts
    links: Records
    lists: Records  # (nodes, 2): each node's links OUT and IN
    used: Ids  # how many arcs and links


def arc_records(arcs: Arcs, given: Indexes) -> Records:
    """Input arcs as a hierarchy holds them. `given` has the index by which paths name each."""
    records = np.empty(len(given), ARC)
    for field, values in arcs._asdict().items():
        records[field] = values
    records["first_half"], records["second_half"] = NONE, given
    return records


def new_hierarchy(arcs: Records, node_count: int) -> Hierarchy:
    sizes = [np.bincount(arcs[end], minlength=node_count) for end in ("tail", "head")]
    bounds = offsets(np.column_stack(sizes).ravel() + 1)
    lists = _lists(bounds[:-1], bounds[:-1], bounds[1:])
    used = np.array([len(arcs), bounds[-1]])
    hierarchy = Hierarchy(arcs, np.empty(2 * bounds[-1], LINK), lists, used)
    _link_from(hierarchy, 0)
    return hierarchy


def joined(parts: list[Hierarchy], between: Records) -> Hierarchy:
    """One hierarchy with the nodes of each part in turn, and more arcs, which are numbered so.

    The parts are used up, so that memory never holds two copies.
    """
    first_node = offsets([len(part.lists) for part in parts])
    first_arc = offsets([part.used[ARC_COUNT] for part in parts])
    lists = np.concatenate([part.lists for part in parts]).ravel()
    sizes = (lists["end"] - lists["start"]).astype(np.int64)
    spare = [np.bincount(between[end], minlength=first_node[-1]) for end in ("tail", "head")]
    bounds = offsets(sizes + np.column_stack(spare).ravel())
    used = np.array([first_arc[-1] + len(between), bounds[-1]])
    arcs, links = np.empty(2 * used[ARC_COUNT], ARC), np.empty(2 * used[LINK_COUNT], LINK)
    while parts:
        part, number = parts.pop(), len(parts)
        own = arcs[first_arc[number] : first_arc[number + 1]]
        _copy(part.arcs[: len(own)], own)
        shift = np.where(own["first_half"] == NONE, 0, first_arc[number])
        own["first_half"] += shift
        own["second_half"] += shift
        own["tail"] += first_node[number]
        own["head"] += first_node[number]

        rows = slice(2 * first_node[number], 2 * first_node[number + 1])
        moved = part.links.take(expand_ranges(lists["start"][rows], sizes[rows])[1])
        moved["node"] += np.uint32(first_node[number])
        moved["arc"] += first_arc[number]
        links.put(expand_ranges(bounds[rows], sizes[rows])[1], moved)
    _copy(between, arcs[first_arc[-1] : used[ARC_COUNT]])
    whole = Hierarchy(arcs, links, _lists(bounds[:-1], bounds[:-1] + sizes, bounds[1:]), used)
    _link_from(whole, int(first_arc[-1]))
    return whole


def _lists(start: Ids, end: Ids, limit: Ids) -> Records:
    return np.column_stack([start, end, limit]).astype(np.uint32).view(LIST).reshape(-1, 2)


def _copy(records: Records, into: Records) -> None:
    """As bytes, which is several times faster than field by field."""
    into.view(np.uint8)[:] = records.view(np.uint8)


def with_room(hierarchy: Hierarchy, arcs: int, links: int) -> Hierarchy:
    """The same graph, with at least so many arcs and links to spare."""

    def grown(array: Records, used: int, spare: int) -> Records:
        if used + spare <= len(array):
            return array
        larger = np.empty(2 * used + spare, array.dtype)
        _copy(array[:used], larger[:used])
        return larger

    return hierarchy._replace(
        arcs=grown(hierarchy.arcs, hierarchy.used[ARC_COUNT], arcs),
        links=grown(hierarchy.links, hierarchy.used[LINK_COUNT], links),
    )


@kernel
def _link_from(hierarchy: Hierarchy, first: int) -> None:
    for arc in range(first, hierarchy.used[ARC_COUNT]):
        link_arc(hierarchy, arc)


@inline
def degree(hierarchy: Hierarchy, node: int, side: int) -> int:
    return int(np.int64(hierarchy.lists[node, side]["end"]) - hierarchy.lists[node, side]["start"])


@inline
def slots(hierarchy: Hierarchy, node: int, side: int) -> range:
    entry = hierarchy.lists[node, side]
    return range(np.int64(entry["start"]), np.int64(entry["end"]))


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
def unlink(hierarchy: Hierarchy, node: int, side: int, other: int) -> None:
    """Take `other` out of one of a node's lists. The list's last link takes its slot."""
    slot, entry = _find(hierarchy, node, side, other), hierarchy.lists[node, side]
    entry["end"] -= 1
    hierarchy.links[slot] = hierarchy.links[entry["end"]]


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
