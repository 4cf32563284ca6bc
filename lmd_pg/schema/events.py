"""What has happened on the routes, and what each took aboard.

Neither table has a foreign key to orders: its check would wait for a solve that is writing the
order. Triggers in sql/19_events.sql stand in for it.
"""

from sqlalchemy import Column, DateTime, Index, Integer, Text, text

from lmd_pg.schema.columns import (
    Parts,
    attributes,
    column,
    flag,
    joined,
    moment,
    part_of,
    plan,
    point,
    row_id,
    rule,
    table,
)


def _order(comment: str) -> Parts:
    return joined(
        column("order_name", Text, comment),
        Index(None, "order_name", "plan", postgresql_where=text("order_name IS NOT NULL")),
    )


def _depot(comment: str) -> Parts:
    return joined(
        part_of("depot_name", "depots", comment, required=False),
        Index(None, "depot_name", "plan", postgresql_where=text("depot_name IS NOT NULL")),
    )


route_events = table(
    "route_events",
    "What has happened on each route. Rows may be written late, twice or in any order.",
    row_id(),
    plan(),
    part_of("route_name", "routes", "The route's name."),
    moment(
        Column(
            "happened_at",
            DateTime(timezone=True),
            server_default=text("now()"),
            nullable=False,
            comment="When it happened.",
        )
    ),
    column(
        "event",
        Text,
        "departed (left a depot), served or failed (left an order's door), position, break "
        "(ended one) or finished (is done, or has broken down).",
        required=True,
    ),
    rule(
        "event_is_a_listed_value",
        "event IN ('departed', 'served', 'failed', 'position', 'break', 'finished')",
    ),
    Index(None, "plan", "route_name", "event", "happened_at"),
    _order("The order that was served or failed."),
    rule(
        "served_or_failed_needs_an_order_name",
        "event NOT IN ('served', 'failed') OR order_name IS NOT NULL",
    ),
    _depot("The depot that it departed from or finished at. NULL is the planned one."),
    point("Where it was. Read only for a position."),
    rule("position_needs_a_geom", "event <> 'position' OR geom IS NOT NULL"),
    attributes(),
)

route_manifests = table(
    "route_manifests",
    "What was planned for a route at each departure, and what it took aboard. lmd writes it, "
    "from route_events and from your edits of orders.is_loaded.",
    row_id(),
    plan(),
    part_of("route_name", "routes", "The route's name."),
    column("trip", Integer, "The route's departure, from 1. NULL for an order loaded by hand."),
    rule("trip_is_at_least_1", "trip >= 1"),
    Index(None, "plan", "route_name", "trip"),
    _order("An order planned for that trip or a later one. NULL on the departure's own row."),
    _depot("On the departure's own row, the depot of the planned reload."),
    moment(column("promised_at", DateTime(timezone=True), "The order's planned arrival.")),
    flag("is_loaded", False, "Whether the order went aboard."),
    moment(column("loaded_at", DateTime(timezone=True), "The present when it was loaded by hand.")),
    moment(
        column("unloaded_at", DateTime(timezone=True), "The present when it was taken off by hand.")
    ),
    attributes(),
)
