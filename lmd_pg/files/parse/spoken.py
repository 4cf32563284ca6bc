"""Finds the ends of a window in text such as `9-12`, `de 9h à 12h` or `before noon`."""

import re
from collections.abc import Callable

from lmd_pg.core.words import quoted
from lmd_pg.files.parse.spelling_files import any_of, unaccented, words

Ends = tuple[str | None, str | None]
IsTime = Callable[[str], bool]

_LONGEST = 200  # characters: each is tried as the place to split
_ANY_TIME = set(words("window", "any"))
_HALF_DAYS: dict[str, Ends] = dict.fromkeys(words("window", "am"), (None, "noon"))
_HALF_DAYS |= dict.fromkeys(words("window", "pm"), ("noon", None))
_PAIR = re.compile(r"[(\[]'?([\d:.]+)'?, ?'?([\d:.]+)'?[)\]]")  # as programs print it
_TO, _AND = any_of("window", "to"), any_of("window", "and")
# What may stand before both ends, and what then stands between them.
_BOTH_ENDS = [
    (re.compile(f"{any_of('window', 'from')}?"), re.compile(rf"{_TO}|/(?=\d{{4}}-)")),
    (re.compile(any_of("window", "between")), re.compile(f"{_AND}|{_TO}")),
]
_ONE_END = [
    (side, re.compile(pattern))
    for side in ("before", "after")
    for pattern in (f"{any_of('window', side)}(.+)", f"(.+?){any_of('window', f'{side}_behind')}")
]
_OR = re.compile(rf"\s*(?:,|(?<![a-z]){any_of('window', 'or', 'and')}(?![a-z]))\s*|(?<=h)/")


def means_any_time(text: str) -> bool:
    return _normal(text) in _ANY_TIME


def half_day(text: str) -> list[Ends]:
    """The window of AM or PM. A shift of that name has other hours."""
    return [_HALF_DAYS[normal]] if (normal := _normal(text)) in _HALF_DAYS else []


def windows_in(text: str, is_time: IsTime) -> list[Ends]:
    """The start and end of each window in the text, of which one may be None."""
    normal = _normal(text)
    if normal in _ANY_TIME:
        return []
    if pair := _PAIR.fullmatch(text):
        normal = "-".join(pair.groups())
    if len(normal) <= _LONGEST:
        for parts in ([normal], _OR.split(normal)):
            found = [ends for part in parts if (ends := _window(part, is_time))]
            if len(found) == len(parts):
                return found
    raise ValueError(f"{quoted(text)} is not a window; write it as 08:00-10:00")


def _normal(text: str) -> str:
    return " ".join(unaccented(text).replace("\u2019", "'").split()).strip("()[]")


def _window(text: str, is_time: IsTime) -> Ends | None:
    """Splits where both sides are times, since dates and offsets have hyphens too."""
    for opening, between in _BOTH_ENDS:
        rest = text[lead.end() :] if (lead := opening.match(text)) else ""
        for cut in between.finditer(rest):
            start, end = rest[: cut.start()].strip(), rest[cut.end() :].strip()
            if start and end and is_time(start) and is_time(end):
                return start, end
    for side, pattern in _ONE_END:
        if (match := pattern.fullmatch(text)) and is_time(moment := match[1].strip()):
            return (None, moment) if side == "before" else (moment, None)
    return None
