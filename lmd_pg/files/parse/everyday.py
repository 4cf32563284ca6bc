"""Finds the headings that are everyday words for a column, such as `tw_start` or `Demand (kg)`."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from lmd_pg.files.model import Sheet
from lmd_pg.files.parse import coordinates, durations
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.spelling_files import expanded, heading_words, unaccented, words
from lmd_pg.files.parse.tentative import Meaning
from lmd_pg.files.text import first_cells, key

_MEASURES, _IN = set(words("heading", "measures")), set(words("heading", "in"))
_CLOCK_FORMATS = {"hhmm": "h:mm", "hmm": "h:mm", "mmss": "m:ss", "mss": "m:ss"}
_CLOCK = re.compile(r"\d:\d\d|\d ?[ap]m", re.I)


class Heading(NamedTuple):
    word: str
    unit: str | None  # of time, or a value of --duration-format


@lru_cache(maxsize=4096)
def without_unit(heading: str) -> Heading:
    """`Service time (min)` and `serviceTimeMin` are `servicetime`, in minutes."""
    before, remark = [*re.split(r"[(\[]", heading, maxsplit=1), ""][:2]
    parts, last = heading_words(before), "".join(heading_words(remark)[-1:])
    if len(parts) > 1 and (parts[-1] in durations.UNITS or parts[-1] in _MEASURES):
        last = parts.pop()
        if len(parts) > 1 and parts[-1] in _IN:
            parts.pop()
    return Heading("".join(parts), _CLOCK_FORMATS.get(key(remark)) or durations.UNITS.get(last))


def columns_meant(
    meaning: Meaning, sheet: Sheet, free: Iterable[int], context: Context
) -> dict[str, int]:
    """The position of each of the meaning's targets that the sheet has."""
    by_word: dict[str, list[int]] = defaultdict(list)
    for at in free:
        by_word[without_unit(sheet.headings[at]).word].append(at)
        if (whole := key(unaccented(sheet.headings[at]))) != without_unit(sheet.headings[at]).word:
            by_word[whole].append(at)  # as Lat (Long), or Max Kg
    found = {}
    for target, spelled in meaning.words.items():
        fits = next((by_word[w] for w in (key(target), *expanded(spelled)) if w in by_word), [])
        # Of a weight in kg and one in lb, neither is the one.
        if len(fits) == 1 and _suits(
            target, sheet.headings[fits[0]], sheet.columns[fits[0]], context
        ):
            found[target] = fits[0]
    if meaning.needs and len(found) < len(meaning.words):
        return {}
    cells = (str(cell) for at in found.values() for cell in first_cells(sheet.columns[at]))
    return {} if meaning.needs == "clocks" and not any(map(_CLOCK.search, cells)) else found


def _suits(target: str, heading: str, cells: Iterable[Any], context: Context) -> bool:
    if target == "position":  # a Location is as often a name or an address
        return any(map(coordinates.is_pair, first_cells(cells)))
    if target == "time_window":  # and a Slot may be a number
        return any(re.search(r"\d\D+\d|[^\W\d]\s*\d", str(cell)) for cell in first_cells(cells))
    # Minutes in a column of times may count from midnight, or from the route's start.
    is_time = target.startswith(("time_window", "shift", "earliest"))
    unit = without_unit(heading).unit
    return not is_time or unit in (None, "h:mm", "hours") or bool(context.options.time_numbers)
