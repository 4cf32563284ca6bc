"""Small plans along a line, whose right answers are worked out by arithmetic."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from tests.builders import add, at, change, line_plan
from tests.checker import solve_and_check


def solved(db, **columns):
    return solve_and_check(db, line_plan(db, **columns))


def van(verdict):
    return verdict.results.routes["van"]


def clock(moment):
    return f"{moment:%H:%M:%S}".removesuffix(":00")


def test_a_round_trip_costs_its_driving_and_service(db):
    route = van(solved(db))
    assert (route["total_cost"], route["total_distance"]) == approx((75, 60))
    assert clock(route["end_time"]) == "09:15"


def test_without_an_end_depot_a_route_ends_at_its_last_order(db):
    verdict = solved(db, routes={"van": {"end_depot_name": None}})
    assert verdict.routes == {"van": ["A", "B", "C"]}
    assert van(verdict)["total_cost"] == approx(45)


def test_without_depots_only_the_legs_between_orders_count(db):
    verdict = solved(db, routes={"van": {"start_depot_name": None, "end_depot_name": None}})
    assert van(verdict)["total_cost"] == approx(35)
    assert verdict.results.stops["van"][0]["sequence"] == 1


def test_fixed_distance_and_overtime_costs_add_up(db):
    costs = {
        "fixed_cost": 100,
        "cost_per_unit_distance": 2,
        "overtime_start_time": 60,
        "cost_per_unit_overtime": 3,
    }
    route = van(solved(db, routes={"van": costs}))
    parts = "fixed_cost", "distance_cost", "regular_time_cost", "overtime_cost", "total_cost"
    assert [route[part] for part in parts] == approx([100, 120, 60, 45, 325])


@pytest.mark.parametrize(
    ("flexibility", "start", "wait", "cost"), [(None, "08:00", 50, 75), (120, "08:50", 0, 25)]
)
def test_a_route_waits_for_a_window_unless_it_may_start_later(db, flexibility, start, wait, cost):
    orders = {"A": {"time_window_start": at("09:00")}}
    route = van(solved(db, orders=orders, routes={"van": {"start_flexibility": flexibility}}))
    assert clock(route["start_time"]) == start
    assert (route["total_wait_time"], route["total_cost"]) == approx((wait, cost))


@pytest.mark.parametrize("allowed", [0, 9])
def test_an_order_past_its_max_violation_time_is_unserved(db, allowed):
    orders = {"C": {"time_window_end": at("08:20"), "max_violation_time": allowed}}
    assert solved(db, orders=orders).unserved == {"C": {5}}


@pytest.mark.parametrize("allowed", [10, None])
def test_an_order_within_its_max_violation_time_is_served_late(db, allowed):
    orders = {"C": {"time_window_end": at("08:20"), "max_violation_time": allowed}}
    order = solved(db, orders=orders).results.orders["C"]
    assert (order["violation_time"], order["status"]) == approx((10, 6))


def test_inbound_time_bounds_the_start_not_the_departure(db):
    orders = {"A": {"inbound_arrive_time": at("08:30")}}
    verdict = solved(db, orders=orders, routes={"van": {"start_depot_service_time": 45}})
    assert verdict.unserved == {"A": {15}}

    change(db, "routes", "p", start_flexibility=30)
    verdict = solve_and_check(db, "p")
    assert clock(van(verdict)["start_time"]) == "08:30"
    assert clock(verdict.results.orders["A"]["arrive_time"]) == "09:25"


def test_outbound_time_includes_end_depot_service(db):
    orders = {"A": {"outbound_depart_time": at("08:30")}}
    verdict = solved(db, orders=orders, routes={"van": {"end_depot_service_time": 10}})
    assert verdict.unserved == {"A": {15}}

    change(db, "orders", "p", outbound_depart_time=at("08:35"))
    assert solve_and_check(db, "p").routes == {"van": ["A"]}


def test_orders_at_one_address_share_one_delay(db):
    routes = {"van": {"arrive_depart_delay": 2}}
    route = van(solved(db, orders="ABCE", positions={"E": 20}, routes=routes))
    assert (route["total_travel_time"], route["total_cost"]) == approx((68, 88))


def test_anchored_orders_come_first_and_last(db):
    verdict = solved(db, orders={"A": {}, "B": {"anchor_rule": 1}, "C": {"anchor_rule": 2}})
    assert verdict.routes == {"van": ["B", "A", "C"]}
    assert van(verdict)["total_cost"] == approx(95)


def test_rule_1_orders_keep_their_relative_sequence(db):
    pin = {"assignment_rule": 1, "route_name": "van"}
    orders = {"A": pin | {"sequence": 7}, "B": {}, "C": pin | {"sequence": 5}}
    verdict = solved(db, orders=orders, routes={"van": {"end_depot_name": None}})
    assert verdict.routes["van"].index("C") < verdict.routes["van"].index("A")
    assert van(verdict)["total_cost"] == approx(65)


def test_decimal_loads_fill_a_capacity_exactly(db):
    orders = {name: {"delivery_quantity_9": 0.1} for name in "ABC"}
    assert solved(db, orders=orders, routes={"van": {"capacity_9": 0.3}}).unserved == {}

    change(db, "orders", "p", "B", delivery_quantity_9=0.1001)
    assert list(solve_and_check(db, "p").unserved.values()) == [{1}]


def test_each_van_fails_for_its_own_reason(db):
    routes = {"skilled": {"capacity_1": 1}, "roomy": {"capacity_1": 9}}
    line_plan(db, orders={"A": {"delivery_quantity_1": 5}}, routes=routes)
    add(db, "order_specialties", "p", order_name="A", specialty_name="cold")
    add(db, "route_specialties", "p", route_name="skilled", specialty_name="cold")
    assert solve_and_check(db, "p").unserved == {"A": {1, 6}}


def test_serving_comes_before_cost(db):
    line_plan(db, routes={"van": {}, "dear": {"fixed_cost": 10_000}})
    add(db, "order_specialties", "p", order_name="C", specialty_name="cold")
    add(db, "route_specialties", "p", route_name="dear", specialty_name="cold")
    verdict = solve_and_check(db, "p")
    assert verdict.unserved == {}
    assert "C" in verdict.routes["dear"]


def test_order_count_leaves_the_dearest_unless_it_is_pinned(db):
    assert solved(db, routes={"van": {"max_order_count": 2}}).unserved == {"C": {0}}

    change(db, "orders", "p", "C", route_name="van", assignment_rule=2)
    assert "C" in solve_and_check(db, "p").routes["van"]


def test_a_closed_route_keeps_its_orders_and_takes_no_more(db):
    orders = {"A": {}, "B": {}, "C": {"route_name": "closed", "sequence": 1}}
    verdict = solved(db, orders=orders, routes={"closed": {"assignment_rule": 1}, "open": {}})
    assert verdict.routes["closed"] == ["C"]
    assert sorted(verdict.routes["open"]) == ["A", "B"]


@pytest.mark.parametrize(
    ("time_units", "minute", "distance_units", "km"),
    [("seconds", 60, "miles", 1 / 1.609344), ("hours", 1 / 60, "meters", 1000)],
)
def test_units_leave_the_clock_alone(db, time_units, minute, distance_units, km):
    units = {"time_units": time_units, "distance_units": distance_units}
    orders = {name: {"service_time": 5 * minute} for name in "ABC"}
    line_plan(db, orders=orders, max_route_total_time=480 * minute, **units)
    db.execute(
        "UPDATE lmd.travel_costs SET travel_time = travel_time * %s, distance = distance * %s",
        [minute, km],
    )
    route = van(solve_and_check(db, "p"))
    assert (clock(route["start_time"]), clock(route["end_time"])) == ("08:00", "09:15")
    assert (route["total_time"], route["total_distance"]) == approx((75 * minute, 60 * km))


@pytest.mark.parametrize("connection_zone", ["UTC", "America/New_York", "Asia/Kathmandu"])
def test_a_route_counts_the_repeated_hour_when_the_clocks_go_back(db, connection_zone):
    db.execute("SELECT set_config('TimeZone', %s, false)", [connection_zone])
    verdict = solved(
        db,
        orders={"A": {"time_window_start": "2025-11-02 04:30", "service_time": 0}},
        routes={"van": {"end_depot_name": None}},
        time_zone="America/New_York",
        earliest_route_start_date="2025-11-02",
        earliest_route_start_time="00:30",
    )
    assert van(verdict)["total_time"] == approx(300)
    assert van(verdict)["start_time_utc"] == datetime(2025, 11, 2, 4, 30, tzinfo=UTC)


def test_a_plan_without_orders_costs_nothing(db):
    summary = solved(db, orders="").summary
    assert (summary["orders_served"], summary["routes_used"], summary["total_cost"]) == (0, 0, 0)


@pytest.mark.parametrize("routes", [{}, {"van": {"assignment_rule": 2}}])
def test_without_a_usable_route_every_order_is_unserved_with_a_reason(db, routes):
    verdict = solved(db, routes=routes)
    assert verdict.unserved.keys() == set("ABC")
    assert "route" in verdict.results.orders["A"]["reason"]


def test_pinned_orders_keep_their_numbers(db):
    pin = {"assignment_rule": 1, "route_name": "van"}
    orders = {name: pin | {"sequence": 10 * k} for k, name in enumerate("ABC", start=1)}
    verdict = solved(
        db,
        orders=orders | {"E": {}},
        positions={"E": 15},
        routes={"van": {"end_depot_name": None}},
        sequence_gap=10,
    )
    numbers = {name: row["sequence"] for name, row in verdict.results.orders.items()}
    assert 10 < numbers.pop("E") < 20
    assert numbers == {"A": 10, "B": 20, "C": 30}
