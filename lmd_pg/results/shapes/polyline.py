"""A route's polyline, with the cumulative travel time and distance at each vertex."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Ids
from lmd_pg.core.longitudes import wrapped
from lmd_pg.model.plan import Points
from lmd_pg.model.shapes import Itinerary
from lmd_pg.model.travel import Locations
from lmd_pg.results.shapes import ewkb
from lmd_pg.results.shapes.street_map import EdgeLines
from lmd_pg.results.shapes.timescale import Timescale

_SAME_POINT_DEGREES = 1e-9  # a tenth of a millimetre
_SAME_MOMENT_S = 1e-3


@dataclass(frozen=True)
class Polyline:
    coordinates: Floats  # rows of longitude and latitude; NaN at a stop that has no position
    seconds: Floats  # of travel so far
    metres: Floats
    stop_vertex: Ids  # by stop of the itinerary
    stretch_vertex: Ids  # where each stretch of each path begins

    def measured_line(self, seconds_per_unit: float) -> bytes | None:
        vertices = np.column_stack([self.coordinates, self.seconds / seconds_per_unit])
        vertices = vertices[np.isfinite(self.coordinates[:, 0])]
        kept = vertices[_differs_from_previous(vertices[:, :2])]
        if len(kept) < 2:
            return None
        kept[-1, 2] = vertices[-1, 2]
        return ewkb.line(kept)

    def point(self, vertex: int) -> bytes | None:
        longitude, latitude = self.coordinates[vertex].tolist()
        return None if math.isnan(longitude) else ewkb.point(longitude, latitude)

    def lines_between(self, vertices: list[int]) -> list[bytes | None]:
        """The line from each of these vertices to the next, or None where it has no length."""
        is_known = np.isfinite(self.coordinates[:, 0])
        is_kept = np.zeros(len(self.coordinates), bool)
        is_kept[is_known] = _differs_from_previous(self.coordinates[is_known])
        kept = self.coordinates[is_kept]
        index = np.maximum(np.cumsum(is_kept)[vertices] - 1, 0).tolist()
        return [
            ewkb.line(kept[start : end + 1]) if end > start else None
            for start, end in zip(index, [*index[1:], 0], strict=True)
        ]


def _differs_from_previous(coordinates: Floats) -> np.ndarray:
    steps = np.diff(coordinates, axis=0, prepend=np.full((1, 2), np.inf))
    return np.abs(steps).max(axis=1) > _SAME_POINT_DEGREES


def straight_polyline(itinerary: Itinerary, stops: Points, locations: Locations) -> Polyline:
    """Straight from stop to stop. A stop without a geom is at its network location."""
    doors = _coordinates(stops, itinerary)
    return Polyline(
        coordinates=np.where(np.isnan(doors), _coordinates(locations, itinerary), doors),
        seconds=_cumulative(itinerary.leg_s),
        metres=_cumulative(itinerary.leg_m),
        stop_vertex=np.arange(len(itinerary.stops)),
        stretch_vertex=np.zeros(0, np.int64),
    )


def street_polyline(itinerary: Itinerary, lines: EdgeLines, locations: Locations) -> Polyline:
    """Along the legs' paths. A leg that cannot be driven is a straight line."""
    paths = itinerary.paths or []
    edges = np.concatenate([path.edge for path in paths])
    starts = lines.station(edges, np.concatenate([path.from_fraction for path in paths]))
    ends = lines.station(edges, np.concatenate([path.to_fraction for path in paths]))
    stations, stretch, shares = _vertices(lines, starts, ends)

    stretch_counts = np.array([len(path.edge) for path in paths])
    leg = np.repeat(np.arange(len(paths)), stretch_counts)

    def running(of_stretches: list[Floats], of_legs: Floats) -> Floats:
        amounts = np.concatenate(of_stretches)
        # The arrive-depart delay is spent pulling out and parking: on the first and last stretch.
        rest = _finite_or_zero(of_legs) - np.bincount(leg, amounts, len(paths))
        first, after_last = _cumulative(stretch_counts)[:-1], np.cumsum(stretch_counts)
        index = np.arange(len(leg))
        amounts += rest[leg] / 2 * ((index == first[leg]) * 1.0 + (index + 1 == after_last[leg]))
        undriven = _cumulative(np.where(stretch_counts == 0, rest, 0))
        before = _cumulative(amounts)[:-1] + undriven[leg]
        return before[stretch] + shares * amounts[stretch]

    # A stop has a vertex of its own, so that a leg without a path still joins its two ends.
    stop_before = np.searchsorted(leg[stretch], np.arange(len(itinerary.stops)))
    stretch_before = np.searchsorted(stretch, np.arange(len(leg)))
    coordinates = lines.coordinates_at(stations)
    seconds = running([path.seconds for path in paths], itinerary.leg_s)
    metres = running([path.metres for path in paths], itinerary.leg_m)
    located = _coordinates(locations, itinerary)
    is_left, is_reached = np.append(stretch_counts > 0, False), np.append(False, stretch_counts > 0)
    located[is_left] = coordinates[stop_before[is_left]]
    located[is_reached] = coordinates[stop_before[is_reached] - 1]
    return Polyline(
        coordinates=np.insert(coordinates, stop_before, located, axis=0),
        seconds=np.maximum.accumulate(
            np.insert(seconds, stop_before, _cumulative(itinerary.leg_s))
        ),
        metres=np.maximum.accumulate(np.insert(metres, stop_before, _cumulative(itinerary.leg_m))),
        stop_vertex=stop_before + np.arange(len(itinerary.stops)),
        stretch_vertex=stretch_before + leg + 1,
    )


def with_breaks(polyline: Polyline, itinerary: Itinerary) -> tuple[Polyline, list[int]]:
    """The polyline with a vertex for each break by the road, and the vertex of every break."""
    vertices = []
    for taken in itinerary.breaks:
        if taken.after == NONE or taken.driven_s < _SAME_MOMENT_S:
            vertex = polyline.stop_vertex[max(taken.after, 0)]
        elif taken.driven_s > itinerary.leg_s[taken.after] - _SAME_MOMENT_S:
            vertex = polyline.stop_vertex[taken.after + 1]
        else:
            polyline, vertex = _with_vertex(polyline, taken.after, taken.driven_s)
        vertices.append(int(vertex))  # breaks come in driving order, so no later one shifts it
    return polyline, vertices


def in_traffic(polyline: Polyline, timescale: Timescale) -> Polyline:
    """A polyline that was timed without traffic, with a vertex wherever the speed changes."""
    for leg, driven_s in timescale.changes:
        first, last = polyline.seconds[polyline.stop_vertex[leg : leg + 2]]
        if _SAME_MOMENT_S < driven_s < last - first - _SAME_MOMENT_S:
            polyline = _with_vertex(polyline, leg, driven_s)[0]
    return replace(polyline, seconds=np.interp(polyline.seconds, timescale.calm, timescale.real))


def _with_vertex(polyline: Polyline, leg: int, driven_s: float) -> tuple[Polyline, int]:
    """Add a vertex part-way along a leg."""
    first, last = polyline.stop_vertex[leg : leg + 2]
    seconds = polyline.seconds[first] + driven_s
    vertex = int(first + polyline.seconds[first:last].searchsorted(seconds, side="right"))
    around = slice(vertex - 1, vertex + 1)
    share = np.interp(seconds, polyline.seconds[around], (0, 1))
    behind, ahead = polyline.coordinates[around]
    point = wrapped(behind + share * wrapped(ahead - behind))
    metres = np.interp(share, (0, 1), polyline.metres[around])
    return Polyline(
        coordinates=np.insert(polyline.coordinates, vertex, point, axis=0),
        seconds=np.insert(polyline.seconds, vertex, seconds),
        metres=np.insert(polyline.metres, vertex, metres),
        stop_vertex=polyline.stop_vertex + (polyline.stop_vertex >= vertex),
        stretch_vertex=polyline.stretch_vertex + (polyline.stretch_vertex >= vertex),
    ), vertex


def _vertices(lines: EdgeLines, starts: Floats, ends: Floats) -> tuple[Floats, Ids, Floats]:
    """Each stretch's ends and the vertices between: their stations, stretches and shares of it."""
    low = np.searchsorted(lines.stations, np.minimum(starts, ends), side="right")
    high = np.searchsorted(lines.stations, np.maximum(starts, ends), side="left")
    counts = np.maximum(high - low, 0) + 2
    last = np.cumsum(counts) - 1
    first = last - counts + 1
    stretch = np.repeat(np.arange(len(starts)), counts)
    nth = np.arange(len(stretch)) - first[stretch]
    vertex = np.where((ends > starts)[stretch], low[stretch] + nth - 1, high[stretch] - nth)
    stations = lines.stations.take(vertex, mode="clip")
    stations[first], stations[last] = starts, ends
    spans = np.where(ends == starts, 1, ends - starts)
    shares = (stations - starts[stretch]) / spans[stretch]
    shares[last] = 1
    return stations, stretch, shares


def _coordinates(points: Points | Locations, itinerary: Itinerary) -> Floats:
    return np.column_stack([points.longitude[itinerary.stops], points.latitude[itinerary.stops]])


def _finite_or_zero(amounts: Floats) -> Floats:
    return np.where(np.isfinite(amounts), amounts, 0.0)


def _cumulative(amounts: Floats) -> Floats:
    return np.append(0.0, np.cumsum(_finite_or_zero(amounts)))
