"""Each route's stops in driving order, as the map, the timeline and the list all show them."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource

from lmd_pg.core.database import Row
from lmd_pg.map.read import MapData
from lmd_pg.map.style import BREAK, DEPOT_VISIT, DONE, FAILED, route_colour
from lmd_pg.map.wording import Wording

LETTERS = {"start_depot": "D", "end_depot": "D", "reload": "R", "break": "B"}
MARKS = {"served": "\N{CHECK MARK}", "failed": "\N{MULTIPLICATION X}"}


class Stop(NamedTuple):
    route: int  # an index into MapData.routes
    number: str  # an order's sequence; else empty
    letter: str  # for what is not an order
    mark: str  # for an order that is done
    title: str
    clock: str
    remarks: str
    details: str
    own: str  # an order's first own columns
    colour: str
    is_late: bool
    picks_up: bool
    geom: Any
    curb: Any  # where the vehicle halts, on a street
    arrives: datetime
    begins: datetime  # after any wait
    departs: datetime


def list_stops(map_data: MapData, wording: Wording) -> list[Stop]:
    routes = {route["name"]: index for index, route in enumerate(map_data.routes)}
    orders = {order["name"]: order for order in map_data.orders}
    precedences = {route: iter(taken) for route, taken in map_data.breaks_taken.items()}
    stops = []
    for row in map_data.stops:
        if (route := routes.get(row["route_name"])) is None or not row["arrive_time"]:
            continue
        if row["stop_type"] == "order":
            stops.append(_order(orders[row["name"]], route, map_data, wording))
        elif row["stop_type"] == "break":
            remarks = wording.break_remarks(row, next(precedences[row["route_name"]]))
            stops.append(_stop(row, route, "break", remarks, wording)._replace(colour=BREAK))
        else:
            what = "reload" if row["stop_type"] == "reload" else ""
            stops.append(_stop(row, route, what, wording.delays(row), wording))
        if row["stop_index"] < map_data.progress.stops_done.get(row["route_name"], 0):
            has_failed = stops[-1].mark == MARKS["failed"]
            stops[-1] = stops[-1]._replace(colour=FAILED if has_failed else DONE, picks_up=False)
    return sorted(stops, key=lambda stop: stop.route)


def _order(order: Row, route: int, map_data: MapData, wording: Wording) -> Stop:
    remarks = "\n".join(filter(None, [wording.remarks(order), order["reason"]]))
    what = f"stop {order['sequence']}"
    if (map_data.routes[route]["trip_count"] or 1) > 1:
        what = f"trip {order['trip']} · {what}"
    return _stop(order, route, what, remarks, wording)._replace(
        number=str(order["sequence"]),
        mark=MARKS.get(order["progress"], ""),
        own=wording.first_own_columns(order["name"]),
        colour=route_colour(route),
        picks_up=map_data.rules.picks_up(order["name"]),
        curb=order["curb"],
    )


def _stop(row: Row, route: int, what: str, remarks: str, wording: Wording) -> Stop:
    period = wording.period(row["arrive_time"], row["depart_time"])
    heading = " · ".join(filter(None, [row["route_name"], what, period]))
    wait = timedelta(seconds=(row["wait_time"] or 0) * wording.seconds_a_unit)
    return Stop(
        route=route,
        number="",
        letter=LETTERS.get(row.get("stop_type", ""), ""),
        title=row["name"],
        clock=wording.clock(row["arrive_time"]),
        remarks=remarks,
        details=f"{heading}\n{remarks}".strip(),
        mark="",
        own="",
        colour=DEPOT_VISIT,
        is_late=bool(row["violation_time"]),
        picks_up=False,
        geom=row["geom"],
        curb=None,
        arrives=row["arrive_time_utc"],
        begins=row["arrive_time_utc"] + wait,
        departs=row["depart_time_utc"],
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
