"""CSV files and workbooks, as people save them."""

import time as clock
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter

from lmd_pg import LmdError

CLEAN = (
    "Name,Longitude,Latitude,ServiceTime,TimeWindowEnd,DeliveryQuantity_1,Note\n"
    "007,-2.5,51.25,2.5,2026-03-14 12:30,1250.5,Café\n"
    "Zoë,-2.75,51.5,5,,3,\n"
)
GERMAN = (
    "Name;Longitude;Latitude;ServiceTime;TimeWindowEnd;DeliveryQuantity_1;Note\r\n"
    "007;-2,5;51,25;2,5;14.03.2026 12:30;1.250,5;Café\r\n"
    "Zoë;-2,75;51,5;5;;3;\r\n"
)
EXPECTED = [
    ("007", -2.5, 51.25, 2.5, datetime(2026, 3, 14, 12, 30), 1250.5, {"Note": "Café"}),
    ("Zoë", -2.75, 51.5, 5, None, 3, {}),
]
HEADER, BODY = CLEAN.split("\n", 1)


def essence(orders):
    figures = ("service_time", "time_window_end", "delivery_quantity_1", "attributes")
    return [(o["name"], o["geom"].x, o["geom"].y, *(o[f] for f in figures)) for o in orders]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "german": GERMAN.encode("cp1252"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "title and gaps": f"Orders for Saturday\nName,,,\n\n{HEADER}\n,,,,,,\n{BODY}\n\n",
    "header on each page": CLEAN.replace("Zoë", f"{HEADER}\nZoë"),
    "totals": CLEAN + "Total,,,7.5,,1253.5,\n",
    "totals and a footer": CLEAN + "Total,,,7.5,,1253.5,\n\nPrinted on Friday,,,,,,\n",
    "padding": CLEAN.replace(",", " , ").replace("Café", '"Café"'),
    "snake case": f"name,lon,lat,service_time,time_window_end,delivery_quantity_1,Note\n{BODY}",
    "words": f"NAME,X,Y,Service Time,Time Window End,Delivery Quantity 1,Note\n{BODY}",
    "arcgis nulls": CLEAN.replace(",,3,", ",<Null>,3,<Null>"),
    "american": CLEAN.replace("2026-03-14 12:30", "3/14/2026 12:30:00 PM").replace(
        "1250.5", '"1,250.50"'
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_an_ordinary_file_gives_the_rows_of_a_clean_one(load, content):
    assert essence(load(content)) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Müller Straße 3"),
        ("cp1251", "Москва улица Ленина дом пять"),
        ("cp932", "東京都渋谷区のお客さま"),
    ],
)
def test_a_guessed_code_page_is_shown_with_its_flag(load, encoding, name):
    assert load(f"Name\n{name}\n".encode(encoding))[0]["name"] == name
    assert f'"{name}"' in load.notes
    assert "--encoding" in load.notes


def test_the_encoding_flag_overrules_the_guess(load):
    assert (
        load("Name\nDvořák\n".encode("cp1250"), options={"encoding": "cp1250"})[0]["name"]
        == "Dvořák"
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "is empty"),
        ("a.csv", "A,1,2\nB,3,4\n", "no row of headings"),
        ("a.csv", 'Name,Note\nA,"open\nB,x\n', "line 2: a quotation mark"),
        ("a.csv", "Name\nZoë Müller Gaçon\nB".encode() + b"\xff\n", "line 3: this is not utf-8"),
        ("a.csv", b"Name,Note\nA,b\0c\n", "line 2"),
        ("a.xlsx", b"PK not a workbook", "cannot be read as a workbook"),
        ("a.gpkg", b"not a database", "cannot be read"),
        ("a.json", '{"features": [', "not valid JSON"),
        ("a.json", '{"error": {"code": 400}}', "holds no features"),
        ("a.pdf", "%PDF", "format that lmd reads"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(load, name, content, message):
    with pytest.raises(LmdError, match=message) as caught:
        load(load.file(name, content))
    assert caught.value.hint


def test_a_row_shifted_by_an_unquoted_separator_is_refused(load):
    [(line, _, message)] = load.refused("Name,Address,X,Y\nA,High St,1,2\nB,Flat 1,2,1,2\n")
    assert line == 3
    assert "more values than the 4 headings" in message


def test_a_customer_called_total_is_an_order(load):
    assert len(load("Name,X,Y,Note\nShell,1,2,x\nTotal,3,4,\n")) == 2


def test_a_workbook_gives_the_rows_of_a_clean_file(load, tmp_path):
    rows = [["Saturday"], [], HEADER.split(",")]
    rows += [[*row[:6], row[6].get("Note")] for row in EXPECTED]
    path = workbook(tmp_path / "a.xlsx", Cover=[["Printed on Friday"]], Sheet2=rows, Sheet3=[])
    assert essence(load(path)) == EXPECTED


def test_a_workbooks_typed_cells_and_named_sheets_are_read(load, tmp_path):
    header = ["Name", "EarliestStartDate", "EarliestStartTime", "MaxTotalTime", "IsHardZone"]
    path = workbook(
        tmp_path / "fleet #1.xlsx",
        Depots=[["Name"], ["D"]],
        Vans=[header, [1001, date(2026, 5, 6), time(7, 45), time(8, 30), False]],
    )
    [route] = load(routes=path, depots=path)
    assert (route["name"], route["max_total_time"], route["is_hard_zone"]) == ("1001", 510, False)
    assert (route["earliest_start_date"], route["earliest_start_time"]) == (
        date(2026, 5, 6),
        time(7, 45),
    )
    assert load.client.import_files("p", orders=f"{path}#depots").counts == {"orders": 1}
    with pytest.raises(LmdError, match="cannot tell which part") as caught:
        load(zones=path)
    assert '"Depots", "Vans"' in caught.value.hint


def test_a_failed_formula_is_not_an_empty_cell(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["Name", "A", "B"])
        sheet.write(0, 1, "ServiceTime")
        sheet.write_formula(1, 1, "=2+3", None, 5)
        sheet.write_formula(2, 1, "=NA()", None, "#N/A")
    assert load.refused(tmp_path / "a.xlsx") == [(3, "ServiceTime", '"#N/A" is not a number')]
    uncalculated = workbook(tmp_path / "b.xlsx", S=[["Name", "ServiceTime"], ["A", "=2+3"]])
    assert load.refused(uncalculated) == [(2, "ServiceTime", '"=2+3" is not a number')]


def test_a_cell_merged_down_holds_for_each_row(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["Name", "A", "B"])
        sheet.write(0, 1, "ServiceTime")
        sheet.merge_range(1, 1, 2, 1, 4)
    assert [order["service_time"] for order in load(tmp_path / "a.xlsx")] == [4, 4]


def test_files_past_the_limits_are_refused_at_once(load, tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(201_000_000)
    (tmp_path / "long.csv").write_text("Name\n" + "a\n" * 2_000_001)
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Name")
        sheet.write("XFD1000000", "x")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.filelist[0].file_size = 10**9
    started = clock.process_time()
    for name in ("big.csv", "long.csv", "stray.xlsx", "packed.xlsx"):
        with pytest.raises(LmdError, match="the limit is") as caught:
            load(tmp_path / name)
        assert caught.value.sqlstate == "54000"
    assert clock.process_time() - started < 2
