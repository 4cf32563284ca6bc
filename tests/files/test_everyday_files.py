"""Everyday headings, coordinates, footers and ids."""

import numpy as np
import pyogrio
import pytest
import xlsxwriter

from lmd_pg import LmdError
from tests.files.cells import WINDOW, at, column, values

READ = (*WINDOW, "service_time", "delivery_quantity_1")
TABLE = "Name,Lon,Lat,Parcels\nAnn Lee,8.5,49.25,2\nBob,8.75,49.5,3\n"
LONG_ID = 2**53 + 1


def positions(rows):
    return [row["geom"] and (round(row["geom"].x, 6), round(row["geom"].y, 6)) for row in rows]


def test_everyday_headings_are_read_and_stay_attributes(load):
    for content in (
        "stop_id,lat,lng,tw_start,tw_end,service_time_min,DEMAND\nA,49.5,8.5,9:00,12:00,5,3",
        "Customer,dropLat,dropLng,Open_From,Open_To,Dwell (s),Load (kg)\nA,49.5,8.5,9,12,300,3",
        "Kunde;Breitengrad;Längengrad;Zeitfenster;Standzeit;Bedarf\nA;49,5;8,5;9-12 Uhr;5;3",
        'Pedido,Coordenadas,Franja,Tiempo de servicio,Demanda\nA,"49.5, 8.5",de 9 a 12,5,3',
    ):
        [order] = load(content, replace=True)
        assert values([order], "name", *READ) == [("A", at(9), at(12), 5, 3)]
        assert positions([order]) == [(8.5, 49.5)]
        assert len(order["attributes"]) >= 4
        assert load.notes.count("To turn that off") >= 3


def test_a_file_imports_whatever_those_cells_hold(load):
    cells = {"tw_start": "9:00", "tw_end": "soon", "Demand": "-4", "Dwell": "5:00"}
    cells |= {"Latitud": "norte", "Longitud": "8.5"}
    [order] = load([{"Name": "A"} | cells])
    assert (values([order], *READ, "geom"), order["attributes"]) == (
        [(None, None, None, 0, None)],
        cells,
    )
    assert load.notes.count("with no effect") == 4
    [order] = load("Name,Due Date,Location\nB,2026-03-04,Main St 4\n", replace=True)
    assert (order["time_window_end"], order["geom"]) == (None, None)


def test_a_columns_own_heading_and_a_programs_keys_outrank_everyday_words(load):
    [order] = load("Name,Demand,Delivery Quantity\nA,1,2\n")
    load.client.load("p", orders=[{"name": "B", "demand": 3, "deadline": "9:00"}])
    orders = load.client.rows("p", "orders")
    assert values(orders, "delivery_quantity_1", "time_window_end") == [(2, None), (0, None)]
    assert order["attributes"] == {"Demand": "1"}


def test_vague_headings_are_read_where_their_cells_or_units_settle_them(load):
    [order] = load("Name,From,To,Duration (min),Sequence\nA,9:00,12:00,5,1\n")
    assert values([order], *READ, "sequence") == [(at(9), at(12), 5, 0, None)]
    [order] = load("Name,From,To,deadline_min,Weight\nA,9,12,90,\n", replace=True)
    assert values([order], *WINDOW) == [(None, None)]
    assert '"deadline_min=time_window_end"' in load.notes
    assert "Weight=" not in load.notes


def test_addresses_alone_make_a_list_of_orders(load):
    assert values(load("Address\n1 High St\n"), "name", "address") == [("Order 1", "1 High St")]
    [order] = load("Straße;PLZ;Ort\nWeg 1;12345;Au\n", replace=True)
    assert order["address"] == "Weg 1, 12345 Au"
    assert len(load("Customer,Fragile,Signed\nA,No,N\nB,No,Y\n", replace=True)) == 2


def test_a_pickups_place_in_the_same_row_is_pointed_out(load):
    orders = load("Name,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\nA,1,2,3,4\n")
    assert positions(orders) == [(4, 3)]
    assert "a row is one stop" in load.notes


def test_a_heading_may_say_west_and_zeros_are_no_position(load):
    orders = load("Name,Latitude (N),Longitude (°W)\nA,51.5,2.5\nB,0,0\n")
    assert positions(orders) == [(-2.5, 51.5), None]
    assert "0, 0 is taken as no position, for 1 order" in load.notes
    assert positions(load("Name,Lat,Lon\nA,0,0\nB,0,0.1\n", replace=True)) == [(0, 0), (0.1, 0)]


def test_both_coordinates_are_read_from_one_cell(load):
    cells = ["49.41, 8.68", "(49.41,8.68)", "49.41 8.68", "49,41; 8,68", "49,41, 8,68"]
    cells += ["49°24'36\"N 8°40'48\"E", "E8.68 N49.41", "POINT (8.68 49.41)"]
    cells += ["https://maps.example/?q=49.41,8.68", "geo:49.41,8.68"]
    assert positions(load(column("Lat, Long", *cells))) == [(8.68, 49.41)] * len(cells)
    for heading, cell in [
        ("lng/lat", "8.68,49.41"),
        ("GPS", "49.41,8.68"),
        ("Shape", "49.41,8.68"),
    ]:
        assert positions(load(column(heading, cell), replace=True)) == [(8.68, 49.41)]
    assert "with the latitude first" in load.notes
    assert positions(load(column("GPS", "139.7, 35.6"), replace=True)) == [(139.7, 35.6)]
    for place in ([8.68, 49.41], {"lng": 8.68, "lat": 49.41}):
        assert positions(load([{"id": 1, "location": place}], replace=True)) == [(8.68, 49.41)]


def test_degrees_minutes_and_seconds_are_read(load):
    cells = ["2°59'24\"W", "W 2 59 24", "-2°59\u203224\u2033", "2° 59.4' W", "2,99 W", "-2:59:24"]
    orders = load(column("Lat\tLon", *(f"0°30'S\t{cell}" for cell in cells)))
    assert positions(orders) == [(-2.99, -0.5)] * len(cells)
    bad = ["2°59'24\"N", "2°61'W", "-2°59'E", "2°59'O", "2.5°30'", "2 59"]
    problems = load.refused(column("Lat\tLon", *(f"1\t{cell}" for cell in bad)), replace=True)
    assert [problem[:2] for problem in problems] == [(line, "Lon") for line in range(2, 8)]


def test_an_order_with_one_coordinate_has_no_position(load):
    assert positions(load(TABLE + "C,,49.5,1\n"))[1:] == [(8.75, 49.5), None]
    assert "only one coordinate is given for 1 order, which is no position: line 4" in load.notes
    assert positions(load(TABLE + "C,NaN,NaN,1\n", replace=True))[2] is None
    assert load.refused(depots="Name,Lon,Lat\nD,,49\n")[0][:2] == (2, "Lon")


def test_totals_and_text_below_the_table_are_skipped_and_named(load):
    for footer in (
        "Total,17.25,98.75,5",
        "Gesamt:,,,5",
        "TOTAL (2 orders),,,5",
        ",,,5",
        "2 orders,,,5",
        "=======",
        "Average,8.625,49.375,2.5",
        "Sum,17.25,98.75,5\nMean,8.625,49.375,2.5",
        "Generated by Acme Dispatch on 4 March",
        "Please ring the office before you leave,,,",
        "\nConfidential,,,\nPage 1 of 1,,,",
        "Printed on Friday, 4 March",
        "Total,17.25,98.75,5\nPrinted: today,,,",
    ):
        assert values(load(TABLE + footer, replace=True), "name") == [("Ann Lee",), ("Bob",)], (
            footer
        )
        assert "skipped line" in load.notes
    assert len(load(TABLE.replace("Bob", "Subtotal,,,2\nBob"), replace=True)) == 2


def test_a_last_order_that_looks_like_a_footer_stays(load):
    for content in (
        TABLE + "Total,8.6,49.3,5",
        TABLE + "Corner Shop,,,",
        TABLE + "2 Sisters,8.6,49.3,5",
        TABLE + "Total Wine and More,,,1",
        "Name,Address,Parcels\nA,1 Mill Rd,\nB,2 Mill Rd,\nTotal,3 Mill Rd,",
        "Name,Note\nA,\nB,x\nThe Old Bakery on the Green,",
    ):
        assert len(load(content, replace=True)) == 3, content


def test_a_long_id_keeps_its_digits_or_is_reported(load, tmp_path):
    class Digits(int):  # the writer would round it
        def __format__(self, _):
            return str(int(self))

    with xlsxwriter.Workbook(book := tmp_path / "a.xlsx") as writer:
        writer.add_worksheet().write_column(0, 0, ["Order ID", Digits(LONG_ID)])
    assert load(book)[0]["name"] == str(LONG_ID)
    fields = [np.array(["A", "B"], object), np.array([LONG_ID, 0])]
    masks = [None, np.array([False, True])]
    pyogrio.raw.write(layer := tmp_path / "a.gpkg", None, fields, ["Name", "parcel"], masks)
    assert values(load(layer, replace=True), "attributes") == [({"parcel": LONG_ID},), ({},)]
    load("Name\n9.0072E+15\n", replace=True)
    assert "may have lost digits" in load.notes


def test_a_short_east_asian_file_is_read_right_or_refused(load):
    def names(encoding, *cells):
        content = "\n".join(["Name", *cells]).encode(encoding)
        return tuple(order["name"] for order in load(content, replace=True))

    for encoding, *cells in (
        ("gbk", "张三", "李四"),
        ("gbk", "北京市朝阳区"),
        ("cp949", "강남구 테헤란로", "홍길동"),
        ("big5", "台北"),
        ("cp1251", "Иван"),
    ):
        assert names(encoding, *cells) == tuple(cells)
    with pytest.raises(LmdError, match="Chinese from Korean") as caught:
        names("gbk", "李娜")
    assert '--encoding gb18030 for "李娜"' in caught.value.hint


def test_one_page_of_a_service_says_that_rows_are_missing(load):
    page = {"features": [{"type": "Feature", "properties": {"Name": "A"}}]}
    limit = {"exceededTransferLimit": True}
    for more, is_cut in [
        *((limit, True), ({"properties": limit}, True)),
        *(({"numberMatched": 2}, True), ({"numberMatched": 1}, False)),
    ]:
        load(page | more, replace=True)
        assert ("rows are missing" in load.notes) == is_cut


def test_an_import_ends_with_its_account_and_the_next_command(lmd, load, module_dsn):
    orders = load.file("orders", "Customer,Lat,Lon,Demand,Phone,Fax\nA,49.5,8.5,3,123,\n")
    flags = ["--vans", 1, "--travel-source", "straight_line", "--dsn", module_dsn]
    outcome = lmd("import", "p", "--orders", orders, *flags)
    *notes, _, read, kept, ignored, advice, next_command = outcome.err.splitlines()
    assert '"Customer" as name' in read and '"Demand" as delivery_quantity_1' in read
    assert (kept.split(": ")[1], ignored.split(": ")[1]) == ('"Phone"', '"Fax"')
    assert "--column" in advice and next_command == "Next: lmd solve p"
    assert not any("Customer" in note or "Demand" in note for note in notes)


def test_a_sheet_is_found_by_an_everyday_name(load, tmp_path):
    with xlsxwriter.Workbook(book := tmp_path / "day.xlsx") as writer:
        writer.add_worksheet("Fleet").write_column(0, 0, ["Reg", "AB12"])
        writer.add_worksheet("Deliveries").write_column(0, 0, ["Customer", "Al"])
    assert values(load(book, routes=book), "name") == [("Al",)]
    assert load.table("routes", "name") == [("AB12",)]
