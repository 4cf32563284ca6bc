"""GeoJSON and Esri JSON."""

import json
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from lmd_pg.files.write.tables import Table

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ESRI_TYPES = {
    "text": "String",
    "int": "Integer",
    "float": "Double",
    "bool": "Integer",
    "date": "DateOnly",
    "time": "TimeOnly",
    "timestamp": "Date",
    "timestamptz": "Date",
}
_ESRI_SHAPES = ("Point", "Polyline", "Polygon")  # by dimension


def write_geojson(path: Path, tables: list[Table]) -> None:
    """Several tables share one collection, and a `layer` property tells them apart."""
    features = [
        {
            "type": "Feature",
            "properties": ({"layer": table.name} if len(tables) > 1 else {}) | record,
            "geometry": mapping(shape) if shape else None,
        }
        for table in tables
        for record, shape in _records(table, _iso)
    ]
    _dump(path, {"type": "FeatureCollection", "features": features})


def write_esri_json(path: Path, tables: list[Table]) -> None:
    """Several tables make an object of named feature sets."""
    sets = {table.name: _feature_set(table) for table in tables}
    _dump(path, sets if len(tables) > 1 else sets[tables[0].name])


def _dump(path: Path, document: dict[str, Any]) -> None:
    path.write_text(json.dumps(document, ensure_ascii=False) + "\n", encoding="utf-8")


def _records(table: Table, spell: Callable[[Any], Any]) -> list[tuple[dict[str, Any], Any]]:
    headings = [field.heading for field in table.fields]
    rows = zip(*(map(spell, field.values) for field in table.fields), strict=True)
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    return list(zip(records, table.shapes or [None] * len(records), strict=True))


def _iso(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date | time) else value


def _esri_value(value: Any) -> Any:
    if isinstance(value, datetime):  # a local time is stored as if it were UTC
        milliseconds = (value.replace(tzinfo=UTC) - _EPOCH) / timedelta(milliseconds=1)
        return int(milliseconds) if milliseconds.is_integer() else milliseconds
    return int(value) if isinstance(value, bool) else _iso(value)


def _feature_set(table: Table) -> dict[str, Any]:
    head: dict[str, Any] = {}
    if table.shapes is not None:
        dimension = max((int(shapely.get_dimensions(s)) for s in table.shapes if s), default=0)
        head["geometryType"] = f"esriGeometry{_ESRI_SHAPES[dimension]}"
        head["spatialReference"] = {"wkid": 4326}
    head["fields"] = []
    for field in table.fields:
        description: dict[str, Any] = {"name": field.heading, "alias": field.heading}
        kind = _ESRI_TYPES[field.kind]
        if field.kind == "int" and any(value and abs(value) >= 2**31 for value in field.values):
            kind = "Double"
        if field.kind == "text":
            description["length"] = max([255, *(len(value or "") for value in field.values)])
        head["fields"].append(description | {"type": f"esriFieldType{kind}"})
    features = [
        {"attributes": record} | ({"geometry": _esri_geometry(shape)} if shape else {})
        for record, shape in _records(table, _esri_value)
    ]
    return head | {"features": features}


def _esri_geometry(shape: Any) -> dict[str, Any]:
    if shape.geom_type == "Point":
        return {"x": shape.x, "y": shape.y}
    parts = shapely.get_parts(shape)
    if shapely.get_dimensions(shape) == 1:
        return {"paths": [list(line.coords) for line in parts]}
    clockwise = [orient(polygon, -1) for polygon in parts]
    return {"rings": [list(ring.coords) for ring in shapely.get_rings(clockwise)]}
