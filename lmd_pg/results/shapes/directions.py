"""A route's directions as numbered steps: its stops, and the manoeuvres between them."""

import math
from collections.abc import Iterator

from lmd_pg.core.arrays import NONE
from lmd_pg.core.longitudes import wrapped
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Itinerary, Step, VisitType
from lmd_pg.results.shapes import english
from lmd_pg.results.shapes.junctions import Action
from lmd_pg.results.shapes.maneuvers import ManeuverBuilder, Stretch
from lmd_pg.results.shapes.polyline import Polyline
from lmd_pg.results.shapes.stop_steps import Instruction, Rest, StopSteps, Visit
from lmd_pg.results.shapes.street_map import DirectedEdge, StreetMap

_HEADING_REACH_M = 12.0
_NO_DISTANCE_M = 0.01


class DirectionsBuilder:
    def __init__(self, plan: Plan, clock: Clock, streets: StreetMap) -> None:
        self._route_names = plan.routes.name
        self._stop_steps = StopSteps(plan, clock)
        self._streets = streets
        self._maneuver_builder = ManeuverBuilder(streets)

    def steps(
        self, itinerary: Itinerary, polyline: Polyline, break_vertex: list[int]
    ) -> list[Step]:
        instructions = list(self._instructions(itinerary, polyline, break_vertex))
        vertices = [instruction.vertex for instruction in instructions]
        onward = [*vertices[1:], vertices[-1]]
        lines = polyline.lines_between(vertices)
        metres = (polyline.metres[onward] - polyline.metres[vertices]).tolist()
        seconds = (polyline.seconds[onward] - polyline.seconds[vertices]).tolist()
        return [
            Step(
                route_name=self._route_names[itinerary.route],
                sequence=index + 1,
                maneuver_type=instruction.code,
                text=instruction.text,
                street_name=instruction.street,
                stop_name=instruction.stop_name,
                moment=instruction.moment,
                time_zone=instruction.time_zone,
                point=polyline.point(instruction.vertex),
                line=lines[index],
                metres=metres[index],
                seconds=seconds[index],
            )
            for index, instruction in enumerate(instructions)
        ]

    def _instructions(
        self, itinerary: Itinerary, polyline: Polyline, break_vertex: list[int]
    ) -> Iterator[Instruction]:
        visits = self._stop_steps.visits(itinerary, polyline.stop_vertex.tolist())
        rests = self._stop_steps.rests(itinerary, break_vertex)
        first, header = visits[0], english.header(self._route_names[itinerary.route])
        moment = min([first.arrive, *(rest.step.moment for rest in rests[NONE])])
        yield Instruction(english.HEADER, header, 0, moment, first.time_zone)
        yield from (rest.step for rest in rests[NONE])
        if first.visit_type != VisitType.START:
            yield from first.arrival(english.start(first.name), None)

        incoming: DirectedEdge | None = None
        for index, leg in enumerate(self._legs(itinerary, polyline)):
            here, there = visits[index : index + 2]
            if index == itinerary.idle_after:
                here = here._replace(depart=here.depart + itinerary.idle_s)
            is_same_location = not leg and _is_zero_length(itinerary, polyline, index)
            driving = []
            if leg:
                street, bearing = leg[0].edge.name, _heading(polyline, here.vertex, there.vertex)
                text = english.departure(
                    here.name, street, bearing, _departure_action(incoming, leg[0].edge)
                )
                driving = [here.departure(text, street), *self._turns(leg, polyline, here)]
            elif (
                itinerary.paths
                and not is_same_location
                and not 0 < itinerary.leg_m[index] < math.inf
            ):
                driving = [here.departure(english.undrivable_leg(here.name, there.name), None)]
            elif here.visit_type == VisitType.START or not is_same_location:
                driving = [here.departure(english.departure(here.name), None)]
            yield from _with_rests(driving, rests[index])
            if not is_same_location:
                incoming = leg[-1].edge if leg else None
            side = itinerary.paths[index].arrive_curb_approach if itinerary.paths and leg else 0
            is_last = there.visit_type == VisitType.END
            text = english.arrival(there.name, side, is_last, is_same_location)
            yield from there.arrival(text, incoming.name if incoming else None)
        yield from (rest.step for rest in rests[len(visits) - 1])

    def _turns(
        self, leg: list[Stretch], polyline: Polyline, origin: Visit
    ) -> Iterator[Instruction]:
        for maneuver in self._maneuver_builder.maneuvers(leg):
            on_roundabout = leg[maneuver.first - 1].edge.is_roundabout
            if on_roundabout and maneuver.action is Action.ROUNDABOUT and not maneuver.exit_number:
                continue
            vertex = leg[maneuver.first].vertex
            yield Instruction(
                english.code(maneuver),
                english.instruction(maneuver, on_roundabout),
                vertex,
                origin.depart + float(polyline.seconds[vertex] - polyline.seconds[origin.vertex]),
                origin.time_zone,
                (maneuver.then or maneuver).street,
            )

    def _legs(self, itinerary: Itinerary, polyline: Polyline) -> Iterator[list[Stretch]]:
        """Each leg's stretches: one for each passage of an edge, and none without length."""
        if itinerary.paths is None:
            yield from ([] for _ in itinerary.leg_s)
            return
        starts = zip(
            polyline.stretch_vertex.tolist(),
            polyline.metres[polyline.stretch_vertex].tolist(),
            strict=True,
        )
        for path in itinerary.paths:
            leg: list[Stretch] = []
            last_edge_id, last_end = None, math.nan
            stretches = (path.edge.tolist(), path.from_fraction.tolist(), path.to_fraction.tolist())
            for edge_id, start, end, (vertex, at_m) in zip(*stretches, starts, strict=False):
                if start == end:
                    continue
                edge = self._streets.directed_edges[edge_id, end > start]
                goes_on_from_there = edge_id == last_edge_id and start == last_end
                if not (goes_on_from_there and edge is leg[-1].edge):
                    leg.append(Stretch(edge, vertex, at_m, goes_on_from_there, start in (0, 1)))
                last_edge_id, last_end = edge_id, end
            yield leg


def _with_rests(driving: list[Instruction], rests: list[Rest]) -> list[Instruction]:
    """A leg's steps with its breaks among them. Each break delays all that follows it."""
    if not rests:
        return driving
    delayed = [
        step._replace(
            moment=step.moment + sum(r.lasts_s for r in rests if r.step.vertex <= step.vertex)
        )
        for step in driving
    ]
    return sorted([*(rest.step for rest in rests), *delayed], key=lambda step: step.vertex)


def _is_zero_length(itinerary: Itinerary, polyline: Polyline, leg: int) -> bool:
    start, end = polyline.stop_vertex[leg : leg + 2]
    if itinerary.paths is None:
        return bool(itinerary.leg_s[leg] == 0 and itinerary.leg_m[leg] == 0)
    gap = abs(wrapped(polyline.coordinates[end] - polyline.coordinates[start])).max()
    return bool(itinerary.leg_m[leg] < _NO_DISTANCE_M and gap < 1e-6)


def _departure_action(incoming: DirectedEdge | None, outgoing: DirectedEdge) -> Action | None:
    """FOLLOW or UTURN if the vehicle leaves a stop on the edge that it arrived on, else None."""
    if not incoming or incoming.id != outgoing.id:
        return None
    return Action.FOLLOW if incoming is outgoing else Action.UTURN


def _heading(polyline: Polyline, start: int, end: int) -> float:
    ahead = start + 1
    while ahead < end and polyline.metres[ahead] - polyline.metres[start] < _HEADING_REACH_M:
        ahead += 1
    east, north = wrapped(polyline.coordinates[ahead] - polyline.coordinates[start]).tolist()
    return math.degrees(
        math.atan2(east * math.cos(math.radians(polyline.coordinates[start, 1])), north)
    )
