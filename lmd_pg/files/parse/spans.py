"""What a window's two ends leave unsaid: the half of the day, and the day."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from lmd_pg.files.parse.dates import Moment

_HOUR = timedelta(hours=1)
_HALF_DAY, _DAY = 12 * _HOUR, 24 * _HOUR
_EVENING = time(16)
_USUAL_START = time(7)
_TWELVE_HOURS = re.compile(r"(?:^|[ T])(?:[1-9]|1[0-2])(?::\d\d){1,2}$")
_HALF = re.compile(r"([ap])\.? ?m\.?$", re.I)

# Why a window is not read as it stands. Each is said once for a column.
IMPLIED_HALF = "as on a 12-hour clock"
OVERNIGHT = "since it ends on the next day"
NO_WINDOW = "since it is 00:00 at both ends"
NEXT_MORNING = "the night after the routes start"
AFTERNOON = "since it would be over before the routes start. For the morning, write a leading 0"


class End(NamedTuple):
    """One end of a window as it is written."""

    value: Moment
    half: str = ""  # a or p, where it says so
    is_vague: bool = False  # it may be 12 hours later, as 2:00 may and 02:00 may not
    is_bare: bool = False  # only the hour is written

    @classmethod
    def of(cls, value: Moment, text: Any, *, is_bare: bool) -> "End":
        if not isinstance(text, str):
            return cls(value)
        half = _HALF.search(text)
        return cls(
            value, half[1].lower() if half else "", bool(_TWELVE_HOURS.search(text)), is_bare
        )

    @property
    def is_dateless(self) -> bool:
        return isinstance(self.value, time)

    @property
    def shows_24_hours(self) -> bool:
        return self.is_dateless and not self.half and not self.is_vague

    def on(self, day: date) -> datetime:
        if isinstance(self.value, time):
            return datetime.combine(day, self.value)
        return (
            self.value if isinstance(self.value, datetime) else datetime.combine(self.value, time())
        )


class Span(NamedTuple):
    start: datetime | None
    end: datetime | None
    guesses: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spans:
    """Settles the windows of one column, or of one pair of columns."""

    day: date
    shift_starts: Collection[time]
    in_one_cell: bool
    has_24_hours: bool  # some cell shows that the file's clock has them
    is_shift: bool = False

    def span(self, first: End | None, last: End | None) -> Span:
        if first and last and first.value == last.value == time() and not first.half:
            return Span(None, None, (NO_WINDOW,))
        start = first and first.on(self.day)
        day = self.day
        if start and first and not first.is_dateless:
            day = start.date() if self.in_one_cell else max(start.date(), day)
        end = last and last.on(day)
        guesses = []
        if first and last and start and end and last.is_dateless:
            if (halves := self._in_halves(first, last, start, end)) != (start, end):
                start, end = halves
                guesses.append(IMPLIED_HALF)
            if end < start and self._is_overnight(first, start, end):
                end += _DAY
                guesses.append(OVERNIGHT)
        given = [written for written in (first, last) if written]
        if not self.is_shift and self._is_evening(given, end):
            return Span(start and start + _HALF_DAY, end and end + _HALF_DAY, (AFTERNOON,))
        if not guesses and not self.is_shift and all(written.is_dateless for written in given):
            for applies, later, why in (
                (self._is_next_morning(start, end), _DAY, NEXT_MORNING),
                (self._is_afternoon(given, start, end), _HALF_DAY, AFTERNOON),
            ):
                if applies:
                    return Span(start and start + later, end and end + later, (why,))
        return Span(start, end, tuple(guesses))

    def _in_halves(
        self, first: End, last: End, start: datetime, end: datetime
    ) -> tuple[datetime, datetime]:
        """2-4pm, 10-2am, 2pm-4 and 9-5."""
        if first.is_vague and last.half == "p" and start + _HALF_DAY < end:
            # In a cell of its own, 9:00 beside 10:00 PM is as likely to be the morning.
            return (start + _HALF_DAY if self.in_one_cell or start.hour < 7 else start), end
        if first.is_vague and last.half == "a" and start > end and end.hour > 0:
            return (start - _HALF_DAY if start.hour == 12 else start + _HALF_DAY), end
        if last.is_vague and (end < start or (end == start and last.is_bare)):
            is_daytime = start.hour <= 12 and (last.is_bare or end.hour < 8)
            if (first.half == "p" or is_daytime) and end + _HALF_DAY > start:
                return start, end + _HALF_DAY
        return start, end

    def _is_overnight(self, first: End, start: datetime, end: datetime) -> bool:
        """A window that would last most of a day has more likely been typed backwards."""
        at_night = self.is_shift or any(shift >= _EVENING for shift in self.shift_starts)
        if end.time() == time():
            return not first.is_vague or start.hour == 12
        return start.hour > 12 and end + _DAY - start <= (16 if at_night else 12) * _HOUR

    def _is_next_morning(self, start: datetime | None, end: datetime | None) -> bool:
        """Whether it is over before any route starts, and a day later lies within a shift."""
        shifts = [datetime.combine(self.day, shift) for shift in self.shift_starts]
        first, last = start or end, end or start
        if not shifts or not first or not last or last > min(shifts):
            return False
        # "After 08:00" also makes sense on the day itself, so it must be nearer.
        return first + _DAY - max(shifts) <= (14 if end else 8) * _HOUR

    def _is_evening(self, given: list[End], end: datetime | None) -> bool:
        """11-1 on a night shift."""
        shift = datetime.combine(self.day, min(self.shift_starts, default=time()))
        is_vague = not self.has_24_hours and all(w.is_vague and w.is_dateless for w in given)
        return bool(
            is_vague and end and shift.time() >= _EVENING and end <= shift < end + _HALF_DAY
        )

    def _is_afternoon(self, given: list[End], start: datetime | None, end: datetime | None) -> bool:
        if self.has_24_hours or not all(written.is_vague for written in given):
            return False
        first, last = start or end, end or start
        is_sure = self.shift_starts or all(written.is_bare for written in given)
        if not is_sure or not first or not last or not 1 <= first.hour <= 5:
            return False
        return last.time() <= min(self.shift_starts, default=_USUAL_START)
