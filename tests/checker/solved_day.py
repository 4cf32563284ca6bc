"""A plan with the rules of a whole day, and a best answer, both written by hand.

The van leaves D at 08:00 with A's parcel, and takes a break after 20 minutes' work, between A
and B. It carries a pair's load from B to C. Its unpaid lunch falls in its reload's leg, at the door
of D, and the reload then waits for F's goods. F has two windows, and is met in the second. The van
ends at E, which opens late. G is optional and does not pay, and the spare takes nothing.
"""

from tests.builders import (
    add,
    add_break,
    add_many,
    add_pair,
    add_renewal,
    add_windows,
    at,
    line_plan,
    window,
)

PLAN = "day"
SUMMARY = {
    "orders_served": 4,
    "orders_unserved": 1,
    "routes_used": 1,
    "total_cost": 190,
    "total_time": 210,
    "total_distance": 100,
    "total_revenue": 7,
}


def write_day(db):
    """Returns the summary."""
    _write_inputs(db)
    _write_results(db)
    return SUMMARY


def _write_inputs(db):
    def pinned(sequence):
        return {"route_name": "van", "sequence": sequence, "assignment_rule": 1}

    orders = {
        "A": pinned(1) | {"delivery_quantity_1": 2, "area_name": "x", "group_name": "g"},
        "B": pinned(2) | {"area_name": "y", "revenue": 7},
        "C": pinned(3) | {"area_name": "y"},
        "F": pinned(4)
        | {"delivery_quantity_1": 2, "pickup_quantity_1": 1, "area_name": "x", "depot_name": "D"}
        | {"inbound_arrive_time": at("10:00"), **window("08:00", "08:30")},
        "G": {"is_optional": True, "revenue": 1, "service_time": 100},
    }
    line_plan(
        db,
        PLAN,
        orders=orders,
        depots={"D": {}, "E": window("11:30", None)},
        routes={
            "van": {"capacity_1": 2, "end_depot_name": "E", "max_trip_count": 2},
            "spare": {"fixed_cost": 1000},
        },
        positions={"F": 10, "G": 10},
        area_change_cost=3,
    )
    add_pair(db, PLAN, "B", "C", 1, max_transit_time=10)
    add_windows(db, PLAN, "F", ("10:30", "11:00"))
    add_renewal(db, PLAN, route="van")
    add_break(db, PLAN, 10, route="van", name="Rest", max_cumul_work_time=20)
    add_break(db, PLAN, 20, ("09:30", "09:30"), "van", name="Lunch", precedence=2, is_paid=False)


def _moments(**clocks):
    local = {column: at(clock) for column, clock in clocks.items()}
    return local | {f"{column}_utc": f"{moment}+00" for column, moment in local.items()}


def _stop(sequence, arrive, depart, wait=0, **columns):
    times = _moments(arrive_time=arrive, depart_time=depart)
    return {"route_name": "van", "sequence": sequence, "wait_time": wait, **times, **columns}


def _leg(steps):
    return {"from_prev_travel_time": steps, "from_prev_distance": steps}


def _write_results(db):
    served = {
        "A": _stop(1, "08:10", "08:15", trip=1, load_1=0),
        "B": _stop(2, "08:35", "08:40", trip=1, load_1=1),
        "C": _stop(3, "08:50", "08:55", trip=1, load_1=0),
        "F": _stop(4, "10:20", "10:35", 10, trip=2, load_1=1),
    }
    orders = [{"name": n, "violation_time": 0, **_leg(10), **row} for n, row in served.items()]
    orders.append({"name": "G", "status": 5, "violated_constraint_1": 19, "reason": "Earns 1."})
    add_many(db, "order_results", PLAN, [row | {"attributes": {}} for row in orders])
    visits = [
        ("D", 1, 0, _stop(0, "08:00", "08:00", loaded_quantity_1=2)),
        ("D", 3, 10, _stop(3, "09:50", "10:10", 10, loaded_quantity_1=2, **_leg(30))),
        ("E", 2, 0, _stop(5, "11:05", "11:30", 25, unloaded_quantity_1=1, **_leg(30))),
    ]
    for depot, kind, service, row in visits:
        add(
            db, "depot_visits", PLAN, depot_name=depot, visit_type=kind, service_time=service, **row
        )
    breaks = [
        _stop(1, "08:20", "08:30", name="Rest", precedence=1, violation_time=0),
        _stop(3, "09:25", "09:50", 5, name="Lunch", precedence=2, violation_time=0),
    ]
    add_many(db, "break_results", PLAN, breaks)
    van = {
        **_moments(start_time="08:00", end_time="11:30"),
        **{column: SUMMARY[column] for column in ("total_cost", "total_time", "total_distance")},
        **{"order_count": 4, "trip_count": 2, "total_revenue": 7, "load_share": 1},
        **{"total_travel_time": 100, "total_order_service_time": 20, "total_break_time": 30},
        **{"total_wait_time": 50, "total_violation_time": 0, "time_share": 210 / 480},
        **{"fixed_cost": 0, "regular_time_cost": 190, "overtime_cost": 0, "distance_cost": 0},
    }
    add(db, "route_results", PLAN, name="van", **van)
    add(db, "route_results", PLAN, name="spare", total_cost=0, total_time=0, total_distance=0)
    penalties = {"lateness_penalty": 0, "soft_zone_penalty": 0, "area_change_penalty": 3}
    add(db, "solves", PLAN, kind="solve", status="succeeded", **penalties)
