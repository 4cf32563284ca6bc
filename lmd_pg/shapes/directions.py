"""A drive as numbered steps: its stops, and the manoeuvres between them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lmd_pg.plan.model import Plan
from lmd_pg.shapes import english, ewkb
from lmd_pg.shapes.junctions import Action
from lmd_pg.shapes.maneuvers import Guide, Stretch
from lmd_pg.shapes.model import Drive, Step
from lmd_pg.shapes.street_map import Arm, StreetMap
from lmd_pg.shapes.track import Track
from lmd_pg.travel.model import Locations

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
        stops, vertices = drive.stops.tolist(), track.stop_vertex.tolist()
        arrive, depart = drive.arrive.tolist(), drive.depart.tolist()
        names = [self._names[stop] for stop in stops]
        yield _Cue(english.HEADER, f"Route {drive.route_name}", 0, arrive[0], stops[0])
        if stops[0] < self._order_count:
            yield _Cue(
                english.ARRIVE, f"Start at {names[0]}", 0, arrive[0], stops[0], None, names[0]
            )

        came: Arm | None = None
        for here, leg in enumerate(self._legs(drive, track)):
            there = here + 1
            start, end = vertices[here], vertices[there]
            is_same_place = not leg and _is_standstill(drive, track, here)
            if not is_same_place or stops[here] >= self._order_count:
                street = leg[0].arm.name if leg else None
                bearing = _heading(track, start, end) if leg else None
                text = english.departure(names[here], street, bearing, _way_on(came, leg))
                yield _Cue(
                    english.DEPART, text, start, depart[here], stops[here], street, names[here]
                )
            if leg:
                yield from self._turns(leg, track, start, end, depart[here], stops[here])
            if not is_same_place:
                came = leg[-1].arm if leg else None
            text = english.arrival(
                names[there],
                drive.paths[here].arrive_curb_approach if drive.paths and leg else 0,
                is_last=stops[there] >= self._order_count,
                is_same_place=is_same_place,
            )
            street = came.name if came else None
            yield _Cue(english.ARRIVE, text, end, arrive[there], stops[there], street, names[there])

    def _turns(
        self, leg: list[Stretch], track: Track, start: int, end: int, left_at: float, stop: int
    ) -> Iterator[_Cue]:
        for maneuver in self._guide.maneuvers(leg, track.metres[end]):
            on_roundabout = leg[maneuver.first - 1].arm.is_roundabout
            if on_roundabout and maneuver.action is Action.ROUNDABOUT and not maneuver.exit_number:
                continue
            vertex = leg[maneuver.first].vertex
            yield _Cue(
                english.code(maneuver),
                english.instruction(maneuver, on_roundabout),
                vertex,
                left_at + float(track.seconds[vertex] - track.seconds[start]),
                stop,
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
                    leg.append(Stretch(arm, vertex, at_m, turns_back=goes_on_from_there))
                last_edge, last_end = edge, end
            yield leg


def _is_standstill(drive: Drive, track: Track, leg: int) -> bool:
    start, end = track.stop_vertex[leg : leg + 2]
    if drive.paths is None:
        return bool(drive.leg_s[leg] == 0 and drive.leg_m[leg] == 0)
    gap = abs(track.places[end] - track.places[start]).max()
    return bool(drive.leg_m[leg] < _NO_DISTANCE_M and gap < 1e-6)


def _way_on(came: Arm | None, leg: list[Stretch]) -> Action | None:
    if not came or not leg or came.edge != leg[0].arm.edge:
        return None
    return Action.FOLLOW if came is leg[0].arm else Action.UTURN


def _heading(track: Track, start: int, end: int) -> float:
    ahead = start + 1
    while ahead < end and track.metres[ahead] - track.metres[start] < _HEADING_REACH_M:
        ahead += 1
    east, north = (track.places[ahead] - track.places[start]).tolist()
    return math.degrees(math.atan2(east * math.cos(math.radians(track.places[start, 1])), north))
