"""A network's addresses, and the index of their names that triggers keep."""

from geoalchemy2 import Geometry
from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Computed,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    PrimaryKeyConstraint,
    Table,
    Text,
    text,
)

from lmd_pg.core.limits import MAX_ADDRESS_BYTES
from lmd_pg.schema.base import metadata

_PARTS = ("street", "house_number", "unit", "postcode", "city")


def _of_network(thing: str) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(
        ["network_id"], ["lmd.networks.id"], name=f"{thing}_has_a_network", ondelete="CASCADE"
    )


def _inverted_index(name: str, column: str) -> Index:
    """Without a pending list, which every search would read through after a load."""
    return Index(name, column, postgresql_using="gin", postgresql_with={"fastupdate": "off"})


addresses = Table(
    "addresses",
    metadata,
    Column("network", Text, nullable=False, comment="The name of the network that it belongs to."),
    Column(
        "street",
        Text,
        nullable=False,
        comment="The street, or the place where houses are numbered without one.",
    ),
    Column("house_number", Text, comment="Such as 12 or 5a; a list, 12;14; or a range, 12-16."),
    Column("unit", Text, comment="A flat, suite or staircase."),
    Column("postcode", Text, comment="Its postcode."),
    Column("city", Text, comment="Its town."),
    Column(
        "geom",
        Geometry("POINT", srid=4326, spatial_index=False),
        nullable=False,
        comment="Longitude and latitude.",
    ),
    Column(
        "source",
        Text,
        comment="OpenStreetMap, or a list's file name. Loading either again replaces its rows.",
    ),
    Column(
        "is_interpolated",
        Boolean,
        nullable=False,
        server_default="false",
        comment="Whether the source only estimates the position.",
    ),
    Column("id", BigInteger, Identity(), comment="Row key."),
    Column(
        "number",
        Integer,
        Computed(
            "coalesce(substring(house_number, '^[^0-9]*([0-9]{1,9})[^0-9]*$')::integer, -1)",
            persisted=True,
        ),
        comment="The one number in house_number, or else -1. For the index.",
    ),
    Column(
        "district",
        Text,
        Computed(
            "CASE WHEN octet_length(postcode) > 4"
            """ THEN left(lower(replace(postcode, ' ', '') COLLATE "C"), 4) ELSE '' END""",
            persisted=True,
        ),
        comment="The first four characters of a longer postcode, or else empty. For the index.",
    ),
    PrimaryKeyConstraint("id", name="addresses_pkey"),
    ForeignKeyConstraint(
        ["network"],
        ["lmd.networks.name"],
        name="address_has_a_network",
        ondelete="CASCADE",
        onupdate="CASCADE",
    ),
    CheckConstraint("btrim(street) <> ''", name="street_is_not_blank"),
    CheckConstraint(
        f"greatest({', '.join(f'octet_length({part})' for part in _PARTS)}) <= {MAX_ADDRESS_BYTES}",
        name=f"each_part_has_{MAX_ADDRESS_BYTES}_bytes_at_most",
    ),
    CheckConstraint(
        "NOT ST_IsEmpty(geom) AND abs(ST_X(geom)) <= 180 AND abs(ST_Y(geom)) <= 90",
        name="geom_is_longitude_and_latitude",
    ),
    Index(
        "addresses_by_number", "network", "street", "number", text("coalesce(city, '')"), "district"
    ),
    comment="A door that lmd.geocode can find.",
)

# Where pg_trgm is present, sql/54_address_extensions.sql adds an index on `core`.
place_names = Table(
    "place_names",
    metadata,
    Column("network_id", Integer, nullable=False),
    Column("is_town", Boolean, nullable=False),
    Column("name", Text, nullable=False),
    Column("keys", ARRAY(Text(collation="C")), nullable=False),
    Column("core", Text, nullable=False),
    Column("is_number_first", Boolean, nullable=False),
    Column("geom", Geometry("POINT", srid=4326, spatial_index=False)),
    PrimaryKeyConstraint("network_id", "is_town", "name", name="place_names_pkey"),
    _of_network("place_name"),
    _inverted_index("place_names_by_key", "keys"),
    schema="lmd_internal",
    comment="The streets and towns of addresses and edges, with each way to write them.",
)

place_words = Table(
    "place_words",
    metadata,
    Column("network_id", Integer, nullable=False),
    Column("word", Text(collation="C"), nullable=False),
    Column("short_ending", Text, nullable=False),
    Column("slip_keys", ARRAY(Text(collation="C")), nullable=False),
    PrimaryKeyConstraint("word", "network_id", name="place_words_pkey"),
    _of_network("place_word"),
    _inverted_index("place_words_by_slip", "slip_keys"),
    schema="lmd_internal",
    comment="The words of place_names, to which a typing slip is corrected.",
)
