"""Unique names for rows whose own is blank or repeated.

Such a name tells nothing of the row, and a file may be sorted or lose a line. So on a later import
a row gets its name back by its place, never by its number, and a new row never takes a used name.
"""

import json
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.catalog import query
from lmd_pg.files.loader import Loader, Sheets
from lmd_pg.files.model import GENERATED_NAMES, NAME_STEMS, Sheet
from lmd_pg.files.text import tidy

ORIGINAL = "original_name"  # a key of attributes
_STORED = f"""
SELECT name, attributes ->> '{ORIGINAL}', lower(geom::text), {{address}},
    (attributes - '{ORIGINAL}')::text
FROM (SELECT *{{no_geom}} FROM lmd.{{table}} WHERE plan = $1) AS t ORDER BY id
"""
# What must be equal for a row to be the plan's, from the surest sign to the weakest.
_SIGNS = (("address", "fields"), ("geom", "fields"), ("address",), ("geom",), ("fields",), ())


@dataclass(eq=False)
class _Row:
    given: str | None  # its name in the file
    name: str | None = None
    geom: str | None = None
    address: str | None = None
    fields: str = "{}"

    def sign(self, parts: Sequence[str]) -> tuple[str | None, ...] | None:
        values = tuple(getattr(self, part) for part in parts)
        is_placeless_sign = "geom" not in parts and "address" not in parts
        if None in values or (is_placeless_sign and (self.geom or self.address)):
            return None
        return self.given, *values


def name_rows(loader: Loader, sheets: Sheets) -> None:
    """Rewrites the sheets' names."""
    for table in NAME_STEMS:
        files = [s for held, s in sheets if held == table and s.path and not s.export and len(s)]
        if files:
            _name_table(loader, table, files)


def _name_table(loader: Loader, table: str, sheets: list[Sheet]) -> None:
    places = [loader.layout(table, sheet).targets.get("name") for sheet in sheets]
    rows = [
        [_Row(name_in(cell)) for cell in ([None] * len(sheet) if at is None else sheet.columns[at])]
        for sheet, at in zip(sheets, places, strict=True)
    ]
    everyone = [row for group in rows for row in group]
    counts = Counter(row.given for row in everyone)
    stored = _stored(loader, table, counts)
    is_added = sheets[0].mode == "add"
    doubtful = {name for name, times in counts.items() if name is None or times > 1}
    doubtful |= {row.given for row in stored if row.given != row.name and not is_added} & {*counts}
    if not doubtful:
        return
    if sheets[0].mode == "update" and None in places and stored and all(r.given for r in stored):
        raise LmdError(
            f"--update goes by names, and {sheets[places.index(None)].origin.source} has none",
            hint='Say which column has them: --column "HEADING=name". To add rows, leave it out.',
        )
    for sheet, group in zip(sheets, rows, strict=True):
        _describe(loader, table, sheet, group)
    unsure = [row for row in everyone if row.given in doubtful]
    _match(unsure, [row for row in stored if row.given in doubtful])
    # If all are in the plan the checks refuse the file. If only some are, they are further parcels.
    if is_added and not all(row.name for row in unsure):
        for row in unsure:
            row.name = None
    # Only an update must not take a plain name that the plan has: that would change another row.
    used = {row.name for row in stored} - (set() if sheets[0].mode == "update" else doubtful)
    _generate(unsure, used | counts.keys() - doubtful, {*counts}, NAME_STEMS[table])
    for sheet, at, group in zip(sheets, places, rows, strict=True):
        _rewrite(loader, sheet, at, group)


def name_in(cell: Any) -> str | None:
    value = tidy(cell)
    is_whole = isinstance(value, float) and value.is_integer()
    return None if value is None else str(int(value) if is_whole else value)


def _stored(loader: Loader, table: str, in_files: Counter[str | None]) -> list[_Row]:
    columns = loader.catalog[table]
    statement = _STORED.format(
        table=table,
        address="address" if "address" in columns else "NULL",
        no_geom="" if "geom" in columns else ", NULL AS geom",
    )
    generated = GENERATED_NAMES[table]
    rows = []
    for name, original, geom, address, fields in query(loader.connection, statement, loader.plan):
        given = (
            name if name in in_files else original or (None if generated.fullmatch(name) else name)
        )
        rows.append(_Row(given, name, geom, address, fields))
    return rows


def _describe(loader: Loader, table: str, sheet: Sheet, rows: list[_Row]) -> None:
    batch = loader.preview(table, sheet)
    columns = map(batch.column, ("geom", "address", "attributes"))
    for row, geom, address, fields in zip(rows, *columns, strict=True):
        row.geom, row.address, row.fields = geom, address, json.dumps(fields or {}, sort_keys=True)


def _match(rows: list[_Row], stored: list[_Row]) -> None:
    """Give each row the name of the plan's row that it is, if any."""
    sizes = Counter(row.given for row in rows), Counter(row.given for row in stored)
    for row in stored:
        row.fields = json.dumps(json.loads(row.fields or "{}"), sort_keys=True)
    for parts in _SIGNS:
        waiting: dict[object, deque[_Row]] = defaultdict(deque)
        for row in stored:
            waiting[row.sign(parts)].append(row)
        for row in rows:
            if row.name is None and (sign := row.sign(parts)) and waiting[sign]:
                row.name = waiting[sign].popleft().name
        taken = {row.name for row in rows}
        stored = [row for row in stored if row.name not in taken]
    # Of as many namesakes as before, one has another place: its address was mended.
    left = Counter(row.given for row in stored)
    last = {row.given: row.name for row in stored if left[row.given] == 1}
    for row in rows:
        if row.name is None and row.given and sizes[0][row.given] == sizes[1][row.given] > 1:
            row.name = last.get(row.given)


def _generate(rows: list[_Row], used: set[str | None], given: set[str | None], stem: str) -> None:
    def unused(name: str | None) -> Iterator[str]:
        if name is not None and name not in used:
            yield name
        for number in count(1 if name is None else 2):
            candidate = f"{stem} {number}" if name is None else f"{name} ({number})"
            if candidate not in used and candidate not in given:
                yield candidate

    used |= {row.name for row in rows}
    names = {name: unused(name) for name in {row.given for row in rows}}
    for row in rows:
        row.name = row.name or next(names[row.given])


def _rewrite(loader: Loader, sheet: Sheet, at: int | None, rows: list[_Row]) -> None:
    renamed = [row for row in rows if row.name not in (None, row.given)]
    if not renamed:
        return
    note, source = loader.context.log.note, sheet.origin.source
    if blank := [row.name for row in renamed if row.given is None]:
        message = f"named {counted(len(blank), 'row')} without a name: {_first(blank)}"
        advice = '. If a column has their names, pass --column "HEADING=name"'
        note(source, message + (advice if at is None else ""))
    if repeated := [row for row in renamed if row.given is not None]:
        note(
            source,
            f"renamed {counted(len(repeated), 'row')} with a repeated name, such as "
            f"{quoted(repeated[0].given)}, to {_first([row.name for row in repeated])}. Each is a "
            f"row of its own, with the name that it had in attributes, as {ORIGINAL}",
        )
        sheet.put(ORIGINAL, [None if r.name in (None, r.given) else r.given for r in rows])
    if at is None:
        sheet.put("name", [row.name for row in rows], target="name")
    else:
        pairs = zip(rows, sheet.columns[at], strict=True)
        sheet.columns[at] = [cell if r.name in (None, r.given) else r.name for r, cell in pairs]


def _first(names: Sequence[str | None]) -> str:
    return listed(names[:3]) + (", ..." if len(names) > 3 else "")
