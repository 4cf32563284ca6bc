"""The map itself. The page's script moves its view and fills the layers that follow the zoom."""

from typing import Any

import shapely
from bokeh.models import ColumnDataSource, Range1d, TapTool
from bokeh.plotting import figure

from lmd_pg.map import base_layers
from lmd_pg.map.read import MapData
from lmd_pg.map.stops import LETTERS, Stop, coordinates, source
from lmd_pg.map.style import ALERT, BREAK, CAUTION, FONT, INK, LAND, MUTED, route_colour, tooltip
from lmd_pg.map.wording import Wording

WHITE_TEXT: dict[str, Any] = {
    "anchor": "center",
    "text_color": "white",
    "text_font": {"value": FONT},
    "text_font_size": "10px",
    "text_font_style": "bold",
}
TAG = WHITE_TEXT | {"text_color": INK, "padding": (4, 2), "border_radius": 3}
POINTER = WHITE_TEXT | {"text_color": "colour", "text_font_size": "18px", "y_offset": -10}
NO_ROUTE = -1
MOST_DEPOTS_NAMED = 20
LABEL_LETTERS = 30
PAIR_BEND = 0.2


def draw_map(map_data: MapData, stops: list[Stop], wording: Wording) -> Any:
    plot = _empty_map(map_data)
    base_layers.draw_streets(plot, map_data.streets)
    base_layers.draw_zones(plot, map_data.zones)
    barriers = base_layers.draw_barriers(plot, map_data.barriers)
    _draw_routes(plot, map_data, stops)
    base_layers.draw_street_names(plot, map_data.streets)
    _draw_pairs(plot, map_data)
    dots = _draw_stops(plot, stops)
    unserved = _draw_unserved(plot, map_data, wording)
    marks = [_draw_depots(plot, map_data, wording), _draw_breaks(plot, stops)]
    marks.append(_draw_cautions(plot, map_data))
    marks.append(_draw_vans(plot, map_data, wording))
    plot.add_tools(tooltip(dots, unserved, has_own=True), tooltip(*marks, *barriers))
    plot.add_tools(TapTool(renderers=[dots]))
    for renderer in plot.renderers:
        renderer.nonselection_glyph = None
    return plot


def _empty_map(map_data: MapData) -> Any:
    west, south, east, north = map_data.projection.frame()
    return figure(
        x_range=Range1d(start=west, end=east),
        y_range=Range1d(start=south, end=north),
        x_axis_type=None,
        y_axis_type=None,
        sizing_mode="stretch_both",
        tools=[],
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
        background_fill_color=LAND,
        lod_threshold=None,  # Bokeh would thin out the streets' points, which bends them
    )


def _draw_routes(plot: Any, map_data: MapData, stops: list[Stop]) -> None:
    paths = []
    for index, route in enumerate(map_data.routes):
        if route["geom"] is None:
            shape = [stop.geom for stop in stops if stop.route == index]
        else:
            shape = route["geom"].simplify(base_layers.TOLERANCE_M, preserve_topology=False)
        paths.append(shapely.get_coordinates(shape))
    indexes = list(range(len(paths)))
    columns = {"route": indexes, "colour": [route_colour(index) for index in indexes]}
    lines = ColumnDataSource(base_layers.line_columns(paths) | columns, name="routes")
    plot.multi_line("xs", "ys", source=lines, color="colour", line_alpha=0.85, name="route lines")
    arrows = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name="arrows")
    plot.patches("xs", "ys", source=arrows, fill_color="colour", line_color="white")


def _draw_stops(plot: Any, stops: list[Stop]) -> Any:
    words = ("number", "letter", "mark", "title", "clock", "remarks", "details", "own")
    fields = ("route", *words, "colour", "is_late", "picks_up")
    dots = source("stops", stops, *fields, **coordinates([stop.geom for stop in stops]))
    dots.data["fill"] = ["white" if stop.picks_up else stop.colour for stop in stops]
    curbs = coordinates([stop.curb for stop in stops])
    dots.data.update(curb_x=curbs["x"], curb_y=curbs["y"])
    plot.segment(
        "x", "y", "curb_x", "curb_y", source=dots, color="colour", alpha=0.55, name="walks"
    )
    renderer = plot.scatter(
        "x", "y", source=dots, fill_color="fill", line_color="colour", name="stop dots"
    )
    columns = ("x", "y", "number", "fill", "ink", "rim", "size")
    badges = ColumnDataSource({column: [] for column in columns}, name="badges")
    plot.scatter(
        "x", "y", source=badges, size="size", fill_color="fill", line_color="rim", line_width=1.5
    )
    plot.text("x", "y", "number", source=badges, **WHITE_TEXT | {"text_color": "ink"})
    return renderer


def _draw_pairs(plot: Any, map_data: MapData) -> None:
    routes = {route["name"]: index for index, route in enumerate(map_data.routes)}
    orders = {order["name"]: order for order in map_data.orders}
    pairs = [
        (orders[name], orders[pair["second_order_name"]])
        for name, pair in map_data.rules.pairs.items()
        if name == pair["first_order_name"] and orders.keys() >= {name, pair["second_order_name"]}
    ]
    indexes = [routes.get(first["route_name"], NO_ROUTE) for first, _ in pairs]
    x, y = coordinates([first["geom"] for first, _ in pairs]).values()
    to_x, to_y = coordinates([second["geom"] for _, second in pairs]).values()
    ends = {"x": x, "y": y, "to_x": to_x, "to_y": to_y}
    columns = ends | {
        # Bent to one side, or a straight leg between the two would hide it.
        "via_x": (x + to_x) / 2 + PAIR_BEND * (to_y - y),
        "via_y": (y + to_y) / 2 - PAIR_BEND * (to_x - x),
        "route": indexes,
        "colour": [MUTED if index == NO_ROUTE else route_colour(index) for index in indexes],
    }
    data = ColumnDataSource(columns, name="pairs")
    dotted = {"color": "colour", "line_dash": "dotted", "line_width": 2}
    plot.quadratic(*ends, "via_x", "via_y", source=data, name="pair lines", **dotted)


def _draw_breaks(plot: Any, stops: list[Stop]) -> Any:
    """Beside the spot, which is often a stop's too."""
    breaks = [stop for stop in stops if stop.letter == LETTERS["break"]]
    fields = ("route", "letter", "title", "details")
    data = source("breaks", breaks, *fields, **coordinates([stop.geom for stop in breaks]))
    data.data["rim"] = [ALERT if stop.is_late else route_colour(stop.route) for stop in breaks]
    tag = TAG | {"background_fill_color": BREAK, "border_line_color": "rim"}
    return plot.text("x", "y", "letter", source=data, x_offset=14, y_offset=-14, **tag)


def _draw_cautions(plot: Any, map_data: MapData) -> Any:
    """Beside each order and depot that is far from its street, or whose street has hours."""
    routes = {route["name"]: index for index, route in enumerate(map_data.routes)}
    rows = [row for row in (*map_data.orders, *map_data.depots) if row["location_warning"]]
    words = {
        "route": [routes.get(row.get("route_name"), NO_ROUTE) for row in rows],
        "title": [row["name"] for row in rows],
        "details": [row["location_warning"] for row in rows],
    }
    data = ColumnDataSource(coordinates([row["geom"] for row in rows]) | words, name="cautions")
    tag = TAG | {"background_fill_color": CAUTION, "text_color": "white"}
    return plot.text("x", "y", {"value": "!"}, source=data, x_offset=-14, y_offset=-14, **tag)


def _draw_vans(plot: Any, map_data: MapData, wording: Wording) -> Any:
    """A tag with its name points at where each was last."""
    progress = map_data.progress
    vans = {i: r for i, r in enumerate(map_data.routes) if r["name"] in progress.last_places}
    names = [route["name"] for route in vans.values()]
    words = {
        "route": list(vans),
        "title": names,
        "details": [wording.last_place(route) for route in vans.values()],
        "label": [_label(name) for name in names],
        "colour": [route_colour(index) for index in vans],
        "rim": [ALERT if name in progress.behind else "white" for name in names],
    }
    places = coordinates([progress.last_places[name]["geom"] for name in names])
    data = ColumnDataSource(places | words, name="vans")
    tag = TAG | {"text_color": "white", "text_font_size": "12px", "padding": (6, 3)}
    frame = {"background_fill_color": "colour", "border_line_color": "rim", "border_line_width": 2}
    plot.text("x", "y", {"value": "\N{BLACK DOWN-POINTING TRIANGLE}"}, source=data, **POINTER)
    return plot.text("x", "y", "label", source=data, y_offset=-24, **tag, **frame)


def _label(name: str) -> str:
    return name if len(name) <= LABEL_LETTERS else f"{name[: LABEL_LETTERS - 1]}…"


def _draw_unserved(plot: Any, map_data: MapData, wording: Wording) -> Any:
    orders = [order for order in map_data.orders if order["route_name"] is None]
    words = {
        "title": [order["name"] for order in orders],
        "details": [
            f"Unserved: {order['reason'] or 'on no route'}\n{wording.remarks(order)}".strip()
            for order in orders
        ],
        "own": [wording.first_own_columns(order["name"]) for order in orders],
        "rim": [MUTED if map_data.rules.is_optional(o["name"]) else ALERT for o in orders],
    }
    data = ColumnDataSource(coordinates([o["geom"] for o in orders]) | words, name="unserved")
    ring = {"size": 15, "fill_color": "white", "line_color": "rim", "line_width": 2}
    return plot.scatter("x", "y", source=data, marker="circle_x", **ring)


def _draw_depots(plot: Any, map_data: MapData, wording: Wording) -> Any:
    names = [depot["name"] for depot in map_data.depots]
    words = {"title": names, "details": [wording.depot_remarks(name) for name in names]}
    data = ColumnDataSource(
        coordinates([d["geom"] for d in map_data.depots]) | words, name="depots"
    )
    box = {"size": 22, "fill_color": INK, "line_color": "white", "line_width": 2}
    renderer = plot.scatter("x", "y", source=data, marker="square", **box)
    plot.text("x", "y", {"value": "D"}, source=data, **WHITE_TEXT | {"text_font_size": "12px"})
    if 1 < len(names) <= MOST_DEPOTS_NAMED:
        data.data["label"] = [_label(name) for name in names]
        tag = TAG | {"background_fill_color": "white", "background_fill_alpha": 0.85}
        plot.text("x", "y", "label", source=data, y_offset=21, **tag)
    return renderer
