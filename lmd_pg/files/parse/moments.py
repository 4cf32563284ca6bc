"""Reads one sheet's dates and times, on the plan's clock."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse import dates
from lmd_pg.files.parse.clocks import BareTimes, plain_clock
from lmd_pg.files.parse.context import AmbiguousValueError, Context
from lmd_pg.files.parse.spans import End

_EXAMPLE = "2026-03-04 08:30 or 08:30"
_PLAIN = re.compile(r"[\d.,]+|.*:\d\d")
_HOUR_ALONE = re.compile(r"\D*\d\d?(?:\.0)?\D*")
# In a window, 540-600 may count minutes.
_DOUBTFUL_IN_A_WINDOW = re.compile(r"[1-9]\d?(?!00|15|30|45)\d\d")


@dataclass
class Moments:
    sheet: Sheet
    context: Context
    # The cells that tell how others are meant: of the strict columns, then of all.
    evidence: Callable[[], list[list[Any]]]
    note_once: Callable[[str, str], None]

    @cached_property
    def _date_order(self) -> str | None:
        orders = map(dates.date_order, self.evidence())
        return self.context.options.date_order or next(filter(None, orders), None)

    @cached_property
    def _bare_times(self) -> BareTimes | None:
        if given := self.context.options.time_numbers:
            return BareTimes((given,), (given,), is_given=True)
        return next(filter(None, map(BareTimes.of, self.evidence())), None)

    def _plain(self, cell: Any) -> Any:
        """A time in an everyday spelling as 8:30. Any other cell as it is."""
        bare = self._bare_times
        if bare and (clock := bare.clock(cell)):
            if not bare.is_given:
                self.note_once(
                    "bare times",
                    f"a number is read as a time of day: {quoted(cell)} is {clock}. "
                    "If that is wrong, pass --time-numbers",
                )
            return clock
        if isinstance(cell, str) and not _PLAIN.fullmatch(cell):
            return plain_clock(cell) or cell
        return cell

    def moment(self, cell: Any, example: str = _EXAMPLE) -> dates.Moment:
        """Parse a date or time, converting any offset to the plan's time zone."""
        return self._local(cell, self._plain(cell), example)

    def end(self, cell: Any) -> End:
        """One end of a window, from a cell of its own."""
        return self._end(cell, self._plain(cell))

    def end_in_text(self, text: str) -> End:
        """One end of a window that is written in one cell, where a number is on the clock."""
        if self.context.options.time_numbers:
            return self.end(text.upper())
        if _DOUBTFUL_IN_A_WINDOW.fullmatch(text) and int(text) % 30 == 0 and int(text) < 1440:
            raise ValueError
        if not (clock := plain_clock(text)) and re.fullmatch(r"[\d.,]{1,4}", text):
            raise ValueError
        return self._end(text, clock or text.upper())

    def _end(self, cell: Any, plain: Any) -> End:
        value = self._local(cell, plain, _EXAMPLE)
        if isinstance(value, time):
            return End.of(value, plain, is_bare=bool(_HOUR_ALONE.fullmatch(str(cell))))
        return End.of(value, plain, is_bare=False)

    def _local(self, cell: Any, plain: Any, example: str) -> dates.Moment:
        value = dates.moment(plain, self._date_order, example, shown=cell)
        if isinstance(value, datetime) and dates.is_epoch(cell):
            return self._from_epoch(value)
        if not isinstance(value, datetime | time) or value.tzinfo is None:
            return value
        if self.context.options.ignore_offsets:
            return value.replace(tzinfo=None)
        zone = self.context.zone
        if zone is None or isinstance(value, time):
            raise AmbiguousValueError(
                f"{quoted(cell)} has a UTC offset, but no single local time; pass "
                "--ignore-offsets to take it as written, or --set time_zone_for_time_fields=utc. "
                'If it is a whole window, pass --column "HEADING=time_window"'
            )
        local = value.astimezone(zone)
        if local.utcoffset() != value.utcoffset() and not self.sheet.from_program:
            self.note_once(
                "offsets",
                f"times with a UTC offset were converted to {'UTC' if zone is UTC else zone}. "
                "To take them as written, pass --ignore-offsets",
            )
        return local.replace(tzinfo=None)

    def _from_epoch(self, value: datetime) -> datetime:
        """Epochs count in UTC. But lmd writes local times so, and 0.1.0 took programs' as such."""
        sheet, zone = self.sheet, self.context.zone
        value = datetime.combine(value.date(), value.time())
        if sheet.export or sheet.from_program or self.context.options.ignore_offsets:
            return value
        if sheet.local_epochs:
            if zone is not UTC:
                self.note_once(
                    "epochs", f"its times are taken as local, since {sheet.local_epochs}"
                )
            return value
        if zone is None:
            self.note_once(
                "epochs",
                "times that count from 1970 are taken as local, since the network has several "
                "time zones. If they are UTC, pass --set time_zone_for_time_fields=utc",
            )
            return value
        local = value.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)
        if local != value:
            self.note_once(
                "epochs",
                f"times that count from 1970 are UTC, and were converted to {zone}: "
                f"{value:%H:%M} is {local:%H:%M}. To take them as local, pass --ignore-offsets",
            )
        return local

    def plans_day(self, cell: Any) -> date:
        """The date of a cell that has none."""
        if self.context.day is None:
            raise AmbiguousValueError(
                f"{quoted(cell)} has no date, and the plan has none; pass --start-date YYYY-MM-DD"
            )
        return self.context.day

    def timestamp(self, cell: Any) -> datetime:
        written = End(self.moment(cell))
        return written.on(self.plans_day(cell) if written.is_dateless else date.min)

    def absolute(self, cell: Any) -> datetime:
        """A moment. One without an offset is in the plan's zone, unless it counts from 1970."""
        example = "2026-03-04 08:30+01:00 or 08:30"
        value = dates.moment(self._plain(cell), self._date_order, example, shown=cell)
        if isinstance(value, datetime) and dates.is_epoch(cell):
            return datetime.combine(value.date(), value.time(), UTC)
        if isinstance(value, datetime) and value.tzinfo and not self.context.options.ignore_offsets:
            return value
        if self.context.zone is None:
            raise AmbiguousValueError(
                f"{quoted(cell)} needs a date and a UTC offset, as in 2026-03-04 08:30+01:00"
            )
        return self.timestamp(cell).replace(tzinfo=self.context.zone)

    def day(self, cell: Any) -> date:
        value = dates.moment(cell, self._date_order, "2026-03-04", shown=cell)
        # An epoch holds a date alone as its midnight in UTC, which in America is the day before.
        if not (isinstance(value, datetime) and dates.is_epoch(cell) and value.time() == time()):
            value = self._local(cell, cell, "2026-03-04")
        if isinstance(value, time):
            raise ValueError(f"{quoted(cell)} has no date; write it as 2026-03-04")
        return value.date() if isinstance(value, datetime) else value

    def time_of_day(self, cell: Any) -> time:
        value = self.moment(cell, "08:30")
        if not isinstance(value, datetime | time):
            raise ValueError(f"{quoted(cell)} has no time of day; write it as 08:30")
        return value.time() if isinstance(value, datetime) else value
