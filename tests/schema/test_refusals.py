"""What is refused on write, by commit at the latest, and what is not."""

import psycopg
import pytest
from psycopg.errors import CheckViolation, IntegrityError

from tests.builders import add, at, by_name, change, line_plan

SQUARE = "POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"
BOW_TIE = "POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))"
VALID = {
    "plans": {"travel_source": "table"},
    "orders": {"name": "new"},
    "depots": {"name": "new"},
    "routes": {"name": "new", "start_depot_name": "D", "end_depot_name": "D"},
    "zones": {"name": "new", "geom": SQUARE},
    "order_specialties": {"order_name": "A", "specialty_name": "cold"},
    "route_specialties": {"route_name": "van", "specialty_name": "cold"},
    "point_barriers": {"geom": (0, 0)},
    "line_barriers": {"geom": "LINESTRING(0 0, 1 1)"},
    "polygon_barriers": {"geom": SQUARE},
    "travel_costs": {"origin": "x", "destination": "y", "travel_time": 1},
}

# The table, what differs from a valid row, and part of the name of the rule that it breaks.
REFUSED = [
    ("plans", {"travel_source": "network"}, "needs_a_network"),
    ("plans", {"network": "nowhere"}, "network_fkey"),
    ("plans", {"impedance": "fuel"}, "impedance_is"),
    ("plans", {"uturn_policy": "some"}, "uturn_policy_is"),
    ("plans", {"time_units": "weeks"}, "time_units_is"),
    ("plans", {"distance_units": "km"}, "distance_units_is"),
    ("plans", {"time_zone": "Mars/Olympus"}, "iana_name"),
    ("plans", {"time_zone": "UTC+3"}, "iana_name"),
    ("plans", {"sequence_gap": 0}, "sequence_gap_is"),
    ("plans", {"compactness": 1.1}, "from_0_to_1"),
    ("plans", {"straight_line_speed": 0}, "above_0"),
    ("plans", {"time_limit": "0"}, "above_0"),
    ("orders", {"name": ""}, "not_blank"),
    ("orders", {"name": " \t\u00a0"}, "not_blank"),
    ("orders", {"name": "A"}, "unique_in_its_plan"),
    ("orders", {"time_window_start": at("09:00"), "time_window_end": at("08:59")}, "end_before"),
    ("orders", {"time_window_end": "infinity"}, "in_years"),
    ("orders", {"inbound_arrive_time": at("9:00"), "outbound_depart_time": at("9:00")}, "before"),
    ("orders", {"anchor_rule": 0}, "anchor_rule_is"),
    ("orders", {"assignment_rule": 4}, "assignment_rule_is"),
    ("orders", {"assignment_rule": 2}, "needs_a_route_name"),
    ("orders", {"assignment_rule": 1, "route_name": "van"}, "needs_a_sequence"),
    ("orders", {"sequence": 2}, "needs_a_route_name"),
    ("orders", {"route_name": "van", "sequence": 0}, "at_least_1"),
    ("orders", {"route_name": "van", "sequence": 1}, "unique_on_its_route"),
    ("orders", {"route_name": "Van"}, "route_name_is_in_the_plan"),
    ("orders", {"curb_approach": 4}, "curb_approach_is"),
    ("orders", {"bearing": 361}, "bearing_is"),
    ("orders", {"bearing_tol": 180}, "bearing_tol_is"),
    ("orders", {"pos_along": 1.01}, "pos_along_is"),
    ("orders", {"side_of_edge": 0}, "side_of_edge_is"),
    ("orders", {"geom": (181, 0)}, "longitude_and_latitude"),
    ("orders", {"geom": (0, -91)}, "longitude_and_latitude"),
    ("orders", {"geom": ("NaN", 0)}, "geom_is"),
    ("orders", {"geom": "POINT EMPTY"}, "not_empty"),
    ("orders", {"attributes": "[1]"}, "json_object"),
    ("orders", {"pickup_quantity_9": 1}, "deliveries_or_pickups"),
    ("depots", {"name": "D"}, "unique_in_its_plan"),
    ("routes", {"max_total_time": 60, "max_total_travel_time": 61}, "at_most_max_total_time"),
    ("routes", {"max_order_count": -1}, "not_negative"),
    ("routes", {"assignment_rule": 3}, "assignment_rule_is"),
    ("routes", {"zone_name": "nowhere"}, "zone_name_is_in_the_plan"),
    ("zones", {"geom": BOW_TIE}, "geom_is_valid"),
    ("zones", {"geom": (0, 0)}, "polygon_or_multipolygon"),
    ("order_specialties", {"specialty_name": "tail lift"}, "without_spaces"),
    ("order_specialties", {"order_name": "Z"}, "order_name_is_in_the_plan"),
    ("route_specialties", {"specialty_name": ""}, "without_spaces"),
    ("point_barriers", {"barrier_type": 1}, "barrier_type_is"),
    ("point_barriers", {"curb_approach": 3}, "curb_approach_is"),
    ("point_barriers", {"geom": None}, "needs_geom"),
    ("line_barriers", {"barrier_type": 2}, "barrier_type_is"),
    ("line_barriers", {"geom": "LINESTRING(0 0, 0 0)"}, "geom_is_valid"),
    ("line_barriers", {"geom": SQUARE}, "linestring"),
    ("polygon_barriers", {"scaled_time_factor": 0}, "above_0"),
    ("polygon_barriers", {"geom": "POLYGON EMPTY"}, "not_empty"),
]

ACCEPTED = [
    *((table, {}) for table in VALID),
    ("plans", {"time_zone": "America/Argentina/Buenos_Aires"}),
    ("orders", {"name": "a", "geom": (-180, 90), "bearing": 360, "pickup_quantity_1": 0}),
    ("orders", {"time_window_start": at("09:00"), "time_window_end": at("09:00")}),
    ("orders", {"route_name": "van", "assignment_rule": 2}),
    ("routes", {"max_total_time": 60, "max_total_travel_time": 60, "capacity_1": 0}),
    ("zones", {"geom": "MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0)), ((2 2, 3 2, 3 3, 2 2)))"}),
    ("line_barriers", {"geom": "MULTILINESTRING((0 0, 1 1), (2 2, 3 3))"}),
    ("point_barriers", {"geom": None, "source_oid": 7, "pos_along": 0.5}),
]


@pytest.fixture
def plan(db):
    first = {"route_name": "van", "sequence": 1, "delivery_quantity_1": 1}
    line_plan(db, orders={"A": first, "B": {}}, routes=["van", "bike"])


def broken_rule(db, table, columns):
    try:
        with db.transaction(force_rollback=True):
            add(db, table, "new" if table == "plans" else "p", **VALID[table] | columns)
            db.execute("SET CONSTRAINTS ALL IMMEDIATE")
    except IntegrityError as error:
        return error.diag.constraint_name
    return ""


def test_a_bad_row_is_refused_by_the_name_of_its_rule(db, plan):
    outcomes = [(case, broken_rule(db, *case[:2])) for case in REFUSED]
    assert [(case, rule) for case, rule in outcomes if case[2] not in rule] == []


def test_rows_at_the_limits_are_accepted(db, plan):
    assert [case for case in ACCEPTED if broken_rule(db, *case)] == []


def test_no_number_may_be_negative_infinite_or_nan(db, plan):
    numbers = db.execute(
        "SELECT table_name, column_name FROM information_schema.columns"
        " WHERE table_schema = 'lmd' AND table_name = ANY(%s) AND data_type = 'double precision'",
        [list(VALID)],
    ).fetchall()
    assert len(numbers) > 60
    for table, column in numbers:
        for value in ("NaN", "Infinity", "-Infinity", "-0.5"):
            assert column in broken_rule(db, table, {column: value}), (table, value)


def test_two_orders_can_swap_places_in_two_statements(db, plan):
    change(db, "orders", "p", "B", route_name="van", sequence=2)
    with db.transaction():
        change(db, "orders", "p", "B", sequence=1)
        change(db, "orders", "p", "A", sequence=2)
    assert by_name(db, "orders", "p")["B"]["sequence"] == 1


def test_routes_can_move_to_another_depot_together_but_not_apart(db, plan):
    add(db, "depots", "p", name="E")
    for route in ("van", "bike"):
        with pytest.raises(CheckViolation, match=f'"{route}" runs from "E"'):
            change(db, "routes", "p", route, start_depot_name="E")
    with db.transaction():
        change(db, "routes", "p", "van", start_depot_name="E")
        change(db, "routes", "p", "bike", start_depot_name="E")


def test_a_plan_can_turn_to_pickups_within_a_transaction(db, plan):
    with pytest.raises(CheckViolation, match='"A" has a delivery quantity and order "B" a pickup'):
        change(db, "orders", "p", "B", pickup_quantity_2=1)
    with db.transaction():
        change(db, "orders", "p", "B", pickup_quantity_2=1)
        change(db, "orders", "p", "A", delivery_quantity_1=0)


def test_renaming_the_plan_does_not_escape_a_pending_check(db, plan):
    with pytest.raises(CheckViolation, match='plan "q" mixes'), db.transaction():
        change(db, "orders", "p", "B", pickup_quantity_2=1)
        db.execute("UPDATE lmd.plans SET name = 'q'")


@pytest.mark.parametrize(
    ("table", "first", "clashing"),
    [
        ("orders", {"delivery_quantity_1": 1}, {"pickup_quantity_1": 1}),
        ("routes", {"start_depot_name": "D"}, {"end_depot_name": "D"}),
    ],
)
def test_two_open_transactions_cannot_break_a_rule_together(db, dsn, table, first, clashing):
    line_plan(db, orders=[], routes=[])
    with psycopg.connect(dsn, autocommit=True) as other, db.transaction():
        other.execute("SET lock_timeout = '1ms'")
        add(db, table, "p", name="first", **first)
        with pytest.raises(CheckViolation, match="another open transaction"):
            add(other, table, "p", name="clashing", **clashing)
        add(other, table, "p", name="agreeing", **first)
