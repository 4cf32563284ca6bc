"""What a call needs of its connection: fixed settings, the right to write, the plan's lock."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from lmd_pg.core.database import Database
from lmd_pg.core.errors import ALREADY_RUNNING, LmdError
from lmd_pg.inputs.read import find_plan

READ_ONLY = "25006"

# Settings that change how values are spelled or statements are run, as lmd expects them.
STANDARD_SETTINGS = {
    "array_nulls": "on",
    "bytea_output": "hex",
    "DateStyle": "ISO",
    "exit_on_error": "off",
    "extra_float_digits": "3",
    "IntervalStyle": "postgres",
    "jit": "off",
    "quote_all_identifiers": "off",
    "standard_conforming_strings": "on",
    "transform_null_equals": "off",
}


def set_locally(db: Database, settings: Mapping[str, str]) -> dict[str, str]:
    """Change settings until the transaction ends, so that no pooler hands them on.

    Returns their values before. Those that this version of PostgreSQL lacks are passed over.
    """
    rows = db.query(
        # As bytes, since the statement may change the encoding of its own answer.
        "SELECT pg_catalog.convert_to(name, 'UTF8') AS name,"
        " pg_catalog.convert_to(before, 'UTF8') AS before, pg_catalog.set_config(name, value, true)"
        " FROM ROWS FROM (pg_catalog.unnest($1::text[]), pg_catalog.unnest($2::text[]))"
        " AS given (name, value), pg_catalog.current_setting(name, true) AS before"
        " WHERE before IS NOT NULL",
        list(settings),
        list(settings.values()),
    )
    return {row["name"].decode(): row["before"].decode() for row in rows}


@contextmanager
def local_settings(db: Database, settings: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Change settings for a block of the caller's transaction. Yields their values before."""
    before = set_locally(db, settings)
    try:
        yield before
    except BaseException:
        with suppress(Exception):  # a failed transaction restores them as it rolls back
            set_locally(db, before)
        raise
    set_locally(db, before)


@contextmanager
def pinned_settings(db: Database) -> Iterator[None]:
    """Run the pipeline's SQL under the same settings, whoever calls it."""
    [own] = db.query("SELECT lmd_internal.own_search_path() AS path")
    with local_settings(db, {**STANDARD_SETTINGS, "search_path": own["path"]}):
        yield


def require_writable(db: Database, refusal: str) -> None:
    if db.query("SELECT current_setting('transaction_read_only')::boolean AS yes")[0]["yes"]:
        raise LmdError(
            f"{refusal} in a read-only transaction",
            hint="A solve writes its results: use the primary server and a READ WRITE transaction, "
            "with default_transaction_read_only off.",
            sqlstate=READ_ONLY,
        )


def lock_plan(db: Database, name: str) -> None:
    """Keep other solves of the plan out until the transaction ends. It holds up no writer."""
    require_writable(db, f'plan "{name}" cannot be solved')
    db.query("SELECT lmd_internal.changeable_plan_id($1::text)", name)
    query = "SELECT pg_try_advisory_xact_lock(hashtextextended('lmd.solve', $1::bigint)) AS got"
    if not db.query(query, find_plan(db, name))[0]["got"]:
        raise LmdError(
            f'a solve of plan "{name}" is already running',
            hint="Wait for its transaction to end, or queue another with lmd.request_solve.",
            sqlstate=ALREADY_RUNNING,
        )
    # Two writers that cannot see each other's events may miss a departure between them.
    db.query("SELECT lmd_internal.record_departures($1::text, NULL)", name)
