"""Read how far the day has come: each route's progress, and where its van was last."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from lmd_pg.core.database import Row

BEHIND_MINUTES = 5  # less is taken as on time

_ROUTES = """
SELECT route_name, progress, orders_done, orders_failed, orders_left, minutes_behind
FROM lmd.route_progress WHERE plan = %(plan)s AND progress <> 'planned'
"""
_EVENTS = """
SELECT e.* FROM lmd.route_events AS e JOIN lmd.plans AS p ON p.name = e.plan
WHERE e.plan = %(plan)s AND e.happened_at <= coalesce(p.as_of, 'infinity')
"""
_POSITIONS = f"""
SELECT DISTINCT ON (route_name) route_name, happened_at, ST_AsBinary(geom) AS geom
FROM ({_EVENTS}) AS e WHERE event = 'position' ORDER BY route_name, happened_at DESC
"""
_PAUSES = f"""
SELECT route_name, happened_at FROM ({_EVENTS}) AS e WHERE event IN ('departed', 'break')
"""


@dataclass(frozen=True)
class Progress:
    """Of the routes that have left, by name."""

    routes: dict[str, Row] = field(default_factory=dict)
    stops_done: dict[str, int] = field(default_factory=dict)  # from the start, of any kind
    last_places: dict[str, Row] = field(default_factory=dict)  # happened_at and geom

    @cached_property
    def behind(self) -> set[str]:
        return {
            name
            for name, row in self.routes.items()
            if row["progress"] == "under_way" and (row["minutes_behind"] or 0) >= BEHIND_MINUTES
        }


def read_progress(
    select: Callable[[str], list[Row]], stops: list[Row], orders: list[Row], may_read_events: bool
) -> Progress:
    progress = Progress({row["route_name"]: row for row in select(_ROUTES)})
    if not progress.routes:
        return progress
    positions = {row["route_name"]: row for row in select(_POSITIONS)} if may_read_events else {}
    pauses = {tuple(row.values()) for row in select(_PAUSES)} if may_read_events else set()
    done = {order["name"] for order in orders if order["progress"] != "planned"}

    def is_over(stop: Row) -> bool:
        if stop["stop_type"] == "order":
            return stop["name"] in done
        return (
            stop["stop_type"] == "start_depot"
            or progress.routes[stop["route_name"]]["progress"] == "finished"
            or (stop["route_name"], stop["depart_time_utc"]) in pauses
        )

    for stop in stops:
        if (route := stop["route_name"]) in progress.routes and is_over(stop):
            progress.stops_done[route] = stop["stop_index"] + 1
            progress.last_places[route] = {
                "happened_at": stop["depart_time_utc"],
                "geom": stop["geom"],
            }
    for route, place in progress.last_places.items():
        if route in positions and positions[route]["happened_at"] > place["happened_at"]:
            progress.last_places[route] = positions[route]
    return progress
