"""Barriers: what closes or slows streets for one plan."""

from sqlalchemy import Index, Table, Text

from lmd_pg.schema.columns import (
    Parts,
    amount,
    attributes,
    code,
    column,
    flag,
    locating,
    plan,
    point,
    positive,
    row_id,
    rule,
    shape,
    table,
)


def _barrier() -> Parts:
    return [
        row_id(),
        plan(),
        Index(None, "plan"),
        column("name", Text, "Optional, and may repeat."),
    ]


def _shape_barriers(name: str, comment: str, geometry: Parts) -> Table:
    return table(
        name,
        comment,
        _barrier(),
        geometry,
        code(
            "barrier_type",
            (0, 1),
            "0: blocks. 1: scales the covered part of each street by the factors.",
            "0",
            required=True,
        ),
        positive("scaled_time_factor", "Type 1: multiplies travel time. NULL is 1."),
        positive("scaled_distance_factor", "Type 1: multiplies distance. NULL is 1."),
        positive("scaled_cost_factor", "Type 1: multiplies the cost impedance. NULL is 1."),
        attributes(),
    )


point_barriers = table(
    "point_barriers",
    "A spot on a street that cannot be passed, or that costs something each time.",
    _barrier(),
    point("Longitude and latitude. May be NULL with source_oid and pos_along."),
    rule(
        "barrier_needs_geom_or_source_oid_and_pos_along",
        "geom IS NOT NULL OR (source_oid IS NOT NULL AND pos_along IS NOT NULL)",
    ),
    code("barrier_type", (0, 2), "0: blocks. 2: charges each passage.", "0", required=True),
    amount("additional_time", "Type 2: time added, in the plan's units. NULL is 0."),
    amount("additional_distance", "Type 2: distance added, in the plan's units. NULL is 0."),
    amount("additional_cost", "Type 2: added to the cost impedance. NULL is 0."),
    flag("full_edge", False, "Type 0: true closes the whole edge, false only the spot."),
    code(
        "curb_approach",
        (0, 1, 2),
        "0 or NULL: affects both directions. 1: only vehicles that have it on their right. "
        "2: on their left. On a junction it affects all.",
        "0",
    ),
    locating(),
    attributes(),
)

line_barriers = _shape_barriers(
    "line_barriers",
    "A line that blocks the streets it crosses or covers, or scales those it runs along.",
    shape("LINESTRING", "A line or multiline. It covers streets that run along it within 5 m."),
)

polygon_barriers = _shape_barriers(
    "polygon_barriers",
    "An area that blocks or scales the parts of streets inside it.",
    shape("POLYGON", "A polygon or multipolygon."),
)
