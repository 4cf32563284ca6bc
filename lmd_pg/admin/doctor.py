"""Check a set-up from the machine up to the runtime, changing nothing."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import psycopg

from lmd_pg.adapters.connections import open_connection
from lmd_pg.admin import extensions, postgres, runtime, versions
from lmd_pg.admin.locate import named_dsn
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.core.errors import NOT_READY, LmdError

CONNECT_SECONDS = 10


class Finding(NamedTuple):
    level: Literal["ok", "note", "problem"]
    message: str
    hint: str | None = None


def examine(dsn: str | None) -> Iterator[Finding]:
    """Findings in order. Each check depends on those before, so a problem ends the list."""
    try:
        dsn = named_dsn(dsn)
        if dsn is None:
            server = EmbeddedServer()
            yield from _embedded_server(server)
            dsn = server.dsn()
        with _connect(dsn) as connection:
            yield from _server(connection)
            versions.require_current(connection)
            yield Finding("ok", f"schema {versions.package_version()}")
            yield from _runtime(connection)
            yield from _geocoding(connection)
            yield _networks(connection)
    except LmdError as error:
        yield Finding("problem", error.message, error.hint)
    except psycopg.errors.InsufficientPrivilege as error:
        hint = "Have an administrator run: GRANT lmd_planner TO <your role>;"
        yield Finding("problem", str(error.diag.message_primary), hint)
    except psycopg.Error as error:
        advice = error.diag.message_hint if error.sqlstate == NOT_READY else "Run: lmd install"
        yield Finding("problem", error.diag.message_primary or str(error), advice)


def _embedded_server(server: EmbeddedServer) -> Iterator[Finding]:
    yield Finding("ok", f"PostgreSQL's programs are in {server.program('postgres').parent}")
    if not server.is_running():
        state = "is not running" if server.exists() else "has not been created yet"
        raise LmdError(
            f"the embedded server in {server.folder} {state}",
            hint="Run `lmd server start` or `lmd demo`, or name your own server with --dsn.",
        )
    yield Finding("ok", f"the embedded server is running in {server.folder}")


def _connect(dsn: str) -> psycopg.Connection[Any]:
    try:
        return open_connection(dsn, connect_timeout=CONNECT_SECONDS)
    except psycopg.Error as error:
        raise LmdError(
            f"cannot connect: {str(error).strip().splitlines()[0]}",
            hint="Check the host, database, user and password in --dsn, LMD_DSN or the PG* "
            "variables, and that the server is running.",
        ) from None


def _server(connection: psycopg.Connection[Any]) -> Iterator[Finding]:
    info = connection.info
    version = str(info.parameter_status("server_version")).split()[0]
    yield Finding("ok", f'PostgreSQL {version}, database "{info.dbname}", role "{info.user}"')
    extensions.check_server(connection)
    if problem := extensions.check_encoding(connection):
        yield Finding("note", problem.message, problem.hint)
    extensions.check_usable(connection, info.user)
    for name, created in sorted(extensions.available(connection).items()):
        yield Finding("ok", f"{name} {created or 'is available'}")


def _runtime(connection: psycopg.Connection[Any]) -> Iterator[Finding]:
    folder = runtime.present_folder(connection)
    if folder is None:
        hint = "For lmd.solve() in SQL, have a superuser run: lmd install"
        if extensions.PLPYTHON not in extensions.available(connection):
            major = extensions.server_major(connection)
            hint = postgres.package_hint([extensions.PLPYTHON], major) + "; then: lmd install"
        yield Finding("note", "no in-server solver: use `lmd solve` or `lmd worker`", hint)
        return
    loaded = connection.execute("SELECT lmd.version()").fetchall()[0][0]
    libraries = "Python {python}, NumPy {numpy}, Numba {numba}".format(**loaded)
    yield Finding("ok", f"runtime {loaded['runtime']} ({libraries}) in {folder}")


def _geocoding(connection: psycopg.Connection[Any]) -> Iterator[Finding]:
    try:
        with connection.transaction():
            connection.execute("SELECT lmd_internal.require_geocoding()")
    except psycopg.errors.ObjectNotInPrerequisiteState as error:
        yield Finding("note", str(error.diag.message_primary), error.diag.message_hint)


def _networks(connection: psycopg.Connection[Any]) -> Finding:
    count = connection.execute("SELECT count(*) FROM lmd.networks").fetchall()[0][0]
    if count == 0:
        return Finding("note", "no streets are loaded", "lmd network import NAME FILE.osm.pbf")
    return Finding("ok", f"street networks: {count}")
