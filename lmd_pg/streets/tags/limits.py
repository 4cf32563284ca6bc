"""Limits on a vehicle's height, width, length and weight."""

import math
import re
from collections.abc import Callable, Iterator, Set
from functools import partial

from lmd_pg.streets.tags.quantities import metres, tonnes
from lmd_pg.streets.tags.rules import Access, Passage, Rule, TagReader, strictest

# Each key with the measure that it limits. A waiver of one key lifts no other.
LIMITS = {
    **dict.fromkeys(["maxheight", "maxheight:legal", "maxheight:physical"], "height"),
    **dict.fromkeys(["maxwidth", "maxwidth:legal", "maxwidth:physical"], "width"),
    **dict.fromkeys(["maxlength", "maxlength:physical"], "length"),
    **dict.fromkeys(["maxweight", "maxweight:physical", "maxactualweight"], "weight"),
    **dict.fromkeys(["maxweightrating", "maxgcweight", "maxgcweightrating"], "weight"),
    **dict.fromkeys(["maxunladenweight", "maxemptyweight"], "unladen"),
    "maxaxleload": "axle",
    "maxbogieweight": "bogie",
}
GAPS = {"width": "width", "opening": "width", "height": "height"}
BELOW_DEFAULT_M = 3.0  # a clearance that has no sign and is too low for the tallest trucks
_BETWEEN_VALUES = r";|(?<!\d)/|(?<=\d) ?- ?(?=\d)"  # but not in a fraction, nor in 7'-6"
_NO_LIMIT = {
    *("", "none", "no", "default", "unlimited", "unsigned", "unknown"),
    *("no_sign", "no_indications"),
}


def size_passage(reader: TagReader, direction: str, gaps: tuple[str, ...]) -> Passage:
    """Where the vehicle fits. `gaps` are those of the keys in `GAPS` that it has to pass in."""
    return strictest(_passages(reader, direction, gaps))


def _passages(reader: TagReader, direction: str, gaps: tuple[str, ...]) -> Iterator[Passage]:
    for name, measure in LIMITS.items():
        if any(key.startswith(name) for key in reader.tags):
            yield reader.passage(
                partial(_rules, reader, name, direction), partial(_fits, reader, measure)
            )
    for key in gaps:
        if key in reader.tags:
            yield Passage(_fits(reader, GAPS[key], Rule(key, reader.tags[key])))


def _rules(reader: TagReader, name: str, direction: str, purposes: Set[str]) -> Iterator[Rule]:
    """A value that cannot be read lifts no other limit."""
    for rule in reader.rules(name, direction, purposes):
        is_read = all(None not in lane for lane in _lanes(LIMITS[name], rule.value))
        yield rule if is_read else rule._replace(only_bans=True)


def _fits(reader: TagReader, measure: str, rule: Rule) -> Access:
    lanes = _lanes(measure, rule.value)
    if any(None in lane for lane in lanes):
        reader.unread.add(rule.key)
    # Mappers also write 0 for no limit.
    limit = max(min(part or math.inf for part in lane) for lane in lanes)
    return Access.PUBLIC if reader.profile.measure(measure) <= limit else Access.CLOSED


def _lanes(measure: str, value: str) -> list[list[float | None]]:
    """The limits of each lane: several for a list, a range, or a sign in two units."""
    read = metres if measure in ("height", "width", "length") else tonnes
    return [
        [_limit(part, read) for part in re.split(_BETWEEN_VALUES, lane)]
        for lane in value.split("|")
    ]


def _limit(text: str, read: Callable[[str], float | None]) -> float | None:
    text = text.strip().lower()
    if text in _NO_LIMIT:
        return math.inf
    if text == "below_default" and read is metres:
        return BELOW_DEFAULT_M
    return read(re.sub(r"^(?:~|<=?|ca?\.)\s*|\s*\(.*\)$", "", text))
