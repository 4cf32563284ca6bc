"""`lmd solve` and its relatives, which run on this machine and not in the server."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import err, out
from lmd_pg.cli.report import print_summary, progress_bar
from lmd_pg.core.errors import INVALID_INPUT, LmdError
from lmd_pg.core.words import printable

if TYPE_CHECKING:
    from lmd_pg.client import Client


def register(app: typer.Typer) -> None:
    app.command()(solve)
    app.command()(evaluate)
    app.command("insert-orders")(insert_orders)
    app.command()(validate)


def _seconds(text: str) -> float:
    from lmd_pg.files.parse.durations import spelled_seconds

    seconds = float(text) if re.fullmatch(r"\d*\.?\d+", text) else None
    if not (seconds := seconds or spelled_seconds(text)) or seconds < 0:
        raise typer.BadParameter("give a time above zero, such as 30, 30s or 2min")
    return seconds


def solve(
    plan: Plan,
    time_limit: Annotated[
        float | None,
        typer.Option(
            parser=_seconds,
            metavar="TIME",
            help="How long it may take: 30s, 2min. Default: the plan's, or by its size.",
        ),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Seed of the search.")] = None,
    max_iterations: Annotated[
        int | None, typer.Option(help="Stop after this many steps, for a repeatable answer.")
    ] = None,
    threads: Annotated[int | None, typer.Option(help="Threads to search with.")] = None,
    dsn: Dsn = None,
) -> None:
    """Solve a plan on this machine, and write its results."""
    with open_client(dsn) as client:
        with _with_advice(client, plan), progress_bar() as show:
            summary = client.solve(
                plan,
                time_limit=time_limit,
                seed=seed,
                max_iterations=max_iterations,
                threads=threads,
                on_progress=show,
            )
        print_summary(client, plan, summary)


def evaluate(plan: Plan, dsn: Dsn = None) -> None:
    """Time and price the routes as they stand, and list the rules that they break."""
    with open_client(dsn) as client:
        with _with_advice(client, plan), err.status("Evaluating"):
            summary = client.evaluate(plan)
        print_summary(client, plan, summary)


def insert_orders(plan: Plan, dsn: Dsn = None) -> None:
    """Add the unrouted orders to the routes. The others keep their route and order."""
    with open_client(dsn) as client:
        with _with_advice(client, plan), err.status("Inserting orders"):
            summary = client.insert_orders(plan)
        print_summary(client, plan, summary)


def validate(plan: Plan, dsn: Dsn = None) -> None:
    """List all that is wrong with a plan. Exits with 1 if it cannot be solved."""
    with open_client(dsn) as client, _with_advice(client, plan), err.status("Checking"):
        findings = client.validate(plan)
    for finding in findings:
        out.print(printable(f"{finding.severity}: {finding.message}"))
    if not findings:
        out.print(f'Nothing is wrong with plan "{plan}".')
    if any(finding.severity == "error" for finding in findings):
        raise typer.Exit(1)


@contextmanager
def _with_advice(client: "Client", plan: str) -> Iterator[None]:
    """Add the import warnings, with their commands, to a solve's error."""
    from lmd_pg.adapters.connections import own_transaction
    from lmd_pg.admin.compiling import compile_missing
    from lmd_pg.files.catalog import require_plan
    from lmd_pg.files.import_warnings import import_warnings

    require_plan(client.connection, plan)
    compile_missing()  # before another bar is shown
    try:
        yield
    except LmdError as error:
        if error.sqlstate == INVALID_INPUT:
            with own_transaction(client.connection):
                advice = [f"Note: {note}" for note in import_warnings(client.connection, plan)]
            error.hint = "\n".join(filter(None, [error.hint, *advice]))
        raise
