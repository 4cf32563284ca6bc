"""PostGIS's binary form of points and lines, in SRID 4326."""

import struct

from lmd_pg.core.arrays import Floats

_POINT, _LINE, _HAS_SRID, _HAS_MEASURE = 1, 2, 0x20000000, 0x40000000


def point(longitude: float, latitude: float) -> bytes:
    return struct.pack("<BIIdd", 1, _POINT | _HAS_SRID, 4326, longitude, latitude)


def line(vertices: Floats) -> bytes:
    """From rows of longitude, latitude and, if there is a third column, a measure."""
    kind = _LINE | _HAS_SRID | (_HAS_MEASURE if vertices.shape[1] == 3 else 0)
    return struct.pack("<BIII", 1, kind, 4326, len(vertices)) + vertices.astype("<f8").tobytes()
