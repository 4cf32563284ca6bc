"""Reads a sheet's columns by type, and remembers which cells it had to refuse."""

import json
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, cached_property
from typing import Any

import numpy as np

from lmd_pg.core.limits import NAME_COLUMNS
from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Column
from lmd_pg.files.model import Batch, Sheet
from lmd_pg.files.parse import codes, dates, numbers
from lmd_pg.files.parse.context import AmbiguousValueError, Context
from lmd_pg.files.parse.headings import POSITION_TARGETS
from lmd_pg.files.parse.layout import lay_out
from lmd_pg.files.parse.tentative import window_targets
from lmd_pg.files.parse.values import bounded_name, json_object, text
from lmd_pg.files.text import is_missing, means_no_value, tidy

Parser = Callable[[Any], Any]

_CALENDAR_KINDS = ("timestamp", "timestamptz", "date", "time")
_DURATION_ENDINGS = ("_time", "_flexibility", "_delay", "_latency", "_between_breaks")


class SheetReader:
    def __init__(
        self, sheet: Sheet, table: str, columns: dict[str, Column], context: Context
    ) -> None:
        self.sheet, self.columns, self.context = sheet, columns, context
        self.batch = Batch(table, sheet.origin)
        self.layout = lay_out(sheet, table, columns, context)
        self.batch.headings = {t: sheet.headings[at] for t, at in self.layout.targets.items()}
        clean = _as_given if sheet.from_program else tidy
        self.cells = [[clean(cell) for cell in column] for column in sheet.columns]
        self.untaken = dict(self.layout.targets)

    def has(self, target: str) -> bool:
        return target in self.untaken

    def heading(self, target: str) -> str:
        return self.batch.headings.get(target, target)

    def peek(self, target: str) -> list[Any]:
        return self.cells[self.layout.targets[target]]

    def take(self, target: str) -> list[Any]:
        """A column's cells, marking it as used. Unused columns end up in attributes."""
        return self.cells[self.untaken.pop(target)]

    def note(self, message: str) -> None:
        self.context.log.note(self.sheet.origin.source, message)

    def refuse(self, index: int | None, target: str | None, message: str) -> None:
        heading = target and self.heading(target)
        self.context.log.refuse(self.sheet.origin, index, heading, message)
        self.batch.refused.add((index, target))

    def give_up(self, target: str) -> None:
        """Report nothing more about this column."""
        self.batch.refused.add((None, target))

    def is_refused(self, index: int, target: str) -> bool:
        return self.batch.is_refused(index, target)

    def parsed(self, target: str, cells: Sequence[Any], parse: Parser) -> list[Any]:
        """Each cell's value, or None where it is empty or bad."""
        can_be_a_word = target in self.columns and self.columns[target].kind == "text"
        if target in self.layout.tentative:  # or all the orders with "n/a" would be one group
            can_be_a_word = False

        @cache
        def parse_text(text: str) -> Any:
            return None if not can_be_a_word and means_no_value(text) else parse(text)

        values: list[Any] = [None] * len(cells)
        for index, cell in enumerate(cells):
            try:
                if cell is not None:
                    values[index] = parse_text(cell) if isinstance(cell, str) else parse(cell)
            except ValueError as error:
                if not self.is_refused(index, target):
                    self.refuse(index, target, str(error))
                if isinstance(error, AmbiguousValueError):
                    self.give_up(target)
        return values

    def read(self, column: Column) -> None:
        cells = self.take(column.name)
        self.batch.values[column.name] = self.parsed(column.name, cells, self.parser(column, cells))

    def parser(self, column: Column, cells: list[Any]) -> Parser:
        if labels := codes.labels_of(self.batch.table, column.name):
            return lambda cell: codes.code(cell, labels)
        if column.kind in ("float8", "int2", "int4", "int8"):
            return self._number_parser(column, cells)
        parsers: dict[str, Parser] = {
            "bool": codes.boolean,
            "timestamp": self.timestamp,
            "timestamptz": self._absolute,
            "date": self._date,
            "time": self._time,
            "interval": _interval,
            "jsonb": lambda cell: json.dumps(json_object(cell)),
        }
        return parsers.get(column.kind, bounded_name if column.name in NAME_COLUMNS else text)

    def _number_parser(self, column: Column, cells: list[Any]) -> Parser:
        mark, strict = self.decimal_mark(cells), self.context.options.decimal is not None
        is_duration = column.name.endswith(_DURATION_ENDINGS) and "cost" not in column.name

        def parse(cell: Any) -> float:
            if is_duration:
                spelled = numbers.spelled_duration(cell, mark, self.context.time_units)
                if spelled is not None:
                    return spelled
            value = numbers.number(cell, mark, strict=strict)
            return value if column.kind == "float8" else numbers.whole(cell, value, column.kind)

        return parse

    def decimal_mark(self, cells: list[Any]) -> str | None:
        """The decimal mark: by the flag, else by the rest of the column, else of the file."""
        if self.context.options.decimal:
            return numbers.MARKS[self.context.options.decimal]
        if not any(map(numbers.reads_either_way, {c for c in cells if isinstance(c, str)})):
            return None
        if marks := numbers.decimal_marks(cells):
            return marks.pop() if len(marks) == 1 else None
        has_commas = any(isinstance(cell, str) and "," in cell for cell in cells)
        semicolons = self.sheet.separator == ";"
        if self._file_marks == {","} and (has_commas or semicolons):
            return ","
        if has_commas:  # semicolons are a sign of decimal commas, whatever the coordinates have
            return "." if self._file_marks == {"."} and not semicolons else None
        return "." if self._file_marks == {"."} or not (self._file_marks or semicolons) else None

    @cached_property
    def _file_marks(self) -> set[str]:
        numeric = [name for name, column in self.columns.items() if column.kind == "float8"]
        targets = self.layout.targets.keys() & {*numeric, *POSITION_TARGETS} - {"geom"}
        targets -= self.layout.tentative  # which must not change how the others are read
        return numbers.decimal_marks(cell for target in targets for cell in self.peek(target))

    @cached_property
    def _date_order(self) -> str | None:
        dated = [name for name, column in self.columns.items() if column.kind in _CALENDAR_KINDS]
        targets = self.layout.targets.keys() & {*dated, "latest_start_time", *window_targets(2)}
        orders = (
            dates.date_order(cell for target in group for cell in self.peek(target))
            for group in (targets - self.layout.tentative, targets)
        )
        return self.context.options.date_order or next(filter(None, orders), None)

    def moment(self, cell: Any, example: str = "2026-03-04 08:30 or 08:30") -> dates.Moment:
        """Parse a date or time, converting any offset to the plan's time zone."""
        value = dates.moment(cell, self._date_order, example)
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
            self.note(
                f"times with a UTC offset were converted to {'UTC' if zone is UTC else zone}. "
                "To take them as written, pass --ignore-offsets"
            )
        return local.replace(tzinfo=None)

    def timestamp(self, cell: Any) -> datetime:
        value = self.moment(cell)
        if isinstance(value, datetime):
            return value
        if isinstance(value, date):
            return datetime.combine(value, time())
        if self.context.day is None:
            raise AmbiguousValueError(
                f"{quoted(cell)} has no date, and the plan has none; pass --start-date YYYY-MM-DD"
            )
        return datetime.combine(self.context.day, value)

    def _absolute(self, cell: Any) -> datetime:
        """A moment. One without an offset is in the plan's zone, unless it counts from 1970."""
        value = dates.moment(cell, self._date_order, "2026-03-04 08:30+01:00 or 08:30")
        if isinstance(value, datetime) and dates.is_epoch(cell):
            return value.replace(tzinfo=UTC)
        if isinstance(value, datetime) and value.tzinfo and not self.context.options.ignore_offsets:
            return value
        if self.context.zone is None:
            raise AmbiguousValueError(
                f"{quoted(cell)} needs a date and a UTC offset, as in 2026-03-04 08:30+01:00"
            )
        return self.timestamp(cell).replace(tzinfo=self.context.zone)

    def _date(self, cell: Any) -> date:
        value = self.moment(cell, "2026-03-04")
        if isinstance(value, time):
            raise ValueError(f"{quoted(cell)} has no date; write it as 2026-03-04")
        return value.date() if isinstance(value, datetime) else value

    def _time(self, cell: Any) -> time:
        value = self.moment(cell, "08:30")
        if not isinstance(value, datetime | time):
            raise ValueError(f"{quoted(cell)} has no time of day; write it as 08:30")
        return value.time() if isinstance(value, datetime) else value


def _interval(cell: Any) -> str:
    return f"{cell.total_seconds():f} seconds" if isinstance(cell, timedelta) else text(cell)


def _as_given(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = (cell.astype("datetime64[us]") if isinstance(cell, np.datetime64) else cell).item()
    return None if is_missing(cell) or (isinstance(cell, str) and not cell) else cell
