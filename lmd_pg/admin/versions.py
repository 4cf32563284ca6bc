"""Whether a database's schema and this package belong together."""

from typing import Any, NamedTuple

import psycopg
from packaging.version import Version
from psycopg.rows import tuple_row

from lmd_pg import __version__
from lmd_pg.adapters.connections import own_transaction
from lmd_pg.admin.resources import revisions
from lmd_pg.core.errors import NOT_READY, LmdError


class SchemaVersion(NamedTuple):
    release: str
    revision: str

    def __str__(self) -> str:
        return f"{self.release} (revision {self.revision})"


def package_version() -> SchemaVersion:
    return SchemaVersion(__version__, max(revisions(), default=""))


def installed_version(connection: psycopg.Connection[Any]) -> SchemaVersion | None:
    with own_transaction(connection), connection.cursor(row_factory=tuple_row) as cursor:
        cursor.execute("SELECT to_regprocedure('lmd_internal.schema_version()') IS NOT NULL")
        if cursor.fetchone() != (True,):
            return None
        cursor.execute("SELECT release, revision FROM lmd_internal.schema_version()")
        return SchemaVersion(*cursor.fetchall()[0])


def refuse_newer(installed: SchemaVersion) -> None:
    unknown_revision = installed.revision not in ("", *revisions())
    if unknown_revision or Version(installed.release) > Version(__version__):
        raise LmdError(
            f"the database has lmd {installed}, which is newer than this {package_version()}",
            hint="Upgrade the lmd-pg package on this machine.",
            sqlstate=NOT_READY,
        )


def require_current(connection: psycopg.Connection[Any]) -> None:
    """Raise unless the database holds exactly the schema that this package installs."""
    installed = installed_version(connection)
    if installed is None:
        raise LmdError(
            f'lmd is not installed in database "{connection.info.dbname}"',
            hint="Run: lmd install",
            sqlstate=NOT_READY,
        )
    refuse_newer(installed)
    if installed != package_version():
        raise LmdError(
            f"the database has lmd {installed}, which is older than this {package_version()}",
            hint="Upgrade it, keeping its data: lmd install",
            sqlstate=NOT_READY,
        )
