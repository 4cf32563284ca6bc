"""Lengths, weights and durations as mappers write them. Each reader gives None for other text."""

import re

_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.00045359237
_METRES = {
    **dict.fromkeys(["", "m", "meter", "meters", "metre", "metres", "\u043c"], 1.0),
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    **dict.fromkeys(["yd", "yds"], 3 * _FOOT),
}
_TONNES = {
    **dict.fromkeys(["", "t", "to", "mt", "tonne", "tonnes", "\u0442"], 1.0),
    **dict.fromkeys(["kg", "kgs"], 0.001),
    **dict.fromkeys(["lb", "lbs", "pounds"], _POUND),
    # A bare "ton" is the lightest of its meanings.
    **dict.fromkeys(["st", "tn", "ton", "tons", "short tons"], 2000 * _POUND),
    **dict.fromkeys(["lt", "long tons"], 2240 * _POUND),
    "cwt": 112 * _POUND,
}
_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+)"
_FEET_AND_INCHES = re.compile(
    rf"(?:{_NUMBER} ?(?:'|ft\.?|feet|foot)[ -]*)?(?:{_NUMBER} ?(?:\"|''|in\.?|inch|inches)?)?"
)
_QUOTES = str.maketrans("\u2019\u2032\u00b4`\u201d\u2033", "''''\"\"")
_ISO_DURATION = re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?")
_SPELT_DURATION = re.compile(
    rf"(?:{_NUMBER} ?(?:h|hrs?|hours?))? ?(?:{_NUMBER} ?(?:m|mins?|minutes?)?)?"
)


def metres(text: str) -> float | None:
    text = text.strip().lower().translate(_QUOTES)
    text = re.sub(r"^(\d+) ?m ?(\d\d)$", r"\1.\2", text)  # as in 2m10
    text = re.sub(r"^(\d+)\" ?(\d+)'$", r"\1'\2", text)  # the two marks swapped
    if (length := in_units(text, _METRES)) is not None:
        return length
    if text and (imperial := _FEET_AND_INCHES.fullmatch(text)):
        return _sum(imperial, _FOOT, _INCH)
    return None


def tonnes(text: str) -> float | None:
    text = text.strip().lower()
    if text.endswith(("lb", "lbs", "pounds", "kg", "kgs")):
        text = re.sub(r"(?<=\d)[,. ](?=\d{3}(?!\d))", "", text)  # as in 10,000 lbs
    return in_units(text, _TONNES)


def seconds(text: str) -> float | None:
    """A duration: mm, hh:mm, hh:mm:ss, ISO 8601 or with units."""
    text = text.strip().lower()
    if clock := re.fullmatch(r"(\d+):(\d\d?)(?::(\d\d?))?", text):
        return _sum(clock, 3600, 60, 1) or None
    if iso := _ISO_DURATION.fullmatch(text):
        return _sum(iso, 86400, 3600, 60, 1) or None
    if spelt := _SPELT_DURATION.fullmatch(text):
        return _sum(spelt, 3600, 60) or None
    return None


def in_units(text: str, units: dict[str, float]) -> float | None:
    """A number times the unit that follows it."""
    found = re.fullmatch(rf"{_NUMBER}\s*(.*?)\.?", text)
    return _sum(found, units[found[2]]) if found and found[2] in units else None


def _sum(found: re.Match[str], *units: float) -> float:
    parts = zip(found.groups(), units, strict=False)
    # Rounded, so that 260 cm admits a vehicle of 2.6 m.
    return round(sum(float(n.replace(",", ".")) * unit for n, unit in parts if n), 6)
