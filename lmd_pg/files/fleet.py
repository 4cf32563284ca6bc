"""`--vans`, `--capacity`, `--shift` and `--break`: a fleet for those who have no file of one."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from numbers import Real
from typing import Any

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.core.limits import MAX_BREAKS, MAX_ROUTES, refuse_beyond
from lmd_pg.core.words import counted, quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.fetch import fetch
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import DIMENSIONS, Origin, Sheet
from lmd_pg.files.parse.clocks import plain_clock
from lmd_pg.files.parse.dates import moment
from lmd_pg.files.parse.durations import spelled_seconds
from lmd_pg.files.parse.spans import End, Spans
from lmd_pg.files.parse.spoken import windows_in
from lmd_pg.files.request import Request

_DAY = timedelta(days=1)


def vans_sheet(connection: Connection, plan: str, request: Request) -> Sheet:
    """In an update or a copy, the vans have all that the present ones have in common."""
    count = request.vans or 0
    if count < 1:
        raise LmdError(f"--vans {count}: give at least 1")
    refuse_beyond(MAX_ROUTES, count, "routes", plan)
    alike = {}
    if request.update or request.like is not None:
        _, routes = fetch(connection, plan, "routes")
        for column in (
            routes[0].keys() - {"name", "assignment_rule", "attributes"} if routes else ()
        ):
            if all(route[column] == routes[0][column] is not None for route in routes):
                alike[column] = routes[0][column]
    alike |= capacities(request.capacity)
    numbers = range(1, count + 1)
    return Sheet(
        Origin("--vans", "van", numbers),
        ["name", *alike],
        [[f"Van {number}" for number in numbers], *([value] * count for value in alike.values())],
        from_program=True,
        mode=request.mode,
        mappings={column: column for column in alike},
    )


def capacities(amounts: Sequence[float]) -> dict[str, float]:
    are_numbers = all(isinstance(q, Real) and 0 <= float(q) < math.inf for q in amounts)
    if len(amounts) > DIMENSIONS or not are_numbers:
        raise LmdError(
            "--capacity takes a number that is not negative, once for each of up to nine loads",
            hint="As in --capacity 800 --capacity 12.",
        )
    return {f"capacity_{n}": float(amount) for n, amount in enumerate(amounts, start=1)}


def shift_settings(shift: str | None) -> dict[str, Any]:
    """The plan's settings, which routes without their own take."""
    if shift is None:
        return {}
    start, length = _hours("--shift", shift, "08:00-17:00")
    return {"earliest_route_start_time": start, "max_route_total_time": length}


def note_own_shifts(connection: Connection, plan: str, log: ImportLog) -> None:
    statement = "SELECT count(*) FROM lmd.routes WHERE plan = $1"
    statement += " AND (earliest_start_time IS NOT NULL OR max_total_time IS NOT NULL)"
    if count := query(connection, statement, plan)[0][0]:
        own = "earliest_start_time or max_total_time"
        log.note("--shift", f"it gives way to the own {own} of {counted(count, 'route')}")


def breaks_sheet(breaks: Sequence[str], shift: str | None) -> Sheet:
    """From `DURATION@WINDOW`s. They take the place of the breaks that name no route."""
    if len(breaks) > MAX_BREAKS:
        raise LmdError(f"--break: a route takes at most {MAX_BREAKS}", sqlstate=LIMIT_EXCEEDED)
    rows = [_break(text, shift) for text in breaks]
    return Sheet(
        Origin("--break", "value", range(1, len(rows) + 1)),
        ["service_time", "time_window"],
        list(zip(*rows, strict=True)),
        from_program=True,
        mode="update",
    )


def _break(text: str, shift: str | None) -> tuple[timedelta, str]:
    example = "30min@12:00-13:30"
    duration, _, window = text.partition("@")
    try:
        seconds = spelled_seconds(duration)
    except ValueError:
        seconds = None
    if not window or not seconds or not 0 < seconds < _DAY.total_seconds():
        raise LmdError(
            f"--break: {quoted(text)} is not a break",
            hint=f"Give its length with a unit, and when it may begin, as in --break {example}.",
        )
    opens, length = _hours("--break", window, example, may_be_empty=True)
    if length > _DAY / 2:
        raise LmdError(
            f"--break {text}: its window ends before it starts, or spans over 12 hours",
            hint="Times are on the 24-hour clock.",
        )
    if shift is not None:
        start, shift_length = _hours("--shift", shift, "08:00-17:00")
        after_start = (_since_midnight(opens) - _since_midnight(start)) % _DAY
        if after_start >= shift_length and after_start + length <= _DAY:
            raise LmdError(
                f"--break {text} lies outside --shift {shift}",
                hint="Times are on the 24-hour clock.",
            )
    minutes = (_since_midnight(opens) + length).seconds // 60
    return timedelta(seconds=seconds), f"{opens:%H:%M}-{minutes // 60:02}:{minutes % 60:02}"


def _hours(
    flag: str, text: str, example: str, *, may_be_empty: bool = False
) -> tuple[time, timedelta]:
    """The start and the length of a span of the day, which may run past midnight."""
    with suppress(ValueError):
        [(first, last)] = windows_in(text, _is_clock)
        spans = Spans(date(2000, 1, 1), (), in_one_cell=True, has_24_hours=False, is_shift=True)
        start, end, _ = spans.span(_end(first), _end(last))
        if start and end and (start != end or may_be_empty):
            minutes = round((end - start) % _DAY / timedelta(minutes=1))  # 24:00 is 23:59:59
            return start.time(), timedelta(minutes=minutes)
    raise LmdError(
        f"{flag}: {quoted(text)} is not a span of the day", hint=f"Write it as {flag} {example}."
    )


def _is_clock(text: str) -> bool:
    return plain_clock(text) is not None


def _end(text: str | None) -> End | None:
    clock = text and plain_clock(text)
    if not text or not clock:
        return None
    return End.of(moment(clock, None, "08:00", shown=text), clock, is_bare=text.isdecimal())


def _since_midnight(clock: time) -> timedelta:
    return timedelta(hours=clock.hour, minutes=clock.minute)


def set_capacity(
    connection: Connection, plan: str, capacity: Sequence[float], log: ImportLog, *, of_all: bool
) -> None:
    """Give it to all routes, or only to those that have none."""
    [(routes,)] = query(connection, "SELECT count(*) FROM lmd.routes WHERE plan = $1", plan)
    if not routes:
        raise LmdError("--capacity: the plan has no routes to give it to", hint="Add --vans N.")
    for column, amount in capacities(capacity).items():
        statement = f"UPDATE lmd.routes SET {column} = $2 WHERE plan = $1"
        statement += f" AND ($3 OR {column} IS NULL) RETURNING id"
        if kept := routes - len(query(connection, statement, plan, amount, of_all)):
            log.note("--capacity", f"not for {counted(kept, 'route')} with a {column} already")
