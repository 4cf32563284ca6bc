"""Network locations (an edge, a fraction along it and a side), by sql/30_network_locations.sql."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats, Ids, Indexes
from lmd_pg.core.database import Database, Row
from lmd_pg.model.plan import Network, Points
from lmd_pg.travel.network import Streets

POINT_PARAMETERS = (
    "$3::float8[], $4::float8[], $5::float8[], $6::float8[], $7::float8[], "
    "$8::bigint[], $9::float8[], $10::integer[]"
)


class NetworkLocation(NamedTuple):
    edge: int  # a row of Streets
    fraction: float
    side: int  # 1 right of the drawn direction, 2 left, 0 on the line
    bearing_sign: (
        int  # the direction that fits the point's bearing: 1 as drawn, -1 against, 0 neither
    )
    distance_m: float
    longitude: float
    latitude: float
    time_zone: str | None


def named_edges(network: Network, points: Points) -> list[int | None]:
    """Each point's `source_oid`, or None unless it has a `pos_along` and is on this network."""
    return [
        edge if source in (None, network.id) and has_position else None
        for source, edge, has_position in zip(
            points.source_id, points.source_oid, ~np.isnan(points.pos_along), strict=True
        )
    ]


def point_arguments(network: Network, points: Points) -> list[object]:
    """The values for POINT_PARAMETERS."""
    return [
        points.longitude,
        points.latitude,
        points.bearing,
        points.bearing_tol,
        points.nav_latency_s,
        named_edges(network, points),
        points.pos_along,
        points.side_of_edge,
    ]


def find_nearest(db: Database, network: Network, stops: Points, tolerance_m: float) -> list[Row]:
    """The nearest location of each stop that has one, whether or not it can be reached."""
    return db.query(
        "SELECT * FROM lmd_internal.locate_points("
        f"$1::integer, true, $2::float8, {POINT_PARAMETERS}) ORDER BY item",
        network.id,
        tolerance_m,
        *point_arguments(network, stops),
    )


def edges_near(
    db: Database,
    network: Network,
    coordinates: Floats,
    radius_m: Floats,
    nearest_only: bool = False,
) -> tuple[Indexes, Ids]:
    """Pairs of a point and the id of an edge within its radius on which stops are allowed."""
    [found] = db.query(
        "SELECT array_agg(item) AS items, array_agg(edge) AS edges FROM lmd_internal.edges_near("
        "$1::integer, true, $2::float8[], $3::float8[], $4::float8[], $5::boolean[])",
        network.id,
        *coordinates.T,
        radius_m,
        np.full(len(radius_m), nearest_only),
    )
    return np.array(found["items"] or [], np.int32) - 1, np.array(found["edges"] or [], np.int64)


def locations_on_stretches(
    db: Database,
    streets: Streets,
    edge: Indexes,
    fractions: Floats,
    coordinates: Floats,
    bearings: Floats,
) -> list[NetworkLocation]:
    """The nearest location to each point on its stretch.

    The columns are the from and to fraction, the longitude and latitude, and the bearing and its
    tolerance.
    """
    rows = db.query(
        "SELECT * FROM lmd_internal.locate_on_edges($1::integer, $2::bigint[], $3::float8[], "
        "$4::float8[], $5::float8[], $6::float8[], $7::float8[], $8::float8[], NULL) ORDER BY item",
        streets.network.id,
        streets.id[edge],
        *fractions.T,
        *coordinates.T,
        *bearings.T,
    )
    return list(by_item(streets, rows).values())


def by_item(streets: Streets, rows: list[Row]) -> dict[int, NetworkLocation]:
    """Rows of SQL as locations, keyed by the index of their point."""
    edges = streets.rows([row["edge"] for row in rows]).tolist()
    other_fields = itemgetter(*NetworkLocation._fields[1:])
    return {
        row["item"] - 1: NetworkLocation(edge, *other_fields(row))
        for row, edge in zip(rows, edges, strict=True)
    }
