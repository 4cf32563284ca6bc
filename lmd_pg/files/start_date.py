"""A plan's day: moving its rows with `--start-date`, and choosing one where none is given."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, time, timedelta

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import counted, quoted
from lmd_pg.files.catalog import Connection, columns_of, identifier, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.loader import Loader, Sheets
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse.dates import date_order, moment
from lmd_pg.files.parse.spelling_files import expanded, spelling_file, unaccented
from lmd_pg.files.text import key, tidy

_NO_DAY = date(2999, 1, 1)  # marks the times that a file gives without a date
_USUAL_START = time(8)
_DELIVERY_DATE = set(expanded(spelling_file("rows")["orders"]["date"]))
_FIRST_DAY = """
SELECT coalesce(p.earliest_route_start_date, (
    SELECT min(earliest_start_date) FROM lmd.routes WHERE plan = p.name AND $2
))
FROM lmd.plans AS p WHERE p.name = $1
"""


def start_date_of(connection: Connection, plan: str, *, or_of_routes: bool = False) -> date | None:
    found = query(connection, _FIRST_DAY, plan, or_of_routes)
    return found[0][0] if found else None


def move_to_start_date(
    connection: Connection,
    plan: str,
    old: date | None,
    replaced: Collection[str],
    log: ImportLog,
    *,
    is_copy: bool,
) -> None:
    """Move the plan's dates and times as far as its start date has moved from `old`."""
    new = start_date_of(connection, plan)
    if is_copy and old and new in (None, old):
        log.note("--like", f"the day is {old} again; for another, pass --start-date YYYY-MM-DD")
    if old is None or new is None or new == old:
        return
    if query(connection, "SELECT 1 FROM lmd.route_events WHERE plan = $1 LIMIT 1", plan):
        message = f"the plan has events, so they and all windows stay on {old}. For another day"
        log.note("--start-date", f"{message}, import into a new plan with --like")
        return
    moved = []
    for table in INPUT_TABLES:
        columns = columns_of(connection, table).values()
        dated = [column.name for column in columns if column.kind in ("date", "timestamp")]
        first = _first_day(connection, plan, table, dated) if dated else None
        words = table.replace("_", " ")
        if first == new and not is_copy:
            log.note("--start-date", f"the times of the {words} are on {new} already, and stay")
        elif first is not None:
            changes = ", ".join(f"{name} = {name} + $2" for name in map(identifier, dated))
            statement = f"UPDATE lmd.{table} SET {changes} WHERE plan = $1"
            query(connection, statement, plan, new - old)
            moved += [] if table in replaced else [words]
    if moved:
        log.note("--start-date", f"moved the times of the {', '.join(moved)} from {old} to {new}")


def _first_day(connection: Connection, plan: str, table: str, dated: list[str]) -> date | None:
    """The small hours belong to the day before, where the shift begins in the evening."""
    statement = (
        f"SELECT min(least({', '.join(f'{identifier(name)}::timestamp' for name in dated)})), "
        "(SELECT earliest_route_start_time FROM lmd.plans WHERE name = $1) "
        f"FROM lmd.{table} WHERE plan = $1"
    )
    [(first, start)] = query(connection, statement, plan, binary=True)
    hours = 0 if start is None or table == "routes" else max(start.hour - 12, 0)
    return first and (first - timedelta(hours=hours)).date()


def choose_start(loader: Loader, sheets: Sheets, *, is_from_flags: bool) -> None:
    """Give a fleet the date and the time without which it cannot be solved.

    A file of routes gets only what it lacks, and only beside its orders: alone, it may be one of
    several imports, of which a later one has the day.
    """
    connection, plan, context = loader.connection, loader.plan, loader.context
    files = [(table, sheet) for table, sheet in sheets if sheet.path and not sheet.export]
    if not is_from_flags and not {table for table, _ in files} >= {"orders", "routes"}:
        return
    fleets = [loader.preview(table, sheet) for table, sheet in files if table == "routes"]

    def is_lacking(column: str) -> bool:
        return is_from_flags or any(None in fleet.column(column) for fleet in fleets)

    if context.start_time is None and is_lacking("earliest_start_time"):
        statement = "UPDATE lmd.plans SET earliest_route_start_time = $2 WHERE name = $1"
        query(connection, statement, plan, _USUAL_START)
        context.start_time = _USUAL_START
        context.log.notes.append(
            f"routes start at {_USUAL_START:%H:%M}; to change that: --shift or --start-time"
        )
    if context.day is not None or not is_lacking("earliest_start_date"):
        return
    days = Counter(_days(loader, sheets))
    day = days.most_common(1)[0][0] if days else date.today()
    statement = "UPDATE lmd.plans SET earliest_route_start_date = $2 WHERE name = $1"
    query(connection, statement, plan, day)
    context.day = day
    why = "by the dates in its rows" if days else "today"
    context.log.notes.append(f"the plan's day is {day}, {why}; to change that: --start-date")


def _days(loader: Loader, sheets: Sheets) -> list[date]:
    """The routes' start dates, or else those of the orders' windows, or of their deliveries."""
    for table, columns in (
        ("routes", ["earliest_start_date"]),
        ("orders", ["time_window_start", "time_window_end"]),
    ):
        batches = [loader.preview(table, s, _NO_DAY) for held, s in sheets if held == table]
        moments = [value for b in batches for column in columns for value in b.column(column)]
        statement = f"SELECT coalesce({', '.join(columns)}) FROM lmd.{table} WHERE plan = $1"
        moments += [value for (value,) in query(loader.connection, statement, loader.plan)]
        days = [date(m.year, m.month, m.day) for m in moments if m and m.year < _NO_DAY.year]
        if days:
            return days
    return [day for _, _, days in _delivery_dates(loader, sheets) for day in days]


def note_other_days(loader: Loader, sheets: Sheets) -> None:
    """A list may hold the orders of a whole week, and no column says which day is an order's."""
    for sheet, heading, days in _delivery_dates(loader, sheets):
        day = loader.context.day
        if day and (others := len(days) - days.count(day)):
            loader.context.log.note(
                sheet.origin.source,
                f"{quoted(heading)} has {counted(others, 'order')} for other days than {day}, "
                "but has no effect on routes. Give each day a file and a --start-date of its own",
            )


def _delivery_dates(loader: Loader, sheets: Sheets) -> Iterator[tuple[Sheet, str, list[date]]]:
    """The readable cells under each heading such as Delivery Date."""
    for sheet in (s for table, s in sheets if table == "orders" and s.path and not s.export):
        for heading, column in zip(sheet.headings, sheet.columns, strict=True):
            if key(unaccented(heading)) not in _DELIVERY_DATE or heading in sheet.mappings:
                continue
            cells, days = list(map(tidy, column)), []
            order = loader.context.options.date_order or date_order(cells)
            for cell in filter(None, cells):
                with suppress(ValueError):
                    if isinstance(day := moment(cell, order, "", shown=cell), date):
                        days.append(date(day.year, day.month, day.day))
            yield sheet, heading, days
