"""What a driver must be told at one junction, judged by the streets that are not taken."""

from enum import Enum, auto
from typing import NamedTuple

from lmd_pg.shapes.street_map import Arm

STRAIGHT_DEGREES = 25.0
BEAR_DEGREES = 55.0
SHARP_DEGREES = 135.0
FORK_DEGREES = 40.0  # two ways on that lie closer together than this can be mistaken

_FAST_ROADS = {"motorway", "trunk"}
_RAMPS = {"motorway_link", "trunk_link"}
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


def choose(came: Arm, goes: Arm, leaving: list[Arm]) -> Choice:
    """How to get from one arm to the next, given all the arms that leave the junction."""
    angle = rightward(came.end_bearing, goes.start_bearing)
    others = {
        arm: rightward(came.end_bearing, arm.start_bearing)
        for arm in leaving
        if arm is not goes and arm.edge != came.edge and not _is_beneath_notice(arm, came, goes)
    }
    rivals = {arm: turn for arm, turn in others.items() if arm.is_open}
    nearest = min(rivals, key=lambda arm: abs(rivals[arm] - angle), default=None)
    is_fork = nearest is not None and abs(rivals[nearest] - angle) < FORK_DEGREES
    is_right = angle > rivals[nearest] if nearest and is_fork else angle > 0

    if goes.road_class in _RAMPS and not is_link(came) and rivals:
        return Choice(Action.EXIT if came.road_class in _FAST_ROADS else Action.RAMP, is_right)
    if is_link(came) and goes.road_class in _FAST_ROADS and abs(angle) < BEAR_DEGREES:
        return Choice(Action.FORK if is_fork else Action.JOIN, is_right)
    if not others or _is_plain(came, goes, angle, rivals):
        return Choice(Action.FOLLOW)
    if is_fork and abs(angle) < BEAR_DEGREES:
        is_middle = any(
            0 < (turn - angle) * (1 if is_right else -1) < FORK_DEGREES for turn in rivals.values()
        )
        return Choice(Action.STRAIGHT if is_middle else Action.FORK, is_right)
    if abs(angle) < STRAIGHT_DEGREES:
        # Worth saying where the road that the driver is on turns away.
        turns_away = any(_is_same_road(came, arm) for arm in rivals)
        return Choice(Action.STRAIGHT if turns_away else Action.FOLLOW)
    is_road_end = all(abs(turn) > BEAR_DEGREES for turn in [angle, *others.values()]) and any(
        turn * angle < 0 for turn in others.values()
    )
    return Choice(Action.TURN, angle > 0, is_road_end and len(others) == len(leaving) - 2)


def _is_plain(came: Arm, goes: Arm, angle: float, rivals: dict[Arm, float]) -> bool:
    """Whether a driver who was told nothing would go this way."""
    bend = abs(angle)
    if not _is_same_road(came, goes):
        return not rivals and bend < BEAR_DEGREES
    return bend < BEAR_DEGREES and all(
        abs(turn) > bend + FORK_DEGREES / 2
        or (not _is_same_road(came, arm) and (bend < STRAIGHT_DEGREES / 2 or abs(turn) > bend + 5))
        or _rank(arm) < _rank(goes)
        for arm, turn in rivals.items()
    )


def _is_same_road(one: Arm, other: Arm) -> bool:
    if is_link(one) != is_link(other):
        return False
    return one.name == other.name and (one.name is not None or one.road_class == other.road_class)


def _rank(arm: Arm) -> int:
    return 0 if arm.road_class in _LANES else 2 if arm.road_class in _MAIN_ROADS else 1


def _is_beneath_notice(arm: Arm, came: Arm, goes: Arm) -> bool:
    """Nobody who is on a street and stays on streets mistakes a driveway for the way on."""
    return _rank(arm) == 0 and _rank(came) > 0 and _rank(goes) > 0
