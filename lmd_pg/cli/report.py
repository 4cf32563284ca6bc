"""What a solve prints: its progress, and then its routes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.table import Table

from lmd_pg.cli.console import err, out
from lmd_pg.core.units import SYMBOLS
from lmd_pg.core.words import counted, printable
from lmd_pg.model.answers import Progress, Summary

if TYPE_CHECKING:
    from lmd_pg.client import Client

_PHASES = {
    "read": "Reading the plan",
    "locate": "Placing stops",
    "matrix": "Computing legs",
    "search": "Searching",
    "write": "Writing results",
}
_MOST_LISTED = 10


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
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

    def show(report: Progress) -> None:
        phase = _PHASES.get(report.phase, report.phase)
        cost = "" if report.best_cost is None else f"best cost {report.best_cost:,.2f}"
        bar.update(
            task, description=phase, completed=report.elapsed_s, total=report.limit_s, cost=cost
        )
        if bar.disable:
            err.print(f"{report.elapsed_s:5.1f} s  {phase}{cost and ', '}{cost}")

    with bar:
        yield show


def print_summary(client: "Client", plan: str, summary: Summary) -> None:
    [settings] = client.rows(plan, "plans")
    time_unit = settings["time_units"]
    distance_unit = SYMBOLS[settings["distance_units"]]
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
    orders = client.rows(plan, "order_results")
    late = [order for order in orders if order["route_name"] and order["violation_time"]]
    _print_some(
        f'late, "{order["name"]}": by {_amount(order["violation_time"])} {time_unit}'
        for order in sorted(late, key=lambda order: -order["violation_time"])
    )
    _print_some(f'not served, "{o["name"]}": {o["reason"]}' for o in orders if not o["route_name"])
    for rule in summary.violations:
        out.print(printable(f'  broken on "{rule.route_name}": {rule.reason}'))
    for warning in summary.warnings:
        if not warning.endswith("It is left unserved."):  # listed above, with the same reason
            err.print(f"Warning: {warning}", style="yellow")


def _amount(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"


def _print_some(lines: Iterable[str]) -> None:
    listed = list(lines)
    for line in listed[:_MOST_LISTED]:
        out.print(f"  {printable(line)}")
    if len(listed) > _MOST_LISTED:
        out.print(f"  and {len(listed) - _MOST_LISTED:,} more; lmd export lists them all")
