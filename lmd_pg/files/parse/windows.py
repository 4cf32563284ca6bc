"""Time windows as dispatchers write them."""

from collections.abc import Sequence
from datetime import date, datetime, time
from functools import cache
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.model import Batch
from lmd_pg.files.parse import spoken
from lmd_pg.files.parse.context import AmbiguousValueError
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.spans import End, Span, Spans
from lmd_pg.files.parse.tentative import FURTHER_WINDOWS, window_targets

ENDS = ("time_window_start", "time_window_end")
Written = tuple[End | None, End | None]


def read_windows(reader: SheetReader) -> list[Batch]:
    """Read each row's own window. Returns rows of order_windows, for an order's further ones."""
    batch = reader.batch
    given, windows = _read(reader, 1)
    for at, column in enumerate(ENDS):
        if column in given:
            batch.values[column] = [spans[0][at] if spans else None for spans in windows]
            batch.headings[column] = reader.heading(given[column])
    refused = [index for index, target in batch.refused if target == "time_window"]
    batch.refused |= {(index, column) for index in refused for column in ENDS}
    _read_outbound_times(reader)
    several = [index for index, spans in enumerate(windows) if len(spans) > 1]
    if batch.table != "orders":
        for index in several:
            reader.refuse(index, "time_window", "has several windows, where one belongs")
        return []
    found = [_further_windows(reader, number) for number in FURTHER_WINDOWS]
    if several:
        found.append(_batch(reader, given, [spans[1:] for spans in windows])[0])
    return [further for further in found if further is not None]


def _read(reader: SheetReader, number: int) -> tuple[dict[str, str], list[Sequence[Span]]]:
    """The targets that hold the nth window's ends, and each row's windows in them."""
    *ends, both = window_targets(number)
    given = {column: t for column, t in zip(ENDS, ends, strict=True) if reader.has(t)}
    if given:
        firsts, lasts = (_ends_in_column(reader, target) for target in ends)
        rows: list[Any] = [(pair,) for pair in zip(firsts, lasts, strict=True)]
        return given, _spans(reader, [*given.values()][-1], rows, in_one_cell=False)
    if reader.has(both):
        rows = ends_in_cells(reader, both, needs_day=True)
        return dict.fromkeys(ENDS, both), _spans(reader, both, rows, in_one_cell=True)
    return {}, []


def _ends_in_column(reader: SheetReader, target: str) -> list[End | None]:
    def end(cell: Any) -> End | None:
        if isinstance(cell, str) and not cell[-1].isdigit() and spoken.means_any_time(cell):
            return None
        written = reader.moments.end(cell)
        if written.is_dateless:
            reader.moments.plans_day(cell)
        elif is_everyday and written.on(date.min).time() == time():
            raise ValueError(f"{quoted(cell)} has no time of day")
        return written

    if not reader.has(target):
        return [None] * len(reader.batch)
    is_everyday = target in reader.layout.everyday
    return reader.parsed(target, reader.take(target), end)


def ends_in_cells(
    reader: SheetReader, target: str, *, needs_day: bool = False
) -> list[tuple[Written, ...]]:
    """The windows in each cell of a column such as 08:00-10:00, as they are written."""

    @cache
    def end(text: str | None) -> End | None:
        try:
            return reader.moments.end_in_text(text) if text else None
        except AmbiguousValueError:
            raise
        except ValueError:
            return None

    def windows(cell: Any) -> tuple[Written, ...]:
        if isinstance(cell, date):
            raise ValueError(
                f"{quoted(cell)} is a date and not a window. A spreadsheet turns 9-12 into one; "
                "write it as 09:00-12:00"
            )
        found = spoken.half_day(str(cell)) if needs_day else []
        found = found or spoken.windows_in(str(cell), lambda text: end(text) is not None)
        written = tuple((end(first), end(last)) for first, last in found)
        if needs_day and any(
            (first or last or End(date.min)).is_dateless for first, last in written
        ):
            reader.moments.plans_day(cell)
        return written

    return [found or () for found in reader.parsed(target, reader.take(target), windows)]


def _spans(
    reader: SheetReader, target: str, rows: list[tuple[Written, ...]], *, in_one_cell: bool
) -> list[Sequence[Span]]:
    distinct = dict.fromkeys(rows)
    has_24_hours = any(e and e.shows_24_hours for row in distinct for pair in row for e in pair)
    day, starts = reader.context.day or date.min, reader.context.shift_starts
    spans = Spans(day, starts, in_one_cell, has_24_hours)
    found = {
        row: [_noted(reader, target, spans, *pair) for pair in row if any(pair)] for row in distinct
    }
    return [found[row] for row in rows]


def settled(
    reader: SheetReader, target: str, day: date, first: End, last: End | None
) -> tuple[datetime, datetime | None]:
    """The start and end of a shift."""
    spans = Spans(day, (), in_one_cell=True, has_24_hours=False, is_shift=True)
    start, end, _ = _noted(reader, target, spans, first, last)
    return start or first.on(day), end


def _noted(
    reader: SheetReader, target: str, spans: Spans, first: End | None, last: End | None
) -> Span:
    span = spans.span(first, last)
    for why in span.guesses:
        ends = [("from", span.start), ("until", span.end)]
        reading = " ".join(f"{word} {moment:%H:%M}" for word, moment in ends if moment)
        message = f"{quoted(reader.heading(target))} has a time that is read as"
        reader.note_once(f"{target} {why}", f"{message} {reading or 'no window'}, {why}")
    return span


def _read_outbound_times(reader: SheetReader) -> None:
    """Such a time is an end too, and may lie in the night after the routes start."""
    if reader.has(target := "outbound_depart_time"):
        rows: list[Any] = [((None, end),) for end in _ends_in_column(reader, target)]
        found = _spans(reader, target, rows, in_one_cell=False)
        reader.batch.values[target] = [spans[0].end if spans else None for spans in found]


def _further_windows(reader: SheetReader, number: int) -> Batch | None:
    given, windows = _read(reader, number)
    if not given:
        return None
    batch, rows = _batch(reader, given, windows)
    target = next(iter(given.values()))
    if rows and target in reader.layout.tentative:
        if reader.batch.values.keys().isdisjoint(ENDS):
            reader.refuse(None, target, "no column is read as the first window")
        elif len(given) < len(ENDS):
            reader.refuse(None, target, "no column is read as this window's other end")
    if number == 2:
        _limit_lateness(reader, rows)
    return batch


def _batch(
    reader: SheetReader, given: dict[str, str], windows: list[Sequence[Span]]
) -> tuple[Batch, list[int]]:
    """Rows of order_windows, and the index of each one's order."""
    names = reader.batch.column("name")
    found = [
        (index, span)
        for index, spans in enumerate(windows)
        for span in spans
        if names[index] is not None
        and (span.start or span.end)
        and not any(reader.is_refused(index, target) for target in given.values())
    ]
    rows = [index for index, _ in found]
    values = {"order_name": [names[index] for index in rows]}
    values |= {c: [span[at] for _, span in found] for at, c in enumerate(ENDS) if c in given}
    headings = {column: reader.heading(target) for column, target in given.items()}
    return Batch("order_windows", reader.sheet.origin.of_rows(rows), values, headings), rows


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
    pairs = zip(*map(batch.column, ENDS), strict=True)
    if any(end and end.time() == time() and start in (None, end) for start, end in pairs):
        reader.note(
            f"a date alone in {quoted(batch.headings['time_window_end'])} means 00:00, the start "
            "of that day; add the time of day"
        )
