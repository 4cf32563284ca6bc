"""OpenStreetMap's turn restrictions, as sequences of edges that may not be driven."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lmd_pg.streets.edges import Edge, Graph
from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.relations import Members, Relation
from lmd_pg.streets.tags.rules import TagReader
from lmd_pg.streets.tags.turns import turn_rules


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
    unread: Counter[str] = field(default_factory=Counter)


def read_restrictions(
    relations: list[Relation],
    profile: Profile,
    graph: Graph,
    closed_ends: dict[int, tuple[int, int]],
) -> Restrictions:
    """`closed_ends` has the end nodes of each road that is closed to the vehicle."""
    finder = _PathFinder(graph, closed_ends)
    found = Restrictions()
    for tags, members in relations:
        reader = TagReader(tags, profile)
        outcomes = [finder.banned(rule, members) for rule in turn_rules(reader)]
        found.unread.update(reader.unread_tags())
        banned = [paths for paths in outcomes if not isinstance(paths, str)]
        if not banned:
            found.skipped[str(outcomes[0]) if outcomes else f"not for {profile.name}s"] += 1
            continue
        found.forbidden_paths |= {
            ForbiddenPath(tuple(directed.edge for directed in path), path[0].end)
            for paths in banned
            for path in paths
        }
        found.loaded_count += 1
    return found


EdgePath = tuple[DirectedEdge, ...]


class _PathFinder:
    def __init__(self, graph: Graph, closed_ends: dict[int, tuple[int, int]]) -> None:
        self.junction_of_node = graph.junction_of_node
        self.closed_ends = closed_ends
        self.of_way: dict[int, list[DirectedEdge]] = defaultdict(list)
        self.leaving: dict[int, list[DirectedEdge]] = defaultdict(list)
        for edge in graph.edges:
            for directed in _directed_edges(edge):
                self.of_way[edge.road.way_id].append(directed)
                self.leaving[directed.start].append(directed)

    def banned(self, restriction: str, members: Members) -> list[EdgePath] | str:
        """The paths that a restriction forbids, or why it does not apply."""
        starts, ends = members["from", "w"], members["to", "w"]
        is_only, is_single = restriction.startswith("only_"), len(starts) == len(ends) == 1
        if not any(way in self.of_way for way in starts):
            return "on a way that was not loaded"
        if is_single and not all(way in self.of_way for way in members["via", "w"] + ends):
            return (is_only and self._into_closed_road(members)) or "on a way that was not loaded"
        paths = self.paths(members, is_uturn=restriction.endswith("u_turn"))
        if not paths:
            return "not a turn that could be driven"
        return self.departures_from(paths) if is_only else paths

    def _into_closed_road(self, members: Members) -> list[EdgePath]:
        """Every way on from an approach whose only lawful turn is closed to the vehicle."""
        onward = members["via", "w"] + members["to", "w"]
        if not all(way in self.of_way or way in self.closed_ends for way in onward):
            return []
        nodes = members["via", "n"] or [n for w in onward for n in self.closed_ends.get(w, ())]
        junctions = {self.junction_of_node.get(node) for node in nodes}
        junctions |= {
            directed.start for way in members["via", "w"] for directed in self.of_way.get(way, [])
        }
        return [
            (first, directed)
            for first in self.of_way[members["from", "w"][0]]
            if first.end in junctions
            for directed in self.leaving[first.end]
            if directed.edge != first.edge
        ]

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
