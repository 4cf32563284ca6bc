"""What is to be delivered, from where and by whom.

Durations and distances are in the plan's units. Rules that span rows are triggers, in sql/.
"""

from sqlalchemy import (
    Column,
    Date,
    ForeignKeyConstraint,
    Index,
    Integer,
    Text,
    Time,
    UniqueConstraint,
    text,
)

from lmd_pg.schema.columns import (
    DIMENSIONS,
    Parts,
    amount,
    amounts,
    attributes,
    calendar,
    code,
    column,
    flag,
    joined,
    locating,
    not_blank,
    plan,
    point,
    row_id,
    rule,
    shape,
    stop_curb_approach,
    table,
)


def _named(thing: str) -> Parts:
    return [
        row_id(),
        plan(),
        column("name", Text, "Case sensitive, and unique within the plan.", required=True),
        not_blank("name"),
        UniqueConstraint("plan", "name", name=f"{thing}_name_is_unique_in_its_plan"),
    ]


def _refers(name: str, target: str, label: str, on_delete: str | None = None) -> Parts:
    return [
        ForeignKeyConstraint(
            ["plan", name],
            [f"lmd.{target}.plan", f"lmd.{target}.name"],
            name=label,
            onupdate="CASCADE",
            ondelete=on_delete,
        )
    ]


def _orders_with(kind: str) -> Index:
    """Finds at once whether a plan has any delivery, or any pickup."""
    quantities = ", ".join(f"{kind}_quantity_{n}" for n in DIMENSIONS)
    return Index(
        f"orders_with_a_{kind}", "plan", postgresql_where=text(f"greatest({quantities}) > 0")
    )


def _specialty(owner: str, comment: str) -> Parts:
    return joined(
        row_id(),
        plan(),
        column(f"{owner}_name", Text, f"The {owner}'s name.", required=True),
        _refers(f"{owner}_name", f"{owner}s", f"{owner}_name_is_in_the_plan", "CASCADE"),
        column("specialty_name", Text, comment, required=True),
        rule(
            "specialty_name_is_one_word_without_spaces", r"specialty_name ~ '^[^\s\u00a0\u3000]+$'"
        ),
        UniqueConstraint(
            "plan", f"{owner}_name", "specialty_name", name=f"{owner}_lists_a_specialty_once"
        ),
        attributes(),
    )


depots = table(
    "depots",
    "Where routes start and end.",
    _named("depot"),
    point("Longitude and latitude. May be NULL when travel is by table."),
    stop_curb_approach(),
    locating(),
    attributes(),
)

zones = table(
    "zones",
    "Territories, which routes name in zone_name.",
    _named("zone"),
    shape("POLYGON", "A polygon or multipolygon. Its border is inside."),
    attributes(),
)

routes = table(
    "routes",
    "A vehicle and its driver for one shift. Durations and distances are in the plan's units.",
    _named("route"),
    column(
        "start_depot_name",
        Text,
        "Where it starts, the same for all routes of a plan. NULL starts at the first order.",
    ),
    _refers("start_depot_name", "depots", "start_depot_name_is_in_the_plan"),
    column(
        "end_depot_name",
        Text,
        "Where it ends, the same for all routes of a plan. NULL ends at the last order.",
    ),
    _refers("end_depot_name", "depots", "end_depot_name_is_in_the_plan"),
    amount("start_depot_service_time", "Time spent loading before the first leg. NULL is 0."),
    amount("end_depot_service_time", "Time spent unloading after the last leg. NULL is 0."),
    calendar("earliest_start_date", "The day it may start. NULL takes the plan's.", Date),
    column("earliest_start_time", Time, "The time of day it may start. NULL takes the plan's."),
    amount("start_flexibility", "How much later than that it may start. NULL is 0."),
    amount(
        "arrive_depart_delay",
        "Travel time added to each leg between different places, as for parking. NULL is 0.",
    ),
    amounts("capacity", "The most it carries in dimension {}. NULL is no limit."),
    amount("fixed_cost", "Cost of using it at all. NULL is 0."),
    amount(
        "cost_per_unit_time",
        "Cost of each time unit from its start to its end or to overtime.",
        "1",
        required=True,
    ),
    amount("cost_per_unit_distance", "Cost of each distance unit. NULL is 0."),
    amount("overtime_start_time", "Duration after which overtime begins. NULL is never."),
    amount(
        "cost_per_unit_overtime", "Cost of each time unit of overtime. NULL is cost_per_unit_time."
    ),
    column("max_order_count", Integer, "The most orders it serves. NULL is no limit."),
    rule("max_order_count_is_not_negative", "max_order_count >= 0"),
    amount(
        "max_total_time",
        "Longest duration, with service and waiting. NULL takes the plan's max_route_total_time.",
    ),
    amount("max_total_travel_time", "Longest time spent driving. NULL is no limit."),
    rule(
        "max_total_travel_time_is_at_most_max_total_time", "max_total_travel_time <= max_total_time"
    ),
    amount("max_total_distance", "Longest distance. NULL is no limit."),
    column("zone_name", Text, "Its territory. NULL is anywhere."),
    _refers("zone_name", "zones", "zone_name_is_in_the_plan"),
    flag(
        "is_hard_zone",
        True,
        "True: it serves no order outside its zone. False: it may, at the plan's soft_zone_cost.",
    ),
    code(
        "assignment_rule",
        (1, 2),
        "NULL: open. 1: closed; it keeps its orders, takes no others and is resequenced. "
        "2: excluded; it, its orders and their results stay untouched.",
    ),
    attributes(),
)

orders = table(
    "orders",
    "A delivery or a pickup. A solve writes route_name and sequence. Durations are in the "
    "plan's units.",
    _named("order"),
    point("Longitude and latitude. May be NULL until geocoded, or when travel is by table."),
    amount("service_time", "Time spent at the stop. NULL is 0."),
    calendar("time_window_start", "Earliest arrival; a vehicle that comes sooner waits."),
    calendar("time_window_end", "Latest arrival that is on time."),
    rule("time_window_does_not_end_before_it_starts", "time_window_start <= time_window_end"),
    amount(
        "max_violation_time",
        "How late after the window's end a vehicle may arrive. 0 is a hard window; NULL is no "
        "limit.",
    ),
    calendar("inbound_arrive_time", "When the goods reach the depot; its route starts no sooner."),
    calendar("outbound_depart_time", "When the goods leave the depot; its route ends no later."),
    rule(
        "inbound_arrive_time_is_before_outbound_depart_time",
        "inbound_arrive_time < outbound_depart_time",
    ),
    amounts("delivery_quantity", "Load delivered, in the unit of capacity_{}.", "0"),
    amounts("pickup_quantity", "Load picked up, in the unit of capacity_{}.", "0"),
    _orders_with("delivery"),
    _orders_with("pickup"),
    code("anchor_rule", (1, 2), "NULL: anywhere on its route. 1: first. 2: last."),
    code(
        "assignment_rule",
        (1, 2, 3),
        "NULL: free. 1: stays on its route, in order with the other rule-1 orders. 2: stays on "
        "its route. 3: taken off and left unrouted.",
    ),
    column("route_name", Text, "The route that it is on."),
    _refers("route_name", "routes", "route_name_is_in_the_plan"),
    column("sequence", Integer, "Its place on that route. Numbers may have gaps."),
    rule("sequence_is_at_least_1", "sequence >= 1"),
    rule("sequence_needs_a_route_name", "sequence IS NULL OR route_name IS NOT NULL"),
    # Not led by plan, or look-ups by name could pick it and read the whole plan.
    UniqueConstraint(
        "route_name",
        "plan",
        "sequence",
        name="sequence_is_unique_on_its_route",
        deferrable=True,
        initially="DEFERRED",
    ),
    rule(
        "assignment_rule_1_or_2_needs_a_route_name",
        "assignment_rule NOT IN (1, 2) OR route_name IS NOT NULL",
    ),
    rule("assignment_rule_1_needs_a_sequence", "assignment_rule <> 1 OR sequence IS NOT NULL"),
    stop_curb_approach(),
    locating(),
    attributes(),
)

order_specialties = table(
    "order_specialties",
    "Skills or equipment that an order needs, one a row.",
    _specialty("order", "What its route must have. Case sensitive, without spaces."),
)

route_specialties = table(
    "route_specialties",
    "Skills or equipment that a route has, one a row.",
    _specialty("route", "What it offers. Case sensitive, without spaces."),
)

travel_costs = table(
    "travel_costs",
    "Your own matrix, for a plan that travels by table. A missing pair cannot be driven.",
    plan(primary_key=True),
    Column("origin", Text, primary_key=True, comment="The order or depot that the leg leaves."),
    Column("destination", Text, primary_key=True, comment="The order or depot that it reaches."),
    amount("travel_time", "Driving time, in the plan's time units.", required=True),
    amount("distance", "Length, in the plan's distance units.", "0", required=True),
)
