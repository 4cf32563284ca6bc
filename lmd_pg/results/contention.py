"""Write beside other transactions without ever waiting for one.

A solve that waits while it holds rows can deadlock with a person, and PostgreSQL may then cancel
the person's transaction. So a write that meets a lock frees all that it holds, and starts again.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from lmd_pg.core.database import Database
from lmd_pg.core.errors import ALREADY_RUNNING, LmdError
from lmd_pg.inputs.session import local_settings

LOCK_TIMEOUT = "50ms"  # enough for the server's own short locks, such as to extend a table
PAUSE_SECONDS = 0.2
PATIENCE_SECONDS = 2.0
SERIALIZATION_FAILURE, DEADLOCK = "40001", "40P01"

T = TypeVar("T")


def write_when_free(db: Database, plan: str, write: Callable[[], T]) -> T:
    """Call `write` in a savepoint until it meets no lock, or give up after a short while."""
    deadline = None
    while True:
        try:
            with db.savepoint(), local_settings(db, {"lock_timeout": LOCK_TIMEOUT}):
                return write()
        except Exception as error:
            sqlstate = getattr(error, "sqlstate", None)
            if sqlstate == SERIALIZATION_FAILURE and not isinstance(error, LmdError):
                raise LmdError(
                    f'plan "{plan}" was edited while it was being solved',
                    hint="Nothing was written. Try again in a new transaction. "
                    "Under READ COMMITTED, a solve works round edits.",
                    sqlstate=SERIALIZATION_FAILURE,
                ) from None
            if sqlstate not in (ALREADY_RUNNING, DEADLOCK):
                raise
        if deadline is None:
            deadline = time.monotonic() + PATIENCE_SECONDS
        elif time.monotonic() > deadline:
            raise LmdError(
                f'another transaction is editing plan "{plan}", so the results were not written',
                hint="Try again when it has ended, or queue the solve with lmd.request_solve.",
                sqlstate=ALREADY_RUNNING,
            )
        time.sleep(PAUSE_SECONDS)
        db.check_cancelled()
