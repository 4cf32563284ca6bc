"""Lengths of time: 5 min, 1h30, PT5M, 0:05, and 5:00, which may be hours or minutes."""

import math
import re
from collections.abc import Iterable
from datetime import time, timedelta
from statistics import median
from typing import Any

from lmd_pg.core.units import SECONDS_PER_UNIT
from lmd_pg.core.words import quoted
from lmd_pg.files.parse import numbers
from lmd_pg.files.parse.context import AmbiguousValueError
from lmd_pg.files.parse.spelling_files import any_of, unaccented, words

UNITS = {word: unit for unit in SECONDS_PER_UNIT for word in words("duration", unit)}
_ENDINGS = ("_time", "_flexibility", "_delay", "_latency", "_between_breaks")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_UNIT = any_of("duration", *SECONDS_PER_UNIT)
_AMOUNT = re.compile(rf"([+-]?[\d.,]+(?:[ ']\d{{3}}|e\d+)*) ?({_UNIT})\.? ?")
_HOURS_AND_MINUTES = re.compile(rf"(\d+) ?{any_of('duration', 'hours')} ?([0-5]\d)")
_A_FEW_SECONDS = 20  # no stop is that short, so 0:05 is minutes
_NO_STOP_LASTS_HOURS = 10


def is_duration(column: str) -> bool:
    return column.endswith(_ENDINGS) and "cost" not in column


def usual_hours(table: str, column: str) -> float:
    """Below so many hours, 1:30 in this column is hours and minutes without a doubt."""
    if (table, column) == ("orders", "service_time") or column.endswith(("_delay", "_latency")):
        return 1
    return 4 if column.endswith(("service_time", "violation_time")) else math.inf


def _two_parts(cell: Any) -> int | None:
    """The minutes of 5:00 as hours and minutes, which is also how a spreadsheet stores it."""
    if isinstance(cell, str):
        clock = _CLOCK.fullmatch(cell)
        return int(clock[1]) * 60 + int(clock[2]) if clock and clock[3] is None else None
    whole = seconds(cell, None, "h:mm") if isinstance(cell, time | timedelta) else None
    return int(whole // 60) if whole is not None and whole % 60 == 0 else None


def seconds(cell: Any, mark: str | None, format: str | None) -> float | None:
    """None for a cell that is no spelled duration. `format` is a value of --duration-format."""
    if format != "h:mm" and (minutes := _two_parts(cell)):
        if format is None:
            raise AmbiguousValueError(
                f"{quoted(cell)} may be {minutes} minutes or {minutes} seconds; "
                "pass --duration-format h:mm or --duration-format m:ss"
            )
        return minutes
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str):
        return None
    if clock := _CLOCK.fullmatch(cell):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
    text = " ".join(unaccented(cell[:100]).split()).removeprefix("pt")
    if both := _HOURS_AND_MINUTES.fullmatch(text):
        return int(both[1]) * 3600 + int(both[2]) * 60
    if not text or _AMOUNT.sub("", text):
        return None
    amounts = _AMOUNT.findall(text)
    return sum(numbers.number(n, mark) * SECONDS_PER_UNIT[UNITS[unit]] for n, unit in amounts)


def spelled_seconds(text: str) -> float | None:
    """Of a flag's value, such as 30min or 0:30."""
    return seconds(text.strip(), ".", "h:mm")


def format_of(cells: Iterable[Any], usual: float, units: str) -> tuple[str | None, Any]:
    """How a column means 5:00, or None if nothing tells. And the cell that was in doubt, if any."""
    distinct = {cell for cell in cells if not isinstance(cell, dict | list)}
    clocks = {minutes: cell for cell in distinct if (minutes := _two_parts(cell))}
    if not clocks or max(clocks) < usual * 60:
        return "h:mm", None
    doubtful = clocks[max(clocks)]
    others = [s for cell in distinct if not _two_parts(cell) and (s := _plain_seconds(cell, units))]
    if min(clocks) < _A_FEW_SECONDS or (min(clocks) < 60 and max(clocks) < 4 * 60 and not others):
        return "h:mm", doubtful
    if others:  # whichever is nearer to them, by ratio: the two readings are 60 times apart
        ratio = median(others) / median(clocks)
        return ("h:mm" if ratio > 12 else "m:ss" if ratio < 6 else None), doubtful
    is_too_long = len(clocks) > 1 and max(clocks) >= _NO_STOP_LASTS_HOURS * 60
    return ("m:ss" if is_too_long or max(clocks) >= 24 * 60 else None), doubtful


def _plain_seconds(cell: Any, units: str) -> float | None:
    try:
        spelled = seconds(cell, ".", "h:mm")
        return numbers.number(cell, ".") * SECONDS_PER_UNIT[units] if spelled is None else spelled
    except ValueError:
        return None
