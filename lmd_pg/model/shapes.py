"""The input and output of drawing route lines and directions."""

from dataclasses import dataclass

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.model.travel import Path


@dataclass(frozen=True)
class Itinerary:
    """A used route's stops, times, legs and paths. Moments are UTC seconds since 1970."""

    route_name: str
    stops: Indexes  # rows of Plan.stops in driving order, with the depots that the route has
    arrive: Floats  # by stop, before any wait; at the start depot, the route's start
    depart: Floats  # at the end depot, the route's end
    leg_s: Floats  # from each stop to the next, so one entry fewer; with the arrive-depart delay
    leg_m: Floats
    paths: list[Path] | None  # by leg, empty where it cannot be driven; None off a network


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
    steps: list[Step]  # empty unless the plan asks for directions
