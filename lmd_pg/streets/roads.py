"""The roads of an OpenStreetMap file that a vehicle may drive, and what stands on them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from typing import TypeVar

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.streets.crossings import with_routes
from lmd_pg.streets.osm_file import CUT_HINT, Coordinates, Located, OsmFile
from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.relations import Relation
from lmd_pg.streets.tags.access import CROSSINGS, road_class
from lmd_pg.streets.tags.nodes import Wait, node_keys, node_passage, wait
from lmd_pg.streets.tags.quantities import seconds
from lmd_pg.streets.tags.rules import OPEN, Passage, TagReader, Tags
from lmd_pg.streets.tags.ways import NOT_A_ROAD, RoadType, is_way_key, read_way

T = TypeVar("T")
TagItems = tuple[tuple[str, str], ...]

CACHED_TAG_SETS = 50_000


@dataclass(frozen=True, slots=True)
class Road:
    """One OSM way."""

    way_id: int
    name: str | None
    type: RoadType


@dataclass(frozen=True, slots=True)
class NodeChain:
    """Consecutive nodes of a road: all of them, unless the file lacks some."""

    road: Road
    nodes: list[int]
    coordinates: list[Coordinates]


@dataclass
class Roads:
    chains: list[NodeChain] = field(default_factory=list)
    barriers: dict[int, Passage] = field(default_factory=dict)  # the nodes that not all may pass
    waits: dict[int, Wait] = field(default_factory=dict)
    same_node: dict[int, int] = field(default_factory=dict)  # the two sides of the antimeridian
    closed_ends: dict[int, tuple[int, int]] = field(default_factory=dict)  # of roads left out
    skipped: Counter[str] = field(default_factory=Counter)
    unread: Counter[str] = field(default_factory=Counter)  # by "key=value"
    incomplete_count: int = 0


def read_roads(file: OsmFile, profile: Profile, routes: list[Relation], max_edges: int) -> Roads:
    """`routes` are the relations of ferries and shuttle trains."""
    reader = _RoadReader(file, profile, max_edges)
    reader.read_nodes()
    reader.read_ways(routes)
    return reader.roads


def check_size(file: OsmFile, edge_count: int, max_edges: int) -> None:
    if edge_count > max_edges:
        raise LmdError(
            f"{file.path} has more than {max_edges:,} edges, the most that a network may have",
            hint=CUT_HINT,
            sqlstate=LIMIT_EXCEEDED,
        )


class _RoadReader:
    def __init__(self, file: OsmFile, profile: Profile, max_edges: int) -> None:
        self.file, self.profile, self.max_edges = file, profile, max_edges
        self.roads = Roads()
        self._is_way_key = cache(partial(is_way_key, profile=profile))
        self._read_way = _cached(read_way, profile)
        self._unread_on_node: dict[int, list[str]] = {}  # counted once a road is found to use it
        self._on_antimeridian: dict[float, int] = {}  # nodes by latitude

    def read_nodes(self) -> None:
        read = _cached(lambda reader: (node_passage(reader), wait(reader)), self.profile)
        for node in self.file.nodes(*node_keys(self.profile)):
            (passage, delay), unread = read(tuple((tag.k, tag.v) for tag in node.tags))
            if passage != OPEN:
                self.roads.barriers[node.id] = passage
            if delay:
                self.roads.waits[node.id] = delay
            if unread:
                self._unread_on_node[node.id] = unread

    def read_ways(self, routes: list[Relation]) -> None:
        seen: set[int] = set()  # files that were joined together repeat the ways on their borders
        crossings = {}
        for way in self.file.ways("highway", "route"):
            if way.id in seen:
                continue
            seen.add(way.id)
            tags = dict(way.tags)
            if "route" in tags and road_class(tags) in CROSSINGS:
                crossings[way.id] = tags, self.file.coordinates(way)
            elif "highway" in tags:
                road_type = self._road_type(tags)
                if isinstance(road_type, RoadType):
                    self._add(Road(way.id, _name(tags), road_type), self.file.coordinates(way))
                elif road_type != NOT_A_ROAD and len(way.nodes):
                    self.roads.closed_ends[way.id] = way.nodes[0].ref, way.nodes[-1].ref
        for way_id, tags, located, kmh in with_routes(self.file, crossings, routes):
            if isinstance(road_type := self._road_type(tags), RoadType):
                if "duration" in tags and seconds(tags["duration"]) is None:
                    self.roads.unread[f"duration={tags['duration']}"] += 1
                self._add(Road(way_id, _name(tags), _at_speed(road_type, kmh)), located)

    def _road_type(self, tags: Tags) -> RoadType | str:
        items = tuple(item for item in tags.items() if self._is_way_key(item[0]))
        road_type, unread = self._read_way(items)
        if unread:
            self.roads.unread.update(unread)
        if isinstance(road_type, str):
            self.roads.skipped[road_type] += 1
        return road_type

    def _add(self, road: Road, located: Located) -> None:
        """Split a way at the nodes that the file lacks, rather than invent a road across."""
        pieces = [NodeChain(road, [], [])]
        for node, lon_lat in located:
            if lon_lat is None:
                pieces.append(NodeChain(road, [], []))
                continue
            if node in self._unread_on_node:
                self.roads.unread.update(self._unread_on_node.pop(node))
            if abs(lon_lat[0]) == 180:
                node = self._joined(node, lon_lat[1])
            if pieces[-1].nodes[-1:] != [node]:
                pieces[-1].nodes.append(node)
                pieces[-1].coordinates.append(lon_lat)
        chains = [chain for chain in pieces if len(chain.nodes) > 1]
        if not chains:
            self.roads.skipped["nodes missing from the file"] += 1
        elif len(pieces) > 1:
            self.roads.incomplete_count += 1
        self.roads.chains += chains
        check_size(self.file, len(self.roads.chains), self.max_edges)

    def _joined(self, node: int, latitude: float) -> int:
        """One node for both sides of the antimeridian, where mappers have to split a road."""
        first = self.roads.same_node[node] = self._on_antimeridian.setdefault(latitude, node)
        if node in self.roads.barriers:
            self.roads.barriers.setdefault(first, self.roads.barriers[node])
        return first


def _cached(
    read: Callable[[TagReader], T], profile: Profile
) -> Callable[[TagItems], tuple[T, list[str]]]:
    """`read`, with the tags that it could not. Most objects repeat the tags of another."""

    @lru_cache(maxsize=CACHED_TAG_SETS)
    def read_items(items: TagItems) -> tuple[T, list[str]]:
        reader = TagReader(dict(items), profile)
        return read(reader), reader.unread_tags()

    return read_items


def _name(tags: Tags) -> str | None:
    name, number = tags.get("name"), tags.get("ref", "").replace(";", " / ") or None
    # Motorways are signed by their numbers.
    return (number or name) if tags.get("highway") == "motorway" else (name or number)


def _at_speed(road_type: RoadType, kmh: float | None) -> RoadType:
    if kmh is None:
        return road_type
    forward, backward = (way._replace(kmh=kmh) for way in (road_type.forward, road_type.backward))
    return replace(road_type, forward=forward, backward=backward)
