"""Wrong answers to plans under way, each with the complaint that it must draw."""

from functools import partial

from tests.builders import add, add_break, add_many, add_renewal, at, change, line_plan, solve
from tests.checker.corruptions import Corruption

PLANS = "out", "reloaded", "seen"
PARCEL = {"delivery_quantity_1": 1}


def write_plans_under_way(db):
    """Solve three plans before and after their events, and return each one's last summary.

    In "out" the van served J at 08:35. It goes on to K, to the late pickup P and to L; the late
    delivery N is left. The wreck served V and broke down with W aboard. In "reloaded" the van
    failed at J, took a break and reloaded for K; the late N rides a third trip. In "seen" the van
    is halfway to J by straight line.
    """
    _write_out(db)
    _write_reloaded(db)
    _write_seen(db)
    return {plan: solve(db, plan, max_iterations=50) for plan in PLANS}


def _record(db, plan, route, *events):
    records = [
        {"route_name": route, "happened_at": f"{at(clock)}+00", "event": event, "order_name": order}
        for clock, event, order in ((*event.split(), None)[:3] for event in events)
    ]
    add_many(db, "route_events", plan, records)


def _pinned(route, names):
    pin = PARCEL | {"route_name": route, "assignment_rule": 1}
    return {name: pin | {"sequence": number} for number, name in enumerate(names, start=1)}


def _write_out(db):
    late = {"P": {"pickup_quantity_1": 1}, "N": PARCEL}
    orders = _pinned("van", "JKL") | _pinned("wreck", "VW")
    orders |= {name: order | {"assignment_rule": 3} for name, order in late.items()}
    positions = {"J": 10, "K": 20, "L": 30, "P": 25, "N": 20, "V": -10, "W": -20}
    line_plan(db, "out", orders=orders, routes=["van", "wreck"], positions=positions)
    change(db, "orders", "out", "L", anchor_rule=2)
    change(db, "orders", "out", "K", time_window_end=at("08:45"), max_violation_time=0)
    solve(db, "out", max_iterations=50)
    _record(db, "out", "van", "08:00 departed", "08:35 served J")
    _record(db, "out", "wreck", "08:00 departed", "08:15 served V", "08:20 finished")
    for name in late:
        change(db, "orders", "out", name, assignment_rule=None)


def _write_reloaded(db):
    orders = _pinned("van", "JK") | {"N": PARCEL | {"assignment_rule": 3}}
    routes, positions = {"van": {"capacity_1": 1}}, {"J": 10, "K": 20, "N": 5}
    line_plan(db, "reloaded", orders=orders, routes=routes, positions=positions)
    add_renewal(db, "reloaded")
    add_break(db, "reloaded", 10, ("08:15", "08:30"))
    solve(db, "reloaded", max_iterations=50)
    events = "08:00 departed", "08:20 failed J", "08:35 break", "09:00 departed"
    _record(db, "reloaded", "van", *events)
    change(db, "orders", "reloaded", "N", assignment_rule=None)


def _write_seen(db):
    line_plan(
        db,
        "seen",
        orders={"J": {"geom": (0, 0.1)}},
        depots={"D": {"geom": (0, 0)}},
        positions={"J": 1},
        travel_source="straight_line",
    )
    solve(db, "seen", max_iterations=50)
    _record(db, "seen", "van", "08:00 departed")
    place = {"event": "position", "geom": (0, 0.05)}
    add(db, "route_events", "seen", route_name="van", happened_at=f"{at('08:15')}+00", **place)


def update(table, changes, where, plan="out"):
    return f"UPDATE lmd.{table} SET {changes} WHERE plan = '{plan}' AND {where};"


def order(name, changes, table="orders", plan="out"):
    return update(table, changes, f"name = '{name}'", plan)


def result(name, changes, plan="out"):
    return order(name, changes, "order_results", plan)


def event(clock, kind, name=None, plan="out"):
    return (
        "INSERT INTO lmd.route_events (plan, route_name, happened_at, event, order_name)"
        f" VALUES ('{plan}', 'van', '{at(clock)}+00', '{kind}', nullif('{name}', 'None'));"
    )


def sooner(column, minutes=1):
    return f"{column} = {column} - interval '{minutes} min'"


def as_of(clock, plan="out"):
    return f"UPDATE lmd.plans SET as_of = '{at(clock)}+00' WHERE name = '{plan}';"


def view_with(changes):
    return (
        "ALTER VIEW lmd.route_progress RENAME TO right_progress;"
        " CREATE TABLE lmd.route_progress AS TABLE lmd.right_progress;"
        f" UPDATE lmd.route_progress SET {changes};"
    )


Wrong = partial(Corruption, plan="out")
Reloaded = partial(Corruption, plan="reloaded")
Seen = partial(Corruption, plan="seen")

EVENT_CORRUPTIONS = {
    "the past in another order": Wrong(
        "the beginning of van", before=event("08:10", "served", "K")
    ),
    "a departure at its planned time": Wrong(
        "the departure of van",
        before=update("route_events", sooner("happened_at"), "event = 'departed'"),
    ),
    "a stop at its planned time": Wrong(
        "the real end of J",
        before=update("route_events", sooner("happened_at"), "order_name = 'J'"),
    ),
    "a past service that is too long": Wrong(
        "the real beginning of J", result("J", sooner("arrive_time_utc"))
    ),
    "a past wait that began before the van left": Wrong(
        "J is reached before", result("J", sooner("arrive_time_utc", 40) + ", wait_time = 40")
    ),
    "a past leg at its planned time": Wrong(
        "the real time from D to J", result("J", "from_prev_travel_time = 10")
    ),
    "a past leg of another length": Wrong(
        "the distance from D to J", result("J", "from_prev_distance = 11")
    ),
    "a break that was taken is missing": Reloaded(
        "no result for its event break", "DELETE FROM lmd.break_results WHERE plan = 'reloaded';"
    ),
    "a reload at another time": Reloaded(
        "the real end of van at D",
        update("depot_visits", sooner("depart_time_utc"), "visit_type = 3", "reloaded"),
    ),
    "a stop before the present": Wrong("K: arrive_time_utc", before=as_of("08:40")),
    "stops on a finished route": Wrong(
        "van is finished, but has stops ahead",
        "DELETE FROM lmd.depot_visits WHERE plan = 'out' AND visit_type = 2;",
        event("08:35", "finished"),
        call="evaluate",
    ),
    "a parcel that was never loaded": Wrong(
        "van delivers ['P'], which it never loaded",
        result("J", "load_1 = 3")
        + result("K", "load_1 = 2")
        + result("P", "load_1 = 1")
        + result("L", "load_1 = 0")
        + update("depot_visits", "loaded_quantity_1 = 4", "route_name = 'van' AND visit_type = 1")
        + update("depot_visits", "unloaded_quantity_1 = 0", "route_name = 'van'"),
        order("P", "pickup_quantity_1 = 0, delivery_quantity_1 = 1"),
    ),
    "a parcel delivered by another van": Wrong(
        "L may not ride van", before=order("L", "route_name = 'wreck', sequence = 9")
    ),
    "a loaded order that is dropped": Wrong(
        "the route of loaded N",
        before=order("N", "route_name = 'van', is_loaded = true, delivery_quantity_1 = 0"),
    ),
    "a loaded order on a later trip": Reloaded(
        "the trip of loaded N", before=order("N", "is_loaded = true", plan="reloaded")
    ),
    "a stranded order that does not say where": Wrong(
        "W's reason does not say", result("W", "reason = 'Full.'")
    ),
    "a pickup past the order count": Wrong(
        "van breaks rules {0}, with orders", before=order("van", "max_order_count = 3", "routes")
    ),
    "a pickup past the distance": Wrong(
        "van breaks rules {4}, with orders",
        before=order("van", "max_total_distance = 55", "routes"),
    ),
    "a pickup that makes a loaded order late": Wrong(
        "van would keep rules {5}",
        result("L", "violation_time = 5, status = 6")
        + order("van", "total_violation_time = 5", "route_results"),
        order("L", f"time_window_end = '{at('09:00')}', max_violation_time = 0"),
    ),
    "a broken rule that is not reported": Wrong(
        "the violations of van",
        before=order("L", f"outbound_depart_time = '{at('09:00')}'"),
    ),
    "a pickup that is left": Wrong(
        "unserved N fits van under way",
        before=order("N", "delivery_quantity_1 = 0, pickup_quantity_1 = 1"),
    ),
    "a served order shown as failed": Wrong("J: progress", result("J", "progress = 'failed'")),
    "a promise that moves": Wrong("the promise to K", result("K", sooner("promised_time_utc"))),
    "orders left are miscounted": Wrong("in route_progress", before=view_with("orders_left = 9")),
    "minutes behind are wrong": Wrong(
        "van: minutes_behind", before=view_with("minutes_behind = 0")
    ),
    "a penalty for no move": Wrong(
        "reassignment_penalty", update("solves", "reassignment_penalty = 1", "TRUE")
    ),
    "an arrival before the position was sent": Seen(
        "before the present", before=as_of("09:00", "seen")
    ),
    "a position that is not read": Seen(
        "from its position",
        before=update("route_events", "geom = 'SRID=4326;POINT(0 0.01)'", "geom NOTNULL", "seen"),
    ),
    "more driving than there was time for": Seen(
        "cannot have driven", result("J", "from_prev_travel_time = 60", "seen")
    ),
}
