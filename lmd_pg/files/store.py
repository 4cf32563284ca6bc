"""Batches into their tables. Each column travels as one JSON array: COPY would be refused under
row-level security, and a staging table needs a right that a planner may lack."""

import json

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.catalog import Column, Connection, identifier, query, require_changeable
from lmd_pg.files.model import NAMED_TABLES, Batch
from lmd_pg.files.plan_after import PlanAfter, update_key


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


def store(after: PlanAfter, catalog: dict[str, dict[str, Column]]) -> None:
    """Write the batches. A row whose name stays is updated in place, to keep references."""
    connection, plan = after.connection, after.plan
    require_changeable(connection, plan)
    tables = [table for table in INPUT_TABLES if after.incoming(table)]
    for table in reversed(tables):  # first, since events take their manifests with them
        if table not in NAMED_TABLES:
            _delete_superseded(after, table)
    for table in tables:
        for batch in filter(len, after.incoming(table)):
            write = _insert if batch.changed_columns is None else _update
            write(connection, plan, batch, catalog[table])
    for table in reversed(tables):
        if table in NAMED_TABLES and after.is_replaced(table):
            kept = [name for batch in after.incoming(table) for name in batch.column("name")]
            query(
                connection,
                f"DELETE FROM lmd.{table} WHERE plan = $1"
                " AND name NOT IN (SELECT json_array_elements_text($2::json))",
                plan,
                json.dumps(kept, ensure_ascii=False),
            )


def _delete_superseded(after: PlanAfter, table: str) -> None:
    statement = f"DELETE FROM lmd.{table} WHERE plan = $1"
    if after.is_replaced(table):
        query(after.connection, statement, after.plan)
    elif keys := after.updated_keys(table):
        statement += f" AND jsonb_build_array({', '.join(update_key(table))})"
        statement += " IN (SELECT jsonb_array_elements($2::jsonb))"
        query(after.connection, statement, after.plan, json.dumps([*keys], ensure_ascii=False))


def _insert(connection: Connection, plan: str, batch: Batch, columns: dict[str, Column]) -> None:
    relation, params = as_relation(batch, columns)
    names = ", ".join(map(identifier, columns))
    statement = (
        f"INSERT INTO lmd.{batch.table} (plan, {names}) "
        f"SELECT ${len(params) + 1}::text, {names} FROM ({relation}) AS batch"
    )
    if batch.table in NAMED_TABLES and batch.mode == "replace":
        new_values = ", ".join(f"excluded.{identifier(name)}" for name in columns)
        statement += f" ON CONFLICT (plan, name) DO UPDATE SET ({names}) = ROW({new_values})"
    query(connection, statement, *params, plan)


def _update(connection: Connection, plan: str, batch: Batch, columns: dict[str, Column]) -> None:
    """Only the rows that differ are written, so that the others need no lock."""
    relation, params = as_relation(batch, columns)
    names = list(map(identifier, batch.changed_columns or ()))
    new, old = (", ".join(f"{row}.{name}" for name in names) for row in ("batch", "t"))
    statement = (
        f"UPDATE lmd.{batch.table} AS t SET ({', '.join(names)}) = ROW({new}) "
        f"FROM ({relation}) AS batch WHERE t.plan = ${len(params) + 1} AND t.name = batch.name "
        f"AND ROW({old})::text <> ROW({new})::text"
    )
    query(connection, statement, *params, plan)
