"""Which database and plan a command means. --dsn may stand before or after the command."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from lmd_pg.client import Client

Plan = Annotated[str, typer.Argument(help="The plan's name.", metavar="PLAN")]
Dsn = Annotated[
    str | None,
    typer.Option(
        "--dsn",
        metavar="DSN",
        help="The database, as a libpq string or URI. Without it: LMD_DSN, then PGHOST and "
        "libpq's other variables, then the embedded server.",
        show_default=False,
    ),
]

_leading_dsn: str | None = None


def remember_dsn(dsn: str | None) -> None:
    """Keep the --dsn that stood before the command."""
    global _leading_dsn
    _leading_dsn = dsn


def given_dsn(dsn: str | None) -> str | None:
    return dsn or _leading_dsn


def resolve_dsn(dsn: str | None, *, install_missing: bool = True) -> str:
    """What to connect to. If that is the embedded server, it is started first."""
    from lmd_pg.admin import locate

    return locate.resolve_dsn(given_dsn(dsn), install_missing=install_missing)


def open_client(dsn: str | None) -> "Client":
    from lmd_pg.client import connect

    return connect(given_dsn(dsn))
