"""What a file of vans may hold that is no column of routes: a count, and where each van starts."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.core.limits import MAX_ROUTES, refuse_beyond
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.catalog import query
from lmd_pg.files.loader import Loader, Sheets
from lmd_pg.files.model import Sheet
from lmd_pg.files.names import name_in
from lmd_pg.files.parse.layout import Layout
from lmd_pg.files.parse.spelling_files import by_word, expanded, spelling_file, unaccented
from lmd_pg.files.text import key, tidy

_WORDS = spelling_file("rows")["vans"]
_ENDS: dict[str, str] = _WORDS["ends"]
_PLACES = {
    word: f"{end}_{part}"
    for end, ends in _ENDS.items()
    for part, parts in _WORDS["parts"].items()
    for first, second in product(expanded(ends), expanded(parts))
    for word in (first + second, second + first)
}
_PLAIN_PLACES = by_word({f"start_{p}": w for p, w in _WORDS["parts"].items() if p != "address"})
VAN_TARGETS = {"count", *_PLACES.values()}
_MADE_UP = re.compile(r"(Start|End) of .*", re.S)


def _is_fleet(table: str, sheet: Sheet) -> bool:
    return table == "routes" and bool(sheet.path and len(sheet)) and not sheet.export


def _find(layout: Layout, sheet: Sheet, words: dict[str, str]) -> dict[str, int]:
    """The column of each of the words' targets: by --column, or else by a heading that is free."""
    free = {key(unaccented(sheet.headings[at])): at for at in layout.own if at not in layout.chosen}
    found = {words[word]: at for word, at in reversed(free.items()) if word in words}
    targets = set(words.values())
    chosen = {t: sheet.headings.index(h) for h, t in sheet.mappings.items() if t in targets}
    return {target: at for target, at in found.items() if at not in chosen.values()} | chosen


def with_counted_vans(loader: Loader, sheets: Sheets) -> list[tuple[str, Sheet]]:
    """Each van's row as often as its count says: Sprinter becomes Sprinter 1, Sprinter 2."""
    return [(t, _counted(loader, sheet) if _is_fleet(t, sheet) else sheet) for t, sheet in sheets]


def _counted(loader: Loader, sheet: Sheet) -> Sheet:
    layout, log, source = loader.layout("routes", sheet), loader.context.log, sheet.origin.source
    more = _WORDS["count_beside_a_capacity"] if "capacity_1" in layout.targets else ""
    at = _find(layout, sheet, by_word({"count": f"{_WORDS['count']} {more}"})).get("count")
    if at is None or sheet.was_skipped:
        return sheet
    heading, counts = sheet.headings[at], [name_in(cell) or "1" for cell in sheet.columns[at]]
    turn_off = f"pass --column {quoted(f'{heading}=attributes')}"
    if bad := [count for count in counts if not re.fullmatch(r"[0-9]{1,9}", count)]:
        message = f"{quoted(heading)} is no count of vans: {quoted(bad[0])} is not a whole number"
        if sheet.mappings.get(heading) == "count":
            raise LmdError(f"{source}: {message}")
        log.note(source, message)
        return sheet
    hint = f"If {quoted(heading)} is no count of vans, {turn_off}."
    refuse_beyond(MAX_ROUTES, sum(map(int, counts)), "routes", loader.plan, hint)
    copies = [(row, n) for row, count in enumerate(counts) for n in range(1, int(count) + 1)]
    vans = sheet.of_rows([row for row, _ in copies])
    if (named := layout.targets.get("name")) is not None:
        vans.columns[named] = [
            name if name_in(name) is None or counts[row] == "1" else f"{name_in(name)} {n}"
            for name, (row, n) in zip(vans.columns[named], copies, strict=True)
        ]
    vans.use(heading, "count")
    message = f"{quoted(heading)} is a count of vans, which gives {counted(len(vans), 'route')}"
    log.note(source, f"{message}. To turn that off, {turn_off}")
    return vans


def read_start_positions(loader: Loader, sheets: Sheets) -> list[tuple[str, Sheet]]:
    """Sheets of depots, with a row for each place where a van starts or ends."""
    stored = query(loader.connection, "SELECT name FROM lmd.depots WHERE plan = $1", loader.plan)
    others = {name for (name,) in stored if not _MADE_UP.fullmatch(name)}
    has_depots_file = any(table == "depots" for table, _ in sheets)
    depots = []
    for sheet in (sheet for table, sheet in sheets if _is_fleet(table, sheet)):
        layout = loader.layout("routes", sheet)
        targets, found = layout.targets, _find(layout, sheet, _PLACES)
        if not found and not (others or has_depots_file):  # or these may be where the van is now
            found = _find(layout, sheet, _PLAIN_PLACES)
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
        name = name_in(name)
        if any(cell is not None for cell in place):
            name = name or by_place.setdefault(place, f"{end.title()} of {name_in(van)}")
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
