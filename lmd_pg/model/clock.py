"""Conversion between local date-times and moments, which are UTC seconds since 1970.

A local time that occurs twice means its first occurrence. One that is skipped is read with the
offset from before the change, so 02:30 becomes 03:30.
"""

from bisect import bisect_left
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, filled
from lmd_pg.core.errors import NOT_READY, LmdError
from lmd_pg.model import assignment_rules
from lmd_pg.model.depots import depot_use
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations

LAST_MOMENT = datetime(9999, 1, 1, tzinfo=UTC).timestamp()
DAY_S = 86_400

_EPOCH = datetime(1970, 1, 1)


class Clock:
    """Converts times, using each stop's time zone and the one in which each route starts."""

    def __init__(self, plan: Plan, locations: Locations) -> None:
        self._times_are_utc = plan.settings.times_are_utc
        self._zones = {name: _zone(name) for name in set(locations.time_zone)}
        self.zone_of_stop = locations.time_zone
        starts = plan.routes.start_depot.tolist()
        # Validation refuses a route without a start depot among stops in several zones.
        shared = next(iter(stops_by_zone(plan, locations)), "UTC") if NONE in starts else "UTC"
        self.zone_of_route = [shared if s == NONE else locations.time_zone[s] for s in starts]
        self._zones.setdefault("UTC", UTC)

    def zones(self, stops: Indexes) -> list[str]:
        return [self.zone_of_stop[stop] for stop in stops.tolist()]

    def route_zones(self, routes: Indexes) -> list[str]:
        return [self.zone_of_route[route] for route in routes.tolist()]

    def moments(self, written: Floats, zones: list[str]) -> Floats:
        """Convert date-times as the plan gives them to moments. NaN stays NaN."""
        if self._times_are_utc:
            return written
        return written - self._offsets(written, zones, lambda wall, zone: wall.replace(tzinfo=zone))

    def spans(self, start: Floats, end: Floats, zones: list[str]) -> tuple[Floats, Floats]:
        """Convert written windows to moments. An open end becomes infinite."""
        first = filled(self.moments(start, zones), -np.inf)
        # A window that opens in the hour that the clocks skip may otherwise close first.
        return first, np.maximum(first, filled(self.moments(end, zones), np.inf))

    def _local(self, moments: Floats, zones: list[str]) -> Floats:
        """Local times, counted from 1970 as if they were UTC."""
        return moments + self._offsets(
            moments, zones, lambda utc, zone: utc.replace(tzinfo=UTC).astimezone(zone)
        )

    def timestamps(self, moments: Floats, zones: list[str]) -> tuple[list[str], list[str]]:
        """ISO text of each moment, in local time and in UTC."""
        local = self._local(moments, zones)
        # Tenths of a millisecond: finer digits would show only the arithmetic's rounding.
        ticks = np.rint(moments * 1e4).astype(np.int64)
        shifts = np.rint(local - moments).astype(np.int64) * 10_000
        return (
            np.datetime_as_string(((ticks + shifts) * 100).astype("M8[us]")).tolist(),
            np.datetime_as_string((ticks * 100).astype("M8[us]"), timezone="UTC").tolist(),
        )

    def format(self, moment: float, zone: str) -> str:
        """A moment as text for a message: local or UTC, as the plan's inputs are."""
        shown = datetime.fromtimestamp(
            round(min(moment, LAST_MOMENT)), UTC if self._times_are_utc else self._zones[zone]
        )
        text = str(shown.replace(tzinfo=None)).removesuffix(":00")
        return f"{text} UTC" if self._times_are_utc else text

    def offset_changes(self, zone: str, first: float, last: float) -> list[tuple[float, float]]:
        """A zone's UTC offsets between two moments, each with the moment from which it holds."""

        def offset(moment: float) -> float:
            local = (_EPOCH + timedelta(seconds=moment)).replace(tzinfo=UTC)
            return (local.astimezone(self._zones[zone]).utcoffset() or timedelta()).total_seconds()

        changes = [(first, offset(first))]
        for day in range(int(first), int(last), DAY_S):
            before = changes[-1][1]
            if offset(day + DAY_S) != before:
                seconds = range(day, day + DAY_S + 1)
                moment = day + bisect_left(seconds, True, key=lambda s: offset(s) != before)
                changes += [(moment, offset(moment))] * (moment < last)
        return changes

    def _offsets(
        self, seconds: Floats, zones: list[str], aware: Callable[[datetime, tzinfo], datetime]
    ) -> Floats:
        """UTC offsets in seconds, looked up once a minute, since clocks change on whole minutes."""
        offsets = np.zeros(len(seconds))
        for name in set(zones) - {"UTC"}:
            rows = (np.array(zones) == name) & (-np.inf < seconds) & (seconds < LAST_MOMENT)
            minutes, inverse = np.unique(np.round(seconds[rows], 4) // 60, return_inverse=True)
            found = _minutes_offsets(minutes.tolist(), self._zones[name], aware)
            offsets[rows] = np.array(found)[inverse]
        return offsets


def _minutes_offsets(
    minutes: list[float], zone: tzinfo, aware: Callable[[datetime, tzinfo], datetime]
) -> list[float]:
    """`minutes` ascend. No clock changes and changes back within a day, which spares look-ups."""

    def offset(minute: float) -> float:
        time = aware(_EPOCH + timedelta(minutes=minute), zone)
        return (time.utcoffset() or timedelta()).total_seconds()

    is_within_a_day = bool(minutes) and 60 * (minutes[-1] - minutes[0]) < DAY_S
    if is_within_a_day and (first := offset(minutes[0])) == offset(minutes[-1]):
        return [first] * len(minutes)
    return [offset(minute) for minute in minutes]


def stops_by_zone(plan: Plan, locations: Locations) -> dict[str, int]:
    """For each time zone that the routes visit, one of its stops."""
    stops = [
        *np.flatnonzero(assignment_rules.wanted_orders(plan)).tolist(),
        *sorted(depot_use(plan).used),
    ]
    return {locations.time_zone[s]: s for s in reversed(stops) if locations.reason[s] is None}


def _zone(name: str) -> tzinfo:
    try:
        return UTC if name == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise LmdError(
            f'time zone "{name}" is unknown on the machine that solves',
            hint="Give an IANA name such as Europe/Helsinki, or update that machine's tzdata.",
            sqlstate=NOT_READY,
        ) from None
