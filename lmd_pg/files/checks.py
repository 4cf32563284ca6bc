"""Finds every row that the tables would refuse. PostgreSQL itself stops at the first."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Check, Column, Connection, checks_of, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Batch
from lmd_pg.files.store import as_relation

_UNIQUE: dict[str, list[tuple[str, ...]]] = {
    "depots": [("name",)],
    "zones": [("name",)],
    "routes": [("name",)],
    "orders": [("name",), ("route_name", "sequence")],
    "order_specialties": [("order_name", "specialty_name")],
    "route_specialties": [("route_name", "specialty_name")],
    "travel_costs": [("origin", "destination")],
}
_REFERENCES = {
    "start_depot_name": "depots",
    "end_depot_name": "depots",
    "zone_name": "zones",
    "route_name": "routes",
    "order_name": "orders",
}
_SUGGESTIONS = 20  # each searches all names


def check_rows(
    connection: Connection, batch: Batch, columns: dict[str, Column], log: ImportLog
) -> None:
    """Log each row that breaks one of the table's CHECK constraints, read from the catalogue."""
    checks = [
        check
        for check in checks_of(connection, batch.table)
        if batch.values.keys() & check.columns and columns.keys() >= set(check.columns)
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
        if not any(batch.is_refused(index, column) for column in check.columns):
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

    def __init__(
        self,
        connection: Connection,
        plan: str,
        batches: Sequence[Batch],
        log: ImportLog,
        *,
        replace: bool,
    ) -> None:
        self._connection, self._plan, self._log = connection, plan, log
        self._batches = batches
        self._repeated: set[str] = set()
        self._replaced = {batch.table for batch in batches} if replace else set()

    def check(self) -> None:
        for table, keys in _UNIQUE.items():
            for columns in keys:
                self._check_unique(table, columns)
        for batch in self._batches:
            for column in batch.values.keys() & _REFERENCES.keys():
                self._check_reference(batch, column)
        if "routes" not in self._replaced:
            for column in ("start_depot_name", "end_depot_name", "zone_name"):
                self._check_still_there(column)

    def _check_still_there(self, column: str) -> None:
        """The routes that stay must not lose their depot or zone."""
        batches = [b for b in self._batches if b.table == _REFERENCES[column]]
        if not batches or batches[0].table not in self._replaced:
            return
        names = {None, *(name for batch in batches for name in batch.column("name"))}
        users = {row[0]: row[1] for row in self._remaining_rows("routes", [column, "name"])}
        for name in sorted(users.keys() - names):
            message = (
                f"it lacks {quoted(name)}, the {column} of route {quoted(users[name])}; "
                "add it, or replace the routes too, with --routes FILE"
            )
            self._log.refuse(batches[0].origin, None, None, message)

    def _remaining_rows(self, table: str, columns: Sequence[str]) -> set[tuple[Any, ...]]:
        if table in self._replaced:
            return set()
        statement = f"SELECT {', '.join(columns)} FROM lmd.{table} WHERE plan = $1"
        return set(query(self._connection, statement, self._plan))

    def _check_unique(self, table: str, columns: tuple[str, ...]) -> None:
        batches = [b for b in self._batches if b.table == table and b.values.keys() >= {*columns}]
        remaining = self._remaining_rows(table, columns) if batches else set()
        first_seen: dict[tuple[Any, ...], tuple[Batch, int]] = {}
        for batch in batches:
            heading = batch.headings.get(columns[-1], columns[-1])
            rows = list(zip(*map(batch.column, columns), strict=True))
            if len(rows) > 1 and remaining.issuperset(rows):
                message = (
                    f"all its {table} are in the plan already; to load them anew, pass --replace"
                )
                self._log.refuse(batch.origin, None, None, message)
                self._repeated.add(table)
            for index, row in enumerate([] if table in self._repeated else rows):
                if None in row:
                    continue
                first, at = first_seen.setdefault(row, (batch, index))
                if row in remaining:
                    where = "the plan already; to replace its rows, pass --replace"
                elif first is not batch or at != index:
                    where = f"{first.origin.unit} {first.origin.numbers[at]} too"
                    where += "" if first is batch else f", of {first.origin.source}"
                    if columns == ("name",):
                        where += '; rename one, or pass --column "HEADING=name"'
                else:
                    continue
                message = f"{' with '.join(map(_shown, row))} is in {where}"
                self._log.refuse(batch.origin, index, heading, message)

    def _check_reference(self, batch: Batch, column: str) -> None:
        table = _REFERENCES[column]
        incoming = [b for b in self._batches if b.table == table]
        if any((None, "name") in b.refused for b in incoming):
            return
        names = {name for (name,) in self._remaining_rows(table, ["name"])}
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
                break
