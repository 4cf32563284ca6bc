"""Roads cut into edges at their junctions and barriers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count

from pyproj import Geod

from lmd_pg.streets.osm_file import Coordinates
from lmd_pg.streets.roads import CLOSED, NodeChain, Road, Roads, Wait

_EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True, slots=True)
class Edge:
    id: int
    source: int
    target: int
    cost: float
    reverse_cost: float
    length_m: float
    road: Road
    coordinates: list[Coordinates]


@dataclass(frozen=True)
class Graph:
    edges: list[Edge]
    junction_of_node: dict[int, int]
    barrier_count: int


def build_graph(roads: Roads) -> Graph:
    uses = Counter(node for chain in roads.chains for node in chain.nodes)
    barriers = roads.barriers & uses.keys()
    cuts = barriers | {node for node, used in uses.items() if used > 1}
    junction_of_node: dict[int, int] = {}
    numbers = count(1)

    def junction(node: int) -> int:
        if node in barriers:  # each street ends there at a dead end of its own
            return next(numbers)
        if node not in junction_of_node:
            junction_of_node[node] = next(numbers)
        return junction_of_node[node]

    edges: list[Edge] = []
    for chain in roads.chains:
        for piece in _pieces(chain, cuts):
            longitudes, latitudes = zip(*piece.coordinates, strict=True)
            along_m = [0.0, *accumulate(_EARTH.line_lengths(longitudes, latitudes))]
            forward_wait_s, backward_wait_s = _waits(piece.nodes, along_m, roads.waits)
            edges.append(
                Edge(
                    id=len(edges) + 1,
                    source=junction(piece.nodes[0]),
                    target=junction(piece.nodes[-1]),
                    cost=_seconds(along_m[-1], chain.road.forward_kmh, forward_wait_s),
                    reverse_cost=_seconds(along_m[-1], chain.road.backward_kmh, backward_wait_s),
                    length_m=along_m[-1],
                    road=chain.road,
                    coordinates=piece.coordinates,
                )
            )
    return Graph(edges, junction_of_node, len(barriers))


def _pieces(chain: NodeChain, cuts: set[int]) -> Iterator[NodeChain]:
    start = 0
    for end in range(1, len(chain.nodes)):
        if chain.nodes[end] not in cuts and end < len(chain.nodes) - 1:
            continue
        # A loop is halved, so that a junction tells an edge's two ends apart.
        is_loop = chain.nodes[start] == chain.nodes[end]
        for stop in ((start + end) // 2, end) if is_loop else (end,):
            yield NodeChain(
                chain.road, chain.nodes[start : stop + 1], chain.coordinates[start : stop + 1]
            )
            start = stop


def _waits(nodes: list[int], along_m: list[float], waits: dict[int, Wait]) -> tuple[float, float]:
    """Seconds of waiting each way. A wait on a junction belongs to the edge that arrives there."""
    forward = backward = 0.0
    for index, node in enumerate(nodes):
        if wait := waits.get(node):
            nearer = "forward" if along_m[index] > along_m[-1] / 2 else "backward"
            direction = wait.direction or nearer
            if index > 0 and direction != "backward":
                forward += wait.seconds
            if index < len(nodes) - 1 and direction != "forward":
                backward += wait.seconds
    return forward, backward


def _seconds(metres: float, kmh: float, wait_s: float) -> float:
    return CLOSED if kmh == CLOSED else metres * 3.6 / kmh + wait_s
