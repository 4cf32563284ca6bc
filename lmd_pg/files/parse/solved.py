"""The fields that a solve adds to orders, routes and breaks, in ArcGIS or in lmd's export."""

import re
from collections.abc import Sequence

from lmd_pg.files.text import key

# People have a Status or a StartTime of their own, so these count only beside one of the signs.
_SIGNS = re.compile(r"violatedco\w*|fromprevtraveltime|totalorderservicetime|relativeposition")
_FIELDS = {
    "orders": re.compile(
        r"status|reason|violatedco\w*|(arrive|depart)(time|timeutc|curbapproach)"
        r"|(cumul|fromprev)\w+|(wait|violation)time|snap[xyz]|distancetonetwork\w*"
        r"|sourceid|sourceoid|posalong|sideofedge"
    ),
    "routes": re.compile(
        r"violatedco\w*|ordercount|(start|end)time(utc)?|total\w*(time|distance|cost)"
        r"|(regulartime|overtime|distance)cost|(load|time)share|renewalcount"
    ),
    "breaks": re.compile(
        r"relativeposition|(arrive|depart)time(utc)?|(cumul|fromprev)\w+|(wait|violation)time"
    ),
}
# Since 0.1.0, whose results may have attributes of such names: they count only all together.
_LATER_FIELDS = {
    "orders": {
        *("trip", "progress", "promisedtime", "promisedtimeutc"),
        *(f"load{number}" for number in range(1, 10)),
    },
    "routes": {"tripcount", "totalbreaktime", "totalrevenue", "progress"},
}


def result_fields(table: str, headings: Sequence[str]) -> set[int]:
    """The indexes of the headings that are such fields."""
    words = [key(heading) for heading in headings]
    if table not in _FIELDS or not any(map(_SIGNS.fullmatch, words)):
        return set()
    later = _LATER_FIELDS.get(table, set())
    found = {words.index(word) for word in later} if later.issubset(words) else set()
    return found | {at for at, word in enumerate(words) if _FIELDS[table].fullmatch(word)}
