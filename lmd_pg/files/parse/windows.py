"""Time windows as dispatchers write them."""

import re
from datetime import datetime, time
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.model import Batch
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.tentative import FURTHER_WINDOWS, window_targets

_ENDS = ("time_window_start", "time_window_end")
# A bare hyphen counts only between two times of day: dates have hyphens too.
_BETWEEN = re.compile(r"\s+(?:-|to)\s+|\s*[\u2013\u2014]\s*|(?:(?<=:\d\d)|(?<=m))-(?=\d)", re.I)


def read_ranges(reader: SheetReader) -> None:
    """A column of whole windows, such as 08:00-10:00. Call it after the plain columns are read."""
    if reader.has("time_window") and reader.batch.values.keys().isdisjoint(_ENDS):
        reader.batch.values |= _ranges(reader, "time_window")
        reader.batch.headings |= dict.fromkeys(_ENDS, reader.heading("time_window"))
        refused = [index for index, target in reader.batch.refused if target == "time_window"]
        reader.batch.refused |= {(index, column) for index in refused for column in _ENDS}


def _ranges(reader: SheetReader, target: str) -> dict[str, list[Any]]:
    def window(cell: Any) -> tuple[datetime, datetime]:
        parts = _BETWEEN.split(str(cell))
        if len(parts) != 2:
            raise ValueError(f"{quoted(cell)} is not a window; write it as 08:00-10:00")
        start, end = reader.timestamp(parts[0]), reader.moment(parts[1])
        if isinstance(end, time):
            return start, datetime.combine(start.date(), end)
        return start, reader.timestamp(parts[1])

    windows = reader.parsed(target, reader.take(target), window)
    return {column: [pair and pair[at] for pair in windows] for at, column in enumerate(_ENDS)}


def read_further_windows(reader: SheetReader) -> list[Batch]:
    """Rows of order_windows, from the columns of orders' second and later windows."""
    if reader.batch.table != "orders":
        return []
    found = (_further_window(reader, number) for number in FURTHER_WINDOWS)
    return [batch for batch in found if batch is not None]


def _further_window(reader: SheetReader, number: int) -> Batch | None:
    *ends, both = window_targets(number)
    given = {column: t for column, t in zip(_ENDS, ends, strict=True) if reader.has(t)}
    if given:
        values = {c: reader.parsed(t, reader.take(t), reader.timestamp) for c, t in given.items()}
    elif reader.has(both):
        given, values = dict.fromkeys(_ENDS, both), _ranges(reader, both)
    else:
        return None
    names = reader.batch.column("name")
    rows = [
        index
        for index, name in enumerate(names)
        if name is not None
        and any(column[index] for column in values.values())
        and not any(reader.is_refused(index, target) for target in given.values())
    ]
    target = next(iter(given.values()))
    if rows and target in reader.layout.tentative:
        if reader.batch.values.keys().isdisjoint(_ENDS):
            reader.refuse(None, target, "no column is read as the first window")
        elif len(given) < len(_ENDS):
            reader.refuse(None, target, "no column is read as this window's other end")
    if number == 2:
        _limit_lateness(reader, rows)
    return Batch(
        "order_windows",
        reader.sheet.origin.of_rows(rows),
        {c: [cells[i] for i in rows] for c, cells in ({"order_name": names} | values).items()},
        {column: reader.heading(target) for column, target in given.items()},
    )


def _limit_lateness(reader: SheetReader, rows: list[int]) -> None:
    """ArcGIS limits lateness after each of two windows. Here only the last can be missed."""
    if not rows or not reader.has("max_violation_time_2"):
        return
    name, target = "max_violation_time", "max_violation_time_2"
    cells = reader.take(target)
    seconds = reader.parsed(target, cells, reader.parser(reader.columns[name], cells))
    limits = reader.batch.values[name] = reader.batch.column(name)
    if any(limits[index] != 0 for index in rows):
        reader.note(
            "a van that misses an order's first window waits for the second, so such an order's "
            f"{name} is its {quoted(reader.heading(target))}, and the first limit has no effect"
        )
    reader.batch.headings.setdefault(name, reader.heading(target))
    for index in rows:
        limits[index] = seconds[index]


def note_ends_without_a_time(batch: Batch, reader: SheetReader) -> None:
    pairs = zip(*map(batch.column, _ENDS), strict=True)
    if any(end and end.time() == time() and start in (None, end) for start, end in pairs):
        reader.note(
            f"a date alone in {quoted(batch.headings['time_window_end'])} means 00:00, the start "
            "of that day; add the time of day"
        )
