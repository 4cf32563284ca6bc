"""The input and output of drawing route lines and directions."""

from dataclasses import dataclass
from enum import IntEnum

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.model.travel import Path


class VisitType(IntEnum):
    """Why a route is at a stop. Those of depots are the codes of depot_visits.visit_type."""

    ORDER = 0
    START = 1
    END = 2
    RELOAD = 3


@dataclass(frozen=True)
class TakenBreak:
    row: int  # of Plan.breaks
    after: int  # the index of the stop before it; NONE ahead of a route's first order
    driven_s: float  # of the leg from that stop; 0 where there is no leg
    arrive: float  # before any wait
    wait_s: float
    service_s: float
    late_s: float
    depart: float


@dataclass(frozen=True)
class Itinerary:
    """A used route's stops, times, legs and paths. Moments are UTC seconds since 1970."""

    route: int  # a row of Plan.routes
    stops: Indexes  # rows of Plan.stops in driving order, with reloads and the route's depots
    visit_type: Indexes  # by stop
    trip: Indexes  # by stop, from 0; at a reload, the one that it begins
    arrive: Floats  # by stop, before any wait; at the start depot, the route's start
    wait_s: Floats
    service_s: Floats
    depart: Floats  # at the end depot, the route's end
    leg_s: Floats  # from each stop to the next, so one entry fewer; with the arrive-depart delay
    leg_m: Floats
    paths: list[Path] | None  # by leg, empty where it cannot be driven; None off a network
    breaks: list[TakenBreak]  # in the order of taking
    idle_s: float = 0.0  # that no event accounts for: from the last one to the present
    idle_after: int = NONE  # the index of the stop before that


@dataclass(frozen=True)
class Step:
    """One row of directions: an instruction, and the travel from it to the next."""

    route_name: str
    sequence: int  # from 1 on each route
    maneuver_type: int
    text: str
    street_name: str | None
    stop_name: str | None
    moment: float
    time_zone: str
    point: bytes | None  # EWKB
    line: bytes | None  # EWKB; None where the next step is at the same point
    metres: float
    seconds: float


@dataclass(frozen=True)
class Shapes:
    # By itinerary: an EWKB LineStringM in SRID 4326, or None. The measure is the travel time
    # so far, in the plan's time units.
    lines: list[bytes | None]
    break_points: list[list[bytes | None]]  # by itinerary and break: an EWKB point on its way
    steps: list[Step]  # empty unless the plan asks for directions
