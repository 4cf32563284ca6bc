"""Classifying the turn at one junction, by comparing it with the streets that are not taken."""

from enum import Enum, auto
from typing import NamedTuple

from lmd_pg.results.shapes.street_map import DirectedEdge

STRAIGHT_DEGREES = 25.0
BEAR_DEGREES = 55.0
SHARP_DEGREES = 135.0
FORK_DEGREES = 40.0  # two ways on that lie closer together than this can be mistaken

_FAST_ROADS = {"motorway", "trunk"}
_MINOR_ROADS = {"service", "track", "pedestrian", "busway", "footway", "cycleway", "path"}
_MAIN_ROADS = {*_FAST_ROADS, "primary", "secondary", "tertiary"}


class Action(Enum):
    FOLLOW = auto()  # the obvious way on; announced only if the street's name changes
    STRAIGHT = auto()
    TURN = auto()
    FORK = auto()
    RAMP = auto()
    EXIT = auto()
    JOIN = auto()
    UTURN = auto()
    ROUNDABOUT = auto()


class TurnType(NamedTuple):
    action: Action
    is_right: bool = False
    is_road_end: bool = False


def rightward(from_bearing: float, to_bearing: float) -> float:
    """The change of heading, from -180 to 180 degrees."""
    return (to_bearing - from_bearing + 180.0) % 360.0 - 180.0


def is_link(edge: DirectedEdge) -> bool:
    return edge.road_class.endswith("_link")


def is_ramp(edge: DirectedEdge) -> bool:
    return edge.road_class in ("motorway_link", "trunk_link")


def classify(
    incoming: DirectedEdge, outgoing: DirectedEdge, leaving: list[DirectedEdge]
) -> TurnType:
    """The type of the turn from one edge to the next, given all edges that leave the junction."""
    angle = rightward(incoming.end_bearing, outgoing.start_bearing)
    passed = {
        edge: rightward(incoming.end_bearing, edge.start_bearing)
        for edge in leaving
        if edge is not outgoing and edge.id != incoming.id
    }
    streets = {
        edge: turn for edge, turn in passed.items() if not _is_driveway(edge, incoming, outgoing)
    }
    alternatives = {edge: turn for edge, turn in streets.items() if edge.is_open}
    # For each branch that could be mistaken for ours, whether ours lies to its right.
    fork_sides = {angle > turn for turn in alternatives.values() if _are_alike(angle, turn)}
    is_right = True in fork_sides if fork_sides else angle > 0

    if is_ramp(outgoing) and not is_link(incoming) and alternatives:
        return TurnType(
            Action.EXIT if incoming.road_class in _FAST_ROADS else Action.RAMP, is_right
        )
    if is_link(incoming) and outgoing.road_class in _FAST_ROADS and abs(angle) < BEAR_DEGREES:
        return TurnType(Action.FORK if fork_sides else Action.JOIN, is_right)
    if not streets or _is_obvious(incoming, outgoing, abs(angle), alternatives):
        return TurnType(Action.FOLLOW)
    if fork_sides and abs(angle) < BEAR_DEGREES:
        return TurnType(Action.FORK if len(fork_sides) == 1 else Action.STRAIGHT, is_right)
    if abs(angle) < STRAIGHT_DEGREES:
        road_turns_away = any(
            _is_same_road(incoming, edge) and abs(turn) < SHARP_DEGREES
            for edge, turn in alternatives.items()
        )
        return TurnType(Action.STRAIGHT if road_turns_away else Action.FOLLOW)
    has_way_ahead = any(abs(turn) < BEAR_DEGREES for turn in [angle, *passed.values()])
    has_opposite = any(turn * angle < 0 for turn in streets.values())
    return TurnType(Action.TURN, angle > 0, is_road_end=has_opposite and not has_way_ahead)


def _are_alike(angle: float, other: float) -> bool:
    return abs(angle - other) < FORK_DEGREES or max(abs(angle), abs(other)) < STRAIGHT_DEGREES


def _is_obvious(
    incoming: DirectedEdge,
    outgoing: DirectedEdge,
    bend: float,
    alternatives: dict[DirectedEdge, float],
) -> bool:
    """Whether a driver who was told nothing would go this way."""
    if bend >= BEAR_DEGREES or (alternatives and not _is_same_road(incoming, outgoing)):
        return False
    is_dead_ahead = bend < STRAIGHT_DEGREES / 2
    return all(
        abs(turn) > bend + FORK_DEGREES / 2
        or _rank(edge) < _rank(outgoing)
        or (not _is_same_road(incoming, edge) and (is_dead_ahead or abs(turn) > bend))
        for edge, turn in alternatives.items()
    )


def _is_same_road(one: DirectedEdge, other: DirectedEdge) -> bool:
    if is_link(one) != is_link(other):
        return False
    return one.name == other.name and (one.name is not None or one.road_class == other.road_class)


def _rank(edge: DirectedEdge) -> int:
    return 0 if edge.road_class in _MINOR_ROADS else 2 if edge.road_class in _MAIN_ROADS else 1


def _is_driveway(edge: DirectedEdge, incoming: DirectedEdge, outgoing: DirectedEdge) -> bool:
    """Whether an edge is a minor road beside a route that stays on streets, so no alternative."""
    return _rank(edge) == 0 and _rank(incoming) > 0 and _rank(outgoing) > 0
