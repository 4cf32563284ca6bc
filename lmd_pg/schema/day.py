"""Further windows, pairs, renewals and breaks. Rules that span rows are triggers, in sql/."""

from sqlalchemy import Index, Integer, Text, UniqueConstraint

from lmd_pg.schema.columns import (
    Parts,
    amount,
    attributes,
    column,
    flag,
    not_blank,
    part_of,
    plan,
    row_id,
    rule,
    table,
    time_window,
)


def _route(things: str) -> Parts:
    comment = f"The route's name. NULL is every route that has no {things} of its own."
    return part_of("route_name", "routes", comment, required=False)


order_windows = table(
    "order_windows",
    "Further time windows of an order, one a row. They overlap neither each other nor its own.",
    row_id(),
    plan(),
    part_of("order_name", "orders", "The order's name."),
    Index(None, "plan", "order_name"),
    time_window(
        "Earliest arrival; a vehicle that comes between two windows waits. NULL is any time.",
        "Latest arrival. A vehicle can be late only after the last window. NULL is any time.",
    ),
    rule("window_has_a_start_or_an_end", "num_nonnulls(time_window_start, time_window_end) > 0"),
    attributes(),
)

order_pairs = table(
    "order_pairs",
    "Goods that one trip takes from one order to another. Both are served, or neither.",
    row_id(),
    plan(),
    part_of("first_order_name", "orders", "The order that picks up, and delivers nothing."),
    part_of(
        "second_order_name", "orders", "The order that delivers just that, and picks up nothing."
    ),
    rule("order_is_not_paired_with_itself", "first_order_name <> second_order_name"),
    # Neither is led by plan, or a look-up by the other name could pick it and read the whole plan.
    [
        UniqueConstraint(
            f"{which}_order_name",
            "plan",
            name=f"{which}_order_is_in_one_pair_at_most",
            deferrable=True,
            initially="DEFERRED",
        )
        for which in ("first", "second")
    ],
    amount(
        "max_transit_time",
        "Longest time from leaving the first order to arriving at the second. NULL is no limit.",
    ),
    attributes(),
)

route_renewals = table(
    "route_renewals",
    "The depots where a route may reload, which ends one trip and begins the next.",
    row_id(),
    plan(),
    _route("renewal"),
    part_of("depot_name", "depots", "Where it may reload."),
    UniqueConstraint(
        "plan",
        "route_name",
        "depot_name",
        name="route_lists_a_renewal_depot_once",
        postgresql_nulls_not_distinct=True,
    ),
    amount("service_time", "Time spent unloading and loading. NULL is 0."),
    attributes(),
)

breaks = table(
    "breaks",
    "A driver's rests. Each has one kind of limit: a window, driving time or working time.",
    row_id(),
    plan(),
    _route("break"),
    column("name", Text, "What results call it. May repeat.", "Break", required=True),
    not_blank("name"),
    column(
        "precedence",
        Integer,
        "A route takes its breaks from the lowest to the highest. Unique on the route.",
        "1",
        required=True,
    ),
    UniqueConstraint(
        "plan",
        "route_name",
        "precedence",
        name="break_precedence_is_unique_on_its_route",
        postgresql_nulls_not_distinct=True,
        deferrable=True,
        initially="DEFERRED",
    ),
    amount("service_time", "How long it lasts. NULL is 0."),
    time_window(
        "Earliest that it begins; the vehicle waits for that.",
        "Latest that it begins on time. A route that ends by then, or starts no sooner, skips it.",
    ),
    rule("break_window_has_both_ends", "(time_window_start IS NULL) = (time_window_end IS NULL)"),
    amount(
        "max_violation_time",
        "How late after the window's end it may begin. 0 is a hard window; NULL is no limit.",
    ),
    rule(
        "max_violation_time_needs_a_window", "max_violation_time = 0 OR time_window_end IS NOT NULL"
    ),
    amount(
        "max_travel_time_between_breaks",
        "Most driving before it, since the previous break or the start. The last such limit "
        "also holds from that break to the route's end.",
    ),
    amount(
        "max_cumul_work_time",
        "Most driving, service and earlier breaks before it, since the start. Waiting is left out.",
    ),
    rule(
        "break_has_exactly_one_kind_of_limit",
        "num_nonnulls(coalesce(time_window_start, time_window_end), "
        "max_travel_time_between_breaks, max_cumul_work_time) = 1",
    ),
    flag("is_paid", True, "False leaves it out of the time that is priced, overtime included."),
    attributes(),
)
