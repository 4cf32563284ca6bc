"""`--skip-bad-rows`, and the file that it writes."""

import csv

import pytest

from lmd_pg import LmdError

SKIP = {"skip_bad_rows": True}


def test_bad_rows_go_to_a_new_file_that_can_be_mended_and_imported(load):
    mine = load.file("orders.bad-rows.csv", "mine")
    orders = (
        "Job;X;Y;Service Time;Note\nLee;1,5;1;five;=1+1\nB;2;2;1,250;\nLee;3;3;1;\n"
        "C;-4,5;4;-1;a,=b\nD;5;5;1;one;two\n"
    )
    windows = "Order,From,To\nB,8:00,9:00\nC,8:00,9:00\n"
    load(orders, order_windows=windows, flags=SKIP, options={"columns": {"Job": "name"}})
    assert load.table("orders", "name", "service_time") == [("B", 1.25), ("Lee (2)", 1)]
    assert [row.number for row in load.loaded.skipped] == [2, 5, 6, 3]
    path, of_windows = load.loaded.bad_row_files
    assert (mine.read_text(), path.name) == ("mine", "orders.bad-rows-2.csv")
    assert f"lmd import p --orders {path}" in load.notes
    text = path.read_text("utf-8-sig")
    assert '""five"" is not a number' in text
    for separator in ",;":
        cells = [c for row in csv.reader(text.splitlines(), delimiter=separator) for c in row]
        assert not [cell for cell in cells if cell.startswith("=")]

    assert [line for line, _, _ in load.refused(path)] == [4]
    path.write_text(text.replace(";five", ";5").replace(";-1;", ";1;").replace("one;two", "three"))
    load(path, order_windows=of_windows)
    rows = {name: rest for name, *rest in load.table("orders", "name", "geom", "attributes")}
    assert (rows["Lee"][1], rows["C"][0].x, len(rows)) == ({"Note": "=1+1"}, -4.5, 5)
    assert load.table("order_windows", "order_name") == [("B",), ("C",)]


def test_a_bad_feature_keeps_its_position(load):
    point = {"type": "Point", "coordinates": [24.123456789, 60]}
    features = [
        {"type": "Feature", "geometry": point, "properties": {"Name": name, "ServiceTime": time}}
        for name, time in (("A", 1), ("B", -1))
    ]
    load({"type": "FeatureCollection", "features": features}, flags=SKIP)
    [path] = load.loaded.bad_row_files
    path.write_text(path.read_text().replace(",-1", ",1"))
    assert [order["geom"].x for order in load(path)] == [24.123456789] * 2


def test_what_is_no_fault_of_single_rows_still_stops_the_import(load, tmp_path):
    for orders in (
        "Name,Service Time\nA,x\nB,y\n",
        "Name,Window End\nA,03/04/2026 10:00\nB,\n",
        "Name,Route Name\nA,van\nB,\n",
    ):
        with pytest.raises(LmdError, match="nothing was loaded"):
            load(orders, flags=SKIP)
    assert (load.client.plans(), [path.name for path in tmp_path.iterdir()]) == ([], ["orders.csv"])
