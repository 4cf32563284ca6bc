"""How fast a vehicle drives a way in free-flowing traffic."""

import math
import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from lmd_pg.streets.tags.access import CROSSINGS, is_pushed, road_class
from lmd_pg.streets.tags.conditions import Holds
from lmd_pg.streets.tags.quantities import in_units, metres
from lmd_pg.streets.tags.rules import TagReader, in_force

WALKING_KMH = 4.0
SINGLE_TRACK_M = 3.0
ZONE_KEYS = ("zone:maxspeed", "maxspeed:type", "source:maxspeed", "zone:traffic")
_YARDS = {"parking_aisle", "driveway", "drive-through", "drive_through", "alley"}
_MPH = 1.609344
_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_NO_NUMBER = {"", "none", "signals", "variable", "unposted", "unknown", "no", "default", "implicit"}
_ZONES_IN_MPH = ("GB", "US")


def speed_kmh(reader: TagReader, direction: str, is_two_way: bool) -> float:
    tags, profile = reader.tags, reader.profile
    kind, speed = road_class(tags), profile.speed
    if kind in CROSSINGS:
        return speed["ferry_kmh"]
    usual = profile.roads.get(kind) or profile.roads_by_tag[kind]
    limit = _limit_kmh(reader, direction)
    kmh = usual if limit == math.inf else limit * speed["share_of_limit"]
    if not profile.is_motorised or kind in profile.roads_by_tag:
        kmh = min(kmh, usual)  # the limit is not what holds it back
    kmh = min(
        kmh,
        speed["top_kmh"],
        profile.surface.get(tags.get("surface", ""), math.inf),
        profile.smoothness.get(tags.get("smoothness", ""), math.inf),
        speed["yard_kmh"] if tags.get("service") in _YARDS else math.inf,
        WALKING_KMH if is_pushed(reader, direction) else math.inf,
    )
    is_narrow = (metres(tags.get("width", "")) or math.inf) <= SINGLE_TRACK_M
    is_single_track = is_two_way and (is_narrow or tags.get("lanes") == "1")
    return kmh * speed["single_track_share"] if is_single_track else kmh


def _limit_kmh(reader: TagReader, direction: str) -> float:
    """The lowest limit at any hour in fair weather, or infinity."""
    limits = [math.inf]
    for name in "maxspeed", "maxspeed:advisory":
        for rule in in_force(reader.rules(name, direction)):
            if rule.condition.holds >= Holds.IN_SOME_HOURS and ":lanes" not in rule.key:
                stated = [_kmh(part) for part in rule.value.split(";")]
                if None in stated:
                    reader.unread.add(rule.key)
                limits += filter(None, stated)
    if "maxspeed" not in reader.tags and f"maxspeed:{direction}" not in reader.tags:
        # These keys also hold other things, such as "sign" or a survey's name.
        zones = (reader.tags[key] for key in ZONE_KEYS if ":" in reader.tags.get(key, ""))
        limits.append(next(filter(None, map(_kmh, zones)), math.inf))
    return min(limits)


def _kmh(text: str) -> float | None:
    text = text.strip().lower()
    if text in _NO_NUMBER:
        return math.inf
    if (number := in_units(text, _KMH)) is not None:
        return number if number >= 1 else None
    region, name = text.split(":", 1) if ":" in text else ("", text)
    region = region.upper().replace("UK", "GB")
    if zone := re.fullmatch(r"(?:zone:?|urban)?([1-9]\d*)( ?mph)?", name):
        return float(zone[1]) * (_MPH if zone[2] or region.startswith(_ZONES_IN_MPH) else 1)
    table = _named_limits()
    countries = table["countries"]
    named = table["any"] | countries.get(region[:2], {}) | countries.get(region, {})
    return _kmh(str(named[name])) if name in named else None


@cache
def _named_limits() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("named_limits.toml").read_text("utf-8"))
