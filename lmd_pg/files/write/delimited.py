"""CSV."""

import csv
from datetime import datetime
from pathlib import Path
from typing import Any

from lmd_pg.files.text import guard_formula, guard_inner_formulas
from lmd_pg.files.write.tables import Table


def write(path: Path, tables: list[Table]) -> None:
    [table] = tables
    fields = table.with_shapes_as_fields()
    # Without the byte-order mark Excel reads UTF-8 as its local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        headings = [field.heading for field in fields]
        for row in [headings, *zip(*(field.values for field in fields), strict=True)]:
            writer.writerow(map(cell_text, row))


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return guard_inner_formulas(guard_formula(value))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return "" if value is None else str(value)
