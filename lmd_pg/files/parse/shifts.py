"""A route's shift, as 08:00-17:00 or by its end, into a start and a longest duration."""

from datetime import date, datetime

from lmd_pg.core.units import SECONDS_PER_UNIT
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.spans import End
from lmd_pg.files.parse.windows import ends_in_cells, settled

_START, _LONGEST = "earliest_start_time", "max_total_time"


def read_shifts(reader: SheetReader) -> None:
    """Call it after the plain columns are read. Of two limits on a route, the shorter holds."""
    batch, context = reader.batch, reader.context
    starts, days = batch.column(_START), batch.column("earliest_start_date")
    ends: list[End | None]
    if reader.has(target := "shift"):
        found = ends_in_cells(reader, target)
        for index in (at for at, windows in enumerate(found) if len(windows) > 1):
            reader.refuse(index, target, "has several parts; give each a route of its own")
        firsts = [windows[0][0] if windows else None for windows in found]
        ends = [windows[0][1] if windows else None for windows in found]
    elif reader.has(target := "shift_end"):
        firsts = [None] * len(batch)
        ends = reader.parsed(target, reader.take(target), reader.moments.end)
    else:
        return
    limits, slack = batch.column(_LONGEST), batch.column("start_flexibility")
    for index, (first, last) in enumerate(zip(firsts, ends, strict=True)):
        clock = starts[index] or context.start_time
        if first is None and (last is None or reader.is_refused(index, _START)):
            continue
        begin = first or (End(clock) if clock else None)
        if begin is None:
            reader.refuse(index, target, "the shift has no start; add one, or pass --start-time")
            continue
        day = days[index] or context.day
        if day is None:  # any will do, unless the end has one
            day = last.on(date(2000, 1, 1)).date() if last else date(2000, 1, 1)
        start, end = settled(reader, target, day, begin, last)
        if first is not None:
            starts[index] = start.time()
            batch.values[_START] = starts
            if isinstance(first.value, datetime):
                days[index] = start.date()
                batch.values["earliest_start_date"] = days
        if end is None:
            continue
        if end <= start:
            reader.refuse(index, target, f"the shift ends at {end:%H:%M}, not after its start")
        elif slack[index]:
            reader.refuse(index, target, "a route whose start is flexible cannot have a fixed end")
        else:
            length = (end - start).total_seconds() / SECONDS_PER_UNIT[context.time_units]
            limits[index] = length if limits[index] is None else min(length, limits[index])
            batch.values[_LONGEST] = limits
    for column in (_START, _LONGEST):
        batch.headings.setdefault(column, reader.heading(target))
