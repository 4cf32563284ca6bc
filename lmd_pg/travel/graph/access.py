"""Restricted streets, which a leg may drive at its ends but not in its middle.

A leg has an outward part, on which streets only become more public, and an inward part, on which
they only become more restricted. A step the other way passes through a restricted street. It is
counted, and a leg takes as few as it can: none, unless there is no other way.

Each node has a copy for the inward part. The main network needs none: it is public and strongly
connected, so a leg that has reached it never has to leave it and come back.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Flags, Ids, Indexes
from lmd_pg.travel.graph.road_graph import RoadGraph
from lmd_pg.travel.graph.traversal import adjacency, component_labels, reachable_nodes
from lmd_pg.travel.network import DESTINATION, PRIVATE, PUBLIC, Streets

_SEEDS = 8


class AccessArcs(NamedTuple):
    """The arcs of the graph with the copies, which are numbered after the given nodes."""

    given: Indexes  # the arc that each stands for, in ascending order
    tail: Indexes
    head: Indexes
    passages: np.ndarray


def access_arcs(
    roads: RoadGraph, tail: Indexes, head: Indexes, driving_count: int, terminals: Indexes
) -> AccessArcs:
    """Split each leg into its two parts.

    The first `driving_count` arcs drive a piece. `terminals` has rows of a source and a sink,
    which are numbered after the road graph's nodes.
    """
    count = roads.node_count + terminals.size
    level, at_start, at_end = (
        np.append(levels, np.full(terminals.size, PRIVATE)).astype(np.int8)
        for levels in _node_levels(roads)
    )
    between = np.minimum(at_end[tail], at_start[head])
    between[driving_count:] = at_end[tail[driving_count:]]
    rise, fall = level[head] - between, level[tail] - between
    rise[driving_count:] = 0

    is_main = np.append(_main_network(roads, level == PUBLIC), np.zeros(terminals.size, bool))
    has_copy = ~is_main & (np.arange(count) < roads.node_count)
    inward = np.arange(count, dtype=np.int32)
    inward[has_copy] = count + np.arange(has_copy.sum())

    stays_out = np.flatnonzero(~is_main[tail] | is_main[head])
    turns_in = np.flatnonzero(~is_main[head] & (is_main[tail] | (rise > 0)))
    stays_in = np.flatnonzero(has_copy[tail] & ~is_main[head])
    given = np.concatenate([stays_out, turns_in, stays_in], dtype=np.int32)
    arcs = AccessArcs(
        given,
        np.concatenate([tail[stays_out], tail[turns_in], inward[tail[stays_in]]]),
        np.concatenate([head[stays_out], inward[head[turns_in]], inward[head[stays_in]]]),
        np.concatenate([rise[stays_out], np.zeros(len(turns_in), np.int8), fall[stays_in]]),
    )

    # Most restricted streets lead to no stop, and drop out here.
    total = count + int(has_copy.sum())
    is_reached = reachable_nodes(adjacency(arcs.tail, arcs.head, total), terminals[:, 0])
    leads_on = reachable_nodes(adjacency(arcs.head, arcs.tail, total), terminals[:, 1])
    kept = np.flatnonzero(is_reached[arcs.tail] & leads_on[arcs.head])
    kept = kept[np.argsort(given[kept], kind="stable")]
    return AccessArcs._make(column[kept] for column in arcs)


def _node_levels(roads: RoadGraph) -> tuple[Ids, Ids, Ids]:
    """How restricted each node's piece is, and the places at its start and its end."""
    streets, original = roads.streets, roads.directed_edges.original
    level = streets.access[roads.pieces.edge[roads.piece], roads.direction].astype(np.int64)
    junction = _junction_levels(streets)
    at_start, at_end = level.copy(), level.copy()
    at_start[roads.first_node[:-1]] = junction[streets.ends.ravel()[original]]
    at_end[roads.first_node[1:] - 1] = junction[streets.ends.ravel()[original ^ 1]]
    return level, np.minimum(at_start, level), np.minimum(at_end, level)


def _junction_levels(streets: Streets) -> Ids:
    """Each junction is as public as its most public street, so that it parts two estates.

    Streets that meet more restricted ones at a single junction do not count: an estate is not
    parted by a driveway whose access nobody has recorded.
    """
    junction = np.full(len(streets.junction_id), PRIVATE)
    for level in (DESTINATION, PUBLIC):
        part, is_mouth = _parts(streets, level)
        junction[np.bincount(part[is_mouth], minlength=len(part))[part] > 1] = level
    return junction


def _parts(streets: Streets, level: int) -> tuple[Indexes, Flags]:
    """By junction: its component of the streets up to a level, and whether higher ones meet it."""
    count, is_open = len(streets.junction_id), streets.seconds >= 0
    within, higher = is_open & (streets.access <= level), is_open & (streets.access > level)
    is_mouth = np.zeros(count, bool)
    is_mouth[streets.ends[higher[:, 0] | higher[:, 1]]] = True
    return component_labels(streets.ends[within[:, 0] | within[:, 1]], count), is_mouth


def with_unsure_junctions_as_border(streets: Streets) -> Streets:
    """The only mouth of a part that reaches the border has no known level: there may be others."""
    if streets.is_whole or not streets.access.any():
        return streets
    is_border = streets.is_border.copy()
    for level in (DESTINATION, PUBLIC):
        part, is_mouth = _parts(streets, level)
        is_alone = np.bincount(part[is_mouth], minlength=len(part))[part] == 1
        is_border |= is_mouth & is_alone & np.isin(part, part[streets.is_border])
    return replace(streets, is_border=is_border)


def _main_network(roads: RoadGraph, is_public: Flags) -> Flags:
    """A large strongly connected set of public nodes. The choice changes no leg's cost."""
    inside = is_public[roads.tail] & is_public[roads.head]
    tail, head = roads.tail[inside], roads.head[inside]
    onward = adjacency(tail, head, roads.node_count)
    backward = adjacency(head, tail, roads.node_count)
    main = np.zeros(roads.node_count, bool)
    for seed in tail[len(tail) // (2 * _SEEDS) :: len(tail) // _SEEDS + 1].tolist():
        part = reachable_nodes(onward, [seed]) & reachable_nodes(backward, [seed])
        main = max(main, part, key=np.count_nonzero)
        if 2 * main[tail].sum() > len(tail):
            break
    return main
