"""A fleet and a depot without files of their own."""

from datetime import date, datetime, time

import pytest

from lmd_pg import LmdError

ORDERS = "Name,X,Y,Delivery Quantity\nHQ,24.94,60.17,0\nA,24.95,60.17,3\nB,24.93,60.16,4\n"


def test_flags_give_a_fleet_at_the_depot_among_the_orders(load):
    flags = {"vans": 2, "capacity": [5, 9], "shift": "08:00-17:30", "depot_row": "HQ"}
    orders = load(ORDERS, flags=flags | {"shift_breaks": "30min@12:00-13:30"})
    assert [order["name"] for order in orders] == ["A", "B"]
    assert load.table("routes", "name", "start_depot_name", "end_depot_name", "capacity_2") == [
        ("Van 1", "HQ", "HQ", 9),
        ("Van 2", "HQ", "HQ", 9),
    ]
    shift = load.table("plans", "earliest_route_start_time", "max_route_total_time")
    assert shift == [(time(8), 570)]
    assert load.table("breaks", "route_name", "service_time", "time_window_end") == [
        (None, 30, datetime(2026, 3, 4, 13, 30))
    ]
    assert load.loaded.next_command == "lmd solve p"


def test_a_fleet_without_a_date_takes_that_of_the_windows(load):
    orders = "Name,Window Start\nA,2026-07-09 10:00\nB,11:00\n"
    load(orders, flags={"vans": 1}, settings={"earliest_route_start_date": None})
    start = load.table("plans", "earliest_route_start_date", "earliest_route_start_time")
    assert start == [(date(2026, 7, 9), time(8))]
    assert load.table("orders", "time_window_start")[1] == (datetime(2026, 7, 9, 11),)
    assert "2026-07-09" in load.notes and "08:00" in load.notes


def test_a_shift_is_spelled_as_in_a_file(load):
    for shift, start, minutes in [
        *(("9-5", 9, 480), ("8am-5pm", 8, 540), ("0800-1700", 8, 540), ("22-6", 22, 480)),
        *(("06:00-02:00", 6, 1200), ("16:00-24:00", 16, 480), ("00:00-24:00", 0, 1440)),
    ]:
        load(flags={"shift": shift})
        assert load.table("plans", "earliest_route_start_time", "max_route_total_time") == [
            (time(start), minutes)
        ]


def test_a_file_of_vans_without_times_gets_a_day_and_a_start(load):
    orders = "Name,X,Y,Delivery Date,Time Window\nA,1,2,2026-07-09,2:00-4:00\n"
    [order] = load(orders, routes="Van\nV\n", settings={"earliest_route_start_date": None})
    assert order["time_window_start"] == datetime(2026, 7, 9, 14)
    assert load.loaded.next_command == "lmd solve p"


def test_orders_for_other_days_are_pointed_out(load):
    load("Name,Delivery Date\nA,2026-03-04\nB,\n")
    assert "other days" not in load.notes
    load("Name,Lieferdatum\nA,4.3.2026\nB,5.3.2026\n", replace=True)
    assert '"Lieferdatum" has 1 order for other days than 2026-03-04' in load.notes


def test_flags_change_a_fleet_afterwards(load):
    load(routes="Name,Capacity\nVan 1,5\nVan 2,\n", flags={"capacity": 7, "depot": "1,2"})
    assert load.table("routes", "capacity_1") == [(5,), (7,)]
    load(flags={"capacity": 9, "shift_breaks": "1h@11-12"})
    load(flags={"vans": 3, "update": True, "shift_breaks": "10min@12-13"})
    assert load.table("routes", "capacity_1", "end_depot_name") == [(9, "Depot")] * 3
    assert load.table("breaks", "service_time") == [(10,)]
    assert not any(attributes for (attributes,) in load.table("routes", "attributes"))


def test_bad_or_contradictory_flags_are_refused_and_change_nothing(load):
    for flags, message in [
        ({"vans": 0}, "at least 1"),
        ({"vans": 10**9}, "limit of 2,000 routes"),
        ({"vans": 1, "capacity": -1}, "not negative"),
        ({"vans": 1, "capacity": float("nan")}, "not negative"),
        ({"capacity": 5}, "no routes"),
        ({"shift": "8"}, "not a span"),
        ({"shift": "08:00-08:00"}, "not a span"),
        ({"shift": "08:00-25:00"}, "not a span"),
        ({"shift": "after 8"}, "not a span"),
        ({"shift": "8-12, 13-17"}, "not a span"),
        ({"shift_breaks": "30@12:00-13:00"}, "not a break"),
        ({"shift_breaks": "30min"}, "not a break"),
        ({"shift_breaks": "30min@13:00-12:00", "shift": "08:00-17:00"}, "ends before"),
        ({"shift_breaks": "30min@01:00-02:00", "shift": "08:00-17:00"}, "outside --shift"),
        ({"depot_row": "Hq2"}, 'no rows of the orders are called "Hq2"'),
        ({"depot_row": "HQ", "depot": "1,2"}, "both give the depot"),
        ({"drop_missing": True}, "needs --update"),
        ({"like": "other"}, "does not exist"),
    ]:
        with pytest.raises(LmdError, match=message):
            load(ORDERS, flags=flags)
    with pytest.raises(LmdError, match="both give the fleet"):
        load(routes="Name\nvan\n", flags={"vans": 2})
    with pytest.raises(LmdError, match="--update and --replace"):
        load(ORDERS, replace=True, flags={"update": True})
    with pytest.raises(LmdError, match="both give the shift"):
        load(flags={"shift": "08:00-17:00"}, settings={"max_route_total_time": 60})
    assert load.client.plans() == []


@pytest.mark.parametrize(
    ("rows", "depots"),
    [
        ("DEPOT,1,1,\nA,2,2,\nB,3,3,", ["DEPOT"]),
        ("Depot,1,1,\nA,2,2,\nB,3,3,\nDepot,1,1,", ["Depot"]),
        ("0,1,1,depot\nA,2,2,shop\nB,3,3,shop", ["0"]),
        ("Dépôt (Nord),1,1,\nA,2,2,\nB,3,3,", ["Dépôt (Nord)"]),
        (",1,1,Depot\nA,2,2,\nB,3,3,", ["Depot"]),
        ("A,2,2,Home Depot\nB,3,3,Depot Cafe", []),
        ("A,2,2,depot\nB,3,3,depot", []),
    ],
)
def test_a_row_that_calls_itself_the_depot_is_one(load, rows, depots):
    for flags in ({"vans": 1}, {"update": True}, {}):
        orders = load(f"Name,X,Y,Kind\n{rows}\n", flags=flags, replace=not flags)
        assert [order["name"] for order in orders] == ["A", "B"]
        assert [name for (name,) in load.table("depots", "name")] == depots
        assert ("and not an order" in load.notes) == bool(depots)
        assert load.table("routes", "end_depot_name") == [tuple(depots or [None])]


def test_a_customers_depots_and_a_place_to_collect_from_stay_orders(load):
    rows = "Main Warehouse,1,Shop\nDepot A,2,Shop\nDepot B,3,Shop\nC,0,Depot\nD,4,Shop\n"
    assert len(load(f"Name,Delivery Quantity,Source\n{rows}")) == 5
    assert '--depot-row "Main Warehouse"' in load.notes


def test_a_first_row_without_a_load_is_the_depot_if_its_name_suggests_it(load):
    for name, count in (("0", 3), ("Home Depot", 3), ("Newport Warehouse", 2)):
        assert len(load(f"Name,Demand\n{name},0\nA,1\nB,2\n", replace=True)) == count
        assert (f'--depot-row "{name}"' in load.notes) == (count == 3)


def test_beside_a_depot_such_a_row_stays_an_order(load):
    assert len(load("Name,X,Y\nDepot,1,1\nA,2,2\n", flags={"depot": "Yard=3,3"})) == 2
    assert '--depot-row "Depot"' in load.notes


def test_replaced_vans_keep_their_depot(load):
    load(routes="Name\nA\n", flags={"depot": "Yard=1,2"})
    load(routes="Name\nA\nB\n", replace=True)
    assert load.table("routes", "start_depot_name", "end_depot_name") == [("Yard", "Yard")] * 2
    load(routes="Name,Start Depot\nA,Yard\nB,\n", replace=True)
    load(routes="Name\nA\nB\n", replace=True)
    assert load.table("routes", "start_depot_name", "end_depot_name") == [
        ("Yard", None),
        (None, None),
    ]


def test_vans_come_with_a_count_and_without_names(load):
    load(routes="Name,Count,Capacity\nSprinter,2,9\nBike,1,2\nOld,0,5\n,2,7\n")
    assert load.table("routes", "name", "capacity_1") == [
        *[("Sprinter 1", 9), ("Sprinter 2", 9), ("Bike", 2), ("Van 1", 7), ("Van 2", 7)]
    ]
    assert load.loaded.accounts.popitem()[1].read["Count"] == "count"
    routes = "Capacity,How many\n4,2\n"
    assert len(load(routes=routes, replace=True, options={"columns": {"How many": "count"}})) == 2
    with pytest.raises(LmdError, match="limit of 2,000"):
        load(routes="Name,Count\nA,999999999\n")


def test_each_van_may_start_at_a_position_of_its_own(load):
    routes = "Van,start_lat,start_lon\nA,60.1,24.1\nB,60.2,24.2\nC,60.1,24.1\nD,,\n"
    for replace in (False, True):
        load(routes=routes, flags={"depot": "25,61"}, replace=replace)
        places = {name: (geom.x, geom.y) for name, geom in load.table("depots", "name", "geom")}
        ends = load.table("routes", "start_depot_name", "end_depot_name")
        assert [places[start] for start, end in ends if start == end] == [
            *[(24.1, 60.1), (24.2, 60.2), (24.1, 60.1), (25, 61)]
        ]
        assert len(places) == 3
    [(line, heading, _)] = load.refused(routes="Van,Depot Lat,Depot Lng\nE,1,1\nF,north,2\n")
    assert (line, heading) == (3, "Depot Lat")
