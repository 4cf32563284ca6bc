"""The log of solves."""

from sqlalchemy import ARRAY, BigInteger, Column, DateTime, Double, Index, Integer, Text, text
from sqlalchemy.dialects.postgresql import JSONB

from lmd_pg.schema.columns import choice, column, plan, row_id, table

solves = table(
    "solves",
    "A row for each solve that wrote results, and for each queued one that failed.",
    row_id(),
    plan(),
    Index(None, "plan", "id"),
    choice(
        "kind",
        ["solve", "evaluate", "insert_orders", "move_order"],
        "The call: solve, evaluate, insert_orders or move_order.",
    ),
    choice("status", ["succeeded", "failed"], "How it ended: succeeded or failed."),
    Column(
        "solved_by",
        Text,
        server_default=text("CURRENT_USER"),
        nullable=False,
        comment="The role whose rights it ran with.",
    ),
    [
        Column(
            name,
            DateTime(timezone=True),
            server_default=text("clock_timestamp()"),
            nullable=False,
            comment=comment,
        )
        for name, comment in [("started_at", "When it began."), ("finished_at", "When it ended.")]
    ],
    column("settings", JSONB, "The plan's settings and the call's arguments."),
    column("error", Text, "Why it failed."),
    column("error_hint", Text, "What to do about that."),
    column("error_code", Text, "The error's SQLSTATE."),
    column("warnings", ARRAY(Text), "What it noticed and went on from.", "{}", required=True),
    column("orders_served", Integer, "Orders on a route."),
    column("orders_unserved", Integer, "Orders on none."),
    column("routes_used", Integer, "Routes with at least one order."),
    column("total_cost", Double, "Money, summed over the routes."),
    column("total_time", Double, "Duration, summed over the routes, in the plan's units."),
    column("total_distance", Double, "Distance, summed over the routes, in the plan's units."),
    [
        column(f"{name}_penalty", Double, f"What {cause} added to the objective; not money.")
        for name, cause in [
            ("lateness", "late arrivals"),
            ("soft_zone", "orders outside soft zones"),
            ("compactness", "spread-out routes"),
            ("balance", "uneven durations"),
        ]
    ],
    column("iterations", BigInteger, "Steps that the search took."),
    [
        column(f"{phase}_seconds", Double, f"Seconds spent {doing}.")
        for phase, doing in [
            ("read", "reading the inputs"),
            ("locate", "placing points on streets"),
            ("matrix", "computing legs"),
            ("search", "searching for routes"),
            ("write", "drawing and writing the results"),
        ]
    ],
    column(
        "area_change_penalty", Double, "What steps between areas added to the objective; not money."
    ),
    column("total_revenue", Double, "Revenue of the served orders; never part of total_cost."),
    column("orders_moved", Integer, "Orders that it took from one route and put on another."),
    column(
        "orders_on_excluded_routes",
        Integer,
        "Orders on excluded routes, which it left out of its totals.",
    ),
    column(
        "reassignment_penalty",
        Double,
        "What orders moved to another route added to the objective; not money.",
    ),
)
