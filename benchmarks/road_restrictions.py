"""Checks a line against an OpenStreetMap file's access, limits, one-ways and turns.

It reads the file itself, and shares no code with lmd's import or travel. Lengths are in metres.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from pyproj import Proj

from benchmarks.vehicle_rules import STREETS, Tags, Use, Vehicle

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
    tags: Tags
    via_node: int | None
    ways: list[int]  # from, any via ways, to


class RoadRestrictions:
    def __init__(self, file: Path, way_ids: set[int], centre: tuple[float, float]) -> None:
        """Lines are matched to these ways only, so never to a footpath that shares their nodes."""
        self._map = Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")
        self._moves: list[DirectedSegment] = []
        self._leaving: dict[int, list[DirectedSegment]] = defaultdict(list)
        self._blocked: set[DirectedSegment] = set()
        self._way_tags: dict[int, Tags] = {}
        self._node_tags: dict[int, Tags] = {}
        self._way_use = cache(lambda way, vehicle: vehicle.on_way(self._way_tags[way]))
        self._restrictions: dict[int, list[Restriction]] = defaultdict(list)
        ends = []
        coordinates, roads = {}, set(way_ids)
        for item in osmium.FileProcessor(str(file)):
            if item.is_node():
                coordinates[item.id] = item.lon, item.lat
                if item.tags:
                    self._node_tags[item.id] = dict(item.tags)
            elif item.is_way() and item.id in way_ids:
                ends += self._add_way(item, coordinates)
            elif item.is_way() and item.tags.get("highway") in STREETS:
                roads.add(item.id)
            elif item.is_relation():
                self._add_restriction(item, roads)
        self._as_drawn = set(self._moves)
        self._ends = self.project(np.reshape(ends, (-1, 2))).reshape(-1, 2, 2)
        self._index = shapely.STRtree(shapely.linestrings(self._ends))

    def project(self, coordinates: Line) -> Line:
        return np.column_stack(self._map(*np.transpose(coordinates)))

    def unproject(self, points: Line) -> Line:
        return np.column_stack(self._map(*np.transpose(points), inverse=True))

    def block(self, shape: shapely.Geometry) -> None:
        """Note a barrier: the streets that it touches are no way round a private one."""
        for segment in self._index.query(shape, "dwithin", SHORTEST_M):
            way, first, second = self._moves[segment]
            self._blocked |= {
                DirectedSegment(way, first, second),
                DirectedSegment(way, second, first),
            }

    def faults(self, line: Line, stops: Line, vehicle: Vehicle) -> Iterator[tuple[str, str]]:
        """The kind and position of each violation. A vehicle may turn round at any of its stops."""
        runs: list[list[DirectedSegment]] = [[]]
        legs: list[list[DirectedSegment]] = [[]]
        for start, end in pairwise(line):
            if np.hypot(*(end - start)) < SHORTEST_M:
                continue
            move = self._match(start, end, vehicle)
            if move is None:
                yield "off the streets", str(self.unproject(np.array([start]))[0])
                runs.append([])
                continue
            if not self._may_go(move, vehicle):
                yield "wrong way", f"way {move.way}"
            if self._way_use(move.way, vehicle) == Use.NONE:
                yield "closed to it", f"way {move.way}"
            turns_round = runs[-1][-1:] == [DirectedSegment(move.way, move.end, move.start)]
            if turns_round and self._may_turn_round(start, stops):
                runs.append([])
            if runs[-1][-1:] != [move]:
                runs[-1].append(move)
            if np.hypot(*(stops - start).T).min() < SHORTEST_M:
                legs.append([])
            if legs[-1][-1:] != [move]:
                legs[-1].append(move)
        for run in runs:
            for broken in self._broken(run, vehicle):
                yield "banned turn", f"relation {broken}"
            for came, goes in pairwise(run):
                if self._node_use(came, goes, vehicle) == Use.NONE:
                    yield "closed to it", f"node {came.end}"
        for leg in legs:
            yield from (("short cut", f"way {way}") for way in self._short_cuts(leg, vehicle))

    def _may_turn_round(self, point: Line, stops: Line) -> bool:
        """Whether a U-turn is allowed here: at a stop, or between nodes, as before a barrier."""
        corners = self._ends[self._index.query(shapely.Point(point), "dwithin", SHORTEST_M)]
        is_on_node = np.hypot(*(corners.reshape(-1, 2) - point).T).min() < ON_THE_LINE_M
        return not is_on_node or np.hypot(*(stops - point).T).min() < SHORTEST_M

    def _match(self, start: Line, end: Line, vehicle: Vehicle) -> DirectedSegment | None:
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
        return max(moves, key=lambda move: self._may_go(move, vehicle), default=None)

    def _broken(self, run: list[DirectedSegment], vehicle: Vehicle) -> Iterator[int]:
        for index, (came, goes) in enumerate(pairwise(run)):
            for rule in self._restrictions.get(came.way, []):
                kind = vehicle.turn_rule(rule.tags)
                if not kind.startswith(("no_", "only_")):
                    continue
                is_only = kind.startswith("only_")
                if rule.via_node == came.end:
                    follows = goes.way == rule.ways[-1]
                    if rule.ways[0] == rule.ways[-1] and not is_only:
                        follows = follows and goes.end == came.start
                    if follows != is_only:
                        yield rule.id
                elif rule.via_node is None and goes.way in rule.ways[1:-1]:
                    ahead = [way for way, _ in groupby(move.way for move in run[index:])]
                    ahead = ahead[: len(rule.ways)]
                    follows = sorted(ahead) == sorted(rule.ways) and ahead[-1] == rule.ways[-1]
                    if len(ahead) == len(rule.ways) and follows != is_only:
                        yield rule.id

    def _short_cuts(self, run: list[DirectedSegment], vehicle: Vehicle) -> Iterator[int]:
        """Ways for their own stops that a leg passes through, though public ones lead round."""
        entered = None  # the last public move before them
        for came, goes in pairwise(run):
            is_public = [self._is_public(move, vehicle) for move in (came, goes)]
            has_gate = self._node_use(came, goes, vehicle) == Use.OWN_STOPS
            if is_public[0] and (has_gate or not is_public[1]):
                entered = came
            if entered and is_public[1]:
                if self._has_public_way(entered, goes, vehicle):
                    yield came.way
                entered = None

    def _is_public(self, move: DirectedSegment, vehicle: Vehicle) -> bool:
        return self._way_use(move.way, vehicle) == Use.ANY

    def _node_use(self, came: DirectedSegment, goes: DirectedSegment, vehicle: Vehicle) -> Use:
        passes = came.end == goes.start and came.start != goes.end
        tags = self._node_tags.get(came.end)
        return vehicle.at_node(tags) if passes and tags else Use.ANY

    def _has_public_way(
        self, first: DirectedSegment, last: DirectedSegment, vehicle: Vehicle
    ) -> bool:
        """Whether public ways lead from one move into the other, without turning round."""
        seen, queue = {first}, deque([first])
        while queue and last not in seen:
            came = queue.popleft()
            for goes in self._leaving[came.end]:
                if (
                    goes not in seen
                    and goes.end != came.start
                    and goes not in self._blocked
                    and self._is_public(goes, vehicle)
                    and self._may_go(goes, vehicle)
                    and self._node_use(came, goes, vehicle) == Use.ANY
                ):
                    seen.add(goes)
                    queue.append(goes)
        return last in seen

    def _may_go(self, move: DirectedSegment, vehicle: Vehicle) -> bool:
        return vehicle.may_go(self._way_tags[move.way], move in self._as_drawn)

    def _add_way(self, way: osmium.osm.Way, coordinates: dict) -> Iterator[tuple[float, float]]:
        self._way_tags[way.id] = dict(way.tags)
        for first, second in pairwise(node.ref for node in way.nodes):
            if first in coordinates and second in coordinates:
                self._moves.append(DirectedSegment(way.id, first, second))
                self._leaving[first].append(self._moves[-1])
                self._leaving[second].append(DirectedSegment(way.id, second, first))
                yield from (coordinates[first], coordinates[second])

    def _add_restriction(self, relation: osmium.osm.Relation, roads: set[int]) -> None:
        if relation.tags.get("type") != "restriction":
            return
        members = [(member.role, member.type, member.ref) for member in relation.members]
        start, via, end = (
            [ref for role, kind, ref in members if (role, kind) == (wanted, "w")]
            for wanted in ("from", "via", "to")
        )
        node = next((ref for role, kind, ref in members if (role, kind) == ("via", "n")), None)
        ways = start + via + end
        if len(start) == len(end) == 1 and roads.issuperset(ways):
            rule = Restriction(relation.id, dict(relation.tags), node, ways)
            self._restrictions[ways[0]].append(rule)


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
