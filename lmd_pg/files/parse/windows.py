"""Time windows as dispatchers write them."""

import re
from datetime import datetime, time
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.parse.reader import SheetReader

_ENDS = ("time_window_start", "time_window_end")
# A bare hyphen counts only between two times of day: dates have hyphens too.
_BETWEEN = re.compile(r"\s+(?:-|to)\s+|\s*[\u2013\u2014]\s*|(?:(?<=:\d\d)|(?<=m))-(?=\d)", re.I)


def read_ranges(reader: SheetReader) -> None:
    """A column of whole windows, such as 08:00-10:00. Call it after the plain columns are read."""
    if not reader.has("time_window") or not reader.batch.values.keys().isdisjoint(_ENDS):
        return

    def window(cell: Any) -> tuple[datetime, datetime]:
        parts = _BETWEEN.split(str(cell))
        if len(parts) != 2:
            raise ValueError(f"{quoted(cell)} is not a window; write it as 08:00-10:00")
        start, end = reader.timestamp(parts[0]), reader.moment(parts[1])
        if isinstance(end, time):
            return start, datetime.combine(start.date(), end)
        return start, reader.timestamp(parts[1])

    windows = reader.parsed("time_window", reader.take("time_window"), window)
    for at, column in enumerate(_ENDS):
        reader.batch.values[column] = [pair and pair[at] for pair in windows]
        reader.batch.headings[column] = reader.heading("time_window")


def note_ends_without_a_time(reader: SheetReader) -> None:
    starts, ends = map(reader.batch.column, _ENDS)
    pairs = zip(starts, ends, strict=True)
    if any(end and end.time() == time() and start in (None, end) for start, end in pairs):
        reader.note(
            f"a date alone in {quoted(reader.heading('time_window_end'))} means 00:00, the start "
            "of that day; add the time of day"
        )
