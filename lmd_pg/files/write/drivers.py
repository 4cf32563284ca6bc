"""The workbook for a day's work: totals, a sheet to print for each driver, and what is left."""

from pathlib import Path
from typing import Any

from lmd_pg.core.units import SYMBOLS
from lmd_pg.core.words import is_said_by
from lmd_pg.files.arcgis import field_name
from lmd_pg.files.catalog import Connection
from lmd_pg.files.fetch import fetch
from lmd_pg.files.write.driver_day import BOOKKEEPING, DriverDay, read_driver_day
from lmd_pg.files.write.driver_stops import grouped
from lmd_pg.files.write.tables import Field, Row, attribute_fields, to_the_second
from lmd_pg.files.write.workbook import Book, new_book

_A4 = 9

# The column, its heading and how it is shown. With a ?, it is left out when no row has a value.
Layout = list[tuple[str, str, str]]
_ROUTES: Layout = [
    ("name", "Route", "text"),
    ("excluded?", "Excluded", "text"),
    ("order_count", "Orders", "int"),
    ("trip_count?", "Trips", "int"),
    ("start_time", "Start", "moment"),
    ("end_time", "End", "moment"),
    ("total_time", "Time ({time})", "tenths"),
    ("total_travel_time", "Driving ({time})", "tenths"),
    ("total_wait_time?", "Waiting ({time})", "tenths"),
    ("total_break_time?", "Breaks ({time})", "tenths"),
    ("total_violation_time?", "Late ({time})", "tenths"),
    ("total_distance", "Distance ({distance})", "tenths"),
    ("load_share?", "Full", "share"),
    ("total_cost", "Cost", "money"),
    ("total_revenue?", "Revenue", "money"),
]
_STOPS: Layout = [
    ("sequence", "Stop", "int"),
    ("name", "Name", "text"),
    ("address?", "Address", "text"),
    ("task?", "Task", "text"),
    ("arrive_time", "Arrive", "moment"),
    ("depart_time", "Leave", "moment"),
    ("time_window_start?", "From", "moment"),
    ("time_window_end?", "Until", "moment"),
    ("other_windows?", "Or", "text"),
    ("wait_time?", "Wait ({time})", "tenths"),
    ("violation_time?", "Late ({time})", "tenths"),
    *(
        (f"delivery_quantity_{n}?", f"Deliver {n}".removesuffix(" 1"), "float")
        for n in range(1, 10)
    ),
    *((f"pickup_quantity_{n}?", f"Pick up {n}".removesuffix(" 1"), "float") for n in range(1, 10)),
    *((f"load_{n}?", f"Aboard {n}".removesuffix(" 1"), "float") for n in range(1, 10)),
    ("from_prev_distance", "Drive ({distance})", "tenths"),
]
_POSITION: Layout = [("latitude?", "Latitude", "degrees"), ("longitude?", "Longitude", "degrees")]
_UNSERVED: Layout = [("name", "Name", "text"), ("reason", "Reason", "prose")]
_DIRECTIONS: Layout = [("arrive_time", "Time", "moment"), ("display_text", "Directions", "prose")]


def write(path: Path, connection: Connection, plan: str, arcgis_names: bool) -> None:
    day = read_driver_day(connection, plan)
    steps = fetch(connection, plan, "direction_points")[1]
    directions = grouped([step | {"geom": None} for step in steps], "route_name")
    routes: list[Row] = [
        r | {"excluded": "yes" if r["name"] in day.excluded_routes else None} for r in day.routes
    ]
    if not any((route["trip_count"] or 1) > 1 for route in routes):
        routes = [route | {"trip_count": None} for route in routes]
    with new_book(path, wraps=True) as book:
        sheets = _Sheets(book, day, arcgis_names)
        sheets.add("Routes", plan, routes, _ROUTES)
        if day.unserved:
            sheets.add("Unserved", f"{plan}: orders on no route", day.unserved, _UNSERVED)
        for route in routes:
            name = route["name"]
            title = f"{name}, {route['start_time']:%Y-%m-%d}"
            sheets.add(name, title, list(map(_without_repeat, day.stops[name])), _STOPS, name)
            if directions[name]:
                sheets.add(f"{name[:20]} directions", title, directions[name], _DIRECTIONS, name)


class _Sheets:
    def __init__(self, book: Book, day: DriverDay, arcgis_names: bool) -> None:
        self._book, self._day, self._arcgis_names = book, day, arcgis_names
        self._units = {k: SYMBOLS[day.settings[f"{k}_units"]] for k in ("time", "distance")}

    def add(
        self, name: str, title: str, rows: list[Row], layout: Layout, route: str | None = None
    ) -> None:
        fields = self._fields(rows, layout)
        position = self._fields([_coordinates(row["geom"]) for row in rows], _POSITION)
        own = attribute_fields(rows, [field.heading for field in fields + position])
        fields += [field for field in own if not BOOKKEEPING.fullmatch(field.heading)] + position
        pauses = {at for at, row in enumerate(rows) if row.get("stop_type") in ("break", "reload")}
        sheet = self._book.add_sheet(name, fields, bold_rows=pauses)
        printable = "".join(c for c in title[:100] if c.isprintable())
        caution = self._day.caution(route)
        self._book.add_remark(sheet, fields, self._day.solved, caution)
        sheet.set_header(f'&L&"-,Bold"{printable.replace("&", "&&")}&RPage &P')
        sheet.set_footer(f'&L{self._day.solved}&R&"-,Bold"{caution or ""}')
        if layout is not _DIRECTIONS:
            sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)

    def _fields(self, rows: list[Row], layout: Layout) -> list[Field]:
        moments = [
            row.get(c.rstrip("?")) for c, _, kind in layout if kind == "moment" for row in rows
        ]
        one_day = len({moment.date() for moment in moments if moment}) <= 1
        fields = []
        for marked, label, kind in layout:
            column = marked.rstrip("?")
            values = [to_the_second(row.get(column)) for row in rows]
            if column.startswith("load_") and kind == "float":  # an empty van is worth a 0
                values = values if any(values) else [None] * len(values)
            elif column != marked and kind != "degrees":
                least = 0.05 if kind == "tenths" else 0  # or a column of 0.0 would be printed
                values = [None if isinstance(v, float) and v <= least else v for v in values]
            if kind == "moment":
                kind = "clock" if one_day else "day and clock"
            if column == marked or any(value is not None for value in values):
                heading = field_name(column) if self._arcgis_names else label.format(**self._units)
                fields.append(Field(heading, kind, values))
        return fields


def _without_repeat(stop: Row) -> Row:
    """An imported address is among the attributes, under the file's own headings."""
    is_repeat = is_said_by(stop.get("address") or "", (stop["attributes"] or {}).values())
    return stop | {"address": None} if is_repeat else stop


def _coordinates(shape: Any) -> Row:
    is_point = shape is not None and shape.geom_type == "Point"
    return {"latitude": shape.y, "longitude": shape.x} if is_point else {}
