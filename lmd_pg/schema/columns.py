"""Kinds of column that many tables share. Each brings its check, named after the rule."""

from collections.abc import Iterable
from typing import Any

from geoalchemy2 import Geometry
from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Identity,
    SmallInteger,
    Table,
    Text,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.schema import SchemaItem

from lmd_pg.schema.base import metadata

Parts = list[SchemaItem]

DIMENSIONS = range(1, 10)


def table(name: str, comment: str, *parts: SchemaItem | Parts, schema: str = "lmd") -> Table:
    return Table(name, metadata, *joined(*parts), comment=comment, schema=schema)


def joined(*parts: SchemaItem | Parts) -> Parts:
    return [item for part in parts for item in (part if isinstance(part, list) else [part])]


def column(
    name: str, kind: Any, comment: str, default: str | None = None, required: bool = False
) -> Column[Any]:
    return Column(name, kind, comment=comment, server_default=default, nullable=not required)


def rule(name: str, condition: str) -> CheckConstraint:
    return CheckConstraint(condition, name=name)


def row_id() -> Column[int]:
    return Column("id", BigInteger, Identity(), primary_key=True, comment="Row key.")


def plan(primary_key: bool = False) -> Column[str]:
    return Column(
        "plan",
        Text,
        ForeignKey("lmd.plans.name", onupdate="CASCADE", ondelete="CASCADE"),
        nullable=False,
        primary_key=primary_key,
        comment="The plan that the row belongs to.",
    )


def refers(name: str, target: str, label: str, on_delete: str | None = None) -> SchemaItem:
    """The column holds the name of a row of the same plan in the target table."""
    return ForeignKeyConstraint(
        ["plan", name],
        [f"lmd.{target}.plan", f"lmd.{target}.name"],
        name=label,
        onupdate="CASCADE",
        ondelete=on_delete,
    )


def part_of(name: str, target: str, comment: str, required: bool = True) -> Parts:
    """A column that names a row of the target table. Deleting that row deletes this one."""
    return joined(
        column(name, Text, comment, required=required),
        refers(name, target, f"{name}_is_in_the_plan", "CASCADE"),
    )


def not_blank(name: str) -> CheckConstraint:
    return rule(f"{name}_is_not_blank", rf"{name} ~ '[^\s\u00a0\u3000]'")


def amount(name: str, comment: str, default: str | None = None, required: bool = False) -> Parts:
    # PostgreSQL sorts NaN above infinity, so the upper bound refuses both.
    return [
        column(name, Double, comment, default, required),
        rule(f"{name}_is_finite_and_not_negative", f"{name} >= 0 AND {name} < 'Infinity'"),
    ]


def positive(name: str, comment: str, default: str | None = None, required: bool = False) -> Parts:
    return [
        column(name, Double, comment, default, required),
        rule(f"{name}_is_finite_and_above_0", f"{name} > 0 AND {name} < 'Infinity'"),
    ]


def amounts(prefix: str, comment: str, default: str | None = None) -> Parts:
    """A column for each of the nine dimensions; `{}` in the comment is its number."""
    return joined(*(amount(f"{prefix}_{n}", comment.format(n), default) for n in DIMENSIONS))


def between(name: str, low: int, high: int) -> CheckConstraint:
    return rule(f"{name}_is_from_{low}_to_{high}", f"{name} BETWEEN {low} AND {high}")


def code(
    name: str,
    values: Iterable[int],
    comment: str,
    default: str | None = None,
    required: bool = False,
) -> Parts:
    codes = [str(value) for value in values]
    return [
        column(name, SmallInteger, comment, default, required),
        rule(f"{name}_is_{'_or_'.join(codes)}", f"{name} IN ({', '.join(codes)})"),
    ]


def choice(name: str, values: list[str], comment: str) -> Parts:
    """One of a few words, the first by default. The check's name lists them if they fit."""
    label = f"{name}_is_{'_or_'.join(values)}"
    return [
        column(name, Text, comment, values[0], required=True),
        rule(
            label if len(label) < 64 else f"{name}_is_a_listed_value",
            f"{name} IN ({', '.join(map(repr, values))})",
        ),
    ]


def flag(name: str, default: bool, comment: str) -> Column[bool]:
    return column(name, Boolean, comment, str(default).lower(), required=True)


def calendar(name: str, comment: str, kind: Any = DateTime) -> Parts:
    return [
        column(name, kind, comment),
        rule(
            f"{name}_is_in_years_1000_to_9000",
            f"{name} >= '1000-01-01' AND {name} < '9001-01-01'",
        ),
    ]


def moment(stamp: Column[Any]) -> Parts:
    """A timestamptz column with its check."""
    name = stamp.name
    return [
        stamp,
        rule(
            f"{name}_is_in_years_1000_to_9000",
            f"{name} >= '1000-01-01 00:00+00' AND {name} < '9001-01-01 00:00+00'",
        ),
    ]


def time_window(start_comment: str, end_comment: str) -> Parts:
    return joined(
        calendar("time_window_start", start_comment),
        calendar("time_window_end", end_comment),
        rule("time_window_does_not_end_before_it_starts", "time_window_start <= time_window_end"),
    )


def geometry(kind: str, comment: str, required: bool = False) -> Column[Any]:
    shape = Geometry(kind, srid=4326, spatial_index=False, nullable=not required)
    return column("geom", shape, comment, required=required)


def _geometry_rules() -> Parts:
    return [
        rule("geom_is_not_empty", "NOT ST_IsEmpty(geom)"),
        rule(
            "geom_is_longitude_and_latitude",
            "ST_XMin(geom) >= -180 AND ST_XMax(geom) <= 180"
            " AND ST_YMin(geom) >= -90 AND ST_YMax(geom) <= 90",
        ),
    ]


def point(comment: str) -> Parts:
    return [geometry("POINT", comment), *_geometry_rules()]


def shape(kind: str, comment: str) -> Parts:
    """A single or a multi shape. A column's type cannot allow both, so a check does.

    PostGIS tells GIS tools the first type that the check names; 3.6 reads `=` but not `IN`.
    """
    return [
        geometry("GEOMETRY", comment, required=True),
        *_geometry_rules(),
        rule("geom_is_valid", "ST_IsValid(geom, 0)"),
        rule(
            f"geom_is_a_{kind.lower()}_or_multi{kind.lower()}",
            f"GeometryType(geom) = 'MULTI{kind}' OR GeometryType(geom) = '{kind}'",
        ),
    ]


def attributes() -> Parts:
    return [
        column("attributes", JSONB, "Your own fields, passed on to results and exports.", "{}"),
        rule("attributes_is_a_json_object", "jsonb_typeof(attributes) = 'object'"),
    ]


def stop_curb_approach() -> Parts:
    return code(
        "curb_approach",
        (0, 1, 2, 3),
        "0 or NULL: either side, and the vehicle may turn round. 1: on the vehicle's right. "
        "2: on its left. 3: either side. With 1 to 3 it drives on without turning.",
        "0",
    )


def locating() -> Parts:
    """What, beside the geometry and the curb approach, places a point on a street."""
    return joined(
        column(
            "bearing",
            Double,
            "Heading in degrees clockwise from north. Only streets that can be driven that way "
            "are candidates.",
        ),
        between("bearing", 0, 360),
        column(
            "bearing_tol",
            Double,
            "Width in degrees of the range around bearing, half to each side. NULL is 30.",
            "30",
        ),
        rule("bearing_tol_is_above_0_and_below_180", "bearing_tol > 0 AND bearing_tol < 180"),
        amount(
            "nav_latency",
            "With a bearing: driving time by which the point moves on, at most to its edge's end.",
        ),
        column(
            "source_id",
            BigInteger,
            "The network that source_oid refers to. NULL is the plan's; with another network's "
            "id the point is placed by its geometry.",
        ),
        column("source_oid", BigInteger, "The edge to place the point on, with pos_along."),
        column("pos_along", Double, "How far along that edge as it is drawn, from 0 to 1."),
        between("pos_along", 0, 1),
        code("side_of_edge", (1, 2), "1: right of that edge as it is drawn. 2: left."),
    )
