"""A table as a file shows it: flat, with the user's attributes as columns."""

import json
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import Any

import shapely
from shapely.geometry import mapping

from lmd_pg.core.limits import MAX_ATTRIBUTES
from lmd_pg.files.arcgis import field_name
from lmd_pg.files.catalog import Column, Connection, query
from lmd_pg.files.fetch import fetch
from lmd_pg.files.parse.headings import spellings
from lmd_pg.files.text import guard_formula, key

Row = dict[str, Any]

_KINDS = {"int2": "int", "int4": "int", "int8": "int", "float8": "float"}
_KINDS |= {kind: kind for kind in ("bool", "date", "time", "timestamp", "timestamptz")}
_LARGEST_EXACT = 10**15  # in a spreadsheet


@dataclass(frozen=True)
class Field:
    heading: str
    kind: str  # text, int, float, bool, date, time, timestamp or timestamptz
    values: list[Any]


@dataclass(eq=False)
class Table:
    name: str
    fields: list[Field] = field(default_factory=list)
    shapes: list[Any] | None = None
    is_points: bool = False
    arcgis_names: bool = False

    def add(self, column: str, kind: str, values: list[Any]) -> None:
        self.fields.append(Field(field_name(column) if self.arcgis_names else column, kind, values))

    def with_shapes_as_fields(self) -> list[Field]:
        if self.shapes is None:
            return self.fields
        if not self.is_points:
            texts = [None if shape is None else _wkt(shape) for shape in self.shapes]
            return [*self.fields, Field("WKT" if self.arcgis_names else "wkt", "text", texts)]
        x, y = ("X", "Y") if self.arcgis_names else ("longitude", "latitude")
        return [
            *self.fields,
            Field(x, "float", [shape and shape.x for shape in self.shapes]),
            Field(y, "float", [shape and shape.y for shape in self.shapes]),
        ]


def result_table(connection: Connection, plan: str, name: str, arcgis_names: bool) -> Table:
    """A result table with all its columns, even empty ones, followed by the attributes."""
    columns, rows = fetch(connection, plan, name)
    table = _start(name, columns, rows, arcgis_names)
    for column in columns.values():
        if column.name not in ("geom", "attributes"):
            values = [to_the_second(value) for value in _values(column, rows)]
            table.add(column.name, _KINDS.get(column.kind, "text"), values)
    taken = [f.heading for f in table.with_shapes_as_fields()] + ["layer", "geom"]
    table.fields += attribute_fields(rows, taken)
    return table


def input_table(
    connection: Connection, plan: str, name: str, arcgis_names: bool, *, typed: bool
) -> Table:
    """An input table that imports back unchanged. `typed`: the format tells numbers from text."""
    columns, rows = fetch(connection, plan, name)
    table = _start(name, columns, rows, arcgis_names)
    for column in columns.values():
        if column.name in ("geom", "attributes"):
            continue
        values = _values(column, rows)
        if name != "plans" and column.name != "name" and _is_unused(connection, column, values):
            continue
        if column.kind == "timestamptz":  # as text, since not every format keeps an offset
            table.add(column.name, "text", [value and value.isoformat() for value in values])
        else:
            table.add(column.name, _KINDS.get(column.kind, "text"), values)
    if "attributes" in columns:
        _add_input_attributes(table, rows, set(spellings(name, columns)), typed)
    return table


def attribute_fields(rows: list[Row], taken: list[str]) -> list[Field]:
    """A field for each attribute. One named like another field gets a number."""
    fields, used = [], {heading.casefold() for heading in taken}
    found = _attributes(rows)
    rest = _other_attributes(rows, found)
    for name, values in [*found.items(), *([("attributes", rest)] if any(rest) else [])]:
        heading, count = name or "attribute", 1
        while heading.casefold() in used:
            count += 1
            heading = f"{name}_{count}"
        used.add(heading.casefold())
        kind = _kind_of(values)
        texts = [v if v is None or isinstance(v, str) else _json(v) for v in values]
        fields.append(Field(heading, kind or "text", values if kind else texts))
    return fields


def to_the_second(value: Any) -> Any:
    """Round a timestamp to the second, since a spreadsheet shows 08:20:01.37 as 20:01.4."""
    if not isinstance(value, datetime):
        return value
    return (value + timedelta(milliseconds=500)).replace(microsecond=0)


def _start(name: str, columns: dict[str, Column], rows: list[Row], arcgis_names: bool) -> Table:
    table = Table(field_name(name) if arcgis_names else name, arcgis_names=arcgis_names)
    if "geom" in columns:
        table.shapes = [shapely.force_2d(row["geom"]) for row in rows]
        table.is_points = "(Point" in columns["geom"].sql_type
    return table


def _values(column: Column, rows: list[Row]) -> list[Any]:
    values = [row[column.name] for row in rows]
    if column.kind == "timestamptz":
        return [value and value.astimezone(UTC) for value in values]
    if column.kind == "interval":
        return [value and f"{value.total_seconds():.15g} seconds" for value in values]
    if column.kind in _KINDS or column.kind == "text":
        return values
    return [v if v is None else _json(v) if isinstance(v, dict | list) else str(v) for v in values]


def _is_unused(connection: Connection, column: Column, values: list[Any]) -> bool:
    if column.required and column.default is None:
        return False
    [(default,)] = query(connection, f"SELECT ({column.default or 'NULL'})::{column.sql_type}")
    return all(value == default for value in values)


def _attributes(rows: list[Row]) -> dict[str, list[Any]]:
    """The values of the commonest keys: formats have limits on columns, and rows may share none."""
    given = [row.get("attributes") or {} for row in rows]
    commonest = Counter(chain.from_iterable(given)).most_common(MAX_ATTRIBUTES)
    return {name: [row.get(name) for row in given] for name, _ in sorted(commonest)}


def _other_attributes(rows: list[Row], taken: Container[str]) -> list[str | None]:
    """Each row's attributes that have no field of their own, as JSON."""
    given = (row.get("attributes") or {} for row in rows)
    rest = ({name: value for name, value in row.items() if name not in taken} for row in given)
    return [_json(row) if row else None for row in rest]


def _kind_of(values: list[Any]) -> str | None:
    types = {type(value) for value in values if value is not None}
    if types <= {str}:
        return "text"
    if types <= {int, float} and all(v is None or abs(v) < _LARGEST_EXACT for v in values):
        return "int" if types == {int} else "float"
    return None


def _add_input_attributes(table: Table, rows: list[Row], reserved: set[str], typed: bool) -> None:
    """Add a column for each attribute, and one of JSON for those that would import changed."""
    given = [row["attributes"] or {} for row in rows]
    blank = {name for row in given for name, value in row.items() if value in (None, "")}
    flat = set()
    for name, values in _attributes(rows).items():
        kind = _kind_of(values)
        is_plain = key(name) not in reserved and guard_formula(name) == name and key(name)
        if is_plain and name not in blank and (kind == "text" or (kind and typed)):
            table.fields.append(Field(name, kind, values))
            reserved.add(key(name))
            flat.add(name)
    if any(rest := _other_attributes(rows, flat)):
        table.add("attributes", "text", rest)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _wkt(shape: Any) -> str:
    """A shape's WKT with every digit, which GEOS does not write."""

    def spelled(part: Any) -> str:
        if part and isinstance(part[0], float):
            return " ".join(map(repr, part))
        return f"({', '.join(map(spelled, part))})"

    return f"{shape.geom_type.upper()} {spelled(mapping(shape)['coordinates'])}"
