"""`--vans`, `--capacity`, `--shift` and `--break`: a fleet for those who have no file of one."""

import math
import re
from collections.abc import Sequence
from datetime import time, timedelta
from typing import Any

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.core.limits import MAX_BREAKS, MAX_ROUTES
from lmd_pg.core.words import counted, quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Mode, Origin, Sheet
from lmd_pg.files.parse.numbers import spelled_duration

_CAPACITIES = [f"capacity_{n}" for n in range(1, 10)]
_DAY = timedelta(days=1)
_CLOCK = r"\s*(\d\d?)(?:[:.](\d\d))?\s*"


def vans_sheet(count: int, mode: Mode) -> Sheet:
    if not 1 <= count <= MAX_ROUTES:
        raise LmdError(
            f"--vans {count}: a plan has from 1 to {MAX_ROUTES:,} routes",
            sqlstate=LIMIT_EXCEEDED if count > 0 else "22023",
        )
    numbers = range(1, count + 1)
    names = [f"Van {number}" for number in numbers]
    return Sheet(Origin("--vans", "van", numbers), ["name"], [names], from_program=True, mode=mode)


def shift_settings(shift: str | None) -> dict[str, Any]:
    """The plan's settings, which routes without their own take."""
    if shift is None:
        return {}
    start, length = _hours("--shift", shift, "08:00-17:00")
    return {"earliest_route_start_time": start, "max_route_total_time": length}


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
        seconds = spelled_duration(duration.strip(), ".", "seconds")
    except ValueError:
        seconds = None
    if not window or not seconds or not 0 < seconds < _DAY.total_seconds():
        raise LmdError(
            f"--break: {quoted(text)} is not a break",
            hint=f"Give its length with a unit, and when it may begin, as in --break {example}.",
        )
    opens, length = _hours("--break", window, example, may_be_empty=True)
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
    if match := re.fullmatch(rf"{_CLOCK}[-\u2013]{_CLOCK}", text):
        hour, minute, last_hour, last_minute = (int(part or 0) for part in match.groups())
        start = timedelta(hours=hour, minutes=minute)
        end = timedelta(hours=last_hour, minutes=last_minute)
        if start < _DAY >= end and max(minute, last_minute) < 60 and (start != end or may_be_empty):
            return time(hour, minute), end - start if end >= start else end + _DAY - start
    raise LmdError(
        f"{flag}: {quoted(text)} is not a span of the day", hint=f"Write it as {flag} {example}."
    )


def _since_midnight(clock: time) -> timedelta:
    return timedelta(hours=clock.hour, minutes=clock.minute)


def set_capacity(
    connection: Connection, plan: str, capacity: Sequence[float], log: ImportLog, *, of_all: bool
) -> None:
    """Give it to all routes, or only to those that have none."""
    if len(capacity) > len(_CAPACITIES) or not all(0 <= q < math.inf for q in capacity):
        raise LmdError(
            "--capacity takes a number that is not negative, once for each of up to nine loads",
            hint="As in --capacity 800 --capacity 12.",
        )
    [(routes,)] = query(connection, "SELECT count(*) FROM lmd.routes WHERE plan = $1", plan)
    if not routes:
        raise LmdError("--capacity: the plan has no routes to give it to", hint="Add --vans N.")
    for column, amount in zip(_CAPACITIES, capacity, strict=False):
        statement = f"UPDATE lmd.routes SET {column} = $2 WHERE plan = $1"
        statement += f" AND ($3 OR {column} IS NULL) RETURNING id"
        if kept := routes - len(query(connection, statement, plan, float(amount), of_all)):
            log.note("--capacity", f"not for {counted(kept, 'route')} with a {column} already")
