"""What is refused on write, by commit at the latest, and what is not."""

import pytest
from psycopg.errors import IntegrityError

from tests.builders import add, at, by_name, change, line_plan, window

SQUARE = "POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"
BOW_TIE = "POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))"
BREAK_LIMITS = ("max_travel_time_between_breaks", "max_cumul_work_time")
NO_WINDOW = window(None, None)
BY_DRIVING = NO_WINDOW | {"max_travel_time_between_breaks": 60}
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
    "order_windows": {"order_name": "A", **window("09:00", "10:00")},
    "order_pairs": {"first_order_name": "B", "second_order_name": "C"},
    "route_renewals": {"route_name": "van", "depot_name": "D"},
    "breaks": {"route_name": "van", **window("12:00", "13:00")},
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
    ("orders", {"depot_name": "A"}, "depot_name_is_in_the_plan"),
    ("orders", {"group_name": " "}, "not_blank"),
    ("orders", {"area_name": ""}, "not_blank"),
    ("depots", window("09:00", "08:59"), "end_before"),
    ("routes", {"max_trip_count": 0}, "at_least_1"),
    ("order_windows", {"order_name": "D"}, "order_name_is_in_the_plan"),
    ("order_windows", window("09:00", "08:59"), "end_before"),
    ("order_windows", window(None, None), "has_a_start_or_an_end"),
    ("order_pairs", {"second_order_name": "B"}, "not_paired_with_itself"),
    ("order_pairs", {"second_order_name": "Z"}, "second_order_name_is_in_the_plan"),
    ("route_renewals", {"depot_name": "A"}, "depot_name_is_in_the_plan"),
    ("route_renewals", {"route_name": None}, "once"),
    ("breaks", {"route_name": "Van"}, "route_name_is_in_the_plan"),
    ("breaks", {"route_name": None}, "precedence_is_unique"),
    ("breaks", {"time_window_start": None}, "both_ends"),
    ("breaks", {"time_window_end": None}, "both_ends"),
    ("breaks", window("13:00", "12:00"), "end_before"),
    ("breaks", NO_WINDOW, "exactly_one_kind"),
    ("breaks", {"max_cumul_work_time": 60}, "exactly_one_kind"),
    ("breaks", BY_DRIVING | {"max_cumul_work_time": 60}, "exactly_one_kind"),
    ("breaks", BY_DRIVING | {"max_violation_time": 5}, "needs_a_window"),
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
    ("orders", {"delivery_quantity_1": 1, "pickup_quantity_1": 1, "priority": -1}),
    ("routes", {"end_depot_name": None, "max_trip_count": 1}),
    ("depots", window(None, "18:00")),
    ("breaks", BY_DRIVING | {"max_violation_time": 0}),
    ("breaks", {"route_name": None, "precedence": 2}),
]


@pytest.fixture
def plan(db):
    first = {"route_name": "van", "sequence": 1, "delivery_quantity_1": 1}
    line_plan(db, orders={"A": first, "B": {}, "C": {}}, routes=["van", "bike"])
    add(db, "route_renewals", "p", depot_name="D")
    add(db, "breaks", "p", **BY_DRIVING)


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
            row = {column: value} | (NO_WINDOW if column in BREAK_LIMITS else {})
            assert column in broken_rule(db, table, row), (table, value)


def test_two_orders_can_swap_places_in_two_statements(db, plan):
    change(db, "orders", "p", "B", route_name="van", sequence=2)
    with db.transaction():
        change(db, "orders", "p", "B", sequence=1)
        change(db, "orders", "p", "A", sequence=2)
    assert by_name(db, "orders", "p")["B"]["sequence"] == 1
