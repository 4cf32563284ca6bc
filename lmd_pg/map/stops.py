"""Each route's stops in driving order, as the map, the timeline and the list all show them."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource

from lmd_pg.core.database import Row
from lmd_pg.map.read import MapData
from lmd_pg.map.style import DEPOT_VISIT, route_colour
from lmd_pg.map.wording import Wording

START_VISIT = 1


class Stop(NamedTuple):
    route: int  # an index into MapData.routes
    number: str  # the order's sequence; empty at a depot
    title: str
    clock: str
    remarks: str
    details: str
    colour: str
    is_late: bool
    geom: Any
    curb: Any  # where the vehicle halts, on a street
    arrives: datetime
    begins: datetime  # after any wait
    departs: datetime


def list_stops(map_data: MapData, wording: Wording) -> list[Stop]:
    routes = {route["name"]: index for index, route in enumerate(map_data.routes)}
    starts = [visit for visit in map_data.visits if visit["visit_type"] == START_VISIT]
    ends = [visit for visit in map_data.visits if visit["visit_type"] != START_VISIT]
    stops = [
        describe(row, routes[row["route_name"]], wording)
        for rows, describe in [(starts, _visit), (map_data.orders, _order), (ends, _visit)]
        for row in rows
        if row["route_name"] in routes and row["arrive_time"]
    ]
    return sorted(stops, key=lambda stop: stop.route)


def _order(order: Row, route: int, wording: Wording) -> Stop:
    remarks = "\n".join(filter(None, [wording.remarks(order), order["reason"]]))
    period = wording.period(order["arrive_time"], order["depart_time"])
    wait = timedelta(seconds=(order["wait_time"] or 0) * wording.seconds_a_unit)
    return Stop(
        route=route,
        number=str(order["sequence"]),
        title=order["name"],
        clock=wording.clock(order["arrive_time"]),
        remarks=remarks,
        details=f"{order['route_name']} · stop {order['sequence']} · {period}\n{remarks}".strip(),
        colour=route_colour(route),
        is_late=bool(order["violation_time"]),
        geom=order["geom"],
        curb=order["curb"],
        arrives=order["arrive_time_utc"],
        begins=order["arrive_time_utc"] + wait,
        departs=order["depart_time_utc"],
    )


def _visit(visit: Row, route: int, wording: Wording) -> Stop:
    period = wording.period(visit["arrive_time"], visit["depart_time"])
    return Stop(
        route=route,
        number="",
        title=visit["depot_name"],
        clock=wording.clock(visit["arrive_time"]),
        remarks="",
        details=f"{visit['route_name']} · {period}",
        colour=DEPOT_VISIT,
        is_late=False,
        geom=visit["geom"],
        curb=None,
        arrives=visit["arrive_time_utc"],
        begins=visit["arrive_time_utc"],
        departs=visit["depart_time_utc"],
    )


def source(name: str, stops: list[Stop], *fields: str, **more: Any) -> ColumnDataSource:
    """Columns of `stops` for Bokeh. The page's script finds the source by its name."""
    columns = {field: [getattr(stop, field) for stop in stops] for field in fields}
    return ColumnDataSource(columns | more, name=name)


def coordinates(points: list[Any]) -> dict[str, Any]:
    """Columns x and y, with NaN for a point that is None."""
    pairs = [(np.nan, np.nan) if point is None else (point.x, point.y) for point in points]
    x, y = np.array(pairs, dtype=np.float32).reshape(-1, 2).T
    return {"x": x, "y": y}
