"""What lies under the routes: streets, zones and barriers."""

from typing import Any

import numpy as np
import shapely
from bokeh.models import ColumnDataSource

from lmd_pg.core.database import Row
from lmd_pg.map.stops import coordinates
from lmd_pg.map.style import ALERT, CAUTION, FONT, MUTED, ZONE

TOLERANCE_M = 1.0
LABEL_TOLERANCE_M = 6.0
BARRIER_KINDS = {0: "Closed", 1: "Scaled time, distance or cost", 2: "Added time, distance or cost"}


def draw_streets(plot: Any, streets: list[Row]) -> None:
    """Draw each class of street as one line with gaps, which is far quicker than one a street."""
    for is_main, name, colour in [(False, "side", "#d9d8d2"), (True, "main", "#c9c7bf")]:
        lines = shapely.get_parts([row["geom"] for row in streets if row["is_main"] == is_main])
        simple = shapely.simplify(lines, TOLERANCE_M, preserve_topology=False)
        points, line = shapely.get_coordinates(simple, return_index=True)
        breaks = np.flatnonzero(np.diff(line)) + 1
        x, y = np.insert(points, breaks, np.nan, axis=0).astype(np.float32).T
        data = ColumnDataSource({"x": x, "y": y}, name=f"{name} streets")
        plot.line("x", "y", source=data, color=colour, name=f"{name} street lines")


def draw_street_names(plot: Any, streets: list[Row]) -> None:
    """Each street's straight stretches, among which the script picks those that fit a name."""
    named = [row for row in streets if row["name"]]
    lines, street = shapely.get_parts([row["geom"] for row in named], return_index=True)
    simple = shapely.simplify(lines, LABEL_TOLERANCE_M, preserve_topology=False)
    points, line = shapely.get_coordinates(simple, return_index=True)
    starts = np.flatnonzero(np.diff(line) == 0)
    steps = points[starts + 1] - points[starts]
    middles = points[starts] + steps / 2
    stretches = {
        "x": middles[:, 0],
        "y": middles[:, 1],
        "length": np.hypot(*steps.T),
        "angle": (np.arctan2(steps[:, 1], steps[:, 0]) + np.pi / 2) % np.pi - np.pi / 2,
        "street": street[line[starts]],
    }
    data = ColumnDataSource(
        {name: column.astype(np.float32) for name, column in stretches.items()}
        | {"text": [""] * len(starts)},
        name="street names",
        tags=[row["name"] for row in named],
    )
    _label(plot, data, angle="angle", text_color=MUTED, text_font_size="11px")


def draw_zones(plot: Any, zones: list[Row]) -> None:
    areas = ColumnDataSource(_polygons(zones), name="zones")
    plot.multi_polygons(
        "xs", "ys", source=areas, color=ZONE, fill_alpha=0.03, line_width=1.5, line_dash=[6, 4]
    )
    names = coordinates([zone["geom"].point_on_surface() for zone in zones])
    names["text"] = [zone["name"] for zone in zones]
    bold = {"text_font_size": "14px", "text_font_style": "bold"}
    _label(plot, ColumnDataSource(names), text_color=ZONE, **bold)


def draw_barriers(plot: Any, barriers: list[Row]) -> list[Any]:
    """Draw the barriers, and return their renderers for tooltips."""
    points, lines, areas = (
        [
            row | {"geom": part}
            for row in barriers
            for part in shapely.get_parts(row["geom"])
            if shapely.get_dimensions(part) == dimensions
        ]
        for dimensions in range(3)
    )
    paths = [shapely.get_coordinates(row["geom"]) for row in lines]
    return [
        plot.multi_polygons(
            "xs",
            "ys",
            source=_barriers("polygon barriers", areas, _polygons(areas)),
            color="colour",
            fill_alpha=0.1,
            hatch_pattern="/",
            hatch_color="colour",
            hatch_alpha=0.35,
        ),
        plot.multi_line(
            "xs",
            "ys",
            source=_barriers("line barriers", lines, line_columns(paths)),
            color="colour",
            line_width=4,
            line_dash=[5, 3],
        ),
        plot.scatter(
            "x",
            "y",
            source=_barriers("point barriers", points, coordinates([p["geom"] for p in points])),
            marker="diamond",
            size=20,
            fill_color="colour",
            line_color="white",
            line_width=1.5,
        ),
    ]


def line_columns(paths: list[Any]) -> dict[str, Any]:
    return {
        "xs": [path[:, 0].astype(np.float32) for path in paths],
        "ys": [path[:, 1].astype(np.float32) for path in paths],
    }


def _barriers(name: str, rows: list[Row], shapes: dict[str, Any]) -> ColumnDataSource:
    words = {
        "title": [row["name"] or "Barrier" for row in rows],
        "details": [BARRIER_KINDS[row["barrier_type"]] for row in rows],
        "colour": [CAUTION if row["barrier_type"] else ALERT for row in rows],
    }
    return ColumnDataSource(shapes | words, name=name)


def _polygons(rows: list[Row]) -> dict[str, Any]:
    """Polygons as Bokeh's nested lists: shapes of polygons of rings."""
    return {
        column: [
            [
                [shapely.get_coordinates(ring)[:, axis] for ring in shapely.get_rings(polygon)]
                for polygon in shapely.get_parts(row["geom"])
            ]
            for row in rows
        ]
        for axis, column in enumerate(["xs", "ys"])
    }


def _label(plot: Any, data: ColumnDataSource, **style: Any) -> None:
    plot.text("x", "y", "text", source=data, anchor="center", text_font={"value": FONT}, **style)
