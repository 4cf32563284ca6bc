"""Coordinates as text: decimal, in degrees, minutes and seconds, or both in one cell."""

import re
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.parse import numbers

_DECIMAL = re.compile(r"-?\d{1,9}\.\d+")
_PART = r"\d{1,3}(?:[.,]\d+)?"
_SEXAGESIMAL = re.compile(
    rf"([NSEW]?) ?([+-]?)({_PART})(?:(?: ?[°d] ?|[: ])({_PART})(?:(?: ?' ?|[: ])({_PART}))?)?"
    r"""(?: ?(?:°|''|'|"))? ?([NSEW]?)"""
)
_MARKS = str.maketrans("º˚\u2032\u2019\u00b4\u2033\u201d\u2212", "°°'''\"\"-")
_PLAIN_PAIR = re.compile(r"(-?\d{1,9}\.\d+), ?(-?\d{1,9}\.\d+)")
_DEGREES = r"(-?\d{1,3}\.\d+)"
# WKT, and a link to a map with a pin. The place after an @ is only the middle of the view.
_WITHIN_TEXT = (
    ("longitude", re.compile(rf"^POINT ?\({_DEGREES} {_DEGREES}\)$", re.I)),
    ("latitude", re.compile(rf"^(?:geo:|http.*[?&](?:q|query)=){_DEGREES}(?:,|%2C){_DEGREES}")),
)
_KEYS = dict.fromkeys(("lat", "latitude"), "latitude")
_KEYS |= dict.fromkeys(("lon", "lng", "long", "longitude"), "longitude")
_LONGEST_PAIR = 100  # characters
_AXES = {"N": "latitude", "S": "latitude", "E": "longitude", "W": "longitude"}


def coordinate(cell: Any, axis: str) -> float:
    """A longitude or latitude, or what stands for one in another coordinate system."""
    if isinstance(cell, str) and _DECIMAL.fullmatch(cell):
        return float(cell)
    value, shown = _coordinate(cell)
    if shown not in (None, axis):
        raise ValueError(f"{quoted(cell)} is a {shown}, in the column of the {axis}")
    return value


def _coordinate(cell: Any) -> tuple[float, str | None]:
    """With the axis that its letter shows. A lone mark is a decimal one: 51,584 is a latitude."""
    if not isinstance(cell, str):
        return numbers.number(cell, None), None
    try:
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        return numbers.number(cell.rstrip("°"), mark), None
    except ValueError as error:
        if found := _sexagesimal(" ".join(cell.translate(_MARKS).split())):
            return found
        raise ValueError(
            f"{error}; write degrees as -2.99, negative for west or south, or as 2°59'24\"W"
        ) from None


def _sexagesimal(text: str) -> tuple[float, str | None] | None:
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        return None
    before, sign, *written, behind = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letter = before + behind
    is_marked = letter or len(parts) == 3 or re.search("[°d:]", text)
    if not is_marked or len(letter) > 1 or (sign == "-" and letter in ("N", "E")):
        return None
    if any(part % 1 for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or letter in ("S", "W") else degrees, _AXES.get(letter)


def pair(cell: Any) -> tuple[float, float, str | None]:
    """Both coordinates as they are written, and the first one's axis if the cell shows it."""
    if isinstance(cell, list | tuple) and len(cell) == 2:
        return numbers.number(cell[0], "."), numbers.number(cell[1], "."), None
    if isinstance(cell, dict):
        named = {_KEYS.get(str(name).lower()): value for name, value in cell.items()}
        if named.keys() >= {"latitude", "longitude"}:
            return _coordinate(named["latitude"])[0], _coordinate(named["longitude"])[0], "latitude"
    for first_axis, pattern in _WITHIN_TEXT if isinstance(cell, str) else ():
        if found := pattern.search(cell):
            return float(found[1]), float(found[2]), first_axis
    text = cell.strip("()[] ") if isinstance(cell, str) and len(cell) < _LONGEST_PAIR else ""
    if plain := _PLAIN_PAIR.fullmatch(text):
        return float(plain[1]), float(plain[2]), None
    for between in (r"[;/|]", ", ", r"(?<=[NSEW]),?|,?(?=[NSEW])", " +", ","):
        for cut in re.finditer(between, text):
            halves = text[: cut.start()].strip(), text[cut.end() :].strip()
            # Two whole numbers are more likely one number with a decimal comma, or an address.
            if all(half.lstrip("+-").isdecimal() for half in halves):
                continue
            try:
                (first, axis), (second, other) = map(_coordinate, halves)
            except ValueError:
                continue
            if axis == other is None or (axis and other and axis != other):
                return first, second, axis
    raise ValueError(f"{quoted(cell)} is not two coordinates, such as 51.58, -2.99")


def is_pair(cell: Any) -> bool:
    try:
        pair(cell)
    except ValueError:
        return False
    return True
