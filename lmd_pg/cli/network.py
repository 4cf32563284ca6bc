"""`lmd network`: import, list and drop street networks."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from lmd_pg.cli.connection import Dsn, open_client
from lmd_pg.cli.console import err, out
from lmd_pg.core.words import without_controls

if TYPE_CHECKING:
    from lmd_pg.streets import ImportReport

Name = Annotated[str, typer.Argument(help="The name by which plans refer to the network.")]
Metres = Annotated[float | None, typer.Option(help="In metres. Default: the profile's.")]

UNREAD_SHOWN = 10


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


def register(app: typer.Typer) -> None:
    network = typer.Typer(no_args_is_help=True, help="Import, list and drop street networks.")
    network.command("import")(import_file)
    network.command("addresses")(add_addresses)
    network.command("list")(list_all)
    network.command("drop")(drop)
    network.command("profiles")(show_profiles)
    app.add_typer(network, name="network")


def import_file(
    name: Name,
    file: Annotated[Path, typer.Argument(help="OpenStreetMap data: .osm.pbf or .osm.")],
    driving_side: Annotated[
        Side | None, typer.Option(help="The side that traffic keeps to. Default: the country's.")
    ] = None,
    dsn: Dsn = None,
    profile: Annotated[str, typer.Option(help="van, car, truck or cargo-bike.")] = "van",
    height: Metres = None,
    width: Metres = None,
    length: Metres = None,
    weight: Annotated[
        float | None, typer.Option(help="Fully laden, in tonnes. Default: the profile's.")
    ] = None,
) -> None:
    """Load the streets that a vehicle may drive, in place of any network of that name."""
    with open_client(dsn) as client, err.status("Importing streets"):
        side = driving_side.value if driving_side else None
        report = client.import_network(
            name,
            file,
            driving_side=side,
            profile=profile,
            height=height,
            width=width,
            length=length,
            weight=weight,
        )
    _print_report(report)


def add_addresses(
    name: Name,
    file: Annotated[Path, typer.Argument(help="An OpenAddresses list: CSV or GeoJSON.")],
    dsn: Dsn = None,
) -> None:
    """Add a list of addresses, in place of those from an earlier file of that name."""
    with open_client(dsn) as client, err.status("Adding addresses"):
        added = client.add_addresses(name, file)
    earlier = f", in place of {added.replaced_count:,}" if added.replaced_count else ""
    out.print(f'Addresses added to network "{name}": {added.count:,}{earlier}')
    for reason, count in added.skipped.items():
        out.print(f"  skipped {count:,}: {reason}")


def list_all(dsn: Dsn = None) -> None:
    """List the networks."""
    from lmd_pg.streets.catalog import list_networks

    with open_client(dsn) as client:
        networks = list_networks(client.connection)
    if not networks:
        out.print("No networks yet. Load one: lmd network import NAME FILE.osm.pbf")
        return
    table = Table(box=None)
    for heading in ("name", "for", "edges", "side", "time zone", "plans", "loaded", "from"):
        table.add_column(heading, overflow="fold")
    for network in networks:
        table.add_row(
            network.name,
            network.profile,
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


def show_profiles(
    name: Annotated[str | None, typer.Argument(help="A profile to print in full.")] = None,
) -> None:
    """List the vehicle profiles, or print one."""
    from lmd_pg.streets.profiles import NAMES, describe_size, load_profile, profile_text

    if name is not None:
        typer.echo(profile_text(name), nl=False)
        return
    for profile in map(load_profile, NAMES):
        out.print(f"{profile.name}: {profile.description}, {describe_size(profile.size)}")


def _print_report(report: "ImportReport") -> None:
    from lmd_pg.streets.profiles import describe_size

    out.print(f'Loaded network "{report.name}": {report.length_km:,.1f} km of streets')
    out.print(f"  for: {report.profile}, {describe_size(report.vehicle_size)}")
    out.print(f"  edges: {report.edge_count:,} ({report.one_way_count:,} one-way)")
    out.print(f"  edges that are private or for access only: {report.restricted_count:,}")
    out.print(f"  turn restrictions: {report.restriction_count:,}")
    out.print(f"  bollards, locked gates and other barriers: {report.barrier_count:,}")
    if report.incomplete_way_count:
        out.print(f"  ways cut short by missing nodes: {report.incomplete_way_count:,}")
    out.print(f"  addresses: {report.address_count:,}")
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
    _print_unread(report.unread_tags)


def _print_unread(unread: dict[str, int]) -> None:
    if unread:
        out.print(f"Tags that could not be read: {sum(unread.values()):,}")
    for tag, count in list(unread.items())[:UNREAD_SHOWN]:
        out.print(f"  {without_controls(tag)}: {count:,}")
    if len(unread) > UNREAD_SHOWN:
        out.print(f"  and {len(unread) - UNREAD_SHOWN:,} other values")
