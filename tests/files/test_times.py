"""Windows, times, shifts and durations, as people write them."""

import json
from datetime import date, datetime, time, timedelta

import pytest

from tests.files.cells import WINDOW, at, column, values

EVENING = {"earliest_route_start_time": "22:00"}
HELSINKI = {"time_zone": "Europe/Helsinki"}
SIX_UTC = 1780293600000  # on 1 June 2026


def span(text):
    """`9-12:30` on the plan's day. Hours from 24 are the next day's."""
    ends = [[*map(int, end.split(":")), 0][:2] if end else None for end in text.split("-")]
    return tuple(end and at(0) + timedelta(hours=end[0], minutes=end[1]) for end in ends)


WINDOWS = {
    "9-12": [
        *(
            "9-12",
            "0900-1200",
            "900 - 1200",
            "9.00-12.00",
            "9am-noon",
            "9-12pm",
            "9 to 12",
            "9a-12p",
        ),
        *("between 9 and 12", "von 9 bis 12 Uhr", "9-12 Uhr", "de 9h à 12h", "9h00-12h00", "9~12"),
        *("de 9 a 12", "entre las 9 y las 12", "das 9h às 12h", "dalle 9 alle 12", "9时到12时"),
        *("tussen 9 en 12 uur", "klo 9\u201312", "9時\uff5e12時", "(09:00 - 12:00)", "[9, 12]"),
        *("2026-03-04T09:00/2026-03-04T12:00", "4 Mar 2026 9:00 - 12:00"),
    ],
    "14-16": ["2:00-4:00 PM", "2-4pm", "2 \u2013 4 p.m.", "2pm-4", "2026-03-04 2:00-4:00 PM"],
    "11-13": ["11-1pm", "11:00-1:00 PM", "11-1", "11am-1"],
    "12-14": ["12-2pm", "12-2", "noon-2"],
    "9-17": ["9-5", "9:00-5:00", "9-5pm"],
    "8-20": ["8-8", "8-8pm"],
    "8:30-10:15": ["8.30-10.15", "8h30-10h15", "830-1015", "8:30-10:15am", "8u30 tot 10u15"],
    "2-4": ["02:00-04:00", "2-4am"],
    "22-26": ["22:00-02:00", "10pm-2am", "10-2am", "22-2", "10pm-2"],
    "20-24": ["20:00-00:00"],
    "-12": [
        "before 12:00",
        "by noon",
        "AM",
        "< 12",
        "bis 12 Uhr",
        "avant 12h",
        "antes de las 12",
        "12点前",
    ],
    "14-": ["after 2pm", "from 14:00", "14:00+", "not before 14:00", "ab 14 Uhr", "klo 14 jälkeen"],
    "12-": ["PM", "p.m."],
    "-": [
        "EOD",
        "00:00-00:00",
        "anytime",
        "Any Time",
        "all day",
        "ganztägig",
        "toute la journée",
        "24/7",
        "n/a",
    ],
}


def test_a_window_is_read_in_every_spelling(load):
    expected = {cell: span(meant) for meant, cells in WINDOWS.items() for cell in cells}
    orders = load(column("Time Window", *expected))
    assert dict(zip(expected, values(orders, *WINDOW), strict=True)) == expected
    assert "from 14:00 until 16:00, as on a 12-hour clock" in load.notes
    assert "from 22:00 until 02:00, since it ends on the next day" in load.notes


def test_what_is_no_window_or_runs_backwards_is_refused(load):
    cells = ["10:00", "14:00-12:00", "17:00-09:00", "9-12am", "540-600", "8.5-10", "9-25", "9-x"]
    cells += ["9 and 12", "before lunch", "9-12, 11-14", "1-" * 5000]
    problems = load.refused(column("Time Window", *cells))
    assert [line for line, _, _ in problems] == list(range(2, len(cells) + 2))


def test_a_cell_may_hold_several_windows(load):
    orders = load(column("Time Window", "9-12, 14-17", "9h-12h / 14h-17h", "9-12 and 2-5pm"))
    assert values(orders, *WINDOW) == [span("9-12")] * 3
    assert values(load.client.rows("p", "order_windows"), *WINDOW) == [span("14-17")] * 3


def test_ends_in_two_cells_are_settled_together(load):
    rows = ["2:00\t4:00 PM", "9:00\t10:00 PM", "9:00\t5:00", "23:00\t01:00", "anytime\t8 Uhr"]
    orders = load(column("Window Start\tWindow End", *rows))
    assert values(orders, *WINDOW) == [*map(span, ["14-16", "9-22", "9-17", "23-25", "-8"])]


def test_small_hours_before_a_day_shift_are_the_afternoon_unless_the_clock_has_24(load):
    morning = {"earliest_route_start_time": "08:00"}
    orders = load(column("Time Window", "2:00-4:00", "6-7", "5-9", "by 3"), settings=morning)
    assert values(orders, *WINDOW) == [*map(span, ["14-16", "6-7", "5-9", "-15"])]
    assert "over before the routes start" in load.notes
    orders = load(column("Time Window", "2-4", "14-16"), settings=morning, replace=True)
    assert values(orders, *WINDOW) == [span("2-4"), span("14-16")]


def test_a_night_shifts_windows_run_into_the_next_morning(load):
    cells = [
        "23:00-01:00",
        "01:00-02:00",
        "22:30-23:00",
        "20:00-21:00",
        "before 05:00",
        "after 2am",
    ]
    cells += ["after 08:00", "2026-03-04 01:00-02:00"]
    orders = load(
        column("Time Window", *cells),
        routes="Name,Shift\nvan,22:00-06:00\n",
        breaks="Window,Duration\n02:00-03:00,30\n",
        depots="Name,Opens,Closes\nD,20:00,08:00\n",
    )
    meant = ["23-25", "25-26", "22:30-23", "20-21", "-29", "26-", "8-", "1-2"]
    assert values(orders, *WINDOW) == [*map(span, meant)]
    assert values(load.client.rows("p", "breaks"), *WINDOW) == [span("26-27")]
    assert values(load.client.rows("p", "depots"), *WINDOW) == [span("20-32")]
    assert "the night after the routes start" in load.notes
    # The stored routes count too, and an early van can serve the day's own morning.
    assert load("Name,OutboundDepartTime\nA,03:00\n")[-1]["outbound_depart_time"] == span("27")[0]
    orders = load("Name,Window End\nB,05:00\n", routes="Name,Shift Start\nearly,04:00\n")
    assert orders[-1]["time_window_end"] == at(5)


def test_the_plans_start_time_tells_the_night_too(load):
    orders = load(column("Time Window", "1-2", "11-1", "12:30-1:30", "by 11"), settings=EVENING)
    assert values(orders, *WINDOW) == [*map(span, ["25-26", "23-25", "24:30-25:30", "-23"])]


def test_a_window_before_the_shift_and_a_stop_of_hours_are_pointed_out(load):
    orders = 'Name,Time Window,Service Time\nA,by 6,300\nB,"6-7, 9-10",240\n'
    load(orders, flags={"vans": 1})
    assert 'over before any route starts for 1 order, such as "A"' in load.notes
    assert "a typical stop lasts 240 minutes" in load.notes


def test_a_shift_gives_the_start_and_the_longest_duration(load):
    shift = ("earliest_start_time", "max_total_time")
    load(routes="Van,Shift\nA,08:00-17:00\nB,22:00-06:00\nC,9-5\nD,\n")
    load(routes="Van,Shift Start,Shift End,MaxTotalTime\nE,7.30,16.00,\nF,22:00,6:00,300\n")
    load(routes="Van,Start Time,End Time\nG,8am,4pm\n")
    assert values(load(routes="Van,Shift End\nH,05:00\n", settings=EVENING), *shift) == [
        *((time(8), 540), (time(22), 480), (time(9), 480), (None, None)),
        *((time(7, 30), 510), (time(22), 300), (time(8), 480), (None, 420)),
    ]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("Shift End\nA,17:00", "has no start"),
        ("Shift\nA,early", "is not a window"),
        ("Shift\nA,AM", "is not a window"),
        ("Shift,StartFlexibility\nA,8-17,30", "flexible"),
    ],
)
def test_a_shift_that_cannot_be_kept_has_no_effect(load, content, why):
    [route] = load(routes=f"Name,{content}")
    assert (route["earliest_start_time"], route["max_total_time"]) == (None, None)
    assert why in load.notes


def test_a_bare_number_is_a_time_where_the_others_tell_how(load):
    def ends(*cells, **options):
        orders = load(column("Window End", *cells), replace=True, options=options)
        return [f"{order['time_window_end']:%H:%M}" for order in orders]

    assert ends("8.30", "0830", "1200", "8h30", "8.50", "830pm") == [
        *("08:30", "08:30", "12:00", "08:30", "08:50", "20:30")
    ]
    assert '"8.30" is 8:30' in load.notes
    assert ends("830", "1700") == ["08:30", "17:00"]
    assert ends("9", "17", "1") == ["09:00", "17:00", "01:00"]
    assert ends("8.5", "9.75") == ["08:30", "09:45"]
    assert ends("0", "540", "1020", time_numbers="minutes") == ["00:00", "09:00", "17:00"]
    assert ends("46800", time_numbers="seconds") == ["13:00"]
    assert ends("32400") + ends("28800", "46800") == ["09:00", "08:00", "13:00"]
    assert load(column("Window End", "46200"), replace=True)[0]["time_window_end"].year == 2026
    for cells in (["8.50", "9.25"], ["540", "1020"], ["480"]):
        [(_, _, message)] = load.refused(column("Window End", *cells), replace=True)
        assert "--time-numbers" in message


def test_a_duration_with_a_colon_is_settled_by_its_column_or_by_the_flag(load):
    def minutes(*cells, heading="ServiceTime", **options):
        orders = load(column(heading, *cells), replace=True, options=options)
        return [order["service_time"] for order in orders]

    assert minutes("5:00", "4", "0:06:00") == [5, 4, 6]
    assert '"5:00" is 5 min' in load.notes
    assert minutes("5:00", "2:30", "15:00") == [5, 2.5, 15]
    assert minutes("1:00", "0:10", "0:30") == [60, 10, 30]
    assert minutes("1:30", "45") == [90, 45]
    assert minutes("5:00", duration_format="h:mm") == [300]
    assert minutes("5:00", "0:30", duration_format="m:ss") == [5, 0.5]
    assert minutes("5:00", heading="Service time (mm:ss)") == [5]
    assert minutes("1h30", "1 hr 5 min", "PT10M", "10 Min.", "0,5 Std", "7'") == [
        90,
        65,
        10,
        10,
        30,
        7,
    ]
    for cells in (["5:00"], ["2:00", "3:30"], ["0:30", "5:00"]):
        [(_, _, message)] = load.refused(column("ServiceTime", *cells), replace=True)
        assert "--duration-format m:ss" in message
    [route] = load(routes="Name,MaxTotalTime\nvan,8:00\n", breaks="Duration,Window\n1:00,12-14\n")
    assert (route["max_total_time"], load.client.rows("p", "breaks")[0]["service_time"]) == (
        480,
        60,
    )


def esri(name, value, **more):
    fields = [{"name": name, "type": "esriFieldTypeDate", "alias": name}]
    return {"fields": fields, "features": [{"attributes": {"Name": "A", name: value}}], **more}


def test_epochs_are_utc(load):
    def end(content, **options):
        [order] = load(content, settings=HELSINKI, replace=True, options=options)
        return order["time_window_end"]

    for content in (
        esri("TimeWindowEnd", SIX_UTC),
        [{"Name": "A", "TimeWindowEnd": SIX_UTC}],
        column("TimeWindowEnd", SIX_UTC // 1000),
    ):
        assert end(content) == datetime(2026, 6, 1, 9)
        assert "06:00 is 09:00" in load.notes
    assert end(esri("TimeWindowEnd", SIX_UTC), ignore_offsets=True).hour == 6
    assert end(esri("TimeWindowEnd", SIX_UTC, datesInUnknownTimezone=True)).hour == 6
    midnight = esri("EarliestStartDate", SIX_UTC - 6 * 3_600_000)
    [route] = load(routes=midnight, settings={"time_zone": "America/Denver"})
    assert route["earliest_start_date"] == date(2026, 6, 1)


def test_lmds_own_epochs_stay_local(load, tmp_path):
    load(column("TimeWindowEnd", "09:00"), settings=HELSINKI)
    load.client.export("p", tmp_path / "one.json", inputs=True, table="orders")
    assert load(tmp_path / "one.json", replace=True)[0]["time_window_end"] == at(9)
    load.client.export("p", whole := tmp_path / "whole.json", inputs=True)
    whole.write_text(json.dumps(json.loads(whole.read_text()), sort_keys=True))
    load.client.import_files("copy", whole)
    assert load.client.rows("copy", "orders")[0]["time_window_end"] == at(9)
