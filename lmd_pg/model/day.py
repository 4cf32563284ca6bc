"""What a plan's events say, up to the present. Moments are UTC seconds since 1970."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lmd_pg.core.arrays import Flags, Floats, Indexes

DEPARTED, SERVED, FAILED, BREAK, FINISHED = "departed", "served", "failed", "break", "finished"
PLANNED, UNDER_WAY = "planned", "under_way"


class Event(NamedTuple):
    """An event that counts."""

    kind: str
    moment: float
    stop: int  # the order, or the depot if that is known; else NONE
    trip: int  # the route's departures so far


class Doubt(NamedTuple):
    """An event that was set aside, or that counts with a guess."""

    cause: str
    route: int
    kind: str
    moment: float
    order_name: str | None = None


class Position(NamedTuple):
    stop: int
    moment: float


class Parcel(NamedTuple):
    """An order's time aboard a route."""

    order: int
    trip: int  # that took it aboard, from 1; 0 if it was loaded by hand
    loaded_at: float  # by hand; else minus infinity
    unloaded_at: float  # by hand; else infinity


@dataclass(frozen=True)
class Day:
    present: float  # minus infinity without events or as_of
    histories: dict[int, list[Event]]  # by route, in the order of happening
    positions: dict[int, Position]  # of the routes under way whose latest event is one
    parcels: dict[int, list[Parcel]]  # by route
    promises: dict[tuple[int, int], float]  # by order and route
    doubts: list[Doubt]
    has_left: Flags  # by route
    has_finished: Flags
    done_at: Floats  # by order: when it was served or failed; else infinity
    done_by: Indexes  # or NONE
    has_failed: Flags
    is_loaded: Flags  # it is not done, and is aboard its route
    is_marked_loaded: Flags  # the column

    @cached_property
    def is_done(self) -> Flags:
        return self.done_by >= 0
