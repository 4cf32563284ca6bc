"""GeoPackage, a layer for each table."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lmd_pg.files.write.tables import Field, Table

_DTYPES = {"int": "int64", "float": "float64", "bool": "bool", "date": "datetime64[D]"}
_GDAL_UTC = 100


def write(path: Path, tables: list[Table]) -> None:
    from pyogrio.raw import write as write_layer

    for table in tables:
        headings = [field.heading for field in table.fields]
        key_name = "fid"
        while key_name in map(str.casefold, headings):
            key_name += "_"
        shapes = table.shapes
        write_layer(
            str(path),
            None if shapes is None else shapely.to_wkb(np.array(shapes, dtype=object)),
            [_array(field) for field in table.fields],
            headings,
            field_mask=[np.array([v is None for v in f.values], bool) for f in table.fields],
            layer=table.name,
            driver="GPKG",
            geometry_type=None if shapes is None else _geometry_type(table, shapes),
            crs=None if shapes is None else "EPSG:4326",
            promote_to_multi=False,
            dataset_options={"VERSION": "1.3"},  # older GDALs warn of 1.4
            layer_options={"FID": key_name},
            gdal_tz_offsets={
                field.heading: np.full(len(field.values), _GDAL_UTC)
                for field in table.fields
                if field.kind == "timestamptz"
            },
        )


def _geometry_type(table: Table, shapes: list[Any]) -> str:
    types = {shape.geom_type for shape in shapes if shape is not None}
    return "Point" if table.is_points else types.pop() if len(types) == 1 else "Unknown"


def _array(field: Field) -> np.ndarray:
    values = field.values
    if field.kind in _DTYPES:
        return np.array([0 if value is None else value for value in values], _DTYPES[field.kind])
    # The format has no time of day, and nothing finer than a millisecond.
    if field.kind.startswith("timestamp") and not any(v and v.microsecond % 1000 for v in values):
        return np.array(
            [value and value.replace(tzinfo=None) for value in values], "datetime64[ms]"
        )
    return np.array([None if value is None else str(value) for value in values], dtype=object)
