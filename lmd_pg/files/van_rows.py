"""What a file of vans may hold that is no column of routes: a count, and where each van starts."""

import re
from collections.abc import Iterable
from typing import Any

from lmd_pg.core.limits import MAX_ROUTES, refuse_beyond
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.catalog import query
from lmd_pg.files.loader import Loader, Sheets
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse.spelling_files import unaccented
from lmd_pg.files.text import key, tidy

_VANS = "(vehicles?|vans?|trucks?|units?)"
_COUNT = rf"{_VANS}?count|(num|number|no|n)(of)?{_VANS}|fleetsize|anzahl|aantal|cantidad"
_ENDS = {"start": "(start|starting|depot|home|origin|base)", "end": "(end|ending|finish)"}
_PARTS = {
    "longitude": "(longitude|lon|lng|long)",
    "latitude": "(latitude|lat)",
    "x": "x",
    "y": "y",
    "position": "(position|coordinates|coords|latlon|latlng|latlong)",
    "address": "address",
}
_PLACE = "(location|point|depot|position)?"
_HEADINGS = {"count": _COUNT} | {
    f"{end}_{part}": f"{ends}{_PLACE}{parts}|{parts}{ends}"
    for end, ends in _ENDS.items()
    for part, parts in _PARTS.items()
}
VAN_TARGETS = list(_HEADINGS)
_MADE_UP = re.compile(r"(Start|End) of .*", re.S)


def _files(sheets: Sheets) -> list[Sheet]:
    return [s for table, s in sheets if table == "routes" and s.path and not s.export and len(s)]


def _find(loader: Loader, sheet: Sheet, patterns: dict[str, str]) -> dict[str, int]:
    """The column of each of these targets: by --column, or else by a heading that is free."""
    layout, found = loader.layout("routes", sheet), dict[str, int]()
    for at in reversed([at for at in layout.own if at not in layout.chosen]):
        word = key(unaccented(sheet.headings[at]))
        found |= {t: at for t, pattern in patterns.items() if re.fullmatch(pattern, word)}
    chosen = {t: sheet.headings.index(h) for h, t in sheet.mappings.items() if t in patterns}
    return {target: at for target, at in found.items() if at not in chosen.values()} | chosen


def read_counts(loader: Loader, sheets: Sheets) -> None:
    """Repeat each row as often as its count says: Sprinter becomes Sprinter 1, Sprinter 2."""
    log = loader.context.log
    for sheet in _files(sheets):
        targets = loader.layout("routes", sheet).targets
        has_capacity = "capacity_1" in targets  # without one, a quantity may be that
        pattern = _COUNT + ("|quantity|qty" if has_capacity else "")
        at = _find(loader, sheet, {"count": pattern}).get("count")
        if at is None or sheet.was_skipped:
            continue
        heading, cells = sheet.headings[at], [tidy(cell) for cell in sheet.columns[at]]
        counts = ["1" if cell is None else str(cell).removesuffix(".0") for cell in cells]
        if bad := [c for c in counts if not re.fullmatch(r"[0-9]{1,9}", c)]:
            message = f"{quoted(bad[0])} is not a whole number"
            if sheet.mappings.get(heading) == "count":
                log.refuse(sheet.origin, counts.index(bad[0]), heading, message)
            log.note(sheet.origin.source, f"{quoted(heading)} is no count of vans: {message}")
            continue
        hint = f'If {quoted(heading)} is no count of vans, pass --column "{heading}=attributes".'
        refuse_beyond(MAX_ROUTES, sum(map(int, counts)), "routes", loader.plan, hint)
        copies = [(row, n) for row, count in enumerate(counts) for n in range(1, int(count) + 1)]
        vars(sheet).update(vars(sheet.of_rows([row for row, _ in copies])))
        if (named := targets.get("name")) is not None:
            sheet.columns[named] = [
                name if tidy(name) is None or counts[row] == "1" else f"{_text(name)} {n}"
                for name, (row, n) in zip(sheet.columns[named], copies, strict=True)
            ]
        sheet.use(heading, "count")
        log.note(
            sheet.origin.source,
            f"{quoted(heading)} is a count of vans, which gives {counted(len(copies), 'route')}. "
            f"To turn that off, pass --column {quoted(f'{heading}=attributes')}",
        )


def _text(cell: Any) -> str:
    return str(tidy(cell)).removesuffix(".0" if isinstance(cell, float) else "")


def read_start_positions(loader: Loader, sheets: Sheets) -> list[tuple[str, Sheet]]:
    """Sheets of depots, with a row for each place where a van starts or ends."""
    stored = query(loader.connection, "SELECT name FROM lmd.depots WHERE plan = $1", loader.plan)
    others = {name for (name,) in stored if not _MADE_UP.fullmatch(name)}
    has_depots_file = any(table == "depots" for table, _ in sheets)
    depots = []
    for sheet in _files(sheets):
        targets = loader.layout("routes", sheet).targets
        found = _find(loader, sheet, {t: p for t, p in _HEADINGS.items() if t != "count"})
        if not found and not (others or has_depots_file):  # or these may be where the van is now
            plain = {f"start_{part}": p for part, p in _PARTS.items() if part != "address"}
            found = _find(loader, sheet, plain)
        for end in _ENDS:
            parts = {t.partition("_")[2]: at for t, at in found.items() if t.startswith(end)}
            named = targets.get(f"{end}_depot_name")
            if parts and (named is None or not has_depots_file):
                depots += _depots_of(loader, sheet, end, parts, targets, others)
        if "end_depot_name" not in targets and "start_depot_name" in sheet.added:
            starts = sheet.columns[sheet.headings.index("start_depot_name")]
            if "end_depot_name" not in sheet.added:
                sheet.put("end_depot_name", starts, target="end_depot_name")
                loader.context.log.note(sheet.origin.source, "each van returns to its start")
    return [("depots", depot) for depot in _without_repeats(depots)]


def _depots_of(
    loader: Loader,
    sheet: Sheet,
    end: str,
    parts: dict[str, int],
    targets: dict[str, int],
    in_plan: set[str],
) -> list[Sheet]:
    column = f"{end}_depot_name"
    given = sheet.columns[targets[column]] if column in targets else [None] * len(sheet)
    names, by_place, first_rows = [], dict[tuple[Any, ...], str](), dict[str, int]()
    for row, (name, van) in enumerate(zip(given, sheet.columns[targets["name"]], strict=True)):
        place = tuple(tidy(sheet.columns[at][row]) for at in parts.values())
        name = None if tidy(name) is None else _text(name)
        if any(cell is not None for cell in place):
            name = name or by_place.setdefault(place, f"{end.title()} of {_text(van)}")
            if name not in in_plan:
                first_rows.setdefault(name, row)
        names.append(name)
    if not first_rows:
        return []
    if column in targets:
        sheet.columns[targets[column]] = names
    else:
        sheet.put(column, names, target=column)
    headings = [sheet.headings[at] for at in parts.values()]
    for heading, part in zip(headings, parts, strict=True):
        sheet.use(heading, f"{end}_{part}")
    loader.context.log.note(
        sheet.origin.source,
        f"made {counted(len(first_rows), 'depot')} where vans {end}, from {listed(headings)}",
    )
    origin = sheet.origin.of_rows(first_rows.values())
    return [
        Sheet(
            origin,
            ["name", *headings],
            [
                [*first_rows],
                *([sheet.columns[at][r] for r in first_rows.values()] for at in parts.values()),
            ],
            separator=sheet.separator,
            mode="update",
            mappings=dict(zip(headings, parts, strict=True)),
        )
    ]


def _without_repeats(depots: Iterable[Sheet]) -> Iterable[Sheet]:
    """A named depot may be the start of one van and the end of another."""
    seen: set[str] = set()
    for depot in depots:
        yield depot.of_rows([at for at, name in enumerate(depot.columns[0]) if name not in seen])
        seen |= set(depot.columns[0])
