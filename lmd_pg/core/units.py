"""The values of a plan's `time_units` and `distance_units`."""

SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
METRES_PER_UNIT = {
    "meters": 1.0,
    "kilometers": 1000.0,
    "miles": 1609.344,
    "feet": 0.3048,
    "yards": 0.9144,
    "nautical_miles": 1852.0,
}
SYMBOLS = {
    **{"seconds": "s", "minutes": "min", "hours": "h", "days": "days"},
    **{"kilometers": "km", "meters": "m", "miles": "mi", "feet": "ft", "yards": "yd"},
    "nautical_miles": "nmi",
}
