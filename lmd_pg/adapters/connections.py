"""Connections and transactions that work under any defaults, and through a pooler.

A pooler in transaction mode gives each transaction another server session, which other clients use
in between. So nothing here outlives a transaction: no setting, and no prepared statement.
"""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.errors import LmdError, internal_error
from lmd_pg.core.words import quoted
from lmd_pg.inputs.session import STANDARD_SETTINGS, local_settings

TRANSACTION_TIMEOUT = "25P04"
CONNECTION_OPTIONS: dict[str, Any] = {"client_encoding": "utf8", "prepare_threshold": None}
SETTINGS = {
    **STANDARD_SETTINGS,
    "client_encoding": "UTF8",
    # The server takes a transaction for idle while this side reads a file or compiles.
    "idle_in_transaction_session_timeout": "0",
}


def open_connection(dsn: str, **options: Any) -> psycopg.Connection[Any]:
    return psycopg.connect(dsn, **{"autocommit": True, **CONNECTION_OPTIONS, **options})


@contextmanager
def own_transaction(
    connection: psycopg.Connection[Any],
    settings: Mapping[str, str] | None = None,
    isolation: str = "READ COMMITTED",
) -> Iterator[None]:
    """A transaction under lmd's settings; within an open one, a savepoint that restores them."""
    db = PsycopgDatabase(connection)
    is_outermost = connection.info.transaction_status == TransactionStatus.IDLE
    threshold, connection.prepare_threshold = connection.prepare_threshold, None
    started, timeout_s = time.monotonic(), 0.0
    try:
        with connection.transaction():
            if is_outermost:
                db.query(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
            with local_settings(db, {**SETTINGS, **(settings or {})}):
                if connection.info.server_version >= 170000:
                    timeout_s = _transaction_timeout_s(db)
                yield
    except psycopg.Error as error:
        # The server hangs up, and its last words may be lost.
        is_late = connection.closed and 0 < timeout_s <= time.monotonic() - started
        if is_late or error.sqlstate == TRANSACTION_TIMEOUT:
            raise LmdError(
                "the server ended the transaction at its transaction_timeout"
                + (f" of {timeout_s:g} s" if timeout_s else ""),
                hint="Nothing was written. Raise that setting for this role, "
                "or give a solve a time_limit well below it.",
                sqlstate=TRANSACTION_TIMEOUT,
            ) from None
        raise
    finally:
        connection.prepare_threshold = threshold


def _transaction_timeout_s(db: PsycopgDatabase) -> float:
    query = "SELECT date_part('epoch', current_setting('transaction_timeout')::interval) AS seconds"
    return float(db.query(query)[0]["seconds"])


def explained(error: Exception) -> LmdError:
    """Any error as a user should see it."""
    if isinstance(error, LmdError):
        return error
    if isinstance(error, psycopg.Error):
        return LmdError(
            error.diag.message_primary or str(error).strip(),
            detail=error.diag.message_detail,
            hint=error.diag.message_hint,
            sqlstate=error.sqlstate
            or ("22000" if isinstance(error, psycopg.DataError) else "08000"),
        )
    if isinstance(error, UnicodeEncodeError):
        return LmdError(
            f"{quoted(error.object[max(0, error.start - 30) :])} is not valid Unicode text",
            hint="Give it in UTF-8.",
            sqlstate="22021",
        )
    if isinstance(error, MemoryError):
        hint = "Split the plan or the file, or use a larger machine."
        return LmdError("this machine has too little memory", hint=hint, sqlstate="53200")
    return internal_error(error)
