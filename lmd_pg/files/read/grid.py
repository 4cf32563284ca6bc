"""Finds the table in a grid of cells: below any title, without empty rows, totals or a footer."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from lmd_pg.core.words import listed, quoted
from lmd_pg.files.model import Origin, Sheet
from lmd_pg.files.parse.durations import UNITS
from lmd_pg.files.parse.loads import measure
from lmd_pg.files.parse.spelling_files import heading_words, unaccented, words
from lmd_pg.files.read import footers
from lmd_pg.files.read.footers import Row
from lmd_pg.files.read.layer import NoTableError, Reading, refuse_large_table
from lmd_pg.files.text import labels_totals, tidy

HEADER_WITHIN = 50
_UNITS = {*UNITS, *words("heading", "measures", "formats")}


def is_blank(cells: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in cells)


def header_score(cells: Sequence[Any], reading: Reading) -> int:
    return len({cell for cell in cells if isinstance(cell, str) and reading.is_heading(cell)})


def sheet_of_grid(source: str, unit: str, rows: list[Row], reading: Reading) -> Sheet:
    rows = [row for row in rows if not is_blank(row[1])]
    if not rows:
        raise NoTableError(f"{source} is empty", hint="It needs a row of headings, then the rows.")
    scores = [header_score(cells, reading) for _, cells in rows[:HEADER_WITHIN]]
    if not any(scores):
        raise NoTableError(
            f"{source} has no row of headings that lmd knows; it begins {listed(rows[0][1][:8])}",
            hint="Put headings such as Name, Longitude and Latitude above the rows, or say what "
            'yours mean, as in --column "Customer=name".',
        )
    header_at = scores.index(max(scores))
    header = rows[header_at][1]
    body = [row for row in rows[header_at + 1 :] if row[1] != header or len(header) == 1]
    if body and not reading.is_whole_plan and _holds_units(body[0][1]):
        number, units = body.pop(0)
        header = [_with_unit(*pair) for pair in zip_longest(header, units, fillvalue="")]
        reading.log.note(source, f"{unit} {number} is read as the headings' units")
    body = _without_footer(source, unit, body, header, reading)
    refuse_large_table(source, len(body), max((len(cells) for _, cells in body), default=0))
    columns = list(zip_longest(header, *(cells for _, cells in body), fillvalue=""))
    return Sheet(
        Origin(source, unit, [number for number, _ in body]),
        [_heading(column[0], at) for at, column in enumerate(columns, start=1)],
        [column[1:] for column in columns],
    )


def _unit(cell: Any) -> str:
    return unaccented(str(cell)).strip("()[] ")


def _holds_units(cells: Sequence[Any]) -> bool:
    """A row such as `,deg,deg,kg,min`, or of dashes. A lone letter may be a name."""
    units = [unit for unit in map(_unit, cells) if unit.strip("-")]
    is_telling = not units or any(len(unit) > 1 for unit in units)
    return len(cells) > 1 and is_telling and _UNITS.issuperset(units)


def _with_unit(heading: Any, cell: Any) -> Any:
    """Only the units of loads and durations change how a cell is read."""
    unit = _unit(cell)
    is_new = (measure(unit) or unit in UNITS) and unit not in heading_words(str(heading))
    return f"{heading} ({unit})" if is_new else heading


def _without_footer(
    source: str, unit: str, body: list[Row], header: Sequence[Any], reading: Reading
) -> list[Row]:
    end = len(body) if reading.is_whole_plan else footers.text_from(body, header)
    if end < len(body):
        text = " ".join(str(cell).strip() for cell in body[end][1] if tidy(cell) is not None)
        below = " and what follows" if body[end + 1 :] else ""
        reading.log.note(
            source, f"skipped {unit} {body[end][0]}{below}, text below the table: {quoted(text)}"
        )
    body = body[:end]
    totals = footers.subtotals(body, header)
    totals |= footers.last_totals(body, header)
    if reading.is_whole_plan:  # an export guards only these labels, where they are names
        totals = {index for index in totals if labels_totals(str(body[index][1][0]))}
    if totals:
        rows = ", ".join(str(body[index][0]) for index in sorted(totals)[:20])
        what = "a row" if len(totals) == 1 else f"{len(totals):,} rows"
        reading.log.note(source, f"skipped {unit} {rows}, {what} of totals")
    return [row for index, row in enumerate(body) if index not in totals] if totals else body


def _heading(cell: Any, position: int) -> str:
    heading = tidy(cell)
    if isinstance(heading, float) and heading.is_integer():
        heading = int(heading)
    return f"column {position}" if heading is None else str(heading)
