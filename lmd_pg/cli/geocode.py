"""`lmd geocode`: look up one address, or a plan's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
from rich.table import Table

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import err, out
from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import printable, quoted

if TYPE_CHECKING:
    from lmd_pg.client import Client


def register(app: typer.Typer) -> None:
    geocode = typer.Typer(no_args_is_help=True, help="Look up one address, or a plan's.")
    geocode.command()(address)
    geocode.command()(plan)
    app.add_typer(geocode, name="geocode")


def address(
    network: Annotated[str, typer.Argument(help="The network that has the addresses.")],
    text: Annotated[str, typer.Argument(metavar="ADDRESS", help='Such as "12 Mill Road".')],
    dsn: Dsn = None,
) -> None:
    """List the places that an address may mean, best first."""
    with open_client(dsn) as client:
        candidates = client.geocode(network, text)
    if not candidates:
        raise LmdError(
            f"network {quoted(network)} has nothing like {quoted(text)}",
            hint="To add addresses: lmd network addresses NAME FILE",
            sqlstate=NOT_FOUND,
        )
    table = Table("address", "longitude", "latitude", "score", "match", box=None)
    for each in candidates:
        position = (f"{degrees:.6f}" for degrees in (each.longitude, each.latitude))
        table.add_row(each.address, *position, f"{each.score:.2f}", each.match)
    out.print(table)
    if doubt := candidates[0].doubt:
        err.print(f"Note: an order would get no position: {doubt}", style="yellow")


def plan(plan: Plan, dsn: Dsn = None) -> None:
    """Give a position to each order and depot that has none, and list those in doubt."""
    with open_client(dsn) as client, geocoding_bar(client, "Looking up addresses"):
        rows = client.geocode_plan(plan)
    for row in rows:
        if row.score < 1:
            outcome = "guessed" if row.is_placed else "in doubt"
            out.print(f'{row.table_name[:-1]} "{printable(row.name)}", {outcome}: {row.message}')
    out.print(f"Found {sum(row.is_placed for row in rows):,} of {len(rows):,} addresses.")


@contextmanager
def geocoding_bar(client: "Client", doing: str) -> Iterator[None]:
    """A spinner, which becomes a bar while many addresses are looked up."""
    from lmd_pg.files.geocoding import counting

    columns = SpinnerColumn(), TextColumn("{task.description}"), BarColumn()
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task(doing, total=None)

        def show(done: int, total: int) -> None:
            words = f"Looking up addresses: {done:,} of {total:,}"
            bar.update(task, description=words, completed=done, total=total)

        with counting(client.connection, show):
            yield
