"""Finds the table in a grid of cells: below any title, without empty rows or a row of totals."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from lmd_pg.core.words import listed
from lmd_pg.files.model import Origin, Sheet
from lmd_pg.files.read.layer import NoTableError, Reading, refuse_large_table
from lmd_pg.files.text import key, labels_totals, tidy

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells

HEADER_WITHIN = 50
_FOOTER_WITHIN = 5
_POSITIONS = {"x", "y", "lat", "latitude", "wkt", "geom", "geometry"}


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
    if (last := _totals_at(body, header)) is not None:
        below = ", and the text below it" if body[last + 1 :] else ""
        reading.log.note(source, f"skipped {unit} {body[last][0]}, a row of totals{below}")
        del body[last:]
    refuse_large_table(source, len(body), max((len(cells) for _, cells in body), default=0))
    columns = list(zip_longest(header, *(cells for _, cells in body), fillvalue=""))
    return Sheet(
        Origin(source, unit, [number for number, _ in body]),
        [_heading(column[0], at) for at, column in enumerate(columns, start=1)],
        [column[1:] for column in columns],
    )


def _totals_at(body: list[Row], header: Sequence[Any]) -> int | None:
    """The index of a row of totals: the last row, or the last before a footer. Else None."""
    for at in reversed(range(len(body))[-_FOOTER_WITHIN:]):
        if _is_totals(body[at][1], header):
            return at
        if sum(tidy(cell) is not None for cell in body[at][1]) > 1:
            break
    return None


def _is_totals(cells: Sequence[Any], header: Sequence[Any]) -> bool:
    """Whether a row holds totals. One with a position is a customer called Total."""
    filled = {
        key(h): cell for h, cell in zip(header, cells, strict=False) if tidy(cell) is not None
    }
    if not filled or len(filled) == len(header) or filled.keys() & _POSITIONS:
        return False
    return labels_totals(str(next(iter(filled.values()))).strip())


def _heading(cell: Any, position: int) -> str:
    heading = tidy(cell)
    if isinstance(heading, float) and heading.is_integer():
        heading = int(heading)
    return f"column {position}" if heading is None else str(heading)
