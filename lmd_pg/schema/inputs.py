"""What is to be delivered, from where and by whom.

Durations and distances are in the plan's units. Rules that span rows are triggers, in sql/.
"""

from sqlalchemy import (
    Column,
    Date,
    ForeignKey,
    Index,
    Integer,
    Text,
    Time,
    UniqueConstraint,
    text,
)

from lmd_pg.schema.columns import (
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
    positive,
    refers,
    row_id,
    rule,
    shape,
    stop_curb_approach,
    table,
    time_window,
)


def _named(thing: str) -> Parts:
    return [
        row_id(),
        plan(),
        column("name", Text, "Case sensitive, and unique within the plan.", required=True),
        not_blank("name"),
        UniqueConstraint("plan", "name", name=f"{thing}_name_is_unique_in_its_plan"),
    ]


def _address() -> Parts:
    return [
        column("address", Text, "Its address, from which lmd.geocode_plan fills a NULL geom."),
        column(
            "geocoded_from",
            Text,
            "The address that gave geom, which another address then clears. "
            "NULL if geom is your own.",
        ),
    ]


def _specialty(owner: str, comment: str) -> Parts:
    return joined(
        row_id(),
        plan(),
        column(f"{owner}_name", Text, f"The {owner}'s name.", required=True),
        refers(f"{owner}_name", f"{owner}s", f"{owner}_name_is_in_the_plan", "CASCADE"),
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
    "Where routes start, reload and end.",
    _named("depot"),
    point("Longitude and latitude. May be NULL when travel is by table."),
    stop_curb_approach(),
    locating(),
    attributes(),
    time_window(
        "When it opens. No route starts sooner, and one that arrives sooner waits. NULL is always.",
        "When it closes. No route starts or arrives later. NULL is never.",
    ),
    _address(),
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
    column("start_depot_name", Text, "Where it starts. NULL starts at the first order."),
    refers("start_depot_name", "depots", "start_depot_name_is_in_the_plan"),
    column("end_depot_name", Text, "Where it ends. NULL ends at the last order."),
    refers("end_depot_name", "depots", "end_depot_name_is_in_the_plan"),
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
    refers("zone_name", "zones", "zone_name_is_in_the_plan"),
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
    column("max_trip_count", Integer, "The most trips it makes, by reloading. NULL is no limit."),
    rule("max_trip_count_is_at_least_1", "max_trip_count >= 1"),
    Column(
        "network",
        Text,
        ForeignKey("lmd.networks.name", onupdate="CASCADE"),
        comment="The streets that it drives on. NULL is the plan's.",
    ),
    Index(None, "network", postgresql_where=text("network IS NOT NULL")),
    positive(
        "travel_time_factor",
        "Its driving takes so many times as long. Neither service nor arrive_depart_delay does.",
        "1",
        required=True,
    ),
    flag(
        "ignores_traffic",
        False,
        "True: traffic does not change its speed, as for a bike.",
    ),
)

orders = table(
    "orders",
    "A delivery, a pickup or both. A solve writes route_name and sequence. Durations are in the "
    "plan's units.",
    _named("order"),
    point("Longitude and latitude. May be NULL until geocoded, or when travel is by table."),
    amount("service_time", "Time spent at the stop. NULL is 0."),
    time_window(
        "Earliest arrival; a vehicle that comes sooner waits.", "Latest arrival that is on time."
    ),
    amount(
        "max_violation_time",
        "How late after the window's end a vehicle may arrive. 0 is a hard window; NULL is no "
        "limit.",
    ),
    calendar("inbound_arrive_time", "When the goods reach the depot; its trip loads no sooner."),
    calendar("outbound_depart_time", "When the goods leave the depot; its trip ends no later."),
    rule(
        "inbound_arrive_time_is_before_outbound_depart_time",
        "inbound_arrive_time < outbound_depart_time",
    ),
    amounts("delivery_quantity", "Load delivered, in the unit of capacity_{}.", "0"),
    amounts("pickup_quantity", "Load picked up, in the unit of capacity_{}.", "0"),
    code("anchor_rule", (1, 2), "NULL: anywhere on its route. 1: first. 2: last."),
    code(
        "assignment_rule",
        (1, 2, 3),
        "NULL: free. 1: stays on its route, in order with the other rule-1 orders. 2: stays on "
        "its route. 3: taken off and left unrouted.",
    ),
    column("route_name", Text, "The route that it is on."),
    refers("route_name", "routes", "route_name_is_in_the_plan"),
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
    column(
        "depot_name",
        Text,
        "The depot where its trip begins, or ends if it only picks up. NULL is any.",
    ),
    refers("depot_name", "depots", "depot_name_is_in_the_plan"),
    Index(None, "depot_name", "plan", postgresql_where=text("depot_name IS NOT NULL")),
    column(
        "priority",
        Integer,
        "When not all can be served, one order outweighs any number of a lower priority.",
        "0",
        required=True,
    ),
    amount("revenue", "What serving it earns; never part of total_cost. NULL is 0."),
    flag("is_optional", False, "True serves it only if its revenue pays for that."),
    column("group_name", Text, "The served orders of one group ride one route."),
    not_blank("group_name"),
    column(
        "area_name",
        Text,
        "A step to an order of another area costs the plan's area_change_cost. NULL never does.",
    ),
    not_blank("area_name"),
    flag(
        "is_loaded",
        False,
        "True: it is aboard its route, and stays there. A departure sets it; so may you.",
    ),
    _address(),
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
