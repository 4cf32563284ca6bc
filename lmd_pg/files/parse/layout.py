"""Which of a table's columns each heading of a file means."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from lmd_pg.core.limits import MAX_ATTRIBUTES
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse import everyday, loads, shapefile
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.headings import (
    HINTS,
    REMARKS,
    chosen_targets,
    firm_spellings,
    flag_spellings,
    name_fallbacks,
    table_aliases,
)
from lmd_pg.files.parse.solved import result_fields
from lmd_pg.files.parse.spelling_files import by_word, unaccented
from lmd_pg.files.parse.tentative import (
    Meaning,
    everyday_meanings,
    everyday_spellings,
    meanings_of,
    tentative_spellings,
)
from lmd_pg.files.text import first_cells, key, subject


@dataclass
class Layout:
    """Positions in the sheet: of each target, and of the user's own columns."""

    targets: dict[str, int] = field(default_factory=dict)
    own: list[int] = field(default_factory=list)
    chosen: set[int] = field(default_factory=set)  # by --column
    tentative: set[str] = field(default_factory=set)  # targets
    everyday: set[str] = field(default_factory=set)  # those of them that had a column in 0.1.0
    meanings: list[tuple[Meaning, list[str]]] = field(default_factory=list)  # with their targets

    def take(self, target: str, at: int) -> None:
        self.targets[target] = at
        self.own.remove(at)


def lay_out(sheet: Sheet, table: str, columns: Collection[str], context: Context) -> Layout:
    known = firm_spellings(table, columns)
    chosen = chosen_targets(table, flag_spellings(table, columns), context.options.columns)
    keys = [key(heading) for heading in sheet.headings]
    chosen = {word: target for word, target in chosen.items() if word in keys}
    layout = Layout(chosen={at for at, word in enumerate(keys) if word in chosen})
    if sheet.short_headings:
        known.pop("timewindow", None)  # here it is the beginning of a longer heading
    meanings = {at: known[word] for at, word in enumerate(keys) if word in known}
    if sheet.short_headings:
        meanings |= shapefile.full_names(sheet, known, {*meanings, *layout.chosen}, context)
    meanings = {at: t for at, t in meanings.items() if t not in chosen.values()}
    meanings |= {at: chosen[keys[at]] for at in layout.chosen}

    solved = set() if context.own_export else _results(sheet, table, layout, context)
    for at, heading in enumerate(sheet.headings):
        if at in solved:
            continue
        target = meanings.get(at)
        if target is None or (target == "attributes" and at in layout.chosen):
            layout.own.append(at)
        elif layout.targets.setdefault(target, at) != at:
            first = sheet.headings[layout.targets[target]]
            message = (
                f"{quoted(first)} and {quoted(heading)} both mean {target}; rename one, "
                f"or keep it as your own field with --column {quoted(heading + '=attributes')}"
            )
            context.log.refuse(sheet.origin, None, None, message)
    if "route_name" not in layout.targets and sheet.path and sheet.mode != "update":
        _keep_sequence(sheet, table, layout, context)
    if "name" not in layout.targets:
        _use_fallback_name(sheet, table, layout, context)
    for word, target in table_aliases(table).items():
        if target not in layout.targets and (free := _free(sheet, layout)).get(word) is not None:
            layout.take(target, free[word])
    noted = _use_tentative_headings(sheet, table, layout, context)
    if not context.own_export:
        _note_similar_headings(sheet, table, layout, flag_spellings(table, columns), noted, context)
    return layout


def _keep_sequence(sheet: Sheet, table: str, layout: Layout, context: Context) -> None:
    """Without routes, a Sequence only numbers the rows."""
    at = layout.targets.get("sequence")
    if table == "orders" and at is not None and at not in layout.chosen:
        layout.own.append(layout.targets.pop("sequence"))
        layout.chosen.add(at)
        if any(first_cells(sheet.columns[at])):
            message = "is kept in attributes, since no column is read as the route_name"
            context.log.note(sheet.origin.source, f"{quoted(sheet.headings[at])} {message}")


def _free(sheet: Sheet, layout: Layout) -> dict[str, int]:
    """The user's own columns by their heading's key, but for those that --column keeps so."""
    free = (at for at in layout.own if at not in layout.chosen)
    return {key(unaccented(sheet.headings[at])): at for at in free}


def _use_tentative_headings(sheet: Sheet, table: str, layout: Layout, context: Context) -> set[int]:
    """Returns the columns that were set aside, each with a note."""
    known, free = tentative_spellings(table), _free(sheet, layout)
    found = {known[word]: free[word] for word in reversed(known) if word in free}
    if sheet.short_headings:
        found.pop("time_window", None)  # here it is the beginning of a longer heading
        rest = set(layout.own) - layout.chosen - {*found.values()}
        found = shapefile.later_names(sheet, known, rest) | found
    noted: set[int] = set()
    for meaning in meanings_of(table):
        if layout.targets.keys().isdisjoint(meaning.words):
            fits = {target: found[target] for target in meaning.words if target in found}
            noted |= _use(sheet, table, layout, context, meaning, fits)
    if sheet.from_program or sheet.export:
        return noted
    if table == "routes" and not any(target.startswith("capacit") for target in layout.targets):
        noted |= _use_loads(sheet, table, layout, context, noted)
    has_shapes = any(shape is not None for shape in sheet.shapes or ())
    for meaning in everyday_meanings(table):
        taken = [*layout.targets, *(["geom"] if has_shapes else [])]
        unless = tuple(meaning.unless.split())
        if not any(target in meaning.words or target.startswith(unless) for target in taken):
            rest = set(layout.own) - layout.chosen - noted
            fits = everyday.columns_meant(meaning, sheet, sorted(rest), context)
            noted |= _use(sheet, table, layout, context, meaning, fits)
            layout.everyday |= fits.keys() & layout.targets.keys()
    strict = layout.targets.keys() - layout.tentative
    if table == "orders" and not any("_quantit" in target for target in strict):
        noted |= _use_loads(sheet, table, layout, context, noted)
    return noted


def _use_loads(
    sheet: Sheet, table: str, layout: Layout, context: Context, noted: set[int]
) -> set[int]:
    """Take the capacities of routes, or the loads that count against them."""
    free = sorted(set(layout.own) - layout.chosen - noted)
    if table == "routes":
        found, effect = loads.capacity_columns(sheet, free), "the most that a route carries"
    else:
        found = loads.load_columns(sheet, free, context.capacities)
        effect = "it counts against the routes' capacity"
    aside: set[int] = set()
    for target, at in found.items():
        if target not in layout.targets:
            aside |= _use(sheet, table, layout, context, Meaning({}, effect), {target: at})
    layout.everyday |= found.keys() & layout.tentative
    return aside


def _use(
    sheet: Sheet,
    table: str,
    layout: Layout,
    context: Context,
    meaning: Meaning,
    fits: dict[str, int],
) -> set[int]:
    """Take the columns of one meaning, or else return them."""
    source, headings = sheet.origin.source, {t: sheet.headings[at] for t, at in fits.items()}
    reasons = [context.set_aside.get((table, source, heading)) for heading in headings.values()]
    if fits and sheet.export == "0.1.0":
        reasons = ["it had none in lmd 0.1.0, which wrote this plan"]
    if reason := next(filter(None, reasons), None):
        flags = " ".join(f"--column {quoted(f'{h}={t}')}" for t, h in headings.items())
        context.log.note(
            source,
            f"{subject(headings.values())} kept in attributes, with no effect on routes: "
            f"{reason}. To insist, pass {flags}",
        )
        return {*fits.values()}
    for target, at in fits.items():
        layout.take(target, at)
        if not (sheet.export and key(sheet.headings[at]) == key(target)):
            layout.tentative.add(target)
    layout.meanings += [(meaning, [*fits])] if fits else []
    return set()


def _results(sheet: Sheet, table: str, layout: Layout, context: Context) -> set[int]:
    """The indexes of columns with an earlier solve's results, which are dropped with a note."""
    solved = result_fields(table, sheet.headings) - layout.chosen
    if solved:
        headings = listed(sheet.headings[at] for at in sorted(solved))
        message = f"dropped the results and network locations of an earlier solve: {headings}"
        context.log.note(sheet.origin.source, message)
    return solved


def _use_fallback_name(sheet: Sheet, table: str, layout: Layout, context: Context) -> None:
    free = _free(sheet, layout)
    if words := [word for word in name_fallbacks(table) if word in free]:
        layout.take("name", at := free[words[0]])
        message = f"{quoted(sheet.headings[at])} is the name"
        context.log.note(sheet.origin.source, message, is_in_account=True)


def _note_similar_headings(
    sheet: Sheet,
    table: str,
    layout: Layout,
    known: Mapping[str, str],
    noted: set[int],
    context: Context,
) -> None:
    free = set(known.values()) - layout.targets.keys() - {"attributes", "position", "shift"}
    has_many_words = re.compile(r"time_window.*_\d|city|postcode|house_.*|address_\d|street")
    likely = {target for target in free if not has_many_words.fullmatch(target)}
    unused = [word for word, target in known.items() if target in likely and len(word) > 5]
    perhaps = by_word({target: words for target, words in HINTS.items() if target in free})
    perhaps |= {w: t for w, t in everyday_spellings(table).items() if t in free}
    for at in sorted(set(layout.own) - layout.chosen - noted)[:MAX_ATTRIBUTES]:  # more are refused
        heading = sheet.headings[at]
        word = everyday.without_unit(heading).word
        if next(first_cells(sheet.columns[at]), None) is None:
            continue
        if "delivery_quantity_1" in free and loads.is_load(heading, sheet.columns[at]):
            perhaps[word] = "delivery_quantity_1"
        near = get_close_matches(word, unused, 1, 0.8)
        if table == "orders" and word in REMARKS:
            context.log.note(sheet.origin.source, f"{quoted(heading)} {REMARKS[word]}")
        elif target := perhaps.get(key(heading)) or perhaps.get(word) or (near and known[near[0]]):
            context.log.note(
                sheet.origin.source,
                f"{quoted(heading)} is kept as an attribute and has no effect on routes. "
                f"If it means {target}, pass --column {quoted(f'{heading}={target}')}",
            )
