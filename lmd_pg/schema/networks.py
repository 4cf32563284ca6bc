"""Street networks: their edges and turn restrictions."""

from geoalchemy2 import Geometry
from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    Double,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    PrimaryKeyConstraint,
    Table,
    Text,
    UniqueConstraint,
    func,
)

from lmd_pg.schema.base import metadata
from lmd_pg.schema.columns import Parts


def _keys(table: str) -> Parts:
    """GIS tools need a primary key of one integer. The other key has the name that it had first."""
    return [
        Column(
            "ogc_fid",
            BigInteger,
            Identity(),
            comment="Row key across all networks, for GIS tools. Each load renumbers it.",
        ),
        PrimaryKeyConstraint("ogc_fid", name=f"{table}_ogc_fid_key"),
        UniqueConstraint("network_id", "id", name=f"{table}_pkey"),
    ]


networks = Table(
    "networks",
    metadata,
    Column("id", Integer, Identity(), comment="Key; `source_id` of a point on this network."),
    Column("name", Text, nullable=False, comment="The name by which plans refer to it."),
    Column(
        "driving_side",
        Text,
        nullable=False,
        server_default="right",
        comment="The side that traffic keeps to: left or right.",
    ),
    Column("time_zone", Text, comment="IANA zone of the edges that name none of their own."),
    Column(
        "has_turn_costs",
        Boolean,
        nullable=False,
        server_default="false",
        comment="Whether turns take time: true for OpenStreetMap streets.",
    ),
    Column("edge_count", Integer, nullable=False, server_default="0", comment="Number of edges."),
    Column(
        "source_file", Text, comment="Name of the imported file; NULL for streets from a query."
    ),
    Column(
        "loaded_at",
        DateTime(timezone=True),
        nullable=False,
        server_default=func.now(),
        comment="When its streets were last loaded.",
    ),
    Column(
        "profile",
        Text,
        comment="The vehicle that it was imported for; NULL if from a query or 0.1.0.",
    ),
    Column("vehicle_height_m", Double, comment="That vehicle's height in metres."),
    Column("vehicle_width_m", Double, comment="Its width in metres."),
    Column("vehicle_length_m", Double, comment="Its length in metres."),
    Column("vehicle_weight_t", Double, comment="Its laden weight in tonnes."),
    PrimaryKeyConstraint("id", name="networks_pkey"),
    UniqueConstraint("name", name="network_name_is_unique"),
    CheckConstraint("btrim(name) <> ''", name="network_name_is_not_blank"),
    CheckConstraint("driving_side IN ('left', 'right')", name="driving_side_is_left_or_right"),
    comment="A street network, loaded by `lmd network import` or lmd.create_network.",
)

network_edges = Table(
    "network_edges",
    metadata,
    Column("network_id", Integer, nullable=False, comment="The network it belongs to."),
    Column("id", BigInteger, nullable=False, comment="Key within the network; a `source_oid`."),
    Column("source", BigInteger, nullable=False, comment="The junction at the line's start."),
    Column("target", BigInteger, nullable=False, comment="The junction at the line's end."),
    Column("cost", Double, nullable=False, comment="Seconds as drawn; negative is closed."),
    Column("reverse_cost", Double, nullable=False, comment="Seconds back; negative is closed."),
    Column("length_m", Double, nullable=False, comment="Length in metres."),
    Column("custom_cost", Double, comment="What the cost impedance counts; NULL is its minutes."),
    Column("name", Text, comment="Street name or road number, for directions."),
    Column("time_zone", Text, comment="IANA zone; NULL is the network's."),
    Column(
        "allows_stops",
        Boolean,
        nullable=False,
        server_default="true",
        comment="False where no order or depot may be placed, as on a motorway.",
    ),
    Column("road_class", Text, comment="OpenStreetMap's highway value, such as residential."),
    Column(
        "is_roundabout",
        Boolean,
        nullable=False,
        server_default="false",
        comment="Whether it is part of a roundabout.",
    ),
    Column(
        "start_bearing",
        Double,
        nullable=False,
        comment="Heading of the line's first metres, in degrees clockwise from north.",
    ),
    Column("end_bearing", Double, nullable=False, comment="Heading of the line's last metres."),
    Column("osm_way_id", BigInteger, comment="The OpenStreetMap way it is part of."),
    Column(
        "geom",
        Geometry("LINESTRING", srid=4326, spatial_index=False),
        nullable=False,
        comment="The street's line, from source to target.",
    ),
    *_keys("network_edges"),
    Column(
        "restricted_access",
        Text,
        comment="As drawn, it leads only to its own stops: destination or private. NULL is public.",
    ),
    Column("reverse_restricted_access", Text, comment="The same, for the way back."),
    Column(
        "access_hours",
        Text,
        comment="When it is open, in words, if not always. Its stops get a warning.",
    ),
    ForeignKeyConstraint(
        ["network_id"], ["lmd.networks.id"], name="edge_has_a_network", ondelete="CASCADE"
    ),
    CheckConstraint(
        "abs(cost) < 'Infinity' AND abs(reverse_cost) < 'Infinity'", name="costs_are_finite"
    ),
    CheckConstraint(
        "length_m >= 0 AND length_m < 'Infinity'", name="length_m_is_finite_and_not_negative"
    ),
    CheckConstraint(
        "custom_cost >= 0 AND custom_cost < 'Infinity'",
        name="custom_cost_is_finite_and_not_negative",
    ),
    CheckConstraint(
        "start_bearing BETWEEN 0 AND 360 AND end_bearing BETWEEN 0 AND 360",
        name="bearings_are_from_0_to_360",
    ),
    CheckConstraint(
        "restricted_access IN ('destination', 'private')"
        " AND reverse_restricted_access IN ('destination', 'private')",
        name="restricted_access_is_destination_or_private",
    ),
    CheckConstraint("NOT ST_IsEmpty(geom)", name="geom_is_not_empty"),
    CheckConstraint(
        "ST_XMin(geom) >= -180 AND ST_XMax(geom) <= 180"
        " AND ST_YMin(geom) >= -90 AND ST_YMax(geom) <= 90",
        name="geom_is_longitude_and_latitude",
    ),
    Index("network_edges_geom", "geom", postgresql_using="gist"),
    Index("network_edges_source", "source", "network_id"),
    Index("network_edges_target", "target", "network_id"),
    comment="A piece of street between two junctions, in pgRouting's convention.",
)

network_restrictions = Table(
    "network_restrictions",
    metadata,
    Column("network_id", Integer, nullable=False, comment="The network it belongs to."),
    Column("id", BigInteger, nullable=False, comment="Key within the network."),
    Column("path", ARRAY(BigInteger), nullable=False, comment="Edge ids in driving order."),
    Column(
        "via",
        BigInteger,
        comment="The junction between the first two edges; NULL is any that they share.",
    ),
    *_keys("network_restrictions"),
    ForeignKeyConstraint(
        ["network_id"], ["lmd.networks.id"], name="restriction_has_a_network", ondelete="CASCADE"
    ),
    CheckConstraint("cardinality(path) >= 2", name="restriction_has_two_edges"),
    CheckConstraint(
        "CASE array_ndims(path) WHEN 1 THEN array_position(path, NULL) IS NULL ELSE false END",
        name="path_is_a_flat_list_without_nulls",
    ),
    comment="A run of edges that no route may drive, such as a banned turn.",
)
