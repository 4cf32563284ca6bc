"""GeoPackages, shapefiles and file geodatabases, also zipped, through GDAL."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from lmd_pg.core.errors import LmdError
from lmd_pg.files.model import Origin, Sheet
from lmd_pg.files.parse.values import LARGEST_EXACT
from lmd_pg.files.read.decoding import guess_code_page
from lmd_pg.files.read.layer import Layer, Reading, refuse_large_table


def layers(path: Path, reading: Reading) -> list[Layer]:
    import pyogrio

    with _gdal(path, reading):
        names = [str(name) for name, _ in pyogrio.list_layers(_dataset(path))]
    return [Layer(name, partial(_read, path, name, len(names) > 1, reading)) for name in names]


def _dataset(path: Path) -> str:
    """The path to give GDAL, which for an archive includes the folder inside it."""
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return str(path.absolute())
    with zipfile.ZipFile(path) as archive:
        members = [Path(name) for name in archive.namelist() if "__MACOSX" not in name]
    folders = [m.parent for m in members if m.suffix.lower() in (".shp", ".dbf", ".gdbtable")]
    if not folders:
        raise LmdError(
            f"{path} holds neither a shapefile nor a file geodatabase",
            hint="Unpack it, and import the files in it.",
        )
    return f"/vsizip/{path.absolute() / folders[0]}"


@contextmanager
def _gdal(path: Path, reading: Reading) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (DataSourceError, DataLayerError, UnicodeError, LookupError) as error:
            raise LmdError(
                f"{path} cannot be read: {error}",
                hint="Export it again; a shapefile needs its .shx and .dbf beside it. "
                "If its text is the trouble, pass --encoding.",
            ) from None
    for warning in caught:
        if "Measured (M)" not in str(warning.message):
            reading.log.note(str(path), str(warning.message))


def _read(path: Path, layer: str, one_of_many: bool, reading: Reading) -> Sheet:
    import pyogrio

    source = f"{path}#{layer}" if one_of_many else str(path)
    dataset = _dataset(path)
    with _gdal(path, reading):
        info = pyogrio.read_info(dataset, layer=layer, force_feature_count=True)
        refuse_large_table(source, info["features"], len(info["fields"]))
        is_shapefile = info["driver"] == "ESRI Shapefile"
        encoding = reading.options.encoding if is_shapefile else None
        read = partial(pyogrio.raw.read, dataset, layer=layer, datetime_as_string=True)
        meta, _, wkb, arrays = read(encoding=encoding, force_2d=True)
        if is_shapefile and not encoding and meta["encoding"] != "UTF-8":
            encoding = _undeclared_encoding(source, arrays, reading)
            meta, _, wkb, arrays = read(encoding=encoding, force_2d=True)
        columns: list[Any] = [
            _cells(a, str(kind)) for a, kind in zip(arrays, meta["dtypes"], strict=True)
        ]
        for at, name in enumerate(meta["fields"]):
            if arrays[at].dtype.kind == "f" and (abs(arrays[at]) >= LARGEST_EXACT).any():
                columns[at] = _whole_numbers(partial(read, encoding=encoding), name, columns[at])
    count = len(wkb) if wkb is not None else info["features"]
    return Sheet(
        Origin(source, "feature", range(1, count + 1)),
        [str(name) for name in meta["fields"]],
        columns,
        shapes=None if wkb is None else list(shapely.from_wkb(wkb, on_invalid="fix")),
        crs=_declared(meta["crs"]),
        short_headings=is_shapefile,
    )


def _whole_numbers(read: Callable[..., Any], name: str, cells: list[Any]) -> list[Any]:
    """A column of integers that has a NULL comes as floats, so its values are read again alone."""
    field = name.replace('"', '""')
    *_, [array] = read(columns=[name], where=f'"{field}" IS NOT NULL', read_geometry=False)
    if array.dtype.kind != "i" or len(array) != sum(cell == cell for cell in cells):
        return cells
    exact = iter(array.tolist())
    return [next(exact) if cell == cell else None for cell in cells]


def _declared(crs: str | None) -> str | None:
    return None if not crs or "Undefined" in crs[:40] else crs


def _undeclared_encoding(source: str, arrays: list[Any], reading: Reading) -> str:
    """Guess the encoding of a shapefile without a .cpg, whose text was read as Latin-1."""
    texts = (cell for array in arrays for cell in array.tolist() if isinstance(cell, str))
    data = "\n".join(text for text in texts if not text.isascii()).encode("latin-1", "replace")
    try:
        data.decode()
    except UnicodeDecodeError:
        return guess_code_page(source, data, reading)
    return "UTF-8"


def _cells(array: Any, kind: str) -> list[Any]:
    if kind == "float32":  # 0.1 as it was typed, not 0.10000000149
        return [float(str(cell)) for cell in array]
    if kind == "bool":  # a column with a NULL comes as floats
        return [None if cell != cell else bool(cell) for cell in array.tolist()]
    return array.tolist()
