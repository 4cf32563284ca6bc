import pytest

from lmd_pg.admin.install import install
from lmd_pg.core import limits
from tests.builders import add, add_break, add_pair, add_windows, at, change, line_plan, rows, solve
from tests.calls import assignments, failure, findings, scattered_plan
from tests.travel import maps

pytestmark = pytest.mark.shared_db

FUNCTIONS = ("solve", "evaluate", "insert_orders", "validate", "travel_matrix")


def listed(db):
    return [(found["severity"], found["table_name"], found["name"]) for found in findings(db)]


def test_all_errors_come_at_once_and_nothing_is_written(db):
    scattered_plan(db, orders=2)
    assert findings(db) == []
    change(db, "plans", "p", earliest_route_start_time=None)
    change(db, "depots", "p", geom=None)
    change(db, "orders", "p", "1", service_time=1e300)
    add(db, "point_barriers", "p", name="gate", geom=(25, 60))
    assert listed(db) == [
        ("error", "routes", "van 0"),
        ("error", "point_barriers", "gate"),
        ("error", "orders", "1"),
        ("error", "depots", "D"),
    ]
    error = failure(db)
    assert error.sqlstate == "22023"
    assert all(f'"{name}"' in error.message_primary for _, _, name in listed(db))
    assert "earliest_route_start_time" in error.message_hint
    assert rows(db, "SELECT * FROM lmd.solves") == []
    assert set(assignments(db).values()) == {(None, None)}
    assert "gate" in failure(db, "SELECT lmd.travel_matrix('p')").message_primary


def test_deferred_constraints_stop_a_solve_before_the_commit(db):
    line_plan(db)
    with db.transaction(force_rollback=True):
        change(db, "orders", "p", "A", delivery_quantity_1=1, route_name="van", sequence=1)
        change(db, "orders", "p", "B", pickup_quantity_2=1)
        change(db, "orders", "p", "C", route_name="van", sequence=1)
        add(db, "orders", "p", name="D")
        add_windows(db, "p", "B", ("09:00", "10:00"), ("09:59", None))
        add_windows(db, "p", "C", (None, "10:00"), ("10:00", None))
        add_pair(db, "p", "A", "B")
        add_pair(db, "p", "C", "A")
        add_break(db, "p", 30, name="tea", max_cumul_work_time=60)
        add_break(db, "p", 30, name="lunch", max_cumul_work_time=90)
        assert [f["message"].split(". ")[0] for f in findings(db) if f["severity"] == "error"] == [
            'Order "D" has a depot\'s name, so travel_costs cannot tell them apart',
            'Orders "A" and "C" both have sequence 1 on route "van"',
            'Order "B" has time windows that overlap',
            'Order "A" is in more than one pair',
            'Orders "A" and "B" are a pair, but their quantities do not match',
            'Orders "C" and "A" are a pair, but their quantities do not match',
            'Breaks "tea" and "lunch" both have precedence 1 on route "van"',
        ]


def test_likely_mistakes_are_warnings_of_validate_and_of_the_solve(db):
    pinned_first = {"route_name": "van", "assignment_rule": 2, "anchor_rule": 1}
    orders = {
        "A": {"delivery_quantity_1": 9},
        "B": {"time_window_end": at("07:00"), **pinned_first},
        "C": pinned_first,
    }
    line_plan(db, orders=orders, routes={"van": {"capacity_1": 8, "cost_per_unit_overtime": 2}})
    add(db, "order_specialties", "p", order_name="C", specialty_name="cold")
    messages = [found["message"] for found in findings(db)]
    assert messages == [
        'Route "van" has a cost_per_unit_overtime, but its overtime never begins.'
        " Set its overtime_start_time.",
        'Order "A" needs 9 of capacity_1; the largest route holds 8. Split it, or add a route.',
        'Order "C" needs "cold", which no route has.'
        " Check route_specialties; names are case sensitive.",
        'Route "van" must keep 2 orders anchored first. Some of them will be left unserved.',
        f'Order "B" has a window that ends at {at("07:00")},'
        f" before any route starts at {at('08:00')}. Check the dates.",
    ]
    assert solve(db, "p")["warnings"] == messages


def test_many_findings_of_one_kind_are_abridged_by_a_solve(db):
    scattered_plan(db, orders=100)
    change(db, "orders", "p", geom=None)
    assert len(findings(db)) == 100
    summary = solve(db, "p")
    assert summary["orders_unserved"] == 100
    assert summary["warnings"][-1] == "and 80 more, which lmd.validate lists"
    change(db, "plans", "p", ignore_invalid_locations=False)
    assert failure(db).message_primary.startswith('plan "p" has 100 errors: order "1" cannot be')


@pytest.mark.parametrize(
    "missing", ["destination = 'C'", "origin IN ('A', 'D') AND destination IN ('B', 'C')"]
)
def test_an_unreachable_order_is_an_error_on_request(db, missing):
    line_plan(db, ignore_invalid_locations=False)
    db.execute(f"DELETE FROM lmd.travel_costs WHERE {missing}")
    assert 'order "C" cannot be reached' in failure(db).message_primary
    change(db, "plans", "p", ignore_invalid_locations=True)
    assert solve(db, "p")["orders_served"] in (1, 2)


def test_bad_calls_say_what_is_wrong(db):
    line_plan(db)
    for function in FUNCTIONS:
        for name in ("'P'", "NULL"):
            error = failure(db, f"SELECT lmd.{function}({name})")
            assert (error.sqlstate, bool(error.message_hint)) == ("42704", True)
    for argument in ("time_limit => '-1 s'", "max_iterations => -1", "threads => 0"):
        error = failure(db, f"SELECT lmd.solve('p', {argument})")
        assert error.message_primary.startswith(argument.split()[0])
    db.execute("SET default_transaction_read_only = on")
    for function in FUNCTIONS[:3]:
        assert failure(db, f"SELECT lmd.{function}('p')").sqlstate == "25006"
    assert findings(db) == []
    assert len(rows(db, "SELECT * FROM lmd.travel_matrix('p')")) == 12


@pytest.mark.own_db
def test_plans_beyond_the_limits_are_refused(db):
    scattered_plan(db, orders=limits.MAX_TABLE_STOPS, routes=limits.MAX_ROUTES + 1)

    def refusal(function="solve"):
        error = failure(db, f"SELECT lmd.{function}('p')")
        assert error.sqlstate == "54000"
        return error.message_primary

    assert "2,000 routes" in refusal()
    db.execute("DELETE FROM lmd.routes WHERE name = 'van 0'")
    assert "5,000 orders and depots for a matrix" in refusal("travel_matrix")
    change(db, "orders", "p", route_name="van 1")
    assert '"van 1" has more than the limit of 3,000 orders' in refusal()
    change(db, "plans", "p", travel_source="table")
    assert "5,000 orders and depots for travel by table" in refusal()
    db.execute("SET session_replication_role = replica")  # checking each row would take seconds
    db.execute(
        "INSERT INTO lmd.orders (plan, name) SELECT 'p', -n FROM generate_series(0, %s) AS n",
        [limits.MAX_ORDERS - limits.MAX_TABLE_STOPS],
    )
    assert "200,000 orders" in refusal("validate")


@pytest.mark.own_db
def test_without_plpython_each_function_says_what_to_use(dsn, db):
    install(dsn, plpython=False)
    line_plan(db)
    for function in FUNCTIONS:
        error = failure(db, f"SELECT lmd.{function}('p')")
        assert error.sqlstate == "0A000"
        assert function in error.message_hint.replace("-", "_")


def test_inputs_without_the_effect_that_they_suggest_are_warnings(db):
    maps.create_network(db, maps.ring((0, 0), (1000, 0), (1000, 1000), (0, 1000)))
    orders = {
        "A": maps.at(500, 5, source_oid=2),
        "B": maps.at(600, 5, source_id=99, **maps.on(2, 0.5)),
        "C": maps.on(1, 0.7),
    }
    maps.create_plan(db, orders, {"D": maps.at(5, 500)}, time_zone="Europe/Helsinki")
    area = maps.box(900, 900, 1100, 1100)
    add(db, "point_barriers", "p", name="toll", **maps.on(3, 0.5), additional_time=5)
    add(db, "polygon_barriers", "p", name="flood", geom=area, scaled_time_factor=1)
    add(db, "polygon_barriers", "p", name="market", geom=area, scaled_time_factor=2)
    add(db, "polygon_barriers", "p", name="school", geom=area, barrier_type=1, scaled_cost_factor=2)
    assert [found["message"].split(". ")[0] for found in findings(db)] == [
        'Plan "p" has time_zone Europe/Helsinki, but keeps the time of network "net", which is UTC',
        'Point barrier "toll" blocks the way, so its additions have no effect',
        'Polygon barrier "market" blocks the way, so its factors have no effect',
        'Polygon barrier "school" changes only the cost, which the plan\'s paths do not minimise',
        'Order "A" has a source_oid without a pos_along, so it is placed by its geom',
        'Order "B" has a source_oid of another network, so it is placed by its geom',
    ]

    db.execute("UPDATE lmd.networks SET time_zone = NULL")
    change(db, "plans", "p", impedance="cost")
    change(db, "point_barriers", "p", barrier_type=2)
    change(db, "polygon_barriers", "p", "market", barrier_type=1)
    change(db, "orders", "p", source_id=None, pos_along=0.5, geom=None)
    assert findings(db) == []
