"""A plan: the settings of one routing problem."""

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Integer,
    Interval,
    Text,
    Time,
)
from sqlalchemy.dialects.postgresql import JSONB

from lmd_pg.schema.columns import (
    amount,
    between,
    calendar,
    choice,
    column,
    flag,
    moment,
    not_blank,
    positive,
    rule,
    table,
)

plans = table(
    "plans",
    "One routing problem and its settings. Deleting a plan deletes its inputs and results.",
    Column("name", Text, primary_key=True, comment="The name that its rows refer to."),
    not_blank("name"),
    Column(
        "network",
        Text,
        ForeignKey("lmd.networks.name", onupdate="CASCADE"),
        comment="The streets to drive on; required when travel is by network.",
    ),
    choice(
        "travel_source",
        ["network", "straight_line", "table"],
        "Where legs come from: network, straight_line (geodesic) or table (travel_costs).",
    ),
    rule("travel_by_network_needs_a_network", "travel_source <> 'network' OR network IS NOT NULL"),
    positive(
        "straight_line_speed",
        "Speed of travel by straight line, in km/h whatever the plan's units.",
        "30",
        required=True,
    ),
    choice(
        "impedance",
        ["time", "distance", "cost"],
        "What the path between two stops minimises: time, distance or cost.",
    ),
    choice(
        "uturn_policy",
        ["dead_ends", "dead_ends_and_intersections", "allow", "none"],
        "Where a vehicle may turn round between stops: dead_ends, dead_ends_and_intersections, "
        "allow (at any junction) or none.",
    ),
    choice(
        "time_units",
        ["minutes", "seconds", "hours", "days"],
        "Unit of every duration in the inputs and results: minutes, seconds, hours or days.",
    ),
    choice(
        "distance_units",
        ["kilometers", "meters", "miles", "feet", "yards", "nautical_miles"],
        "Unit of every distance in the inputs and results: kilometers, meters, miles, feet, "
        "yards or nautical_miles.",
    ),
    calendar("earliest_route_start_date", "Start date of the routes that give none.", Date),
    column("earliest_route_start_time", Time, "Start time of the routes that give none."),
    amount("max_route_total_time", "max_total_time of the routes that give none; not a cap."),
    choice(
        "time_zone_for_time_fields",
        ["local", "utc"],
        "How date-times are read: local (an order's where it lies, a route's at the start "
        "depot) or utc.",
    ),
    column(
        "time_zone",
        Text,
        "IANA name of the local zone where the network gives none. NULL is UTC.",
    ),
    column(
        "sequence_gap",
        Integer,
        "Step between the sequence numbers that a solve writes.",
        "1",
        required=True,
    ),
    between("sequence_gap", 1, 100_000),
    amount(
        "search_tolerance", "Metres within which a point must find a street.", "1000", required=True
    ),
    amount(
        "relocation_tolerance",
        "Extra metres that a stop may move when its nearest street is blocked or cut off.",
        "100",
        required=True,
    ),
    flag(
        "ignore_invalid_locations",
        True,
        "True leaves an unlocated or unreachable order unserved; false makes it an error.",
    ),
    choice(
        "route_shape_type",
        ["true_shape", "straight_line", "none"],
        "The geometry of route_results: true_shape (along the streets), straight_line or none.",
    ),
    flag("return_directions", False, "Whether a solve writes turn-by-turn directions."),
    amount(
        "lateness_cost",
        "Penalty for each time unit late. NULL is ten times the fleet's dearest time unit, and "
        "at least 1 a minute.",
    ),
    amount(
        "soft_zone_cost",
        "Penalty for each distance unit between an order and its route's soft zone. NULL is ten "
        "of the fleet's dearest minutes a kilometre, and at least 1.",
    ),
    column(
        "compactness",
        Double,
        "How much routes should keep to their own area, from 0 (off) to 1.",
        "0.3",
        required=True,
    ),
    between("compactness", 0, 1),
    column(
        "balance",
        Double,
        "How much routes should last equally long, from 0 (off) to 1.",
        "0",
        required=True,
    ),
    between("balance", 0, 1),
    column("time_limit", Interval, "How long a solve may take. NULL goes by the plan's size."),
    rule("time_limit_is_above_0", "time_limit > '0' AND time_limit < '1000 years'"),
    flag("auto_solve", False, "Whether every change to an input queues a solve."),
    Column(
        "id",
        BigInteger,
        Identity(),
        nullable=False,
        unique=True,
        comment="Integer key, which stays when the plan is renamed.",
    ),
    amount(
        "area_change_cost",
        "Penalty for each step between orders of different area_name. NULL is five of the "
        "fleet's dearest minutes, and at least 1.",
    ),
    moment(
        column(
            "as_of",
            DateTime(timezone=True),
            "The present. Later route_events are not read. NULL is the latest event.",
        )
    ),
    amount(
        "reassignment_cost",
        "Penalty for each order that a solve moves to another route.",
        "0",
        required=True,
    ),
    column(
        "import_options",
        JSONB,
        "What lmd import keeps for the next one: column mappings, and which depot it was given. "
        "No solve reads it.",
    ),
    rule("import_options_is_a_json_object", "jsonb_typeof(import_options) = 'object'"),
)
