"""A row for each route, of its driving, waiting and stops, under an axis that does not scroll."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DatetimeTickFormatter, NoOverlap, Range1d, TapTool
from bokeh.plotting import figure
from bokeh.transform import dodge

from lmd_pg.map.read import MapData
from lmd_pg.map.stops import Stop, source
from lmd_pg.map.style import ALERT, FAST_TRAFFIC, FONT, MUTED, SLOW_TRAFFIC, route_colour, tooltip
from lmd_pg.map.traffic import Band, traffic_bands

AXIS_HEIGHT = 26
TICKS = 10
BAR = 0.62


def draw_timeline(map_data: MapData, stops: list[Stop]) -> tuple[Any, Any]:
    """The axis and the rows. All run on the clock of the first route's start."""
    first = min(map_data.routes, key=lambda route: route["start_time_utc"])
    offset = first["start_time"].replace(tzinfo=UTC).timestamp()
    offset -= first["start_time_utc"].timestamp()

    def milliseconds(moments: list[datetime]) -> Any:
        return (np.array([moment.timestamp() for moment in moments]) + offset) * 1000

    starts = milliseconds([route["start_time_utc"] for route in map_data.routes])
    ends = milliseconds([route["end_time_utc"] for route in map_data.routes])
    margin = max((ends.max() - starts.min()) * 0.025, 60_000)
    period = (starts.min() - margin, ends.max() + margin)
    indexes = list(range(len(starts)))
    colours = [route_colour(index) for index in indexes]
    shifts = {"route": indexes, "colour": colours, "start": starts, "end": ends}
    moments = {
        field: milliseconds([getattr(stop, field) for stop in stops])
        for field in ("arrives", "begins", "departs")
    }
    visits = source("visits", stops, "route", "colour", "title", "details", **moments)
    waiting = [stop for stop in stops if stop.begins > stop.arrives]
    waits = source(
        "waits",
        waiting,
        "route",
        arrives=milliseconds([stop.arrives for stop in waiting]),
        begins=milliseconds([stop.begins for stop in waiting]),
    )
    late = [stop for stop in stops if stop.is_late]
    lates = source("late", late, "route", arrives=milliseconds([stop.arrives for stop in late]))

    rows = _strip(period, y_range=(len(indexes) - 0.5, -0.5), sizing_mode="stretch_both")
    rows.xaxis.visible = False
    rows.xgrid.grid_line_color = "#e8eaed"
    if bands := traffic_bands(map_data):
        _draw_traffic(rows, bands, milliseconds)
    driving = ColumnDataSource(shifts, name="shifts")
    bar = {"y": "route", "height": BAR, "line_color": None}
    shift = rows.hbar(left="start", right="end", source=driving, color="colour", alpha=0.25, **bar)
    hatched = {"fill_color": "white", "hatch_pattern": "/", "hatch_scale": 5, "hatch_color": MUTED}
    rows.hbar(left="arrives", right="begins", source=waits, **hatched, **bar)
    served = rows.hbar(left="begins", right="departs", source=visits, color="colour", **bar)
    served.glyph.update(line_color="white", line_width=0.5)
    instant = [stop for stop in stops if stop.letter != "D" and stop.begins == stop.departs]
    ticks = source("instants", instant, "route", "colour", "title", "details")
    ticks.data["at"] = milliseconds([stop.begins for stop in instant])
    ticked = rows.scatter("at", "route", source=ticks, size=5, color="colour")
    rows.scatter("arrives", "route", source=lates, size=8, fill_color=ALERT, line_color="white")
    rows.add_tools(tooltip(served, ticked), TapTool(renderers=[shift]))
    for renderer in rows.renderers:
        renderer.nonselection_glyph = None
    return _axis(period), rows


def _draw_traffic(rows: Any, bands: list[Band], milliseconds: Callable[..., Any]) -> None:
    """A strip above each route's bar, so that neither hides the other or its tooltip."""
    columns = {field: [getattr(b, field) for b in bands] for field in ("route", "title", "details")}
    columns["start"] = milliseconds([band.start for band in bands])
    columns["end"] = milliseconds([band.end for band in bands])
    columns["colour"] = [SLOW_TRAFFIC if band.is_slower else FAST_TRAFFIC for band in bands]
    data, height = ColumnDataSource(columns, name="traffic"), (1 - BAR) / 2
    above = dodge("route", -(BAR + height) / 2)
    strips = rows.hbar(
        left="start",
        right="end",
        y=above,
        height=height,
        color="colour",
        line_color=None,
        source=data,
    )
    rows.add_tools(tooltip(strips))


def _axis(period: tuple[float, float]) -> Any:
    plot = _strip(period, y_range=(0, 1), sizing_mode="stretch_width", height=AXIS_HEIGHT)
    plot.line([], [])  # Bokeh warns of a plot without glyphs
    clock, day = "%H:%M", "%d %b"
    plot.xaxis.update(
        formatter=DatetimeTickFormatter(
            seconds="%T", minsec="%T", minutes=clock, hourmin=clock, hours=clock, days=day
        ),
        axis_line_color=None,
        major_tick_line_color=None,
        minor_tick_line_color=None,
        major_tick_out=0,
        major_label_policy=NoOverlap(min_distance=12),
        major_label_text_color=MUTED,
        major_label_text_font=FONT,
    )
    return plot


def _strip(period: tuple[float, float], **options: Any) -> Any:
    plot: Any = figure(
        x_range=Range1d(start=period[0], end=period[1]),
        x_axis_type="datetime",
        x_axis_location="above",
        y_axis_type=None,
        tools=[],
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
        lod_threshold=None,
        **options,
    )
    plot.xaxis.ticker.desired_num_ticks = TICKS
    return plot
