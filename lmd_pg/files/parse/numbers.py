"""Numbers, with a decimal point or comma and any grouping of thousands."""

import math
import re
from collections.abc import Iterable
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.parse.context import AmbiguousValueError

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_INTEGER_BITS = {"int2": 15, "int4": 31, "int8": 63}

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u00a0\u202f\u2019])(?:\d{2,3}\1)*\d{3}")
_CURRENCY = "$€£¥₹ \u00a0\u202f"
_WIDE_SIGNS = str.maketrans("\u2212\uff0d\uff0b\uff0e\uff0c", "--+.,")


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that these cells can only have used for decimals."""
    marks = set()
    for text in {_bare(c) for c in cells if isinstance(c, str) and ("." in c or "," in c)}:
        if not _EITHER_WAY.fullmatch(text):
            marks |= {mark for mark in ".," if _spelled_plainly(text, mark)}
    return marks


def reads_either_way(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(r"\d[.,]\d{3}(?!\d)", cell))


def number(cell: Any, mark: str | None, *, strict: bool = False) -> float:
    """Parse a number.

    `mark` is the decimal mark of ambiguous text such as 1,234. With `strict`, the other mark is
    never a decimal one.
    """
    try:
        value = _from_text(cell, mark, strict) if isinstance(cell, str) else float(cell)
    except (TypeError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or isinstance(cell, bool):
        raise ValueError(f"{quoted(cell)} is not a number")
    return value


def whole(cell: Any, value: float, kind: str) -> int:
    if not value.is_integer():
        raise ValueError(f"{quoted(cell)} is not a whole number")
    exact = isinstance(cell, int) or (isinstance(cell, str) and cell.isdecimal())
    result = int(cell) if exact else int(value)
    if abs(result) >= 2 ** _INTEGER_BITS[kind]:
        raise ValueError(f"{quoted(cell)} is too large")
    return result


def _from_text(cell: str, mark: str | None, strict: bool) -> float:
    text = _bare(cell)
    if mark is None and _EITHER_WAY.fullmatch(text):
        raise AmbiguousValueError(
            f"{quoted(cell)} may have a decimal mark or a thousands separator; "
            "pass --decimal point or --decimal comma"
        )
    first = mark or "."
    for candidate in first if strict else (first, _OTHER[first]):
        if plain := _spelled_plainly(text, candidate):
            return float(plain)
    return math.nan


def _bare(text: str) -> str:
    return text.translate(_WIDE_SIGNS).strip(_CURRENCY)


def _spelled_plainly(text: str, mark: str) -> str | None:
    units, found, fraction = text.partition(mark)
    if grouped := _GROUPED.fullmatch(units):
        units = units.replace(grouped[1], "")
    elif _OTHER[mark] in units:
        return None
    plain = f"{units}.{fraction}" if found else units
    return plain if _PLAIN.fullmatch(plain) else None
