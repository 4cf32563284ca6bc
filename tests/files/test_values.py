"""Numbers, dates, codes and headings."""

import re
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lmd_pg import LmdError
from lmd_pg.files.text import guard_formula, guard_text, tidy
from tests.files.cells import column


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "1.250", "2"], [1.5, 1250, 2]),
        (["1.5", "1,250", "1.250"], [1.5, 1250, 1.25]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1 250,5", "1'250", "1.234.567", "€ 3,5"], [1250.5, 1250, 1234567, 3.5]),
        (["1.250", "1E3", ".5", "n/a", "\uff11\uff12"], [1.25, 1000, 0.5, None, 12]),
    ],
)
def test_numbers_are_read_with_either_decimal_mark(load, cells, expected):
    assert [r["fixed_cost"] for r in load(routes=column("FixedCost", *cells))] == expected


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_number_that_reads_two_ways_needs_the_flag(load, cell, point, comma):
    content = column("DeliveryQuantity_1", cell, cell, separator=";")
    [(line, heading, message)] = load.refused(content)
    assert (line, heading) == (2, "DeliveryQuantity_1")
    assert "--decimal" in message
    for decimal, expected in (("point", point), ("comma", comma)):
        orders = load(content, options={"decimal": decimal}, replace=True)
        assert orders[0]["delivery_quantity_1"] == expected


def test_durations_are_converted_to_the_plans_units(load):
    cells = column("ServiceTime", "0:05", "0:01:30", "90 s", "1.5h", "7")
    orders = load(cells, settings={"time_units": "seconds"})
    assert [order["service_time"] for order in orders] == [300, 90, 90, 5400, 7]


def test_times_are_read_in_every_spelling(load):
    spellings = {
        "8:00:00": "2026-03-04 08:00",
        "12:30 PM": "2026-03-04 12:30",
        "12:30 a.m.": "2026-03-04 00:30",
        "5pm": "2026-03-04 17:00",
        "24:00": "2026-03-04 23:59:59",
        "0.375": "2026-03-04 09:00",
        "12/30/1899 9:15": "2026-03-04 09:15",
        "2026-05-06T07:08:09.5": "2026-05-06 07:08:09.5",
        "2026/5/6 7:08": "2026-05-06 07:08",
        "6 May 2026 7:08 pm": "2026-05-06 19:08",
        "46148.5": "2026-05-06 12:00",
        "1778068800000": "2026-05-06 12:00",
    }
    orders = load(column("TimeWindowEnd", *spellings))
    assert [o["time_window_end"] for o in orders] == [
        *map(datetime.fromisoformat, spellings.values())
    ]


def test_a_whole_window_is_read_from_one_column(load):
    cells = ["08:00-10:00", "8am-10am", "8:00 AM to 10:00 AM", "08:00\u201310:00"]
    cells += ["2026-03-04 08:00 - 2026-03-04 10:00", "2026-03-05 08:00-10:00", ""]
    orders = load(column("Time Window", *cells))
    assert [(o["time_window_start"], o["time_window_end"]) for o in orders] == [
        *((datetime(2026, 3, day, 8), datetime(2026, 3, day, 10)) for day in (4, 4, 4, 4, 4, 5)),
        (None, None),
    ]
    problems = load.refused(column("Time Window", "morning", "12:00-9:00"), replace=True)
    assert [problem[:2] for problem in problems] == [(2, "Time Window"), (3, "Time Window")]
    assert "08:00-10:00" in problems[0][2]
    [order] = load("Name,Time Window,Window End\nA,morning,12:00\n", replace=True)
    assert (order["time_window_end"].hour, order["attributes"]) == (12, {"Time Window": "morning"})


def test_what_is_not_a_time_is_refused(load):
    cells = ["8", "830", "8.70", "25:00", "13:00 PM", "2026-02-30", "May 6", "morning", "8-12"]
    problems = load.refused(column("TimeWindowEnd", *cells))
    assert [line for line, _, _ in problems] == list(range(2, len(cells) + 2))


def test_day_and_month_are_settled_by_another_date_or_by_the_flag(load):
    unclear = column("TimeWindowEnd", "03/04/2026 9:00", "05/04/2026 9:00")
    [(line, _, message)] = load.refused(unclear)
    assert line == 2
    assert "--date-order" in message
    assert load(unclear, options={"date_order": "mdy"})[0]["time_window_end"].month == 3
    assert load(unclear + "\nC\t13/04/2026 9:00", replace=True)[0]["time_window_end"].month == 4


def test_a_time_without_a_date_takes_the_routes_day_or_names_the_flag(load):
    orders, dateless = column("TimeWindowEnd", "9:00"), {"earliest_route_start_date": None}
    assert "--start-date" in load.refused(orders, settings=dateless)[0][2]
    [order] = load(orders, routes=column("EarliestStartDate", "2026-07-08"), settings=dateless)
    assert order["time_window_end"] == datetime(2026, 7, 8, 9)


@pytest.mark.parametrize(
    ("plan", "options", "hour"),
    [
        ({"time_zone": "Europe/Helsinki"}, {}, 9),
        ({"time_zone": "Europe/Helsinki", "time_zone_for_time_fields": "utc"}, {}, 6),
        ({"time_zone": "Europe/Helsinki"}, {"ignore_offsets": True}, 8),
    ],
)
def test_an_offset_is_converted_to_the_plans_clock(load, plan, options, hour):
    content = column("TimeWindowEnd", "2026-07-01T08:00:00+02:00")
    [order] = load(content, settings=plan, options=options)
    assert order["time_window_end"] == datetime(2026, 7, 1, hour)


def test_codes_are_read_by_number_or_label(load):
    cells = ["Right side of vehicle", "left", "No U-Turn", "3.0", "1 (Right side)", "<Null>"]
    assert [o["curb_approach"] for o in load(column("CurbApproach", *cells))] == [
        1,
        2,
        3,
        3,
        1,
        None,
    ]
    flags = load(routes=column("IsHardZone", "TRUE", "no", "0", ""))
    assert [route["is_hard_zone"] for route in flags] == [True, False, False, True]
    [(_, _, message)] = load.refused(column("AnchorRule", "middle"), replace=True)
    assert message == '"middle" is not one of 1 (Anchor first), 2 (Anchor last)'


def test_a_heading_that_is_nearly_known_gets_a_warning_whose_flag_works(load):
    content = "Order No,Servce Time,Phone\nA,5,0123\n"
    [order] = load(content)
    assert order["attributes"] == {"Servce Time": "5", "Phone": "0123"}
    assert '--column "Servce Time=service_time"' in load.notes
    assert "Phone=" not in load.notes
    [order] = load(content, options={"columns": {"Servce Time": "service_time"}}, replace=True)
    assert (order["name"], order["service_time"], order["attributes"]) == (
        "A",
        5,
        {"Phone": "0123"},
    )


def test_a_dispatchers_words_for_a_column_are_pointed_out(load):
    load("Name,Weight (kg),Duration,Slot,Attribute 1\nA,1,2,3,4\n")
    assert re.findall(r'pass --column "(.*)"', load.notes) == [
        *("Weight (kg)=delivery_quantity_1", "Duration=service_time", "Slot=time_window")
    ]


def test_a_column_flag_moves_the_heading_that_it_displaces_to_attributes(load):
    [order] = load("Name,Parcel\nAnn,P1\n", options={"columns": {"Parcel": "orders.name"}})
    assert (order["name"], order["attributes"]) == ("P1", {"Name": "Ann"})


@pytest.mark.parametrize(
    ("flag", "message"), [({"Kilos": "service_time"}, "no file has"), ({"Kg": "load"}, "no column")]
)
def test_a_column_flag_that_fits_nothing_is_an_error(load, flag, message):
    with pytest.raises(LmdError, match=message):
        load("Name,Kg\nA,1\n", options={"columns": flag})


def test_two_headings_for_one_column_are_refused(load):
    assert "both mean service_time" in load.refused("Name,ServiceTime,service_time\nA,1,2")[0][2]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("'=+-@ \t\r\u00a0a1", min_size=1) | st.sampled_from(["NULL", "'NULL", "Total"]))
def test_import_undoes_the_guard_of_export(text):
    assert tidy(guard_formula(text)) == text
    assert tidy(guard_text(text)) == text


def test_a_start_time_under_a_plain_heading_is_pointed_out(load):
    load(routes="Van,Start Time\nA,9:00\n")
    assert '--column "Start Time=earliest_start_time"' in load.notes
