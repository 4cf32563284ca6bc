"""Loads sheets into a plan: parse them all, check them all, then write."""

import dataclasses
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, Protocol

from lmd_pg.core.errors import LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.across_rows import check_across_rows
from lmd_pg.files.catalog import Connection, columns_of
from lmd_pg.files.checks import PlanChecker, check_rows
from lmd_pg.files.depot_rows import DepotRows
from lmd_pg.files.import_log import BadRow, ImportLog
from lmd_pg.files.model import Batch, Loaded, Mode, Origin, Place, Sheet
from lmd_pg.files.parse.classic import is_classic
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.convert import convert
from lmd_pg.files.parse.layout import Layout, lay_out
from lmd_pg.files.plan_after import PlanAfter
from lmd_pg.files.shift_facts import learn_from_routes
from lmd_pg.files.store import store
from lmd_pg.files.update import complete

Sheets = Sequence[tuple[str, Sheet]]  # each with its table


class Skipper(Protocol):
    """Decides which bad rows are left out."""

    @property
    def places(self) -> Collection[Place]: ...
    def skip(self, problems: Sequence[BadRow], batches: Sequence[Batch]) -> bool: ...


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


class Loader:
    """Works in the caller's transaction."""

    def __init__(
        self, connection: Connection, plan: str, context: Context, depots: DepotRows | None = None
    ) -> None:
        self.connection, self.plan, self.context = connection, plan, context
        self.depot_rows = depots or DepotRows(None, ())
        self.catalog = {table: columns_of(connection, table) for table in INPUT_TABLES}

    def layout(self, table: str, sheet: Sheet) -> Layout:
        """What the sheet's headings would mean. Nothing is logged."""
        return lay_out(sheet, table, self.catalog[table], _of_sheet(self._trial(), sheet))

    def preview(self, table: str, sheet: Sheet, day: date | None = None) -> Batch:
        """What the sheet's cells would be read as. Nothing is logged."""
        context = _of_sheet(self._trial(), sheet)
        context.day = context.day or day
        return convert(sheet, table, self.catalog[table], context)[0]

    def _trial(self) -> Context:
        return dataclasses.replace(self.context, log=ImportLog())

    def checked_batches(self, sheets: Sheets, skipper: Skipper | None = None) -> list[Batch]:
        """Raises BadRowsError for the problems that are neither set aside nor skipped."""
        log = self.context.log
        self.context.classic_seen = any(is_classic(sheet) for _, sheet in sheets)
        if skipper and skipper.skip(log.problems, []):  # rows whose cells are out of line
            sheets = [(t, s.of_rows(s.origin.indexes_without(skipper.places))) for t, s in sheets]
            log.problems = []
        while True:
            attempt = dataclasses.replace(self.context, log=ImportLog(list(log.notes)))
            batches = self._attempt(sheets, attempt, skipper.places if skipper else ())
            if _set_aside_unreadable(batches, attempt):
                continue
            if not (skipper and skipper.skip(attempt.log.problems, batches)):
                break
        log.notes = attempt.log.notes
        log.problems += attempt.log.problems
        log.raise_problems()
        self.context.base_depot, self.context.capacities = attempt.base_depot, attempt.capacities
        return batches

    def _attempt(self, sheets: Sheets, context: Context, skipped: Collection[Place]) -> list[Batch]:
        # First the routes, since they may give all other times their day.
        batches = self._completed(self._converted(["routes"], sheets, context, skipped), context)
        context.day = context.day or self._day_of_routes(batches)
        learn_from_routes(self._after(batches), context)
        others = self._converted(
            [t for t in INPUT_TABLES if t != "routes"], sheets, context, skipped
        )
        others = self.depot_rows.move(self._after(others), self.catalog["depots"], context)
        batches += self._completed(others, context)
        batches.sort(key=lambda batch: INPUT_TABLES.index(batch.table))
        for batch in batches:
            check_rows(self.connection, batch, self.catalog[batch.table], context.log)
        after = self._after(batches)
        PlanChecker(after, context.log).check()
        check_across_rows(after, context)
        return batches

    def _converted(
        self, tables: Sequence[str], sheets: Sheets, context: Context, skipped: Collection[Place]
    ) -> list[Batch]:
        """Skipped rows are parsed too: they may show how the others write numbers and dates."""
        batches = []
        for table, sheet in ((t, sheet) for t in tables for held, sheet in sheets if held == t):
            parsed = convert(sheet, table, self.catalog[table], _of_sheet(context, sheet))
            own, *further = [batch.without(skipped) for batch in parsed] if skipped else parsed
            own.mode, own.is_users_file = sheet.mode, bool(sheet.path and not sheet.export)
            for batch in further:
                batch.mode, batch.owners = sheet.mode, own.column("name")
            batches += [own, *further]
        log = context.log
        log.problems = [row for row in log.problems if (row.source, row.number) not in skipped]
        return batches

    def _completed(self, batches: list[Batch], context: Context) -> list[Batch]:
        parts = (complete(self.connection, self.plan, batch, context.log) for batch in batches)
        return [batch for part in parts for batch in part]

    def _day_of_routes(self, batches: list[Batch]) -> date | None:
        """The one day on which all routes start, if there is one."""
        routes = self._after(batches).rows("routes", ["earliest_start_date"])
        days = {route.values[0] for route in routes}
        return days.pop() if len(days) == 1 else None

    def _after(self, batches: list[Batch]) -> PlanAfter:
        return PlanAfter(self.connection, self.plan, batches)

    def store(self, batches: list[Batch]) -> Loaded:
        store(self._after(batches), self.catalog)
        counts: Counter[str] = Counter()
        for batch in batches:
            counts[batch.table] += len(batch)
        read = {b.origin.source: b.account for b in batches if b.account and b.is_users_file}
        return Loaded(dict(counts), self.context.log.notes, read)


def _of_sheet(context: Context, sheet: Sheet) -> Context:
    options = dataclasses.replace(context.options, columns=sheet.mappings)
    return dataclasses.replace(context, options=options)


def _set_aside_unreadable(batches: list[Batch], context: Context) -> bool:
    """Whether there is a problem in a tentative column, which the next attempt will leave alone."""
    tables = {(b.origin.source, heading): b.table for b in batches for heading in b.tentative}
    before = len(context.set_aside)
    for row in context.log.problems:
        if row.column and (table := tables.get((row.source, row.column))):
            where = "" if row.number is None else f"in {row.unit} {row.number}, "
            context.set_aside.setdefault((table, row.source, row.column), where + row.message)
    return len(context.set_aside) > before
