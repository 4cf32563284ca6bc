"""The fields that a solve adds to orders and routes, in ArcGIS or in lmd's export."""

import re
from collections.abc import Sequence

from lmd_pg.files.text import key

# People have a Status or a StartTime of their own, so these count only beside one of the signs.
_SIGNS = re.compile(r"violatedco\w*|fromprevtraveltime|totalorderservicetime")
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
}


def result_fields(table: str, headings: Sequence[str]) -> set[int]:
    """The indexes of the headings that are such fields."""
    words = [key(heading) for heading in headings]
    if table not in _FIELDS or not any(map(_SIGNS.fullmatch, words)):
        return set()
    return {at for at, word in enumerate(words) if _FIELDS[table].fullmatch(word)}
