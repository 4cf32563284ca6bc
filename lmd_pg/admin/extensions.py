"""The extensions that lmd needs."""

from collections.abc import Callable
from typing import Any

import psycopg
from psycopg import sql

from lmd_pg.admin.postgres import OLDEST_MAJOR, package_hint
from lmd_pg.admin.versions import installed_version
from lmd_pg.core.errors import NOT_READY, LmdError

REQUIRED = ("postgis", "pgrouting")
FOR_GEOCODING = ("pg_trgm", "unaccent")
PLPYTHON = "plpython3u"


def available(connection: psycopg.Connection[Any]) -> dict[str, str | None]:
    """Those of ours that the server has, each with its version in this database, if created."""
    rows = connection.execute(
        "SELECT name, installed_version FROM pg_available_extensions WHERE name = ANY(%s)",
        [[*REQUIRED, *FOR_GEOCODING, PLPYTHON]],
    )
    return dict(rows.fetchall())


def server_major(connection: psycopg.Connection[Any]) -> int:
    return connection.info.server_version // 10000


def is_superuser(connection: psycopg.Connection[Any]) -> bool:
    return connection.info.parameter_status("is_superuser") == "on"


def check_server(connection: psycopg.Connection[Any]) -> None:
    """Raise if lmd cannot work on this server at all."""
    major = server_major(connection)
    if major < OLDEST_MAJOR:
        raise LmdError(
            f"lmd needs PostgreSQL {OLDEST_MAJOR} or later; this server is {major}",
            hint="Upgrade the server, or use the embedded one: lmd server start",
            sqlstate=NOT_READY,
        )
    present = available(connection)
    if missing := [name for name in REQUIRED if name not in present]:
        raise LmdError(
            f"the server lacks {' and '.join(missing)}",
            hint=package_hint(missing, major),
            sqlstate=NOT_READY,
        )


def check_encoding(connection: psycopg.Connection[Any]) -> LmdError | None:
    """Raise unless the database can hold any text. If it has lmd already, return the error."""
    encoding = connection.info.parameter_status("server_encoding")
    if encoding in ("UTF8", "SQL_ASCII"):  # which stores UTF-8 as it comes
        return None
    problem = LmdError(
        f'lmd needs the encoding UTF8, and database "{connection.info.dbname}" has {encoding}',
        hint="Use a database made with: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0. "
        "pg_dump and pg_restore move data into it.",
        sqlstate=NOT_READY,
    )
    if installed_version(connection) is None:
        raise problem
    return problem


def create_required(connection: psycopg.Connection[Any]) -> None:
    check_server(connection)
    present = available(connection)
    for name in REQUIRED:
        if present[name]:
            continue
        try:
            connection.execute(sql.SQL("CREATE EXTENSION {}").format(sql.Identifier(name)))
        except psycopg.errors.InsufficientPrivilege:
            raise LmdError(
                f'role "{connection.info.user}" may not create the extension {name}',
                hint="Have an administrator run in this database: "
                "CREATE EXTENSION pgrouting CASCADE;",
                sqlstate=NOT_READY,
            ) from None


def create_for_geocoding(
    connection: psycopg.Connection[Any], report: Callable[[str], None]
) -> None:
    """The rest of lmd works without these."""
    present = available(connection)
    for name in FOR_GEOCODING:
        if present.get(name):
            continue
        try:
            with connection.transaction():
                connection.execute(sql.SQL("CREATE EXTENSION {}").format(sql.Identifier(name)))
        except (
            psycopg.ProgrammingError,
            psycopg.NotSupportedError,
            psycopg.InternalError,
        ) as error:
            report(f"Installing without address look-up: {error.diag.message_primary}.")


def check_usable(connection: psycopg.Connection[Any], role: str) -> None:
    """Raise unless the role may use the extensions' schemas.

    Without that right, the server says only that some function does not exist.
    """
    closed = connection.execute(
        "SELECT extname, extnamespace::regnamespace::text, quote_ident(rolname)"
        " FROM pg_extension, pg_roles AS r WHERE extname = ANY(%s) AND rolname = %s"
        " AND NOT has_schema_privilege(r.oid, extnamespace, 'USAGE') ORDER BY 1",
        [list(REQUIRED), role],
    ).fetchall()
    if closed:
        names, schemas, grantees = (list(dict.fromkeys(each)) for each in zip(*closed, strict=True))
        raise LmdError(
            f'role "{role}" may not use the schema of {" and ".join(names)}',
            hint="Have an administrator run: "
            f"GRANT USAGE ON SCHEMA {', '.join(schemas)} TO {grantees[0]};",
            sqlstate=NOT_READY,
        )


def plpython_obstacle(connection: psycopg.Connection[Any]) -> str | None:
    """Why this connection cannot install PL/Python functions, if it cannot."""
    if PLPYTHON not in available(connection):
        return "the server has no PL/Python"
    if not is_superuser(connection):
        return "only a superuser may install PL/Python functions"
    return None


def create_plpython(connection: psycopg.Connection[Any], report: Callable[[str], None]) -> bool:
    if obstacle := plpython_obstacle(connection):
        report(f"Installing without the in-server solver: {obstacle}.")
        return False
    connection.execute("CREATE EXTENSION IF NOT EXISTS plpython3u")
    return True


def pin_search_path(connection: psycopg.Connection[Any]) -> None:
    """Set the path that our functions adopt with `SET search_path FROM CURRENT`."""
    schemas = connection.execute(
        "SELECT DISTINCT extnamespace::regnamespace::text FROM pg_catalog.pg_extension"
        " WHERE extname = ANY(%s) ORDER BY 1",
        [list(REQUIRED)],
    )
    path = ", ".join(["pg_catalog", *(schema for (schema,) in schemas), "pg_temp"])
    connection.execute("SELECT pg_catalog.set_config('search_path', %s, true)", [path])
