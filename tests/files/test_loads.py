"""Which column is the load, against which capacity, and in what unit."""

import pytest

from tests.files.cells import column, values

LOADS = ("delivery_quantity_1", "delivery_quantity_2")


def test_the_only_column_of_loads_counts_where_there_is_a_capacity(load):
    assert values(load("Name,No. of parcels\nA,7\n"), *LOADS) == [(0, 0)]
    orders = "Name,No. of parcels,Size,Weight\nA,7,large,\n"
    orders = load(orders, routes="Van\nV\n", flags={"capacity": 9}, replace=True)
    assert values(orders, *LOADS) == [(7, 0)]
    assert values(load("Name,weight_kg,Pallets\nA,7,1\n", replace=True), *LOADS) == [(0, 0)]
    assert '"Pallets=delivery_quantity_1"' in load.notes


def test_each_load_counts_against_the_capacity_of_its_kind_and_in_its_unit(load):
    routes = "Van,capacity_m3,Max Weight (t)\nV,12,1.5\n"
    orders = load("Name,Pallets,Volume (l),PesoKg\nA,1,500,250\n", routes=routes)
    assert load.table("routes", "capacity_1", "capacity_2") == [(1.5, 12)]
    assert values(orders, *LOADS) == [(0.25, 0.5)]
    assert '"PesoKg" is converted to the unit of "Max Weight (t)"' in load.notes
    [order] = load("Name,Weight (lbs)\nA,1000\n", flags={"update": True})
    assert order["delivery_quantity_1"] == pytest.approx(0.45359237)


def test_a_load_of_another_kind_counts_only_when_it_is_named(load):
    orders = load("Name,Weight (kg)\nA,250\n", routes="Van,Capacity (pallets)\nV,6\n")
    assert values(orders, *LOADS) == [(0, 0)]
    named = {"columns": {"Weight (kg)": "delivery_quantity_1"}}
    assert values(load("Name,Weight (kg)\nA,250\n", options=named, replace=True), *LOADS) == [
        (250, 0)
    ]
    assert "in another unit" in load.notes


def test_a_cell_may_name_its_unit(load):
    for heading, cells in (("Demand", ["5 kg", "2KG"]), ("Demand (kg)", ["5", "2000 g"])):
        assert values(load(column(heading, *cells), replace=True), *LOADS) == [(5, 0), (2, 0)]
    problems = load.refused(column("Delivery Quantity", "5 kg", "2 lbs", "1 m3"), replace=True)
    assert [line for line, _, _ in problems] == [3, 4]


def test_a_demand_is_picked_up_where_the_rows_type_says_so(load):
    orders = load("Name,Type,Demand\nA,Pick-up,4\nB,Delivery,3\n")
    assert values(orders, "pickup_quantity_1", "delivery_quantity_1") == [(4, 0), (0, 3)]
    assert "picked up at 1 order" in load.notes


def test_a_row_of_units_belongs_to_the_headings(load):
    content = "Name,Lat,Lon,ServiceTime,Demand\n,deg,°,[s],(lb)\nA,49.5,8.5,90,100\n"
    [order] = load(content, routes="Van,Capacity\n-,kg\nV,900\n")
    assert values([order], "name", "service_time") == [("A", 1.5)]
    assert order["delivery_quantity_1"] == pytest.approx(45.359237)


def test_a_row_may_have_a_load_each_way(load):
    orders = load("Name,Type,Pickup Qty,Delivery Qty\nA,Pickup,1,2\n")
    assert values(orders, "pickup_quantity_1", "delivery_quantity_1") == [(1, 2)]
