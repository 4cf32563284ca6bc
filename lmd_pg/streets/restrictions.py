"""OpenStreetMap's turn restrictions, as sequences of edges that may not be driven."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lmd_pg.streets.access import VAN_MODES, Tags
from lmd_pg.streets.edges import Edge, Graph
from lmd_pg.streets.osm_file import OsmFile


class ForbiddenPath(NamedTuple):
    path: tuple[int, ...]
    via: int  # the junction between the first two edges


class DirectedEdge(NamedTuple):
    """An edge, in a direction that it may be driven in."""

    edge: int
    start: int
    end: int


@dataclass
class Restrictions:
    forbidden_paths: set[ForbiddenPath] = field(default_factory=set)
    loaded_count: int = 0
    skipped: Counter[str] = field(default_factory=Counter)


def read_restrictions(file: OsmFile, graph: Graph) -> Restrictions:
    directed_edges = _PathFinder(graph)
    found = Restrictions()
    for relation in file.relations("type"):
        tags = dict(relation.tags)
        if tags["type"].partition(":")[0] != "restriction":
            continue
        restriction = _restriction_for_vans(tags)
        members = _members(relation)
        ways = members["from", "w"] + members["via", "w"] + members["to", "w"]
        if not restriction.startswith(("no_", "only_")) or restriction.endswith("_on_red"):
            found.skipped["not for vans"] += 1
        elif not any(way in directed_edges.of_way for way in members["from", "w"]) or (
            len(members["from", "w"]) == len(members["to", "w"]) == 1
            and not all(way in directed_edges.of_way for way in ways)
        ):
            found.skipped["on a way that was not loaded"] += 1
        elif paths := directed_edges.paths(members, is_uturn=restriction.endswith("u_turn")):
            banned = (
                directed_edges.departures_from(paths) if restriction.startswith("only_") else paths
            )
            found.forbidden_paths |= {
                ForbiddenPath(tuple(directed.edge for directed in path), path[0].end)
                for path in banned
            }
            found.loaded_count += 1
        else:
            found.skipped["not a turn that could be driven"] += 1
    return found


def _restriction_for_vans(tags: Tags) -> str:
    """The restriction for vans, such as "no_left_turn". One for certain hours holds at all."""
    exempt = {mode.strip() for mode in tags.get("except", "").split(";")}
    mode = tags["type"].partition(":")[2]
    if exempt & {*VAN_MODES, "delivery"} or (mode and mode not in VAN_MODES):
        return ""
    for key in (*(f"restriction:{mode}" for mode in VAN_MODES), "restriction"):
        if key in tags:
            return tags[key]
        restriction, _, condition = tags.get(f"{key}:conditional", "").partition("@")
        if restriction and ">" not in condition:  # as in weight>7.5, which is for lorries
            return restriction.strip()
    return ""


Members = dict[tuple[str, str], list[int]]  # ids by role and type
EdgePath = tuple[DirectedEdge, ...]


def _members(relation: Any) -> Members:
    members: Members = defaultdict(list)
    for member in relation.members:
        members[member.role, member.type].append(member.ref)
    return members


class _PathFinder:
    def __init__(self, graph: Graph) -> None:
        self.junction_of_node = graph.junction_of_node
        self.of_way: dict[int, list[DirectedEdge]] = defaultdict(list)
        self.leaving: dict[int, list[DirectedEdge]] = defaultdict(list)
        for edge in graph.edges:
            for directed in _directed_edges(edge):
                self.of_way[edge.road.way_id].append(directed)
                self.leaving[directed.start].append(directed)

    def paths(self, members: Members, is_uturn: bool) -> list[EdgePath]:
        """The ways of driving from, via and to. None if the members leave that in doubt."""
        via_node = {self.junction_of_node.get(node) for node in members["via", "n"]}
        via_ways = members["via", "w"]
        if not via_node and not via_ways:
            return []
        via_edges = {directed.edge for way in via_ways for directed in self.of_way.get(way, [])}
        paths = []
        for from_way in members["from", "w"]:
            approaches = [
                approach
                for first in self.of_way.get(from_way, [])
                if via_ways or first.end in via_node
                for approach in self._through((first,), via_edges)
            ]
            for to_way in members["to", "w"]:
                turns = [
                    (*approach, last)
                    for approach in approaches
                    for last in self.of_way.get(to_way, [])
                    if last.start == approach[-1].end
                    and (from_way != to_way or is_uturn == (last.edge == approach[0].edge))
                ]
                # Several mean that a way runs on past the junction, unless all are U-turns.
                if len(turns) == 1 or (is_uturn and from_way == to_way):
                    paths += turns
        return paths

    def departures_from(self, paths: list[EdgePath]) -> list[EdgePath]:
        """Every way of starting along one of these paths and then leaving them all."""
        allowed = {path[:length] for path in paths for length in range(1, len(path) + 1)}
        return [
            (*begun, directed)
            for begun in allowed.difference(paths)
            for directed in self.leaving[begun[-1].end]
            if (*begun, directed) not in allowed
        ]

    def _through(self, path: EdgePath, edges: set[int]) -> Iterator[EdgePath]:
        """The path, carried on through all these edges, if they form a chain from its end."""
        while edges:
            onward = [directed for directed in self.leaving[path[-1].end] if directed.edge in edges]
            if len(onward) != 1:
                return
            path, edges = (*path, onward[0]), edges - {onward[0].edge}
        yield path


def _directed_edges(edge: Edge) -> Iterator[DirectedEdge]:
    if edge.cost >= 0:
        yield DirectedEdge(edge.id, edge.source, edge.target)
    if edge.reverse_cost >= 0:
        yield DirectedEdge(edge.id, edge.target, edge.source)
