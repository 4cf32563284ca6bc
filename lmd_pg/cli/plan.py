"""`lmd plan`: list and drop plans."""

from typing import Any

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import out
from lmd_pg.core.words import printable, quoted


def register(app: typer.Typer) -> None:
    plan = typer.Typer(no_args_is_help=True, help="List and drop plans.")
    plan.command("list")(list_all)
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


def drop(plan: Plan, dsn: Dsn = None) -> None:
    """Delete a plan, with its inputs and results."""
    with open_client(dsn) as client:
        client.delete_plan(plan)
    out.print(f"Dropped plan {quoted(plan)}.")


def _state(status: dict[str, Any]) -> str:
    if status["solved_at"] is None:
        return "none"
    return "out of date" if status["is_stale"] else "current"
