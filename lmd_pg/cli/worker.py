"""The command that solves queued plans."""

import logging
from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn, resolve_dsn
from lmd_pg.cli.console import LogLine


def register(app: typer.Typer) -> None:
    app.command()(worker)


def worker(
    dsn: Dsn = None,
    threads: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Cores to search with.", show_default=False),
    ] = None,
    until_empty: Annotated[
        bool, typer.Option("--until-empty", help="Exit when no solve is queued or running.")
    ] = False,
) -> None:
    """Solve the plans that lmd.request_solve and auto_solve queue, on this machine."""
    from lmd_pg.worker.service import work

    handler = logging.StreamHandler()
    handler.setFormatter(LogLine())
    logging.basicConfig(handlers=[handler])
    logging.getLogger("lmd_pg").setLevel(logging.INFO)
    work(resolve_dsn(dsn), threads=threads, until_empty=until_empty)
