"""Files into sheets of raw cells, with a reader for each family of formats."""

from collections.abc import Callable
from pathlib import Path

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.files.model import Sheet
from lmd_pg.files.read import delimited, features, gis, workbook
from lmd_pg.files.read.layer import Layer, NoTableError, Reading, refuse_large_file

_READERS = {
    **dict.fromkeys([".csv", ".tsv", ".txt", ".tab"], delimited.layers),
    **dict.fromkeys([".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"], workbook.layers),
    **dict.fromkeys([".json", ".geojson", ".esrijson"], features.layers),
    **dict.fromkeys([".gpkg", ".shp", ".dbf", ".gdb", ".zip"], gis.layers),
}
_FORMATS = "CSV, Excel, ODS, GeoJSON, Esri JSON, GeoPackage, shapefile and file geodatabase"

__all__ = ["Layer", "NoTableError", "Reading", "layers_of"]


def layers_of(path: Path, reading: Reading) -> list[Layer]:
    """The tables in a file, or in the files of a folder, each to be read on demand."""
    if not path.exists():
        raise LmdError(
            f"{path}: no such file",
            hint=f"Check the name; it was looked for in {path.absolute().parent}.",
            sqlstate=NOT_FOUND,
        )
    suffix = path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        return [Layer(file.stem, _only_layer(file, reading)) for file in _tables_in(path)]
    if suffix not in _READERS:
        raise LmdError(
            f"{path}: its name does not tell a format that lmd reads",
            hint=f"It reads {_FORMATS}: {' '.join(_READERS)}",
        )
    refuse_large_file(path)
    return _READERS[suffix](path, reading)


def _tables_in(folder: Path) -> list[Path]:
    files = [f for f in sorted(folder.iterdir()) if f.suffix.lower() in _READERS and f.is_file()]
    shapefiles = {file.stem for file in files if file.suffix.lower() == ".shp"}
    return [f for f in files if not (f.suffix.lower() == ".dbf" and f.stem in shapefiles)]


def _only_layer(file: Path, reading: Reading) -> Callable[[], Sheet]:
    def read() -> Sheet:
        layers = layers_of(file, reading)
        if len(layers) != 1:
            raise LmdError(
                f"{file} holds {len(layers)} tables, but in a folder each file is one",
                hint=f"Name the one to read, as in --orders '{file}#NAME'.",
            )
        return layers[0].read()

    return read
