"""Which column of loads counts against which capacity, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from lmd_pg.core.words import quoted
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse.spelling_files import by_word, expanded, heading_words, spelling_file
from lmd_pg.files.text import first_cells

_LOADS = spelling_file("headings")["loads"]
_PLAIN, _FILLERS, _LIMITS = (set(expanded(_LOADS[name])) for name in ("plain", "fillers", "limits"))
_KINDS = by_word({kind: entry["words"] for kind, entry in _LOADS["kinds"].items()})
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+3?)\.?")


class Measure(NamedTuple):
    kind: str
    size: float | None = None  # of its unit, in kilograms or cubic metres


_UNITS = {
    word: Measure(kind, size)
    for kind, entry in _LOADS["kinds"].items()
    for text, size in entry.get("units", {}).items()
    for word in expanded(text)
}
_KNOWN = {*_PLAIN, *_FILLERS, *_KINDS, *_UNITS}


@lru_cache(maxsize=4096)
def measure(heading: str) -> Measure | None:
    """What a heading or a unit says that it measures, if that is one thing."""
    parts = heading_words(heading)
    found = {_UNITS[part] for part in parts if part in _UNITS}
    found = found or {Measure(_KINDS[part]) for part in parts if part in _KINDS}
    return found.pop() if len(found) == 1 else None


def is_load(heading: str, cells: Iterable[Any]) -> bool:
    parts = set(heading_words(heading))
    if not parts <= _KNOWN or parts.isdisjoint([*_PLAIN, *_KINDS]):
        return False
    return any(str(cell)[0].isdigit() for cell in first_cells(cells))


def capacity_columns(sheet: Sheet, free: Iterable[int]) -> dict[str, int]:
    """A capacity for each kind that one heading limits, such as `Max Weight` and `capacity_m3`."""
    by_kind = defaultdict(list)
    for at in free:
        parts, limited = set(heading_words(sheet.headings[at])), measure(sheet.headings[at])
        if limited and parts & _LIMITS and parts <= _KNOWN | _LIMITS:
            by_kind[limited.kind].append(at)
    found = [by_kind[kind][0] for kind in _LOADS["kinds"] if len(by_kind[kind]) == 1]
    return {f"capacity_{number}": at for number, at in enumerate(found, start=1)}


def load_columns(
    sheet: Sheet, free: Iterable[int], capacities: Mapping[str, str]
) -> dict[str, int]:
    """For each capacity the one load of its kind. Where either has no kind, the only load."""
    loads = {at: measure(sheet.headings[at]) for at in free}
    loads = {at: m for at, m in loads.items() if is_load(sheet.headings[at], sheet.columns[at])}
    found = {}
    for capacity, heading in capacities.items():
        limited = measure(heading)
        fits = [at for at, m in loads.items() if m and limited and m.kind == limited.kind]
        if capacity == "capacity_1" and not fits and not (limited and any(loads.values())):
            fits = list(loads)
        if len(fits) == 1:
            found[capacity.replace("capacity", "delivery_quantity")] = fits[0]
            del loads[fits[0]]
    return found


def amount_parser(
    number: Callable[[Any], float], cells: Iterable[Any], own: Measure | None, to: Measure | None
) -> Callable[[Any], float]:
    """Reads `5` in the heading's unit and `5 kg` in its own, and gives both in the unit `to`.

    Without a unit in either heading, all cells must have the same one.
    """
    in_cells = (_split(cell)[1] for cell in cells)
    wanted = next((m for m in (to, own) if m and m.size), None) or next(
        filter(None, in_cells), None
    )
    is_named = any(m and m.size for m in (to, own))

    def amount(cell: Any) -> float:
        digits, unit = _split(cell)
        if unit and wanted and (unit.kind != wanted.kind or not (is_named or unit == wanted)):
            raise ValueError(
                f"{quoted(cell)} has another unit than the rest; write the number alone"
            )
        unit = unit or own
        if unit and wanted and unit.kind == wanted.kind and unit.size and wanted.size:
            return number(digits) if unit == wanted else number(digits) * unit.size / wanted.size
        return number(digits)

    return amount


def _split(cell: Any) -> tuple[Any, Measure | None]:
    match = _WITH_UNIT.fullmatch(cell[:100]) if isinstance(cell, str) else None
    return (match[1], unit) if match and (unit := measure(match[2])) else (cell, None)
