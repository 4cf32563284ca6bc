"""Exports of a day with a reload, a break, a pair and two windows. Its results are written here."""

import csv
import json

import openpyxl
import pytest

from lmd_pg import connect
from tests.builders import add, add_many, add_pair, add_windows, at, change, line_plan, window

ORDERS = {
    "A": {"delivery_quantity_1": 2, "pickup_quantity_1": 1},
    "B": {},
    "C": {},
    "F": {"delivery_quantity_1": 3, **window("08:00", "09:00")},
    "G": {"delivery_quantity_1": 1},
}


def stop(sequence, arrive, depart, **columns):
    times = {"arrive_time": at(arrive), "depart_time": at(depart)}
    times |= {f"{column}_utc": f"{moment}Z" for column, moment in times.items()}
    return {"route_name": "van", "sequence": sequence, **times, **columns}


def write_day(db):
    line_plan(db, orders=ORDERS, positions={"F": 5, "G": 6})
    add_pair(db, "p", "B", "C", 2)
    add_windows(db, "p", "F", ("10:30", "12:00"), ("16:00", None))
    orders = [
        stop(1, "08:10", "08:15", name="A", trip=1, load_1=1),
        stop(2, "08:25", "08:30", name="B", trip=1, load_1=3),
        stop(3, "08:40", "08:45", name="C", trip=1, load_1=1),
        stop(4, "10:00", "10:35", name="F", trip=2, load_1=1, wait_time=30),
        stop(5, "10:36", "10:41", name="G", trip=2, load_1=0),
    ]
    add_many(db, "order_results", "p", [order | {"status": 0} for order in orders])
    visits = [
        stop(0, "08:00", "08:00", visit_type=1, loaded_quantity_1=2),
        stop(3, "09:45", "09:55", visit_type=3, loaded_quantity_1=4, unloaded_quantity_1=1),
        stop(6, "10:47", "10:47", visit_type=2),
    ]
    add_many(db, "depot_visits", "p", [visit | {"depot_name": "D"} for visit in visits])
    lunch = stop(3, "09:00", "09:30", name="Lunch", precedence=1, geom=(1, 50))
    add(db, "break_results", "p", **lunch)
    totals = {"order_count": 5, "trip_count": 2, "total_break_time": 30, "total_revenue": 80}
    add(db, "route_results", "p", name="van", start_time=at("08:00"), **totals)
    add(db, "solves", "p", kind="solve", status="succeeded", finished_at="now")


@pytest.fixture(scope="module")
def day(module_dsn):
    with connect(module_dsn) as client:
        write_day(client.connection)
        yield client


def sheet(day, path, name):
    day.export("p", path / "a.xlsx")
    headings, *rows = openpyxl.load_workbook(path / "a.xlsx")[name].iter_rows(values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_drivers_sheet_says_what_to_do_at_each_stop(day, tmp_path):
    rows = sheet(day, tmp_path, "van")
    assert [(row["Stop"], row["Name"], row["Task"], row["Aboard"]) for row in rows] == [
        (0, "D", "Load 2 for stop 1", 2),
        (1, "A", "Deliver, pick up", 1),
        (2, "B", "Pick up for stop 3, C", 3),
        (3, "C", "Deliver from stop 2, B", 1),
        (None, "Lunch", "Break, on the way", None),
        (None, "D", "Reload\nUnload 1\nLoad 4 for stops 4\u20135", 4),
        (4, "F", "Deliver", 1),
        (5, "G", "Deliver", 0),
        (6, "D", None, None),
    ]


@pytest.mark.parametrize(
    ("arrive", "depart", "task"),
    [("08:45", "09:15", "Break"), ("09:15", "09:45", "Break, on reaching the next stop")],
)
def test_a_break_at_a_door_is_not_on_the_way(day, tmp_path, arrive, depart, task):
    with day.connection.transaction(force_rollback=True):
        change(day.connection, "break_results", "p", "Lunch", **stop(3, arrive, depart))
        assert sheet(day, tmp_path, "van")[4]["Task"] == task


def test_a_drivers_sheet_has_the_planned_window_and_the_others(day, tmp_path):
    row = sheet(day, tmp_path, "van")[6]
    assert f"{row['From']:%H:%M} {row['Until']:%H:%M}" == "10:30 12:00"
    assert row["Or"] == "08:00\u201309:00\nfrom 16:00"


def test_windows_given_in_utc_are_printed_in_local_time(day, tmp_path):
    with day.connection.transaction(force_rollback=True):
        change(day.connection, "plans", "p", time_zone_for_time_fields="utc")
        change(day.connection, "order_results", "p", "F", arrive_time_utc=at("08:00Z"))
        row = sheet(day, tmp_path, "van")[6]
    assert f"{row['From']:%H:%M} {row['Until']:%H:%M}" == "10:00 11:00"


def test_the_totals_have_trips_breaks_and_revenue(day, tmp_path):
    [route] = sheet(day, tmp_path, "Routes")
    assert (route["Trips"], route["Breaks (min)"], route["Revenue"]) == (2, 30, 80)


def test_a_reader_gets_the_breaks_and_reloads_too(day, tmp_path):
    with day.connection.transaction(force_rollback=True):
        day.connection.execute("SET LOCAL ROLE lmd_reader")
        rows = sheet(day, tmp_path, "van")
    assert [row["Task"] for row in rows[4:6]] == ["Break, on the way", "Reload\nUnload 1\nLoad 4"]


def test_result_files_have_trips_loads_reloads_and_breaks_in_driving_order(day, tmp_path):
    day.export("p", tmp_path)

    def column(table, name):
        with (tmp_path / f"{table}.csv").open(encoding="utf-8-sig") as lines:
            return " ".join(row[name] for row in csv.DictReader(lines))

    assert column("stops", "name") == "D A B C Lunch D F G D"
    assert column("order_results", "trip") == "1 1 1 2 2"
    assert column("order_results", "load_1") == "1 3 1 1 0"
    assert column("depot_visits", "visit_type") == "1 3 2"
    assert column("break_results", "depart_time") == at("09:30:00")
    day.export("p", tmp_path / "a.geojson")
    last = json.loads((tmp_path / "a.geojson").read_text())["features"][-1]
    assert (last["properties"]["name"], last["geometry"]["coordinates"]) == ("Lunch", [1, 50])


def test_results_import_as_orders_without_their_trips_and_loads(day, tmp_path):
    day.export("p", tmp_path)
    files = {"orders": tmp_path / "order_results.csv", "routes": tmp_path / "route_results.csv"}
    with day.connection.transaction(force_rollback=True):
        day.import_files("back", settings={"travel_source": "table"}, **files)
        rows = [*day.rows("back", "orders"), *day.rows("back", "routes")]
    assert [row["attributes"] for row in rows] == [{}] * 6
