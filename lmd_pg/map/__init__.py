"""A solved plan as one web page that needs no network."""

from pathlib import Path
from typing import Any

import psycopg

from lmd_pg.map.page import render
from lmd_pg.map.read import read_picture

__all__ = ["write_map"]


def write_map(connection: psycopg.Connection[Any], plan: str, path: str | Path) -> None:
    """Write the latest results of `plan` to the HTML file `path`."""
    Path(path).write_text(render(read_picture(connection, plan)), encoding="utf-8")
