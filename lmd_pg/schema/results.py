"""What a solve writes.

Results refer to inputs by name but without foreign keys: they record a solve as it was, so they
outlast an order that is deleted after it. Triggers carry renames over.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    DateTime,
    Double,
    Index,
    Integer,
    SmallInteger,
    Text,
    UniqueConstraint,
)
from sqlalchemy.dialects.postgresql import JSONB

from lmd_pg.schema.columns import (
    DIMENSIONS,
    Parts,
    column,
    geometry,
    joined,
    plan,
    row_id,
    table,
)


def _result_for(thing: str) -> Parts:
    return [
        row_id(),
        plan(),
        column("name", Text, f"The {thing}'s name.", required=True),
        # Checked after each statement, so that one statement can rename a chain of rows.
        UniqueConstraint("plan", "name", deferrable=True),
    ]


def _part_of_route() -> Parts:
    return [
        row_id(),
        plan(),
        column("route_name", Text, "The route's name.", required=True),
        Index(None, "plan", "route_name"),
    ]


def _figures(**comments: str) -> Parts:
    return [column(name, Double, comment) for name, comment in comments.items()]


def _moments(**comments: str) -> Parts:
    return joined(
        [column(name, DateTime, f"{what}, in local time.") for name, what in comments.items()],
        [
            column(f"{name}_utc", DateTime(timezone=True), f"{what}, as an absolute moment.")
            for name, what in comments.items()
        ],
    )


def _leg() -> Parts:
    side = "1 with the stop on the vehicle's right, 2 on its left."
    return joined(
        _figures(
            from_prev_travel_time="Driving time from the previous stop, with the delay.",
            from_prev_distance="Distance from the previous stop.",
        ),
        column("arrive_curb_approach", SmallInteger, f"On arrival: {side}"),
        column("depart_curb_approach", SmallInteger, f"On leaving: {side}"),
    )


def _location() -> Parts:
    return [
        column("source_oid", BigInteger, "The edge that it was placed on."),
        column("pos_along", Double, "How far along that edge as it is drawn, from 0 to 1."),
        column("side_of_edge", SmallInteger, "1: right of that edge as it is drawn. 2: left."),
        column("distance_to_network", Double, "Metres from its geometry to that spot."),
        column("source_id", BigInteger, "The id of the network that source_oid is an edge of."),
    ]


def _location_warning() -> Column[str]:
    comment = "Says if it is far from its street, or if that street is not always open."
    return column("location_warning", Text, comment)


def _status() -> Column[int]:
    return column("status", SmallInteger, "How it fared; see status_codes.", "0", required=True)


def _attributes(thing: str) -> Column[object]:
    return column("attributes", JSONB, f"The {thing}'s own fields.")


def _loads(prefix: str, comment: str) -> Parts:
    return [column(f"{prefix}_{n}", Double, comment.format(n)) for n in DIMENSIONS]


order_results = table(
    "order_results",
    "Who serves each order and when, or why nobody does. Figures are in the plan's units.",
    _result_for("order"),
    column("route_name", Text, "The route that serves it; NULL when it is unserved."),
    Index(None, "route_name", "plan"),
    column("sequence", Integer, "Its place on that route."),
    _status(),
    [
        column(
            f"violated_constraint_{n}",
            SmallInteger,
            f"The {nth} rule in its way; see violated_constraint_codes.",
        )
        for n, nth in enumerate(["first", "second", "third", "fourth"], start=1)
    ],
    column("reason", Text, "Why it is unserved, or which rule it breaks, as a sentence."),
    _moments(arrive_time="Arrival, before any wait", depart_time="Departure"),
    _figures(
        wait_time="Time spent waiting for its window to open.",
        violation_time="How long after its window's end the vehicle arrives.",
    ),
    _leg(),
    _location(),
    geometry("POINT", "Where the order is."),
    _attributes("order"),
    column("trip", Integer, "The trip of its route that serves it, from 1."),
    _loads("load", "Load aboard on leaving, in the unit of capacity_{}."),
    column(
        "progress",
        Text,
        "planned, or by its event served or failed. An unserved order is planned too.",
        "planned",
        required=True,
    ),
    _moments(promised_time="The arrival that was planned when its route departed"),
    _location_warning(),
)

route_results = table(
    "route_results",
    "The totals and the line of each route. Figures are in the plan's units.",
    _result_for("route"),
    column("order_count", Integer, "Orders served.", "0", required=True),
    _moments(start_time="Start, before loading", end_time="End, after unloading"),
    _figures(
        total_time="End minus start.",
        total_travel_time="Time spent driving, with arrive-depart delays.",
        total_distance="Distance driven.",
        total_order_service_time="Time spent serving orders.",
        total_wait_time="Time spent waiting for windows to open.",
        total_violation_time="Lateness, summed over its orders.",
        total_cost="The sum of the four costs that follow.",
        fixed_cost="Cost of using the route.",
        regular_time_cost="Cost of the time before overtime.",
        overtime_cost="Cost of overtime.",
        distance_cost="Cost of the distance.",
        load_share="Load over capacity, in its fullest dimension; NULL without a capacity.",
        time_share="total_time over the most that the route allows.",
    ),
    geometry("LINESTRINGM", "The way driven. Its measure is the travel time so far."),
    _attributes("route"),
    column("trip_count", Integer, "Trips made: one more than its reloads."),
    _figures(
        total_break_time="Time spent on breaks, paid or not.",
        total_revenue="Revenue of its orders.",
    ),
    column(
        "progress",
        Text,
        "planned, or by its events under_way or finished.",
        "planned",
        required=True,
    ),
)

depot_results = table(
    "depot_results",
    "Where each depot was placed on the streets.",
    _result_for("depot"),
    _status(),
    _location(),
    geometry("POINT", "Where the depot is."),
    _attributes("depot"),
    _location_warning(),
)

depot_visits = table(
    "depot_visits",
    "Each route's start, reloads and end at a depot. Figures are in the plan's units.",
    _part_of_route(),
    column("depot_name", Text, "The depot's name.", required=True),
    column(
        "visit_type", SmallInteger, "1: the route's start. 2: its end. 3: a reload.", required=True
    ),
    column(
        "sequence",
        Integer,
        "0 at the start; at the end, after the last order's; at a reload, the previous stop's.",
    ),
    column("service_time", Double, "Time spent loading or unloading."),
    _moments(arrive_time="When the visit begins", depart_time="When it ends"),
    _leg(),
    _loads("loaded_quantity", "Load taken on, in the unit of capacity_{}."),
    _loads("unloaded_quantity", "Load left, in the unit of capacity_{}."),
    geometry("POINT", "Where the depot is."),
    _attributes("depot"),
    _figures(wait_time="Time spent waiting for the depot to open, or for goods to reach it."),
)

break_results = table(
    "break_results",
    "The breaks that each route takes; a skipped one has no row. Figures are in the plan's units.",
    _part_of_route(),
    column("name", Text, "The break's name.", required=True),
    column("precedence", Integer, "The break's precedence.", required=True),
    column("sequence", Integer, "That of the stop before it."),
    _moments(arrive_time="When the vehicle stops, before any wait", depart_time="When it ends"),
    _figures(
        wait_time="Time spent waiting for its window to open.",
        violation_time="How long after its window's end it begins.",
    ),
    geometry("POINT", "Where it is taken."),
    _attributes("break"),
)

direction_points = table(
    "direction_points",
    "Turn-by-turn instructions, for plans with return_directions.",
    _part_of_route(),
    column("sequence", Integer, "The step's number, from 1 on each route.", required=True),
    column("maneuver_type", SmallInteger, "What to do; see maneuver_codes.", required=True),
    column("display_text", Text, "The instruction, in English.", required=True),
    column("street_name", Text, "The street that it leads onto."),
    column("stop_name", Text, "The order or depot that it reaches or leaves."),
    _moments(arrive_time="When the step is reached"),
    geometry("POINT", "Where the step is."),
)

direction_lines = table(
    "direction_lines",
    "The way from each instruction to the next.",
    _part_of_route(),
    column("sequence", Integer, "The number of the step that it leaves.", required=True),
    _figures(meters="Its length in metres.", minutes="Its driving time in minutes."),
    geometry("LINESTRING", "The way driven."),
)
