"""`lmd map`: a plan's results as a web page."""

from pathlib import Path
from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn
from lmd_pg.cli.console import out
from lmd_pg.cli.solve import open_client


def register(app: typer.Typer) -> None:
    app.command("map")(map_plan)


def map_plan(
    plan: Annotated[str, typer.Argument(help="A solved plan.")],
    file: Annotated[Path, typer.Argument(metavar="OUT.html", help="The page to write.")],
    dsn: Dsn = None,
) -> None:
    """Draw a plan's routes on one page, which works offline."""
    from lmd_pg.map import write_map

    with open_client(dsn) as client:
        write_map(client.connection, plan, file)
    out.print(f"Map: {file.resolve().as_uri()}")
