"""The edges that routes drive, and the other streets that they pass at junctions."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from lmd_pg.core.arrays import Floats, Ids
from lmd_pg.core.database import Database
from lmd_pg.core.longitudes import wrapped
from lmd_pg.model.plan import Network
from lmd_pg.model.shapes import Itinerary

_WKB_HEADER_BYTES = 9

_LINES = """
    SELECT e.id, e.source, e.target, st_asbinary(e.geom, 'NDR') AS wkb
    FROM unnest($2::bigint[]) AS driven (id)
    JOIN lmd.network_edges AS e ON e.network_id = $1::integer AND e.id = driven.id
    ORDER BY e.id
"""
# Junctions have no index, so the box keeps a small plan from reading all of a large network.
_EDGES_AT_JUNCTIONS = """
    SELECT id, source, target, cost >= 0 AS opens_forward, reverse_cost >= 0 AS opens_backward,
        start_bearing, end_bearing, name, road_class, is_roundabout
    FROM lmd.network_edges
    WHERE network_id = $1::integer
        AND geom && st_expand(
            st_makeenvelope($3::float8, $4::float8, $5::float8, $6::float8, 4326), 0.001)
        AND (source IN (SELECT unnest($2::bigint[])) OR target IN (SELECT unnest($2::bigint[])))
"""


@dataclass(frozen=True)
class EdgeLines:
    """The vertices of the driven edges, with a linear reference across all of them.

    A station is twice an edge's index plus a fraction along it. Stations ascend through all edges,
    so one search finds any number of points.
    """

    ids: Ids  # ascending
    junctions: list[int]
    coordinates: Floats  # rows of longitude and latitude
    stations: Floats  # by vertex

    def station(self, edges: Ids, fractions: Floats) -> Floats:
        return 2.0 * np.searchsorted(self.ids, edges) + fractions

    def coordinates_at(self, stations: Floats) -> Floats:
        """The points at these stations."""
        after = np.searchsorted(self.stations, stations, side="right").clip(
            1, len(self.coordinates) - 1
        )
        before = after - 1
        span = self.stations[after] - self.stations[before]
        share = (stations - self.stations[before]) / np.where(span > 0, span, 1)
        step = wrapped(self.coordinates[after] - self.coordinates[before])
        return wrapped(self.coordinates[before] + share[:, None] * step)


@dataclass(frozen=True, slots=True, eq=False)
class DirectedEdge:
    """An edge in one direction, from junction `start` to junction `end`."""

    id: int
    start: int
    end: int
    start_bearing: float
    end_bearing: float
    is_open: bool
    name: str | None
    road_class: str  # empty if unknown
    is_roundabout: bool


@dataclass(frozen=True)
class StreetMap:
    directed_edges: dict[tuple[int, bool], DirectedEdge] = field(
        default_factory=dict
    )  # by edge and "as drawn"
    leaving: dict[int, list[DirectedEdge]] = field(default_factory=lambda: defaultdict(list))


def read_edge_lines(
    db: Database, network: Network | None, itineraries: list[Itinerary]
) -> EdgeLines:
    driven = [path.edge for itinerary in itineraries for path in itinerary.paths or []]
    rows = []
    if network and driven:
        rows = db.query(_LINES, network.id, np.unique(np.concatenate(driven)))
    packed = [row["wkb"][_WKB_HEADER_BYTES:] for row in rows]
    coordinates = np.frombuffer(b"".join(packed), "<f8").reshape(-1, 2)
    return EdgeLines(
        ids=np.array([row["id"] for row in rows], np.int64),
        junctions=list({row[end] for row in rows for end in ("source", "target")}),
        coordinates=coordinates,
        stations=_stations(coordinates, np.array([len(each) // 16 for each in packed], np.int64)),
    )


def _stations(coordinates: Floats, counts: Ids) -> Floats:
    """Twice the edge's index, plus the fraction of it up to the vertex, as `travel` measures."""
    last = np.cumsum(counts) - 1
    first = last - counts + 1
    edge = np.repeat(np.arange(len(counts)), counts)
    east, north = wrapped(np.diff(coordinates, axis=0, prepend=coordinates[:1])).T
    lengths = np.hypot(east * np.cos(np.radians(coordinates[first, 1]))[edge], north)
    lengths[first] = 0
    along = np.cumsum(lengths)
    totals = along[last] - along[first]
    shares = (along - along[first][edge]) / np.where(totals > 0, totals, 1)[edge]
    shares[last] = 1
    return 2.0 * edge + shares


def read_street_map(db: Database, network: Network | None, driven: EdgeLines) -> StreetMap:
    streets = StreetMap()
    if not network or not driven.junctions:
        return streets
    box = [*driven.coordinates.min(axis=0).tolist(), *driven.coordinates.max(axis=0).tolist()]
    for row in db.query(_EDGES_AT_JUNCTIONS, network.id, driven.junctions, *box):
        edge, source, target = row["id"], row["source"], row["target"]
        start, end = row["start_bearing"], row["end_bearing"]
        road = row["name"], row["road_class"] or "", row["is_roundabout"]
        forward = DirectedEdge(edge, source, target, start, end, row["opens_forward"], *road)
        backward = DirectedEdge(
            edge, target, source, end + 180, start + 180, row["opens_backward"], *road
        )
        streets.directed_edges[edge, True], streets.directed_edges[edge, False] = forward, backward
        streets.leaving[source].append(forward)
        streets.leaving[target].append(backward)
    return streets
