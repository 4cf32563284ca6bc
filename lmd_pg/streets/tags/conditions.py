"""The values of `*:conditional` tags, such as "no @ (weight>7.5 AND 22:00-06:00)"."""

import operator
import re
from collections.abc import Set
from datetime import date, datetime, time
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from opening_hours import OpeningHours, ParserError  # type: ignore[attr-defined]

from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.tags.quantities import metres, tonnes

PURPOSES = frozenset({"delivery", "deliveries", "destination", "loading", "customers", "customer"})
_OTHER_USERS = """
    agricultural bicycle bus caravan coach disabled doctor electric emergency employees foot
    forestry goods hazmat hgv hov military moped motor_vehicle motorcar motorcycle permit
    permit_holder private psv resident residents school_bus taxi tourist_bus trailer
"""
_WEATHER = "dry flood flooding fog high_tide ice low_tide rain snow summer wet wind winter"
_MEASURES = {
    **{name: (name, metres) for name in ("height", "width", "length")},
    **dict.fromkeys(["weight", "weightrating", "gcweight", "gcweightrating"], ("weight", tonnes)),
    "axleload": ("axle", tonnes),
    "bogieweight": ("bogie", tonnes),
    "unladenweight": ("unladen", tonnes),
}
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


class Holds(IntEnum):
    """When a condition holds. Of those that are joined by AND, the lowest decides."""

    NEVER = 0
    UNREAD = 1
    IN_SOME_WEATHER = 2
    IN_SOME_HOURS = 3
    ALWAYS = 4


class Condition(NamedTuple):
    holds: Holds
    text: str = ""  # the part that decides, such as the hours


def clauses(text: str) -> list[tuple[str, str]]:
    """Each value with its condition, in the order written."""
    found: list[tuple[str, str]] = []
    values: list[str] = []
    parts = re.split(r";(?![^(]*\))", text)
    for index, part in enumerate(parts):
        value, at, condition = part.partition("@")
        if at:
            if found and found[-1][1].strip() == condition.strip():  # both hold then
                values.insert(0, found.pop()[0])
            found.append((";".join([*values, value.strip()]), condition))
            values = []
        elif found and (_is_hours(part.strip()) or "@" not in "".join(parts[index:])):
            found[-1] = found[-1][0], f"{found[-1][1]};{part}"  # brackets were left out
        else:
            values.append(part.strip())
    return found or [(text.strip(), "")]


def evaluate(text: str, profile: Profile, purposes: Set[str]) -> Condition:
    """When the condition holds for this vehicle, on a journey with these purposes."""
    text = re.sub(r"[()]", " ", text)
    return max(
        min(
            _term(term.strip(" ;"), profile, purposes)
            for term in re.split(r"(?i)\sand\s|&+", alternative)
        )
        for alternative in re.split(r"(?i)\sor\s", text)
    )


def _term(text: str, profile: Profile, purposes: Set[str]) -> Condition:
    if comparison := re.fullmatch(r"(?:max)?(\w+)\s*([<>]=?|=)\s*(.+)", text.lower()):
        name, sign, quantity = comparison.groups()
        if name in _MEASURES:
            measure, read = _MEASURES[name]
            if (bound := read(quantity)) is not None:
                is_met = _COMPARE[sign](profile.measure(measure), bound)
                return Condition(Holds.ALWAYS if is_met else Holds.NEVER)
        return Condition(Holds.UNREAD, text)
    words = {word.strip().partition(":")[0] for word in re.split("[;,]", text.lower())}
    if words & {*purposes, *profile.modes}.difference(profile.ban_only_modes):
        return Condition(Holds.ALWAYS)
    if words <= {*PURPOSES, *_OTHER_USERS.split()}:
        return Condition(Holds.NEVER)
    if words <= set(_WEATHER.split()):
        return Condition(Holds.IN_SOME_WEATHER, text)
    holds = _hours_hold(text, date.today())
    return Condition(holds, "" if holds in (Holds.ALWAYS, Holds.NEVER) else text or "at times")


def _is_hours(text: str) -> bool:
    return _hours_hold(text, date.today()) != Holds.UNREAD


@lru_cache(maxsize=4096)
def _hours_hold(text: str, day: date) -> Holds:
    """When opening hours hold from this day on. Dates that are past hold no longer."""
    try:
        hours = OpeningHours(text)
    except ParserError:
        return Holds.UNREAD
    start = datetime.combine(day, time())
    # The library knows neither the holidays here nor what a comment means.
    if re.search(r'(?i)[PS]H|"', text) or hours.is_unknown(start) or hours.next_change(start):
        return Holds.IN_SOME_HOURS
    return Holds.ALWAYS if hours.is_open(start) else Holds.NEVER
