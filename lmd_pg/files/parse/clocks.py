"""Times of day in everyday spellings, such as 8h30, and as bare numbers, such as 0830."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lmd_pg.core.units import SECONDS_PER_UNIT
from lmd_pg.core.words import quoted
from lmd_pg.files.parse.context import AmbiguousValueError
from lmd_pg.files.parse.spelling_files import any_of, unaccented, words

_HALVES = {word: half for half in ("am", "pm") for word in words("clock", half)}
_NAMED = dict.fromkeys(words("clock", "noon"), "12:00")
_NAMED |= dict.fromkeys(words("clock", "midnight"), "24:00")
_HALF, _HOURS = any_of("clock", "am", "pm"), any_of("clock", "hours")
_SPELLED = re.compile(
    rf"(?:{any_of('clock', 'fillers')} ?)?(?P<before>(?![ap]){_HALF})? ?(?P<hour>\d\d?)"
    rf"(?:(?:[:.,]| ?{_HOURS} ?)?(?P<minute>[0-5]\d){any_of('clock', 'minutes')}?)?"
    rf" ?{_HOURS}? ?(?P<behind>{_HALF})?"
)
_BARE = re.compile(r"\d{1,5}(?:[.,]\d\d?)?")
_LAST_HOUR, _MINUTES_A_DAY = 24, 1440
_SPREADSHEET_DATES = 30_000  # from here on a number counts days
_DATES_OF_OUR_TIME = range(40_000, 55_000)  # 2009 to 2050


def plain_clock(text: str) -> str | None:
    """8h30, 830pm or noon as 8:30, 8:30 pm or 12:00. A leading zero stays. Else None."""
    text = unaccented(text)
    if not (match := _SPELLED.fullmatch(text)):
        return _NAMED.get(text)
    half = _HALVES.get(match["before"] or match["behind"], "")
    return f"{match['hour']}:{match['minute'] or '00'} {half}".strip()


def _amount(cell: Any) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _BARE.fullmatch(cell) else None
    return cell if type(cell) in (int, float) and 0 <= cell < 100_000 else None


def _is_padded(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"0\d\d\d", cell))


@dataclass(frozen=True)
class BareTimes:
    """What a file's bare numbers may be, as values of --time-numbers: up to 24, and above."""

    small: tuple[str, ...]
    large: tuple[str, ...]
    is_given: bool = False

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "BareTimes | None":
        """None if there are no such numbers."""
        distinct = {cell for cell in cells if isinstance(cell, str | int | float)}
        amounts = {amount for amount in map(_amount, distinct) if amount is not None}
        if _are_seconds(amounts - {0}):
            return cls(("seconds",), ("seconds",))
        amounts = {amount for amount in amounts if amount < _SPREADSHEET_DATES}
        small = {amount for amount in amounts if 1 < amount <= _LAST_HOUR}
        large = {amount for amount in amounts if amount > _LAST_HOUR}
        if not small and not large:
            return None
        if any(map(_is_padded, distinct)):
            return cls(_small_formats(small), ("hhmm",))
        if any(0 < amount < 1 for amount in amounts) and max(amounts) < 2:
            return cls((), ())  # fractions of a day, some of the next
        if small and large:
            return cls((), ())
        return cls(_small_formats(small), _large_formats(large, has_zero=0 in amounts))

    def clock(self, cell: Any) -> str | None:
        """A bare number as 8:30. None for any other cell, and for a spreadsheet's own numbers."""
        amount = _amount(cell)
        if amount is None or (0 < amount < 1 and not isinstance(cell, str)):
            return None
        if _is_padded(cell) and not self.is_given:
            return _clock(amount, "hhmm", cell)
        formats = self.small if amount <= _LAST_HOUR else self.large
        if amount >= _SPREADSHEET_DATES and formats != ("seconds",):
            return None
        if len(formats) == 1:
            return _clock(amount, formats[0], cell)
        if amount <= 1:
            return None
        if formats:
            readings = " or ".join(_clock(amount, format, cell) for format in formats)
            flags = " or ".join(f"--time-numbers {format}" for format in formats)
            raise AmbiguousValueError(f"{quoted(cell)} may be {readings}; pass {flags}")
        raise ValueError(
            f"{quoted(cell)} is not a date or time; write it as 08:30. "
            "If it counts minutes from midnight, pass --time-numbers minutes"
        )


def _are_seconds(amounts: set[float]) -> bool:
    """32400 is 09:00, or to a spreadsheet a day in 1988. Dates are not all 60 days apart."""
    may_be_a_date = len(amounts) == 1 and min(amounts) in _DATES_OF_OUR_TIME
    return bool(amounts) and not may_be_a_date and all(n >= 3600 and n % 60 == 0 for n in amounts)


def _small_formats(amounts: set[float]) -> tuple[str, ...]:
    """8.30 is on the clock and 8.75 counts hours, but 8.50 may do either."""
    hundredths = {round(amount % 1 * 100, 6) for amount in amounts} - {0}
    if not amounts:
        return ()
    if not hundredths or not hundredths <= {25, 50, 75}:
        return ("hhmm",) if all(n < 60 and n % 1 == 0 for n in hundredths) else ()
    return ("hours",) if 75 in hundredths else ("hhmm", "hours")


def _large_formats(amounts: set[float], *, has_zero: bool) -> tuple[str, ...]:
    """1700 is on the clock, but 540 and 600 may count minutes, and 480 must."""
    if not amounts or not all(100 <= n <= 2400 and n % 100 < 60 and n % 1 == 0 for n in amounts):
        return ()
    if max(amounts) > _MINUTES_A_DAY:
        return ("hhmm",)
    is_round_on_clock = all(n % 100 % 15 == 0 for n in amounts)
    is_round_in_minutes = all(n % 15 == 0 for n in amounts)
    if is_round_on_clock and not has_zero and (min(amounts) >= 1000 or not is_round_in_minutes):
        return ("hhmm",)
    return ("hhmm", "minutes")


def _clock(amount: float, format: str, cell: Any) -> str:
    """With a leading zero, unless the hour may be one of the afternoon."""
    if format == "hhmm":
        is_hour = amount <= _LAST_HOUR and not _is_padded(cell)
        hour, minute = divmod(round(amount * 100) if is_hour else round(amount), 100)
        return f"{hour:0{1 if is_hour and str(cell)[0] != '0' else 2}}:{minute:02}"
    minutes, second = divmod(round(amount * SECONDS_PER_UNIT[format]), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")
