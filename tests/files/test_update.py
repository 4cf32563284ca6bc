"""Importing again: updates, replacements, tomorrow's plan, and names that are no keys."""

from datetime import date, datetime

import pytest

from lmd_pg import LmdError
from lmd_pg.client import ReadOptions
from lmd_pg.core.tables import INPUT_TABLES
from tests.files.cells import at

UPDATE = {"update": True}
ORDERS = (
    "Name,X,Y,Service Time,Route Name,Sequence,Assignment Rule,Note,Phone,Specialties\n"
    "A,1,1,5,Van 1,1,2,bell,1,cold\nB,2,2,5,Van 1,2,,dog,2,cold\nC,3,3,5,Van 2,1,,,3,lift\n"
)


@pytest.fixture
def day(load):
    load(ORDERS, flags={"vans": 2, "depot": "0,0"})
    load.client.record_event("p", "Van 1", "served", order_name="B", happened_at="09:00")
    return load


def test_an_update_changes_and_adds_and_keeps_the_rest(day):
    day(
        "Name,X,Y,Route Name,Note,Specialties\nD,4,4,,,\nB,2,2.5,,,\nA,,,Van 2,gate,hot\n",
        flags=UPDATE,
    )
    columns = ("name", "service_time", "route_name", "sequence", "assignment_rule", "attributes")
    assert day.table("orders", *columns) == [
        ("A", 5, "Van 1", 1, 2, {"Note": "gate", "Phone": "1"}),
        ("B", 5, "Van 1", 2, None, {"Phone": "2"}),
        ("C", 5, "Van 2", 1, None, {"Phone": "3"}),
        ("D", None, None, None, None, {}),
    ]
    assert [geom.y for (geom,) in day.table("orders", "geom")] == [1, 2.5, 3, 4]
    assert day.table("order_specialties", "specialty_name") == [("lift",), ("hot",)]
    assert day.table("route_events", "order_name") == [("B",)]
    assert 'pinned or loaded order: "A"' in day.notes
    assert {
        'Added 1 order ("D").',
        'Changed the position of 1 order ("B").',
        'Changed the attributes of 2 orders ("A", "B").',
    } < set(day.loaded.changes)
    assert '1 order ("C")' in day.loaded.changes[-1]


def test_an_update_is_checked_against_the_columns_that_it_lacks(day):
    day("Name,Window Start\nA,10:00\n", flags=UPDATE)
    [(line, _, message)] = day.refused("Name,Window End\nC,8:00\nA,9:00\n", flags=UPDATE)
    assert (line, "does not end before it starts" in message) == (3, True)
    assert day.table("orders", "time_window_end") == [(None,)] * 3


def test_the_same_file_again_changes_nothing(day):
    day(ORDERS, flags=UPDATE)
    assert day.loaded.changes == ["No row has changed."]


def test_missing_orders_are_dropped_on_request_unless_finished(day):
    orders = day("Name\nA\n", flags=UPDATE | {"drop_missing": True})
    assert [order["name"] for order in orders] == ["A", "B"]
    assert 'Removed 1 order ("C").' in day.loaded.changes


def test_a_replacement_says_what_it_discards(day):
    day("Name,X,Y\nA,1,1\nC,3,3\n", replace=True)
    [note] = [note for note in day.loaded.notes if note.startswith("--replace discarded")]
    for lost in ('1 order ("B")', "route of 2 orders", "pin", "1 route event", "service_time"):
        assert lost in note


def test_blank_and_repeated_names_become_unique(load):
    first = "Name,X,Y,Specialties\nLee,1,1,a\n,2,2,b\nLee,3,3,c\nLee (2),4,4,\nOrder 1,5,5,\n"
    load(first, flags={})
    assert load.table("orders", "name", "attributes") == [
        *[("Lee", {}), ("Order 2", {}), ("Lee (3)", {"original_name": "Lee"})],
        *[("Lee (2)", {}), ("Order 1", {})],
    ]
    assert load.table("order_specialties", "order_name") == [("Lee",), ("Order 2",), ("Lee (3)",)]
    assert '"Lee (3)"' in load.notes and '"Order 2"' in load.notes
    assert "in the plan already" in load.refused(first)[0][2]


def test_such_rows_are_known_again_by_their_place(load):
    def places():
        return {name: geom.x for name, geom in load.table("orders", "name", "geom")}

    load("Name,X,Y\nLee,1,1\nLee,2,2\n,3,3\n,4,4\n")
    load("Name,X,Y\n,5,5\n,4,4\nLee,2,2\n", flags=UPDATE)
    assert places() == {"Lee": 1, "Lee (2)": 2, "Order 1": 3, "Order 2": 4, "Order 3": 5}
    load("Name,X,Y\nLee,2,2\nLee,6,6\n,5,5\n", replace=True)
    assert places() == {"Lee": 6, "Lee (2)": 2, "Order 3": 5}
    load("X,Y\n7,7\n")
    assert places()["Order 1"] == 7


def test_an_update_without_names_is_refused_where_the_plan_has_them(day):
    with pytest.raises(LmdError, match="goes by names"):
        day("X,Y\n1,1\n", flags=UPDATE)


def test_a_mapping_touches_only_the_files_with_its_heading(load):
    files = [load.file("a", "Parcel,Kilos\nA,3\n"), load.file("b", "Name,Delivery Quantity\nB,4\n")]
    load.client.import_files(
        "p",
        orders=files,
        routes=load.file("vans", "Name\nvan\n"),
        depot="1,1",
        settings={"travel_source": "straight_line"},
        options=ReadOptions(columns={"Parcel": "name", "Kilos": "delivery_quantity_1"}),
    )
    load("Parcel,Kilos\nC,5\n")
    assert load.table("orders", "name", "delivery_quantity_1") == [("A", 3), ("B", 4), ("C", 5)]
    assert load.table("routes", "name") == [("van",)]


def test_windows_move_with_the_start_date_unless_the_day_has_begun(load):
    def start(day):
        load(settings={"earliest_route_start_date": date(2026, 3, day)})
        return load.table("orders", "time_window_end") + load.table("breaks", "time_window_end")

    load("Name,Window End\nA,2026-03-05 10:00\n", flags={"vans": 1, "shift_breaks": "5min@12-13"})
    assert start(5) == [(datetime(2026, 3, 5, 10),), (datetime(2026, 3, 5, 13),)]
    assert start(4) == [(at(10),), (at(13),)]
    assert "moved the times of the orders, breaks" in load.notes
    load.client.record_event("p", "Van 1", "departed", happened_at="08:00")
    assert start(9) == [(at(10),), (at(13),)]
    assert "stay on 2026-03-04" in load.notes


def test_a_plan_like_another_has_all_but_its_orders_and_its_day(load):
    client = load.client
    load(
        "Job,X,Y,Boxes,Specialties\nHQ,1,1,,\nA,2,2,3,cold\n",
        routes="Name,Capacity,Zone Name,Specialties\nvan,9,north,cold\n",
        zones='Name,WKT\nnorth,"POLYGON((0 0,0 5,5 5,0 0))"\n',
        route_renewals="Depot,Duration\nHQ,10\n",
        point_barriers="X,Y\n1,2\n",
        flags={"depot_row": "HQ", "shift": "08:00-17:00", "shift_breaks": "5min@12-13"},
        options={"columns": {"Job": "name", "Boxes": "delivery_quantity_1"}},
        settings={"balance": 1, "as_of": "2026-03-04 10:00Z"},
    )
    client.release_route("p", "van")
    tomorrow = load.file("tomorrow", "Job,X,Y,Boxes,Window End\nB,3,3,4,10:00\nHQ,1,1,,\n")
    day = {"earliest_route_start_date": "2026-03-06"}
    loaded = client.import_files("q", orders=tomorrow, like="p", settings=day)
    assert {table for table in INPUT_TABLES if client.rows("q", table)} == {
        *("depots", "zones", "routes", "orders", "route_specialties", "route_renewals", "breaks")
    }
    [plan], [order], [route], [rest] = (
        client.rows("q", table) for table in ("plans", "orders", "routes", "breaks")
    )
    assert (plan["balance"], plan["as_of"], plan["max_route_total_time"]) == (1, None, 540)
    assert (order["name"], order["delivery_quantity_1"]) == ("B", 4)
    assert (order["time_window_end"].day, rest["time_window_end"].day) == (6, 6)
    assert route == client.rows("p", "routes")[0] | {"assignment_rule": None}
    assert "not its point barriers" in "".join(loaded.notes)
    assert loaded.next_command == "lmd solve q"
    with pytest.raises(LmdError, match="makes a new plan"):
        client.import_files("q", like="p")

    client.import_files("r", like="p", vans=2, depot="Yard=4,4")
    fleet = [(r["name"], r["capacity_1"], r["end_depot_name"]) for r in client.rows("r", "routes")]
    assert fleet == [("Van 1", 9, "Yard"), ("Van 2", 9, "Yard")]
    assert [row["depot_name"] for row in client.rows("r", "route_renewals")] == ["Yard"]


def test_a_replacement_says_which_mappings_it_forgets(load):
    load("Parcel,Name\nP1,Ann\n", options={"columns": {"Parcel": "name"}})
    assert load("Parcel,Name\nP1,Ann\n", replace=True)[0]["name"] == "Ann"
    assert 'forgets the earlier --column "Parcel=name"' in load.notes
