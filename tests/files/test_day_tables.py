"""Files of breaks, renewals, pairs and windows, and the rows in them that contradict others."""

import openpyxl

from tests.files.cells import WINDOW, at, values

ORDERS = "Name,Pickup Quantity,Delivery Quantity\nP,2,\nQ,,2\nR,,3\nS,1,1\nT,1,\nU,,1\n"


def test_each_table_has_a_flag_and_reads_everyday_headings(load, lmd, module_dsn):
    load(ORDERS, routes="Name\nvan\n", depots="Name\nD\n")
    files = {
        "breaks": "Van,Break,Duration,Window,Paid,Max driving time\n"
        "van,Rest,15,,yes,4:30\n,Lunch,30 min,12:00-13:30,no,\n",
        "route-renewals": "Depot,Reload time\nD,0:20\n",
        "order-pairs": "Pickup,Delivery\nP,Q\n",
        "order-windows": "Order,From,To\nR,8:00,9:00\nR,9:00,\n",
    }
    flags = [word for flag, text in files.items() for word in (f"--{flag}", load.file(flag, text))]
    done = lmd("import", "p", *flags, "--dsn", module_dsn)
    assert "2 order windows, 1 order pair, 1 route renewal, 2 breaks" in " ".join(done.out.split())
    assert "applies to every route" in " ".join(done.err.split())
    breaks = load.client.rows("p", "breaks")
    assert values(breaks, "route_name", "name", "service_time", "is_paid", *WINDOW) == [
        ("van", "Rest", 15, True, None, None),
        (None, "Lunch", 30, False, at(12), at(13, 30)),
    ]
    assert breaks[0]["max_travel_time_between_breaks"] == 270
    assert load.client.rows("p", "route_renewals")[0]["service_time"] == 20
    assert load.client.rows("p", "order_pairs")[0]["first_order_name"] == "P"
    windows = load.client.rows("p", "order_windows")
    assert values(windows, *WINDOW) == [(at(8), at(9)), (at(9), None)]


def test_a_workbook_has_them_as_sheets(load):
    load(ORDERS)
    book = openpyxl.Workbook()
    book.active.title = "Order pairs"
    for row in (["Pickup", "Delivery"], ["P", "Q"]):
        book.active.append(row)
    book.save(load.folder / "a.xlsx")
    assert load.client.import_files("p", load.folder / "a.xlsx").counts == {"order_pairs": 1}


def test_breaks_without_a_precedence_are_taken_in_the_order_of_their_windows(load):
    breaks = load(breaks="Name,Window\nTea,15:00-16:00\nLunch,12:00-13:00\n")
    assert values(breaks, "name", "precedence") == [("Tea", 2), ("Lunch", 1)]
    assert "in the order of their windows" in load.notes
    assert "takes no time" in load.notes


def test_bad_breaks_and_renewals_are_listed_with_their_lines(load):
    problems = load.refused(
        breaks="RouteName,Precedence,TimeWindowStart,TimeWindowEnd,MaxCumulWorkTime\n"
        ",1,,,60\n,,,,90\n,3,12:00,13:00,60\n,4,12:00,,\n,5,,,\nbike,1,,,60\n",
        route_renewals="DepotName\nD\nD\nE\n",
        depots="Name\nD\n",
        routes="Name\nvan\n",
    )
    expected = [
        *((3, "every route with 1 is in line 2 too"), (4, "exactly one kind")),
        *((5, "both ends"), (6, "exactly one kind"), (7, "not among the plan's routes")),
        *((3, '"D" is in line 2 too'), (4, "not among the plan's depots")),
    ]
    for (line, _, message), (wanted_line, words) in zip(problems, expected, strict=True):
        assert (line, words in message) == (wanted_line, True), message


def test_a_file_with_no_column_for_a_limit_is_refused_by_line(load):
    [(line, _, message)] = load.refused(breaks="Name,Start,End\nLunch,12:00,12:30\n")
    assert (line, "time_window_start with time_window_end" in message) == (2, True)
    assert load.refused(ORDERS, order_windows="Order\nP\n")[0][0] == 2


def test_bad_pairs_are_listed_with_their_lines(load):
    problems = load.refused(ORDERS, order_pairs="First,Second\nP,R\nS,Q\nT,P\nU,U\nT,X\n")
    expected = [
        '"P" has a pickup_quantity_1 of 2, and "R" a delivery_quantity_1 of 3',
        '"S" is the first of a pair, so it picks up, but it has a delivery',
        '"P" is paired with "R" already',
        "not paired with itself",
        '"X" is not among the plan\'s orders',
    ]
    for line, (problem, words) in enumerate(zip(problems, expected, strict=True), start=2):
        assert (problem[0], words in problem[2]) == (line, True), problem


def test_new_orders_are_checked_against_the_pairs_and_windows_that_stay(load):
    load(ORDERS, order_pairs="First,Second\nP,Q\n", order_windows="Order,From\nR,14:00\n")
    changed = "Name,Pickup Quantity,Delivery Quantity,Window End\nP,5,,\nQ,,2,\nR,,,15:00\n"
    pair, window = load.refused(changed, replace=True)
    assert (pair[0], "loads must be equal" in pair[2]) == (2, True)
    assert (window[0], "overlap" in window[2]) == (4, True)
    load("Name\nP\n", replace=True)
    assert 'order "P" is no longer paired' in load.notes


def test_replacing_a_depot_that_orders_still_name_says_what_to_do(load):
    load("Name,Depot\nA,D\n", depots="Name\nD\n")
    [(_, _, message)] = load.refused(depots="Name\nE\n", replace=True)
    assert 'the depot_name of order "A"' in message


def test_a_column_flag_leaves_alone_the_files_without_its_heading(load):
    options = {"columns": {"Stop": "service_time"}}
    load("Name,Stop\nA,5\n", breaks="ServiceTime,MaxCumulWorkTime\n30,60\n", options=options)
    assert load.client.rows("p", "breaks")[0]["service_time"] == 30
