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
    from lmd_pg.core.database import Row

_PHASES = {
    "read": "Reading the plan",
    "locate": "Placing stops",
    "matrix": "Computing legs",
    "search": "Searching",
    "write": "Writing results",
}
_MOST_LISTED = 10
_NOT_WORTH_IT = 19  # such orders are listed last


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
    from lmd_pg.model.assignment_rules import EXCLUDED

    [settings] = client.rows(plan, "plans")
    time_unit = settings["time_units"]
    distance_unit = SYMBOLS[settings["distance_units"]]
    left_out = {r["name"] for r in client.rows(plan, "routes") if r["assignment_rule"] == EXCLUDED}
    routes = client.rows(plan, "route_results")
    routes = [route for route in routes if route["order_count"] and route["name"] not in left_out]
    if routes:
        out.print(_route_table(routes, time_unit, distance_unit))
    revenue = sum(route["total_revenue"] or 0 for route in routes)
    excluded = summary.orders_on_excluded_routes
    total = counted(summary.orders_served + summary.orders_unserved + excluded, "order")
    out.print(
        f"Served {summary.orders_served:,} of {total} with {counted(summary.routes_used, 'route')}:"
        f" {summary.total_distance:,.1f} {distance_unit}, cost {summary.total_cost:,.2f}"
        + (f", revenue {revenue:,.2f}" if revenue else "")
        + f" (took {sum(summary.seconds.values()):.1f} s)"
    )
    if excluded:
        out.print(f"  on excluded routes: {counted(excluded, 'order')}")
    if summary.orders_moved:
        out.print(f"  moved to another route: {counted(summary.orders_moved, 'order')}")
    orders = client.rows(plan, "order_results")
    stops = [(f'"{o["name"]}"', o["violation_time"]) for o in orders if o["route_name"]]
    for taken in client.rows(plan, "break_results"):
        stops.append((f'"{taken["name"]}" on "{taken["route_name"]}"', taken["violation_time"]))
    late = sorted((stop for stop in stops if stop[1]), key=lambda stop: -stop[1])
    _print_some(f"late, {what}: by {_amount(lateness)} {time_unit}" for what, lateness in late)
    left = [order for order in orders if not order["route_name"]]
    left.sort(key=lambda order: order["violated_constraint_1"] == _NOT_WORTH_IT)
    _print_some(f'not served, "{order["name"]}": {order["reason"]}' for order in left)
    for rule in summary.violations:
        out.print(printable(f'  broken on "{rule.route_name}": {rule.reason}'))
    for warning in summary.warnings:
        if not warning.endswith("It is left unserved."):  # listed above, with the same reason
            err.print(f"Warning: {warning}", style="yellow")


def _route_table(routes: list["Row"], time_unit: str, distance_unit: str) -> Table:
    """Trips, breaks and revenue get a column only where some route has any."""
    days = {route[end].date() for route in routes for end in ("start_time", "end_time")}
    clock = "%H:%M" if len(days) == 1 else "%b %d %H:%M"
    columns = [
        ("orders", "order_count", ",", True),
        ("trips", "trip_count", ",", any((route["trip_count"] or 1) > 1 for route in routes)),
        ("start", "start_time", clock, True),
        ("end", "end_time", clock, True),
        (time_unit, "total_time", ",.1f", True),
        ("on break", "total_break_time", ",.1f", any(r["total_break_time"] for r in routes)),
        (distance_unit, "total_distance", ",.1f", True),
        ("cost", "total_cost", ",.2f", True),
        ("revenue", "total_revenue", ",.2f", any(route["total_revenue"] for route in routes)),
    ]
    shown = [(heading, name, style) for heading, name, style, is_shown in columns if is_shown]
    table = Table("route", box=None, pad_edge=False)
    for heading, _, _ in shown:
        table.add_column(heading, justify="right")
    for route in routes:
        cells = (
            "" if route[name] is None else f"{route[name]:{style}}" for _, name, style in shown
        )
        table.add_row(printable(route["name"]), *cells)
    return table


def _amount(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"


def _print_some(lines: Iterable[str]) -> None:
    listed = list(lines)
    for line in listed[:_MOST_LISTED]:
        out.print(f"  {printable(line)}")
    if len(listed) > _MOST_LISTED:
        out.print(f"  and {len(listed) - _MOST_LISTED:,} more; lmd export lists them all")
