"""Wrong answers to the plan of solved_day, each with the complaint that it must draw."""

from functools import partial

from tests.builders import at
from tests.checker.corruptions import STOP_TIMES, Corruption, later
from tests.checker.solved_day import PLAN

Wrong = partial(Corruption, plan=PLAN)


def update(table, changes, where="TRUE"):
    return f"UPDATE lmd.{table} SET {changes} WHERE plan = '{PLAN}' AND {where};"


def named(table, name, changes):
    return update(table, changes, f"name = '{name}'")


def reload(changes):
    return update("depot_visits", changes, "visit_type = 3")


def moved(column, minutes):
    shift = f"interval '{minutes} min'"
    return f"{column} = {column} + {shift}, {column}_utc = {column}_utc + {shift}"


def off(column):
    return later(column) if column in STOP_TIMES else f"{column} = coalesce({column}, 0) + 0.01"


def copy(table, where, changes):
    return (
        f"INSERT INTO lmd.{table} OVERRIDING SYSTEM VALUE SELECT (jsonb_populate_record(r,"
        f" '{{\"id\": -1, {changes}}}')).* FROM lmd.{table} AS r WHERE plan = '{PLAN}' AND {where};"
    )


def add_break(columns, values):
    return (
        f"INSERT INTO lmd.breaks (plan, route_name, precedence, {columns})"
        f" VALUES ('{PLAN}', 'van', 3, {values});"
    )


def breaks(code, before):
    return Wrong(f"van breaks rules {{{code}}}", before=before)


def listing(*codes):
    return {"violations": [{"route_name": "van", "code": code} for code in codes]}


REST_BY_DRIVING = "max_cumul_work_time = NULL, max_travel_time_between_breaks"
REST_TOO_LATE = named("breaks", "Rest", "max_cumul_work_time = 19.9")
SHORT_TRANSIT = update("order_pairs", "max_transit_time = 9.9")

FIGURES = {
    **{
        f"a reload's {column} is off": Wrong(f"depot visit 3: {column} is", reload(off(column)))
        for column in (
            *(*STOP_TIMES, "wait_time", "service_time"),
            *("loaded_quantity_1", "unloaded_quantity_1"),
        )
    },
    **{
        f"a break's {column} is off": Wrong(
            f"van's break 2: {column} is", named("break_results", "Lunch", off(column))
        )
        for column in ("arrive_time", "depart_time_utc", "wait_time", "violation_time")
    },
    **{
        f"the {column} of a route with trips is off": Wrong(
            f"van: {column} is", named("route_results", "van", f"{column} = {column} + 1")
        )
        for column in ("trip_count", "total_break_time", "total_revenue", "total_wait_time")
    },
    **{
        f"an order's {column} is off": Wrong(
            f"B: {column} is", named("order_results", "B", f"{column} = 2")
        )
        for column in ("trip", "load_1", "load_9")
    },
    **{
        f"the {column} is off": Wrong(f"{column} is", update("solves", f"{column} = {column} + 1"))
        for column in ("soft_zone_penalty", "area_change_penalty")
    },
    "the lateness_penalty is off": Wrong(
        "lateness_penalty is", update("solves", "lateness_penalty = 1"), call="evaluate"
    ),
    "the wait for the end depot is left out": Wrong(
        "depot visit 2: wait_time is", update("depot_visits", "wait_time = 0", "visit_type = 2")
    ),
    "the leg to a reload is off": Wrong(
        "the time from C to D is", reload("from_prev_travel_time = 29")
    ),
    "an unpaid break is paid": Wrong(
        "van: regular_time_cost is", before=named("breaks", "Rest", "is_paid = FALSE")
    ),
    "a second window is ignored": Wrong(
        "F: depart_time_utc is",
        before=update("order_windows", f"time_window_start = '{at('10:31')}'"),
    ),
    "a reload does not wait for its goods": Wrong(
        "F: arrive_time_utc is",
        before=named("orders", "F", f"inbound_arrive_time = '{at('10:01')}'"),
    ),
    "a break has another name": Wrong(
        "van's break 1: name is 'Tea'", named("break_results", "Rest", "name = 'Tea'")
    ),
    "a break is missing from stops": Wrong(
        "van in stops is",
        before="ALTER VIEW lmd.stops RENAME TO all_stops; CREATE VIEW lmd.stops"
        " AS SELECT * FROM lmd.all_stops WHERE stop_type <> 'break';",
    ),
    "an idle route has a trip": Wrong(
        "idle spare: trip_count is 1", named("route_results", "spare", "trip_count = 1")
    ),
    "an idle route takes a break": Wrong(
        "idle spare takes a break", copy("break_results", "precedence = 1", '"route_name": "spare"')
    ),
    "an unserved order has a trip": Wrong(
        "G is unserved but has a trip", named("order_results", "G", "trip = 1")
    ),
    "an order in no group blames its group": Wrong(
        "G has codes [18], but only", named("order_results", "G", "violated_constraint_1 = 18")
    ),
}

PLACES = {
    "a reload is at another depot": Wrong("is no renewal of the route", reload("depot_name = 'E'")),
    "a leg has two reloads": Wrong(
        "is the second on its leg", copy("depot_visits", "visit_type = 3", '"wait_time": 0')
    ),
    "a reload follows no stop": Wrong("has no leg for a reload", reload("sequence = 9")),
    "a break is taken twice": Wrong(
        "break 1 is not one that it has left",
        copy("break_results", "precedence = 1", '"sequence": 1'),
    ),
    "a break has no times": Wrong(
        "break 1 has no times", named("break_results", "Rest", "arrive_time_utc = NULL")
    ),
    "a break follows the end": Wrong(
        "which no leg leaves", named("break_results", "Lunch", "sequence = 5")
    ),
    "breaks are out of precedence": Wrong(
        "break 2 is taken out of precedence", named("break_results", "Lunch", "sequence = 0")
    ),
    "a break begins during a service": Wrong(
        "break 1 does not begin on its leg",
        named("break_results", "Rest", moved("arrive_time", -6)),
    ),
    "the van dawdles before a break": Wrong(
        "van waits for ['Lunch'] though it could drive on",
        named("break_results", "Lunch", f"{moved('arrive_time', -5)}, wait_time = 10")
        + reload(f"{moved('arrive_time', 5)}, wait_time = 5"),
    ),
}

RULES = {
    "too much load after a pair's pickup": breaks(
        1,
        named("orders", "B", "pickup_quantity_1 = 3")
        + named("orders", "C", "delivery_quantity_1 = 3")
        + named("order_results", "B", "load_1 = 3")
        + named("route_results", "van", "load_share = 1.5"),
    ),
    "too long in transit": breaks(8, SHORT_TRANSIT),
    "a pair is parted": breaks(
        9,
        update("order_pairs", "second_order_name = 'G'")
        + named("orders", "C", "delivery_quantity_1 = NULL"),
    ),
    "a window break is skipped": breaks(
        11, add_break("time_window_start, time_window_end", f"'{at('11:00')}', '{at('11:29')}'")
    ),
    "a trip too many": breaks(12, named("routes", "van", "max_trip_count = 1")),
    "a driving break comes late": breaks(
        13,
        named("breaks", "Rest", f"{REST_BY_DRIVING} = 14.9")
        + add_break("max_travel_time_between_breaks", 40),
    ),
    "too much driving after the last break": breaks(
        13, named("breaks", "Rest", f"{REST_BY_DRIVING} = 84.9")
    ),
    "a driving break is skipped": breaks(13, add_break("max_travel_time_between_breaks", 39.9)),
    "a work break comes late": breaks(14, REST_TOO_LATE),
    "a work break is skipped": breaks(14, add_break("max_cumul_work_time", 159.9)),
    "a reload ends after the goods go out": breaks(
        15, named("orders", "A", f"outbound_depart_time = '{at('10:09')}'")
    ),
    "a trip begins at the wrong depot": breaks(17, named("orders", "F", "depot_name = 'E'")),
    "a reload comes after the closing": breaks(
        17, named("depots", "D", f"time_window_end = '{at('09:49')}'")
    ),
    "a start comes before the opening": breaks(
        17, named("depots", "D", f"time_window_start = '{at('08:01')}'")
    ),
    "a group rides two routes": Corruption(
        "breaks rules {18}",
        before="UPDATE lmd.orders SET group_name = 'g' WHERE plan = 'two';",
        plan="two",
    ),
}

LUNCH_IS_LATE = (
    named(
        "break_results", "Lunch", f"{moved('depart_time', -5)}, wait_time = 0, violation_time = 5"
    )
    + reload(f"{moved('arrive_time', -5)}, wait_time = 15")
    + named("route_results", "van", "total_violation_time = 5")
    + update("solves", "lateness_penalty = 50")
)


def lunch_at_twenty_past(allowance):
    times = f"time_window_start = '{at('09:20')}', time_window_end = '{at('09:20')}'"
    return named("breaks", "Lunch", f"{times}, max_violation_time = {allowance}")


CALLS = {
    "a window break comes too late": breaks(11, lunch_at_twenty_past(4.9) + LUNCH_IS_LATE),
    "a break is later than it need be": Wrong(
        "with less late breaks", before=lunch_at_twenty_past(5) + LUNCH_IS_LATE
    ),
    "another reload would be cheaper": Wrong(
        "but its sequence allows", before=named("routes", "van", "max_trip_count = 3")
    ),
    "an optional order would pay": Wrong(
        "unserved G fits van", before=named("orders", "G", "revenue = 500")
    ),
    "a break is by the road for no gain": Wrong("break 1 would do as well", call="ties"),
    "evaluate misses a violation": Wrong(
        "the violations of van is set(), not {8}", before=SHORT_TRANSIT, call="evaluate"
    ),
    "evaluate invents a violation": Wrong(
        "the violations of van is {13}, not set()", summary=listing(13), call="evaluate"
    ),
    "evaluate shows a violation on no order": Wrong(
        "the orders of van show codes", before=SHORT_TRANSIT, summary=listing(8), call="evaluate"
    ),
    "evaluate breaks a rule that it could keep": Wrong(
        "van breaks rules, but need not",
        before=REST_TOO_LATE + named("order_results", "A", "violated_constraint_1 = 14"),
        summary=listing(14),
        call="evaluate",
    ),
}

DAY_CORRUPTIONS = FIGURES | PLACES | RULES | CALLS
