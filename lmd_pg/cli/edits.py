"""A dispatcher's edits: move or unpin an order, release a route, close a street, compare plans."""

from datetime import datetime
from typing import Annotated

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import err, out
from lmd_pg.cli.places import place_of
from lmd_pg.cli.report import print_summary
from lmd_pg.core.words import counted, printable, quoted

Order = Annotated[str, typer.Argument(help="The order's name.")]
Route = Annotated[str, typer.Argument(help="The route's name.")]


def register(app: typer.Typer) -> None:
    for command in (move_order, unpin_order, release_route, close_street, compare_plans):
        app.command()(command)


def move_order(
    plan: Plan,
    order: Order,
    route: Route,
    after: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The order, or start depot, that it is to follow."),
    ] = None,
    dsn: Dsn = None,
) -> None:
    """Put an order on a route, at its cheapest place, and pin it there."""
    from lmd_pg.admin.compiling import compile_missing

    with open_client(dsn) as client:
        compile_missing()
        with err.status("Moving the order"):
            summary = client.move_order(plan, order, route, after=after)
        out.print(f"Order {quoted(order)} is pinned to route {quoted(route)}.")
        print_summary(client, plan, summary)


def unpin_order(plan: Plan, order: Order, dsn: Dsn = None) -> None:
    """Let the next solve move an order. Until then it stays where it is."""
    with open_client(dsn) as client:
        was_pinned = client.unpin_order(plan, order)
    out.print(f"Order {quoted(order)} {'is no longer' if was_pinned else 'was not'} pinned.")


def release_route(plan: Plan, route: Route, dsn: Dsn = None) -> None:
    """Exclude a van that is out of action, and free its orders."""
    with open_client(dsn) as client:
        freed = client.release_route(plan, route)
    out.print(f"Excluded route {quoted(route)}, and freed {counted(freed, 'order')}.")
    if freed:
        out.print("Give them to other routes with lmd insert-orders, or lmd solve.")


def close_street(
    plan: Plan,
    street: Annotated[str, typer.Argument(help="The street's name, in any case.")],
    near: Annotated[
        str | None, typer.Option(metavar="LON,LAT", help="Close it only around this place.")
    ] = None,
    radius: Annotated[
        float | None, typer.Option(metavar="METRES", help="How far around. Default: 100.")
    ] = None,
    dsn: Dsn = None,
) -> None:
    """Add a barrier along a street. Streets that cross it stay open."""
    place = place_of(near, "--near")
    with open_client(dsn) as client:
        closed = client.close_street(plan, street, near=place, radius=radius)
    for warning in closed.warnings:
        err.print(f"Warning: {warning}", style="yellow")
    out.print(
        f"Closed {closed.length_m:,.0f} m of {quoted(closed.name)}, as row {closed.barrier_id} of "
        "lmd.polygon_barriers. Renew the routes with lmd evaluate, or lmd solve."
    )


def compare_plans(
    plan: Plan,
    other: Annotated[str, typer.Argument(help="The other plan's name.")],
    dsn: Dsn = None,
) -> None:
    """List the orders whose route or arrival differs between two solved plans."""
    with open_client(dsn) as client:
        differences = client.compare_plans(plan, other)
        stale = [name for name in (plan, other) if client.rows(name, "plan_status")[0]["is_stale"]]
    for name in stale:
        err.print(f"Note: plan {quoted(name)} has changed since it was solved", style="yellow")
    times = [time for row in differences for time in (row.arrive_time, row.other_arrive_time)]
    style = "%H:%M:%S" if len({time.date() for time in times if time}) < 2 else "%b %d %H:%M:%S"

    def cell(value: str | datetime | None) -> str:
        return f"{value:{style}}" if isinstance(value, datetime) else printable(value or "-")

    table = Table(box=None, pad_edge=False)
    for heading in ("order", "route", "other route", "arrives", "other arrives"):
        table.add_column(heading, overflow="fold")
    for row in differences:
        table.add_row(*map(cell, row))
    if differences:
        out.print(table)
    rerouted = sum(row.route_name != row.other_route_name for row in differences)
    out.print(f"Orders that differ: {len(differences):,}. On another route: {rerouted:,}.")
