"""A drive as numbered steps: its stops, and the manoeuvres between them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Drive, Step
from lmd_pg.model.travel import Locations
from lmd_pg.results.shapes import english, ewkb
from lmd_pg.results.shapes.junctions import Action
from lmd_pg.results.shapes.maneuvers import Guide, Stretch
from lmd_pg.results.shapes.street_map import Arm, StreetMap
from lmd_pg.results.shapes.track import Track

_HEADING_REACH_M = 12.0
_NO_DISTANCE_M = 0.01


class _Cue(NamedTuple):
    code: int
    text: str
    vertex: int
    moment: float
    near_stop: int  # the stop of the plan whose time zone it has
    street: str | None = None
    stop_name: str | None = None


class _Visit(NamedTuple):
    stop: int
    name: str
    is_depot: bool
    vertex: int
    arrive: float
    depart: float

    def arrival(self, text: str, street: str | None) -> _Cue:
        return _Cue(english.ARRIVE, text, self.vertex, self.arrive, self.stop, street, self.name)

    def departure(self, text: str, street: str | None) -> _Cue:
        return _Cue(english.DEPART, text, self.vertex, self.depart, self.stop, street, self.name)


class Narrator:
    def __init__(self, plan: Plan, locations: Locations, streets: StreetMap) -> None:
        self._names = plan.stops.name
        self._order_count = len(plan.orders)
        self._zones = locations.time_zone
        self._streets = streets
        self._guide = Guide(streets)

    def steps(self, drive: Drive, track: Track) -> list[Step]:
        cues = list(self._cues(drive, track))
        vertices = [cue.vertex for cue in cues]
        onward = [*vertices[1:], vertices[-1]]
        places = track.places[vertices].tolist()
        lines = track.lines_between(vertices)
        metres = (track.metres[onward] - track.metres[vertices]).tolist()
        seconds = (track.seconds[onward] - track.seconds[vertices]).tolist()
        return [
            Step(
                route_name=drive.route_name,
                sequence=index + 1,
                maneuver_type=cue.code,
                text=cue.text,
                street_name=cue.street,
                stop_name=cue.stop_name,
                moment=cue.moment,
                time_zone=self._zones[cue.near_stop],
                point=None if math.isnan(places[index][0]) else ewkb.point(*places[index]),
                line=lines[index],
                metres=metres[index],
                seconds=seconds[index],
            )
            for index, cue in enumerate(cues)
        ]

    def _cues(self, drive: Drive, track: Track) -> Iterator[_Cue]:
        visits = [
            _Visit(stop, self._names[stop], stop >= self._order_count, *rest)
            for stop, *rest in zip(
                drive.stops.tolist(),
                track.stop_vertex.tolist(),
                drive.arrive.tolist(),
                drive.depart.tolist(),
                strict=True,
            )
        ]
        first = visits[0]
        yield _Cue(english.HEADER, english.header(drive.route_name), 0, first.arrive, first.stop)
        if not first.is_depot:
            yield first.arrival(english.start(first.name), None)

        came: Arm | None = None
        for index, leg in enumerate(self._legs(drive, track)):
            here, there = visits[index : index + 2]
            is_same_place = not leg and _is_standstill(drive, track, index)
            if leg:
                street, bearing = leg[0].arm.name, _heading(track, here.vertex, there.vertex)
                text = english.departure(here.name, street, bearing, _way_on(came, leg[0].arm))
                yield here.departure(text, street)
                yield from self._turns(leg, track, here)
            elif drive.paths and not is_same_place and not 0 < drive.leg_m[index] < math.inf:
                yield here.departure(english.dead_leg(here.name, there.name), None)
            elif here.is_depot or not is_same_place:
                yield here.departure(english.departure(here.name), None)
            if not is_same_place:
                came = leg[-1].arm if leg else None
            side = drive.paths[index].arrive_curb_approach if drive.paths and leg else 0
            text = english.arrival(there.name, side, there.is_depot, is_same_place)
            yield there.arrival(text, came.name if came else None)

    def _turns(self, leg: list[Stretch], track: Track, origin: _Visit) -> Iterator[_Cue]:
        for maneuver in self._guide.maneuvers(leg):
            on_roundabout = leg[maneuver.first - 1].arm.is_roundabout
            if on_roundabout and maneuver.action is Action.ROUNDABOUT and not maneuver.exit_number:
                continue
            vertex = leg[maneuver.first].vertex
            yield _Cue(
                english.code(maneuver),
                english.instruction(maneuver, on_roundabout),
                vertex,
                origin.depart + float(track.seconds[vertex] - track.seconds[origin.vertex]),
                origin.stop,
                (maneuver.then or maneuver).street,
            )

    def _legs(self, drive: Drive, track: Track) -> Iterator[list[Stretch]]:
        """Each leg's stretches: one for each passage of an edge, and none without length."""
        if drive.paths is None:
            yield from ([] for _ in drive.leg_s)
            return
        starts = zip(
            track.stretch_vertex.tolist(), track.metres[track.stretch_vertex].tolist(), strict=True
        )
        for path in drive.paths:
            leg: list[Stretch] = []
            last_edge, last_end = None, math.nan
            stretches = (path.edge.tolist(), path.from_fraction.tolist(), path.to_fraction.tolist())
            for edge, start, end, (vertex, at_m) in zip(*stretches, starts, strict=False):
                if start == end:
                    continue
                arm = self._streets.arms[edge, end > start]
                goes_on_from_there = edge == last_edge and start == last_end
                if not (goes_on_from_there and arm is leg[-1].arm):
                    leg.append(Stretch(arm, vertex, at_m, goes_on_from_there, start in (0, 1)))
                last_edge, last_end = edge, end
            yield leg


def _is_standstill(drive: Drive, track: Track, leg: int) -> bool:
    start, end = track.stop_vertex[leg : leg + 2]
    if drive.paths is None:
        return bool(drive.leg_s[leg] == 0 and drive.leg_m[leg] == 0)
    gap = abs(track.places[end] - track.places[start]).max()
    return bool(drive.leg_m[leg] < _NO_DISTANCE_M and gap < 1e-6)


def _way_on(came: Arm | None, goes: Arm) -> Action | None:
    if not came or came.edge != goes.edge:
        return None
    return Action.FOLLOW if came is goes else Action.UTURN


def _heading(track: Track, start: int, end: int) -> float:
    ahead = start + 1
    while ahead < end and track.metres[ahead] - track.metres[start] < _HEADING_REACH_M:
        ahead += 1
    east, north = (track.places[ahead] - track.places[start]).tolist()
    return math.degrees(math.atan2(east * math.cos(math.radians(track.places[start, 1])), north))
