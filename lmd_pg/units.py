"""The values of a plan's `time_units` and `distance_units`."""

SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
SYMBOLS = {
    **{"seconds": "s", "minutes": "min", "hours": "h", "days": "days"},
    **{"kilometers": "km", "meters": "m", "miles": "mi", "feet": "ft", "yards": "yd"},
    "nautical_miles": "nmi",
}
