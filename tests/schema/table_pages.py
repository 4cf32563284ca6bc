"""Writes the column tables of docs/tables/ from a database's own catalogue.

After changing a table or a view:  python -m tests.schema.table_pages
It reads the database that `lmd` would use, so run `lmd install` first.
"""

import re
from pathlib import Path

import psycopg

from lmd_pg.admin.locate import resolve_dsn
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files.arcgis import field_name

PAGES = Path(__file__).parents[2] / "docs/tables"
# A page names its relations in comments, and a table follows each comment.
BLOCK = re.compile(r"<!-- (columns|rows) of lmd\.(\w+) -->\n(?:\|.*\n)*")

ARCGIS_INPUTS = {
    "orders",
    "depots",
    "routes",
    "zones",
    "order_specialties",
    "route_specialties",
    "point_barriers",
    "line_barriers",
    "polygon_barriers",
    "order_pairs",
    "route_renewals",
    "breaks",
}
ARCGIS_RESULTS = {
    "order_results",
    "route_results",
    "depot_results",
    "depot_visits",
    "direction_points",
    "direction_lines",
    "break_results",
}
NOT_FIELDS = {"id": "ObjectID", "geom": "Shape", "plan": "", "attributes": ""}
OUR_OWN = {
    *(("routes", name) for name in ("max_trip_count", "network")),
    *(("routes", name) for name in ("travel_time_factor", "ignores_traffic")),
    ("breaks", "name"),
    *((table, name) for table in ("orders", "depots") for name in ("address", "geocoded_from")),
    *(("orders", name) for name in ("depot_name", "priority", "is_optional")),
    *(("orders", name) for name in ("group_name", "area_name", "is_loaded")),
}
ARCGIS_PROPERTIES = {
    "time_units": "timeUnits",
    "distance_units": "distanceUnits",
    "earliest_route_start_date": "earliestRouteStartDate",
    "earliest_route_start_time": "earliestRouteStartTime",
    "max_route_total_time": "maxRouteTotalTime",
    "time_zone_for_time_fields": "timeZoneForTimeFields",
}
SHORT_TYPES = {
    "timestamp without time zone": "timestamp",
    "timestamp with time zone": "timestamptz",
    "time without time zone": "time",
    "double precision": "float8",
}

COLUMNS = """
SELECT attname, format_type(atttypid, atttypmod), attnotnull,
    CASE WHEN attidentity <> '' THEN 'generated' ELSE pg_get_expr(adbin, adrelid) END,
    col_description(attrelid, attnum)
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum
"""


def arcgis_name(relation, column):
    if relation == "plans":
        return ARCGIS_PROPERTIES.get(column, "")
    if (relation, column) in OUR_OWN:
        return ""
    return NOT_FIELDS.get(column, field_name(column))


def column_table(db, relation):
    columns = db.execute(COLUMNS, [f"lmd.{relation}"]).fetchall()
    names = {name for name, *_ in columns}
    is_input = relation in {*INPUT_TABLES, "plans"}
    table = []
    for name, kind, required, default, comment in columns:
        stem = re.sub(r"_\d$", "", name)
        nine_of_them = f"{stem}_9" in names
        if nine_of_them and not name.endswith("_1"):
            continue
        more = "..9" if nine_of_them else ""
        row = {"column": f"`{name}{more}`"}
        if relation in {*ARCGIS_INPUTS, "plans"}:
            row["ArcGIS"] = arcgis_name(relation, name) + more
        elif relation in ARCGIS_RESULTS:
            row["ArcGIS style"] = arcgis_name(relation, name) + more
        row["type"] = SHORT_TYPES.get(kind, kind) + (", not NULL" if required and is_input else "")
        if is_input:
            row["default"] = re.sub(r"^'(.*)'::.*", r"\1", default or "")
        row["meaning"] = re.sub(r"(?<=[_ ])1\b", "*n*", comment) if nine_of_them else comment
        table.append(row)
    return table


def row_table(db, relation):
    codes = db.execute(f"SELECT code, name, description FROM lmd.{relation} ORDER BY code")
    return [{"code": str(code), "name": name, "meaning": text} for code, name, text in codes]


def refreshed(db, page):
    def block(match):
        what, relation = match.groups()
        table = (column_table if what == "columns" else row_table)(db, relation)
        lines = [list(table[0]), ["---"] * len(table[0]), *(row.values() for row in table)]
        heading = f"<!-- {what} of lmd.{relation} -->\n"
        return heading + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)

    return BLOCK.sub(block, page)


if __name__ == "__main__":
    with psycopg.connect(resolve_dsn()) as connection:
        for path in PAGES.glob("*.md"):
            path.write_text(refreshed(connection, path.read_text("utf-8")), "utf-8")
