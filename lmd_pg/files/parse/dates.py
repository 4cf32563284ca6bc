"""Dates and times, as people type them and as spreadsheets and Esri JSON store them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from dateutil import parser

from lmd_pg.core.words import quoted
from lmd_pg.files.model import Epoch
from lmd_pg.files.parse.context import AmbiguousValueError

Moment = datetime | date | time

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIX_EPOCH = datetime(1970, 1, 1)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})\.?(?:[T ,]+(.+))?")
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?",
    re.I,
)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_END_OF_DAY = time(23, 59, 59)


def date_order(cells: Iterable[Any]) -> str | None:
    """dmy or mdy, if some date can only be read that way and none only the other way."""
    orders = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if (match := _NUMERIC_DATE.fullmatch(text)) and len(match[1]) <= 2:
            first, second = int(match[1]), int(match[3])
            if first > 12 >= second:
                orders.add("dmy")
            elif second > 12 >= first:
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None


def moment(cell: Any, order: str | None, example: str, *, shown: Any) -> Moment:
    """Parse a date, a time of day or both, whichever the cell holds. Errors quote `shown`."""
    try:
        value = _from_text(cell, order) if isinstance(cell, str) else _from_value(cell)
    except AmbiguousValueError:
        raise
    except (ValueError, OverflowError, TypeError):
        raise ValueError(f"{quoted(shown)} is not a date or time; write it as {example}") from None
    # Spreadsheets and ArcGIS store a lone time of day on their day zero.
    return value.time() if isinstance(value, datetime) and value.year <= 1900 else value


def is_epoch(cell: Any) -> bool:
    """Whether a cell that holds a moment counts seconds or milliseconds from 1970."""
    is_number = isinstance(cell, int | float) or (isinstance(cell, str) and _NUMBER.fullmatch(cell))
    return abs(float(str(cell).replace(",", "."))) >= 1e9 if is_number else isinstance(cell, Epoch)


def _from_value(cell: Any) -> Moment:
    if isinstance(cell, date | time):
        return cell
    if isinstance(cell, timedelta):
        return _from_number(cell / timedelta(days=1))
    if isinstance(cell, bool):
        raise TypeError
    return _from_number(float(cell))


def _from_number(value: float) -> Moment:
    if abs(value) >= 1e11:
        return _UNIX_EPOCH + timedelta(milliseconds=value)
    if 1e9 <= value < 5e9:
        return _UNIX_EPOCH + timedelta(seconds=value)
    if 19000101 <= value <= 29991231 and value.is_integer():
        return datetime.strptime(str(int(value)), "%Y%m%d").date()
    if value == 1:
        return _END_OF_DAY
    if 0 <= value < 1 or 30_000 <= value < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(value * 86400))
    raise ValueError


def _from_text(text: str, order: str | None) -> Moment:
    text = " ".join(text.split())
    if match := _NUMERIC_DATE.fullmatch(text):
        day = _day(match, order)
        if not match[5]:
            return day
        if match[5] in ("24:00", "24:00:00"):
            return datetime.combine(day + timedelta(days=1), time())
        return datetime.combine(day, _clock(match[5]))
    if re.fullmatch(r"\d\d?\.\d\d", text):
        raise ValueError  # the other cells have not told whether 8.50 is ten to nine
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    if _CLOCK.fullmatch(text):
        return _END_OF_DAY if text in ("24:00", "24:00:00") else _clock(text)
    return _with_month_name(text)


def _day(match: re.Match[str], order: str | None) -> date:
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4 or order == "ymd":
        year, month, day = first, second, third
    elif order == "mdy" or (order is None and second > 12):
        month, day, year = first, second, third
    elif order == "dmy" or first > 12 or first == second or match[2] == ".":
        day, month, year = first, second, third
    else:
        raise AmbiguousValueError(
            f"{quoted(match[0])} may have the day or the month first; "
            "pass --date-order dmy or --date-order mdy"
        )
    return date(year + 2000 if year < 100 else year, month, day)


def _clock(text: str) -> time:
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[5]):
        raise ValueError
    hour, minute, second, fraction, half, offset = match.groups("")
    if half and int(hour) > 12:
        raise ValueError
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    offset = "Z" if offset.isalpha() else offset
    return time.fromisoformat(
        f"{hours:02}:{minute or '00'}:{second or '00'}.{fraction or 0}{offset}"
    )


def _with_month_name(text: str) -> Moment:
    # dateutil fills in what is missing, so two different fillings show what the text has.
    if not re.search(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", text, re.I):
        return datetime.fromisoformat(text)
    one, other = (
        parser.parse(text, default=default, tzinfos=_fixed_offset)
        for default in (datetime(2000, 1, 1, 0), datetime(2004, 3, 3, 1))
    )
    if one.date() != other.date():
        raise ValueError
    return one if one == other else one.date()


def _fixed_offset(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError  # an abbreviation such as CST names several zones
    return offset
