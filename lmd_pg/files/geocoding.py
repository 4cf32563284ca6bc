"""Looking up a plan's addresses, and what an import says about it."""

import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psycopg

from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.model.answers import Geocoded

OnCount = Callable[[int, int], None]  # how many are done, and of how many

_PROGRESS = re.compile(r"lmd: geocoded (\d+) of (\d+)")
_SPELLED_OUT = 20
_ADDRESSES = """
SELECT 'orders', name, address FROM lmd.orders WHERE plan = $1 AND geom IS NULL AND address <> ''
UNION ALL
SELECT 'depots', name, address FROM lmd.depots WHERE plan = $1 AND geom IS NULL AND address <> ''
"""
_SETTINGS = """
SELECT travel_source, network, EXISTS (SELECT FROM lmd.addresses AS a WHERE a.network = p.network)
FROM lmd.plans AS p WHERE name = $1
"""


@contextmanager
def counting(connection: Connection, on_progress: OnCount | None) -> Iterator[None]:
    """Pass on the progress of any lmd.geocode_plan that runs meanwhile."""

    def on_notice(notice: psycopg.errors.Diagnostic) -> None:
        if on_progress and (found := _PROGRESS.fullmatch(notice.message_primary or "")):
            on_progress(int(found[1]), int(found[2]))

    connection.add_notice_handler(on_notice)
    try:
        yield
    finally:
        connection.remove_notice_handler(on_notice)


def geocode_plan(connection: Connection, plan: str) -> list[Geocoded]:
    return [Geocoded(*row) for row in query(connection, "SELECT * FROM lmd.geocode_plan($1)", plan)]


def geocode_imported(connection: Connection, plan: str) -> list[str]:
    """Look up what has no position, and return the notes. Nothing here stops an import."""
    addresses = {(table, name): text for table, name, text in query(connection, _ADDRESSES, plan)}
    if not addresses:
        return []
    [(travel_source, network, has_addresses)] = query(connection, _SETTINGS, plan)
    command = f"lmd geocode plan {shlex.quote(plan)}"
    if travel_source == "table" and not has_addresses:
        return []
    if network is not None and not has_addresses:
        return [
            f"addresses cannot be looked up: network {quoted(network)} has none. Import its "
            f"streets again, or add a list: lmd network addresses {shlex.quote(network)} FILE. "
            f"Then: {command}"
        ]
    try:
        with connection.transaction():
            rows = geocode_plan(connection, plan)
    except psycopg.errors.ObjectNotInPrerequisiteState as error:
        return [f"{error.diag.message_primary}. {error.diag.message_hint}"]

    def line(row: Geocoded) -> str:
        address = addresses.get((row.table_name, row.name), "")
        return f"\n  {row.table_name[:-1]} {quoted(row.name)}, {quoted(address)}: {row.message}"

    def lines(some: list[Geocoded], more: str = "") -> str:
        rest = len(some) - _SPELLED_OUT
        return "".join(map(line, some[:_SPELLED_OUT])) + (
            f"\n  and {rest:,} more{more}" if rest > 0 else ""
        )

    guessed = [row for row in rows if row.is_placed and row.score < 1]
    doubtful = [row for row in rows if not row.is_placed]
    notes = [f"found {len(rows) - len(doubtful):,} of {len(rows):,} addresses"]
    if guessed:
        notes[0] += f", {len(guessed):,} of them by a guess:{lines(guessed)}"
    if doubtful:
        notes.append(
            f"{len(doubtful):,} in doubt, and left without a position. Mend the address or give "
            "coordinates, and import again with --update:"
            + lines(doubtful, f"; for all of them: {command}")
        )
    return notes
