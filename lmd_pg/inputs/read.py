"""Read a plan's inputs under one snapshot."""

import json
from dataclasses import dataclass, replace
from typing import Any

from lmd_pg.core import limits
from lmd_pg.core.database import Database
from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.inputs.columns import Columns
from lmd_pg.inputs.day import DayReader, released_routes
from lmd_pg.inputs.route_rows import read_breaks, read_renewals
from lmd_pg.inputs.tables import (
    read_depots,
    read_orders,
    read_pairs,
    read_point_barriers,
    read_points,
    read_routes,
    read_settings,
    read_shape_barriers,
    read_traffic,
    read_travel_costs,
    read_windows,
)
from lmd_pg.model.plan import Plan


@dataclass(frozen=True)
class Snapshot:
    """A plan, with the other data from the same snapshot that validating and writing need."""

    plan: Plan
    row: dict[str, Any]  # of lmd.plans
    seen_changes: list[int]
    unserved: frozenset[str]  # the orders that are unserved in the present results
    written_plan: Plan  # with the routes and rules that the rows have, whatever the events say


def read_plan(db: Database, name: str) -> Plan:
    return read_snapshot(db, name).plan


def find_plan(db: Database, name: str) -> int:
    """The id of a plan that exists and is within the limits."""
    found = db.query(
        "SELECT * FROM lmd_internal.count_inputs($1::text, $2::integer)",
        name,
        max(limits.MAX_ORDERS, limits.MAX_BARRIERS, limits.MAX_WINDOWS) + 1,
    )
    if not found:
        raise _unknown_plan(name)
    size = found[0]
    limits.refuse_beyond(limits.MAX_ORDERS, size["orders"], "orders", name)
    limits.refuse_beyond(limits.MAX_ROUTES, size["routes"], "routes", name)
    limits.refuse_beyond(
        limits.MAX_DEPOTS, size["depots"], "depots", name, "Delete those that no route uses."
    )
    limits.refuse_beyond(
        limits.MAX_BARRIERS, size["barriers"], "barriers", name, "Merge them into multi-shapes."
    )
    limits.refuse_beyond(
        limits.MAX_ORDER_ZONE_PAIRS, size["orders"] * size["zones"], "orders times zones", name
    )
    limits.refuse_beyond(limits.MAX_WINDOWS, size["windows"], "order_windows", name)
    for table, most in ("breaks", limits.MAX_BREAKS), ("route_renewals", limits.MAX_RENEWALS):
        if size[table] > most:
            route, count = _fullest_route(db, name, table)
            owner = "without a route_name" if route is None else f'for route "{route}"'
            limits.refuse_beyond(most, count, f"{table} {owner}", name, "Delete some of them.")
    if size["travel_source"] == "table":
        limits.refuse_beyond(
            limits.MAX_TABLE_STOPS,
            size["orders"] + size["depots"],
            "orders and depots for travel by table",
            name,
            "Split it, or travel by network or straight_line.",
        )
    return int(size["id"])


def read_snapshot(db: Database, name: str) -> Snapshot:
    find_plan(db, name)
    header, tables, zones, legs = None, {}, {}, []
    for part in db.query("SELECT * FROM lmd_internal.read_plan($1::text)", name):
        if part["part"] == "plans":
            header = json.loads(part["document"])
        elif part["part"] == "zones":
            zones[part["document"]] = part["packed"]
        elif part["part"] == "travel_costs":
            legs.append(part.pop("packed"))
        else:
            tables[part["part"]] = Columns.parse(part["document"])
    if header is None:
        raise _unknown_plan(name)
    db.check_cancelled()

    limits.refuse_beyond(
        limits.MAX_TRAFFIC_PERIODS, len(tables["traffic"]), "periods of traffic", name, "Join some."
    )
    settings = read_settings(header)
    reader = DayReader(header["day"], tables, settings)
    written, pairs = read_orders(tables, zones, settings), read_pairs(tables, settings)
    day, orders = reader.day(written, pairs)
    rules = tables["routes"].codes("assignment_rule")
    is_released = released_routes(day, orders, rules)
    day = replace(day, has_finished=day.has_finished | is_released)
    tables["routes"] = tables["routes"].with_column("assignment_rule", rules * ~is_released)
    depots = tables["depots"].with_rows(reader.places)
    plan = Plan(
        settings=settings,
        stops=read_points(tables["orders"] + depots, settings),
        orders=orders,
        windows=read_windows(tables),
        pairs=pairs,
        depots=read_depots(depots),
        routes=read_routes(tables, list(zones), header, settings),
        renewals=read_renewals(tables, settings),
        breaks=read_breaks(tables, settings),
        traffic=read_traffic(tables["traffic"]),
        point_barriers=read_point_barriers(tables["point_barriers"], settings),
        line_barriers=read_shape_barriers(tables["line_barriers"]),
        polygon_barriers=read_shape_barriers(tables["polygon_barriers"]),
        travel_costs=read_travel_costs(db, legs, settings),
        day=day,
    )
    return Snapshot(
        plan=plan,
        row=header["row"],
        seen_changes=header["seen_changes"],
        unserved=frozenset(header["unserved"]),
        written_plan=replace(
            plan, orders=written, routes=replace(plan.routes, assignment_rule=rules)
        ),
    )


def _fullest_route(db: Database, plan: str, table: str) -> tuple[str | None, int]:
    """The route_name that has the most rows in a table, and their number."""
    query = "SELECT * FROM lmd_internal.fullest_route($1::text, $2::text)"
    found = db.query(query, plan, table)[0]
    return found["route_name"], found["row_count"] or 0


def _unknown_plan(name: str) -> LmdError:
    return LmdError(
        f'plan "{name}" does not exist',
        hint="Names are case sensitive. List them with: SELECT name FROM lmd.plans",
        sqlstate=NOT_FOUND,
    )
