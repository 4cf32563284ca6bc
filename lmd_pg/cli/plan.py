"""`lmd plan`: list, copy and drop plans."""

from datetime import timedelta
from typing import Annotated, Any

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import out
from lmd_pg.core.words import printable, quoted


def register(app: typer.Typer) -> None:
    plan = typer.Typer(no_args_is_help=True, help="List, copy and drop plans.")
    plan.command("list")(list_all)
    plan.command("copy")(copy)
    plan.command("drop")(drop)
    app.add_typer(plan, name="plan")


def list_all(dsn: Dsn = None) -> None:
    """List the plans, and whether their results are current."""
    with open_client(dsn) as client:
        plans = {name: client.rows(name, "plan_status")[0] for name in client.plans()}
    if not plans:
        out.print("No plans yet. Create one: lmd import PLAN --orders FILE --routes FILE")
        return
    table = Table(box=None, pad_edge=False)
    table.add_column("plan", overflow="fold")
    for heading in ("orders", "routes", "served"):
        table.add_column(heading, justify="right")
    table.add_column("results")
    for name, status in plans.items():
        counts = (status[column] for column in ("order_count", "route_count", "orders_served"))
        figures = ("" if count is None else f"{count:,}" for count in counts)
        table.add_row(printable(name), *figures, _state(status))
    out.print(table)


def _shift(text: str) -> timedelta:
    from lmd_pg.files.parse.durations import spelled_seconds

    seconds = spelled_seconds(text.strip().lstrip("+-"))
    if seconds is None or not seconds < timedelta.max.total_seconds():
        raise typer.BadParameter("give a time with its unit, such as 1day, 7days or -2h")
    return timedelta(seconds=-seconds if text.strip().startswith("-") else seconds)


def copy(
    plan: Plan,
    new_name: Annotated[str, typer.Argument(help="The copy's name.")],
    shift: Annotated[
        timedelta | None,
        typer.Option(parser=_shift, metavar="TIME", help="Move every date and time: 1day, -2h."),
    ] = None,
    dsn: Dsn = None,
) -> None:
    """Copy a plan's settings and inputs, as a what-if or for another day."""
    with open_client(dsn) as client:
        client.copy_plan(plan, new_name, shift=shift)
    out.print(f"Copied plan {quoted(plan)} to {quoted(new_name)}, which has no results yet.")


def drop(plan: Plan, dsn: Dsn = None) -> None:
    """Delete a plan, with its inputs and results."""
    with open_client(dsn) as client:
        client.delete_plan(plan)
    out.print(f"Dropped plan {quoted(plan)}.")


def _state(status: dict[str, Any]) -> str:
    if status["solved_at"] is None:
        return "none"
    return "out of date" if status["is_stale"] else "current"
