"""What an imported plan still lacks: allowed, but likely to surprise at the solve."""

import shlex

from lmd_pg.files.catalog import Connection, query
from lmd_pg.words import counted, quoted

_LOOSE_ENDS = """
SELECT
    (SELECT count(*) FROM lmd.orders WHERE plan = $1 AND geom IS NULL AND source_oid IS NULL)
        * (p.travel_source <> 'table')::integer,
    routes.depotless AND EXISTS (SELECT FROM lmd.depots WHERE plan = $1),
    routes.depotless AND NOT EXISTS (SELECT FROM lmd.depots WHERE plan = $1)
        AND p.travel_source <> 'table',
    routes.dateless AND p.earliest_route_start_date IS NULL,
    routes.timeless AND p.earliest_route_start_time IS NULL,
    routes.endless AND p.max_route_total_time IS NULL,
    routes.limited AND (
        SELECT bool_and(coalesce(greatest(delivery_quantity_1, pickup_quantity_1), 0) = 0)
        FROM lmd.orders WHERE plan = $1
    )
FROM lmd.plans AS p, (
    SELECT
        bool_and(start_depot_name IS NULL AND end_depot_name IS NULL) AS depotless,
        bool_or(earliest_start_date IS NULL) AS dateless,
        bool_or(earliest_start_time IS NULL) AS timeless,
        bool_or(max_total_time IS NULL) AS endless,
        bool_or(capacity_1 IS NOT NULL) AS limited
    FROM lmd.routes WHERE plan = $1
) AS routes
WHERE p.name = $1
"""

# {gis} is PostGIS's schema, which the connection's search_path may lack. The margin is in degrees,
# of which none is shorter than 20 km where there are streets.
_OFF_THE_MAP = """
WITH area AS (
    SELECT network, margin, {gis}.st_xmin(box) AS west, {gis}.st_xmax(box) AS east,
        {gis}.st_ymin(box) AS south, {gis}.st_ymax(box) AS north
    FROM (
        SELECT p.network, p.search_tolerance / 20000 AS margin, {gis}.st_extent(e.geom) AS box
        FROM lmd.plans AS p
        JOIN lmd.networks AS n ON n.name = p.network
        JOIN lmd.network_edges AS e ON e.network_id = n.id
        WHERE p.name = $1 AND p.travel_source = 'network'
        GROUP BY 1, 2
    ) AS streets
)
SELECT kind, network, count(*), min(name::text), bool_or(
    y BETWEEN west - margin AND east + margin AND x BETWEEN south - margin AND north + margin
)
FROM area, (
    SELECT 'depot' AS kind, name, geom FROM lmd.depots WHERE plan = $1 AND source_oid IS NULL
    UNION ALL
    SELECT 'order', name, geom FROM lmd.orders WHERE plan = $1 AND source_oid IS NULL
) AS stops, {gis}.st_x(geom) AS x, {gis}.st_y(geom) AS y
WHERE x NOT BETWEEN west - margin AND east + margin
    OR y NOT BETWEEN south - margin AND north + margin
GROUP BY 1, 2
ORDER BY 1
"""
_GIS_SCHEMA = "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis'"


def loose_ends(connection: Connection, plan: str) -> list[str]:
    for_plan = query(connection, _LOOSE_ENDS, plan)
    if not for_plan:
        return []
    [found] = for_plan
    command = f"lmd import {shlex.quote(plan)}"
    notes = (
        f"orders without a position, which cannot be served: {found[0]:,}. lmd does not look up "
        "addresses; give them Longitude and Latitude columns, or name yours, and import again: "
        '--replace --column "HEADING=longitude" --column "HEADING=latitude"',
        "no route names a depot, so each begins at its first order. To use the depot, give the "
        "routes StartDepotName and EndDepotName columns, or pass --depot with --replace",
        "there is no depot, so each route begins at its first order. To start and end at one: "
        f"{command} --depot LONGITUDE,LATITUDE",
        f"the routes need a date: {command} --start-date YYYY-MM-DD",
        f"the routes need a start time: {command} --start-time 08:00",
        f"nothing limits how long a route lasts; to do so: {command} --max-route-time 8h",
        "the routes have a capacity, but no order has a load. Import again, naming its column: "
        '--replace --column "HEADING=delivery_quantity_1"',
    )
    lacking = [note for note, applies in zip(notes, found, strict=True) if applies]
    return _off_the_map(connection, plan) + lacking


def _off_the_map(connection: Connection, plan: str) -> list[str]:
    [(gis,)] = query(connection, _GIS_SCHEMA)
    return [
        f"outside network {quoted(network)}: {counted(count, kind)}, such as {quoted(name)}. "
        + (
            "Longitude and latitude seem to be swapped; swap them and import again with --replace"
            if fits_swapped
            else "Check the coordinates, or load a wider street file with lmd network import"
        )
        for kind, network, count, name, fits_swapped in query(
            connection, _OFF_THE_MAP.format(gis=gis), plan
        )
    ]
