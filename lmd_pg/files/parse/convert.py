"""One sheet into typed columns for one table."""

import json
import math
from datetime import date, time
from typing import Any

from lmd_pg.core.words import listed, quoted
from lmd_pg.files.catalog import Column
from lmd_pg.files.model import Batch, Sheet
from lmd_pg.files.parse import classic, shapefile, windows
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.positions import read_positions
from lmd_pg.files.parse.reader import SheetReader

_LOCATION_FIELDS = ("source_id", "source_oid", "pos_along", "side_of_edge")


def convert(sheet: Sheet, table: str, columns: dict[str, Column], context: Context) -> list[Batch]:
    """The table's batch, and one of specialties if a column lists them."""
    reader = SheetReader(sheet, table, columns, context)
    if "geom" in columns:
        read_positions(reader)
        _drop_foreign_locations(reader)
    classic.translate_assignment_rules(reader)
    for name, column in columns.items():
        if reader.has(name) and name not in ("geom", "attributes"):
            reader.read(column)
    windows.read_ranges(reader)
    if sheet.short_headings:
        shapefile.restore_nulls(reader.batch, context)
    specialties = classic.translate_fields(reader)
    _read_attributes(reader)
    _require_columns(reader)
    windows.note_ends_without_a_time(reader)
    return [reader.batch, *specialties]


def _drop_foreign_locations(reader: SheetReader) -> None:
    """Drop location fields that refer to another network.

    ArcGIS numbers its sources from 1 as well, so only lmd's own headings are trusted.
    """
    present = [name for name in _LOCATION_FIELDS if reader.has(name)]
    if not present or reader.context.same_network or reader.sheet.from_program:
        return
    ours = all(
        reader.heading(name) == name or reader.layout.targets[name] in reader.layout.chosen
        for name in present
    )
    sources = set(map(str, reader.peek("source_id"))) if reader.has("source_id") else set()
    network = reader.context.network_id
    if ours and sources <= {"None", f"{network}", f"{network}.0"}:
        return
    dropped = [cell for name in present for cell in reader.take(name)]
    if any(cell is not None for cell in dropped):
        reader.note(
            f"dropped {listed(map(reader.heading, present))}, which locate points on another "
            "network. The geometry places them instead"
        )


def _read_attributes(reader: SheetReader) -> None:
    sheet = reader.sheet
    given = reader.take("attributes") if reader.has("attributes") else None
    own = sorted([*reader.layout.own, *reader.untaken.values()])
    own = [at for at in own if any(cell is not None for cell in reader.cells[at])]
    headings = [sheet.headings[at] for at in own]
    if "attributes" not in reader.columns:
        if own:
            reader.note(f"ignored {listed(headings)}")
        return
    if not own and given is None:
        return
    objects = reader.parsed("attributes", given or [None] * len(reader.batch), _json_object)
    rows = [dict(fields or ()) for fields in objects]  # equal texts share one parsed object
    for at, name in zip(own, _distinct(headings), strict=True):
        for index, cell in enumerate(reader.cells[at]):
            if cell is None:
                continue
            try:
                rows[index][name] = _json_value(cell)
            except ValueError as error:
                reader.refuse(index, name, str(error))
    reader.batch.values["attributes"] = rows
    if own and not (sheet.from_program or reader.context.own_export):
        reader.note(f"kept as attributes: {listed(headings)}")


def _distinct(headings: list[str]) -> list[str]:
    names: list[str] = []
    for heading in headings:
        name, count = heading, 1
        while name in names:
            count += 1
            name = f"{heading}_{count}"
        names.append(name)
    return names


def _json_object(cell: Any) -> dict[str, Any]:
    try:
        value = json.loads(cell) if isinstance(cell, str) else cell
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise ValueError(
            f"{quoted(cell)} is not a JSON object; to keep the column as a field of your own, "
            "pass --column attributes=attributes"
        )
    return _json_value(value)


def _json_value(cell: Any) -> Any:
    if isinstance(cell, str):
        if "\0" in cell:
            raise ValueError(f"{quoted(cell)} holds a NUL character, which PostgreSQL cannot store")
        return cell
    if isinstance(cell, float):
        return None if not math.isfinite(cell) else int(cell) if cell.is_integer() else cell
    if isinstance(cell, dict):
        return {_json_value(str(name)): _json_value(value) for name, value in cell.items()}
    if isinstance(cell, list | tuple):
        return [_json_value(value) for value in cell]
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, bytes):
        return cell.hex()
    return cell if cell is None or isinstance(cell, int) else str(cell)


def _require_columns(reader: SheetReader) -> None:
    batch = reader.batch
    for name, column in reader.columns.items():
        if not column.required or column.default is not None or not len(batch):
            continue
        if name not in batch.values:
            wanted = "geometry or WKT" if name == "geom" else name
            message = (
                f"no column holds the {wanted}. It has {listed(reader.sheet.headings[:30])}; "
                f'name the right one with --column "HEADING={name}"'
            )
            reader.refuse(None, None, message)
            reader.give_up(name)
        for index, value in enumerate(batch.column(name)):
            if value is None and not reader.is_refused(index, name):
                reader.refuse(index, name, "is empty")
