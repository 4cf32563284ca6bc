"""`lmd network`: import, list and drop street networks."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, open_client
from lmd_pg.cli.console import err, out

if TYPE_CHECKING:
    from lmd_pg.streets import ImportReport

Name = Annotated[str, typer.Argument(help="The name by which plans refer to the network.")]


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


def register(app: typer.Typer) -> None:
    network = typer.Typer(no_args_is_help=True, help="Import, list and drop street networks.")
    network.command("import")(import_file)
    network.command("list")(list_all)
    network.command("drop")(drop)
    app.add_typer(network, name="network")


def import_file(
    name: Name,
    file: Annotated[Path, typer.Argument(help="OpenStreetMap data: .osm.pbf or .osm.")],
    driving_side: Annotated[
        Side | None, typer.Option(help="The side that traffic keeps to. Default: the country's.")
    ] = None,
    dsn: Dsn = None,
) -> None:
    """Load the streets that a delivery van may drive, in place of any network of that name."""
    with open_client(dsn) as client, err.status("Importing streets"):
        side = driving_side.value if driving_side else None
        report = client.import_network(name, file, driving_side=side)
    _print_report(report)


def list_all(dsn: Dsn = None) -> None:
    """List the networks."""
    from lmd_pg.streets.catalog import list_networks

    with open_client(dsn) as client:
        networks = list_networks(client.connection)
    if not networks:
        out.print("No networks yet. Load one: lmd network import NAME FILE.osm.pbf")
        return
    table = Table(box=None)
    for heading in ("name", "edges", "side", "time zone", "plans", "loaded", "from"):
        table.add_column(heading, overflow="fold")
    for network in networks:
        table.add_row(
            network.name,
            f"{network.edge_count:,}",
            network.driving_side,
            network.time_zone,
            str(len(network.plans)),
            f"{network.loaded_at:%Y-%m-%d}",
            network.source_file or "a query",
        )
    out.print(table)


def drop(name: Name, dsn: Dsn = None) -> None:
    """Delete a network that no plan uses."""
    from lmd_pg.streets.catalog import drop_network

    with open_client(dsn) as client:
        drop_network(client.connection, name)
    out.print(f'Dropped network "{name}".')


def _print_report(report: "ImportReport") -> None:
    out.print(f'Loaded network "{report.name}": {report.length_km:,.1f} km of streets')
    out.print(f"  edges: {report.edge_count:,} ({report.one_way_count:,} one-way)")
    out.print(f"  turn restrictions: {report.restriction_count:,}")
    out.print(f"  bollards, locked gates and other barriers: {report.barrier_count:,}")
    if report.incomplete_way_count:
        out.print(f"  ways cut short by missing nodes: {report.incomplete_way_count:,}")
    out.print(f"  driving side: {report.driving_side}")
    out.print(f"  time zone: {', '.join(report.time_zones)}")
    for kind, skipped in (
        ("ways", report.skipped_ways),
        ("turn restrictions", report.skipped_restrictions),
    ):
        if skipped:
            out.print(f"Skipped {kind}:")
        for reason, count in skipped.items():
            out.print(f"  {reason}: {count:,}")
