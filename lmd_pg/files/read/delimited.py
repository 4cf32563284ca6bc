"""CSV, with whichever separator its headings have."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import quoted
from lmd_pg.files.model import Sheet
from lmd_pg.files.read.decoding import read_text
from lmd_pg.files.read.footers import Row
from lmd_pg.files.read.grid import HEADER_WITHIN, header_score, is_blank, sheet_of_grid
from lmd_pg.files.read.layer import MAX_MEGABYTES, Layer, Reading, refuse_large_table
from lmd_pg.files.text import unguard_inner_formulas

TOO_MANY_VALUES = "has more values than"
_SEPARATORS = ",;\t|"


def layers(path: Path, reading: Reading) -> list[Layer]:
    return [Layer(path.stem, lambda: _read(path, reading))]


def _read(path: Path, reading: Reading) -> Sheet:
    text = read_text(path, reading)
    refuse_large_table(str(path), max(text.count("\n"), text.count("\r")) - 1, 1)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_MEGABYTES * 10**6))  # a zone's WKT
    separator = _separator(text, reading)
    rows = list(_rows(str(path), text, separator))
    sheet = sheet_of_grid(str(path), "line", rows, reading)
    sheet.separator = separator
    _refuse_overlong_rows(sheet, rows, reading)
    return sheet


def _separator(text: str, reading: Reading) -> str:
    if given := reading.options.separator:
        given = "\t" if given.lower() in ("tab", "\\t") else given
        if len(given) != 1 or given in '"\r\n':
            raise LmdError(
                f"{quoted(given)} cannot be a separator", hint="Give one character, or tab."
            )
        return given
    if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', text, re.I):
        return declared[1]

    def fit(separator: str) -> tuple[int, int]:
        lines = io.StringIO(text[:100_000], newline="")
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        head = islice((row for row in rows if not is_blank(row)), HEADER_WITHIN)
        return max(((header_score(row, reading), len(row)) for row in head), default=(0, 0))

    return max(_SEPARATORS, key=fit)


def _rows(source: str, text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, start = 1, 0
    for cells in reader:
        end = lines.tell()
        if (reader.line_num > line or end == len(text)) and not _closes(text[start:end], separator):
            raise LmdError(
                f"{source}, line {line}: a quotation mark opens a value and none closes it",
                hint='Close it, or write a mark inside a value twice: "a ""b"" c".',
            )
        yield line, [*map(unguard_inner_formulas, cells)] if separator == "," else cells
        line, start = reader.line_num + 1, end


def _closes(record: str, separator: str) -> bool:
    # The strict mode would refuse padding after a closing mark too.
    unpadded = re.sub(r'" +', '"', record)
    lines = io.StringIO(unpadded, newline="")
    try:
        return bool(
            list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        )
    except csv.Error:
        return False


def _refuse_overlong_rows(sheet: Sheet, rows: list[Row], reading: Reading) -> None:
    """Refuse rows with more cells than headings: an unquoted separator has shifted them."""
    origin = sheet.origin
    if not origin.numbers:
        return
    above = [cells for line, cells in rows if line < origin.numbers[0] and not is_blank(cells)]
    width = len(above[-1])
    for index, extra in enumerate(zip(*sheet.columns[width:], strict=True)):
        if not is_blank(extra):
            message = (
                f"{TOO_MANY_VALUES} the {width} headings; put quotes around any value that "
                f"holds {quoted(sheet.separator)}, or pass --separator"
            )
            reading.log.refuse(origin, index, None, message)
    if not reading.log.skips_bad_rows:
        reading.log.raise_problems()
