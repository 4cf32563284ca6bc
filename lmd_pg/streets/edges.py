"""Roads cut into edges at their junctions and barriers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from lmd_pg.streets.geometry import along_m, towards
from lmd_pg.streets.osm_file import Coordinates
from lmd_pg.streets.roads import NodeChain, Road, Roads
from lmd_pg.streets.tags.nodes import Wait
from lmd_pg.streets.tags.rules import CLOSED, Passage, strictest
from lmd_pg.streets.tags.ways import Direction

GATEWAY_M = 1.0
_FIRST_ADDED_NODE = 2**63  # above every id in a file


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
    barriers = {node for node, passage in roads.barriers.items() if passage == CLOSED}
    barriers &= uses.keys()
    gates = {node: passage for node, passage in roads.barriers.items() if passage != CLOSED}
    cuts = roads.barriers.keys() | {node for node, used in uses.items() if used > 1}
    junction_of_node: dict[int, int] = {}
    numbers, added_nodes = count(1), count(_FIRST_ADDED_NODE)

    def junction(node: int) -> int:
        if node in barriers:  # each street ends there at a dead end of its own
            return next(numbers)
        if node not in junction_of_node:
            junction_of_node[node] = next(numbers)
        return junction_of_node[node]

    pieces = (
        piece
        for chain in roads.chains
        for whole in _pieces(chain, cuts)
        for piece in _with_gateways(whole, gates, added_nodes)
    )
    edges: list[Edge] = []
    for piece in pieces:
        metres = along_m(piece.coordinates)
        forward_wait_s, backward_wait_s = _waits(piece.nodes, metres, roads.waits)
        edges.append(
            Edge(
                id=len(edges) + 1,
                source=junction(piece.nodes[0]),
                target=junction(piece.nodes[-1]),
                cost=_seconds(metres[-1], piece.road.type.forward, forward_wait_s),
                reverse_cost=_seconds(metres[-1], piece.road.type.backward, backward_wait_s),
                length_m=metres[-1],
                road=piece.road,
                coordinates=piece.coordinates,
            )
        )
    for node, same in roads.same_node.items():
        if same in junction_of_node:
            junction_of_node[node] = junction_of_node[same]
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


def _with_gateways(
    piece: NodeChain, gates: dict[int, Passage], added_nodes: Iterator[int]
) -> Iterator[NodeChain]:
    """The piece, with a short edge of its own beside each gate that lets only some pass."""
    road, nodes, line = piece.road, piece.nodes, piece.coordinates
    if nodes[0] in gates and (gateway := _gateway(road, gates[nodes[0]])):
        node, point = next(added_nodes), towards(line[0], line[1], GATEWAY_M)
        yield NodeChain(gateway, [nodes[0], node], [line[0], point])
        nodes, line = [node, *nodes[1:]], [point, *line[1:]]
        piece = NodeChain(road, nodes, line)
    if nodes[-1] in gates and (gateway := _gateway(road, gates[nodes[-1]])):
        node, point = next(added_nodes), towards(line[-1], line[-2], GATEWAY_M)
        yield NodeChain(road, [*nodes[:-1], node], [*line[:-1], point])
        piece = NodeChain(gateway, [node, nodes[-1]], [point, line[-1]])
    yield piece


def _gateway(road: Road, gate: Passage) -> Road | None:
    """The road under the gate's rule, or None if that is no stricter than its own."""
    forward, backward = (
        way._replace(passage=strictest([way.passage, gate]))
        for way in (road.type.forward, road.type.backward)
    )
    if (forward, backward) == (road.type.forward, road.type.backward):
        return None
    return replace(
        road, type=replace(road.type, forward=forward, backward=backward, allows_stops=False)
    )


def _waits(nodes: list[int], metres: list[float], waits: dict[int, Wait]) -> tuple[float, float]:
    """Seconds of waiting each way. A wait on a junction belongs to the edge that arrives there."""
    forward = backward = 0.0
    for index, node in enumerate(nodes):
        if wait := waits.get(node):
            nearer = "forward" if metres[index] > metres[-1] / 2 else "backward"
            direction = wait.direction or nearer
            if index > 0 and direction != "backward":
                forward += wait.seconds
            if index < len(nodes) - 1 and direction != "forward":
                backward += wait.seconds
    return forward, backward


def _seconds(metres: float, direction: Direction, wait_s: float) -> float:
    return -1.0 if direction.passage == CLOSED else metres * 3.6 / direction.kmh + wait_s
