"""Read all that the page shows."""

import re
from dataclasses import dataclass
from typing import Any

import psycopg
import shapely
from psycopg.rows import dict_row

from lmd_pg.core.database import Row
from lmd_pg.core.errors import NOT_READY, LmdError
from lmd_pg.map.own_columns import read_own_columns
from lmd_pg.map.progress import Progress, read_progress
from lmd_pg.map.projection import Projection
from lmd_pg.map.rules import Rules, read_rules

MOST_EDGES = 100_000

_PLAN = """
SELECT f.*, s.solved_at, s.is_stale, n.id AS network_id, n.source_file,
    p.time_zone_for_time_fields = 'utc' AS has_utc_inputs,
    has_table_privilege('lmd.orders', 'SELECT') AS may_read_inputs
FROM lmd.plans AS p
JOIN lmd.plan_figures AS f ON f.plan = p.name
JOIN lmd.plan_status AS s ON s.plan = p.name
LEFT JOIN lmd.networks AS n ON n.name = p.network
WHERE p.name = %(plan)s
"""
_ROUTES = """
SELECT name, order_count, start_time, end_time, start_time_utc, end_time_utc, total_distance,
    total_cost, load_share, trip_count, total_revenue, ST_AsBinary(ST_Force2D(geom)) AS geom
FROM lmd.route_results WHERE plan = %(plan)s
"""
# An edge's line, in one piece where it crosses 180 degrees.
_LINE = """CASE WHEN ST_XMin(e.geom) < -178 THEN ST_ShiftLongitude(e.geom) ELSE e.geom END"""
_ORDERS = f"""
SELECT o.name, route_name, sequence, trip, reason, arrive_time, depart_time, arrive_time_utc,
    depart_time_utc, wait_time, violation_time, progress, promised_time, promised_time_utc,
    location_warning,
    ST_AsBinary(coalesce(o.geom, ST_LineInterpolatePoint({_LINE}, pos_along))) AS geom,
    ST_AsBinary(ST_LineInterpolatePoint({_LINE}, pos_along)) AS curb
FROM lmd.order_results AS o
LEFT JOIN lmd.network_edges AS e
    ON (e.network_id, e.id) = (coalesce(o.source_id, %(network)s), o.source_oid)
    -- Streets that were loaded again since the solve have other numbers.
    AND (o.geom IS NULL OR ST_DWithin(o.geom::geography,
        ST_LineInterpolatePoint({_LINE}, pos_along)::geography, o.distance_to_network * 1.01 + 5))
WHERE plan = %(plan)s ORDER BY sequence, o.name
"""
_DEPOTS = """
SELECT name, location_warning, ST_AsBinary(geom) AS geom
FROM lmd.depot_results WHERE plan = %(plan)s
"""
_STOPS = """
SELECT route_name, stop_type, name, arrive_time, depart_time, arrive_time_utc, depart_time_utc,
    wait_time, violation_time, stop_index, ST_AsBinary(geom) AS geom
FROM lmd.stops WHERE plan = %(plan)s ORDER BY route_name, stop_index
"""
_BREAKS = """
SELECT route_name, precedence FROM lmd.break_results WHERE plan = %(plan)s ORDER BY precedence
"""
_ZONES = "SELECT name, ST_AsBinary(geom) AS geom FROM lmd.zones WHERE plan = %(plan)s ORDER BY name"
_BARRIERS = f"""
SELECT b.name, barrier_type, ST_AsBinary(
    coalesce(b.geom, ST_LineInterpolatePoint({_LINE}, b.pos_along))) AS geom
FROM lmd.point_barriers AS b
LEFT JOIN lmd.network_edges AS e
    ON (e.network_id, e.id) = (coalesce(b.source_id, %(network)s), b.source_oid)
WHERE plan = %(plan)s
UNION ALL SELECT name, barrier_type, ST_AsBinary(geom) FROM lmd.line_barriers WHERE plan = %(plan)s
UNION ALL
SELECT name, barrier_type, ST_AsBinary(geom) FROM lmd.polygon_barriers WHERE plan = %(plan)s
"""
# Joined into whole streets, which draw faster. Of too many, main roads and the nearest stay.
_STREETS = """
WITH edges AS (
    SELECT name, geom,
        coalesce(road_class ~ '^(motorway|trunk|primary|secondary|tertiary)', FALSE) AS is_main
    FROM lmd.network_edges
    WHERE network_id = %(network)s AND (
        geom && ST_GeomFromWKB(%(area)s, 4326)
        -- The part of the area that lies past 180 degrees.
        OR geom && ST_Translate(ST_GeomFromWKB(%(area)s, 4326), -360 * sign(%(longitude)s), 0))
    ORDER BY is_main DESC, ST_StartPoint(geom) <-> ST_Point(%(longitude)s, %(latitude)s, 4326)
    LIMIT %(most)s
)
SELECT name, is_main, ST_AsBinary(ST_LineMerge(ST_Collect(geom))) AS geom
FROM edges GROUP BY name, is_main ORDER BY is_main DESC, name
"""


@dataclass(frozen=True)
class MapData:
    """The rows that the page shows. Each `geom` is a projected Shapely shape, or None."""

    plan: Row
    projection: Projection
    routes: list[Row]  # those with orders
    idle_routes: list[str]
    orders: list[Row]
    own_columns: dict[str, list[tuple[str, str]]]  # headings and texts, by order
    rules: Rules
    depots: list[Row]
    stops: list[Row]  # in driving order
    breaks_taken: dict[str, list[int]]  # each route's precedences
    progress: Progress
    zones: list[Row]
    barriers: list[Row]
    streets: list[Row]


def read_map_data(connection: psycopg.Connection[Any], name: str) -> MapData:
    with connection.transaction(), connection.cursor(row_factory=dict_row) as cursor:
        plan = _solved_plan(cursor, name)
        callers_path = _swap_search_path(cursor, None)
        map_data = _read(cursor, plan)
        _swap_search_path(cursor, callers_path)
        return map_data


def _solved_plan(cursor: psycopg.Cursor[Row], name: str) -> Row:
    plan = cursor.execute(_PLAN, {"plan": name}).fetchone()
    if plan is None or plan["solved_at"] is None:
        hint = "Solve it first, with lmd solve."
        raise LmdError(f'plan "{name}" has no results to draw', hint=hint, sqlstate=NOT_READY)
    return plan


def _swap_search_path(cursor: psycopg.Cursor[Row], path: str | None) -> str:
    """Set `path`, or else PostGIS's schema, wherever that is. Returns the path before."""
    cursor.execute(
        "SELECT current_setting('search_path') AS before,"
        " set_config('search_path', coalesce(%s, extnamespace::regnamespace::text), true)"
        " FROM pg_extension WHERE extname = 'postgis'",
        [path],
    )
    return cursor.fetchall()[0]["before"]


def _read(cursor: psycopg.Cursor[Row], plan: Row) -> MapData:
    def select(query: str, **more: object) -> list[Row]:
        keys = {"plan": plan["plan"], "network": plan["network_id"]}
        rows = cursor.execute(query, keys | more).fetchall()
        for row in rows:
            if "geom" in row:
                row["geom"] = shapely.from_wkb(row["geom"])
        return rows

    routes = sorted(select(_ROUTES), key=lambda route: _natural(route["name"]))
    orders, depots, stops = select(_ORDERS), select(_DEPOTS), select(_STOPS)
    visits = [stop for stop in stops if stop["stop_type"] != "order"]
    breaks_taken: dict[str, list[int]] = {route["name"]: [] for route in routes}
    for taken in select(_BREAKS):
        breaks_taken.setdefault(taken["route_name"], []).append(taken["precedence"])
    rules, zones, barriers = Rules(), [], []
    if plan["may_read_inputs"]:
        rules = read_rules(select, [route["name"] for route in routes])
        zones, barriers = select(_ZONES), select(_BARRIERS)
    progress = read_progress(select, stops, orders, plan["may_read_inputs"])
    driven = [*routes, *visits, *(order for order in orders if order["route_name"])]
    projection = Projection.around(_shapes(driven) or _shapes(orders), _shapes([*orders, *depots]))
    streets = select(
        _STREETS,
        area=projection.surroundings().wkb,
        longitude=projection.longitude,
        latitude=projection.latitude,
        most=MOST_EDGES,
    )
    for row in (*routes, *orders, *depots, *visits, *zones, *barriers, *streets):
        row["geom"] = projection.project(row["geom"])
    for place in progress.last_places.values():
        place["geom"] = projection.project(place["geom"])
    for order in orders:
        order["curb"] = projection.project(shapely.from_wkb(order["curb"]))
    return MapData(
        plan=plan,
        projection=projection,
        routes=[route for route in routes if route["order_count"]],
        idle_routes=[route["name"] for route in routes if not route["order_count"]],
        orders=orders,
        own_columns=read_own_columns(cursor, plan["plan"], plan["may_read_inputs"]),
        rules=rules,
        depots=depots,
        stops=stops,
        breaks_taken=breaks_taken,
        progress=progress,
        zones=zones,
        barriers=barriers,
        streets=streets,
    )


def _shapes(rows: list[Row]) -> list[shapely.Geometry]:
    return [row["geom"] for row in rows if row["geom"] is not None]


def _natural(name: str) -> str:
    """A key that puts "Van 2" before "Van 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())
