"""A row's geometry, from a layer's shapes, from WKT or from two coordinates, in WGS 84."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape as from_geojson

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.parse import coordinates
from lmd_pg.files.parse.reader import SheetReader

WGS84 = 4326
_POINT, _MULTIPOINT = 0, 4
_LINES = ("a line", (1, 5))
_POLYGONS = ("a polygon", (3, 6))
_KINDS = {"line_barriers": _LINES, "zones": _POLYGONS, "polygon_barriers": _POLYGONS}
_OPEN_SEA = 4  # degrees around 0, 0
_COUNTS_BACKWARDS = re.compile(r"[(\[]\W*(?:deg\w* )?(?:w|west|s|south)[)\]]", re.I)
_PAIRS = (("longitude", "latitude"), ("x", "y"))


def read_positions(reader: SheetReader) -> None:
    """Fill the batch's geom with hex EWKB. Position columns that it does not need stay free."""
    found = _find_shapes(reader)
    if found is None:
        return
    heading, shapes, crs = found
    reader.batch.headings["geom"] = heading
    shapes = shapely.force_2d(shapes)
    shapes[shapely.is_empty(shapes)] = None
    _check_kinds(reader, shapes)
    shapes = _reproject(shapes, crs)
    _check_range(reader, shapes, declared=crs is not None)
    for index in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)).tolist():
        reason = shapely.is_valid_reason(shapes[index])
        reader.refuse(index, "geom", f"the shape is not valid ({reason}); repair it in a GIS")
        shapes[index] = None
    encoded = shapely.to_wkb(shapely.set_srid(shapes, WGS84), include_srid=True)
    reader.batch.values["geom"] = [wkb and wkb.hex() for wkb in encoded.tolist()]


def _find_shapes(reader: SheetReader) -> tuple[str, np.ndarray, Any] | None:
    sheet, given_crs = reader.sheet, reader.context.options.crs
    if sheet.shapes is not None and any(shape is not None for shape in sheet.shapes):
        return "geometry", _array(sheet.shapes), sheet.crs or given_crs
    if reader.has("geom"):
        heading, cells = reader.heading("geom"), reader.take("geom")
        # A geodatabase table, copied as text, has only the word Point under Shape.
        if _has_pairs(cells):
            return heading, *_paired_points(reader, "geom", cells)
        if any(cell is not None and not str(cell).isalpha() for cell in cells):
            shapes = _array(reader.parsed("geom", cells, _shape))
            srids = set(shapely.get_srid(shapes).tolist()) - {0, -1}
            if len(srids) > 1:
                reader.refuse(None, "geom", f"it mixes SRIDs {sorted(srids)}; use one")
            return heading, shapes, srids.pop() if srids else given_crs
    for across, up in _PAIRS:
        if reader.has(across) and reader.has(up):
            heading = f"{reader.heading(across)}, {reader.heading(up)}"
            if across in reader.layout.tentative:  # a problem under this one sets both aside
                heading = reader.heading(across)
            points = _points(reader, across, up)
            in_degrees = across == "longitude" and not _off_globe(points).any()
            return heading, points, None if in_degrees else given_crs
    if reader.has("position"):
        cells = reader.take("position")
        return reader.heading("position"), *_paired_points(reader, "position", cells)
    if halves := [target for pair in _PAIRS for target in pair if reader.has(target)]:
        message = (
            f"{listed(map(reader.heading, halves))} lacks its other coordinate; "
            "name both, as in --column East=x --column North=y"
        )
        reader.refuse(None, None, message)
    return None


def _array(shapes: Sequence[Any]) -> np.ndarray:
    array = np.empty(len(shapes), dtype=object)
    array[:] = shapes
    return array


def _points(reader: SheetReader, across: str, up: str) -> np.ndarray:
    xs, ys = (
        np.array(
            reader.parsed(t, reader.take(t), partial(coordinates.coordinate, axis=axis)), float
        )
        for t, axis in ((across, "longitude"), (up, "latitude"))
    )
    for target, values in ((across, xs), (up, ys)):
        if _COUNTS_BACKWARDS.search(reader.heading(target)) and not (values < 0).any():
            values *= -1
            reader.note(f"by its heading, {quoted(reader.heading(target))} is west or south")
    if across == "longitude" and reader.batch.table == "orders" and reader.sheet.path:
        _clear_zeros(reader, xs, ys)
    halves = []
    for index in np.flatnonzero(np.isnan(xs) != np.isnan(ys)).tolist():
        target = across if np.isnan(xs[index]) else up
        if reader.is_refused(index, target):
            continue
        if reader.batch.table == "orders":
            halves.append(reader.sheet.origin.numbers[index])
        else:
            reader.refuse(index, target, "is empty, though the other coordinate is given")
    if halves:
        rows = ", ".join(map(str, halves[:10])) + (", ..." if halves[10:] else "")
        reader.note(
            f"only one coordinate is given for {counted(len(halves), 'order')}, which is no "
            f"position: {reader.sheet.origin.unit} {rows}"
        )
    return _points_at(xs, ys)


def _clear_zeros(reader: SheetReader, xs: np.ndarray, ys: np.ndarray) -> None:
    """Programs write 0, 0 for an address that they did not find."""
    zeros = (xs == 0) & (ys == 0)
    others = np.hypot(xs, ys)[~zeros & ~np.isnan(xs + ys)]
    if zeros.any() and len(others) and others.min() > _OPEN_SEA and not reader.sheet.export:
        xs[zeros] = ys[zeros] = np.nan
        reader.note(f"0, 0 is taken as no position, for {counted(int(zeros.sum()), 'order')}")


def _points_at(xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    points = _array([None] * len(xs))
    complete = ~np.isnan(xs + ys)
    points[complete] = shapely.points(xs[complete], ys[complete])
    return points


def _has_pairs(cells: list[Any]) -> bool:
    first = next((cell for cell in cells if cell is not None), None)
    return isinstance(first, str) and first[:5].upper() != "POINT" and coordinates.is_pair(first)


def _paired_points(reader: SheetReader, target: str, cells: list[Any]) -> tuple[np.ndarray, Any]:
    """Points from cells with both coordinates, and their coordinate system."""
    pairs = [p or (np.nan, np.nan, None) for p in reader.parsed(target, cells, coordinates.pair)]
    firsts, seconds = (np.array([pair[at] for pair in pairs], float) for at in (0, 1))
    in_degrees = not (np.abs([firsts, seconds]) > 180).any()
    heading = reader.heading(target)
    named = re.search(r"(lat)|lo?ng|lon|^x\W*y$", heading, re.I)
    if named:
        axis = "latitude" if named[1] else "longitude"
    else:  # maps show the latitude first, and JSON has it second
        is_json = any(isinstance(cell, list | tuple) for cell in cells)
        is_too_large = (np.abs(firsts) > 90).any() and not (np.abs(seconds) > 90).any()
        axis = "longitude" if is_json or is_too_large or not in_degrees else "latitude"
        if any(pair[2] is None and pair[0] == pair[0] for pair in pairs):
            reader.note(
                f"{quoted(heading)} is read with the {axis} first. If that is wrong, "
                f"head it {quoted('Lon, Lat' if axis == 'latitude' else 'Lat, Lon')}"
            )
    north_first = np.array([(pair[2] or axis) == "latitude" for pair in pairs], bool)
    xs, ys = np.where(north_first, seconds, firsts), np.where(north_first, firsts, seconds)
    return _points_at(xs, ys), None if in_degrees else reader.context.options.crs


def _shape(cell: Any) -> Any:
    try:
        if isinstance(cell, tuple | list):
            return shapely.Point(cell)
        if isinstance(cell, shapely.Geometry):
            return cell
        if not isinstance(cell, str):
            return from_geojson(cell)
        if cell.upper().count("COLLECTION") > 1:  # no table takes one; nested deep, GEOS crashes
            raise ValueError
        if cell.startswith("{"):
            return shapely.from_geojson(cell)
        if re.fullmatch(r"0[01][0-9A-Fa-f]{16,}", cell):
            return shapely.from_wkb(cell)
        if extended := re.fullmatch(r"SRID=(\d{1,6});(.*)", cell, re.I | re.S):
            return shapely.set_srid(shapely.from_wkt(extended[2]), int(extended[1]))
        return shapely.from_wkt(cell)
    except (ShapelyError, ValueError, TypeError, AttributeError, KeyError, RuntimeError):
        raise ValueError(f"{quoted(cell)} is not a geometry such as POINT(-2.99 51.58)") from None


def _check_kinds(reader: SheetReader, shapes: np.ndarray) -> None:
    lone = (shapely.get_type_id(shapes) == _MULTIPOINT) & (shapely.get_num_geometries(shapes) == 1)
    shapes[lone] = shapely.get_geometry(shapes[lone], 0)
    wanted, kinds = _KINDS.get(reader.batch.table, ("a point", (_POINT,)))
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (-1, *kinds))).tolist():
        reader.refuse(index, "geom", f"is a {shapes[index].geom_type}, but must be {wanted}")
        shapes[index] = None


def _reproject(shapes: np.ndarray, crs: Any) -> np.ndarray:
    if crs in (None, WGS84, "EPSG:4326"):
        return shapes
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    except ProjError:
        raise LmdError(
            f"{quoted(crs)} is not a known coordinate system",
            hint="Name one by its code, as in --crs EPSG:27700.",
        ) from None
    # A point outside the projection's domain comes back infinite; 999 keeps its ring closed.
    return shapely.transform(
        shapes,
        lambda xy: np.nan_to_num(np.column_stack(transformer.transform(*xy.T)), posinf=999),
    )


def _off_globe(shapes: np.ndarray) -> np.ndarray:
    return (np.abs(shapely.bounds(shapes)) > (180, 90, 180, 90)).any(axis=1)


def _check_range(reader: SheetReader, shapes: np.ndarray, *, declared: bool) -> None:
    outside = np.flatnonzero(_off_globe(shapes)).tolist()
    every_row = len(outside) == np.count_nonzero(~shapely.is_missing(shapes))
    for index in outside:
        x, y = shapely.get_coordinates(shapes[index])[0]
        problem = f"({x:.10g}, {y:.10g}) is not a longitude and latitude"
        if declared:
            problem = "lies outside its coordinate system; check which one the file is in"
        elif abs(x) <= 90 < abs(y) <= 180:
            problem += "; they seem to be swapped"
        elif every_row:
            problem += "; name the coordinate system, as in --crs EPSG:27700"
            reader.refuse(index, "geom", problem)
            reader.give_up("geom")
            break
        reader.refuse(index, "geom", problem)
    shapes[outside] = None
