"""Geometry in every format and coordinate system."""

import shutil
from datetime import date, datetime, time

import numpy as np
import pytest
import shapely
from pyogrio.raw import write

from lmd_pg import LmdError
from tests.builders import rows

NEWPORT = (-2.9977, 51.5882)


def projected(client, srid):
    """By PostGIS, so that the expectation shares no code with the import."""
    query = "SELECT ST_X(p), ST_Y(p) FROM ST_Transform(ST_Point(%s, %s, 4326), %s::int) AS p"
    return client.connection.execute(query, [*NEWPORT, srid]).fetchone()


def position(row):
    return pytest.approx((row["geom"].x, row["geom"].y), abs=1e-4)


def layer(path, shape, crs="EPSG:4326", options=None, **fields):
    arrays = [np.array([v], dtype=object if isinstance(v, str) else None) for v in fields.values()]
    kind = {"geometry_type": shape.geom_type, "crs": crs} if shape else {}
    wkb = shape and shapely.to_wkb(np.array([shape]))
    write(str(path), wkb, arrays, list(fields), **kind, **options or {})
    return path


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.gdb", "a.geojson", "shp.zip", "gdb.zip"])
def test_each_gis_format_is_reprojected(load, tmp_path, name):
    folder = tmp_path / "export"
    folder.mkdir()
    path = folder / (f"a.{name[:3]}" if name.endswith("zip") else name)
    fields = {"TimeWindowStart": "2026-03-04 08:00", "TimeWindowEnd": "2026-03-04 12:00"}
    fields |= {"DeliveryQuantity_1": 1.5, "DeliveryQuantity_2": 2.0, "MaxViolationTime": 0.0}
    options = {"driver": "OpenFileGDB"} if path.suffix == ".gdb" else {}
    point = shapely.Point(projected(load.client, 27700))
    layer(path, point, "EPSG:27700", options, Name="007 Zoë", ServiceTime=2.5, **fields)
    if name.endswith("zip"):
        path = tmp_path / name
        shutil.make_archive(path.with_suffix(""), "zip", tmp_path, "export")
    [order] = load(path)
    assert position(order) == NEWPORT
    assert (order["name"], order["service_time"], order["max_violation_time"]) == (
        "007 Zoë",
        2.5,
        0,
    )
    assert (order["time_window_start"].hour, order["time_window_end"].hour) == (8, 12)
    assert (order["delivery_quantity_1"], order["delivery_quantity_2"]) == (1.5, 2)
    assert order["attributes"] == {}


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_short_field_name_that_could_be_two_needs_the_flag(load, tmp_path):
    path = layer(tmp_path / "a.shp", shapely.Point(1, 2), Name="A", TimeWindowEnd="9:00")
    assert "--column" in load.refused(path)[0][2]
    [order] = load(path, options={"columns": {"TimeWindow": "time_window_end"}})
    assert order["time_window_end"] == datetime(2026, 3, 4, 9)


@pytest.mark.parametrize("encoding", ["UTF-8", "cp1252"])
def test_a_shapefile_is_read_without_its_cpg_and_prj(load, tmp_path, encoding):
    path = layer(
        tmp_path / "a.shp", shapely.Point(1, 2), options={"encoding": encoding}, Name="Zoë"
    )
    for ending in (".cpg", ".prj"):
        path.with_suffix(ending).unlink()
    [order] = load(path)
    assert (order["name"], position(order)) == ("Zoë", (1, 2))


def test_a_geodatabase_gives_its_layers_by_name(load, tmp_path):
    path = tmp_path / "plan.gdb"
    for name, shape, fields in [
        ("Orders", shapely.Point(1, 2), {"Name": "A"}),
        (
            "Routes",
            None,
            {"Name": "van", "EarliestStartDate": np.datetime64("2026-05-06T00:00:00")},
        ),
        ("PolygonBarriers", shapely.box(0, 0, 1, 1), {"BarrierType": np.int32(1)}),
    ]:
        layer(path, shape, options={"driver": "OpenFileGDB", "layer": name}, **fields)
    loaded = load.client.import_files("p", path, settings={"travel_source": "table"})
    assert loaded.counts == {"routes": 1, "orders": 1, "polygon_barriers": 1}
    assert load.client.rows("p", "routes")[0]["earliest_start_date"] == date(2026, 5, 6)
    assert load.client.import_files("p", depots=path / "Orders").counts == {"depots": 1}


def test_esri_json_needs_no_fields_or_spatial_reference(load):
    order = {"Name": "007", "TimeWindowStart": 1778054400000, "CurbApproach": None}
    route = {"Name": "van", "EarliestStartDate": "2026-05-06", "EarliestStartTime": "6:00:00"}
    [row] = load(
        {"features": [{"geometry": {"x": 1, "y": 2}, "attributes": order}]},
        routes={"features": [{"attributes": route}]},
    )
    assert (row["name"], position(row)) == ("007", (1, 2))
    assert row["time_window_start"] == datetime(2026, 5, 6, 8)
    [row] = load.client.rows("p", "routes")
    assert (row["earliest_start_date"], row["earliest_start_time"]) == (date(2026, 5, 6), time(6))


def test_esri_json_in_web_mercator_is_reprojected(load):
    x, y = projected(load.client, 3857)
    geometry = {"x": x, "y": y, "spatialReference": {"wkid": 102100}}
    [order] = load({"features": [{"geometry": geometry, "attributes": {"Name": "A"}}]})
    assert position(order) == NEWPORT


def test_esri_rings_make_holes_and_islands_whatever_their_winding(load):
    boxes = [(0, 0, 6, 6), (1, 1, 5, 5), (2, 2, 3, 3), (8, 8, 9, 9)]
    rings = [list(shapely.box(*box).exterior.coords) for box in boxes]
    load(polygon_barriers={"features": [{"geometry": {"rings": rings}}]})
    query = (
        "SELECT ST_Area(geom) AS area, ST_NumGeometries(geom) AS parts FROM lmd.polygon_barriers"
    )
    assert rows(load.client.connection, query) == [{"area": 36 - 16 + 1 + 1, "parts": 3}]


def test_projected_coordinates_in_a_spreadsheet_need_their_system(load):
    x, y = projected(load.client, 27700)
    content = f"Name,Easting,Northing\nA,{x},{y}\nB,{x},{y}\n"
    [(_, _, message)] = load.refused(content)
    assert "--crs" in message
    depots = "Name,Lon,Lat\nD,1,2\n"
    assert position(load(content, depots=depots, options={"crs": "EPSG:27700"})[0]) == NEWPORT
    assert position(load.client.rows("p", "depots")[0]) == (1, 2)
    assert position(load(f"Name,WKT\nC,SRID=27700;POINT Z({x} {y} 9)\n")[2]) == NEWPORT
    with pytest.raises(LmdError, match="not a known coordinate system"):
        load(content, options={"crs": "British"})


def test_bad_geometry_is_listed_row_by_row(load):
    zones = 'Name,WKT\na,POINT(1 2)\nb,"POLYGON((0 0,1 1,1 0,0 1,0 0))"\nc,circle 5\nd,\n'
    problems = load.refused("Name,X,Y\nA,35.6,139.7\nB,1,north\nC,1,2\n", zones=zones)
    expected = [
        "swapped",
        "not a number",
        "must be a polygon",
        "Self-intersection",
        "not a geo",
        "empty",
    ]
    assert len(problems) == len(expected)
    assert all(words in message for words, (_, _, message) in zip(expected, problems, strict=True))


def test_another_networks_location_fields_are_dropped_with_a_note(load):
    [order] = load("Name,X,Y,SourceID,SourceOID,PosAlong,SideOfEdge\nA,1,2,1,77,0.5,1\n")
    assert (order["source_oid"], order["pos_along"], order["attributes"]) == (None, None, {})
    assert "another network" in load.notes
    assert load("name,source_oid,pos_along\nB,77,0.5\n")[1]["source_oid"] == 77


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_short_name_that_is_also_a_whole_one_keeps_its_twin(load, tmp_path):
    fields = {"StartDepotName": "D", "StartDepotServiceTime": 15.0}
    fields |= {"Capacity_1": 1.0, "Capacity_2": 2.0, "Max Order Count": 9}
    path = layer(tmp_path / "a.shp", shapely.Point(1, 2), Name="van", **fields)
    [route] = load(routes=path, depots="Name\nD\n")
    assert (route["start_depot_name"], route["start_depot_service_time"]) == ("D", 15)
    assert (route["capacity_1"], route["capacity_2"], route["max_order_count"]) == (1, 2, 9)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_the_zeros_that_arcgis_writes_for_a_shapefiles_nulls_are_restored_or_noted(load, tmp_path):
    empty = ("AnchorRule", "AssignmentRule", "Sequence", "Bearing", "BearingTol")
    fields = dict.fromkeys([*empty, "MaxViolationTime"], 0)
    [order] = load(layer(tmp_path / "a.shp", shapely.Point(1, 2), Name="A", **fields))
    columns = ("anchor_rule", "assignment_rule", "sequence", "bearing", "bearing_tol")
    assert [order[column] for column in columns] == [None] * 5
    assert order["max_violation_time"] == 0
    assert '--column "MaxViolati=attributes"' in load.notes


def test_a_date_of_the_users_own_in_esri_json_is_a_date(load):
    fields = [{"name": "Ordered", "type": "esriFieldTypeDate"}]
    values = {"Name": "A", "Ordered": 1778054400000, "Barcode": 1778054400000}
    [order] = load({"fields": fields, "features": [{"attributes": values}]})
    assert order["attributes"] == {"Ordered": "2026-05-06T08:00:00", "Barcode": 1778054400000}


def test_a_feature_collection_of_arcgis_online_is_read(load):
    features = [{"attributes": {"Name": "A"}, "geometry": {"x": 1, "y": 2}}]
    part = {"layerDefinition": {"name": "Stops"}, "featureSet": {"features": features}}
    [order] = load({"layers": [part]})
    assert (order["name"], position(order)) == ("A", (1, 2))


def test_the_results_in_a_solved_layer_are_dropped_but_a_status_of_ones_own_is_not(load):
    solved = "Name,Status,ViolatedConstraint_1,ArriveTime,CumulTravelTime,Phone\nA,0,,9:00,4,555\n"
    assert load(solved)[0]["attributes"] == {"Phone": "555"}
    assert 'earlier solve: "Status"' in load.notes
    assert load("Name,Status\nB,paid\n")[1]["attributes"] == {"Status": "paid"}
