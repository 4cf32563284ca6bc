"""Loading an OpenStreetMap file as a network."""

import struct
from collections import Counter
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import psycopg
from psycopg.rows import scalar_row
from tzfpy import get_tz

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import without_controls
from lmd_pg.streets.address_rows import insert_addresses
from lmd_pg.streets.driving_side import driving_side_in
from lmd_pg.streets.edges import Edge, build_graph
from lmd_pg.streets.osm_addresses import SOURCE, read_addresses
from lmd_pg.streets.osm_file import Coordinates, OsmFile
from lmd_pg.streets.profiles import load_profile
from lmd_pg.streets.relations import read_relations
from lmd_pg.streets.restrictions import ForbiddenPath, read_restrictions
from lmd_pg.streets.roads import check_size, read_roads
from lmd_pg.streets.tags.rules import Access

BATCH_EDGES = 20_000

_INSERT_EDGES = """
    INSERT INTO lmd.network_edges (
        network_id, id, source, target, cost, reverse_cost, length_m, name, time_zone,
        allows_stops, road_class, is_roundabout, osm_way_id,
        restricted_access, reverse_restricted_access, access_hours,
        geom, start_bearing, end_bearing)
    SELECT %s, e.*, b.*
    FROM unnest(
        %b::bigint[], %b::bigint[], %b::bigint[], %b::float8[], %b::float8[], %b::float8[],
        %s::text[], %s::text[], %b::boolean[], %s::text[], %b::boolean[], %b::bigint[],
        %s::text[], %s::text[], %s::text[], %b::bytea[]
    ) AS e (
        id, source, target, cost, reverse_cost, length_m, name, time_zone,
        allows_stops, road_class, is_roundabout, osm_way_id,
        restricted_access, reverse_restricted_access, access_hours, ewkb)
    CROSS JOIN LATERAL lmd_internal.end_bearings(e.ewkb) AS b
"""
_RECORD_VEHICLE = """
    UPDATE lmd.networks SET profile = %(profile)s, vehicle_height_m = %(height)s,
        vehicle_width_m = %(width)s, vehicle_length_m = %(length)s, vehicle_weight_t = %(weight)s
    WHERE id = %(id)s
"""
_RESTRICTED = {Access.PRIVATE: "private", Access.DESTINATION: "destination"}


@dataclass(frozen=True)
class ImportReport:
    """What an import loaded, and how many ways and restrictions it skipped for each reason."""

    name: str
    network_id: int
    edge_count: int
    length_km: float
    one_way_count: int
    barrier_count: int
    restriction_count: int
    incomplete_way_count: int  # loaded in part, as the file lacks some of their nodes
    driving_side: str
    time_zones: list[str]  # the commonest first
    skipped_ways: dict[str, int]
    skipped_restrictions: dict[str, int]
    profile: str = "van"
    vehicle_size: dict[str, float] = field(default_factory=dict)  # in metres and tonnes
    restricted_count: int = 0  # edges that lead only to their own stops
    unread_tags: dict[str, int] = field(default_factory=dict)  # by "key=value"
    address_count: int = 0


def import_osm(
    connection: psycopg.Connection[Any],
    name: str,
    path: str | Path,
    *,
    driving_side: str | None = None,
    profile: str = "van",
    height: float | None = None,
    width: float | None = None,
    length: float | None = None,
    weight: float | None = None,
) -> ImportReport:
    """Load the streets that a vehicle may drive, all or nothing, in place of any of that name.

    Sizes are in metres and tonnes, and default to the profile's.
    """
    vehicle = load_profile(profile, height=height, width=width, length=length, weight=weight)
    file = OsmFile(path)
    with connection.transaction():
        max_edges = _value(connection, "SELECT lmd_internal.max_network_edges()")
    relations = read_relations(file)
    roads = read_roads(file, vehicle, relations.crossings, max_edges)
    graph = build_graph(roads)
    check_size(file, len(graph.edges), max_edges)
    if not graph.edges:
        raise LmdError(
            f"{file.path} has no streets that a {profile} may drive",
            detail="; ".join(f"{why}: {n} ways" for why, n in roads.skipped.items()) or None,
            hint="Export the region with its highway ways and their nodes.",
        )
    restrictions = read_restrictions(relations.restrictions, vehicle, graph, roads.closed_ends)
    edge_zones = [get_tz(*edge.coordinates[0]) or "UTC" for edge in graph.edges]
    zones = [zone for zone, _ in Counter(edge_zones).most_common()]
    driving_side = driving_side or driving_side_in(zones[0])

    with connection.transaction():
        network_id = _value(
            connection,
            "SELECT lmd_internal.begin_network(%s, %s, %s, true, %s)",
            [name, driving_side, zones[0], without_controls(file.path.name)],
        )
        connection.execute(_RECORD_VEHICLE, {"id": network_id, "profile": profile} | vehicle.size)
        own_zones = [None if zone == zones[0] else zone for zone in edge_zones]
        _insert_edges(connection, network_id, graph.edges, own_zones)
        _insert_restrictions(connection, network_id, restrictions.forbidden_paths)
        address_count = insert_addresses(connection, name, SOURCE, read_addresses(OsmFile(path)))
        connection.execute("SELECT lmd_internal.finish_network(%s)", [network_id])

    return ImportReport(
        name=name,
        network_id=network_id,
        edge_count=len(graph.edges),
        length_km=sum(edge.length_m for edge in graph.edges) / 1000,
        one_way_count=sum(min(edge.cost, edge.reverse_cost) < 0 for edge in graph.edges),
        barrier_count=graph.barrier_count,
        restriction_count=restrictions.loaded_count,
        incomplete_way_count=roads.incomplete_count,
        driving_side=driving_side,
        time_zones=zones,
        skipped_ways=dict(roads.skipped.most_common()),
        skipped_restrictions=dict(restrictions.skipped.most_common()),
        address_count=address_count,
        profile=profile,
        vehicle_size=vehicle.size,
        restricted_count=sum(any(_restricted_access(edge)) for edge in graph.edges),
        unread_tags=dict((roads.unread + restrictions.unread).most_common()),
    )


def _value(connection: psycopg.Connection[Any], sql: str, params: list[Any] | None = None) -> Any:
    return connection.cursor(row_factory=scalar_row).execute(sql, params).fetchone()


def _insert_edges(
    connection: psycopg.Connection[Any], network_id: int, edges: list[Edge], zones: list[str | None]
) -> None:
    for start in range(0, len(edges), BATCH_EDGES):
        batch = slice(start, start + BATCH_EDGES)
        columns = zip(*map(_row, edges[batch], zones[batch]), strict=True)
        connection.execute(_INSERT_EDGES, [network_id, *map(list, columns)])


def _row(edge: Edge, zone: str | None) -> tuple[object, ...]:
    road, kind = edge.road, edge.road.type
    hours = kind.forward.passage.hours or kind.backward.passage.hours
    return (
        *(edge.id, edge.source, edge.target, edge.cost, edge.reverse_cost, edge.length_m),
        *(road.name, zone, kind.allows_stops, kind.road_class, kind.is_roundabout, road.way_id),
        *_restricted_access(edge),
        without_controls(hours) if hours else None,
        _ewkb(edge.coordinates),
    )


def _restricted_access(edge: Edge) -> tuple[str | None, str | None]:
    kind = edge.road.type
    return (
        _RESTRICTED.get(kind.forward.passage.access),
        _RESTRICTED.get(kind.backward.passage.access),
    )


def _ewkb(coordinates: list[Coordinates]) -> bytes:
    line_with_srid = 0x20000002
    return struct.pack(
        f"<BIII{2 * len(coordinates)}d",
        1,
        line_with_srid,
        4326,
        len(coordinates),
        *chain(*coordinates),
    )


def _insert_restrictions(
    connection: psycopg.Connection[Any], network_id: int, forbidden_paths: set[ForbiddenPath]
) -> None:
    connection.cursor().executemany(
        "INSERT INTO lmd.network_restrictions (network_id, id, path, via) VALUES (%s, %s, %s, %s)",
        [
            (network_id, n, list(forbidden.path), forbidden.via)
            for n, forbidden in enumerate(sorted(forbidden_paths), 1)
        ],
    )
