"""Loads sheets into a plan: parse them all, check them all, then write."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.catalog import Connection, columns_of, query
from lmd_pg.files.checks import PlanChecker, check_rows
from lmd_pg.files.model import Batch, Origin, Sheet
from lmd_pg.files.parse.classic import is_classic
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.convert import convert
from lmd_pg.files.store import store


@dataclass(frozen=True)
class Loaded:
    """Rows written, by table, and what the user should know about how they were read."""

    counts: dict[str, int]
    notes: list[str]


def sheet_of_records(table: str, records: Sequence[Mapping[str, Any]]) -> Sheet:
    if not all(isinstance(record, Mapping) for record in records):
        raise LmdError(
            f"{table} must be a list with a dictionary for each row",
            hint='As in [{"name": "A"}]. From pandas, pass frame.to_dict("records").',
        )
    names = list(dict.fromkeys(name for record in records for name in record))
    return Sheet(
        Origin(table, "row", range(1, len(records) + 1)),
        [str(name) for name in names],
        [[record.get(name) for record in records] for name in names],
        from_program=True,
    )


def load_sheets(
    connection: Connection,
    plan: str,
    sheets: Sequence[tuple[str, Sheet]],
    context: Context,
    *,
    replace: bool,
) -> Loaded:
    """Parse, check and store the sheets, in the caller's transaction."""
    catalog = {table: columns_of(connection, table) for table in INPUT_TABLES}
    context.classic_seen = any(is_classic(sheet) for _, sheet in sheets)
    batches: list[Batch] = []
    for table, sheet in sorted(sheets, key=lambda pair: INPUT_TABLES.index(pair[0])):
        if table == "orders" and context.day is None:
            context.day = _day_of_routes(connection, plan, batches, replace)
        batches += convert(sheet, table, catalog[table], context)
    for batch in batches:
        check_rows(connection, batch, catalog[batch.table], context.log)
    PlanChecker(connection, plan, batches, context.log, replace=replace).check()
    context.log.raise_problems()
    store(connection, plan, batches, catalog, replace=replace)
    counts: Counter[str] = Counter()
    for batch in batches:
        counts[batch.table] += len(batch)
    return Loaded(dict(counts), context.log.notes)


def _day_of_routes(
    connection: Connection, plan: str, batches: list[Batch], replace: bool
) -> date | None:
    """The one day on which all routes start, if there is one."""
    routes = [batch for batch in batches if batch.table == "routes"]
    days = {day for batch in routes for day in batch.column("earliest_start_date")}
    if not (routes and replace):
        statement = "SELECT DISTINCT earliest_start_date FROM lmd.routes WHERE plan = $1"
        days |= {day for (day,) in query(connection, statement, plan)}
    return days.pop() if len(days) == 1 else None
