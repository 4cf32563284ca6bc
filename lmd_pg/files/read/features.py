"""GeoJSON and Esri JSON. GDAL would guess types from the text, and needs Esri's `fields`."""

import json
import re
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.core.limits import MAX_ATTRIBUTE_DEPTH
from lmd_pg.files.model import Epoch, Origin, Sheet
from lmd_pg.files.read.decoding import read_text
from lmd_pg.files.read.layer import Layer, Reading, refuse_large_table

_MALFORMED = (ShapelyError, ValueError, TypeError, KeyError, IndexError, AttributeError)
_STRING = "esriFieldTypeString"


def layers(path: Path, reading: Reading) -> list[Layer]:
    """A file is one set of features, or an object of named sets, as in a request to ArcGIS."""
    text = read_text(path, reading)
    try:
        document = json.loads(text)
    except RecursionError:
        raise _too_deep(path, text) from None
    except ValueError as error:
        raise LmdError(
            f"{path} is not valid JSON: {error}", hint="Mend it there, or export it again."
        ) from None
    if _features(document) is not None:
        return [Layer(path.stem, partial(_read, str(path), document, reading))]
    found = [
        Layer(name, partial(_read, f"{path}#{name}", member, reading))
        for name, member in _members(document).items()
        if _features(member) is not None
    ]
    if not found:
        raise LmdError(
            f"{path} holds no features",
            hint="lmd reads a GeoJSON FeatureCollection, an Esri feature set or a list of objects.",
        )
    return found


def _too_deep(path: Path, text: str) -> LmdError:
    """The parser does not say where it gave up, so the brackets are counted again."""
    depth = position = 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*+"|[][{}]', text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        position = token.start()
        if depth > 2 * MAX_ATTRIBUTE_DEPTH:
            break
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    return LmdError(
        f"{path}, line {line}, column {column}: "
        f"a value is nested deeper than the limit of {MAX_ATTRIBUTE_DEPTH} levels",
        hint="Flatten it, or write it as text.",
        sqlstate=LIMIT_EXCEEDED,
    )


def _members(document: Any) -> dict[str, Any]:
    """A document's feature sets by name. ArcGIS Online lists them as `layers`."""
    if not isinstance(document, dict):
        return {}
    try:
        return {part["layerDefinition"]["name"]: part["featureSet"] for part in document["layers"]}
    except (KeyError, TypeError):
        return document


def _features(document: Any) -> list[dict[str, Any]] | None:
    if isinstance(document, dict):
        document = [document] if document.get("type") == "Feature" else document.get("features")
    if isinstance(document, list) and all(isinstance(item, dict) for item in document):
        return document
    return None


def _read(source: str, document: Any, reading: Reading) -> Sheet:
    features = _features(document) or []
    origin = Origin(source, "feature", range(1, len(features) + 1))
    records = [_fields(feature) for feature in features]
    headings = list(dict.fromkeys(name for record in records for name in record))
    refuse_large_table(source, len(records), len(headings))
    shapes = [None] * len(features)
    for index, feature in enumerate(features):
        try:
            shapes[index] = _shape(feature["geometry"]) if feature.get("geometry") else None
        except _MALFORMED as error:
            reading.log.refuse(origin, index, "geometry", f"cannot be read: {error}")
        except RecursionError:
            reading.log.refuse(origin, index, "geometry", "is nested too deeply")
    if _is_one_page(document, len(features)):
        reading.log.note(
            source,
            f"rows are missing: the server that sent it left out all but {len(features):,}. "
            "Fetch the other pages too, as with resultOffset, and give each as a file",
        )
    columns: list[Any] = [[record.get(name) for record in records] for name in headings]
    for name in _date_fields(document) & {*headings}:
        at = headings.index(name)
        columns[at] = [_date(cell) for cell in columns[at]]
    crs = _crs(source, document, features)
    return Sheet(origin, headings, columns, shapes, crs, local_epochs=_local_epochs(document))


def _is_one_page(document: Any, count: int) -> bool:
    """ArcGIS says so at the top, or in GeoJSON under `properties`. OGC services give a count."""
    if not isinstance(document, dict):
        return False
    holders = [h for h in (document, document.get("properties")) if isinstance(h, dict)]
    counts = [document.get("numberMatched"), document.get("totalFeatures")]
    return any(holder.get("exceededTransferLimit") for holder in holders) or any(
        isinstance(matched, int) and matched > count for matched in counts
    )


def _local_epochs(document: Any) -> str | None:
    """Why the dates of a feature set are local times, if they are."""
    if not isinstance(document, dict):
        return None
    if document.get("datesInUnknownTimezone") is True:
        return "it says that their time zone is unknown"
    # No release has signed its files, but all describe a field just so, and have no object id.
    fields = document.get("fields")
    is_ours = isinstance(fields, list) and all(
        isinstance(field, dict)
        and list(field) == ["name", "alias", *["length"][: field.get("type") == _STRING], "type"]
        and field["name"] == field["alias"]
        and field["type"] != "esriFieldTypeOID"
        for field in fields
    )
    has_our_parts = document.keys() <= {"geometryType", "spatialReference", "fields", "features"}
    return "lmd wrote it" if fields and is_ours and has_our_parts else None


def _date_fields(document: Any) -> set[str]:
    try:
        return {f["name"] for f in document["fields"] if f["type"] == "esriFieldTypeDate"}
    except (KeyError, TypeError):
        return set()


def _date(cell: Any) -> Any:
    """Convert Esri's milliseconds in a date field, so that an attribute shows as a date."""
    is_moment = isinstance(cell, int | float) and 1e11 <= abs(cell) < 1e13
    return Epoch(1970, 1, 1) + timedelta(milliseconds=cell) if is_moment else cell


def _fields(feature: dict[str, Any]) -> dict[str, Any]:
    if "properties" in feature or feature.get("type") == "Feature":
        fields = feature.get("properties")
    elif feature.keys() <= {"attributes", "geometry", "symbol", "popupInfo", "centroid"}:
        fields = feature.get("attributes")
    else:
        fields = {name: value for name, value in feature.items() if name != "geometry"}
    return fields if isinstance(fields, dict) else {}


def _shape(geometry: dict[str, Any]) -> Any:
    if "type" in geometry:
        return shape(geometry)
    if "x" in geometry:
        x, y = geometry["x"], geometry["y"]
        return None if x in (None, "NaN") else shapely.Point(float(x), float(y))
    if "points" in geometry:
        return shapely.MultiPoint(_flat(geometry["points"]))
    if "paths" in geometry:
        lines = [shapely.LineString(_flat(path)) for path in geometry["paths"]]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    if "rings" in geometry:
        return _polygon([shapely.Polygon(_flat(ring)) for ring in geometry["rings"]])
    raise ValueError("it has no x, paths or rings; curves must be densified first")


def _flat(points: list[list[float]]) -> list[list[float]]:
    return [point[:2] for point in points]


def _polygon(rings: list[Any]) -> Any:
    """Build polygons from rings of any winding. One inside an odd number of others is a hole."""
    tree = shapely.STRtree(rings)
    around = [set(tree.query(ring, "within").tolist()) - {at} for at, ring in enumerate(rings)]
    holes: dict[int, list[Any]] = {at: [] for at, outer in enumerate(around) if len(outer) % 2 == 0}
    for at, outer in enumerate(around):
        if at not in holes:
            holes[max(outer, key=lambda other: len(around[other]))].append(rings[at].exterior)
    parts = [shapely.Polygon(rings[at].exterior, inner) for at, inner in holes.items()]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _crs(source: str, document: Any, features: list[dict[str, Any]]) -> str | None:
    top = document if isinstance(document, dict) else {}
    try:
        shared = _esri_crs(top) or (top.get("crs") or {}).get("properties", {}).get("name")
        declared = {_esri_crs(f["geometry"]) or shared for f in features if f.get("geometry")}
    except _MALFORMED:
        raise LmdError(
            f"{source}: its coordinate system or geometry cannot be read",
            hint='Write it as "spatialReference": {"wkid": 4326}, or remove it and pass --crs.',
        ) from None
    if len(declared - {None}) > 1:
        raise LmdError(f"{source} mixes coordinate systems", hint="Project its features to one.")
    return next(iter(declared - {None}), None)


def _esri_crs(holder: dict[str, Any]) -> str | None:
    reference = holder.get("spatialReference") or {}
    if wkid := reference.get("latestWkid") or reference.get("wkid"):
        return f"{'EPSG' if int(wkid) < 32768 else 'ESRI'}:{wkid}"
    return reference.get("wkt")
