"""A fleet and a depot without files of their own."""

from datetime import datetime, time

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
