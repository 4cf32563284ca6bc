"""Which of a table's columns each heading of a file means."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from lmd_pg.core.words import listed, quoted
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse import shapefile
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.solved import result_fields
from lmd_pg.files.text import key

# Targets that are not columns themselves: `positions`, `windows` and `classic` turn them into some.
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
_NAME_FALLBACKS = {
    "orders": "ordername order orderid ordernumber orderno reference id",
    "routes": "routename route vehicle van driver id",
    "depots": "depotname depot id",
    "zones": "zonename zone id",
}
# Too vague to act on, and too unlike the column's name to be found as a near miss.
_LOOSE_SYNONYMS = {
    "earliest_start_time": "start starttime shiftstart departure",
    "earliest_start_date": "date startdate",
    "start_depot_name": "depot",
    "time_window_start": "from earliest notbefore",
    "time_window_end": "to until latest deadline",
    "time_window": "window slot timeslot deliverywindow deliveryslot",
    "service_time": "duration service stoptime",
    "delivery_quantity_1": "parcels packages pallets weight volume quantity qty demand load",
    "route_name": "route van vehicle",
    "max_order_count": "maxstops maxorders",
    "max_total_time": "maxtime maxduration maxhours shiftlength",
    "cost_per_unit_distance": "costperkm costpermile",
}


@dataclass
class Layout:
    """Positions in the sheet: of each target, and of the user's own columns."""

    targets: dict[str, int] = field(default_factory=dict)
    own: list[int] = field(default_factory=list)
    chosen: set[int] = field(default_factory=set)  # by --column


def spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """Every heading that is understood in this table, by its key, with its target."""
    targets = [*columns, *CLASSIC_TARGETS.get(table, [])]
    targets += ["time_window"] if "time_window_start" in columns else []
    known = {key(target): target for target in targets}
    known |= {word: t for t in targets for word in _ALIASES.get(t, "").split()}
    if "geom" in columns:
        known |= {word: t for t, words in POSITION_TARGETS.items() for word in words.split()}
    return known


def name_fallbacks(table: str) -> list[str]:
    return _NAME_FALLBACKS.get(table, "").split()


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
    if "name" not in layout.targets:
        _use_fallback_name(sheet, table, layout, context)
    if not context.own_export:
        _note_similar_headings(sheet, layout, known, context)
    return layout


def _results(sheet: Sheet, table: str, layout: Layout, context: Context) -> set[int]:
    """The indexes of columns with an earlier solve's results, which are dropped with a note."""
    solved = result_fields(table, sheet.headings) - layout.chosen
    if solved:
        headings = listed(sheet.headings[at] for at in sorted(solved))
        message = f"dropped the results and network locations of an earlier solve: {headings}"
        context.log.note(sheet.origin.source, message)
    return solved


def _use_fallback_name(sheet: Sheet, table: str, layout: Layout, context: Context) -> None:
    free = {key(sheet.headings[at]): at for at in layout.own if at not in layout.chosen}
    if words := [word for word in name_fallbacks(table) if word in free]:
        at = layout.targets["name"] = free[words[0]]
        layout.own.remove(at)
        context.log.note(sheet.origin.source, f"{quoted(sheet.headings[at])} is the name")


def _note_similar_headings(
    sheet: Sheet, layout: Layout, known: Mapping[str, str], context: Context
) -> None:
    free = set(known.values()) - layout.targets.keys() - {"attributes"}
    unused = [word for word, target in known.items() if target in free and len(word) > 5]
    perhaps = {
        word: t for t in _LOOSE_SYNONYMS.keys() & free for word in _LOOSE_SYNONYMS[t].split()
    }
    for at in sorted(set(layout.own) - layout.chosen):
        heading = sheet.headings[at]
        word = key(re.sub(r"[(\[].*", "", heading))
        near = get_close_matches(word, unused, 1, 0.8)
        if target := known[near[0]] if near else perhaps.get(word):
            context.log.note(
                sheet.origin.source,
                f"{quoted(heading)} is kept as an attribute and has no effect on routes. "
                f"If it means {target}, pass --column {quoted(f'{heading}={target}')}",
            )
