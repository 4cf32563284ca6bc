"""Loads sheets into a plan: parse them all, check them all, then write."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.across_rows import check_across_rows
from lmd_pg.files.catalog import Column, Connection, columns_of
from lmd_pg.files.checks import PlanChecker, check_rows
from lmd_pg.files.depot_rows import move_to_depots, named_rows
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Batch, Mode, Origin, Sheet
from lmd_pg.files.parse.classic import is_classic
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.convert import convert
from lmd_pg.files.plan_after import PlanAfter
from lmd_pg.files.store import store


@dataclass(frozen=True)
class Loaded:
    """Rows written, by table, and what the user should know about how they were read."""

    counts: dict[str, int]
    notes: list[str]


def sheet_of_records(table: str, records: Sequence[Mapping[str, Any]], mode: Mode) -> Sheet:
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
        mode=mode,
    )


def load_sheets(
    connection: Connection,
    plan: str,
    sheets: Sequence[tuple[str, Sheet]],
    context: Context,
    depot_row: str | None = None,
) -> Loaded:
    """Parse, check and store the sheets, in the caller's transaction."""
    catalog = {table: columns_of(connection, table) for table in INPUT_TABLES}
    context.classic_seen = any(is_classic(sheet) for _, sheet in sheets)
    while True:
        attempt = dataclasses.replace(context, log=ImportLog(list(context.log.notes)))
        batches = _checked_batches(connection, plan, sheets, catalog, attempt, depot_row)
        if not _set_aside_unreadable(batches, attempt):
            break
    context.log.notes = attempt.log.notes
    context.log.problems += attempt.log.problems
    context.log.raise_problems()
    store(PlanAfter(connection, plan, batches), catalog)
    context.base_depot = attempt.base_depot
    counts: Counter[str] = Counter()
    for batch in batches:
        counts[batch.table] += len(batch)
    return Loaded(dict(counts), context.log.notes)


def _checked_batches(
    connection: Connection,
    plan: str,
    sheets: Sequence[tuple[str, Sheet]],
    catalog: dict[str, dict[str, Column]],
    context: Context,
    depot_row: str | None,
) -> list[Batch]:
    def converted(tables: Sequence[str]) -> list[Batch]:
        chosen = [(t, sheet) for t in tables for table, sheet in sheets if table == t]
        return [
            dataclasses.replace(batch, mode=sheet.mode)
            for table, sheet in chosen
            for batch in convert(sheet, table, catalog[table], context)
        ]

    batches = converted(["routes"])  # first, since they may give the day of all other times
    context.day = context.day or _day_of_routes(connection, plan, batches)
    batches += converted([table for table in INPUT_TABLES if table != "routes"])
    orders = [batch for batch in batches if batch.table == "orders"]
    rows = [] if depot_row is None else named_rows(orders, depot_row)
    if rows:
        batches = move_to_depots(batches, rows, catalog["depots"], context.log)
        context.base_depot = batches[0].values["name"][0]
    batches.sort(key=lambda batch: INPUT_TABLES.index(batch.table))
    for batch in batches:
        check_rows(connection, batch, catalog[batch.table], context.log)
    after = PlanAfter(connection, plan, batches)
    PlanChecker(after, context.log).check()
    check_across_rows(after, context)
    return batches


def _set_aside_unreadable(batches: list[Batch], context: Context) -> bool:
    """Whether there is a problem in a tentative column, which the next attempt will leave alone."""
    tables = {(b.origin.source, heading): b.table for b in batches for heading in b.tentative}
    before = len(context.set_aside)
    for row in context.log.problems:
        if row.column and (table := tables.get((row.source, row.column))):
            where = "" if row.number is None else f"in {row.unit} {row.number}, "
            context.set_aside.setdefault((table, row.source, row.column), where + row.message)
    return len(context.set_aside) > before


def _day_of_routes(connection: Connection, plan: str, batches: list[Batch]) -> date | None:
    """The one day on which all routes start, if there is one."""
    routes = PlanAfter(connection, plan, batches).rows("routes", ["earliest_start_date"])
    days = {route.values[0] for route in routes}
    return days.pop() if len(days) == 1 else None
