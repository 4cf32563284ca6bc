"""Which part of which file holds each table."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import File, Sheet
from lmd_pg.files.parse.everyday import without_unit
from lmd_pg.files.parse.headings import firm_spellings, name_fallbacks, table_aliases
from lmd_pg.files.parse.spelling_files import by_word, spelling_file, unaccented
from lmd_pg.files.parse.tentative import everyday_spellings, tentative_spellings
from lmd_pg.files.read import Layer, NoTableError, Reading, layers_of
from lmd_pg.files.request import Request
from lmd_pg.files.text import key, tidy

_ONLY_EXPORTS_HAVE = {"travelsource", "relocationtolerance", "autosolve"}  # all settings
_ONLY_LATER_EXPORTS_HAVE = "areachangecost"
_ADDRESS_HEADINGS = ("address", "street", "postcode")
_SHEETS = by_word(spelling_file("headings")["sheets"])
_TABLES = {key(table): table for table in (*INPUT_TABLES, "plans")}
_TABLES |= {"order": "orders", "depot": "depots", "route": "routes", "zone": "zones"}
_TABLES |= {"vehicles": "routes", "vans": "routes", "plan": "plans", "settings": "plans"}


@dataclass
class Sources:
    sheets: list[tuple[str, Sheet]]  # each with its table
    settings: dict[str, Any] = field(default_factory=dict)  # by key, from a table of settings

    @property
    def is_export(self) -> bool:
        return self.settings.keys() >= _ONLY_EXPORTS_HAVE


def read_sources(
    request: Request, columns: Mapping[str, Collection[str]], mapped: Iterable[str], log: ImportLog
) -> Sources:
    """`columns` are each table's. `mapped` are the headings that the user has given a meaning."""
    reading = Reading(request.options, log, _heading_test(columns, mapped))
    sources = Sources(
        [
            (table, _pick(file, table, _reading_of(table, reading)))
            for table, group in request.files.items()
            for file in group
        ]
    )
    if request.whole is not None:
        found = _read_whole(Path(request.whole), reading, skip=set(request.files))
        sources.settings = _saved_settings(found.pop("plans")) if "plans" in found else {}
        for sheet in found.values() if sources.is_export else ():
            sheet.export = "later" if _ONLY_LATER_EXPORTS_HAVE in sources.settings else "0.1.0"
        sources.sheets += found.items()
    seen = set()
    for table, sheet in sources.sheets:
        sheet.mode = request.mode
        if (table, sheet.origin.source) in seen:
            raise LmdError(f"{sheet.origin.source} is given twice", hint="Name it once.")
        seen.add((table, sheet.origin.source))
    return sources


def _heading_test(
    columns: Mapping[str, Collection[str]], mapped: Iterable[str]
) -> Callable[[object], bool]:
    words = {w for t in columns for w in (*firm_spellings(t, columns[t]), *name_fallbacks(t))}
    words |= set(map(key, mapped))
    return lambda cell: key(cell) in words or key(unaccented(str(cell)[:100])) in words


def _reading_of(table: str, reading: Reading) -> Reading:
    """Words such as From and Pickup mark the header only in their own table."""
    words = table_aliases(table) | everyday_spellings(table)
    # Not all of an address's words: cells say No and City too.
    words |= {w: t for w, t in tentative_spellings(table).items() if t in _ADDRESS_HEADINGS}

    def is_heading(cell: object) -> bool:
        return reading.is_heading(cell) or without_unit(str(cell)[:100]).word in words

    return replace(reading, is_heading=is_heading)


def _pick(file: File, table: str, reading: Reading) -> Sheet:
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
        fits = fits or [
            layer for layer in layers if _SHEETS.get(key(unaccented(layer.name))) == table
        ]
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
    return replace(fits[0].read(), path=path)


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
    settings = (layer.read().headings for layer in layers if _table_of(layer) == "plans")
    is_export = set(map(key, next(settings, []))) >= _ONLY_EXPORTS_HAVE
    reading = replace(reading, is_whole_plan=is_export)
    sheets: dict[str, Sheet] = {}
    for at, layer in enumerate(layers):
        table = _table_of(layer)
        if table in sheets:
            raise LmdError(f"{path} holds the {table} twice", hint="Remove one of them.")
        if table is None:
            reading.log.note(str(path), f"skipped {quoted(layer.name)}, not a table's name")
        elif table not in skip:
            own = layers_of(path, _reading_of(table, reading))
            sheets[table] = replace(own[at].read(), path=path)
    return sheets


def _saved_settings(sheet: Sheet) -> dict[str, Any]:
    if len(sheet.origin.numbers) != 1:
        raise LmdError(
            f"{sheet.origin.source} must have exactly one row of settings",
            hint="Give it a column for each setting, or remove it and use flags.",
        )
    pairs = zip(sheet.headings, sheet.columns, strict=True)
    return {key(name): tidy(cells[0]) for name, cells in pairs if key(name) != "name"}
