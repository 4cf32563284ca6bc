"""Which of a table's columns each heading of a file means."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from lmd_pg.files.arcgis import field_name
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse.context import Context
from lmd_pg.files.text import key
from lmd_pg.words import listed, quoted

# Targets that are not columns themselves: `positions` and `classic` turn them into some.
POSITION_TARGETS = {
    "x": "x easting pointx xcoord xcoordinate shapex",
    "y": "y northing pointy ycoord ycoordinate shapey",
    "longitude": "longitude lon lng long",
    "latitude": "latitude lat",
    "geom": "geom geometry wkt shape thegeom wktgeom shapewkt",
}
CLASSIC_TARGETS = {
    "orders": [
        "delivery_quantities",
        "pickup_quantities",
        "specialty_names",
        "time_window_start_2",
        "time_window_end_2",
    ],
    "routes": ["capacities", "specialty_names", "latest_start_time"],
}
_ALIASES = {
    "time_window_start": "timewindowstart1 timewindow1start windowstart",
    "time_window_end": "timewindowend1 timewindow1end timewindowfinish windowend",
    "time_window_start_2": "timewindow2start",
    "time_window_end_2": "timewindow2end timewindow2finish",
    "max_violation_time": "maxviolationtime1",
    "delivery_quantity_1": "deliveryquantity",
    "pickup_quantity_1": "pickupquantity",
    "capacity_1": "capacity",
    "specialty_names": "specialties",
    "specialty_name": "specialty",
    "start_depot_name": "startdepot",
    "end_depot_name": "enddepot",
}
# Taken for the name, the first that fits, when no heading says Name.
_NAME_STAND_INS = {
    "orders": "ordername order orderid ordernumber orderno reference id",
    "routes": "routename route vehicle van driver id",
    "depots": "depotname depot id",
    "zones": "zonename zone id",
}
# Too vague to act on, and too unlike the column's name to be found as a near miss.
_PERHAPS = {
    "earliest_start_time": "start starttime shiftstart departure",
    "earliest_start_date": "date startdate",
    "start_depot_name": "depot",
    "time_window_start": "from earliest notbefore",
    "time_window_end": "to until latest deadline",
}
_SHORT = 10


@dataclass
class Layout:
    """Positions in the sheet: of each target, and of the user's own columns."""

    targets: dict[str, int] = field(default_factory=dict)
    own: list[int] = field(default_factory=list)
    chosen: set[int] = field(default_factory=set)  # by --column


def spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """Every heading that is understood in this table, by its key, with its target."""
    targets = [*columns, *CLASSIC_TARGETS.get(table, [])]
    known = {key(target): target for target in targets}
    known |= {word: t for t in targets for word in _ALIASES.get(t, "").split()}
    if "geom" in columns:
        known |= {word: t for t, words in POSITION_TARGETS.items() for word in words.split()}
    return known


def name_stand_ins(table: str) -> list[str]:
    return _NAME_STAND_INS.get(table, "").split()


def chosen_targets(
    table: str, known: Mapping[str, str], flags: Mapping[str, str]
) -> dict[str, str]:
    """The --column flags that apply to this table, by the heading's key."""
    chosen = {}
    for heading, target in flags.items():
        only_table, _, column = target.rpartition(".")
        if only_table in ("", table) and key(column) in (*known, "attributes"):
            chosen[key(heading)] = known.get(key(column), "attributes")
    return chosen


def lay_out(sheet: Sheet, table: str, columns: Collection[str], context: Context) -> Layout:
    known = spellings(table, columns)
    chosen = chosen_targets(table, known, context.options.columns)
    keys = [key(heading) for heading in sheet.headings]
    layout = Layout(chosen={at for at, word in enumerate(keys) if word in chosen})
    meanings = {at: known[word] for at, word in enumerate(keys) if word in known}
    if sheet.short_headings:
        meanings |= _shortened(sheet, known, {*meanings, *layout.chosen}, context)
    meanings = {at: t for at, t in meanings.items() if t not in chosen.values()}
    meanings |= {at: chosen[keys[at]] for at in layout.chosen}

    for at, heading in enumerate(sheet.headings):
        target = meanings.get(at)
        if target is None or (target == "attributes" and at in layout.chosen):
            layout.own.append(at)
        elif layout.targets.setdefault(target, at) != at:
            first = sheet.headings[layout.targets[target]]
            message = (
                f"{quoted(first)} and {quoted(heading)} both mean {target}; rename one, "
                f"or keep it as your own field with --column {quoted(heading + '=attributes')}"
            )
            context.findings.refuse(sheet.origin, None, None, message)
    if "name" not in layout.targets:
        _borrow_name(sheet, table, layout, context)
    if not context.own_export:
        _warn_of_near_misses(sheet, layout, known, context)
    return layout


def _borrow_name(sheet: Sheet, table: str, layout: Layout, context: Context) -> None:
    free = {key(sheet.headings[at]): at for at in layout.own if at not in layout.chosen}
    if words := [word for word in name_stand_ins(table) if word in free]:
        at = layout.targets["name"] = free[words[0]]
        layout.own.remove(at)
        context.findings.note(sheet.origin.source, f"{quoted(sheet.headings[at])} is the name")


def _warn_of_near_misses(
    sheet: Sheet, layout: Layout, known: Mapping[str, str], context: Context
) -> None:
    unused = [word for word, t in known.items() if t not in layout.targets and len(word) > 5]
    free = set(known.values()) - layout.targets.keys()
    perhaps = {word: t for t in _PERHAPS.keys() & free for word in _PERHAPS[t].split()}
    for at in sorted(set(layout.own) - layout.chosen):
        heading = sheet.headings[at]
        word = key(re.sub(r"[(\[].*", "", heading))
        near = get_close_matches(word, unused, 1, 0.8)
        if target := known[near[0]] if near else perhaps.get(word):
            context.findings.note(
                sheet.origin.source,
                f"{quoted(heading)} is kept as an attribute and has no effect on routes. "
                f"If it means {target}, pass --column {quoted(f'{heading}={target}')}",
            )


def _shortened(
    sheet: Sheet, known: Mapping[str, str], settled: set[int], context: Context
) -> dict[int, str]:
    """Headings cut to ten characters. Those that then collide end in _1, _2, in field order."""
    targets = list(dict.fromkeys(known.values()))
    families: dict[str, list[int]] = defaultdict(list)
    latest: dict[str, str] = {}
    for at, heading in enumerate(sheet.headings):
        short = heading.lower()
        if len(short) != _SHORT:
            continue
        if re.fullmatch(r".{8}(_\d|\d\d)", short) and short[:8] in latest:
            families[latest[short[:8]]].append(at)
        elif at not in settled or key(short) not in known:
            latest[short[:8]] = short
            families[short].append(at)

    meanings: dict[int, str] = {}
    for short, family in families.items():
        if settled.issuperset(family):
            continue
        fits = [t for t in targets if short in (t[:_SHORT], field_name(t)[:_SHORT].lower())]
        names = [sheet.headings[at] for at in family]
        if resolved := _resolve(fits, len(family)):
            meanings |= dict(zip(family, resolved, strict=True))
            if len(fits) > 1:
                pairs = (f"{n} as {t}" for n, t in zip(names, resolved, strict=True))
                message = f"read {', '.join(pairs)}. If that is wrong, pass --column"
                context.findings.note(sheet.origin.source, message)
        elif fits:
            message = (
                f"{listed(names)}: cut short, and may be any of {', '.join(fits)}; "
                f"say which with --column {quoted(f'{names[0]}={fits[0]}')}"
            )
            context.findings.refuse(sheet.origin, None, None, message)
    return meanings


def _resolve(fits: list[str], count: int) -> list[str] | None:
    if len(fits) > 9:  # nine quantities, and the classic list of them, which may hold just one
        return fits[-1:] if count == 1 else fits[:count] if count <= 9 else None
    current = [target for target in fits if not target.endswith("_2")]
    return next((choice for choice in (current, fits) if len(choice) == count), None)
