"""Results in every format, read back by other libraries than those that wrote them."""

import csv
import json
import re
import zipfile
from datetime import datetime

import openpyxl
import pyogrio
import pytest

from lmd_pg import LmdError, connect
from tests.builders import add, change, line_plan

NAMES = ["=1+1", "a'; DROP TABLE x;--", "<r><t>東京 #3</t></r>"]
VAN = "=van: [north]/a very long name & more"


@pytest.fixture(scope="module")
def solved(module_dsn):
    """The three orders in a row, 10 minutes apart, and one that is too heavy."""
    orders = {
        name: {"geom": (n, 50), "delivery_quantity_1": 1, "attributes": {"@note": "=A1", "name": n}}
        for n, name in enumerate(NAMES, start=1)
    }
    orders["heavy"] = {"delivery_quantity_1": 99}
    positions = dict(zip(orders, (10, 20, 30, 40), strict=True))
    routes = {VAN: {"end_depot_name": None, "capacity_1": 6}}
    with connect(module_dsn) as client:
        db = client.connection
        line_plan(db, orders=orders, positions=positions, routes=routes, time_zone="Asia/Tokyo")
        change(db, "depots", "p", geom=(0, 50))
        client.solve("p", max_iterations=50)
        yield client


def sheets(path):
    book = openpyxl.load_workbook(path)
    return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}


def at(hour, minute):
    return datetime(2025, 6, 2, hour, minute)


def test_a_workbook_has_totals_the_unserved_and_a_sheet_for_each_driver(solved, tmp_path):
    solved.export("p", tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    assert list(book) == ["Routes", "Unserved", "=van_ _north__a very long name "]
    routes, unserved, driver = book.values()
    totals = dict(zip(*routes, strict=True))
    assert (totals["Route"], totals["Orders"], totals["Full"], totals["Cost"]) == (VAN, 3, 0.5, 45)
    assert unserved[1][0] == "heavy"
    assert "99" in unserved[1][1]
    assert driver[0][:7] == ["Stop", "Name", "Arrive", "Leave", "Deliver", "Drive (km)", "@note"]
    assert [row[:3] for row in driver[1:]] == [
        [0, "D", at(8, 0)],
        [1, NAMES[0], at(8, 10)],
        [2, NAMES[1], at(8, 25)],
        [3, NAMES[2], at(8, 40)],
    ]


def test_a_printed_sheet_loses_no_text_and_has_no_clutter(solved, tmp_path):
    own = {"OBJECTID": 1, "GlobalID": "{6F96}", "Note": "Side gate, then ring twice. " * 5}
    with solved.connection.transaction(force_rollback=True):
        change(solved.connection, "orders", "p", attributes=own, geom=(-3, 50))
        solved.update_plan("p", return_directions=True)
        solved.evaluate("p")
        solved.export("p", tmp_path / "a.xlsx")
    _, unserved, driver, directions = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [cell.value for cell in driver[1]][5:] == ["Drive (km)", "Note", "Latitude", "Longitude"]
    assert (driver.max_row, driver["G3"].value) == (5, own["Note"])
    assert (driver["I2"].value, driver["I3"].value) == (0, -3)
    assert driver["G3"].alignment.wrap_text
    assert unserved["B2"].alignment.wrap_text
    assert driver.row_dimensions[3].height >= 5 * 15
    assert driver.column_dimensions["G"].width < 35
    assert directions.title.endswith(" directions")
    assert [cell.value for cell in directions[1]] == ["Time", "Directions"]
    assert NAMES[2] in directions.cell(directions.max_row, 2).value


@pytest.mark.parametrize("options", [{}, {"inputs": True}, {"table": "stops"}])
def test_text_never_becomes_a_formula_in_a_workbook(solved, tmp_path, options):
    solved.export("p", tmp_path / "a.xlsx", **options)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert not [name for name in archive.namelist() if b"<f>" in archive.read(name)]
    cells = {cell for rows in sheets(tmp_path / "a.xlsx").values() for row in rows for cell in row}
    assert cells >= set(NAMES)
    assert any("=A1" in str(cell) for cell in cells)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("inputs", [False, True])
def test_text_never_becomes_a_formula_in_csv(solved, tmp_path, inputs, separator):
    for file in solved.export("p", tmp_path, inputs=inputs):
        with file.open(encoding="utf-8-sig", newline="") as lines:
            cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
        assert cells
        # Bare dashes, as at the end of the second name, compute nothing.
        assert not [cell for cell in cells if re.match(r"[=+@]|-+[^-,]", cell)]


def test_a_formula_after_a_semicolon_is_guarded_and_imports_back(solved, tmp_path):
    names = ["a;=1+1;", "b;'=1", "c\t@x", "d;-2+3"]
    with solved.connection.transaction(force_rollback=True):
        solved.load("p", orders=[{"name": name} for name in names])
        solved.export("p", tmp_path, inputs=True)
        assert not re.search(r"[;\t]([=+@]|-\d)", (tmp_path / "orders.csv").read_text())
        solved.import_files("back", tmp_path)
        assert {order["name"] for order in solved.rows("back", "orders")} >= set(names)


def test_one_csv_file_has_every_order_in_driving_order(solved, tmp_path):
    solved.export("p", tmp_path / "a.csv", arcgis_names=True)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as lines:
        rows = list(csv.DictReader(lines))
    assert [row["Name"] for row in rows] == ["'=1+1", *NAMES[1:], "heavy"]
    first = {"ArriveTime": "2025-06-02 08:10:00", "ArriveTimeUTC": "2025-06-01 23:10:00+00:00"}
    assert rows[0].items() >= (first | {"X": "1", "Y": "50", "name_2": "1"}).items()
    assert (rows[3]["RouteName"], rows[3]["ViolatedConstraint_1"]) == ("", "1")


@pytest.mark.parametrize("name", ["a.gpkg", "a.json", "a.geojson"])
def test_gdal_reads_the_gis_formats(solved, tmp_path, name):
    solved.export("p", tmp_path / name, table="order_results")
    meta, _, shapes, arrays = pyogrio.raw.read(tmp_path / name, datetime_as_string=True)
    fields = dict(zip(meta["fields"], arrays, strict=True))
    assert meta["crs"] == "EPSG:4326"
    assert list(fields["name"]) == [*NAMES, "heavy"]
    assert fields["arrive_time"][0].startswith("2025-06-02T08:10:00")
    assert fields["arrive_time_utc"][0].startswith("2025-06-01T23:10:00")
    assert [shape is not None for shape in shapes] == [True, True, True, False]


def test_one_geojson_file_has_routes_orders_and_depots(solved, tmp_path):
    solved.export("p", tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    layers = [feature["properties"]["layer"] for feature in features]
    assert layers == ["route_results", *["order_results"] * 4, "depot_results"]
    assert features[0]["geometry"]["coordinates"] == [[0, 50], [1, 50], [2, 50], [3, 50]]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.pdf", {}, "does not write"),
        ("a.csv", {"inputs": True}, "several tables"),
        ("a.csv", {"table": "networks"}, "has no table"),
        ("missing/a.csv", {}, "cannot write into"),
        ("folder", {"format": "gpkg"}, "is one file"),
    ],
)
def test_a_refused_export_says_what_to_do_and_writes_nothing(
    solved, tmp_path, name, options, message
):
    with pytest.raises(LmdError, match=message) as caught:
        solved.export("p", tmp_path / name, **options)
    assert caught.value.hint
    assert not list(tmp_path.iterdir())


def test_a_failed_export_leaves_the_earlier_file(solved, tmp_path):
    add(solved.connection, "plans", "q", travel_source="table")
    add(solved.connection, "orders", "q", name="x" * 2000, attributes={"note": "y" * 40_000})
    (tmp_path / "a.xlsx").write_text("earlier")
    with pytest.raises(LmdError, match="no results yet"):
        solved.export("q", tmp_path / "a.xlsx")
    with pytest.raises(LmdError, match="too long for a cell"):
        solved.export("q", tmp_path / "a.xlsx", inputs=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_reader_can_export_results(solved, tmp_path):
    with solved.connection.transaction(force_rollback=True):
        solved.connection.execute("SET LOCAL ROLE lmd_reader")
        solved.export("p", tmp_path / "a.xlsx")
    assert len(sheets(tmp_path / "a.xlsx")) == 3


def test_results_import_as_orders_without_their_times_and_locations(solved, tmp_path):
    with solved.connection.transaction(force_rollback=True):
        solved.connection.execute("UPDATE lmd.order_results SET source_oid = 7, pos_along = 0.5")
        solved.export("p", tmp_path)
        files = {"orders": tmp_path / "order_results.csv", "routes": tmp_path / "route_results.csv"}
        solved.import_files("back", settings={"travel_source": "table"}, **files)
        first, [route] = solved.rows("back", "orders")[0], solved.rows("back", "routes")
    assert (first["name"], first["route_name"], first["source_oid"]) == (NAMES[0], VAN, None)
    assert first["attributes"] == {"@note": "=A1", "name_2": "1"}
    assert route["attributes"].keys() == {"wkt"}
