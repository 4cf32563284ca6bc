"""What a driver must be told at one junction, judged by the streets that are not taken."""

from enum import Enum, auto
from typing import NamedTuple

from lmd_pg.results.shapes.street_map import Arm

STRAIGHT_DEGREES = 25.0
BEAR_DEGREES = 55.0
SHARP_DEGREES = 135.0
FORK_DEGREES = 40.0  # two ways on that lie closer together than this can be mistaken

_FAST_ROADS = {"motorway", "trunk"}
_LANES = {"service", "track", "pedestrian", "busway", "footway", "cycleway", "path"}
_MAIN_ROADS = {*_FAST_ROADS, "primary", "secondary", "tertiary"}


class Action(Enum):
    FOLLOW = auto()  # the way on is plain; worth a word only if the street's name changes
    STRAIGHT = auto()
    TURN = auto()
    FORK = auto()
    RAMP = auto()
    EXIT = auto()
    JOIN = auto()
    UTURN = auto()
    ROUNDABOUT = auto()


class Choice(NamedTuple):
    action: Action
    is_right: bool = False
    is_road_end: bool = False


def rightward(from_bearing: float, to_bearing: float) -> float:
    """The change of heading, from -180 to 180 degrees."""
    return (to_bearing - from_bearing + 180.0) % 360.0 - 180.0


def is_link(arm: Arm) -> bool:
    return arm.road_class.endswith("_link")


def is_ramp(arm: Arm) -> bool:
    return arm.road_class in ("motorway_link", "trunk_link")


def choose(came: Arm, goes: Arm, leaving: list[Arm]) -> Choice:
    """How to get from one arm to the next, given all the arms that leave the junction."""
    angle = rightward(came.end_bearing, goes.start_bearing)
    passed = {
        arm: rightward(came.end_bearing, arm.start_bearing)
        for arm in leaving
        if arm is not goes and arm.edge != came.edge
    }
    streets = {arm: turn for arm, turn in passed.items() if not _is_driveway(arm, came, goes)}
    rivals = {arm: turn for arm, turn in streets.items() if arm.is_open}
    # For each branch that could be mistaken for ours, whether ours lies to its right.
    fork_sides = {angle > turn for turn in rivals.values() if _are_alike(angle, turn)}
    is_right = True in fork_sides if fork_sides else angle > 0

    if is_ramp(goes) and not is_link(came) and rivals:
        return Choice(Action.EXIT if came.road_class in _FAST_ROADS else Action.RAMP, is_right)
    if is_link(came) and goes.road_class in _FAST_ROADS and abs(angle) < BEAR_DEGREES:
        return Choice(Action.FORK if fork_sides else Action.JOIN, is_right)
    if not streets or _is_plain(came, goes, abs(angle), rivals):
        return Choice(Action.FOLLOW)
    if fork_sides and abs(angle) < BEAR_DEGREES:
        return Choice(Action.FORK if len(fork_sides) == 1 else Action.STRAIGHT, is_right)
    if abs(angle) < STRAIGHT_DEGREES:
        road_turns_away = any(
            _is_same_road(came, arm) and abs(turn) < SHARP_DEGREES for arm, turn in rivals.items()
        )
        return Choice(Action.STRAIGHT if road_turns_away else Action.FOLLOW)
    has_way_ahead = any(abs(turn) < BEAR_DEGREES for turn in [angle, *passed.values()])
    has_opposite = any(turn * angle < 0 for turn in streets.values())
    return Choice(Action.TURN, angle > 0, is_road_end=has_opposite and not has_way_ahead)


def _are_alike(angle: float, other: float) -> bool:
    return abs(angle - other) < FORK_DEGREES or max(abs(angle), abs(other)) < STRAIGHT_DEGREES


def _is_plain(came: Arm, goes: Arm, bend: float, rivals: dict[Arm, float]) -> bool:
    """Whether a driver who was told nothing would go this way."""
    if bend >= BEAR_DEGREES or (rivals and not _is_same_road(came, goes)):
        return False
    is_dead_ahead = bend < STRAIGHT_DEGREES / 2
    return all(
        abs(turn) > bend + FORK_DEGREES / 2
        or _rank(arm) < _rank(goes)
        or (not _is_same_road(came, arm) and (is_dead_ahead or abs(turn) > bend))
        for arm, turn in rivals.items()
    )


def _is_same_road(one: Arm, other: Arm) -> bool:
    if is_link(one) != is_link(other):
        return False
    return one.name == other.name and (one.name is not None or one.road_class == other.road_class)


def _rank(arm: Arm) -> int:
    return 0 if arm.road_class in _LANES else 2 if arm.road_class in _MAIN_ROADS else 1


def _is_driveway(arm: Arm, came: Arm, goes: Arm) -> bool:
    """Nobody who is on a street and stays on streets mistakes a driveway for the way on."""
    return _rank(arm) == 0 and _rank(came) > 0 and _rank(goes) > 0
