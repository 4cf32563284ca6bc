"""Finds every row that the tables would refuse. PostgreSQL itself stops at the first."""

import re
from difflib import get_close_matches
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Check, Column, Connection, checks_of, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import FLEET_WIDE_TABLES, Batch
from lmd_pg.files.plan_after import PlanAfter
from lmd_pg.files.store import as_relation

_UNIQUE: dict[str, list[tuple[str, ...]]] = {
    "depots": [("name",)],
    "zones": [("name",)],
    "routes": [("name",)],
    "orders": [("name",), ("route_name", "sequence")],
    "order_specialties": [("order_name", "specialty_name")],
    "route_specialties": [("route_name", "specialty_name")],
    "travel_costs": [("origin", "destination")],
    "route_renewals": [("route_name", "depot_name")],
    "breaks": [("route_name", "precedence")],
}
_REFERENCES = {
    "start_depot_name": "depots",
    "end_depot_name": "depots",
    "zone_name": "zones",
    "route_name": "routes",
    "order_name": "orders",
    "depot_name": "depots",
    "first_order_name": "orders",
    "second_order_name": "orders",
}
# Deleting what these refer to is refused, where other references are emptied or deleted with it.
_KEPT_REFERENCES = (
    *(("routes", column) for column in ("start_depot_name", "end_depot_name", "zone_name")),
    ("orders", "depot_name"),
)
# The checks that a row breaks by leaving columns out, with what to say.
_NEED_A_COLUMN = {
    "break_has_exactly_one_kind_of_limit": "a break needs exactly one kind of limit: "
    "time_window_start with time_window_end, max_travel_time_between_breaks or max_cumul_work_time",
    "window_has_a_start_or_an_end": "a window needs a time_window_start or a time_window_end",
    "served_or_failed_needs_an_order_name": "a served or failed event needs an order_name",
    "position_needs_a_geom": "a position event needs a longitude and a latitude",
}
_SUGGESTIONS = 20  # each searches all names


def check_rows(
    connection: Connection, batch: Batch, columns: dict[str, Column], log: ImportLog
) -> None:
    """Log each row that breaks one of the table's CHECK constraints, read from the catalogue."""
    checks = [
        check
        for check in checks_of(connection, batch.table)
        if (batch.values.keys() & check.columns or check.name in _NEED_A_COLUMN)
        and columns.keys() >= set(check.columns)
    ]
    if not checks or not len(batch):
        return
    relation, params = as_relation(batch, columns)
    broken = ", ".join(f"CASE WHEN NOT {c.condition} THEN {at} END" for at, c in enumerate(checks))
    statement = (
        f"WITH batch AS MATERIALIZED ({relation}) "
        f"SELECT row_index, unnest(array_remove(ARRAY[{broken}], NULL)) FROM batch"
    )
    for index, at in query(connection, statement, *params):
        check = checks[at]
        if any(batch.is_refused(index, column) for column in check.columns):
            continue
        if check.name in _NEED_A_COLUMN:
            log.refuse(batch.origin, index, None, _NEED_A_COLUMN[check.name])
        else:
            shown = [name for name in check.columns if name in batch.values]
            heading = batch.headings.get(shown[-1], shown[-1])
            values = [batch.values[name][index] for name in shown if name != "geom"]
            subject = " with ".join("nothing" if v is None else _shown(v) for v in values)
            message = f"{subject or 'it'} breaks the rule: {_constraint_in_words(check, columns)}"
            log.refuse(batch.origin, index, heading, message)


def _shown(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, int | float) else quoted(value)


def _constraint_in_words(check: Check, columns: dict[str, Column]) -> str:
    """A constraint's name as a sentence."""
    if choices := re.findall(r"'(\w+)'::text(?=[,\]])", check.condition):
        return f"{check.columns[0]} is one of {', '.join(choices)}"
    names = "|".join(re.escape(name) for name in sorted(columns, reverse=True))
    return " ".join(re.findall(rf"(?:{names})(?=_|$)|[^_]+", check.name))


class PlanChecker:
    """Checks unique names and references on the plan as it will be after the import."""

    def __init__(self, after: PlanAfter, log: ImportLog) -> None:
        self._after, self._log = after, log
        self._repeated: set[str] = set()

    def check(self) -> None:
        for table, keys in _UNIQUE.items():
            for columns in keys:
                self._check_unique(table, columns)
        for batch in self._after.batches:
            for column in batch.values.keys() & _REFERENCES.keys():
                self._check_reference(batch, column)
        for table, column in _KEPT_REFERENCES:
            self._check_still_there(table, column)

    def _check_still_there(self, table: str, column: str) -> None:
        """The routes and orders that stay must not lose their depot or zone."""
        if not self._after.is_replaced(_REFERENCES[column]):
            return
        batches = self._after.incoming(_REFERENCES[column])
        names = {None, *(name for batch in batches for name in batch.column("name"))}
        users = {row[0]: row[1] for row in self._after.remaining(table, [column, "name"])}
        for name in sorted(users.keys() - names):
            message = (
                f"it lacks {quoted(name)}, the {column} of {table[:-1]} {quoted(users[name])}; "
                f"add it, or replace the {table} too, with --{table} FILE"
            )
            self._log.refuse(batches[0].origin, None, None, message)

    def _check_unique(self, table: str, columns: tuple[str, ...]) -> None:
        # In these tables a row without a route is one for every route, and counts too.
        needed = columns[1:] if table in FLEET_WIDE_TABLES else columns
        batches = [b for b in self._after.incoming(table) if b.values.keys() >= {*needed}]
        remaining = set(self._after.remaining(table, columns) if batches else ())
        first_seen: dict[tuple[Any, ...], tuple[Batch, int]] = {}
        for batch in batches:
            heading = batch.headings.get(columns[-1], columns[-1])
            rows = list(zip(*map(batch.column, columns), strict=True))
            if len(rows) > 1 and None not in rows[0] and remaining.issuperset(rows):
                message = (
                    f"all its {table} are in the plan already; to change them, pass --update, "
                    "or to load them anew, --replace"
                )
                self._log.refuse(batch.origin, None, None, message)
                self._repeated.add(table)
            for index, row in enumerate([] if table in self._repeated else rows):
                if None in row[-len(needed) :]:
                    continue
                first, at = first_seen.setdefault(row, (batch, index))
                if row in remaining:
                    where = "the plan already; to change it, pass --update or --replace"
                elif first is not batch or at != index:
                    where = f"{first.origin.unit} {first.origin.numbers[at]} too"
                    where += "" if first is batch else f", of {first.origin.source}"
                    if columns == ("name",):
                        where += '; rename one, or pass --column "HEADING=name"'
                else:
                    continue
                shown = ("every route" if value is None else _shown(value) for value in row)
                message = f"{' with '.join(shown)} is in {where}"
                self._log.refuse(batch.origin, index, heading, message)

    def _check_reference(self, batch: Batch, column: str) -> None:
        table = _REFERENCES[column]
        incoming = self._after.incoming(table)
        if any((None, "name") in b.refused for b in incoming):
            return
        names = {name for (name,) in self._after.remaining(table, ["name"])}
        names |= {name for b in incoming for name in b.column("name") if name is not None}
        heading = batch.headings.get(column, column)
        advice: dict[str, str] = {}
        for index, name in enumerate(batch.values[column]):
            if name is None or name in names:
                continue
            if name not in advice and len(advice) < _SUGGESTIONS:
                near = get_close_matches(name, names, 1) if len(names) < 5000 else []
                advice[name] = f"; did you mean {quoted(near[0])}?" if near else ""
            message = f"{quoted(name)} is not among the plan's {table}"
            message += advice.get(name, "") if names else f"; load them too, with --{table} FILE"
            if table == "depots" and not names:
                message += f" or --depot {quoted(f'{name}=LONGITUDE,LATITUDE')}"
            self._log.refuse(batch.origin, index, heading, message)
            if not names:
                batch.refused.add((None, column))
                break
