"""Put the plots, the lists and Bokeh's own script into one file."""

from pathlib import Path
from typing import Any

import jinja2
from bokeh.core.types import ID
from bokeh.embed import json_item
from bokeh.resources import Resources

from lmd_pg.core.words import counted
from lmd_pg.map import style
from lmd_pg.map.chart import draw_map
from lmd_pg.map.read import MapData
from lmd_pg.map.stops import list_stops
from lmd_pg.map.timeline import draw_timeline
from lmd_pg.map.wording import Wording, number

ASSETS = Path(__file__).with_name("assets")


def render(map_data: MapData) -> str:
    wording = Wording(map_data)
    stops = list_stops(map_data, wording)
    plots: dict[str, Any] = {"map": draw_map(map_data, stops, wording)}
    if map_data.routes:
        plots["axis"], plots["rows"] = draw_timeline(map_data, stops)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {}  # unsorted: Bokeh defines a model at its first use
    unserved = [order for order in map_data.orders if order["route_name"] is None]
    return templates.get_template("page.html").render(
        map_data=map_data,
        plan=map_data.plan,
        unserved=unserved,
        optional_count=sum(map_data.rules.is_optional(order["name"]) for order in unserved),
        has_pickups=any(stop.picks_up for stop in stops),
        has_breaks=any(map_data.breaks_taken.values()),
        has_failed=any(order["progress"] == "failed" for order in map_data.orders),
        has_late=any(stop.is_late for stop in stops),
        has_cautions=any(row["location_warning"] for row in (*map_data.orders, *map_data.depots)),
        has_places=any(row["geom"] is not None for row in (*map_data.orders, *map_data.depots)),
        own_columns=list(map_data.own_columns.items()),
        say=wording,
        count=counted,
        number=number,
        style=style,
        plots={name: json_item(plot, ID(name)) for name, plot in plots.items()},
        bokeh=Resources(mode="inline", components=["bokeh"], log_level="warn").render_js(),
    )
