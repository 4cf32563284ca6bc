"""`lmd map`: a plan's results as a web page."""

from pathlib import Path
from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import out


def register(app: typer.Typer) -> None:
    app.command("map")(map_plan)


def map_plan(
    plan: Plan,
    file: Annotated[Path, typer.Argument(metavar="OUT.html", help="The page to write.")],
    dsn: Dsn = None,
) -> None:
    """Draw a plan's routes on one page, which works offline."""
    with open_client(dsn) as client:
        client.write_map(plan, file)
    out.print(f"Map: {file.resolve().as_uri()}")
