"""The fields of ArcGIS's classic Vehicle Routing Problem, translated or noted."""

import re
from datetime import date, datetime, time
from typing import Any

from lmd_pg.core.units import SECONDS_PER_UNIT
from lmd_pg.core.words import quoted
from lmd_pg.files.model import Batch, Sheet
from lmd_pg.files.parse import codes, numbers
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.values import text
from lmd_pg.files.text import key, subject

_ONLY_CLASSIC = {
    *("timewindowstart1", "timewindowend1", "timewindowstart2", "timewindowend2"),
    *("maxviolationtime1", "deliveryquantities", "pickupquantities"),
    *("capacities", "lateststarttime", "lateststar"),
}
# People add these to Last Mile files too, and a shapefile cuts the telling part off the others.
_PERHAPS_CLASSIC = {"specialtynames", "specialtyn", "revenue", "timewind3"}
_ONLY_LAST_MILE = {"anchorrule", "earlieststartdate", "startflexibility", "startflexi"}
_PLACED = "each solve places them anew"
# By table: the headings, and what lmd does instead.
_WITHOUT_EFFECT = {
    "depots": (
        r"timewindow(start2|end2|2start|2end)|window2(start|end)|timewind[23]",
        "a depot has one window, and is closed after it. To use both, make it span them",
    ),
    "breaks": ("sequence", _PLACED),
    "route_renewals": ("sequences", _PLACED),
}
_LISTS = {
    "delivery_quantities": "delivery_quantity",
    "pickup_quantities": "pickup_quantity",
    "capacities": "capacity",
}
# A classic code, as our assignment_rule and anchor_rule.
_ASSIGNMENT_RULES: dict[str, dict[int, tuple[int | None, int | None]]] = {
    "orders": {
        0: (3, None),
        1: (1, None),
        2: (2, None),
        3: (None, None),
        4: (None, 1),
        5: (None, 2),
    },
    "routes": {0: (2, None), 1: (None, None), 2: (2, None)},
}


def is_classic(sheet: Sheet) -> bool:
    return not _ONLY_CLASSIC.isdisjoint(map(key, sheet.headings))


def translate_assignment_rules(reader: SheetReader) -> None:
    """Takes the AssignmentRule column if its codes are classic ones."""
    table = reader.batch.table
    if not reader.has("assignment_rule") or not _has_classic_codes(reader):
        return
    labels = codes.labels_of(table, "classic_rule")

    def translate(cell: Any) -> tuple[int | None, int | None]:
        if (rule := codes.code(cell, labels)) not in _ASSIGNMENT_RULES[table]:
            raise ValueError(f"{quoted(cell)} is not a classic assignment rule")
        return _ASSIGNMENT_RULES[table][rule]

    pairs = reader.parsed("assignment_rule", reader.take("assignment_rule"), translate)
    reader.batch.values["assignment_rule"] = [pair and pair[0] for pair in pairs]
    if any(pair and pair[1] for pair in pairs):
        reader.batch.values["anchor_rule"] = [pair and pair[1] for pair in pairs]
    reader.note(
        f"{quoted(reader.heading('assignment_rule'))} was translated from classic VRP codes. "
        "If they are Last Mile codes, pass --rule-codes last-mile"
    )


def _has_classic_codes(reader: SheetReader) -> bool:
    if chosen := reader.context.options.rule_codes:
        return chosen == "classic"
    if reader.context.own_export or reader.sheet.from_program:
        return False
    headings = set(map(key, reader.sheet.headings))
    used = {key(text(cell)) for cell in reader.peek("assignment_rule") if cell is not None}
    classic = is_classic(reader.sheet) or bool(used & {"include", "override"})
    last_mile = bool(headings & _ONLY_LAST_MILE or used & {"open", "closed", "unassign"})
    if classic != last_mile:
        return classic
    suspect = classic or reader.context.classic_seen or headings & _PERHAPS_CLASSIC
    differing = {"orders": {"0", "3", "4", "5"}, "routes": {"0", "1"}}[reader.batch.table]
    if suspect and used & differing:
        message = (
            f"code {min(used & differing)} means one thing in ArcGIS's classic VRP and another in "
            "Last Mile Delivery; pass --rule-codes classic or --rule-codes last-mile"
        )
        reader.refuse(None, "assignment_rule", message)
    return False


def translate_fields(reader: SheetReader) -> list[Batch]:
    """Translate the classic fields, after the plain columns. Returns any listed specialties."""
    for target, prefix in _LISTS.items():
        if reader.has(target):
            _spread_over_dimensions(reader, target, prefix)
    if reader.batch.table == "routes":
        _translate_start(reader)
    _note_fields_without_effect(reader)
    return [_specialties(reader)] if reader.has("specialty_names") else []


def _spread_over_dimensions(reader: SheetReader, target: str, prefix: str) -> None:
    cells = reader.take(target)
    mark = reader.decimal_mark([w for cell in cells if isinstance(cell, str) for w in cell.split()])

    def amounts(cell: Any) -> list[float]:
        words = cell.split() if isinstance(cell, str) else [cell]
        if len(words) > 9:
            raise ValueError(f"{quoted(cell)} has more than nine dimensions")
        return [numbers.number(word, mark) for word in words]

    lists = [amounts or [] for amounts in reader.parsed(target, cells, amounts)]
    for at in range(max(map(len, lists), default=0)):
        column = f"{prefix}_{at + 1}"
        if column in reader.batch.values:
            reader.refuse(None, target, f"{column} is given as well; remove one of them")
        # What a classic list leaves out is zero, for a capacity too.
        reader.batch.values[column] = [row[at] if at < len(row) else 0.0 for row in lists]
        reader.batch.headings[column] = reader.heading(target)


def _translate_start(reader: SheetReader) -> None:
    """A classic EarliestStartTime may hold the date too, and LatestStartTime ends a range."""
    batch, context = reader.batch, reader.context
    days, clocks = batch.column("earliest_start_date"), batch.column("earliest_start_time")
    for index, clock in enumerate(clocks):
        if clock is not None and days[index] is None:
            start = reader.moments.moment(reader.peek("earliest_start_time")[index])
            if isinstance(start, datetime):
                days[index] = start.date()
                batch.values["earliest_start_date"] = days
    if not reader.has("latest_start_time"):
        return
    cells = reader.take("latest_start_time")
    latest = reader.parsed("latest_start_time", cells, reader.moments.moment)
    slack = batch.values["start_flexibility"] = batch.column("start_flexibility")
    for index, last in enumerate(latest):
        if last is None or slack[index] is not None:
            continue
        day = days[index] or context.day or (last if isinstance(last, date) else date.min)
        if isinstance(last, time):
            last = datetime.combine(day, last)
        clock = clocks[index]
        if clock is None or not isinstance(last, datetime) or last < datetime.combine(day, clock):
            reader.refuse(index, "latest_start_time", "needs an EarliestStartTime, not after it")
        else:
            seconds = (last - datetime.combine(day, clock)).total_seconds()
            slack[index] = seconds / SECONDS_PER_UNIT[context.time_units]


def _note_fields_without_effect(reader: SheetReader) -> None:
    if reader.batch.table not in _WITHOUT_EFFECT:
        return
    pattern, instead = _WITHOUT_EFFECT[reader.batch.table]
    filled = (reader.sheet.headings[at] for at in reader.layout.own if any(reader.cells[at]))
    if headings := [heading for heading in filled if re.fullmatch(pattern, key(heading))]:
        reader.note(f"{subject(headings)} kept in attributes, with no effect: {instead}")


def _specialties(reader: SheetReader) -> Batch:
    owner = reader.batch.table.removesuffix("s")
    names, origin = reader.batch.column("name"), reader.sheet.origin
    lists = reader.parsed("specialty_names", reader.take("specialty_names"), text)
    pairs = [
        (index, specialty)
        for index, words in enumerate(lists)
        if words and names[index] is not None
        for specialty in dict.fromkeys(re.findall(r"[^\s,;]+", words))
    ]
    return Batch(
        f"{owner}_specialties",
        origin.of_rows(index for index, _ in pairs),
        {
            f"{owner}_name": [names[index] for index, _ in pairs],
            "specialty_name": [specialty for _, specialty in pairs],
        },
    )
