import traceback
from datetime import datetime, timedelta

import numpy as np
import psycopg
import pytest
import shapely
from psycopg.rows import dict_row

from lmd_pg import Client, LmdError, connect
from lmd_pg.cli.report import print_summary
from lmd_pg.client import BadRowsError
from tests.builders import add, at, change, line_plan, window


def test_the_client_solves_and_reads_the_results(client):
    line_plan(client.connection, routes={"van": {"end_depot_name": None, "max_order_count": 2}})
    summary = client.solve("p", max_iterations=50)
    assert (summary.orders_served, summary.total_cost) == (2, 30)
    assert [(stop.name, f"{stop.arrive_time:%H:%M}") for stop in client.stops("p")] == [
        *(("D", "08:00"), ("A", "08:10"), ("B", "08:25"))
    ]
    assert [(order.name, order.status) for order in client.unserved("p")] == [("C", 5)]
    assert ("D", "C", 30, 30) in client.travel_matrix("p")

    change(client.connection, "orders", "p", "C", route_name="van", sequence=3)
    [violation] = client.evaluate("p").violations
    assert (violation.route_name, violation.code) == ("van", 0)


DAY_RULES = {
    "order_windows": [{"order_name": "C", "time_window_start": datetime(2025, 6, 2, 8)}],
    "order_pairs": [{"first_order_name": "B", "second_order_name": "A", "max_transit_time": 90}],
    "route_renewals": [{"route_name": None, "depot_name": "D", "service_time": 10}],
    "breaks": [{"name": "Rest", "service_time": 15, "max_cumul_work_time": 60, "is_paid": False}],
}


def test_the_rules_of_a_day_are_loaded_and_read_back(client):
    line_plan(client.connection)
    order = {"name": "new", "priority": 2, "revenue": 9, "is_optional": True, "depot_name": "D"}
    tables = DAY_RULES | {"orders": [order | {"group_name": "g", "area_name": "a"}]}
    assert client.load("p", **tables).counts == dict.fromkeys(tables, 1)
    for table, [given] in tables.items():
        assert client.rows("p", table)[-1].items() >= given.items()
    client.update_plan("p", area_change_cost=9)
    assert client.rows("p", "plans")[0]["area_change_cost"] == 9

    with pytest.raises(LmdError) as refusal:
        client.load("p", order_windows=[{"order_name": "C", **window("09:00", "10:00")}])
    assert "overlap" in f"{refusal.value.message} {refusal.value.detail}"
    assert len(client.rows("p", "order_windows")) == 1


def test_stops_hold_reloads_and_breaks_in_driving_order(client):
    orders = {name: {"delivery_quantity_1": 1} for name in "AC"}
    line_plan(client.connection, orders=orders, routes={"van": {"capacity_1": 1}})
    client.load("p", route_renewals=DAY_RULES["route_renewals"], breaks=DAY_RULES["breaks"])
    assert client.solve("p", max_iterations=50).total_cost == 100
    stops = client.stops("p")
    assert [stop.stop_index for stop in stops] == list(range(6))
    assert [stop.arrive_time for stop in stops] == sorted(stop.arrive_time for stop in stops)
    assert {("reload", "D"), ("break", "Rest")} < {(stop.stop_type, stop.name) for stop in stops}


def test_the_report_shows_trips_breaks_and_revenue_only_where_there_are_any(client, capsys):
    line_plan(client.connection)
    summary = client.solve("p", max_iterations=50)
    print_summary(client, "p", summary)
    assert capsys.readouterr().out.split("\n")[0].split() == [
        *("route", "orders", "start", "end", "minutes", "km", "cost")
    ]
    day = {"trip_count": 2, "total_break_time": 30, "total_revenue": 26}
    change(client.connection, "route_results", "p", **day)
    lunch = {"name": "Lunch", "precedence": 1, "arrive_time": at("08:30"), "violation_time": 5}
    add(client.connection, "break_results", "p", route_name="van", **lunch)
    print_summary(client, "p", summary)
    _, route, total, late = capsys.readouterr().out.splitlines()
    assert " ".join(route.split()) == "van 3 2 08:00 09:15 75.0 30.0 60.0 75.00 26.00"
    assert "cost 75.00, revenue 26.00" in total
    assert late == '  late, "Lunch" on "van": by 5.0 minutes'


def test_rows_take_python_and_numpy_values(client):
    client.create_plan("p", travel_source="straight_line", time_limit=timedelta(seconds=1.5))
    first = {"name": " =A ", "geom": (1, 2), "service_time": timedelta(seconds=90), "floor": 3}
    second = {
        "name": np.int64(7),
        "geom": shapely.Point(3, 4),
        "service_time": np.nan,
        "time_window_end": np.datetime64("2026-03-04T08:00", "ns"),
        "attributes": {"tags": ["a"]},
    }
    assert client.load("p", orders=iter([first, second])).counts == {"orders": 2}
    columns = ("name", "geom", "service_time", "time_window_end", "attributes")
    assert [[row[c] for c in columns] for row in client.rows("p", "orders")] == [
        [" =A ", shapely.Point(1, 2), 1.5, None, {"floor": 3}],
        ["7", shapely.Point(3, 4), None, datetime(2026, 3, 4, 8), {"tags": ["a"]}],
    ]
    assert client.rows("p", "plans")[0]["time_limit"] == timedelta(seconds=1.5)


def test_plans_are_created_changed_and_deleted(client):
    client.create_plan("p", travel_source="table", balance=1)
    client.update_plan("p", time_units="hours")
    [plan] = client.rows("p", "plans")
    assert (plan["balance"], plan["time_units"]) == (1, "hours")
    with pytest.raises(LmdError, match="already exists"):
        client.create_plan("p", travel_source="table")
    client.create_plan("p", replace=True, travel_source="table")
    assert client.rows("p", "plans")[0]["balance"] == 0
    client.delete_plan("p")
    with pytest.raises(LmdError, match="does not exist"):
        client.rows("p", "orders")


def test_a_transaction_undoes_all_its_calls(client):
    with pytest.raises(BadRowsError) as caught, client.transaction():
        client.create_plan("p", travel_source="table")
        client.load("p", orders=[{"name": "A"}, {"name": "B", "service_time": -1}])
    assert [(row.number, row.column) for row in caught.value.rows] == [(2, "service_time")]
    assert client.plans() == []


def test_a_planner_loads_through_the_applications_own_connection(client, module_dsn):
    with psycopg.connect(module_dsn, row_factory=dict_row) as connection:
        connection.execute("SET ROLE lmd_planner; SET search_path = ''; SET DateStyle = German")
        own = Client(connection)
        own.create_plan("p", travel_source="table", earliest_route_start_date="2026-03-04")
        own.load("p", orders=[{"name": "A", "geom": (1, 2), "time_window_end": "9:00"}])
        assert own.rows("p", "orders")[0]["time_window_end"] == datetime(2026, 3, 4, 9)
        assert client.plans() == []
    assert client.plans() == ["p"]


def test_a_database_without_lmd_says_so(empty_dsn):
    with pytest.raises(LmdError, match="not installed"):
        connect(empty_dsn)


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([{"name": "A", "service_time": "soon"}], 'row 1, column "service_time": "soon"'),
        ({"name": ["A", "B"]}, 'Hint: As in [{"name": "A"}]'),
    ],
)
def test_a_traceback_shows_the_bad_rows_and_the_hint_once(client, orders, words):
    client.create_plan("p", travel_source="table")
    with pytest.raises(LmdError) as caught, client.transaction():
        client.load("p", orders=orders)
    assert "".join(traceback.format_exception_only(caught.value)).count(words) == 1
