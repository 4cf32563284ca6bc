"""Checks a line against an OpenStreetMap file's one-ways and turn restrictions.

It reads the file itself, and shares no code with lmd's import or travel. Lengths are in metres.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from pyproj import Proj

ON_THE_LINE_M = 0.02
SHORTEST_M = 0.1  # a shorter piece could be on any street of a junction

Line = NDArray[np.float64]


class DirectedSegment(NamedTuple):
    """From one node of a way to its neighbour."""

    way: int
    start: int
    end: int


class Restriction(NamedTuple):
    id: int
    is_only: bool
    via_node: int | None
    ways: list[int]  # from, any via ways, to


class RoadRestrictions:
    def __init__(self, file: Path, way_ids: set[int], centre: tuple[float, float]) -> None:
        """Lines are matched to these ways only, so never to a footpath that shares their nodes."""
        self._map = Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")
        self._moves: list[DirectedSegment] = []
        self._wrong_way: set[DirectedSegment] = set()
        self._restrictions: dict[int, list[Restriction]] = defaultdict(list)
        ends = []
        coordinates = {}
        for item in osmium.FileProcessor(str(file)):
            if item.is_node():
                coordinates[item.id] = item.lon, item.lat
            elif item.is_way() and item.id in way_ids:
                ends += self._add_way(item, coordinates)
            elif item.is_relation():
                self._add_restriction(item, way_ids)
        self._ends = self.project(np.reshape(ends, (-1, 2))).reshape(-1, 2, 2)
        self._index = shapely.STRtree(shapely.linestrings(self._ends))

    def project(self, coordinates: Line) -> Line:
        return np.column_stack(self._map(*np.transpose(coordinates)))

    def unproject(self, points: Line) -> Line:
        return np.column_stack(self._map(*np.transpose(points), inverse=True))

    def faults(self, line: Line, stops: Line) -> Iterator[tuple[str, str]]:
        """The kind and position of each violation. A vehicle may turn round at any of its stops."""
        runs: list[list[DirectedSegment]] = [[]]
        for start, end in pairwise(line):
            if np.hypot(*(end - start)) < SHORTEST_M:
                continue
            move = self._match(start, end)
            if move is None:
                yield "off the streets", str(self.unproject(np.array([start]))[0])
                runs.append([])
                continue
            if move in self._wrong_way:
                yield "wrong way", f"way {move.way}"
            turns_round = runs[-1][-1:] == [DirectedSegment(move.way, move.end, move.start)]
            if turns_round and self._may_turn_round(start, stops):
                runs.append([])
            if runs[-1][-1:] != [move]:
                runs[-1].append(move)
        for run in runs:
            yield from (("banned turn", f"relation {broken}") for broken in self._broken(run))

    def _may_turn_round(self, point: Line, stops: Line) -> bool:
        """Whether a U-turn is allowed here: at a stop, or between nodes, as before a barrier."""
        corners = self._ends[self._index.query(shapely.Point(point), "dwithin", SHORTEST_M)]
        is_on_node = np.hypot(*(corners.reshape(-1, 2) - point).T).min() < ON_THE_LINE_M
        return not is_on_node or np.hypot(*(stops - point).T).min() < SHORTEST_M

    def _match(self, start: Line, end: Line) -> DirectedSegment | None:
        near = [self._index.query(shapely.Point(p), "dwithin", ON_THE_LINE_M) for p in (start, end)]
        moves = []
        for segment in np.intersect1d(*near):
            way, first, second = self._moves[segment]
            as_drawn = (self._ends[segment, 1] - self._ends[segment, 0]) @ (end - start) > 0
            moves.append(
                DirectedSegment(way, first, second)
                if as_drawn
                else DirectedSegment(way, second, first)
            )
        return min(moves, key=self._wrong_way.__contains__, default=None)

    def _broken(self, run: list[DirectedSegment]) -> Iterator[int]:
        for index, (came, goes) in enumerate(pairwise(run)):
            for rule in self._restrictions.get(came.way, []):
                if rule.via_node == came.end:
                    follows = goes.way == rule.ways[-1]
                    if rule.ways[0] == rule.ways[-1] and not rule.is_only:
                        follows = follows and goes.end == came.start
                    if follows != rule.is_only:
                        yield rule.id
                elif rule.via_node is None and goes.way in rule.ways[1:-1]:
                    ahead = [way for way, _ in groupby(move.way for move in run[index:])]
                    ahead = ahead[: len(rule.ways)]
                    follows = sorted(ahead) == sorted(rule.ways) and ahead[-1] == rule.ways[-1]
                    if len(ahead) == len(rule.ways) and follows != rule.is_only:
                        yield rule.id

    def _add_way(self, way: osmium.osm.Way, coordinates: dict) -> Iterator[tuple[float, float]]:
        is_implied = way.tags.get("junction") == "roundabout" or way.tags["highway"] == "motorway"
        oneway = way.tags.get("oneway", "yes" if is_implied else "no")
        for first, second in pairwise(way.nodes):
            if first.ref in coordinates and second.ref in coordinates:
                self._moves.append(DirectedSegment(way.id, first.ref, second.ref))
                yield from (coordinates[first.ref], coordinates[second.ref])
            if oneway in ("yes", "true", "1"):
                self._wrong_way.add(DirectedSegment(way.id, second.ref, first.ref))
            elif oneway == "-1":
                self._wrong_way.add(DirectedSegment(way.id, first.ref, second.ref))

    def _add_restriction(self, relation: osmium.osm.Relation, way_ids: set[int]) -> None:
        rule = relation.tags.get("restriction", "")
        if relation.tags.get("type") != "restriction" or not rule.startswith(("no_", "only_")):
            return
        if rule.endswith("_on_red") or "motorcar" in relation.tags.get("except", ""):
            return
        members = [(member.role, member.type, member.ref) for member in relation.members]
        start, via, end = (
            [ref for role, kind, ref in members if (role, kind) == (wanted, "w")]
            for wanted in ("from", "via", "to")
        )
        node = next((ref for role, kind, ref in members if (role, kind) == ("via", "n")), None)
        ways = start + via + end
        if len(start) == len(end) == 1 and way_ids.issuperset(ways):
            is_only = rule.startswith("only_")
            self._restrictions[ways[0]].append(Restriction(relation.id, is_only, node, ways))


def crossings(line: Line, gate: Line) -> int:
    """How often the line passes between the gate's two posts. Touching it is no passage."""
    width = np.hypot(*(gate[1] - gate[0]))
    east, north = (gate[1] - gate[0]) / width
    along, across = ((line - gate[0]) @ [[east, -north], [north, east]]).T
    clear = np.flatnonzero(np.abs(across) > SHORTEST_M)
    before = clear[:-1][across[clear[:-1]] * across[clear[1:]] < 0]
    share = np.minimum(across[before] / (across[before] - across[before + 1]), 1)
    through = along[before] + share * (along[before + 1] - along[before])
    return int(np.sum((through >= 0) & (through <= width)))
