import numpy as np
import pytest

from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.inputs.read import read_plan
from tests.builders import add, at, change, line_plan

pytestmark = pytest.mark.shared_db


def read(db, name="p"):
    return read_plan(PsycopgDatabase(db), name)


def test_figures_arrive_in_seconds_and_metres_whatever_the_session_prints(db):
    line_plan(
        db,
        orders={"A": {"service_time": 1 / 3, "time_window_end": at("09:00:00.25")}, "B": {}},
        routes={"van": {"cost_per_unit_distance": 2, "max_total_distance": 10}},
        time_units="hours",
        distance_units="miles",
    )
    db.execute("SET extra_float_digits = -10; SET TimeZone = 'Asia/Tokyo'; SET DateStyle = SQL")
    plan = read(db)
    assert plan.stops.name == ["A", "B", "D"]
    assert plan.orders.service_s.tolist() == [1200, 18000]
    assert plan.orders.window_end[0] - plan.routes.earliest_start[0] == 3600.25
    assert np.isnan(plan.orders.window_end[1])
    assert plan.routes.max_distance_m[0] == pytest.approx(16093.44)
    assert plan.routes.max_total_s[0] == 480 * 3600
    assert plan.routes.start_depot.tolist() == plan.routes.end_depot.tolist() == [2]


def test_legs_of_deleted_orders_are_passed_over(db):
    line_plan(db, orders="AB")
    db.execute("DELETE FROM lmd.orders WHERE name = 'A'")
    costs = read(db).travel_costs
    legs = sorted(zip(costs.origin, costs.destination, costs.seconds, costs.metres, strict=True))
    assert legs == [(0, 1, 1200, 20_000), (1, 0, 1200, 20_000)]


def test_zone_distance_is_zero_on_the_border_and_infinite_without_a_position(db):
    line_plan(db, orders={"A": {"geom": (1, 0)}, "B": {"geom": (1.01, 0)}, "C": {}})
    add(db, "zones", "p", name="z", geom="POLYGON((0 -1, 1 -1, 1 1, 0 1, 0 -1))")
    change(db, "routes", "p", zone_name="z")
    assert read(db).orders.zone_distance_m[:, 0] == pytest.approx([0, 1113.19, np.inf], abs=0.01)


def test_an_empty_plan_has_empty_arrays(db):
    add(db, "plans", "p", travel_source="straight_line")
    add(db, "line_barriers", "p", geom="LINESTRING(0 0, 1 1)")
    plan = read(db)
    assert plan.orders.delivery.shape == plan.routes.capacity.shape == (0, 9)
    assert plan.line_barriers.name == ["#1"]


def test_a_zone_may_span_half_the_globe_and_its_sides_follow_the_parallels(db):
    line_plan(db, orders={"A": {"geom": (0, 1)}, "B": {"geom": (0, 60.01)}})
    add(db, "zones", "p", name="z", geom="POLYGON((-90 0, 90 0, 90 60, -90 60, -90 0))")
    change(db, "routes", "p", zone_name="z")
    assert read(db).orders.zone_distance_m[:, 0] == pytest.approx([0, 1114], abs=5)
