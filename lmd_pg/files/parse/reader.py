"""Reads a sheet's columns by type, and remembers which cells it had to refuse."""

import json
import math
import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import cache, cached_property
from typing import Any

import numpy as np

from lmd_pg.core.limits import NAME_COLUMNS
from lmd_pg.core.units import SECONDS_PER_UNIT
from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Column
from lmd_pg.files.model import Batch, Sheet
from lmd_pg.files.parse import codes, durations, loads, numbers
from lmd_pg.files.parse.context import AmbiguousValueError, Context
from lmd_pg.files.parse.everyday import without_unit
from lmd_pg.files.parse.headings import POSITION_TARGETS
from lmd_pg.files.parse.layout import lay_out
from lmd_pg.files.parse.moments import Moments
from lmd_pg.files.parse.tentative import window_targets
from lmd_pg.files.parse.values import bounded_name, json_object, may_lack_digits, text
from lmd_pg.files.text import is_missing, means_no_value, tidy

Parser = Callable[[Any], Any]

_CALENDAR_KINDS = ("timestamp", "timestamptz", "date", "time")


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
        self.moments = Moments(sheet, context, self._time_cells, self.note_once)
        self._noted: set[str] = set()

    def has(self, target: str) -> bool:
        return target in self.untaken

    def heading(self, target: str) -> str:
        return self.batch.headings.get(target, target)

    def peek(self, target: str) -> list[Any]:
        return self.cells[self.layout.targets[target]]

    def take(self, target: str) -> list[Any]:
        """A column's cells, marking it as used. Unused columns end up in attributes."""
        return self.cells[self.untaken.pop(target)]

    def note(self, message: str, *, is_in_account: bool = False) -> None:
        self.context.log.note(self.sheet.origin.source, message, is_in_account=is_in_account)

    def note_once(self, kind: str, message: str) -> None:
        """One example stands for all cells of a kind."""
        if kind not in self._noted:
            self._noted.add(kind)
            self.note(message)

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
        if column.name == "name" and (cell := next(filter(may_lack_digits, cells), None)):
            self.note(
                f"names such as {quoted(text(cell))} are stored as rounded numbers, and may have "
                "lost digits. Format that column as text where the file is made"
            )
        self.batch.values[column.name] = self.parsed(column.name, cells, self.parser(column, cells))

    def parser(self, column: Column, cells: list[Any]) -> Parser:
        if labels := codes.labels_of(self.batch.table, column.name):
            return lambda cell: codes.code(cell, labels)
        if column.kind in ("float8", "int2", "int4", "int8"):
            return self._number_parser(column, cells)
        parsers: dict[str, Parser] = {
            "bool": codes.boolean,
            "timestamp": self.moments.timestamp,
            "timestamptz": self.moments.absolute,
            "date": self.moments.day,
            "time": self.moments.time_of_day,
            "interval": _interval,
            "jsonb": lambda cell: json.dumps(json_object(cell)),
        }
        return parsers.get(column.kind, bounded_name if column.name in NAME_COLUMNS else text)

    def _number_parser(self, column: Column, cells: list[Any]) -> Parser:
        mark, strict = self.decimal_mark(cells), self.context.options.decimal is not None

        def number(cell: Any) -> float:
            value = numbers.number(cell, mark, strict=strict)
            return value if column.kind == "float8" else numbers.whole(cell, value, column.kind)

        if re.fullmatch(r"(capacity|\w+_quantity)_\d", column.name):
            return self._load_parser(column.name, cells, number)
        if not durations.is_duration(column.name):
            return number
        plans_unit, unit = self.context.time_units, self._unit_in_heading(column.name)
        format = self._duration_format(column.name, cells, unit)
        factor = SECONDS_PER_UNIT.get(unit or plans_unit, SECONDS_PER_UNIT[plans_unit])

        def duration(cell: Any) -> float:
            seconds = durations.seconds(cell, mark, format)
            if seconds is None and factor == SECONDS_PER_UNIT[plans_unit]:
                return number(cell)
            seconds = number(cell) * factor if seconds is None else seconds
            return seconds / SECONDS_PER_UNIT[plans_unit]

        return duration

    def _load_parser(self, target: str, cells: list[Any], number: Parser) -> Parser:
        """A load is converted by its heading, but not where --column names it, as in 0.1.0."""
        heading, limit = self.heading(target), ""
        if self.batch.table == "orders":
            limit = self.context.capacities.get(f"capacity_{target[-1]}", "")
        own, to = loads.measure(heading), loads.measure(limit)
        if own and to and (own.kind != to.kind or (own.size and to.size and own != to)):
            if own.kind == to.kind and target in self.layout.tentative:
                self.note(f"{quoted(heading)} is converted to the unit of {quoted(limit)}")
            else:
                self.note(f"{quoted(heading)} counts against {quoted(limit)}, in another unit")
                to = None
        return loads.amount_parser(number, cells, own, to)

    def _unit_in_heading(self, target: str) -> str | None:
        """Not of a heading that --column names: 0.1.0 read those in the plan's units."""
        heading, units = self.heading(target), self.context.time_units
        unit = without_unit(heading).unit
        if target in self.layout.tentative or unit not in SECONDS_PER_UNIT:
            return unit
        if unit != units:
            self.note(
                f"{quoted(heading)} is read in {units}, the plan's unit, whatever its heading "
                f"says. If that is wrong, pass --time-units {unit}"
            )
        return None

    def _duration_format(self, target: str, cells: list[Any], unit: str | None) -> str | None:
        usual = durations.usual_hours(self.batch.table, target)
        if unit in ("h:mm", "m:ss"):
            return unit
        if self.sheet.from_program or usual == math.inf:
            return "h:mm"
        if given := self.context.options.duration_format:
            return given
        format, cell = durations.format_of(cells, usual, unit or self.context.time_units)
        if format and cell is not None:
            minutes = (durations.seconds(cell, None, format) or 0) / 60
            self.note(
                f"by its other cells, {quoted(self.heading(target))} is read as {format}: "
                f"{quoted(cell)} is {minutes:.4g} min. If that is wrong, pass --duration-format"
            )
        return format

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

    def _time_cells(self) -> list[list[Any]]:
        dated = [name for name, column in self.columns.items() if column.kind in _CALENDAR_KINDS]
        named = {*dated, "latest_start_time", "shift_end", *window_targets(2)}
        targets = self.layout.targets.keys() & named
        return [
            [cell for target in group for cell in self.peek(target)]
            for group in (targets - self.layout.tentative, targets)
        ]


def _interval(cell: Any) -> str:
    return f"{cell.total_seconds():f} seconds" if isinstance(cell, timedelta) else text(cell)


def _as_given(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = (cell.astype("datetime64[us]") if isinstance(cell, np.datetime64) else cell).item()
    return None if is_missing(cell) or (isinstance(cell, str) and not cell) else cell
