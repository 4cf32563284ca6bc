"""The map's projection: Mercator, in metres east and north of the plan's centre."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from lmd_pg.core.longitudes import wrapped

Points = NDArray[np.float64]

EARTH_RADIUS_M = 6_371_009
POLAR_LIMIT = 89.0
SMALLEST_SPAN_DEGREES = 0.005


@dataclass(frozen=True)
class Projection:
    longitude: float
    latitude: float
    half_width: float  # in degrees, of what the page opens on
    half_height: float

    @classmethod
    def around(cls, core: list[shapely.Geometry], others: list[shapely.Geometry]) -> "Projection":
        """Frame `core`, and those `others` that are near it: a mistyped order is left outside."""
        points = shapely.get_coordinates(core)
        if not len(points):
            return cls(0, 0, SMALLEST_SPAN_DEGREES, SMALLEST_SPAN_DEGREES)
        origin = points[0]
        points, extra = _from(origin, points), _from(origin, shapely.get_coordinates(others))
        reach = max(np.ptp(points, axis=0).max(), SMALLEST_SPAN_DEGREES)
        is_near = (extra >= points.min(axis=0) - reach) & (extra <= points.max(axis=0) + reach)
        points = np.vstack([points, extra[is_near.all(axis=1)]])
        middle = origin + (points.min(axis=0) + points.max(axis=0)) / 2
        half = np.maximum(np.ptp(points, axis=0), SMALLEST_SPAN_DEGREES) / 2
        return cls(*middle.tolist(), *half.tolist())

    def surroundings(self) -> shapely.Geometry:
        """In degrees, the area whose streets fill a wide window."""
        stretch = np.cos(np.radians(min(abs(self.latitude), POLAR_LIMIT)))
        return self._box(
            max(2 * self.half_width, 3 * self.half_height / stretch),
            max(2 * self.half_height, 1.5 * self.half_width * stretch),
        )

    def frame(self) -> tuple[float, float, float, float]:
        """West, south, east and north of the opening view, in metres."""
        return self.project(self._box(self.half_width, self.half_height)).bounds

    def project(self, shape: shapely.Geometry | None) -> shapely.Geometry:
        return shapely.transform(shape, self._metres)

    def _box(self, width: float, height: float) -> shapely.Geometry:
        x, y = self.longitude, self.latitude
        return shapely.box(x - width, y - height, x + width, y + height)

    def _metres(self, points: Points) -> Points:
        east = np.radians(_from(np.array([self.longitude, 0]), points)[:, 0])
        north = _mercator(points[:, 1]) - _mercator(np.array(self.latitude))
        scale = EARTH_RADIUS_M * np.cos(np.radians(min(abs(self.latitude), POLAR_LIMIT)))
        return np.column_stack([east, north]) * scale


def _from(origin: Points, points: Points) -> Points:
    """Degrees from `origin`, the short way round the globe."""
    return wrapped(points - origin)


def _mercator(latitudes: Points) -> Points:
    return np.arcsinh(np.tan(np.radians(np.clip(latitudes, -POLAR_LIMIT, POLAR_LIMIT))))
