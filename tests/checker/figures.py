"""Every time, distance, load and cost reported for one route, worked out again."""

from math import inf

from tests.checker import codes
from tests.checker.entities import DIMENSIONS, Order
from tests.checker.faults import METRES_RESOLUTION, require, require_equal, require_near
from tests.checker.results import END, START
from tests.checker.simulation import Times

FINE, SERVED_LATE, RELOCATED = 0, 6, 7


def check_figures(plan, results, replayed):
    row = results.routes[replayed.simulated.route.name]
    _check_orders(plan, results, replayed)
    _check_breaks(plan, replayed)
    _check_totals(plan, row, replayed)
    _check_shares(row, replayed)
    _check_depot_visits(plan, results, replayed)
    if not results.predate_trips:
        _check_trips(results, replayed)


def check_idle(results, route):
    row = results.routes.get(route.name)
    require(row, f"idle {route.name} has no result")
    for column in ("order_count", "total_cost", "total_time", "total_distance"):
        require_equal(f"idle {route.name}: {column}", row[column], 0)
    for column in ("trip_count", "total_break_time", "total_revenue"):
        require_equal(f"idle {route.name}: {column}", row[column] or 0, 0)
    require(not results.depot_visits[route.name], f"idle {route.name} visits a depot")
    require(not results.breaks[route.name], f"idle {route.name} takes a break")


def _check_moment(subject, row, column, expected, zones, tolerance):
    moment = row[f"{column}_utc"]
    require(moment is not None, f"{subject} has no {column}_utc")
    require_near(f"{subject}: {column}_utc", moment.timestamp(), expected, tolerance)
    local = [moment.astimezone(zone).replace(tzinfo=None) for zone in zones]
    require(row[column] in local, f"{subject}: {column} is {row[column]}, not {local[0]}")


def _check_times(subject, row, times, zones, simulated):
    _check_moment(subject, row, "arrive_time", times.arrive, zones, simulated.slack)
    _check_moment(subject, row, "depart_time", times.depart, zones, simulated.slack)
    durations = {"wait_time": times.wait, "violation_time": times.late}
    _check_durations(subject, row, {c: s for c, s in durations.items() if c in row}, simulated)


def _check_durations(subject, row, durations, simulated):
    second = simulated.plan.second
    for column, seconds in durations.items():
        require_near(
            f"{subject}: {column}", row[column], seconds / second, simulated.slack / second
        )


def _check_load(subject, row, prefix, load):
    for k in DIMENSIONS:
        column, amount = f"{prefix}_{k}", float(load.get(k, 0))
        require_near(f"{subject}: {column}", row[column] or 0, amount, abs(amount) * 1e-9)


def _check_orders(plan, results, replayed):
    simulated = replayed.simulated
    for order, times in zip(simulated.visits, replayed.timing.stops, strict=False):
        if isinstance(order, Order):
            row = results.orders[order.name]
            _check_times(order.name, row, times, [plan.order_zone(order.name)], simulated)
            statuses = [SERVED_LATE] if row["violation_time"] else [FINE, RELOCATED]
            if simulated.is_drivable:
                require(row["status"] in statuses, f"{order.name}: status is {row['status']}")


def _check_breaks(plan, replayed):
    simulated, timing = replayed.simulated, replayed.timing
    route = simulated.route
    # A break has the local time of some place on its route.
    zones = {plan.depot_zone(trip.origin) for trip in simulated.trips}
    zones |= {plan.order_zone(order.name) for order in simulated.orders}
    for row, taken, times in zip(
        replayed.break_rows, timing.placements, timing.breaks, strict=True
    ):
        subject = f"{route.name}'s break {taken.rule.precedence}"
        require_equal(f"{subject}: name", row["name"], taken.rule.name)
        _check_times(subject, row, times, zones, simulated)


def _check_totals(plan, row, replayed):
    simulated, timing = replayed.simulated, replayed.timing
    route, orders = simulated.route, simulated.orders
    require_equal(f"{route.name}: order_count", row["order_count"], len(orders))
    start_zone = plan.depot_zone(route.start_depot)
    has_end = route.end_depot is not None or not orders
    end_zone = plan.depot_zone(route.end_depot) if has_end else plan.order_zone(orders[-1].name)
    _check_moment(route.name, row, "start_time", timing.start, [start_zone], 0)
    _check_moment(route.name, row, "end_time", timing.end, [end_zone], simulated.slack)
    durations = {
        "total_time": timing.duration,
        "total_travel_time": sum(simulated.seconds),
        "total_order_service_time": sum(order.service for order in orders),
        "total_wait_time": sum(times.wait for times in timing.stops + timing.breaks)
        + simulated.idle_time(timing),
        "total_violation_time": timing.late,
    }
    _check_durations(route.name, row, durations, simulated)
    distance = sum(simulated.metres) / plan.metre
    subject = f"{route.name}: total_distance"
    require_near(subject, row["total_distance"], distance, METRES_RESOLUTION / plan.metre)
    money, tolerance = simulated.money(timing), simulated.price_of(simulated.slack)
    for column, cost in {**money, "total_cost": sum(money.values())}.items():
        require_near(f"{route.name}: {column}", row[column], cost, tolerance)


def _check_shares(row, replayed):
    simulated, route = replayed.simulated, replayed.simulated.route
    duration = replayed.timing.duration
    shares = {"time_share": duration / route.max_time if 0 < route.max_time < inf else None}
    if all(trip.has_known_load for trip in simulated.trips):
        loads = [load for trip in simulated.trips for load in trip.loads]
        limits = [(k, most) for k, most in route.capacity.items() if 0 < most < inf]
        shares["load_share"] = max(
            (float(load.get(k, 0) / most) for k, most in limits for load in loads), default=None
        )
    for column, share in shares.items():
        subject = f"{route.name}: {column}"
        if share is None:
            require_equal(subject, row[column], None)
        else:
            tolerance = simulated.slack / route.max_time if column == "time_share" else share * 1e-9
            require_near(subject, row[column], share, tolerance)


def _check_depot_visits(plan, results, replayed):
    simulated, timing = replayed.simulated, replayed.timing
    route, trips = simulated.route, simulated.trips
    ends = []
    for kind, depot in (START, route.start_depot), (END, route.end_depot):
        found = [row["depot_name"] for row in results.visits(route.name, kind)]
        subject = f"{route.name}'s depot visit {kind}: depots"
        require_equal(subject, found, [] if depot is None else [depot])
        ends.append(results.visit(route.name, kind))
    *reload_legs, last_leg = simulated.depot_calls
    leaving = Times(timing.start, 0, 0, timing.start + route.start_service)
    for row, times, ended, begun in zip(
        [ends[0], *(replayed.visit_rows[leg] for leg in reload_legs), ends[1]],
        [leaving, *(timing.stops[leg] for leg in (*reload_legs, last_leg))],
        [None, *trips],
        [*trips, None],
        strict=True,
    ):
        if row is None:
            continue
        subject = f"{route.name}'s depot visit {row['visit_type']}"
        row = row | {"wait_time": 0} if results.predate_trips else row
        _check_times(subject, row, times, [plan.depot_zone(row["depot_name"])], simulated)
        service = times.depart - times.arrive - times.wait
        _check_durations(subject, row, {"service_time": service}, simulated)
        if (
            any(trip and trip.is_over for trip in (begun, ended))
            or codes.PAIR in simulated.doubtful
        ):
            continue
        _check_load(subject, row, "loaded_quantity", begun.loaded if begun else {})
        _check_load(subject, row, "unloaded_quantity", ended.unloaded if ended else {})


def _check_trips(results, replayed):
    simulated = replayed.simulated
    name, row = simulated.route.name, results.routes[simulated.route.name]
    require_equal(f"{name}: trip_count", row["trip_count"], len(simulated.trips))
    rest = sum(taken.rule.service for taken in replayed.timing.placements)
    _check_durations(name, row, {"total_break_time": rest}, simulated)
    revenue = simulated.revenue
    require_near(f"{name}: total_revenue", row["total_revenue"], revenue, revenue * 1e-9)
    for number, trip in enumerate(simulated.trips, start=1):
        for order, load in zip(trip.orders, trip.loads[1:], strict=True):
            require_equal(f"{order.name}: trip", results.orders[order.name]["trip"], number)
            if trip.has_known_load:
                _check_load(order.name, results.orders[order.name], "load", load)


def check_flat_view(results, replayed):
    simulated, name = replayed.simulated, replayed.simulated.route.name
    arrivals = [
        ("order" if isinstance(visit, Order) else "reload", row)
        for visit, row in zip(simulated.visits, replayed.visit_rows, strict=True)
    ]
    breaks = list(zip(replayed.timing.placements, replayed.break_rows, strict=True))
    stops = [("start_depot", results.visit(name, START))]
    for leg, arrival in enumerate([*arrivals, ("end_depot", results.visit(name, END))]):
        stops += [*(("break", row) for taken, row in breaks if taken.leg == leg), arrival]
    columns = "sequence", "arrive_time_utc", "depart_time_utc"
    expected = [
        (index, kind, row.get("name") or row["depot_name"], *map(row.get, columns))
        for index, (kind, row) in enumerate(stop for stop in stops if stop[1])
    ]
    columns = "stop_index", "stop_type", "name", *columns
    found = [tuple(map(row.get, columns)) for row in results.flat[name]]
    require_equal(f"{name} in stops", found, expected)
