"""Lengths along lines of longitudes and latitudes."""

from collections.abc import Sequence
from itertools import accumulate

from pyproj import Geod

from lmd_pg.streets.osm_file import Coordinates

_EARTH = Geod(ellps="WGS84")


def along_m(line: Sequence[Coordinates]) -> list[float]:
    """How far each vertex is from the first."""
    longitudes, latitudes = zip(*line, strict=True)
    return [0.0, *accumulate(_EARTH.line_lengths(longitudes, latitudes))]


def towards(start: Coordinates, end: Coordinates, metres: float) -> Coordinates:
    """The point so far from the start, but at most a third of the way to the end."""
    azimuth, _, apart_m = _EARTH.inv(*start, *end)
    longitude, latitude, _ = _EARTH.fwd(*start, azimuth, min(metres, apart_m / 3))
    return longitude, latitude
