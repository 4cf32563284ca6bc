"""Roads cut into edges at their junctions and barriers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count

from pyproj import Geod

from lmd_pg.streets.osm_file import Place
from lmd_pg.streets.roads import CLOSED, Road, Roads, Run, Wait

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
    places: list[Place]


@dataclass(frozen=True)
class Graph:
    edges: list[Edge]
    junction_of_node: dict[int, int]
    barrier_count: int


def build_graph(roads: Roads) -> Graph:
    uses = Counter(node for run in roads.runs for node in run.nodes)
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
    for run in roads.runs:
        for piece in _pieces(run, cuts):
            longitudes, latitudes = zip(*piece.places, strict=True)
            along_m = [0.0, *accumulate(_EARTH.line_lengths(longitudes, latitudes))]
            forward_wait_s, backward_wait_s = _waits(piece.nodes, along_m, roads.waits)
            edges.append(
                Edge(
                    id=len(edges) + 1,
                    source=junction(piece.nodes[0]),
                    target=junction(piece.nodes[-1]),
                    cost=_seconds(along_m[-1], run.road.forward_kmh, forward_wait_s),
                    reverse_cost=_seconds(along_m[-1], run.road.backward_kmh, backward_wait_s),
                    length_m=along_m[-1],
                    road=run.road,
                    places=piece.places,
                )
            )
    return Graph(edges, junction_of_node, len(barriers))


def _pieces(run: Run, cuts: set[int]) -> Iterator[Run]:
    start = 0
    for end in range(1, len(run.nodes)):
        if run.nodes[end] not in cuts and end < len(run.nodes) - 1:
            continue
        # A loop is halved, so that a junction tells an edge's two ends apart.
        is_loop = run.nodes[start] == run.nodes[end]
        for stop in ((start + end) // 2, end) if is_loop else (end,):
            yield Run(run.road, run.nodes[start : stop + 1], run.places[start : stop + 1])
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
