"""`--column`: which files each mapping is for, and what a plan keeps for its next import."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from difflib import get_close_matches
from typing import Any, Self

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Sheet
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.headings import chosen_targets, flag_spellings
from lmd_pg.files.parse.loads import measure
from lmd_pg.files.text import key
from lmd_pg.files.van_rows import VAN_TARGETS


@dataclass
class SavedOptions:
    """The content of `plans.import_options`."""

    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by table and heading
    depot: str | None = None  # for routes whose file says nothing of depots
    depot_rows: list[str] = field(default_factory=list)  # the depots that came from the orders
    capacities: dict[str, str] = field(default_factory=dict)  # headings that say of what
    forgotten: dict[str, dict[str, str]] = field(default_factory=dict)  # by this import; not saved

    @classmethod
    def of_plan(cls, connection: Connection, plan: str) -> Self:
        """Anyone may edit the column, so what has another shape is left out."""
        found = query(connection, "SELECT import_options FROM lmd.plans WHERE name = $1", plan)
        saved = found[0][0] if found and found[0][0] else {}
        columns = {
            table: {heading: str(target) for heading, target in _as(dict, mappings).items()}
            for table, mappings in _as(dict, saved.get("columns")).items()
        }
        depot, rows = _as(str, saved.get("depot")), _as(list, saved.get("depot_rows"))
        headings = _as(dict, saved.get("capacities")).items()
        capacities = {c: str(h) for c, h in headings if re.fullmatch(r"capacity_[1-9]", c)}
        return cls(columns, depot or None, list(map(str, rows)), capacities)

    @property
    def headings(self) -> list[str]:
        return [heading for mappings in self.columns.values() for heading in mappings]

    def forget(self, tables: Collection[str]) -> None:
        self.forgotten = {t: self.columns.pop(t) for t in tables if t in self.columns}
        self.capacities = {} if "routes" in tables else self.capacities

    def save(
        self, connection: Connection, plan: str, context: Context, depot_rows: Collection[str]
    ) -> None:
        self.depot = context.base_depot or self.depot
        self.capacities = {c: h for c, h in context.capacities.items() if measure(h)}
        self.depot_rows = sorted({*self.depot_rows, *depot_rows})
        saved = {
            name: value for name, value in asdict(self).items() if value and name != "forgotten"
        }
        statement = "UPDATE lmd.plans SET import_options = $2::jsonb"
        statement += " WHERE name = $1 AND import_options IS DISTINCT FROM $2::jsonb"
        query(connection, statement, plan, json.dumps(saved) if saved else None)


def _as(kind: type, value: Any) -> Any:
    return value if isinstance(value, kind) else kind()


def map_columns(
    sheets: Sequence[tuple[str, Sheet]],
    columns: Mapping[str, Collection[str]],
    flags: Mapping[str, str],
    saved: SavedOptions,
    log: ImportLog,
) -> None:
    """Give each sheet the flags for its headings, then the saved mappings. Updates `saved`."""
    known = {table: flag_spellings(table, names) for table, names in columns.items()}
    known["routes"] |= {key(target): target for target in VAN_TARGETS}
    _check_flags(sheets, known, flags)
    earlier = dict(saved.columns)
    for table, sheet in sheets:
        given = _of_headings(sheet, chosen_targets(table, known[table], flags))
        old = {} if sheet.export else earlier.get(table, {})
        claimed = set(given.values()) - {"attributes"}
        found = _of_headings(sheet, chosen_targets(table, known[table], old))
        again = {h: t for h, t in found.items() if h not in given and t not in claimed}
        if again:
            log.note(sheet.origin.source, f"read as in the earlier import, with {_as_flags(again)}")
        lost = _of_headings(
            sheet, chosen_targets(table, known[table], saved.forgotten.get(table, {}))
        )
        if lost := {h: t for h, t in lost.items() if h not in given}:
            log.note(sheet.origin.source, f"--replace forgets the earlier {_as_flags(lost)}")
        sheet.mappings = again | given
        if given:
            gone = set(map(key, found.keys() - again.keys()))
            kept = {h: t for h, t in saved.columns.get(table, {}).items() if key(h) not in gone}
            saved.columns[table] = kept | given


def _as_flags(mappings: Mapping[str, str]) -> str:
    return " ".join(f"--column {quoted(f'{h}={t}')}" for h, t in mappings.items())


def _of_headings(sheet: Sheet, targets: Mapping[str, str]) -> dict[str, str]:
    return {heading: targets[key(heading)] for heading in sheet.headings if key(heading) in targets}


def _check_flags(
    sheets: Sequence[tuple[str, Sheet]], known: dict[str, dict[str, str]], flags: Mapping[str, str]
) -> None:
    """Refuse a --column flag that matches no heading or no column."""
    headings = [heading for _, sheet in sheets for heading in sheet.headings]
    for heading, target in flags.items():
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
