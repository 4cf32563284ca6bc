"""`lmd import`: which table of which file goes where, and the plan's settings."""

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import listed, quoted
from lmd_pg.files import fleet
from lmd_pg.files.catalog import Connection, columns_of
from lmd_pg.files.depot import base_routes_at, depot_sheet
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.import_warnings import import_warnings
from lmd_pg.files.loader import Loaded, load_sheets, sheet_of_records
from lmd_pg.files.model import File, ReadOptions, Sheet
from lmd_pg.files.parse.headings import (
    chosen_targets,
    firm_spellings,
    name_fallbacks,
    spellings,
    table_aliases,
)
from lmd_pg.files.read import Layer, NoTableError, Reading, layers_of
from lmd_pg.files.request import Request
from lmd_pg.files.settings import apply_settings, plan_context
from lmd_pg.files.text import key, tidy

_ONLY_EXPORTS_HAVE = {"travelsource", "relocationtolerance", "autosolve"}  # all settings
_ONLY_LATER_EXPORTS_HAVE = "areachangecost"
_TABLES = {key(table): table for table in (*INPUT_TABLES, "plans")}
_TABLES |= {"order": "orders", "depot": "depots", "route": "routes", "zone": "zones"}
_TABLES |= {"vehicles": "routes", "vans": "routes", "plan": "plans", "settings": "plans"}


def import_files(connection: Connection, plan: str, request: Request) -> Loaded:
    """Import files into a plan, in the caller's transaction."""
    whole, files, options, depot = request.whole, request.files, request.options, request.depot
    settings = {**request.settings, **fleet.shift_settings(request.shift)}
    log = ImportLog()
    columns = {table: columns_of(connection, table) for table in (*INPUT_TABLES, "plans")}
    known = {table: spellings(table, names) for table, names in columns.items()}
    reading = Reading(options, log, _heading_test(columns, options))
    sheets = [
        (table, _pick(file, table, _reading_of(table, reading)).read())
        for table, group in files.items()
        for file in group
    ]
    saved: dict[str, Any] = {}
    if whole is not None:
        found = _read_whole(Path(whole), reading, skip=set(files))
        saved = _saved_settings(found.pop("plans")) if "plans" in found else {}
        if saved.keys() >= _ONLY_EXPORTS_HAVE:
            for sheet in found.values():
                sheet.export = "later" if _ONLY_LATER_EXPORTS_HAVE in saved else "0.1.0"
        sheets += found.items()
    _check_column_flags(sheets, known, options)
    request.refuse_contradictions([table for table, _ in sheets])
    base = None if depot is None else depot_sheet(depot)
    sheets += [("depots", base)] if base else []
    is_export = saved.keys() >= _ONLY_EXPORTS_HAVE
    if is_export and request.replace:
        present = {table for table, _ in sheets}
        sheets += [
            (t, sheet_of_records(t, [], "replace")) for t in INPUT_TABLES if t not in present
        ]
    for _, sheet in sheets:
        sheet.mode = request.mode
    if request.vans is not None:
        sheets.append(("routes", fleet.vans_sheet(request.vans, request.mode)))
    if request.shift_breaks:
        sheets.append(("breaks", fleet.breaks_sheet(request.shift_breaks, request.shift)))

    merged = saved | {key(name): value for name, value in settings.items()}
    spelled = {key(name): name for name in settings}
    named = {spelled.get(word, word): value for word, value in merged.items()}
    apply_settings(connection, plan, named, options, log)
    context = plan_context(connection, plan, options, log)
    context.own_export = is_export and not files
    context.same_network = context.own_export and saved.get("network") == merged.get("network")
    context.base_depot = base.columns[0][0] if base else None
    loaded = load_sheets(connection, plan, sheets, context, request.depot_row)
    if context.base_depot:
        base_routes_at(connection, plan, context.base_depot)
    if request.capacity:
        fleet.set_capacity(connection, plan, request.capacity, log, of_all="routes" not in files)
    loaded.notes.extend(import_warnings(connection, plan))
    return loaded


def _heading_test(
    columns: Mapping[str, Collection[str]], options: ReadOptions
) -> Callable[[object], bool]:
    words = {w for t in columns for w in (*firm_spellings(t, columns[t]), *name_fallbacks(t))}
    words |= set(map(key, options.columns))
    return lambda cell: key(cell) in words


def _reading_of(table: str, reading: Reading) -> Reading:
    """Words such as From and Pickup mark the header only in their own table."""
    words = table_aliases(table)
    return Reading(reading.options, reading.log, lambda c: reading.is_heading(c) or key(c) in words)


def _pick(file: File, table: str, reading: Reading) -> Layer:
    """The layer named after a #, or the only one, or the one named like the table."""
    path, wanted = Path(file), None
    if not path.exists() and "#" in str(file):
        cuts = [at for at, letter in enumerate(str(file)) if letter == "#"]
        cut = next((at for at in cuts if Path(str(file)[:at]).exists()), cuts[-1])
        path, wanted = Path(str(file)[:cut]), str(file)[cut + 1 :]
    elif path.parent.suffix.lower() in (".gdb", ".gpkg"):  # as ArcGIS writes a layer's path
        path, wanted = path.parent, path.name
    layers = layers_of(path, reading)
    if wanted is not None:
        fits = [layer for layer in layers if layer.name == wanted]
        fits = fits or [layer for layer in layers if key(layer.name) == key(wanted)]
    elif len(layers) == 1:
        fits = layers
    else:
        fits = [layer for layer in layers if _table_of(layer) == table]
        fits = fits or [layer for layer in layers if not _table_of(layer) and _has_table(layer)]
    if len(fits) != 1:
        names = [layer.name for layer in layers]
        flag = f"--{table.replace('_', '-')} '{path}#{(fits or layers)[0].name}'" if names else ""
        raise LmdError(
            f"{path}: cannot tell which part holds the {table}"
            if wanted is None
            else f"{path} has no sheet or layer {quoted(wanted)}",
            hint=f"It has {listed(names)}. Name one, as in {flag}." if names else "It has none.",
            sqlstate=NOT_FOUND,
        )
    return fits[0]


def _table_of(layer: Layer) -> str | None:
    return _TABLES.get(key(layer.name))


def _has_table(layer: Layer) -> bool:
    """False for a cover sheet, or an empty one."""
    try:
        return bool(layer.read().origin.numbers)
    except NoTableError:
        return False


def _read_whole(path: Path, reading: Reading, skip: set[str]) -> dict[str, Sheet]:
    layers = layers_of(path, reading)
    if not any(map(_table_of, layers)):
        raise LmdError(
            f"{path} has no sheet, layer or file named like a table of a plan",
            hint=f"Say what it holds, as in --orders {path}. A plan that lmd wrote needs to have "
            "been exported with --inputs.",
        )
    sheets: dict[str, Sheet] = {}
    for at, layer in enumerate(layers):
        table = _table_of(layer)
        if table in sheets:
            raise LmdError(f"{path} holds the {table} twice", hint="Remove one of them.")
        if table is None:
            reading.log.note(str(path), f"skipped {quoted(layer.name)}, not a table's name")
        elif table not in skip:
            own = layers_of(path, _reading_of(table, reading)) if table_aliases(table) else layers
            sheets[table] = own[at].read()
    return sheets


def _saved_settings(sheet: Sheet) -> dict[str, Any]:
    if len(sheet.origin.numbers) != 1:
        raise LmdError(
            f"{sheet.origin.source} must have exactly one row of settings",
            hint="Give it a column for each setting, or remove it and use flags.",
        )
    pairs = zip(sheet.headings, sheet.columns, strict=True)
    return {key(name): tidy(cells[0]) for name, cells in pairs if key(name) != "name"}


def _check_column_flags(
    sheets: list[tuple[str, Sheet]], known: dict[str, dict[str, str]], options: ReadOptions
) -> None:
    """Refuse a --column flag that matches no heading or no column."""
    headings = [heading for _, sheet in sheets for heading in sheet.headings]
    for heading, target in options.columns.items():
        holders = [table for table, sheet in sheets if key(heading) in map(key, sheet.headings)]
        if any(chosen_targets(table, known[table], {heading: target}) for table in holders):
            continue
        if holders:
            near = get_close_matches(target, set(known[holders[0]].values()), 3, 0.5)
            problem = f"{holders[0]} have no column {quoted(target)}"
        else:
            near = get_close_matches(heading, headings, 3, 0.5) or headings[:30]
            problem = f"no file has a heading {quoted(heading)}"
        raise LmdError(
            f"--column {heading}={target}: {problem}",
            hint=f"Write it as HEADING=COLUMN{f'; there are {listed(near)}' if near else ''}.",
        )
