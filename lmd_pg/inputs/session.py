"""What a call needs of its connection: fixed settings, the right to write, the plan's lock."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lmd_pg.core.database import Database
from lmd_pg.core.errors import ALREADY_RUNNING, LmdError
from lmd_pg.inputs.read import find_plan

READ_ONLY = "25006"

_SET = (
    "SELECT pg_catalog.set_config('search_path', $1::text, true),"
    " pg_catalog.set_config('jit', $2::text, true)"
)


@contextmanager
def pinned_settings(db: Database) -> Iterator[None]:
    """Give a worker's connection the settings that the SQL functions have of their own."""
    [found] = db.query(
        "SELECT pg_catalog.current_setting('search_path') AS theirs,"
        " pg_catalog.current_setting('jit') AS jit, lmd_internal.own_search_path() AS ours"
    )
    if (found["theirs"], found["jit"]) == (found["ours"], "off"):
        yield
        return
    db.query(_SET, found["ours"], "off")
    try:
        yield
    except BaseException:
        with suppress(Exception):  # a failed transaction restores them as it rolls back
            db.query(_SET, found["theirs"], found["jit"])
        raise
    db.query(_SET, found["theirs"], found["jit"])


def lock_plan(db: Database, name: str) -> None:
    """Keep other solves of the plan out until the transaction ends. It holds up no writer."""
    if db.query("SELECT current_setting('transaction_read_only')::boolean AS yes")[0]["yes"]:
        raise LmdError(
            f'plan "{name}" cannot be solved in a read-only transaction',
            hint="A solve writes its results: use the primary server and a READ WRITE transaction.",
            sqlstate=READ_ONLY,
        )
    db.query("SELECT lmd_internal.changeable_plan_id($1::text)", name)
    query = "SELECT pg_try_advisory_xact_lock(hashtextextended('lmd.solve', $1::bigint)) AS got"
    if not db.query(query, find_plan(db, name))[0]["got"]:
        raise LmdError(
            f'a solve of plan "{name}" is already running',
            hint="Wait for its transaction to end, or queue another with lmd.request_solve.",
            sqlstate=ALREADY_RUNNING,
        )
