"""A made-up town as an OpenStreetMap file, for the demo and the manual.

Avenues run north and streets east. A river, with three bridges, flows between two avenues. The
town has a pair of one-way avenues, a roundabout, signals, a banned turn, a bollard and cul-de-sacs.
"""

import math
import random
from itertools import pairwise
from pathlib import Path

import osmium
from osmium.osm import mutable

GridPoint = tuple[float, float]  # in blocks east and north of the south-west corner

CORNER = (-93.9, 42.3)
BLOCK_M = 170.0
AVENUES = "Alder Birch Cedar Dogwood Ferry Wharf Hazel Juniper Linden Maple Oak".split()  # noqa: SIM905
STREETS = "South Mill Orchard Chapel Market School Station Quarry North".split()  # noqa: SIM905
WEST_BANK = 4  # the last avenue before the river
BRIDGES = {1: "Mill Bridge", 4: "Market Bridge", 7: "Quarry Bridge"}
MAIN_STREET, MAIN_AVENUE = 4, 8
ONE_WAY = {2: "yes", 3: "-1"}
ROUNDABOUT = (MAIN_AVENUE, MAIN_STREET)
ROUNDABOUT_RADIUS = 0.13
SIGNALS = [(2, 4), (3, 4), (4, 4), (5, 4), (8, 1), (8, 7)]
BOLLARD = (6.5, 5)
CUL_DE_SACS = {
    "Heron Close": [(0, 2), (-0.5, 2.1), (-0.9, 2.4)],
    "Lark Close": [(0, 6), (-0.5, 6), (-1, 5.8)],
    "Wren Close": [(10, 2), (10.5, 1.9), (11, 1.6)],
    "Finch Close": [(10, 6), (10.5, 6.1), (10.9, 6.5)],
    "Robin Close": [(7, 8), (7, 8.5), (6.8, 8.9)],
    "Swift Close": [(1, 0), (1, -0.5), (1.3, -0.9)],
}
# Blocks that were never built on, by their western or southern end: parks and playing fields.
STREET_GAPS = {(0, 3), (1, 5), (6, 2), (9, 5), (9, 0), (0, 8)}
AVENUE_GAPS = {(1, 6), (7, 5), (9, 2), (6, 0)}


def write_town(path: str | Path) -> None:
    """Write the town, the same every time, as .osm or .osm.pbf."""
    town = _Town()
    _lay_streets(town)
    _lay_avenues(town)
    for name, points in CUL_DE_SACS.items():
        town.add_street(points, name)
    x, y = ROUNDABOUT
    ring = [
        (x + ROUNDABOUT_RADIUS * math.cos(angle), y + ROUNDABOUT_RADIUS * math.sin(angle))
        for angle in (math.tau * step / 16 for step in range(17))
    ]
    town.add_way(ring, {"highway": "secondary", "junction": "roundabout"})
    river = [(WEST_BANK + 0.5, step / 2 + 0.25) for step in range(-3, 19)]
    town.add_way(river, {"waterway": "river", "name": "Willow River"})
    for point in SIGNALS:
        town.node_tags[town.node(point)] = {"highway": "traffic_signals"}
    town.node_tags[town.node(BOLLARD)] = {"barrier": "bollard"}
    town.write(path, no_left_turn=[(4, 4), (5, 4), (5, 5)])


def lon_lat(point: GridPoint) -> tuple[float, float]:
    """Longitude and latitude. The grid is bent, so that streets curve and follow the river."""
    x, y = point
    east = x + 0.45 * math.sin(y / 1.6) * math.exp(-(((x - WEST_BANK - 0.5) / 4) ** 2))
    north = y + 0.3 * math.sin(x / 2.1)
    degrees = BLOCK_M / 111_200
    return (
        CORNER[0] + east * degrees / math.cos(math.radians(CORNER[1])),
        CORNER[1] + north * degrees,
    )


def _lay_streets(town: "_Town") -> None:
    for y, name in enumerate(STREETS):
        road_class = "secondary" if y == MAIN_STREET else "tertiary" if y in BRIDGES else None
        for x in range(len(AVENUES) - 1):
            block = _block((x, y), (x + 1, y))
            if x == WEST_BANK and y in BRIDGES:
                town.add_way(block, _tags(BRIDGES[y], road_class) | {"bridge": "yes"})
            elif x != WEST_BANK and (x, y) not in STREET_GAPS:
                town.add_street(block, f"{name} Street", road_class)


def _lay_avenues(town: "_Town") -> None:
    for x, name in enumerate(AVENUES):
        road_class = "secondary" if x == MAIN_AVENUE else None
        for y in range(len(STREETS) - 1):
            if (x, y) not in AVENUE_GAPS:
                block = _block((x, y), (x, y + 1))
                town.add_street(block, f"{name} Avenue", road_class, ONE_WAY.get(x))


def _block(start: GridPoint, end: GridPoint) -> list[GridPoint]:
    first = ROUNDABOUT_RADIUS if start == ROUNDABOUT else 0
    last = 1 - ROUNDABOUT_RADIUS if end == ROUNDABOUT else 1
    return [_between(start, end, share) for share in (first, 0.25, 0.5, 0.75, last)]


def _between(start: GridPoint, end: GridPoint, share: float) -> GridPoint:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _tags(name: str, road_class: str | None) -> dict[str, str]:
    if road_class:
        return {"highway": road_class, "name": name, "maxspeed": "30 mph"}
    return {"highway": "residential", "name": name}


class _Town:
    def __init__(self) -> None:
        self.nodes: dict[GridPoint, int] = {}
        self.node_tags: dict[int, dict[str, str]] = {}
        self.ways: list[tuple[list[int], dict[str, str]]] = []
        self.plots: dict[str, int] = {}
        self.random = random.Random(42)

    def node(self, point: GridPoint) -> int:
        return self.nodes.setdefault((round(point[0], 6), round(point[1], 6)), len(self.nodes) + 1)

    def add_way(self, points: list[GridPoint], tags: dict[str, str]) -> None:
        self.ways.append(([self.node(point) for point in points], tags))

    def add_street(
        self,
        points: list[GridPoint],
        name: str,
        road_class: str | None = None,
        oneway: str | None = None,
    ) -> None:
        """A way with houses along it: odd numbers on the left, even on the right."""
        self.add_way(points, _tags(name, road_class) | ({"oneway": oneway} if oneway else {}))
        for start, end in pairwise(points):
            setback = 0.08 / math.dist(start, end)
            left = ((start[1] - end[1]) * setback, (end[0] - start[0]) * setback)
            for side in (1, -1):
                number = self.plots[name] = self.plots.get(name, 0) + 1
                x, y = _between(start, end, self.random.uniform(0.42, 0.58))
                if self.random.random() < 0.6:
                    house = self.node((x + side * left[0], y + side * left[1]))
                    self.node_tags[house] = {"addr:housenumber": str(number), "addr:street": name}

    def write(self, path: str | Path, no_left_turn: list[GridPoint]) -> None:
        before, corner, after = map(self.node, no_left_turn)
        members = [
            ("w", self._way_between(before, corner), "from"),
            ("n", corner, "via"),
            ("w", self._way_between(corner, after), "to"),
        ]
        restriction = {"type": "restriction", "restriction": "no_left_turn"}
        with osmium.SimpleWriter(str(path), overwrite=True) as writer:
            for point, node in self.nodes.items():
                tags = self.node_tags.get(node, {})
                writer.add_node(mutable.Node(id=node, location=lon_lat(point), tags=tags))
            for way, (nodes, tags) in enumerate(self.ways, 1):
                writer.add_way(mutable.Way(id=way, nodes=nodes, tags=tags))
            writer.add_relation(mutable.Relation(id=1, members=members, tags=restriction))

    def _way_between(self, start: int, end: int) -> int:
        return [(nodes[0], nodes[-1]) for nodes, _ in self.ways].index((start, end)) + 1
