"""A plan's day: moving its rows with `--start-date`, and choosing one where none is given."""

from collections import Counter
from collections.abc import Collection
from datetime import date, time, timedelta

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.catalog import Connection, columns_of, identifier, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.loader import Loader, Sheets

_NO_DAY = date(2999, 1, 1)  # marks the times that a file gives without a date
_USUAL_START = time(8)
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


def choose_start(loader: Loader, sheets: Sheets) -> None:
    """Give a fleet from flags the date and the time without which it cannot be solved."""
    connection, plan, context = loader.connection, loader.plan, loader.context
    statement = "UPDATE lmd.plans SET earliest_route_start_time = $2"
    statement += " WHERE name = $1 AND earliest_route_start_time IS NULL RETURNING id"
    if query(connection, statement, plan, _USUAL_START):
        context.log.notes.append(f"routes start at {_USUAL_START:%H:%M}; to change that: --shift")
    if context.day is not None:
        return
    days = Counter(_days(loader, sheets))
    day = days.most_common(1)[0][0] if days else date.today()
    statement = "UPDATE lmd.plans SET earliest_route_start_date = $2 WHERE name = $1"
    query(connection, statement, plan, day)
    context.day = day
    why = "by the dates in its rows" if days else "today"
    context.log.notes.append(f"the plan's day is {day}, {why}; to change that: --start-date")


def _days(loader: Loader, sheets: Sheets) -> list[date]:
    """The routes' start dates, or else the dates of the orders' windows."""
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
    return []
