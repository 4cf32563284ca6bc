"""Files of ArcGIS's classic VRP are translated or refused, never misread."""

from datetime import date, datetime, time

import numpy as np
import shapely
from pyogrio.raw import write

from lmd_pg.client import ReadOptions
from tests.files.cells import WINDOW, at, values

ROUTES = (
    "Name,Capacities,EarliestStartTime,LatestStartTime,SpecialtyNames,AssignmentRule\n"
    "a,1000 20.5,5/16/2026 8:00 AM,5/16/2026 9:30 AM,cold lift,1\n"
    "b,500,7:00,7:00,,2\n"
)


def test_classic_route_fields_are_translated(load):
    routes = load(routes=ROUTES)
    assert values(routes, "capacity_1", "capacity_2", "capacity_3", "assignment_rule") == [
        (1000, 20.5, None, None),
        (500, 0, None, 2),
    ]
    assert values(routes, "earliest_start_date", "earliest_start_time", "start_flexibility") == [
        (date(2026, 5, 16), time(8), 90),
        (None, time(7), 0),
    ]
    specialties = load.client.rows("p", "route_specialties")
    assert values(specialties, "route_name", "specialty_name") == [("a", "cold"), ("a", "lift")]


def test_classic_order_fields_are_translated(load):
    header = "Name,TimeWindowEnd1,MaxViolationTime1,TimeWindowStart2,DeliveryQuantities,"
    lines = [f"o{rule},9:00,0,,1 200,{rule},a,{rule + 1}" for rule in range(6)]
    content = "\n".join([header + "AssignmentRule,RouteName,Sequence", *lines])
    orders = load(content, routes=ROUTES)
    assert values(orders, "assignment_rule", "anchor_rule") == [
        *((3, None), (1, None), (2, None), (None, None), (None, 1), (None, 2))
    ]
    columns = (
        "time_window_end",
        "max_violation_time",
        "delivery_quantity_1",
        "delivery_quantity_2",
    )
    assert values(orders, *columns)[0] == (datetime(2026, 3, 4, 9), 0, 1, 200)


def test_a_second_window_becomes_a_row_and_brings_its_limit_on_lateness(load):
    orders = load(
        "Name,TimeWindowStart1,TimeWindowEnd1,TimeWindowStart2,TimeWindowEnd2,"
        "MaxViolationTime1,MaxViolationTime2\n"
        "A,8:00,9:00,,,5,99\nB,8:00,9:00,14:00,15:00,5,20\nC,8:00,9:00,14:00,,0,\n"
    )
    assert values(orders, "max_violation_time", "attributes") == [(5, {}), (20, {}), (None, {})]
    assert values(load.client.rows("p", "order_windows"), "order_name", *WINDOW) == [
        ("B", at(14), at(15)),
        ("C", at(14), None),
    ]
    assert "the first limit has no effect" in load.notes


def test_a_bad_second_window_is_refused_with_its_line(load):
    header = "Name,TimeWindowEnd1,TimeWindowStart2,TimeWindowEnd2\n"
    problems = load.refused(header + "A,9:00,soon,\nB,9:00,15:00,14:00\nC,12:00,11:00,14:00\n")
    assert [problem[:2] for problem in problems] == [
        *((2, "TimeWindowStart2"), (3, "TimeWindowEnd2"), (4, "TimeWindowStart2"))
    ]
    assert problems[2][2] == (
        'the windows of order "C" overlap: until 2026-03-04 12:00, '
        "and from 2026-03-04 11:00 until 2026-03-04 14:00"
    )


def test_rule_codes_that_could_be_either_need_the_flag(load):
    routes = "Name,AssignmentRule\na,1\n"
    assert load(routes=routes)[0]["assignment_rule"] == 1
    classic_orders = "Name,DeliveryQuantities\nA,1\n"
    assert "--rule-codes" in load.refused(classic_orders, routes=routes, replace=True)[0][2]
    for codes, rule in (("classic", None), ("last-mile", 1)):
        load(classic_orders, routes=routes, replace=True, options={"rule_codes": codes})
        assert load.client.rows("p", "routes")[0]["assignment_rule"] == rule


def test_a_depots_first_window_is_its_hours_and_a_second_is_said_to_have_no_effect(load):
    content = "Name,TimeWindowStart1,TimeWindowEnd1,TimeWindowStart2\nD,8:00,12:00,13:00\n"
    assert values(load(depots=content), *WINDOW) == [(at(8), at(12))]
    assert '"TimeWindowStart2" is kept in attributes, with no effect' in load.notes


CLASSES = {
    "Depots": "Name,TimeWindowStart1,TimeWindowEnd1\nD,6:00 AM,6:00 PM\nE,,\n",
    "Routes": "Name,StartDepotName,EndDepotName,EarliestStartTime,Capacities\n"
    "a,D,E,3/4/2026 8:00 AM,9 9\nb,E,E,3/4/2026 8:00 AM,9 9\n",
    "Orders": "Name,DeliveryQuantities,PickupQuantities,Revenue\nP,,1 2,\nQ,1 2,,\nR,3,4,12.5\n",
    "OrderPairs": "FirstOrderName,SecondOrderName,MaxTransitTime\nP,Q,45\n",
    "RouteRenewals": "DepotName,RouteName,ServiceTime,Sequences\nE,a,15,4 9\n",
    "Breaks": "RouteName,Precedence,ServiceTime,TimeWindowStart,TimeWindowEnd,MaxViolationTime,"
    "MaxTravelTimeBetweenBreaks,MaxCumulWorkTime,IsPaid,Sequence,RelativePosition,ArriveTime\n"
    "a,1,30,12:00 PM,1:00 PM,0,<Null>,<Null>,0,5,0.5,12:10 PM\nb,2,45,,,,270,,1,,,\n",
}


def test_a_folder_of_classic_classes_is_read_in_full(load):
    for name, content in CLASSES.items():
        load.file(name, content)
    settings, options = {"travel_source": "table"}, ReadOptions(date_order="mdy")
    notes = load.client.import_files("p", load.folder, settings=settings, options=options).notes

    def table(name, *columns):
        return values(load.client.rows("p", name), *columns)

    assert table("depots", *WINDOW) == [(at(6), at(18)), (None, None)]
    assert table("orders", "delivery_quantity_1", "pickup_quantity_1", "revenue")[2] == (3, 4, 12.5)
    assert table("order_pairs", "first_order_name", "second_order_name", "max_transit_time") == [
        ("P", "Q", 45)
    ]
    assert table("route_renewals", "route_name", "depot_name", "service_time") == [("a", "E", 15)]
    assert table("breaks", "route_name", "precedence", "service_time", "is_paid", *WINDOW) == [
        ("a", 1, 30, False, at(12), at(13)),
        ("b", 2, 45, True, None, None),
    ]
    assert table("breaks", "max_travel_time_between_breaks") == [(None,), (270,)]
    for said in ('"Sequence" is kept', '"Sequences" is kept', 'solve: "RelativePosition", "Arr'):
        assert said in "\n".join(notes)


def shapefile(folder, name, **fields):
    columns = [
        np.array([v], dtype=object if isinstance(v, str) else float) for v in fields.values()
    ]
    point = shapely.to_wkb(np.array([shapely.Point(1, 2)]))
    path = folder / f"{name}.shp"
    write(str(path), point, columns, list(fields), geometry_type="Point", crs="EPSG:4326")
    return path


def test_shapefiles_with_cut_headings_and_zeros_for_nothing_are_read(load):
    windows = {"TimeWindow": "8:00", "TimeWind_1": "9:00", "TimeWind_2": "10:00"}
    windows["TimeWind_3"] = "11:00"
    [order] = load(
        shapefile(load.folder, "o", Name="A", **windows, MaxViolati=0, MaxViola_1=7),
        depots=shapefile(load.folder, "d", Name="D", **windows),
        routes=shapefile(load.folder, "r", Name="van", MaxTripCou=2),
        breaks=shapefile(load.folder, "b", ServiceTim=45, MaxTravelT=270, MaxCumulWo=0),
    )
    assert (order["time_window_end"], order["max_violation_time"]) == (at(9), 7)
    assert values(load.client.rows("p", "order_windows"), *WINDOW) == [(at(10), at(11))]
    assert values(load.client.rows("p", "depots"), *WINDOW) == [(at(8), at(9))]
    assert '"TimeWind_2" and "TimeWind_3" are kept in attributes, with no effect' in load.notes
    assert load.client.rows("p", "routes")[0]["max_trip_count"] == 2
    limits = ("service_time", "max_travel_time_between_breaks", "max_cumul_work_time")
    assert values(load.client.rows("p", "breaks"), *limits) == [(45, 270, None)]
