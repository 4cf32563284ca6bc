"""The roads of an OpenStreetMap file that a van may drive, and what stands on them."""

from collections import Counter
from dataclasses import dataclass, field

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.streets import access, speeds
from lmd_pg.streets.osm_file import CUT_HINT, Coordinates, OsmFile

CLOSED = -1.0


@dataclass(frozen=True, slots=True)
class Road:
    """The attributes of one OSM way."""

    way_id: int
    name: str | None
    road_class: str
    forward_kmh: float  # or CLOSED
    backward_kmh: float
    is_roundabout: bool
    allows_stops: bool


@dataclass(frozen=True, slots=True)
class NodeChain:
    """Consecutive nodes of a road: all of them, unless the file lacks some."""

    road: Road
    nodes: list[int]
    coordinates: list[Coordinates]


@dataclass(frozen=True, slots=True)
class Wait:
    seconds: float
    direction: str | None  # "forward", "backward" or "both"; None faces the nearer junction


@dataclass
class Roads:
    chains: list[NodeChain] = field(default_factory=list)
    barriers: set[int] = field(default_factory=set)  # the nodes that no van can pass
    waits: dict[int, Wait] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)
    incomplete_count: int = 0


def read_roads(file: OsmFile, max_edges: int) -> Roads:
    roads = Roads()
    for node in file.nodes("barrier", "highway"):
        tags = dict(node.tags)
        if access.blocks(tags):
            roads.barriers.add(node.id)
        elif wait := _wait(tags):
            roads.waits[node.id] = wait

    seen: set[int] = set()  # files that were joined together repeat the ways on their borders
    for way in file.ways("highway"):
        if way.id in seen:
            continue
        seen.add(way.id)
        tags = dict(way.tags)
        if reason := access.reason_to_skip(tags):
            roads.skipped[reason] += 1
            continue
        located = file.coordinates(way)
        chains = _chains(_road(way.id, tags), located)
        if not chains:
            roads.skipped["nodes missing from the file"] += 1
        elif any(lon_lat is None for _, lon_lat in located):
            roads.incomplete_count += 1
        roads.chains += chains
        check_size(file, len(roads.chains), max_edges)
    return roads


def check_size(file: OsmFile, edge_count: int, max_edges: int) -> None:
    if edge_count > max_edges:
        raise LmdError(
            f"{file.path} has more than {max_edges:,} edges, the most that a network may have",
            hint=CUT_HINT,
            sqlstate=LIMIT_EXCEEDED,
        )


def _road(way_id: int, tags: access.Tags) -> Road:
    forward, backward = access.directions(tags)
    is_local = access.is_local_only(tags)
    name, number = tags.get("name"), tags.get("ref", "").replace(";", " / ") or None
    return Road(
        way_id=way_id,
        # Motorways are signed by their numbers.
        name=(number or name) if tags["highway"] == "motorway" else (name or number),
        road_class=tags["highway"],
        forward_kmh=speeds.speed_kmh(tags, "forward", is_local) if forward else CLOSED,
        backward_kmh=speeds.speed_kmh(tags, "backward", is_local) if backward else CLOSED,
        is_roundabout=access.is_roundabout(tags),
        allows_stops=access.allows_stops(tags),
    )


def _chains(road: Road, located: list[tuple[int, Coordinates | None]]) -> list[NodeChain]:
    """Split a way at the nodes that the file lacks, rather than invent a road across the gap."""
    chains = [NodeChain(road, [], [])]
    for node, lon_lat in located:
        if lon_lat is None:
            chains.append(NodeChain(road, [], []))
        elif chains[-1].nodes[-1:] != [node]:
            chains[-1].nodes.append(node)
            chains[-1].coordinates.append(lon_lat)
    return [chain for chain in chains if len(chain.nodes) > 1]


def _wait(tags: access.Tags) -> Wait | None:
    if tags.get("barrier") in access.GATES:
        return Wait(speeds.GATE_S, "both")
    kind = tags.get("highway", "")
    if kind not in speeds.WAIT_S:
        return None
    direction = tags.get(f"{kind}:direction") or tags.get("direction")
    if direction not in ("forward", "backward", "both"):
        direction = None if kind in ("stop", "give_way") else "both"
    return Wait(speeds.WAIT_S[kind], direction)
