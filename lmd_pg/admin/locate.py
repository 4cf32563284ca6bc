"""Which database a command means."""

import os

from lmd_pg.adapters.connections import open_connection
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.admin.versions import installed_version

LIBPQ_VARIABLES = ("PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE", "PGUSER", "PGSERVICE")


def named_dsn(dsn: str | None) -> str | None:
    """The database that the user named, if any. An empty string leaves it to libpq."""
    if named := dsn or os.environ.get("LMD_DSN"):
        return named
    return "" if any(os.environ.get(name) for name in LIBPQ_VARIABLES) else None


def resolve_dsn(dsn: str | None = None, *, install_missing: bool = True) -> str:
    """The named database, or else the embedded server's, started and ready for use."""
    if (named := named_dsn(dsn)) is not None:
        return named
    server = EmbeddedServer()
    server.start()
    if install_missing:
        with open_connection(server.dsn()) as connection:
            missing = installed_version(connection) is None
        if missing:
            from lmd_pg.admin.install import install

            install(server.dsn())
    return server.dsn()
