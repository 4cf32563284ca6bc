"""Headings that 0.1.0 kept as attributes still import, and say whether they have an effect."""

from pathlib import Path

import pytest

from tests.files.cells import WINDOW, at, values

DEPOTS = "Name\nNorth\nSouth\n"
EXPORTED_BY_0_1_0 = Path(__file__).with_name("exported_by_0.1.0")


def orders_with(heading, *cells):
    return "\n".join([f"Name;{heading}", *(f"o{n};{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("heading", "cells", "column", "expected"),
    [
        ("Priority", ["2", "n/a", ""], "priority", [2, 0, 0]),
        ("Priority Rank", ["1", "2", ""], "priority", [999, 998, 0]),
        ("Revenue", ["£12,50", "-"], "revenue", [12.5, None]),
        ("is_optional", ["yes", ""], "is_optional", [True, False]),
        ("Depot", ["North", "n/a"], "depot_name", ["North", None]),
        ("Group", ["007", "n/a", "n/a"], "group_name", ["007", None, None]),
        ("group_name", ["big"] * 11, "group_name", ["big"] * 11),
        ("Area", ["A-1.2C", "3"], "area_name", ["A-1.2C", "3"]),
        ("Delivery Zone", ["East"], "area_name", ["East"]),
    ],
)
def test_a_readable_column_has_its_effect_and_stays_an_attribute(
    load, heading, cells, column, expected
):
    orders = load(orders_with(heading, *cells), depots=DEPOTS)
    assert [order[column] for order in orders] == expected
    assert [order["attributes"].get(heading, "") for order in orders] == cells
    assert f'"{heading}" is read as ' in load.notes
    assert "no effect" not in load.notes


@pytest.mark.parametrize(
    ("heading", "cells", "column", "why"),
    [
        ("Priority", ["2", "High"], "priority", 'in line 3, "High" is not a number'),
        ("priority", ["2", "1.5"], "priority", "not a whole number"),
        ("Revenue", ["5", "-5"], "revenue", "not negative"),
        ("Revenue", ["1,250"], "revenue", "--decimal"),
        ("Optional", ["yes"], "is_optional", "no order has a revenue"),
        ("Depot", ["North", "Leeds"], "depot_name", "not among the plan's depots"),
        ("Group", ["Retail"] * 11, "group_name", '11 orders have "Retail"'),
        ("Group", ["g", "#N/A"], "group_name", "a spreadsheet's error"),
        ("Area", ["40", "62.5"], "area_name", "may be a size"),
    ],
)
def test_a_column_that_is_unreadable_or_doubtful_has_no_effect_at_all(
    load, heading, cells, column, why
):
    orders = load(orders_with(heading, *cells), depots=DEPOTS)
    assert not any(order[column] for order in orders)
    assert [order["attributes"][heading] for order in orders] == cells
    assert f'"{heading}" is kept in attributes, with no effect on routes: ' in load.notes
    assert why in load.notes
    assert " is read as " not in load.notes


def test_the_note_on_a_priority_says_which_way_it_reads_and_how_to_turn_it(load):
    load(content := orders_with("Priority", 1, 2))
    assert "the largest number is served first" in load.notes
    assert '--column "Priority=priority_rank"' in load.notes
    first, second = load(content, replace=True, options={"columns": {"Priority": "priority_rank"}})
    assert first["priority"] > second["priority"] > 0


def test_the_column_flag_makes_a_heading_strict_or_keeps_it_from_an_effect(load):
    options = {"columns": {"Priority": "priority"}}
    assert load.refused(orders_with("Priority", "High"), options=options)[0][:2] == (2, "Priority")
    [order] = load(orders_with("Priority", 3), options={"columns": {"Priority": "attributes"}})
    assert (order["priority"], order["attributes"]) == (0, {"Priority": "3"})


def test_of_two_headings_with_one_meaning_the_closer_is_read(load):
    [order] = load("Name,Zone,Area Name,Area,Area\nA,z,n,a,b\n")
    assert (order["area_name"], len(order["attributes"])) == ("n", 4)


def test_such_a_column_does_not_change_how_the_others_are_read(load):
    [order] = load('Name,Service Time,Revenue\nA,1.250,"12,50"\n')
    assert (order["service_time"], order["revenue"]) == (1.25, 12.5)


def test_a_column_of_depots_that_no_route_visits_has_no_effect(load):
    content = orders_with("Depot", "South")
    [order] = load(content, depots=DEPOTS, routes="Name,Start Depot\nvan,North\n")
    assert order["depot_name"] is None
    assert 'no route starts, reloads or ends at "South"' in load.notes
    [order] = load(content, route_renewals="Depot\nSouth\n", replace=True)
    assert order["depot_name"] == "South"


@pytest.mark.parametrize(
    "content",
    [
        "Window Start,Window End,Window 2 start,Window 2 end\nA,8:00,12:00,14:00,17:00",
        "Window 1 start,Window 1 end,Window 2 start,Window 2 end\nA,8:00,12:00,14:00,17:00",
        "Time Window,Second window\nA,8:00-12:00,14:00-17:00",
        "TW1,TW3 from,TW3 to\nA,8:00-12:00,14:00,17:00",
    ],
)
def test_a_further_window_is_read_in_everyday_spellings(load, content):
    assert values(load(f"Name,{content}"), *WINDOW) == [(at(8), at(12))]
    assert values(load.client.rows("p", "order_windows"), *WINDOW) == [(at(14), at(17))]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("Window End,Window 2 start,Window 2 end\nA,12:00,14:00,late", "not a date or time"),
        ("Window End,Window 2 start,Window 2 end\nA,12:00,11:00,17:00", "overlap"),
        ("Window End,Window 2 start,Shuts\nA,12:00,14:00,17:00", "other end"),
        ("From,To,Window 2\nA,8:00,12:00,14:00-17:00", "the first window"),
        ("Window 1,Window 2\nA,mornings,14:00-17:00", "the first window"),
    ],
)
def test_a_further_window_is_not_read_in_part(load, content, why):
    load(f"Name,{content}")
    assert load.client.rows("p", "order_windows") == []
    assert why in load.notes


def test_hours_and_trips_are_read_only_where_they_can_be(load):
    load(depots="Name,Opens,Closes\nD,7:00,18:00\n", routes="Name,Max Trips\nvan,2\n")
    load(depots="Name,Opens,Closes\nE,7:00,late\n", routes="Name,Max Trips\nbike,0\n")
    assert values(load.client.rows("p", "depots"), *WINDOW) == [(at(7), at(18)), (None, None)]
    assert values(load.client.rows("p", "routes"), "max_trip_count") == [(2,), (None,)]
    assert load.notes.count("with no effect") == 2


def test_a_programs_own_keys_still_load(load):
    load("Name\n")
    load.client.load("p", orders=[{"name": "A", "priority": "High", "revenue": 5}])
    assert values(load.client.rows("p", "orders"), "priority", "revenue", "attributes") == [
        (0, 5, {"priority": "High", "revenue": 5})
    ]


def test_a_plan_that_0_1_0_exported_imports_unchanged(client):
    notes = client.import_files("p", EXPORTED_BY_0_1_0).notes
    [order], [depot] = client.rows("p", "orders"), client.rows("p", "depots")
    own = {"priority": "1", "Revenue": "20", "Depot": "D", "group_name": "g", "Area": "x"}
    assert order["attributes"] == own | {"Window 2": "14:00-15:00"}
    columns = ("priority", "revenue", "depot_name", "group_name", "area_name")
    assert values([order], *columns) == [(0, None, None, None, None)]
    assert (depot["time_window_start"], client.rows("p", "order_windows")) == (None, [])
    assert any('"priority" is kept in attributes, with no effect' in note for note in notes)
