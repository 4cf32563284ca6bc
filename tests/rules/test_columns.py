"""Changing any one column changes which van serves an order, when, or in what sequence."""

from typing import NamedTuple

import pytest
from pytest import approx

from tests.builders import DAY, add, at, change, line_plan, served, solve
from tests.checker import assert_optimal, solve_and_check

HERE, ELSEWHERE = (10.005, 50.005), (10.005, 50.025)
AROUND_HERE = "POLYGON((10 50, 10.01 50, 10.01 50.01, 10 50.01, 10 50))"
AROUND_ELSEWHERE = "POLYGON((10 50.02, 10.01 50.02, 10.01 50.03, 10 50.03, 10 50.02))"
BY_NINE = {"time_window_end": at("09:00"), "max_violation_time": 0}
IN_SOFT_ZONE = {"zone_name": "far", "is_hard_zone": False}


class Case(NamedTuple):
    """With these columns set, order A rides the van. After the change it rides the spare."""

    table: str
    column: str
    value: object
    order: dict = {}  # noqa: RUF012
    van: dict = {}  # noqa: RUF012
    spare: dict = {}  # noqa: RUF012
    plan: dict = {}  # noqa: RUF012


LATE_VAN = {"earliest_start_time": "08:30"}
OWN_START = {"earliest_start_date": DAY, "earliest_start_time": "08:00"}
MOVES = [
    Case("routes", "start_depot_service_time", 11),
    Case("routes", "end_depot_service_time", 11),
    Case("routes", "earliest_start_date", "2025-06-03", order=BY_NINE),
    Case("routes", "earliest_start_time", "08:51", order=BY_NINE),
    Case(
        "routes",
        "start_flexibility",
        0,
        order={"inbound_arrive_time": at("08:30")},
        van={"start_flexibility": 30},
        spare=LATE_VAN,
    ),
    Case("routes", "arrive_depart_delay", 6),
    *(Case("routes", f"capacity_{k}", 1, order={f"pickup_quantity_{k}": 2}) for k in range(1, 10)),
    Case("routes", "fixed_cost", 11),
    Case("routes", "cost_per_unit_time", 1.5),
    Case("routes", "cost_per_unit_distance", 0.6),
    Case("routes", "overtime_start_time", 10, van={"cost_per_unit_overtime": 2}),
    Case("routes", "cost_per_unit_overtime", 2, van={"overtime_start_time": 10}),
    Case("routes", "max_order_count", 0),
    Case("routes", "max_total_time", 24.9, van={"max_total_time": 25}),
    Case("routes", "max_total_travel_time", 19.9, van={"max_total_travel_time": 20}),
    Case("routes", "max_total_distance", 19.9, van={"max_total_distance": 20}),
    Case("routes", "zone_name", "far", van={"zone_name": "near"}),
    Case("routes", "is_hard_zone", True, van=IN_SOFT_ZONE, plan={"soft_zone_cost": 1}),
    Case("routes", "assignment_rule", 1),
    Case("routes", "assignment_rule", 2),
    Case("orders", "geom", ELSEWHERE, van={"zone_name": "near"}),
    Case("orders", "service_time", 6, van={"max_total_time": 25}),
    Case("orders", "time_window_start", at("08:40"), spare=LATE_VAN),
    Case("orders", "time_window_end", at("08:30"), van=LATE_VAN),
    Case(
        "orders",
        "max_violation_time",
        0.5,
        order={"time_window_end": at("08:39")},
        van=LATE_VAN,
        plan={"lateness_cost": 1},
    ),
    Case("orders", "inbound_arrive_time", at("08:01"), spare=LATE_VAN),
    Case("orders", "outbound_depart_time", at("08:54"), van=LATE_VAN),
    *(
        Case("orders", f"{kind}_quantity_{k}", 2, van={f"capacity_{k}": 1})
        for kind in ("delivery", "pickup")
        for k in range(1, 10)
    ),
    Case("orders", "assignment_rule", 2, order={"route_name": "spare"}),
    Case("orders", "route_name", "spare", order={"route_name": "van", "assignment_rule": 2}),
    Case("zones", "geom", AROUND_ELSEWHERE, van={"zone_name": "near"}),
    Case("plans", "earliest_route_start_date", "2025-06-03", order=BY_NINE, spare=OWN_START),
    Case("plans", "earliest_route_start_time", "08:51", order=BY_NINE, spare=OWN_START),
    Case("plans", "max_route_total_time", 24, spare={"max_total_time": 25}),
    Case("plans", "time_units", "hours", order={"time_window_end": at("09:00")}, van=LATE_VAN),
    Case(
        "plans",
        "distance_units",
        "meters",
        van=IN_SOFT_ZONE,
        plan={"soft_zone_cost": 1},
    ),
    Case(
        "plans",
        "lateness_cost",
        11,
        order={"time_window_end": at("08:39")},
        van=LATE_VAN,
        plan={"lateness_cost": 9},
    ),
    Case("plans", "soft_zone_cost", 7, van=IN_SOFT_ZONE, plan={"soft_zone_cost": 5}),
]


def two_vans(db, order=None, van=None, spare=None, **settings):
    """A takes 25 minutes and 20 km, and lies in zone near, 1.7 km from far. The spare costs 10."""
    routes = {"van": van or {}, "spare": {"fixed_cost": 10} | (spare or {})}
    with db.transaction():
        line_plan(db, orders="A", routes=routes.keys(), **settings)
        add(db, "zones", "p", name="near", geom=AROUND_HERE)
        add(db, "zones", "p", name="far", geom=AROUND_ELSEWHERE)
        change(db, "orders", "p", geom=HERE, **order or {})
        for name, columns in routes.items():
            if columns:
                change(db, "routes", "p", name, **columns)


def best_routes(db):
    """Solves, and then puts the orders back as they were."""
    with db.transaction(force_rollback=True):
        verdict = solve_and_check(db, "p")
    assert_optimal(verdict)
    return verdict.routes


@pytest.mark.parametrize("case", MOVES, ids=lambda case: f"{case.table}.{case.column}")
def test_a_change_moves_the_order_to_the_spare(db, case):
    two_vans(db, case.order, case.van, case.spare, **case.plan)
    assert best_routes(db) == {"van": ["A"]}
    row = {"routes": "van", "zones": "near"}.get(case.table)
    change(db, case.table, "p", row, **{case.column: case.value})
    assert best_routes(db) == {"spare": ["A"]}


def test_an_order_rides_only_a_route_with_its_specialties(db):
    two_vans(db)
    add(db, "route_specialties", "p", route_name="spare", specialty_name="cold")
    assert best_routes(db) == {"van": ["A"]}
    add(db, "order_specialties", "p", order_name="A", specialty_name="cold")
    assert best_routes(db) == {"spare": ["A"]}
    change(db, "route_specialties", "p", route_name="van")
    assert best_routes(db) == {"van": ["A"]}
    change(db, "route_specialties", "p", specialty_name="Cold")
    assert best_routes(db) == {}


def test_each_of_a_hundred_specialties_counts(db):
    two_vans(db)
    for number in range(100):
        specialty = {"specialty_name": f"s{number}"}
        add(db, "order_specialties", "p", order_name="A", **specialty)
        for route in ["spare"] if number == 99 else ["spare", "van"]:
            add(db, "route_specialties", "p", route_name=route, **specialty)
    assert best_routes(db) == {"spare": ["A"]}


def test_the_border_of_a_hard_zone_is_inside(db):
    two_vans(db, van={"zone_name": "near"})
    change(db, "orders", "p", geom=(10.01, 50.005))
    assert best_routes(db) == {"van": ["A"]}


def test_overtime_may_be_cheaper_than_regular_time(db):
    two_vans(db, spare={"overtime_start_time": 5})
    assert best_routes(db) == {"van": ["A"]}
    change(db, "routes", "p", "spare", cost_per_unit_overtime=0.25)
    assert best_routes(db) == {"spare": ["A"]}


def test_the_depots_decide_the_sequence(db):
    line_plan(db, routes={"van": {"end_depot_name": None}})
    assert best_routes(db) == {"van": ["A", "B", "C"]}
    change(db, "routes", "p", start_depot_name=None, end_depot_name="D")
    assert best_routes(db) == {"van": ["C", "B", "A"]}


@pytest.mark.parametrize(("name", "rule", "expected"), [("B", 1, "BAC"), ("B", 2, "ACB")])
def test_an_anchor_rule_changes_the_sequence(db, name, rule, expected):
    line_plan(db, routes={"van": {"end_depot_name": None}})
    change(db, "orders", "p", name, anchor_rule=rule)
    assert best_routes(db) == {"van": list(expected)}


def test_sequence_binds_only_under_rule_1(db):
    orders = {name: {"route_name": "van", "sequence": n} for n, name in enumerate("CBA", start=1)}
    line_plan(db, orders=orders, routes={"van": {"end_depot_name": None}})
    change(db, "orders", "p", assignment_rule=2)
    assert best_routes(db) == {"van": ["A", "B", "C"]}
    change(db, "orders", "p", assignment_rule=1)
    assert best_routes(db) == {"van": ["C", "B", "A"]}
    change(db, "orders", "p", "B", sequence=9)
    assert best_routes(db) == {"van": ["C", "A", "B"]}
    change(db, "orders", "p", "A", assignment_rule=3)
    assert best_routes(db) == {"van": ["C", "B"]}


def test_sequence_gap_spaces_the_numbers(db):
    line_plan(db, sequence_gap=5)
    stops = solve_and_check(db, "p").results.stops["van"]
    assert [stop["sequence"] for stop in stops] == [5, 10, 15]


def test_the_time_zone_settings_move_the_start(db):
    def start():
        route = solve_and_check(db, "p").results.routes["van"]
        return f"{route['start_time']:%H:%M}", route["start_time_utc"].timestamp() % 86400 / 3600

    line_plan(db)
    assert start() == ("08:00", 8)
    change(db, "plans", "p", time_zone="Europe/Lisbon")
    assert start() == ("08:00", 7)
    change(db, "plans", "p", time_zone_for_time_fields="utc")
    assert start() == ("09:00", 8)


def test_travel_source_and_speed_set_the_driving_time(db):
    def driving():
        return solve_and_check(db, "p").results.routes["van"]["total_travel_time"]

    two_vans(db)
    change(db, "depots", "p", geom=ELSEWHERE)
    assert driving() == approx(20)
    change(db, "plans", "p", travel_source="straight_line")
    assert driving() == approx(2 * 2.2246 / 30 * 60, abs=0.01)
    change(db, "plans", "p", straight_line_speed=60)
    assert driving() == approx(2 * 2.2246, abs=0.01)


def test_balance_spreads_the_work_over_the_routes(db):
    routes = {name: {"max_order_count": 3} for name in ("one", "two")}
    line_plan(db, orders="ABCE", positions={"A": 9, "B": 10, "C": 11, "E": 12}, routes=routes)
    change(db, "orders", "p", service_time=60)
    solve(db, "p")
    assert sorted(map(len, served(db, "p").values())) == [1, 3]
    change(db, "plans", "p", balance=1)
    solve(db, "p")
    assert sorted(map(len, served(db, "p").values())) == [2, 2]


def test_compactness_keeps_neighbours_on_one_route(db):
    """The table makes it a little cheaper to pair each order with one across town."""
    places = {"A": (10, 50), "B": (10.1, 50), "C": (10.001, 50), "E": (10.101, 50)}
    line_plan(
        db,
        orders={name: {"geom": place} for name, place in places.items()},
        routes={name: {"max_order_count": 2} for name in ("one", "two")},
        positions={"A": 100, "B": 100.1, "C": 100.2, "E": 100.3},
    )

    def pairs():
        solve(db, "p")
        return {"".join(sorted(names)) for names in served(db, "p").values()}

    assert pairs() == {"AB", "CE"}
    change(db, "plans", "p", compactness=1)
    assert pairs() == {"AC", "BE"}
