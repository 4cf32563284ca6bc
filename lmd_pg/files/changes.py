"""What an update changed, or a replacement discarded: the plan's rows before, against after."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import listed
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import NAMED_TABLES, Batch
from lmd_pg.files.request import Request
from lmd_pg.files.text import rows_of

_SHOWN = 5
# Attributes come as text, since they may be nested too deep for Python.
_ROWS = """
SELECT name, jsonb_strip_nulls(to_jsonb(t) - 'attributes')
    || jsonb_build_object('attributes', coalesce(attributes, '{{}}')::text)
FROM lmd.{} AS t WHERE plan = $1 ORDER BY id
"""
_DIGESTS = "SELECT md5((to_jsonb(t) - 'id')::text) FROM lmd.{} AS t WHERE plan = $1"
_IN_WORDS = {
    "geom": "position",
    "route_name": "route",
    "orders.assignment_rule": "pin (assignment_rule)",
}

Rows = dict[str, dict[str, Any]]  # by name


class Snapshot:
    """Take it before the batches are stored."""

    def __init__(
        self, connection: Connection, plan: str, batches: Sequence[Batch], *, is_wanted: bool
    ) -> None:
        self._connection, self._plan, self._batches = connection, plan, batches
        given = {batch.table for batch in batches} if is_wanted else set()
        # Others can lose rows by a cascade. The matrix cannot, and manifests only mirror events.
        others = set(INPUT_TABLES) - {"travel_costs"} if given else set()
        self._tables = [t for t in INPUT_TABLES if t in (given | others) - {"route_manifests"}]
        self._named, self._others = self._read()

    def _read(self) -> tuple[dict[str, Rows], dict[str, Counter[str]]]:
        named: dict[str, Rows] = {}
        others = {}
        for table in self._tables:
            if table in NAMED_TABLES:
                named[table] = dict(query(self._connection, _ROWS.format(table), self._plan))
            else:
                digests = query(self._connection, _DIGESTS.format(table), self._plan)
                others[table] = Counter(digest for (digest,) in digests)
        return named, others

    def changes(self, request: Request, log: ImportLog) -> list[str]:
        """An update's changes, a line each. What a replacement discarded becomes a note."""
        named, others = self._read()
        if request.update and self._tables:
            lines = [line for t, rows in named.items() for line in self._updated(t, rows)]
            for table, digests in others.items():
                for verb, rows in (
                    ("Removed", self._others[table] - digests),
                    ("Added", digests - self._others[table]),
                ):
                    lines += [f"{verb} {rows_of(table, rows.total())}."] if rows else []
            missing = [
                line for t, rows in named.items() for line in self._missing(t, rows, request)
            ]
            return (lines or ["No row has changed."]) + missing
        lost = [words for table, rows in named.items() for words in self._discarded(table, rows)]
        gone = {table: (self._others[table] - rows).total() for table, rows in others.items()}
        lost += [rows_of(table, count) for table, count in gone.items() if count]
        if lost and request.like is not None:
            log.note("--like", f"given anew, and so not taken over: {'; '.join(lost)}")
        elif lost:
            log.notes.append(f"--replace discarded {'; '.join(lost)}. --update would keep them")
        return []

    def _updated(self, table: str, now: Rows) -> Iterator[str]:
        before = self._named[table]
        if added := [name for name in now if name not in before]:
            yield f"Added {_some(table, added)}."
        for column, names in _differences(before, now).items():
            yield f"Changed the {_in_words(table, column)} of {_some(table, names)}."
        if removed := [name for name in before if name not in now]:
            yield f"Removed {_some(table, removed)}."

    def _missing(self, table: str, now: Rows, request: Request) -> Iterator[str]:
        batches = [
            b for b in self._batches if b.table == table and (b.is_users_file or table == "routes")
        ]
        given = {name for batch in batches for name in batch.column("name")}
        if batches and (missing := [name for name in now if name not in given]):
            can_drop = table == "orders" and not (request.drop_missing or request.skip_bad_rows)
            advice = " To delete what the file lacks, add --drop-missing." if can_drop else ""
            yield f"Kept, though not in this import, {_some(table, missing)}.{advice}"

    def _discarded(self, table: str, now: Rows) -> Iterator[str]:
        before = self._named[table]
        if removed := [name for name in before if name not in now]:
            yield _some(table, removed)
        for column, names in _differences(before, now).items():
            lost = [n for n in names if _is_set(before[n], column) and not _is_set(now[n], column)]
            if lost and column != "sequence":
                yield f"the {_in_words(table, column)} of {_some(table, lost)}"


def _is_set(row: dict[str, Any], column: str) -> bool:
    value = row.get(column)
    return value not in (None, "{}") and (bool(value) or column == "max_violation_time")


def _differences(before: Rows, now: Rows) -> dict[str, list[str]]:
    """The names of the rows that differ, by column."""
    found = defaultdict(list)
    for name, row in now.items():
        if name in before and (old := before[name]) != row:
            for column in {**old, **row}:
                if old.get(column) != row.get(column):
                    found[column].append(name)
    return found


def _in_words(table: str, column: str) -> str:
    return _IN_WORDS.get(f"{table}.{column}") or _IN_WORDS.get(column, column)


def _some(table: str, names: Sequence[str]) -> str:
    more = ", ..." if len(names) > _SHOWN else ""
    return f"{rows_of(table, len(names))} ({listed(names[:_SHOWN])}{more})"
