"""Limits on a vehicle's height, width, length and weight."""

import math
import re
from collections.abc import Callable, Iterator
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
BELOW_DEFAULT_M = 3.0  # a clearance that has no sign and is too low for the tallest trucks
_NO_LIMIT = {
    *("", "none", "no", "default", "unlimited", "unsigned", "unknown"),
    *("no_sign", "no_indications"),
}


def size_passage(reader: TagReader, direction: str, gaps: tuple[str, ...]) -> Passage:
    """Where the vehicle fits. `gaps` are further keys that give the width it has to pass in."""
    return strictest(_passages(reader, direction, gaps))


def _passages(reader: TagReader, direction: str, gaps: tuple[str, ...]) -> Iterator[Passage]:
    for name, measure in LIMITS.items():
        if any(key.startswith(name) for key in reader.tags):
            yield reader.passage(
                partial(reader.rules, name, direction), partial(_fits, reader, measure)
            )
    for key in gaps:
        if key in reader.tags:
            yield Passage(_fits(reader, "width", Rule(key, reader.tags[key])))


def _fits(reader: TagReader, measure: str, rule: Rule) -> Access:
    read = metres if measure in ("height", "width", "length") else tonnes
    lanes = [[_limit(part, read) for part in lane.split(";")] for lane in rule.value.split("|")]
    if any(None in lane for lane in lanes):
        reader.unread.add(rule.key)
    # Mappers also write 0 for no limit.
    limit = max(min(part or math.inf for part in lane) for lane in lanes)
    return Access.PUBLIC if reader.profile.measure(measure) <= limit else Access.CLOSED


def _limit(text: str, read: Callable[[str], float | None]) -> float | None:
    text = text.strip().lower()
    if text in _NO_LIMIT:
        return math.inf
    if text == "below_default" and read is metres:
        return BELOW_DEFAULT_M
    return read(re.sub(r"^(?:~|<=?|ca?\.)\s*|\s*\(.*\)$", "", text))
