"""Take lmd out of a database. Extensions and roles stay, since others may use them."""

from typing import Any, NamedTuple

import psycopg
from psycopg import sql

from lmd_pg.admin import extensions, runtime
from lmd_pg.admin.install import INSTALL_LOCK

SCHEMAS = ("lmd", "lmd_internal", "lmd_queue")

_DEPENDENTS = """
SELECT DISTINCT
    regexp_replace(pg_describe_object(classid, objid, objsubid), '^rule _RETURN on ', '')
FROM pg_depend,
    pg_identify_object(refclassid, refobjid, 0) AS used,
    pg_identify_object(classid, objid, 0) AS dependent
WHERE deptype = 'n' AND CASE WHEN used.schema = ANY(%(schemas)s) THEN coalesce(
    dependent.schema, (pg_identify_object_as_address(classid, objid, 0)).object_names[1]
) <> ALL(%(schemas)s) END
ORDER BY 1
"""


class Losses(NamedTuple):
    plans: int
    networks: int
    dependents: list[str]  # the user's own views, keys and triggers that depend on ours


def is_present(connection: psycopg.Connection[Any]) -> bool:
    """Whether any part of lmd is in the database, even a damaged install."""
    found = connection.execute("SELECT 1 FROM pg_namespace WHERE nspname = 'lmd_internal'")
    return found.fetchone() is not None


def losses(connection: psycopg.Connection[Any]) -> Losses:
    plans, networks = _count(connection, "plans"), _count(connection, "networks")
    dependents = connection.execute(_DEPENDENTS, {"schemas": list(SCHEMAS)})
    return Losses(plans, networks, [name for (name,) in dependents])


def _count(connection: psycopg.Connection[Any], table: str) -> int:
    query = sql.SQL("SELECT count(*) FROM {}").format(sql.Identifier("lmd", table))
    try:
        with connection.transaction():
            return connection.execute(query).fetchall()[0][0]
    except psycopg.errors.UndefinedTable:
        return 0


def uninstall(connection: psycopg.Connection[Any]) -> None:
    with connection.transaction():
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [INSTALL_LOCK])
        folder = runtime.present_folder(connection)
        schemas = sql.SQL(", ").join(map(sql.Identifier, SCHEMAS))
        connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(schemas))
    if folder and not extensions.plpython_obstacle(connection):
        runtime.release(connection, folder, keep=False)
