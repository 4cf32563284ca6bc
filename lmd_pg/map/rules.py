"""Read what the page says of the plan's rules: windows, loads, pairs, breaks and traffic."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lmd_pg.core.database import Row

_DELIVERIES, _PICKUPS = (
    ", ".join(f"coalesce({kind}_quantity_{n}, 0)" for n in range(1, 10))
    for kind in ("delivery", "pickup")
)
_ORDERS = f"""
SELECT name, depot_name, priority, revenue, is_optional, group_name, area_name,
    ARRAY[{_DELIVERIES}] AS deliveries, ARRAY[{_PICKUPS}] AS pickups
FROM lmd.orders WHERE plan = %(plan)s
"""
_WINDOWS = """
SELECT name, time_window_start, time_window_end FROM lmd.orders
WHERE plan = %(plan)s AND coalesce(time_window_start, time_window_end) IS NOT NULL
UNION ALL
SELECT order_name, time_window_start, time_window_end FROM lmd.order_windows WHERE plan = %(plan)s
ORDER BY time_window_start NULLS FIRST
"""
_HOURS = """
SELECT name, time_window_start, time_window_end FROM lmd.depots
WHERE plan = %(plan)s AND coalesce(time_window_start, time_window_end) IS NOT NULL
"""
_PAIRS = """
SELECT first_order_name, second_order_name, max_transit_time FROM lmd.order_pairs
WHERE plan = %(plan)s ORDER BY id
"""
_ROUTES = """
SELECT r.name, r.travel_time_factor, r.ignores_traffic,
    CASE WHEN count(r.network) OVER () > 0 THEN coalesce(r.network, p.network) END AS network
FROM lmd.routes AS r JOIN lmd.plans AS p ON p.name = r.plan WHERE r.plan = %(plan)s
"""
_TRAFFIC = "SELECT from_time, to_time, travel_time_factor FROM lmd.traffic WHERE plan = %(plan)s"
_RENEWALS = "SELECT route_name, depot_name FROM lmd.route_renewals WHERE plan = %(plan)s"
_BREAKS = """
SELECT route_name, name, precedence, time_window_start, time_window_end,
    max_travel_time_between_breaks, max_cumul_work_time, is_paid
FROM lmd.breaks WHERE plan = %(plan)s ORDER BY precedence
"""


@dataclass(frozen=True)
class Rules:
    """The inputs as they stand now, by name. Empty for a role that may not read them."""

    orders: dict[str, Row] = field(default_factory=dict)
    windows: dict[str, list[Row]] = field(default_factory=dict)
    hours: dict[str, Row] = field(default_factory=dict)
    pairs: dict[str, Row] = field(default_factory=dict)  # under both its orders
    renewals: dict[str, list[Row]] = field(default_factory=dict)  # those that apply to each route
    breaks: dict[str, list[Row]] = field(default_factory=dict)  # likewise
    routes: dict[str, Row] = field(default_factory=dict)  # with a network only in a mixed fleet
    traffic: list[Row] = field(default_factory=list)

    def picks_up(self, order: str) -> bool:
        return order in self.orders and any(self.orders[order]["pickups"])

    def is_optional(self, order: str) -> bool:
        return order in self.orders and self.orders[order]["is_optional"]


def read_rules(select: Callable[[str], list[Row]], routes: list[str]) -> Rules:
    def of_each_route(query: str) -> dict[str, list[Row]]:
        rows = _grouped(select(query), "route_name")
        return {route: rows.get(route) or rows.get(None, []) for route in routes}

    ends = ("first_order_name", "second_order_name")
    return Rules(
        orders={order["name"]: order for order in select(_ORDERS)},
        windows=_grouped(select(_WINDOWS), "name"),
        hours={depot["name"]: depot for depot in select(_HOURS)},
        pairs={pair[end]: pair for pair in select(_PAIRS) for end in ends},
        renewals=of_each_route(_RENEWALS),
        breaks=of_each_route(_BREAKS),
        routes={route["name"]: route for route in select(_ROUTES)},
        traffic=select(_TRAFFIC),
    )


def _grouped(rows: list[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return dict(groups)
