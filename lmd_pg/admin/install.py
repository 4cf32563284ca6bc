"""Install or upgrade lmd in a database, in one transaction."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import psycopg
import sqlalchemy
from alembic import command
from alembic.config import Config

from lmd_pg import __version__
from lmd_pg.adapters.connections import SETTINGS, open_connection
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.admin import extensions, runtime
from lmd_pg.admin.resources import MIGRATIONS, SQL, sql_files
from lmd_pg.admin.versions import SchemaVersion, installed_version, package_version, refuse_newer
from lmd_pg.core import limits
from lmd_pg.core.errors import ALREADY_RUNNING, NOT_READY, LmdError
from lmd_pg.core.tables import INPUT_TABLES, RESULT_TABLES
from lmd_pg.core.words import without_controls
from lmd_pg.inputs.session import set_locally
from lmd_pg.schema.queue import install_queue

INSTALL_LOCK = int.from_bytes(b"lmd.inst")
NO_TIMEOUTS = dict.fromkeys(("statement_timeout", "lock_timeout", "transaction_timeout"), "0")
LOCK_TIMEOUT = "1s"
PAUSE_SECONDS = 2
ATTEMPTS = 40


@dataclass(frozen=True)
class Installed:
    database: str
    previous: SchemaVersion | None
    version: SchemaVersion
    runtime: str | None  # its folder on the server's machine; None without PL/Python


def _to_stderr(message: str) -> None:
    print(without_controls(message), file=sys.stderr)


def install(
    dsn: str,
    *,
    plpython: bool = True,
    runtime_dir: str | None = None,
    precompile: bool = True,
    report: Callable[[str], None] = _to_stderr,
) -> Installed:
    """Bring the database to this package's version. A failure leaves it as it was."""
    with open_connection(dsn, autocommit=False) as connection:
        engine = sqlalchemy.create_engine(
            "postgresql+psycopg://", creator=lambda: connection, poolclass=sqlalchemy.StaticPool
        )
        with engine.connect() as migrating, migrating.begin():
            connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            set_locally(PsycopgDatabase(connection), {**SETTINGS, **NO_TIMEOUTS})
            connection.execute("SELECT pg_advisory_xact_lock(%s)", [INSTALL_LOCK])
            _refuse_other_owner(connection)
            previous = installed_version(connection)
            if previous:
                refuse_newer(previous)
            else:
                _refuse_foreign_schema(connection)
            if problem := extensions.check_encoding(connection):
                report(f"Names beyond ASCII may be refused: {problem.message}. {problem.hint}")
            extensions.create_required(connection)
            extensions.create_for_geocoding(connection, report)
            folder = None
            # The slow part comes before any table is locked.
            if plpython and extensions.create_plpython(connection, report):
                folder = runtime.deploy(connection, runtime_dir, precompile, report)
            _apply_when_free(connection, migrating, folder, report)
            try:
                extensions.check_usable(connection, "lmd_planner")
            except LmdError as error:  # not ours to grant: the schema may hold more than PostGIS
                report(f"Planners cannot solve yet: {error.message}. {error.hint}")
        if folder:
            runtime.release(connection, folder, keep=True)
        return Installed(connection.info.dbname, previous, package_version(), folder)


def _refuse_other_owner(connection: psycopg.Connection[Any]) -> None:
    owner = connection.execute(
        "SELECT pg_get_userbyid(nspowner) FROM pg_namespace"
        " WHERE nspname = 'lmd_internal' AND NOT pg_has_role(nspowner, 'USAGE')"
    ).fetchone()
    if owner:
        raise LmdError(
            f'lmd in this database belongs to role "{owner[0]}"',
            hint="Run lmd install as that role, or as a superuser.",
            sqlstate=NOT_READY,
        )


def _refuse_foreign_schema(connection: psycopg.Connection[Any]) -> None:
    """Refuse a schema "lmd" that holds others' tables, since `lmd uninstall` drops it whole."""
    occupied = connection.execute(
        "SELECT 1 FROM pg_class WHERE relnamespace = to_regnamespace('lmd')"
        " AND to_regclass('lmd_internal.alembic_version') IS NULL"
    )
    if occupied.fetchone():
        raise LmdError(
            'this database has a schema "lmd" with tables that lmd did not make',
            hint="Rename that schema, or install into another database.",
            sqlstate=NOT_READY,
        )


def _apply_when_free(
    connection: psycopg.Connection[Any],
    migrating: sqlalchemy.Connection,
    folder: str | None,
    report: Callable[[str], None],
) -> None:
    """Apply the schema, retrying after short lock waits, since writers queue behind a long one."""
    connection.execute("SELECT set_config('lock_timeout', %s, true)", [LOCK_TIMEOUT])
    for attempt in range(ATTEMPTS):
        try:
            with connection.transaction():
                return _apply_schema(connection, migrating, folder)
        except (psycopg.errors.LockNotAvailable, psycopg.errors.DeadlockDetected):
            if attempt == 0:
                report("Waiting for other sessions to finish with lmd's tables")
            time.sleep(PAUSE_SECONDS)
    raise LmdError(
        "other sessions kept lmd's tables in use, so nothing was changed",
        hint="Let running solves and open transactions end, and install again.",
        sqlstate=ALREADY_RUNNING,
    )


def _apply_schema(
    connection: psycopg.Connection[Any], migrating: sqlalchemy.Connection, folder: str | None
) -> None:
    connection.execute(  # or sql/80_replication.sql would take our rows for replicated ones
        "SELECT set_config('session_replication_role', 'origin', true)"
        " WHERE current_setting('session_replication_role') = 'replica'"
    )
    connection.execute("CREATE SCHEMA IF NOT EXISTS lmd; CREATE SCHEMA IF NOT EXISTS lmd_internal")
    extensions.pin_search_path(connection)
    _migrate(migrating)
    install_queue(connection)
    extensions.pin_search_path(connection)
    placeholders = {
        "@VERSION@": __version__,
        "@INPUT_TABLES@": ",".join(INPUT_TABLES),
        "@RESULT_TABLES@": ",".join(RESULT_TABLES),
        "@NAME_COLUMNS@": ",".join(limits.NAME_COLUMNS),
        "@MAX_NAME_BYTES@": str(limits.MAX_NAME_BYTES),
        "@MAX_ADDRESS_BYTES@": str(limits.MAX_ADDRESS_BYTES),
        "@MAX_ATTRIBUTES@": str(limits.MAX_ATTRIBUTES),
        "@MAX_ATTRIBUTE_DEPTH@": str(limits.MAX_ATTRIBUTE_DEPTH),
        # As a Python literal that cannot end the dollar-quoted body it stands in.
        '"@RUNTIME@"': ascii(folder).replace("$", r"\x24"),
    }
    for file in sql_files(plpython=folder is not None):
        text = file.read_text(encoding="utf-8")
        for placeholder, value in placeholders.items():
            text = text.replace(placeholder, value)
        try:
            connection.execute(text.encode())
        except psycopg.Error as error:
            error.add_note(f"while applying sql/{file.relative_to(SQL)}")
            raise


def _migrate(migrating: sqlalchemy.Connection) -> None:
    config = Config(attributes={"connection": migrating})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    try:
        command.upgrade(config, "head")
    except sqlalchemy.exc.DBAPIError as error:
        raise cast(psycopg.Error, error.orig) from None
