"""The manoeuvres of one leg, with those that a driver sees as one merged."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import dropwhile, takewhile
from typing import NamedTuple

from lmd_pg.results.shapes.junctions import (
    BEAR_DEGREES,
    STRAIGHT_DEGREES,
    Action,
    TurnType,
    classify,
    is_link,
    is_ramp,
    rightward,
)
from lmd_pg.results.shapes.street_map import DirectedEdge, StreetMap

ONE_JUNCTION_M = 15.0  # turns this close together are one manoeuvre
IMMEDIATELY_M = 30.0
SLIP_LANE_M = 100.0
BRIEF_NAME_M = 200.0  # a name that lasts less than this is not announced, unless the stop is on it
TOWARDS_M = 300.0
UTURN_DEGREES = 150.0

_STEERING = (Action.TURN, Action.FORK, Action.STRAIGHT)


class Stretch(NamedTuple):
    """A leg's passage along one directed edge."""

    edge: DirectedEdge
    vertex: int  # where it begins on the polyline
    at_m: float  # the distance driven up to there
    turns_back: bool  # along the edge of the stretch before
    is_at_junction: bool  # where it begins


@dataclass(slots=True)
class Maneuver:
    action: Action
    first: int  # the stretch at whose start it begins
    last: int  # the stretch that it leads onto
    angle: float = 0.0  # rightward
    is_right: bool = False
    is_road_end: bool = False
    street: str | None = None
    towards: str | None = None  # the named street that a ramp or an unnamed road leads to
    is_service_road: bool = False
    stays: bool = False  # on the street that the driver is already on
    exit_number: int = 0  # 0 if the leg ends on the roundabout
    then: "Maneuver | None" = None  # a turn that follows at once


class ManeuverBuilder:
    def __init__(self, streets: StreetMap) -> None:
        self._leaving = streets.leaving
        self._classify = cache(self._classify_at_junction)

    def maneuvers(self, leg: list[Stretch]) -> list[Maneuver]:
        merged = _merge(self._at_junctions(leg), leg)
        for maneuver in merged:
            _name(maneuver, leg)
        return _chain_close_turns(_drop_brief_names(merged, leg), leg)

    def _classify_at_junction(self, incoming: DirectedEdge, outgoing: DirectedEdge) -> TurnType:
        return classify(incoming, outgoing, self._leaving[incoming.end])

    def _at_junctions(self, leg: list[Stretch]) -> list[Maneuver]:
        found = []
        index = 1
        while index < len(leg):
            incoming, outgoing = leg[index - 1].edge, leg[index].edge
            if leg[index].turns_back:
                is_dead_end = leg[index].is_at_junction and len(self._leaving[incoming.end]) == 1
                found.append(Maneuver(Action.UTURN, index, index, is_road_end=is_dead_end))
            elif outgoing.is_roundabout or incoming.is_roundabout:
                found.append(self._roundabout(leg, index))
                index = found[-1].last
            else:
                action, is_right, is_road_end = self._classify(incoming, outgoing)
                if (
                    action is not Action.FOLLOW
                    or incoming.name != outgoing.name
                    or is_link(incoming)
                ):
                    angle = rightward(incoming.end_bearing, outgoing.start_bearing)
                    found.append(Maneuver(action, index, index, angle, is_right, is_road_end))
            index += 1
        return found

    def _roundabout(self, leg: list[Stretch], first: int) -> Maneuver:
        passed = 0
        for index in range(first, len(leg)):
            incoming = leg[index - 1].edge
            if not leg[index].edge.is_roundabout:
                return Maneuver(Action.ROUNDABOUT, first, index, exit_number=passed + 1)
            ways_out = self._leaving[incoming.end] if incoming.is_roundabout else []
            passed += any(edge.is_open and not edge.is_roundabout for edge in ways_out)
        return Maneuver(Action.ROUNDABOUT, first, len(leg) - 1)


def _merge(maneuvers: list[Maneuver], leg: list[Stretch]) -> list[Maneuver]:
    """Make one manoeuvre of those that the map splits: at wide junctions and along slip lanes."""
    merged: list[Maneuver] = []
    for maneuver in maneuvers:
        if merged and (whole := _combined(merged[-1], maneuver, leg)):
            merged[-1] = whole
        else:
            merged.append(maneuver)
    return merged


def _combined(one: Maneuver, other: Maneuver, leg: list[Stretch]) -> Maneuver | None:
    """The single manoeuvre that two consecutive ones amount to, or None."""
    gap_m = leg[other.first].at_m - leg[one.last].at_m
    if gap_m > SLIP_LANE_M or other.action not in (*_STEERING, Action.FOLLOW, Action.JOIN):
        return None
    between = [stretch.edge for stretch in leg[one.last : other.first]]
    is_slip_lane = all(is_link(edge) for edge in between)
    if other.action is Action.FOLLOW and gap_m < IMMEDIATELY_M and one.action is not Action.UTURN:
        return replace(one, last=other.last)
    if one.action not in _STEERING:
        return None

    incoming, outgoing = leg[one.first - 1].edge, leg[other.last].edge
    angle = one.angle + rightward(leg[one.last].edge.start_bearing, between[-1].end_bearing)
    angle += other.angle
    doubles_back = (
        abs(angle) > UTURN_DEGREES and incoming.name is not None and incoming.name == outgoing.name
    )
    span_m = leg[other.first].at_m - leg[one.first].at_m
    if doubles_back and (is_slip_lane or span_m < IMMEDIATELY_M):
        return Maneuver(Action.UTURN, one.first, other.last)
    is_one_sweep = (
        is_slip_lane and BEAR_DEGREES < angle * (1 if one.is_right else -1) < UTURN_DEGREES
    )
    if is_one_sweep or (span_m < ONE_JUNCTION_M and abs(angle) < UTURN_DEGREES):
        if abs(angle) < STRAIGHT_DEGREES:
            return Maneuver(Action.STRAIGHT, one.first, other.last, angle)
        return Maneuver(Action.TURN, one.first, other.last, angle, angle > 0, one.is_road_end)
    return None


def _name(maneuver: Maneuver, leg: list[Stretch]) -> None:
    onto = leg[maneuver.last]
    maneuver.street = onto.edge.name
    maneuver.stays = (
        onto.edge.name is not None and onto.edge.name == leg[maneuver.first - 1].edge.name
    )
    maneuver.is_service_road = onto.edge.road_class == "service"
    if is_ramp(onto.edge) or onto.edge.name is None:
        maneuver.towards = _next_street(leg[maneuver.last :])


def _next_street(ahead: list[Stretch]) -> str | None:
    """The named street that these stretches soon lead to, however long the ramps before it."""
    beyond = list(dropwhile(lambda each: is_link(each.edge) or each.edge.is_roundabout, ahead))
    soon = takewhile(lambda each: each.at_m - beyond[0].at_m < TOWARDS_M, beyond)
    return next((each.edge.name for each in soon if each.edge.name), None)


def _drop_brief_names(maneuvers: list[Maneuver], leg: list[Stretch]) -> list[Maneuver]:
    """Drop a change of name that is brief, or after which the former name returns."""
    kept = []
    told = leg[0].edge.name
    for index, maneuver in enumerate(maneuvers):
        if maneuver.action is Action.FOLLOW:
            rest = maneuvers[index:]
            names = {each.street for each in takewhile(lambda m: m.action is Action.FOLLOW, rest)}
            is_brief = rest[1:] and leg[rest[1].first].at_m - leg[maneuver.last].at_m < BRIEF_NAME_M
            if maneuver.street is None or is_brief or (told is not None and told in names):
                continue
        maneuver.stays = maneuver.stays and maneuver.street == told
        kept.append(maneuver)
        told = maneuver.street
    return kept


def _chain_close_turns(maneuvers: list[Maneuver], leg: list[Stretch]) -> list[Maneuver]:
    """Join two turns into one instruction where there is no time to read the second."""
    paired: list[Maneuver] = []
    for maneuver in maneuvers:
        before = paired[-1] if paired else None
        if (
            before
            and before.then is None
            and {before.action, maneuver.action} <= {Action.TURN, Action.FORK}
            and leg[maneuver.first].at_m - leg[before.last].at_m < IMMEDIATELY_M
        ):
            before.then = maneuver
        else:
            paired.append(maneuver)
    return paired
