"""Batches into their tables. Each column travels as one JSON array: COPY would be refused under
row-level security, and a staging table needs a right that a planner may lack."""

import json
from collections.abc import Sequence

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.catalog import Column, Connection, identifier, query, require_changeable
from lmd_pg.files.model import NAMED_TABLES, Batch


def as_relation(batch: Batch, columns: dict[str, Column]) -> tuple[str, list[str]]:
    """A SELECT of the batch with every column of its table and `row_index`, and its parameters."""
    given = {name: f"c{at}" for at, name in enumerate(batch.values, start=1)}
    arrays = ", ".join(f"json_array_elements_text(${at + 1}::json)" for at in range(len(given)))
    fields = []
    for name, column in columns.items():
        value = given.get(name) or column.default or "NULL"
        if name in given and column.required and column.default:
            value = f"coalesce({value}::{column.sql_type}, {column.default})"
        fields.append(f"({value})::{column.sql_type} AS {identifier(name)}")
    statement = (
        f"SELECT {', '.join(fields)}, n - 1 AS row_index FROM ROWS FROM ({arrays}) "
        f"WITH ORDINALITY AS given ({', '.join(given.values())}, n)"
    )
    return statement, batch.as_json


def store(
    connection: Connection,
    plan: str,
    batches: Sequence[Batch],
    catalog: dict[str, dict[str, Column]],
    *,
    replace: bool,
) -> None:
    """Write the batches. With `replace`, a row whose name stays is updated, to keep references."""
    require_changeable(connection, plan)
    tables = [table for table in INPUT_TABLES if any(b.table == table for b in batches)]
    for table in reversed(tables):  # first, since events take their manifests with them
        if replace and table not in NAMED_TABLES:
            query(connection, f"DELETE FROM lmd.{table} WHERE plan = $1", plan)
    for table in tables:
        for batch in batches:
            if batch.table == table and len(batch):
                _insert(connection, plan, batch, catalog[table], replace and table in NAMED_TABLES)
    for table in reversed(tables):
        if replace and table in NAMED_TABLES:
            kept = [name for b in batches if b.table == table for name in b.column("name")]
            query(
                connection,
                f"DELETE FROM lmd.{table} WHERE plan = $1"
                " AND name NOT IN (SELECT json_array_elements_text($2::json))",
                plan,
                json.dumps(kept, ensure_ascii=False),
            )


def _insert(
    connection: Connection, plan: str, batch: Batch, columns: dict[str, Column], upsert: bool
) -> None:
    relation, params = as_relation(batch, columns)
    names = ", ".join(map(identifier, columns))
    statement = (
        f"INSERT INTO lmd.{batch.table} (plan, {names}) "
        f"SELECT ${len(params) + 1}::text, {names} FROM ({relation}) AS batch"
    )
    if upsert:
        new_values = ", ".join(f"excluded.{identifier(name)}" for name in columns)
        statement += f" ON CONFLICT (plan, name) DO UPDATE SET ({names}) = ROW({new_values})"
    query(connection, statement, *params, plan)
