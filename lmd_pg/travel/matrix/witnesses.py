"""The shortcuts that contracting a node needs: those for which no witness path is found.

A witness has at most three arcs. On grids, that finds more of them than a Dijkstra search that
takes ten times as long. A witness that is missed only adds a needless shortcut.
"""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats
from lmd_pg.core.jit import inline, step
from lmd_pg.travel.matrix.hierarchy import ARC_COUNT, IN, OUT, Hierarchy, slots, unlink


class Neighbourhood(NamedTuple):
    """The nodes within two arcs of a source."""

    key: Floats  # by node; infinite for the others
    nodes: np.ndarray


def new_neighbourhood(node_count: int) -> Neighbourhood:
    return Neighbourhood(np.full(node_count, np.inf), np.empty(node_count + 1, np.uint32))


@step
def draft_shortcuts(hierarchy: Hierarchy, near: Neighbourhood, node: int) -> int:
    """Write the halves of a node's shortcuts after the last arc, and count them."""
    links, count, longest = hierarchy.links, 0, -1.0
    for slot in slots(hierarchy, node, OUT):
        longest = max(longest, links[slot]["key"])
    if longest < 0:
        return 0
    for in_slot in slots(hierarchy, node, IN):
        entering = links[in_slot]
        size = _explore(hierarchy, near, entering["node"], node, entering["key"] + longest)
        for out_slot in slots(hierarchy, node, OUT):
            leaving = links[out_slot]
            if not _has_witness(hierarchy, near, leaving["node"], entering["key"] + leaving["key"]):
                shortcut = hierarchy.arcs[hierarchy.used[ARC_COUNT] + count]
                shortcut["first_half"], shortcut["second_half"] = entering["arc"], leaving["arc"]
                count += 1
        _drop_detours(hierarchy, near, entering["node"])
        for number in range(size):
            near.key[near.nodes[number]] = np.inf
    return count


@inline
def _explore(
    hierarchy: Hierarchy, near: Neighbourhood, source: int, avoided: int, horizon: float
) -> int:
    """Fill in the neighbourhood, and return its size."""
    near.key[source], near.nodes[0], size = 0.0, source, 1
    for slot in slots(hierarchy, source, OUT):
        middle, so_far = hierarchy.links[slot]["node"], hierarchy.links[slot]["key"]
        if middle != avoided and so_far <= horizon:
            size = _reach(near, size, middle, so_far)
            for onward in slots(hierarchy, middle, OUT):
                link = hierarchy.links[onward]
                size = _reach(near, size, link["node"], so_far + link["key"])
    near.key[avoided] = np.inf
    return size


@inline
def _reach(near: Neighbourhood, size: int, node: int, key: float) -> int:
    """Without a branch, since none could be predicted."""
    old = near.key[node]
    near.key[node], near.nodes[np.uint32(size)] = min(old, key), node
    return size + (old == np.inf)


@inline
def _has_witness(hierarchy: Hierarchy, near: Neighbourhood, target: int, key: float) -> bool:
    if near.key[target] <= key:
        return True
    for slot in slots(hierarchy, target, IN):
        if near.key[hierarchy.links[slot]["node"]] + hierarchy.links[slot]["key"] <= key:
            return True
    return False


@inline
def _drop_detours(hierarchy: Hierarchy, near: Neighbourhood, source: int) -> None:
    """Remove the source's arcs that cost more than a path of two."""
    own = hierarchy.lists[source, OUT]
    slot = np.int64(own["end"])
    while slot > own["start"]:
        slot -= 1
        head = hierarchy.links[slot]["node"]
        if near.key[head] < hierarchy.links[slot]["key"]:
            unlink(hierarchy, source, OUT, head)
            unlink(hierarchy, head, IN, source)
