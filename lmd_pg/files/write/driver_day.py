"""What a plan's drivers are given, on paper or on a phone, and how current it is."""

import re
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.fetch import fetch
from lmd_pg.files.write.driver_stops import stops_by_route
from lmd_pg.files.write.tables import Row
from lmd_pg.model.assignment_rules import EXCLUDED

BOOKKEEPING = re.compile(r"objectid|oid_?|fid|globalid|shape_+(length|leng|area)", re.I)  # a GIS's

_STATUS = """
SELECT s.solved_at, s.is_stale, coalesce(n.time_zone, p.time_zone, 'UTC'),
    has_table_privilege('lmd.orders', 'SELECT'),
    has_column_privilege('lmd.routes', 'assignment_rule', 'SELECT')
FROM lmd.plans AS p
JOIN lmd.plan_status AS s ON s.plan = p.name
LEFT JOIN lmd.networks AS n ON n.name = p.network AND p.travel_source = 'network'
WHERE p.name = $1
"""
_RULES = "SELECT name, assignment_rule FROM lmd.routes WHERE plan = $1"


@dataclass(frozen=True)
class DriverDay:
    settings: Row
    routes: list[Row]  # the results of those with orders
    idle_routes: list[str]
    excluded_routes: set[str]
    stops: dict[str, list[Row]]
    unserved: list[Row]
    solved_at: datetime  # on the plan's clock
    is_stale: bool

    @property
    def solved(self) -> str:
        return f"Solved {self.solved_at:%Y-%m-%d %H:%M %Z}"

    def caution(self, route: str | None = None) -> str | None:
        """Why a route's stops, or the plan's totals, may not be the ones to go by."""
        if route in self.excluded_routes:
            return "OUT OF DATE: this route is excluded, and these are its earlier stops."
        return "OUT OF DATE: the plan has changed since it was solved." if self.is_stale else None


def read_driver_day(connection: Connection, plan: str, *, all_tasks: bool = False) -> DriverDay:
    """With `all_tasks`, even a plain run of deliveries says what to do at each stop."""

    def rows(table: str) -> list[Row]:
        return fetch(connection, plan, table)[1]

    [status] = query(connection, _STATUS, plan, binary=True)
    solved_at, is_stale, zone, may_read_orders, may_read_rules = status
    # lmd_reader gets the stops without windows, quantities and pairs, which are inputs.
    inputs = ("orders", "order_windows", "order_pairs")
    tables = {table: rows(table) if may_read_orders else [] for table in inputs}
    tables |= {table: rows(table) for table in ("plans", "stops", "order_results", "depot_visits")}
    rules = dict(query(connection, _RULES, plan)) if may_read_rules else {}
    results = rows("route_results")
    used = {route["name"]: route for route in results if route["order_count"]}
    return DriverDay(
        settings=tables["plans"][0],
        routes=list(used.values()),
        idle_routes=sorted({*rules, *(route["name"] for route in results)} - set(used)),
        excluded_routes={name for name, rule in rules.items() if rule == EXCLUDED},
        stops=stops_by_route(tables, all_tasks),
        unserved=[order for order in tables["order_results"] if order["route_name"] is None],
        solved_at=solved_at.astimezone(ZoneInfo(zone)),
        is_stale=is_stale,
    )
