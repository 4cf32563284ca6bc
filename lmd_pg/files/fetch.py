"""A plan's rows of any of lmd's tables and views, as Python values."""

import json
import math
from typing import Any

import shapely

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.limits import MAX_ATTRIBUTE_DEPTH
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Column, Connection, columns_of, identifier, query

_DRIVING_ORDER = "route_name, sequence"
_ORDERINGS = dict.fromkeys(INPUT_TABLES, "id") | {
    "travel_costs": "origin, destination",
    "plans": "id",
    "order_results": f"{_DRIVING_ORDER}, id",
    "route_results": "id",
    "depot_results": "id",
    "depot_visits": f"{_DRIVING_ORDER}, arrive_time_utc, id",
    "break_results": "route_name, precedence",
    "direction_points": _DRIVING_ORDER,
    "direction_lines": _DRIVING_ORDER,
    "stops": "route_name, stop_index",
    "solves": "id",
    "plan_status": "id",
    "plan_figures": "id",
    "route_progress": "id",
}
# A row older than the limits may hold a value too deep for Python. Such a value comes as text.
_AS_TEXT = {
    "geom": "geom::text",
    "attributes": f"""CASE WHEN attributes @? 'strict $.**{{{MAX_ATTRIBUTE_DEPTH + 1}}}' THEN (
        SELECT jsonb_object_agg(key, CASE WHEN value @? 'strict $.**{{{MAX_ATTRIBUTE_DEPTH}}}'
            THEN to_jsonb(value::text) ELSE value END) FROM jsonb_each(attributes)
    ) ELSE attributes END::text""",
}
# So does a number that no float can hold.
_DECODER = json.JSONDecoder(
    parse_int=lambda digits: int(digits) if len(digits) < 309 else digits,
    parse_float=lambda digits: number if math.isfinite(number := float(digits)) else digits,
)


def fetch(
    connection: Connection, plan: str, table: str
) -> tuple[dict[str, Column], list[dict[str, Any]]]:
    """The table's columns and rows. A geometry comes as a shapely object."""
    if table not in _ORDERINGS:
        raise LmdError(
            f"lmd has no table {quoted(table)}",
            hint=f"It has: {', '.join(_ORDERINGS)}.",
            sqlstate=NOT_FOUND,
        )
    columns = columns_of(connection, table)
    fields = ", ".join(_AS_TEXT.get(name) or identifier(name) for name in columns)
    statement = (
        f"SELECT {fields} FROM lmd.{table} WHERE {'name' if table == 'plans' else 'plan'} = $1 "
        f"ORDER BY {_ORDERINGS[table]}"
    )
    # Binary, so that neither DateStyle nor extra_float_digits has a say.
    found = query(connection, statement, plan, binary=True)
    rows = [dict(zip(columns, row, strict=True)) for row in found]
    if "attributes" in columns:
        for row in rows:
            row["attributes"] = row["attributes"] and _DECODER.decode(row["attributes"])
    if "geom" in columns and rows:
        for row, shape in zip(rows, shapely.from_wkb([r["geom"] for r in rows]), strict=True):
            row["geom"] = shape
    return columns, rows
