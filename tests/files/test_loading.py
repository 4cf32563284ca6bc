"""All or nothing, every bad row at once, and adding against replacing."""

import pytest

from lmd_pg import LmdError
from lmd_pg.client import BadRowsError


def names(client, table):
    return [row["name"] for row in client.rows("p", table)]


def test_each_bad_row_is_listed_with_its_line_and_column_and_nothing_is_loaded(load):
    orders = (
        "Monday's orders\n"
        "Name,ServiceTime,TimeWindowStart,TimeWindowEnd,RouteName,Sequence,Note\n"
        'A,five,,,,,"two\nlines"\n'
        "B,-1,,,,,\n"
        "C,1,12:00,9:00,,,\n"
        "A,1,,,Van 1,1,\n"
        ",1,,,van 1,,\n"
        "F,1,,,Van 1,1,\n"
        "G,1,,,Van 1,1.5,\n"
    )
    assert load.refused(orders, routes="Name\nVan 1\n") == [
        (3, "ServiceTime", '"five" is not a number'),
        (5, "ServiceTime", "-1 breaks the rule: service_time is finite and not negative"),
        (
            6,
            "TimeWindowEnd",
            '"2026-03-04 12:00:00" with "2026-03-04 09:00:00" breaks the rule: '
            "time window does not end before it starts",
        ),
        (8, "RouteName", '"van 1" is not among the plan\'s routes; did you mean "Van 1"?'),
        (9, "Sequence", '"Van 1" with 1 is in line 7 too'),
        (10, "Sequence", '"1.5" is not a whole number'),
    ]
    assert load.client.plans() == []


def test_many_bad_rows_of_one_column_are_listed_as_ranges(load):
    lines = [f"{n},{'1' if n == 50 else 'x'}" for n in range(2, 101)]
    with pytest.raises(BadRowsError, match="98 problems") as caught:
        load("\n".join(["Name,ServiceTime", *lines]))
    assert caught.value.detail.endswith("78 more, in lines 22-49, 51-100")


def test_a_refusal_by_the_database_undoes_the_import(load):
    load("Name,RouteName,AssignmentRule\nA,van,2\n", routes="Name\nvan\n")
    with pytest.raises(LmdError, match='"A" is pinned'):
        load(routes="Name\nother\n", depots="Name\nD\n", replace=True)
    assert (names(load.client, "routes"), names(load.client, "depots")) == (["van"], [])


def test_adding_keeps_the_rows_and_refuses_a_name_again(load):
    load("Name\nA\n")
    assert len(load("Name\nB\n")) == 2
    assert "--replace" in load.refused("Name\nC\nA\n")[0][2]


def test_replacing_one_table_keeps_what_refers_to_the_names_that_stay(load):
    orders = "Name,RouteName,AssignmentRule\nA,stays,2\nB,goes,\n"
    load(orders, routes="Name,FixedCost\nstays,9\ngoes,9\n")
    routes = load(routes="Name,Capacity\nstays,5\nnew,6\n", replace=True)
    assert [(r["name"], r["capacity_1"], r["fixed_cost"]) for r in routes] == [
        ("stays", 5, None),
        ("new", 6, None),
    ]
    assert [order["route_name"] for order in load.client.rows("p", "orders")] == ["stays", None]
    with pytest.raises(LmdError, match='"A" is pinned'):
        load(routes="Name\nother\n", replace=True)
    load("Name\nC\n", routes="Name\nother\n", replace=True)
    assert (names(load.client, "orders"), names(load.client, "routes")) == (["C"], ["other"])


def test_replacing_a_depot_that_routes_still_use_says_what_to_do(load):
    load(depots="Name\nD\n", routes="Name,StartDepotName\nvan,D\n")
    [(_, _, message)] = load.refused(depots="Name\nE\n", replace=True)
    assert 'route "van"' in message
    assert "--routes" in message


def test_notes_tell_what_the_plan_still_lacks(load):
    load("Name,Address\nA,High St\n", depots="Name,X,Y\nD,1,2\n", routes="Name,Capacity\nvan,5\n")
    for advice in ("Longitude", "StartDepotName", "--start-time", "delivery_quantity_1"):
        assert advice in load.notes


def test_notes_tell_of_missing_tables_capacities_and_hours_taken_for_minutes(load):
    load("Name,X,Y,Delivery Quantity\nA,1,2,5\n")
    assert load.notes.endswith("lmd import p --routes FILE")
    load(routes="Name\nvan\n", settings={"max_route_total_time": "8"})
    assert "over 8 minutes. For hours, write 8h" in load.notes
    assert "HEADING=capacity_1" in load.notes
    load("Name\n", replace=True, settings={"max_route_total_time": "8h"})
    assert "lmd import p --orders FILE" in load.notes
    assert "For hours" not in load.notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"time_unit": "hours"}, "no setting"),
        ({"time_units": "weeks"}, "one of minutes, seconds, hours, days"),
        ({"balance": "2"}, "balance is from 0 to 1"),
        ({"time_limit": "soon"}, "time_limit"),
        ({"time_zone": "Mars"}, "not a time zone"),
        ({"earliest_route_start_date": "03/04/2026"}, "--date-order"),
        ({"earliest_route_start_date": "today"}, "write it as 2026-03-04$"),
        ({"earliest_route_start_time": "early"}, "write it as 08:30$"),
        ({"network": "nowhere"}, 'network "nowhere" does not exist'),
        ({"travel_source": "network"}, "needs a network"),
    ],
)
def test_a_bad_setting_is_named(load, settings, message):
    with pytest.raises(LmdError, match=message):
        load("Name\nA\n", settings=settings)
