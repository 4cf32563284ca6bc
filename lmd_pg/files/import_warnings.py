"""Warnings about an imported plan: what is allowed, but probably missing or mistaken."""

import shlex
from collections.abc import Iterator
from types import SimpleNamespace

from lmd_pg.core.words import counted, quoted
from lmd_pg.files.catalog import Connection, query

_FACTS = """
SELECT to_jsonb(facts) FROM (
    SELECT p.travel_source <> 'table' AS needs_positions, routes.*, orders.*,
        p.earliest_route_start_time IS NOT NULL AS has_start,
        p.earliest_route_start_date IS NOT NULL AS has_date,
        EXISTS (SELECT FROM lmd.depots WHERE plan = p.name) AS has_depots,
        (
            SELECT min(name::text) FROM lmd.depots
            WHERE plan = p.name AND geom IS NULL AND source_oid IS NULL
        ) AS unplaced_depot
    FROM lmd.plans AS p, LATERAL (
        SELECT
            count(*) AS routes,
            bool_and(start_depot_name IS NULL AND end_depot_name IS NULL) AS depotless,
            bool_or(coalesce(earliest_start_date, p.earliest_route_start_date) IS NULL) AS dateless,
            bool_or(coalesce(earliest_start_time, p.earliest_route_start_time) IS NULL) AS timeless,
            bool_or(coalesce(max_total_time, p.max_route_total_time) IS NULL) AS endless,
            max(coalesce(max_total_time, p.max_route_total_time))
                FILTER (WHERE p.time_units = 'minutes') AS longest_minutes,
            min(coalesce(earliest_start_date, p.earliest_route_start_date)) AS first_day,
            max(
                coalesce(earliest_start_date, p.earliest_route_start_date)
                + coalesce(earliest_start_time, p.earliest_route_start_time, '00:00')
                + interval '12 hours'
            )::date AS last_day,
            min(
                coalesce(earliest_start_date, p.earliest_route_start_date)
                + coalesce(earliest_start_time, p.earliest_route_start_time)
            ) AS first_start,
            bool_or(capacity_1 IS NOT NULL) AS limited
        FROM lmd.routes WHERE plan = p.name
    ) AS routes, LATERAL (
        SELECT
            count(*) AS orders,
            count(*) FILTER (WHERE geom IS NULL AND source_oid IS NULL) AS unplaced,
            count(*) FILTER (WHERE num_nonnulls(geom, source_oid, address) = 0) AS placeless,
            min(name::text) FILTER (WHERE num_nonnulls(geom, source_oid, address) = 0)
                AS one_placeless,
            max(time_window_end)::date AS last_window_day,
            min(coalesce(time_window_start, time_window_end))::date AS first_window_day,
            array_agg(name) FILTER (WHERE time_window_end < first_start AND NOT EXISTS (
                SELECT FROM lmd.order_windows AS w WHERE w.plan = p.name AND w.order_name = o.name
            )) AS missed,
            percentile_disc(0.5) WITHIN GROUP (ORDER BY service_time)
                FILTER (WHERE p.time_units = 'minutes' AND service_time > 0) AS usual_minutes,
            bool_or(greatest(delivery_quantity_1, pickup_quantity_1) > 0) AS loaded
        FROM lmd.orders AS o WHERE plan = p.name
    ) AS orders
    WHERE p.name = $1
) AS facts
"""
_LIKELY_HOURS = 24
_LIKELY_SECONDS = 120

# {gis} is PostGIS's schema, which the connection's search_path may lack. The margin is in degrees,
# of which none is shorter than 20 km where there are streets.
_OUTSIDE_NETWORK = """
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


def import_warnings(connection: Connection, plan: str) -> list[str]:
    found = query(connection, _FACTS, plan)
    if not found:
        return []
    facts, command = SimpleNamespace(**found[0][0]), f"lmd import {shlex.quote(plan)}"
    return [
        *_outside_network(connection, plan),
        *_of_orders(facts, command),
        *_of_routes(facts, command),
    ]


def next_command(connection: Connection, plan: str) -> str:
    """The command that solves the plan, or else the one that gives it what it lacks."""
    facts = SimpleNamespace(**query(connection, _FACTS, plan)[0][0])
    lacks_positions = facts.needs_positions and facts.unplaced == facts.orders
    if facts.unplaced_depot is not None and facts.needs_positions:
        depot = shlex.quote(f"{facts.unplaced_depot}=LONGITUDE,LATITUDE")
        return f"lmd import {shlex.quote(plan)} --update --depot {depot}"
    lacking = {
        "--orders FILE": not facts.orders,
        "--update --orders FILE": facts.orders and lacks_positions,
        "--depot LONGITUDE,LATITUDE": not (facts.routes or facts.has_depots)
        and facts.needs_positions,
        "--vans N": not facts.routes,
        "--capacity Q": not facts.routes and facts.loaded,
        "--shift 08:00-17:00": facts.timeless or not (facts.routes or facts.has_start),
        "--start-date YYYY-MM-DD": facts.dateless or not (facts.routes or facts.has_date),
    }
    flags = " ".join(flag for flag, is_lacking in lacking.items() if is_lacking)
    return f"lmd import {shlex.quote(plan)} {flags}" if flags else f"lmd solve {shlex.quote(plan)}"


def _of_orders(facts: SimpleNamespace, command: str) -> Iterator[str]:
    if not facts.orders:
        yield f"the plan has no orders yet: {command} --orders FILE"
    if facts.placeless and facts.needs_positions:
        yield (
            f"without a position, so not to be served: {counted(facts.placeless, 'order')}, such "
            f"as {quoted(facts.one_placeless)}. Give them an Address column, or Longitude and "
            "Latitude, or name yours, and import again: "
            '--replace --column "HEADING=address", or "HEADING=longitude" and "HEADING=latitude"'
        )
    elif facts.orders and facts.unplaced == facts.orders and facts.needs_positions:
        yield "no address has been found. Columns of Longitude and Latitude would do instead"
    if facts.first_day and facts.last_window_day and facts.last_window_day < facts.first_day:
        yield (
            f"the orders' windows end by {facts.last_window_day}, before the routes start on "
            f"{facts.first_day}. Mend the dates in the file, or else --start-date"
        )
    elif facts.missed:
        yield (
            f"the window is over before any route starts for {counted(len(facts.missed), 'order')}"
            f", such as {quoted(min(facts.missed))}. Write an evening as 18:00, or change --shift"
        )
    if (facts.usual_minutes or 0) >= _LIKELY_SECONDS:
        yield (
            f"a typical stop lasts {facts.usual_minutes:g} minutes. If the file counts seconds, "
            'head the column "Service (s)"'
        )
    if facts.last_day and facts.first_window_day and facts.first_window_day > facts.last_day:
        yield (
            f"the orders' windows begin on {facts.first_window_day}, but the routes start on "
            f"{facts.first_day}. Mend the dates in the file, or else --start-date"
        )
    if facts.orders and facts.limited and not facts.loaded:
        yield (
            "the routes have a capacity, but no order has a load. Import again, naming its column: "
            '--update --column "HEADING=delivery_quantity_1"'
        )


def _of_routes(facts: SimpleNamespace, command: str) -> Iterator[str]:
    if not facts.routes:
        yield f"the plan has no routes yet. Pass --vans N, or a file: {command} --routes FILE"
        return
    if facts.depotless and facts.has_depots:
        yield (
            "no route names a depot, so each begins at its first order. To use the depot, give the "
            "routes StartDepotName and EndDepotName columns, or pass --depot with --replace"
        )
    elif facts.depotless and facts.needs_positions:
        yield (
            "there is no depot, so each route begins at its first order. To start and end at one: "
            f"{command} --depot LONGITUDE,LATITUDE"
        )
    if facts.dateless:
        yield f"the routes need a date: {command} --start-date YYYY-MM-DD"
    if facts.timeless:
        yield f"the routes need a start time: {command} --start-time 08:00"
    if facts.endless:
        yield f"nothing limits how long a route lasts; to do so: {command} --max-route-time 8h"
    elif 0 < (longest := facts.longest_minutes or 0) <= _LIKELY_HOURS:
        yield f"no route may last over {longest:g} minutes. For hours, write {longest:g}h"
    if facts.loaded and not facts.limited:
        yield (
            f"the orders have a load, but no route has a capacity: {command} --capacity Q, or "
            'import again, naming its column: --update --column "HEADING=capacity_1"'
        )


def _outside_network(connection: Connection, plan: str) -> list[str]:
    [(gis,)] = query(connection, _GIS_SCHEMA)
    return [
        f"outside network {quoted(network)}: {counted(count, kind)}, such as {quoted(name)}. "
        + (
            "Longitude and latitude seem to be swapped; swap them and import again with --replace"
            if fits_swapped
            else "Check the coordinates, or load a wider street file with lmd network import"
        )
        for kind, network, count, name, fits_swapped in query(
            connection, _OUTSIDE_NETWORK.format(gis=gis), plan
        )
    ]
