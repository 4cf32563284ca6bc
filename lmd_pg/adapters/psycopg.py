"""`Database` on a client or a worker, over a psycopg connection."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import psycopg
from psycopg.rows import dict_row

from lmd_pg.core.database import Row, as_parameter

_SECONDS_BETWEEN_PINGS = 0.25


class PsycopgDatabase:
    """The caller owns the transaction: wrap a solve in `connection.transaction()`."""

    def __init__(
        self, connection: psycopg.Connection[Any], on_notice: Callable[[str], None] | None = None
    ) -> None:
        self._connection = connection
        self._on_notice = on_notice
        self._next_ping = 0.0

    def query(self, sql: str, *params: object) -> list[Row]:
        with psycopg.RawCursor(self._connection, row_factory=dict_row) as cursor:
            # Binary results keep floats exact whatever the session's extra_float_digits.
            cursor.execute(sql, [as_parameter(p) for p in params], binary=True, prepare=False)
            return cursor.fetchall() if cursor.description else []

    def savepoint(self) -> AbstractContextManager[object]:
        return self._connection.transaction()

    def notice(self, message: str) -> None:
        if self._on_notice:
            self._on_notice(message)

    def check_cancelled(self) -> None:
        """Notice a lost connection, and keep idle_in_transaction_session_timeout away."""
        if time.monotonic() >= self._next_ping:
            self.query("SELECT 1")
            self._next_ping = time.monotonic() + _SECONDS_BETWEEN_PINGS
