"""A worker's connections, which may go through a pooler: see adapters/connections.py."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from psycopg_pool import AsyncConnectionPool

from lmd_pg.adapters.connections import SETTINGS

# The server drops a vanished worker within about half a minute, and with it that worker's locks.
KEEPALIVES = {
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "4",
    "tcp_user_timeout": "30s",
}

_QUEUE_SETTINGS = {**SETTINGS, **KEEPALIVES, "search_path": "lmd_queue"}
_BEGIN = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED;" + "".join(
    f" SET LOCAL {name} = '{value}';" for name, value in _QUEUE_SETTINGS.items()
)


class QueuePool(AsyncConnectionPool):
    """Lends a connection within a transaction that finds Procrastinate's tables."""

    @asynccontextmanager
    async def connection(self, timeout: float | None = None) -> AsyncIterator[Any]:
        async with super().connection(timeout) as connection:
            await connection.execute(_BEGIN.encode())
            yield connection
