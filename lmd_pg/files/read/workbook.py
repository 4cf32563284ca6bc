"""Excel and OpenDocument workbooks."""

import re
import zipfile
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from lmd_pg.core.errors import LmdError
from lmd_pg.files.model import Sheet
from lmd_pg.files.read.grid import sheet_of_grid
from lmd_pg.files.read.layer import Layer, Reading, refuse_large_table

_REFERENCE = rb'\br="([A-Z]+)(\d+)"'
_ERROR_CELL = re.compile(rb"<c [^>]*?" + _REFERENCE + rb'[^>]*\bt="e"[^>]*>.*?<v>([^<]*)', re.S)
_UNCALCULATED = re.compile(
    rb"<c " + _REFERENCE + rb'(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_LONG_NUMBER = re.compile(rb"<c [^>]*?" + _REFERENCE + rb"[^>]*><v>(-?\d{16,40})</v>")


def layers(path: Path, reading: Reading) -> list[Layer]:
    try:
        book = CalamineWorkbook.from_path(path)
    except CalamineError as error:
        raise _unreadable(path, error) from None
    with book:
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return [Layer(name, partial(_read, path, name, len(names) > 1, reading)) for name in names]


def _unreadable(path: Path, error: Exception) -> LmdError:
    return LmdError(
        f"{path} cannot be read as a workbook: {error}",
        hint="Open it in a spreadsheet and save it as .xlsx, without a password.",
    )


def _read(path: Path, name: str, one_of_many: bool, reading: Reading) -> Sheet:
    source = f"{path}#{name}" if one_of_many else str(path)
    try:
        xml = _sheet_xml(path, name)
        _refuse_large_extent(source, xml)
        with CalamineWorkbook.from_path(path) as book:
            sheet = book.get_sheet_by_name(name)
            refuse_large_table(source, sheet.total_height, sheet.total_width)
            grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or []
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise _unreadable(path, error) from None
    _restore_failed_formulas(grid, xml)
    _restore_long_numbers(grid, xml)
    for (top, left), (bottom, _) in merged:
        if top < len(grid) and left < len(grid[top]) and not reading.is_heading(grid[top][left]):
            for row in grid[top + 1 : bottom + 1]:
                row[left] = grid[top][left]
    return sheet_of_grid(source, "row", list(enumerate(grid, start=1)), reading)


def _sheet_xml(path: Path, name: str) -> bytes:
    """A sheet's raw XML; empty for formats other than .xlsx."""
    if not zipfile.is_zipfile(path):
        return b""
    with zipfile.ZipFile(path) as archive:
        try:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            sheet = next(s for s in book.iterfind(".//{*}sheet") if s.get("name") == name)
            target = next(k.attrib["Target"] for k in links if k.get("Id") in sheet.attrib.values())
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except (KeyError, StopIteration):
            return b""


def _refuse_large_extent(source: str, xml: bytes) -> None:
    """Refuse a sheet with a far cell, since the reader allocates the whole rectangle."""
    filled = (
        re.findall(rb"<c " + _REFERENCE + rb"[^>/]*>", xml) if _may_have_large_extent(xml) else []
    )
    if filled:
        width = max(map(_column_number, {letters for letters, _ in filled}))
        refuse_large_table(source, int(filled[-1][1]), width)


def _may_have_large_extent(xml: bytes) -> bool:
    return bool(re.search(rb'<c r="[A-Z]{2}', xml))


def _restore_failed_formulas(grid: list[list[Any]], xml: bytes) -> None:
    """Put back errors such as #N/A and uncalculated formulas, which the reader leaves empty."""
    failed = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        failed += [(col, row, b"=" + formula) for col, row, formula in _UNCALCULATED.findall(xml)]
    for letters, digits, text in failed:
        row, column = int(digits) - 1, _column_number(letters) - 1
        if row < len(grid) and column < len(grid[row]):
            grid[row][column] = text.decode()


def _restore_long_numbers(grid: list[list[Any]], xml: bytes) -> None:
    """Put back the last digits of whole numbers that the reader rounds to a float."""
    if not re.search(rb"<v>-?\d{16,}<", xml):
        return
    for letters, digits, number in _LONG_NUMBER.findall(xml):
        row, column = int(digits) - 1, _column_number(letters) - 1
        if row < len(grid) and column < len(grid[row]) and grid[row][column] == float(number):
            grid[row][column] = int(number)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
