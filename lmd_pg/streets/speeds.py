"""How fast a van drives in free-flowing traffic, and where it waits. One set for every country."""

import re
from collections.abc import Mapping

CLASS_KMH = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 75,
    "trunk_link": 40,
    "primary": 60,
    "primary_link": 30,
    "secondary": 50,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 22,
    "unclassified": 26,
    "residential": 24,
    "busway": 24,
    "road": 15,
    "service": 14,
    "living_street": 10,
    "track": 10,
    "pedestrian": 6,
    "footway": 6,
    "cycleway": 6,
    "path": 6,
}
SHARE_OF_LIMIT = 0.8  # a van averages less than the signed limit
TOP_KMH = 100
LOCAL_KMH = 15  # also keeps through traffic out of streets that are open only for access
YARD_KMH = 10
YARDS = {"parking_aisle", "driveway", "drive-through", "alley"}
SURFACE_KMH = {
    **dict.fromkeys(["unpaved", "gravel", "pebblestone", "sett", "cobblestone"], 30),
    **dict.fromkeys(["dirt", "earth", "ground", "grass", "sand", "mud"], 20),
}
# Limits given by name, as in "DE:urban". The rest fall back on the class of road.
NAMED_LIMIT_KMH = {"walk": 7, "living_street": 10, "urban": 50, "nsl_restricted": 48}
UNIT_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}

WAIT_S = {"traffic_signals": 5.0, "stop": 3.0, "give_way": 1.5, "mini_roundabout": 2.0}
GATE_S = 30.0


def speed_kmh(tags: Mapping[str, str], direction: str, is_local_only: bool) -> float:
    """The speed along a way, "forward" or "backward"."""
    limit = _limit_kmh(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""))
    return min(
        limit * SHARE_OF_LIMIT if limit else CLASS_KMH[tags["highway"]],
        SURFACE_KMH.get(tags.get("surface", ""), TOP_KMH),
        YARD_KMH if tags.get("service") in YARDS else TOP_KMH,
        LOCAL_KMH if is_local_only else TOP_KMH,
    )


def _limit_kmh(text: str) -> float:
    """The lowest limit that a maxspeed value states, or 0."""
    limits: list[float] = []
    for part in text.lower().split(";"):
        if number := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(\S*)\s*", part):
            limits.append(float(number[1]) * UNIT_KMH.get(number[2], 0.0))
        elif zone := re.fullmatch(r"\w+:zone:?(\d+)", part):
            limits.append(float(zone[1]))
        else:
            limits.append(NAMED_LIMIT_KMH.get(part.rpartition(":")[2], 0))
    return min((limit for limit in limits if limit >= 1), default=0.0)
