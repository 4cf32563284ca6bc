"""Each order's own columns: its attributes and address, and what a user added to lmd.orders."""

from typing import Any

import psycopg
from psycopg import sql

from lmd_pg.core.database import Row
from lmd_pg.core.words import is_said_by
from lmd_pg.schema.inputs import orders

MOST_LETTERS = 200  # of a value; the page holds every order's

# The server makes the text, since Python cannot parse every value that 0.1.0 could store.
_ATTRIBUTES = f"""
SELECT name, ARRAY(
    SELECT ARRAY[key, left(value, {MOST_LETTERS + 1})] FROM jsonb_each_text(attributes)
) AS attributes
FROM lmd.order_results WHERE plan = %s
"""
_COLUMNS = """
SELECT attname FROM pg_attribute
WHERE attrelid = 'lmd.orders'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum
"""


def read_own_columns(
    cursor: psycopg.Cursor[Row], plan: str, may_read_inputs: bool
) -> dict[str, list[tuple[str, str]]]:
    """Heading and text of those that have a value, by order."""
    rows = cursor.execute(_ATTRIBUTES, [plan]).fetchall()
    found = {row["name"]: _cells(dict(row["attributes"])) for row in rows}
    if may_read_inputs:
        for row in _added_columns(cursor, plan):
            cells = found.setdefault(row.pop("name"), [])
            if is_said_by(row["address"] or "", (text for _, text in cells)):
                del row["address"]
            cells.extend(_cells(row))
    return found


def _added_columns(cursor: psycopg.Cursor[Row], plan: str) -> list[Row]:
    columns = [row["attname"] for row in cursor.execute(_COLUMNS).fetchall()]
    added = [sql.Identifier(c) for c in columns if c == "address" or c not in orders.columns]
    values = sql.SQL(", ").join(sql.SQL("{0}::text AS {0}").format(column) for column in added)
    # No parameters, as a column's name may hold a percent sign.
    query = sql.SQL("SELECT name, {} FROM lmd.orders WHERE plan = {}").format(values, plan)
    return cursor.execute(query).fetchall()


def _cells(values: dict[str, Any]) -> list[tuple[str, str]]:
    return [(heading, _text(value)) for heading, value in values.items() if value not in (None, "")]


def _text(text: str) -> str:
    return text if len(text) <= MOST_LETTERS else f"{text[: MOST_LETTERS - 1]}…"
