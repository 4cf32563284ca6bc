"""`lmd export`: which tables go into which files."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lmd_pg.core.errors import NOT_FOUND, NOT_READY, LmdError
from lmd_pg.core.tables import INPUT_TABLES, RESULT_TABLES
from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.text import guard_text
from lmd_pg.files.write import delimited, drivers, features, geopackage, gpx, phone, workbook
from lmd_pg.files.write.driver_day import read_driver_day
from lmd_pg.files.write.file_names import file_stems
from lmd_pg.files.write.tables import Table, input_table, result_table

_WRITERS: dict[str, Callable[[Path, list[Table]], None]] = {
    "csv": delimited.write,
    "xlsx": workbook.write,
    "geojson": features.write_geojson,
    "gpkg": geopackage.write,
    "esrijson": features.write_esri_json,
}
_ROUTE_WRITERS: dict[str, Callable[..., None]] = {"phone": phone.write, "gpx": gpx.write}
_ENDINGS = {format: f".{format}" for format in (*_WRITERS, "gpx")} | {"esrijson": ".json"}
_FORMATS = {ending: format for format, ending in _ENDINGS.items()} | {".esrijson": "esrijson"}

_WHOLE_PLAN = ("plans", *INPUT_TABLES)
# Directions are long, and come last.
_RESULTS = tuple(sorted([*RESULT_TABLES, "stops"], key=lambda name: name.startswith("direction")))
_IN_ONE_FILE = {
    "csv": ("order_results",),
    "esrijson": ("order_results",),
    "geojson": ("route_results", "order_results", "depot_results", "break_results"),
}


def export(
    connection: Connection,
    plan: str,
    path: Path,
    *,
    format: str | None,
    inputs: bool,
    table: str | None,
    arcgis_names: bool,
) -> list[Path]:
    is_folder = path.is_dir() or not path.suffix
    format = _format(path, format, is_folder)
    if format in _ROUTE_WRITERS and (inputs or table):
        hint = "Leave out --inputs and --table, or choose another format."
        raise LmdError(f"the format {format} holds routes, not tables", hint=hint)
    inputs = table in _WHOLE_PLAN if table else inputs
    if not inputs:
        _require_results(connection, plan)
    if format in _ROUTE_WRITERS:
        return _export_routes(connection, plan, path, format, is_folder)
    if format == "xlsx" and not (inputs or table):
        with _replacing(path) as draft:
            drivers.write(draft, connection, plan, arcgis_names)
        return [path]

    names = (table,) if table else _table_names(path, format, inputs, is_folder)
    tables = [
        _inputs(connection, plan, name, format, arcgis_names)
        if inputs
        else result_table(connection, plan, name, arcgis_names)
        for name in names
    ]
    wanted = [t for t in tables if t is tables[0] or t.fields[0].values]
    files = {path: wanted}
    if is_folder:
        path.mkdir(parents=True, exist_ok=True)
        files = {path / f"{t.name}{_ENDINGS[format]}": [t] for t in tables}
        # An emptied table is written over its earlier file, which would import as if current.
        files = {file: ts for file, ts in files.items() if ts[0] in wanted or file.exists()}
    for file, content in files.items():
        with _replacing(file) as draft:
            _WRITERS[format](draft, content)
    return list(files)


def _export_routes(
    connection: Connection, plan: str, path: Path, format: str, is_folder: bool
) -> list[Path]:
    day = read_driver_day(connection, plan, all_tasks=True)
    used = [route["name"] for route in day.routes]
    if format == "gpx" and all(s["geom"] is None for stops in day.stops.values() for s in stops):
        raise LmdError(
            f"no route of plan {quoted(plan)} has a stop with coordinates, which GPX needs",
            hint="Give the orders a geom and solve again, or export with --format phone.",
        )
    files = {path: used}
    if is_folder:
        path.mkdir(parents=True, exist_ok=True)
        stems, ending = file_stems([*used, *day.idle_routes]), _ENDINGS.get(format, ".html")
        named = {name: path / f"{stems[name]}{ending}" for name in (*used, *day.idle_routes)}
        # A route that is now idle is written over its earlier file, which a driver might follow.
        files = {file: [name] for name, file in named.items() if name in used or file.exists()}
    for file, names in files.items():
        with _replacing(file) as draft:
            _ROUTE_WRITERS[format](draft, day, *names)
    return list(files)


def _format(path: Path, given: str | None, is_folder: bool) -> str:
    format = given or ("csv" if is_folder else _FORMATS.get(path.suffix.lower()))
    if format not in _WRITERS and format not in _ROUTE_WRITERS:
        raise LmdError(
            f"lmd does not write {quoted(given or path.suffix)} files",
            hint=f"End the name in {', '.join(_ENDINGS.values())}, or name a folder. "
            "For drivers' pages, add --format phone. For a map, use lmd map.",
        )
    if format == "phone" and not is_folder:
        raise LmdError(
            f"{path} names one file, but each route gets a page of its own",
            hint=f"Name a folder, as in: {path.with_suffix('')} --format phone.",
        )
    if is_folder and format in ("xlsx", "gpkg"):
        raise LmdError(
            f"{path} names a folder, but {format} is one file",
            hint=f"Name it, as in {path.with_name(path.name or 'plan')}.{format}.",
        )
    return format


def _table_names(path: Path, format: str, inputs: bool, is_folder: bool) -> tuple[str, ...]:
    if not inputs:
        return _RESULTS if is_folder else _IN_ONE_FILE.get(format, _RESULTS)
    if format in ("csv", "geojson") and not is_folder:
        raise LmdError(
            f"a whole plan has several tables, and one {format} file holds one",
            hint=f"Name a folder, as in: {path.with_suffix('')} --format {format}. "
            "Or pick one table, as in --table orders.",
        )
    return _WHOLE_PLAN


def _inputs(connection: Connection, plan: str, name: str, format: str, arcgis: bool) -> Table:
    table = input_table(connection, plan, name, arcgis, typed=format != "csv")
    if format != "csv":  # whose writer guards all text
        table.fields = [
            replace(field, values=[value and guard_text(value) for value in field.values])
            if field.kind == "text"
            else field
            for field in table.fields
        ]
    return table


def _require_results(connection: Connection, plan: str) -> None:
    statement = "SELECT 1 FROM lmd.plan_status WHERE plan = $1 AND solved_at IS NOT NULL"
    if not query(connection, statement, plan):
        raise LmdError(
            f"plan {quoted(plan)} has no results yet",
            hint="Solve it first with lmd solve, or export the plan itself with --inputs.",
            sqlstate=NOT_READY,
        )


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` on success, so a failure keeps the old file."""
    try:
        folder = tempfile.TemporaryDirectory(prefix=".lmd-", dir=path.parent)
    except OSError as error:
        raise LmdError(
            f"cannot write into {path.parent}: {error.strerror}",
            hint="Create that folder, or choose another.",
            sqlstate=NOT_FOUND,
        ) from None
    with folder as name:
        draft = Path(name) / path.name
        yield draft
        draft.replace(path)
