"""`lmd solve` and its relatives, which run on this machine and not in the server."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, given_dsn
from lmd_pg.cli.console import err, out
from lmd_pg.errors import INVALID_INPUT, LmdError

if TYPE_CHECKING:
    from lmd_pg.client import Client, Progress, Summary

Plan = Annotated[str, typer.Argument(help="The plan's name.", metavar="PLAN")]

_PHASES = {
    "read": "Reading the plan",
    "locate": "Placing stops",
    "matrix": "Computing legs",
    "search": "Searching",
    "write": "Writing results",
}
_DISTANCE_SYMBOLS = {"kilometers": "km", "meters": "m", "nautical_miles": "nautical miles"}
_UNSERVED_SHOWN = 10


def register(app: typer.Typer) -> None:
    app.command()(solve)
    app.command()(evaluate)
    app.command("insert-orders")(insert_orders)
    app.command()(validate)


def open_client(dsn: str | None) -> "Client":
    from lmd_pg.client import connect

    return connect(given_dsn(dsn))


def _seconds(text: str) -> float:
    from lmd_pg.files.parse.numbers import spelled_duration

    seconds = float(text) if re.fullmatch(r"\d*\.?\d+", text) else None
    if not (seconds := seconds or spelled_duration(text.strip(), ".", "seconds")) or seconds < 0:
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
        out.print(f"{finding.severity}: {finding.message}")
    if not findings:
        out.print(f'Nothing is wrong with plan "{plan}".')
    if any(finding.severity == "error" for finding in findings):
        raise typer.Exit(1)


@contextmanager
def _with_advice(client: "Client", plan: str) -> Iterator[None]:
    """A solve's errors speak of columns. Add the commands that set them."""
    from lmd_pg.files.catalog import require_plan
    from lmd_pg.files.loose_ends import loose_ends

    require_plan(client.connection, plan)
    try:
        yield
    except LmdError as error:
        if error.sqlstate == INVALID_INPUT:
            advice = [f"Note: {note}" for note in loose_ends(client.connection, plan)]
            error.hint = "\n".join(filter(None, [error.hint, *advice]))
        raise


@contextmanager
def progress_bar() -> Iterator[Callable[["Progress"], None]]:
    """A bar on a terminal; elsewhere, a line for each report."""
    from rich import progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[cost]}"),
        console=err,
        transient=True,
        refresh_per_second=4,
        disable=not err.is_terminal,
    )
    task = bar.add_task(_PHASES["read"], total=None, cost="")

    def show(report: "Progress") -> None:
        phase = _PHASES.get(report.phase, report.phase)
        cost = "" if report.best_cost is None else f"best cost {report.best_cost:,.2f}"
        bar.update(
            task, description=phase, completed=report.elapsed_s, total=report.limit_s, cost=cost
        )
        if bar.disable:
            err.print(f"{report.elapsed_s:5.1f} s  {phase}{cost and ', '}{cost}")

    with bar:
        yield show


def print_summary(client: "Client", plan: str, summary: "Summary") -> None:
    from lmd_pg.files.findings import counted, printable

    [settings] = client.rows(plan, "plans")
    time_unit = settings["time_units"]
    distance_unit = _DISTANCE_SYMBOLS.get(settings["distance_units"], settings["distance_units"])
    table = Table("route", box=None, pad_edge=False)
    for heading in ("orders", "start", "end", time_unit, distance_unit, "cost"):
        table.add_column(heading, justify="right")
    for route in client.rows(plan, "route_results"):
        if route["order_count"]:
            table.add_row(
                printable(route["name"]),
                f"{route['order_count']:,}",
                f"{route['start_time']:%H:%M}",
                f"{route['end_time']:%H:%M}",
                f"{route['total_time']:,.1f}",
                f"{route['total_distance']:,.1f}",
                f"{route['total_cost']:,.2f}",
            )
    if table.row_count:
        out.print(table)
    total = counted(summary.orders_served + summary.orders_unserved, "order")
    out.print(
        f"Served {summary.orders_served:,} of {total} with {counted(summary.routes_used, 'route')}:"
        f" {summary.total_distance:,.1f} {distance_unit}, cost {summary.total_cost:,.2f}"
        f" (took {sum(summary.seconds.values()):.1f} s)"
    )
    unserved = client.unserved(plan) if summary.orders_unserved else []
    for order in unserved[:_UNSERVED_SHOWN]:
        out.print(printable(f'  not served, "{order.name}": {order.reason}'))
    if len(unserved) > _UNSERVED_SHOWN:
        out.print(f"  and {len(unserved) - _UNSERVED_SHOWN:,} more; lmd export lists them all")
    for rule in summary.violations:
        out.print(f'  broken on "{rule.route_name}": {rule.reason}')
    for warning in summary.warnings:
        if not warning.endswith("It is left unserved."):  # listed above, with the same reason
            err.print(f"Warning: {warning}", style="yellow")
