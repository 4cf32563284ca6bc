"""Wrong answers to the plans of `write_plans`, each with the complaint that it must draw."""

from typing import NamedTuple

from tests.builders import at, change, line_plan, solve
from tests.travel import maps


def write_plans(db):
    """Solve four plans, and return each one's summary.

    In "line" the van serves A at 08:10, B at the same address, and C ten minutes late at 08:40.
    E is too heavy for any route, and so is H, which is pinned to the van. U has rule 3. The spare
    is idle, and X rides the excluded route. "open" has no start depot, and "streets" a network.
    "two" has an order on each of two routes.
    """
    parcel = {"delivery_quantity_1": 1}
    orders = {
        "A": parcel | {"anchor_rule": 1},
        "B": parcel,
        "C": parcel | {"anchor_rule": 2, "time_window_end": at("08:30")},
        "E": {"delivery_quantity_1": 99},
        "H": {"delivery_quantity_1": 500, "route_name": "van", "assignment_rule": 2},
        "U": {"assignment_rule": 3},
        "X": {"route_name": "excluded"},
    }
    routes = {
        "van": {"capacity_1": 10},
        "spare": {"capacity_1": 10, "fixed_cost": 1000},
        "excluded": {"assignment_rule": 1},
    }
    positions = {"B": 10, "E": 15, "H": 16, "U": 17, "X": 18}
    line_plan(db, "line", orders=orders, routes=routes, positions=positions)
    solve(db, "line", max_iterations=50)
    change(db, "routes", "line", "excluded", assignment_rule=2)
    line_plan(db, "open", orders="A", routes={"van": {"start_depot_name": None}})
    maps.create_network(db, [maps.street((0, 0), (1000, 0))])
    maps.create_plan(db, {"A": maps.at(900, 5)}, {"D": maps.at(100, 5)}, name="streets")
    line_plan(db, "two", orders="MN", positions={"M": 1, "N": 2}, routes=["left", "right"])
    change(db, "routes", "two", max_order_count=1)
    return {plan: solve(db, plan, max_iterations=50) for plan in ("line", "open", "streets", "two")}


class Corruption(NamedTuple):
    """A call that goes wrong. It leaves the right answer in place, but for `during`.

    `before` edits the plan ahead of the call, which makes that answer wrong too.
    """

    complaint: str
    during: str = ""
    before: str = ""
    summary: dict | None = None  # what the call misreports
    call: str = "solve"
    plan: str = "line"


def update(table, name, changes):
    return f"UPDATE lmd.{table} SET {changes} WHERE name = '{name}';"


def update_visit(kind, changes):
    return (
        f"UPDATE lmd.depot_visits SET {changes} WHERE route_name = 'van' AND visit_type = {kind};"
    )


def renumber(expression):
    return f"UPDATE lmd.orders SET sequence = {expression} WHERE plan = 'line' AND name < 'D';"


def later(column):
    return f"{column} = {column} + interval '1 s'"


def breaks(code, before):
    return Corruption(f"van breaks rules {{{code}}}", before=before)


SWAP_A_AND_B = renumber("CASE name WHEN 'C' THEN 3 ELSE 3 - sequence END")
GAP_OF_TEN = update("plans", "line", "sequence_gap = 10")
HARD_ZONE = (
    "INSERT INTO lmd.zones (plan, name, geom)"
    " VALUES ('line', 'z', ST_MakeEnvelope(0, 0, 1, 1, 4326));"
    "UPDATE lmd.routes SET zone_name = 'z' WHERE plan = 'line' AND name = 'van';"
)

ASSIGNMENTS = {
    "an excluded order is renumbered": Corruption(
        "excluded X is ('excluded', 7)", update("orders", "X", "sequence = 7")
    ),
    "an order has no result": Corruption(
        "E has no result", "DELETE FROM lmd.order_results WHERE name = 'E';"
    ),
    "a result has no order": Corruption(
        "E has a result, but is no order", before="DELETE FROM lmd.orders WHERE name = 'E';"
    ),
    "a route result has no route": Corruption(
        "spare has a result, but is no route", before="DELETE FROM lmd.routes WHERE name = 'spare';"
    ),
    "attributes are changed": Corruption(
        "B: attributes is", update("order_results", "B", """attributes = '{"a": 1}'""")
    ),
    "an order rides an unknown route": Corruption(
        "B may not ride ghost", update("order_results", "B", "route_name = 'ghost'")
    ),
    "an order with rule 3 is served": Corruption(
        "B may not ride van", before=update("orders", "B", "assignment_rule = 3")
    ),
    "a pinned order changes route": Corruption(
        "B may not ride van",
        before=update("orders", "B", "route_name = 'spare', assignment_rule = 2"),
        during=update("orders", "B", "route_name = 'van'"),
    ),
    "a closed route takes an order": Corruption(
        "B may not ride van",
        before=update("routes", "van", "assignment_rule = 1")
        + update("orders", "B", "route_name = NULL, sequence = NULL"),
        during=update("orders", "B", "route_name = 'van', sequence = 2"),
    ),
    "orders and results disagree": Corruption(
        "B in orders is ('van', 9)", update("orders", "B", "sequence = 9")
    ),
    "an unserved pinned order changes route": Corruption(
        "the route of held, unserved H is 'spare'", update("orders", "H", "route_name = 'spare'")
    ),
    "an unserved order keeps a route": Corruption(
        "unserved E in orders is ('van', None)", update("orders", "E", "route_name = 'van'")
    ),
    "a pinned sequence is reversed": Corruption(
        "van reorders its rule-1 orders",
        before=SWAP_A_AND_B + "UPDATE lmd.orders SET assignment_rule = 1 WHERE name IN ('A', 'B');",
        during=SWAP_A_AND_B,
    ),
    "the start is not number zero": Corruption(
        "van starts at number 1", update_visit(1, "sequence = 1")
    ),
    "the end is numbered before the last order": Corruption(
        "van is numbered [0, 1, 2, 3, 2]", update_visit(2, "sequence = 2")
    ),
    "the sequence gap is ignored": Corruption("the numbering of van is", before=GAP_OF_TEN),
    "a pinned order loses its number": Corruption(
        "the kept numbers of van is {1: 1}, not {1: 10}",
        before=GAP_OF_TEN
        + renumber("sequence * 10")
        + update("orders", "A", "assignment_rule = 1"),
        during=renumber("sequence / 10"),
    ),
    "an excluded route's result changes": Corruption(
        "the results of excluded excluded", update("route_results", "excluded", "total_cost = 1")
    ),
    "an excluded order's result changes": Corruption(
        "the result of excluded E",
        before=update("orders", "E", "route_name = 'excluded'"),
        during=update("order_results", "E", "reason = 'Another.'"),
    ),
}

ROUTE_FIGURES = [
    "order_count",
    "total_time",
    "total_travel_time",
    "total_order_service_time",
    "total_wait_time",
    "total_violation_time",
    "total_distance",
    "fixed_cost",
    "regular_time_cost",
    "overtime_cost",
    "distance_cost",
    "total_cost",
    "load_share",
    "time_share",
]
VISIT_FIGURES = "service_time", "loaded_quantity_1", "loaded_quantity_9", "unloaded_quantity_1"
STOP_TIMES = "arrive_time", "arrive_time_utc", "depart_time", "depart_time_utc"

FIGURES = {
    **{
        f"a route's {column} is off": Corruption(
            f"van: {column} is", update("route_results", "van", f"{column} = {column} + 1")
        )
        for column in ROUTE_FIGURES
    },
    **{
        f"a route's {column} is off": Corruption(
            f"van: {column} is", update("route_results", "van", later(column))
        )
        for column in ("start_time", "end_time", "end_time_utc")
    },
    **{
        f"an order's {column} is off": Corruption(
            f"C: {column} is", update("order_results", "C", later(column))
        )
        for column in STOP_TIMES
    },
    **{
        f"an order's {column} is off": Corruption(
            f"C: {column} is", update("order_results", "C", f"{column} = {column} + 0.01")
        )
        for column in ("wait_time", "violation_time")
    },
    **{
        f"depot visit {kind} has its {column} off": Corruption(
            f"van's depot visit {kind}: {column} is",
            update_visit(
                kind, later(column) if column in STOP_TIMES else f"{column} = {column} + 0.01"
            ),
        )
        for kind in (1, 2)
        for column in (*STOP_TIMES, *VISIT_FIGURES)
    },
    "a leg's time is off": Corruption(
        "the time from B to C is", update("order_results", "C", "from_prev_travel_time = 20.01")
    ),
    "a leg's distance is off": Corruption(
        "the distance from C to D is", update_visit(2, "from_prev_distance = 29.99")
    ),
    "a leg leads to the first order without a depot": Corruption(
        "the leg to first order A is",
        update("order_results", "A", "from_prev_distance = 1"),
        plan="open",
    ),
    "a leg is quicker than the streets allow": Corruption(
        "the time from D to A is 79.0, below the best",
        update("order_results", "A", "from_prev_travel_time = 79"),
        plan="streets",
    ),
    "an arrival is missing": Corruption(
        "B has no arrive_time_utc", update("order_results", "B", "arrive_time_utc = NULL")
    ),
    "a share is given without a limit": Corruption(
        "van: load_share is 0.5, not None",
        update("route_results", "van", "load_share = 0.5"),
        plan="open",
    ),
    "a start is missing": Corruption(
        "van has no start_time_utc", update("route_results", "van", "start_time_utc = NULL")
    ),
    "a late order has the status of one on time": Corruption(
        "C: status is 0", update("order_results", "C", "status = 0")
    ),
    "an order on time has the status of a late one": Corruption(
        "B: status is 6", update("order_results", "B", "status = 6")
    ),
    "a used route has no result": Corruption(
        "van has orders but no result", "DELETE FROM lmd.route_results WHERE name = 'van';"
    ),
    "the start visit is missing": Corruption(
        "van's depot visit 1: depots is []",
        "DELETE FROM lmd.depot_visits WHERE route_name = 'van' AND visit_type = 1;",
    ),
    "the end visit is missing": Corruption(
        "van has no end depot visit",
        "DELETE FROM lmd.depot_visits WHERE route_name = 'van' AND visit_type = 2;",
    ),
    "a visit is to another depot": Corruption(
        "van's depot visit 2: depots is ['Z']", update_visit(2, "depot_name = 'Z'")
    ),
    "an idle route has no result": Corruption(
        "idle spare has no result", "DELETE FROM lmd.route_results WHERE name = 'spare';"
    ),
    **{
        f"an idle route's {column} is not zero": Corruption(
            f"idle spare: {column} is 1", update("route_results", "spare", f"{column} = 1")
        )
        for column in ("order_count", "total_cost", "total_time", "total_distance")
    },
    "an idle route visits a depot": Corruption(
        "idle spare visits a depot",
        "INSERT INTO lmd.depot_visits OVERRIDING SYSTEM VALUE"
        ' SELECT (jsonb_populate_record(v, \'{"id": -1, "route_name": "spare"}\')).*'
        " FROM lmd.depot_visits AS v WHERE plan = 'line' AND route_name = 'van' LIMIT 1;",
    ),
}

# The route's shares follow the limits, so that nothing is wrong but the rule.
RULES = {
    "too many orders": breaks(0, update("routes", "van", "max_order_count = 2")),
    "too much load": breaks(
        1,
        update("routes", "van", "capacity_1 = 2.999")
        + update("route_results", "van", "load_share = 3 / 2.999"),
    ),
    "too long a day": breaks(
        2,
        update("routes", "van", "max_total_time = 74.99")
        + update("route_results", "van", "time_share = 75 / 74.99"),
    ),
    "too long a drive": breaks(3, update("routes", "van", "max_total_travel_time = 59.99")),
    "too far a drive": breaks(4, update("routes", "van", "max_total_distance = 59.99")),
    "too late for a hard window": breaks(5, update("orders", "C", "max_violation_time = 9.99")),
    "a missing specialty": breaks(
        6,
        "INSERT INTO lmd.order_specialties (plan, order_name, specialty_name)"
        " VALUES ('line', 'B', 'cold');",
    ),
    "outside a hard zone": breaks(7, HARD_ZONE),
    "a leg that cannot be driven": breaks(
        10, "DELETE FROM lmd.travel_costs WHERE origin = 'A' AND destination = 'B';"
    ),
    "a start before the goods are in": breaks(
        15, update("orders", "B", f"inbound_arrive_time = '{at('08:00:01')}'")
    ),
    "an end after the goods go out": breaks(
        15, update("orders", "B", f"outbound_depart_time = '{at('09:14:59')}'")
    ),
    "a first anchor in the middle": breaks(16, update("orders", "B", "anchor_rule = 1")),
    "a last anchor in the middle": breaks(16, update("orders", "B", "anchor_rule = 2")),
    "a start that is too early": Corruption(
        "van starts outside its flexibility",
        before=update("routes", "van", "earliest_start_time = '08:01'"),
    ),
    "a start that is too late": Corruption(
        "van starts outside its flexibility",
        before=update("routes", "van", "earliest_start_time = '07:59'"),
    ),
    "a start that is not the cheapest": Corruption(
        "the start of van is",
        before=update("routes", "van", "earliest_start_time = '07:55', start_flexibility = 30"),
    ),
    "a served order has a code": Corruption(
        "the violated constraints of served B is [1]",
        update("order_results", "B", "violated_constraint_1 = 1"),
    ),
}

UNSERVED = {
    f"an unserved order {name}": Corruption(complaint, update("order_results", order, changes))
    for name, order, changes, complaint in [
        ("has no reason", "E", "reason = NULL", "E is unserved without a reason"),
        ("with rule 3 has no reason", "U", "reason = NULL", "U is unserved without a reason"),
        ("has an arrival", "E", "arrive_time = now()", "E is unserved but has an arrival"),
        ("has a served one's status", "E", "status = 0", "E: status is 0"),
        ("is said not to be located", "E", "status = 1", "E has status 1, but a leg joins it"),
        ("is said to be blocked", "E", "status = 3", "E has status 3, but a leg joins it"),
        ("has no code", "E", "violated_constraint_1 = NULL", "without a violated constraint"),
        ("repeats a code", "E", "violated_constraint_2 = 1", "E repeats a code: [1, 1]"),
        ("blames the wrong rule", "E", "violated_constraint_1 = 4", "E has codes [4], but only"),
    ]
} | {
    "an unserved order fits a used route": Corruption(
        "unserved H fits van at position 2", before=update("orders", "H", "delivery_quantity_1 = 7")
    ),
    "an unserved order fits an idle route": Corruption(
        "unserved E fits spare at position 1", before=update("routes", "spare", "capacity_1 = 99")
    ),
}

CALLS = {
    **{
        f"the summary's {field} is off": Corruption(f"{field} is", summary={field: 99})
        for field in (
            *("orders_served", "orders_unserved", "routes_used"),
            *("total_cost", "total_time", "total_distance", "total_revenue"),
        )
    },
    "insert_orders reorders a route": Corruption(
        "the earlier orders of van is ['A', 'B', 'C'], not ['B', 'A', 'C']",
        before=SWAP_A_AND_B,
        during=SWAP_A_AND_B,
        call="insert_orders",
    ),
    "evaluate moves an order": Corruption("orders after evaluate", SWAP_A_AND_B, call="evaluate"),
    "evaluate times other routes": Corruption(
        "the evaluated routes is", before=SWAP_A_AND_B, call="evaluate"
    ),
    "evaluate misreports a figure": Corruption(
        "van: total_cost is", update("route_results", "van", "total_cost = 1"), call="evaluate"
    ),
    "a cheaper answer exists": Corruption(
        "is not the cheapest",
        before=update("routes", "spare", "fixed_cost = 0, cost_per_unit_time = 0.9"),
    ),
    "an answer with more orders exists": Corruption(
        "does not serve the most",
        before=update("routes", "van", "capacity_1 = 99")
        + update("route_results", "van", "load_share = 3 / 99.0"),
    ),
}

CORRUPTIONS = ASSIGNMENTS | FIGURES | RULES | UNSERVED | CALLS
