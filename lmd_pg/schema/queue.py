"""Procrastinate's own schema, kept in `lmd_queue`."""

from importlib.resources import files
from typing import Any

import psycopg
from psycopg import sql

from lmd_pg.core.errors import NOT_READY, LmdError

_SOURCES = files("procrastinate") / "sql"


def install_queue(connection: psycopg.Connection[Any]) -> None:
    """Create or upgrade the queue within the caller's transaction. Changes its search_path."""
    connection.execute("CREATE SCHEMA IF NOT EXISTS lmd_queue")
    connection.execute("SET LOCAL search_path = lmd_queue, pg_temp")
    migrations = sorted(
        file.name for file in (_SOURCES / "migrations").iterdir() if file.name.endswith(".sql")
    )
    # Procrastinate keeps no record of its migrations, so a comment on its table names the last.
    [(applied,)] = connection.execute(
        "SELECT obj_description(to_regclass('procrastinate_jobs'), 'pg_class')"
    ).fetchall()
    if applied is None:
        connection.execute((_SOURCES / "schema.sql").read_bytes())
    elif applied in migrations:
        for name in migrations[migrations.index(applied) + 1 :]:
            connection.execute((_SOURCES / "migrations" / name).read_bytes())
    else:
        raise LmdError(
            f"the queue is at a migration that this Procrastinate does not know: {applied}",
            hint="Upgrade the lmd-pg package on this machine.",
            sqlstate=NOT_READY,
        )
    connection.execute(sql.SQL("COMMENT ON TABLE procrastinate_jobs IS {}").format(migrations[-1]))
    _pin_search_paths(connection)


def _pin_search_paths(connection: psycopg.Connection[Any]) -> None:
    """Its functions name their tables without a schema, and run inside users' transactions."""
    functions = connection.execute(
        "SELECT oid::regprocedure::text FROM pg_proc WHERE pronamespace = 'lmd_queue'::regnamespace"
    )
    for (signature,) in functions.fetchall():
        connection.execute(f"ALTER FUNCTION {signature} SET search_path FROM CURRENT".encode())
