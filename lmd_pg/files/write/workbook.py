"""Excel workbooks. Every cell is written by its type, so text is never taken for a formula."""

import re
import textwrap
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.core.words import quoted
from lmd_pg.files.write.tables import Field, Table

_NUMBER_FORMATS = {
    "text": "@",
    "prose": "@",
    "int": "General",
    "float": "General",
    "date": "yyyy-mm-dd",
    "time": "hh:mm:ss",
    "timestamp": "yyyy-mm-dd hh:mm:ss",
    "timestamptz": "yyyy-mm-dd hh:mm:ss",
    "clock": "hh:mm",
    "day and clock": "mmm d hh:mm",
    "tenths": "#,##0.0",
    "money": "#,##0.00",
    "share": "0%",
    "degrees": "0.00000",
}
_WIDTHS = {"date": 11, "timestamp": 19, "timestamptz": 19, "day and clock": 13}
_WIDTHS |= {"degrees": 9, "tenths": 7, "money": 9}
_WIDEST = 60
_WRAP_AT = {"text": 30, "prose": 80}
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_MAX_TEXT = 32_767
_MAX_ROWS, _MAX_COLUMNS = 1_048_575, 16_384
_MAX_SHEET_NAME = 31
_ALERT = "#B3261E"


class _AllDigits(float):
    """A float that prints all seventeen digits, where XlsxWriter would print sixteen."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class Book:
    def __init__(self, workbook: Workbook, wraps: bool) -> None:
        """`wraps` is for paper, where text that a column cuts off is lost."""
        self._workbook = workbook
        self._names = {"history"}  # Excel keeps that one for itself
        self._formats = {
            (kind, bold): workbook.add_format({"num_format": pattern, "bold": bold})
            for kind, pattern in _NUMBER_FORMATS.items()
            for bold in (False, True)
        }
        heading = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}
        self._text_heading = workbook.add_format(heading)
        self._figure_heading = workbook.add_format(heading | {"align": "right"})
        self._alert = workbook.add_format({"bg_color": _ALERT, "font_color": "#FFFFFF"})
        texts = [style for (kind, _), style in self._formats.items() if kind in _WRAP_AT]
        for style in (*texts, self._text_heading):
            style.set_align("left")
            style.set_indent(1)
        self._wraps = wraps
        if wraps:
            for style in (*self._formats.values(), self._text_heading, self._figure_heading):
                style.set_text_wrap()
                style.set_align("top")

    def add_sheet(
        self, name: str, fields: Sequence[Field], bold_rows: Container[int] = ()
    ) -> Worksheet:
        sheet = self._workbook.add_worksheet(self._free_name(name))
        if len(fields) > _MAX_COLUMNS or len(fields[0].values) > _MAX_ROWS:
            raise _too_large(f"{sheet.name} has more rows or columns than a sheet holds")
        sheet.freeze_panes(1, 0)
        for at, field in enumerate(fields):
            sheet.set_column(at, at, self._width(field) + 2)
            heading = self._text_heading if field.kind in _WRAP_AT else self._figure_heading
            _write_cell(sheet, 0, at, field.heading, heading)
            for row, value in enumerate(field.values):
                if value is not None:
                    style = self._formats.get((field.kind, row in bold_rows))
                    _write_cell(sheet, row + 1, at, value, style)
        if self._wraps:
            self._fit_rows(sheet, fields)
        return sheet

    def add_remark(
        self, sheet: Worksheet, fields: Sequence[Field], remark: str, caution: str | None
    ) -> None:
        """In a box beside the table, so that programs find the same cells. It is not printed."""
        box = {"width": 300, "height": 70 if caution else 30, "x_offset": 10, "y_offset": 2}
        font = {"font": {"bold": True, "color": _ALERT}} if caution else {}
        sheet.insert_textbox(0, len(fields), "\n".join(filter(None, [caution, remark])), box | font)
        sheet.print_area(0, 0, len(fields[0].values), len(fields) - 1)
        if caution:
            sheet.set_tab_color(_ALERT)
            headings = {"type": "no_errors", "format": self._alert}
            sheet.conditional_format(0, 0, 0, len(fields) - 1, headings)

    def _fit_rows(self, sheet: Worksheet, fields: Sequence[Field]) -> None:
        """Set row heights for wrapped text, which not every program does on opening the file."""
        widths = [self._width(field) for field in fields]
        columns = ([field.heading, *field.values] for field in fields)
        for row, cells in enumerate(zip(*columns, strict=True)):
            if (lines := max(map(_line_count, cells, widths))) > 1:
                sheet.set_row(row, min(lines * _LINE_POINTS, _TALLEST_POINTS))

    def _width(self, field: Field) -> int:
        lines = (line for v in field.values if isinstance(v, str) for line in v.splitlines())
        longest = max(map(len, lines), default=0)
        words = field.heading.split() if self._wraps else [field.heading]
        width = max(longest, *map(len, words), _WIDTHS.get(field.kind, 5))
        return min(width, _WRAP_AT.get(field.kind, _WIDEST) if self._wraps else _WIDEST)

    def _free_name(self, wanted: str) -> str:
        legal = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", wanted)
        name, count = _cut(legal, _MAX_SHEET_NAME) or "_", 1
        while name.casefold() in self._names:
            count += 1
            name = f"{_cut(legal, _MAX_SHEET_NAME - 7)} ({count})"
        self._names.add(name.casefold())
        return name


@contextmanager
def new_book(path: Path, *, wraps: bool = False) -> Iterator[Book]:
    workbook = Workbook(str(path), {"remove_timezone": True})
    yield Book(workbook, wraps)
    workbook.close()


def write(path: Path, tables: list[Table]) -> None:
    with new_book(path) as book:
        for table in tables:
            book.add_sheet(table.name, table.with_shapes_as_fields())


def _line_count(cell: Any, width: int) -> int:
    lines = cell.splitlines() if isinstance(cell, str) else ()
    return sum(len(textwrap.wrap(line, width)) if len(line) > width else 1 for line in lines)


def _cut(name: str, length: int) -> str:
    """Shorten a sheet's name as Excel requires: in UTF-16 units, without an outer apostrophe."""
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").strip("'")


def _write_cell(sheet: Worksheet, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, datetime | time) and value.microsecond:
        value = value.isoformat()  # finer than a spreadsheet's dates are read back
    if isinstance(value, str):
        _write_text(sheet, row, column, value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date | time):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write_number(row, column, _AllDigits(value), style)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MAX_TEXT:
        raise _too_large(f"{sheet.name}, row {row + 1}: {quoted(text)} is too long for a cell")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _too_large(message: str) -> LmdError:
    hint = "Export to a .gpkg file, or to a folder of CSV files."
    return LmdError(message, hint=hint, sqlstate=LIMIT_EXCEEDED)
