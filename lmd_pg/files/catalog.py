"""The columns and checks of lmd's tables, from the database, so that none is listed twice."""

from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg.rows import tuple_row

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import listed, quoted

Connection = psycopg.Connection[Any]

_COLUMNS = """
SELECT a.attname::text, t.typname::text, format_type(a.atttypid, a.atttypmod), a.attnotnull,
    pg_get_expr(d.adbin, d.adrelid), a.attidentity = '' AND a.attgenerated = ''
FROM pg_attribute AS a
JOIN pg_type AS t ON t.oid = a.atttypid
LEFT JOIN pg_attrdef AS d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
WHERE a.attrelid = format('lmd.%I', $1::text)::regclass AND a.attnum > 0 AND NOT a.attisdropped
ORDER BY a.attnum
"""

_CHECKS = """
SELECT c.conname::text, pg_get_expr(c.conbin, c.conrelid), ARRAY(
    SELECT a.attname::text FROM pg_attribute AS a
    WHERE a.attrelid = c.conrelid AND a.attnum = ANY(c.conkey) ORDER BY a.attnum
)
FROM pg_constraint AS c
WHERE c.conrelid = format('lmd.%I', $1::text)::regclass AND c.contype = 'c'
ORDER BY c.conname
"""


@dataclass(frozen=True)
class Column:
    name: str
    kind: str  # float8, int2, text, timestamp, geometry, ...
    sql_type: str
    required: bool
    default: str | None  # SQL


@dataclass(frozen=True)
class Check:
    name: str
    condition: str  # SQL
    columns: list[str]


def query(
    connection: Connection, statement: str, *params: object, binary: bool = False
) -> list[tuple[Any, ...]]:
    """With `$1` parameters, so that a `%` in SQL from the catalogue means nothing."""
    with psycopg.RawCursor(connection, row_factory=tuple_row) as cursor:
        cursor.execute(statement, params, prepare=False, binary=binary)
        return cursor.fetchall() if cursor.description else []


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def columns_of(connection: Connection, table: str) -> dict[str, Column]:
    """The columns that carry content: all but the row's key and its plan."""
    return {
        name: Column(name, *description)
        for name, *description, writable in query(connection, _COLUMNS, table)
        if writable and name not in ("id", "plan")
    }


def checks_of(connection: Connection, table: str) -> list[Check]:
    return [Check(*row) for row in query(connection, _CHECKS, table)]


def plan_exists(connection: Connection, plan: str) -> bool:
    return bool(query(connection, "SELECT 1 FROM lmd.plans WHERE name = $1", plan))


def require_changeable(connection: Connection, plan: str) -> None:
    """Under row-level security, an UPDATE or DELETE would silently find no rows."""
    query(connection, "SELECT lmd_internal.changeable_plan_id($1)", plan)


def delete_plan(connection: Connection, plan: str) -> None:
    query(connection, "DELETE FROM lmd.plans WHERE name = $1", plan)
    if plan_exists(connection, plan):
        raise LmdError(
            f"this role may see plan {quoted(plan)} but not delete it",
            hint="That takes a policy on lmd.plans that lets the role delete the plan.",
            sqlstate="42501",
        )


def require_plan(connection: Connection, plan: str) -> None:
    if not plan_exists(connection, plan):
        newest = query(connection, "SELECT name FROM lmd.plans ORDER BY id DESC LIMIT 10")
        raise LmdError(
            f"plan {quoted(plan)} does not exist",
            hint=f"Names are case sensitive. The latest plans: {listed(n for (n,) in newest)}."
            if newest
            else "There is no plan yet. Create one: lmd import PLAN --orders FILE ...",
            sqlstate=NOT_FOUND,
        )
