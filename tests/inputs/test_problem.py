"""The solver's problem for plans with several depots, windows, pairs, renewals and breaks."""

from datetime import UTC, datetime

import numpy as np
import pytest

from lmd_pg.model.problem import BreakKind
from tests.builders import (
    add,
    add_break,
    add_pair,
    add_renewal,
    add_windows,
    at,
    change,
    line_plan,
    window,
)
from tests.instances import instance_of
from tests.travel import maps


@pytest.fixture
def db(client):
    return client.connection


def clocks(moments):
    """In UTC. An infinite moment is None."""
    return [f"{datetime.fromtimestamp(m, UTC):%H:%M}" if np.isfinite(m) else None for m in moments]


def test_an_orders_windows_become_one_span_with_gaps(db):
    orders = {"A": {"assignment_rule": 3}, "B": window("11:00", "12:00"), "C": {}, "E": {}}
    line_plan(db, orders=orders)
    add_windows(db, "p", "A", ("08:00", "09:00"), ("10:00", "11:00"))
    add_windows(db, "p", "C", ("13:00", None), (None, "09:00"))
    add_windows(db, "p", "B", ("14:00", "15:00"), ("08:00", "09:00"), ("12:00", "13:00"))
    problem = instance_of(db).problem
    assert clocks(problem.orders.window_start) == ["08:00", None, None]
    assert clocks(problem.orders.window_end) == ["15:00", None, None]
    gaps = problem.gaps
    assert list(zip(gaps.order, clocks(gaps.start), clocks(gaps.end), strict=True)) == [
        (0, "09:00", "11:00"),
        (0, "13:00", "14:00"),
        (1, "09:00", "13:00"),
    ]


def test_rows_without_a_route_go_to_each_active_route_that_has_none_of_its_own(db):
    routes = {"off": {"assignment_rule": 2}, "van": {}, "bus": {"max_trip_count": 3}, "car": {}}
    line_plan(db, routes=routes, depots="DE")
    add_renewal(db, "p", "D", 10)
    add_renewal(db, "p", "E", 20, route="bus")
    add_break(db, "p", 30, ("12:00", "13:00"), precedence=5, is_paid=False)
    add_break(db, "p", 15, precedence=2, max_travel_time_between_breaks=120)
    add_break(db, "p", 45, route="van", max_cumul_work_time=240)
    problem = instance_of(db).problem
    renewals, breaks = problem.renewals, problem.breaks
    assert list(zip(renewals.route, renewals.depot, renewals.service_s, strict=True)) == [
        (0, 0, 600),
        (1, 1, 1200),
        (2, 0, 600),
    ]
    shared = [(BreakKind.DRIVING, 900, 7200, True), (BreakKind.WINDOW, 1800, np.inf, False)]
    found = zip(breaks.kind, breaks.service_s, breaks.limit_s, breaks.is_paid, strict=True)
    assert list(found) == [(BreakKind.WORK, 2700, 14400, True), *shared, *shared]
    assert breaks.route.tolist() == [0, 1, 1, 2, 2]
    assert problem.routes.max_trip_count.tolist() == [np.inf, 3, np.inf]


def test_a_pair_keeps_its_roles_when_one_order_is_no_part_of_the_problem(db):
    orders = {"A": {"assignment_rule": 3}, "B": {}, "C": {}, "E": {}}
    line_plan(db, orders=orders)
    add_pair(db, "p", "A", "B")
    add_pair(db, "p", "E", "C", 2, max_transit_time=10)
    found = instance_of(db).problem.orders
    assert found.pair_role.tolist() == [2, 2, 1]
    assert found.partner.tolist() == [-1, 2, 1]
    assert found.max_transit_s.tolist() == [np.inf, 600, 600]
    assert (found.delivery[:, 0].tolist(), found.pickup[:, 0].tolist()) == ([0, 2, 0], [0, 0, 2])


def test_groups_areas_and_depots_are_numbered(db):
    orders = {
        "A": {"group_name": "g", "priority": -(2**31), "depot_name": "E"},
        "B": {"group_name": "G", "area_name": "x", "revenue": 2.5, "is_optional": True},
        "C": {"group_name": "g", "priority": 2**31 - 1},
    }
    line_plan(db, orders=orders, depots="DE", routes={"van": {"end_depot_name": None}})
    problem = instance_of(db).problem
    assert problem.orders.group.tolist() == [0, 1, 0]
    assert problem.orders.area.tolist() == [-1, 0, -1]
    assert problem.orders.depot.tolist() == [1, -1, -1]
    assert problem.orders.priority.tolist() == [-(2**31), 0, 2**31 - 1]
    assert problem.orders.revenue.tolist() == [0, 2.5, 0]
    assert problem.depots.leave_state.tolist() == [3, -1]
    assert (problem.routes.start_depot[0], problem.routes.end_depot[0]) == (0, -1)


def test_a_change_of_area_costs_five_of_the_dearest_minutes_and_at_least_1(db):
    line_plan(db, routes={"van": {}, "bus": {"cost_per_unit_time": 3}})
    assert instance_of(db).problem.area_change_cost == pytest.approx(15)
    change(db, "routes", "p", cost_per_unit_time=0.1)
    assert instance_of(db).problem.area_change_cost == 1
    change(db, "plans", "p", area_change_cost=0)
    assert instance_of(db).problem.area_change_cost == 0


def test_starts_and_breaks_are_local_at_the_start_depot_and_hours_where_they_lie(db):
    west = maps.street((0, 0), (1000, 0), time_zone="Europe/London")
    east = maps.street((1000, 0), (2000, 0), time_zone="Europe/Paris")
    maps.create_network(db, [west, east])
    hours = window("07:00", "18:00")
    depots = {"D": maps.at(100, 0, **hours), "E": maps.at(1900, 0, **hours)}
    maps.create_plan(db, {"A": maps.at(1500, 5)}, depots, route={"end_depot_name": "E"})
    add(db, "routes", "p", name="bus", start_depot_name="E", end_depot_name="D")
    add_break(db, "p", 1800, ("12:00", "13:00"))
    add_windows(db, "p", "A", ("09:00", "10:00"))
    problem = instance_of(db).problem
    assert clocks(problem.routes.earliest_start) == ["07:00", "06:00"]
    assert clocks(problem.breaks.window_start) == ["11:00", "10:00"]
    assert clocks(problem.depots.closes) == ["17:00", "16:00"]
    assert clocks(problem.orders.window_end) == ["08:00"]

    change(db, "plans", "p", time_zone_for_time_fields="utc")
    change(db, "depots", "p", "E", time_window_end=at("17:30"))
    assert clocks(instance_of(db).problem.depots.closes) == ["18:00", "17:30"]
