"""What every reader takes and gives, and the limits that all of them keep."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import ReadOptions, Sheet

MAX_MEGABYTES = 200
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
_HINT = "Split it and import the parts one by one, or load it with COPY in SQL."


class NoTableError(LmdError):
    """A sheet or a file has no headings."""


@dataclass(frozen=True)
class Reading:
    options: ReadOptions
    log: ImportLog
    is_heading: Callable[[object], bool]  # tells the header from a title above it
    is_whole_plan: bool = False  # that lmd wrote, so each row is meant


@dataclass(frozen=True)
class Layer:
    name: str
    read: Callable[[], Sheet]


def refuse_large_file(path: Path) -> None:
    """Refuse a file past the size limit.

    An archive counts as what it unpacks to. A database's layers are counted in rows.
    """
    if path.suffix.lower() in (".gdb", ".gpkg"):
        return
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > MAX_MEGABYTES * 1e6:
        raise LmdError(
            f"{path} holds {size / 1e6:,.0f} MB, and the limit is {MAX_MEGABYTES} MB",
            hint=_HINT,
            sqlstate=LIMIT_EXCEEDED,
        )


def refuse_large_table(source: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise LmdError(
            f"{source} spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells",
            hint=f"Delete any stray cells far below or beside the table. Or: {_HINT}",
            sqlstate=LIMIT_EXCEEDED,
        )
