"""A solved plan as one web page that needs no network."""

from os import PathLike
from pathlib import Path
from typing import Any

import psycopg

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.map.page import render
from lmd_pg.map.read import read_map_data

__all__ = ["write_map"]


def write_map(connection: psycopg.Connection[Any], plan: str, path: str | PathLike[str]) -> None:
    """Write the latest results of `plan` to the HTML file `path`."""
    file = Path(path)
    if file.suffix.lower() not in (".html", ".htm"):
        raise LmdError(
            f"a map is a web page, and {file} is not named like one",
            hint="End the name in .html. For spreadsheets and GIS files, use lmd export.",
        )
    page = render(read_map_data(connection, plan))
    try:
        file.write_text(page, encoding="utf-8")
    except OSError as error:
        raise LmdError(
            f"cannot write {file}: {error.strerror}",
            hint="Create its folder, or choose another.",
            sqlstate=NOT_FOUND,
        ) from None
