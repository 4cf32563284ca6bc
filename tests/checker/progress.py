"""What the results say of how far the day has come, and of what was promised."""

from tests.builders import rows
from tests.checker.events import FAILED, PLANNED
from tests.checker.faults import require_equal, require_near


def check_progress(db, plan, results, before):
    for order in plan.wanted_orders():
        row = results.orders[order.name]
        require_equal(f"{order.name}: progress", row["progress"], order.progress)
        earlier = before and before.results.orders.get(order.name)
        if earlier and earlier["promised_time_utc"] and earlier["route_name"] == row["route_name"]:
            subject = f"the promise to {order.name}"
            require_equal(subject, row["promised_time_utc"], earlier["promised_time_utc"])
    view = rows(db, "SELECT * FROM lmd.route_progress WHERE plan = %s", [plan.name])
    active = {route.name for route in plan.active_routes()}
    for row in view:
        if row["route_name"] in active:
            _check_route(plan, results, row)


def _check_route(plan, results, row):
    name = row["route_name"]
    history, stops = plan.histories[name], results.stops[name]
    ahead = [stop for stop in stops if stop["progress"] == PLANNED]
    expected = {
        "progress": history.progress,
        "orders_done": len(history.orders),
        "orders_failed": sum(step.kind == FAILED for step in history.steps),
        "orders_left": len(ahead),
        "next_stop": ahead[0]["name"] if ahead else None,
        "expected_end_utc": results.routes[name]["end_time_utc"],
    }
    require_equal(f"{name} in route_progress", {key: row[key] for key in expected}, expected)
    if ahead and ahead[0]["promised_time_utc"]:
        behind = (ahead[0]["arrive_time_utc"] - ahead[0]["promised_time_utc"]).total_seconds()
        require_near(f"{name}: minutes_behind", row["minutes_behind"], behind / 60, 0.001)
