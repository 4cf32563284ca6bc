"""`--update`: a row that the plan has already keeps all that its file does not say."""

import json
from collections.abc import Sequence
from typing import Any

import shapely

from lmd_pg.core.words import counted, listed
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.fetch import fetch
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import NAMED_TABLES, Batch
from lmd_pg.files.parse.convert import LOCATION_FIELDS

# Solves, dispatchers and drivers set these, so an empty cell does not clear them.
_STATE = ("route_name", "sequence", "assignment_rule", "anchor_rule", "is_loaded")
_CHECKED_KINDS = ("float8", "int2", "int4", "int8", "text", "bool", "date", "time", "timestamp")
_MISSING = """
FROM lmd.orders AS o
WHERE o.plan = $1 AND o.name NOT IN (SELECT json_array_elements_text($2::json))
"""
_NOT_UNDER_WAY = """AND NOT o.is_loaded AND NOT EXISTS (
    SELECT FROM lmd.route_events AS e WHERE e.plan = o.plan AND e.order_name = o.name
)"""

Stored = list[dict[str, Any]]  # the plan's row for each row of a batch


def complete(connection: Connection, plan: str, batch: Batch, log: ImportLog) -> list[Batch]:
    """An update's rows in two batches: those that the plan has, now whole, and the new ones."""
    if batch.mode != "update" or batch.table not in NAMED_TABLES:
        return [batch]
    columns, rows = fetch(connection, plan, batch.table)
    by_name, names = {row["name"]: row for row in rows}, batch.column("name")
    new = batch.of_rows([at for at, name in enumerate(names) if name not in by_name])
    old = batch.of_rows([at for at, name in enumerate(names) if name in by_name])
    if not len(old):
        return [batch]
    stored = [by_name[name] for name in old.values["name"]]
    _keep_assignments(old, stored, log)
    if "geom" in columns:
        _keep_positions(old, stored)
    _merge_attributes(old, stored)
    old.changed_columns = list(old.values)
    for name, column in columns.items():
        if name not in old.values and column.kind in _CHECKED_KINDS:
            old.values[name] = [row[name] for row in stored]
    return [old, new]


def _keep_assignments(batch: Batch, stored: Stored, log: ImportLog) -> None:
    given = {name: batch.column(name) for name in _STATE}
    for name in batch.values.keys() & _STATE:
        pairs = zip(given[name], stored, strict=True)
        batch.values[name] = [row[name] if value is None else value for value, row in pairs]
        if all(value is None for value in given[name]):
            del batch.values[name]
    if "route_name" not in batch.values:
        return
    routes, held = batch.values["route_name"], []
    sequences = batch.values.setdefault("sequence", [row["sequence"] for row in stored])
    for at, row in enumerate(stored):
        if routes[at] == row["route_name"]:
            continue
        sequences[at] = given["sequence"][at]
        is_pinned = row["assignment_rule"] in (1, 2) and given["assignment_rule"][at] is None
        if is_pinned or (row["is_loaded"] and given["is_loaded"][at] is not False):
            routes[at], sequences[at] = row["route_name"], row["sequence"]
            held.append(row["name"])
    if held:
        orders = f"{counted(len(held), 'pinned or loaded order')}: {listed(held[:10])}"
        log.note(batch.origin.source, f"the file's route is not taken for {orders}")


def _keep_positions(batch: Batch, stored: Stored) -> None:
    """A position goes when the file gives another one, or another address."""
    if batch.values.keys().isdisjoint(("geom", "address")):
        return
    shapes = batch.values["geom"] = batch.column("geom")
    moved = []
    for at, (row, address) in enumerate(zip(stored, batch.column("address"), strict=True)):
        was = row["geom"] and shapely.to_wkb(row["geom"], include_srid=True).hex()
        has_new_address = address is not None and address != row.get("address")
        if shapes[at] is None and not has_new_address:
            shapes[at] = was
        moved.append(shapes[at] != was)
    for name in set(LOCATION_FIELDS) & stored[0].keys() - batch.values.keys():
        pairs = zip(moved, stored, strict=True)
        batch.values[name] = [None if has_moved else row[name] for has_moved, row in pairs]


def _merge_attributes(batch: Batch, stored: Stored) -> None:
    """An empty cell removes its key. The keys for which the file has no column stay."""
    headings = batch.account.headings if batch.account else []
    batch.values["attributes"] = [
        {k: v for k, v in (row["attributes"] or {}).items() if k not in headings} | (given or {})
        for row, given in zip(stored, batch.column("attributes"), strict=True)
    ]


def drop_missing_orders(
    connection: Connection, plan: str, batches: Sequence[Batch], log: ImportLog
) -> None:
    """Delete the orders that the files lack, but for those that are aboard or finished."""
    names = [name for b in batches if b.table == "orders" for name in b.column("name")]
    given = json.dumps(names, ensure_ascii=False)
    query(connection, f"DELETE {_MISSING} {_NOT_UNDER_WAY}", plan, given)
    if kept := query(connection, f"SELECT o.name {_MISSING}", plan, given):
        log.note("--drop-missing", f"not for {counted(len(kept), 'order')} aboard or finished")
