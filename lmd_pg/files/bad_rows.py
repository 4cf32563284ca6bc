"""`--skip-bad-rows`: which rows to leave out, and the file in which they can be mended."""

import csv
import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path
from typing import Any, TextIO

import shapely

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import counted, quoted
from lmd_pg.files.import_log import BadRow
from lmd_pg.files.loader import Loader, Sheets
from lmd_pg.files.model import Batch, Loaded, Place, Sheet
from lmd_pg.files.read.delimited import TOO_MANY_VALUES
from lmd_pg.files.request import Request
from lmd_pg.files.text import guard_formula, tidy
from lmd_pg.files.write.delimited import cell_text

_REASON = "Why lmd skipped it"
_MOST_ROUNDS = 12  # each finds the rows that depended on those of the last


def drop_reasons(sheets: Sheets) -> None:
    """Remove the column of reasons from a mended file of bad rows."""
    for _, sheet in sheets:
        if _REASON in sheet.headings:
            at = sheet.headings.index(_REASON)
            del sheet.headings[at], sheet.columns[at]
            sheet.was_skipped = True


class SkippedRows:
    def __init__(self, sheets: Sheets) -> None:
        self._sheets = [(table, sheet) for table, sheet in sheets if sheet.path]
        self._problems: dict[Place, list[BadRow]] = defaultdict(list)
        self._rounds = 0

    def skip(self, problems: Sequence[BadRow], batches: Sequence[Batch]) -> bool:
        """Whether these are problems of single rows, which leave each file some. If so, skips."""
        given_up = {
            (batch.origin.source, batch.headings.get(column, column))
            for batch in batches
            for index, column in batch.refused
            if index is None and column
        }
        sources = {sheet.origin.source for _, sheet in self._sheets}
        places = {(row.source, row.number or 0) for row in problems} | self._problems.keys()
        files = {(table, sheet.origin.source) for table, sheet in self._sheets}
        # A depot among the orders or the vans is needed by the other rows.
        depots = [b.origin for b in batches if b.table == "depots"]
        needed = [origin for origin in depots if ("depots", origin.source) not in files]
        self._rounds += 1
        if (
            not problems
            or self._rounds > _MOST_ROUNDS
            or any(row.number is None or row.source not in sources for row in problems)
            or any((row.source, row.column) in given_up for row in problems)
            or any((o.source, number) in places for o in needed for number in o.numbers)
            or any(len(s) and not s.origin.indexes_without(places) for _, s in self._sheets)
        ):
            return False
        for row in problems:
            self._problems[row.source, row.number or 0].append(row)
        return True

    @property
    def places(self) -> Collection[Place]:
        return self._problems.keys()

    def write(self, loaded: Loaded, loader: Loader, request: Request) -> None:
        """Write a file for each sheet that had bad rows, and tell of it."""
        for table, sheet in self._sheets:
            source = sheet.origin.source
            found = [self._problems.get((source, number)) for number in sheet.origin.numbers]
            problems = [rows for rows in found if rows]
            if not problems:
                continue
            bad = sheet.of_rows([at for at, rows in enumerate(found) if rows])
            if bad.shapes is not None:
                bad.put("WKT", _shapes(loader, table, bad))
            path = _write(bad, table, problems)
            loaded.skipped += [row for rows in problems for row in rows]
            loaded.bad_row_files.append(path)
            again = ["lmd", "import", loader.plan, f"--{table.replace('_', '-')}", str(path)]
            again += (
                ["--update"] if request.mode != "add" and "name" in loader.catalog[table] else []
            )
            loaded.notes.append(
                f"{source}: skipped {counted(len(problems), 'bad row')}, the first in "
                f"{bad.origin.unit} {bad.origin.numbers[0]}. Mend what {path} lists, then: "
                f"{shlex.join([*again, *request.reading_flags()])}"
            )


def _shapes(loader: Loader, table: str, sheet: Sheet) -> list[str | None]:
    """In degrees where the shape could be read, and else as it stands."""
    read = shapely.from_wkb(loader.preview(table, sheet).column("geom"))
    pairs = zip(read, sheet.shapes or (), strict=True)
    return [shapely.to_wkt(given if shape is None else shape, 9) for shape, given in pairs]


def _write(sheet: Sheet, table: str, problems: list[list[BadRow]]) -> Path:
    """The file's own separator is kept, since the meaning of 1,250 depends on it."""
    separator = sheet.separator if sheet.separator in (";", "\t") else ","
    own = len(sheet.headings) - len(sheet.added)
    order = [*range(own, len(sheet.headings)), *range(own)]
    shown = [sheet.headings[at] for at in order]
    # Cells past the headings stay so, or a shifted row would pass unmended.
    is_overlong = any(TOO_MANY_VALUES in row.message for rows in problems for row in rows)
    while is_overlong and re.fullmatch(r"column \d+", shown[-1]):
        shown.pop()
    path, file = _create(sheet, table)
    with file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(_cell(heading, separator) for heading in [_REASON, *shown])
        for index, rows in enumerate(problems):
            cells = [_reason(rows), *(tidy(sheet.columns[at][index]) for at in order)]
            while len(cells) > len(shown) + 1 and cells[-1] is None:
                cells.pop()
            writer.writerow(_cell(cell, separator) for cell in cells)
    return path


def _reason(rows: list[BadRow]) -> str:
    causes = (f"{quoted(row.column)}: {row.message}" if row.column else row.message for row in rows)
    return f"{rows[0].unit} {rows[0].number}: {'. '.join(dict.fromkeys(causes))}"


def _cell(value: Any, separator: str) -> str:
    if separator == "," or not isinstance(value, str):
        return cell_text(value)
    is_number = re.fullmatch(r"-\d+,\d+", value)
    # A spreadsheet may split at any of these, whatever the file's separator is.
    return (
        value if is_number else re.sub(r"([,;\t])(?=[=+@]|-[^\d\s])", r"\1'", guard_formula(value))
    )


def _create(sheet: Sheet, table: str) -> tuple[Path, TextIO]:
    """A new file beside the source, or else in the working folder."""
    source = sheet.path or Path(table)
    stem = re.sub(r"\.bad-rows(-\d+)?$", "", source.stem)
    stem += "" if sheet.origin.source == str(source) else f".{table}"
    for folder in (source.parent, Path()):
        for number in count(1):
            path = folder / f"{stem}.bad-rows{f'-{number}' if number > 1 else ''}.csv"
            try:
                return path, path.open("x", encoding="utf-8-sig", errors="replace", newline="")
            except FileExistsError:
                continue
            except OSError:
                break
    raise LmdError(
        f"nothing was loaded: the bad rows cannot be written beside {source} or here",
        hint="Work in a folder in which you may write.",
    )
