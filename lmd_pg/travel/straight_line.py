"""Travel along geodesics of the WGS 84 ellipsoid, at one speed."""

import math
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.core.jit import compiled, inline

EQUATOR_RADIUS_M = 6378137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
_SMALL_SINE_SQUARED = 1e-4  # up to about 130 km, two terms of a series stand in for the arcsine


@dataclass(frozen=True)
class StraightLegs:
    normals: Floats  # (states, 3): the unit vector that points up
    positions: Floats  # (states, 3): metres from the Earth's centre
    m_per_s: float

    @classmethod
    def between(cls, longitude: Floats, latitude: Floats, m_per_s: float) -> "StraightLegs":
        east, north = np.radians(longitude), np.radians(latitude)
        normals = np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        radius = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(north) ** 2)
        return cls(normals, normals * radius[:, None] * [1, 1, 1 - ECCENTRICITY_SQUARED], m_per_s)

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        metres = _block(*self._vectors(origins), *self._vectors(destinations))
        return metres / self.m_per_s, metres

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        metres = _pairs(*self._vectors(origins), *self._vectors(destinations))
        return metres / self.m_per_s, metres

    def _vectors(self, states: Indexes) -> tuple[Floats, Floats]:
        return self.normals[states], self.positions[states]


@inline
def _squared_gap(origins: Floats, origin: int, destinations: Floats, destination: int) -> float:
    x = origins[origin, 0] - destinations[destination, 0]
    y = origins[origin, 1] - destinations[destination, 1]
    z = origins[origin, 2] - destinations[destination, 2]
    return x * x + y * y + z * z


@inline
def _arc(squared_normal_gap: float, squared_chord: float) -> float:
    """The geodesic's length, as a circular arc over the chord with the normals' angle."""
    sine_squared = min(squared_normal_gap / 4, 1.0)
    if sine_squared < _SMALL_SINE_SQUARED:
        return math.sqrt(squared_chord) * (1 + sine_squared * (1 / 6 + sine_squared * 0.075))
    sine = math.sqrt(sine_squared)
    return math.sqrt(squared_chord) * math.asin(sine) / sine


@compiled
def _block(from_normals: Floats, origins: Floats, to_normals: Floats, ends: Floats) -> Floats:
    metres = np.empty((len(origins), len(ends)))
    for row in range(len(origins)):
        for column in range(len(ends)):
            metres[row, column] = _arc(
                _squared_gap(from_normals, row, to_normals, column),
                _squared_gap(origins, row, ends, column),
            )
    return metres


@compiled
def _pairs(from_normals: Floats, origins: Floats, to_normals: Floats, ends: Floats) -> Floats:
    metres = np.empty(len(origins))
    for leg in range(len(origins)):
        metres[leg] = _arc(
            _squared_gap(from_normals, leg, to_normals, leg), _squared_gap(origins, leg, ends, leg)
        )
    return metres
