"""`lmd event`: record what has happened on a route."""

from enum import StrEnum
from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import out
from lmd_pg.cli.places import place_of
from lmd_pg.core.words import quoted

Kind = StrEnum("Kind", ["departed", "served", "failed", "position", "break", "finished"])


def register(app: typer.Typer) -> None:
    app.command()(event)


def event(
    plan: Plan,
    route: Annotated[str, typer.Argument(help="The route's name.")],
    kind: Annotated[Kind, typer.Argument(metavar="EVENT", help="What happened.")],
    order: Annotated[str | None, typer.Argument(help="The order served or failed.")] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When: 08:35, or with a date and offset. Default: now."),
    ] = None,
    depot: Annotated[
        str | None, typer.Option(metavar="NAME", help="The depot, if not the planned one.")
    ] = None,
    position: Annotated[str | None, typer.Option(metavar="LON,LAT", help="Where it was.")] = None,
    dsn: Dsn = None,
) -> None:
    """Record that a route departed, served or failed an order, took a break or finished."""
    place = place_of(position, "--position")
    with open_client(dsn) as client:
        client.record_event(
            plan,
            route,
            kind.value,
            order_name=order,
            depot_name=depot,
            position=place,
            happened_at=at,
        )
    out.print(f"Recorded for route {quoted(route)}. For fresh arrival times, run lmd evaluate.")
