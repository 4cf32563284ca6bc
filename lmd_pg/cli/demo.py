"""`lmd demo`: from nothing to solved routes on a map."""

import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import psycopg
import typer

from lmd_pg.cli.connection import Dsn, given_dsn, resolve_dsn
from lmd_pg.cli.console import err, out
from lmd_pg.cli.report import print_summary, progress_bar

if TYPE_CHECKING:
    from lmd_pg.client import Client, Summary


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE.osm.pbf]",
            help="Streets and addresses from OpenStreetMap. Without it, a made-up town.",
            exists=True,
            dir_okay=False,
        ),
    ] = None,
    page: Annotated[
        Path, typer.Option("--map", metavar="OUT.html", help="Where to write the map.")
    ] = Path("plan_42.html"),
    dsn: Dsn = None,
) -> None:
    """Route a day's parcels and draw the map. Each run starts its plan, plan_42, afresh."""
    from lmd_pg.admin.locate import named_dsn
    from lmd_pg.cli.demo_plan import PLAN
    from lmd_pg.client import connect

    is_embedded = named_dsn(given_dsn(dsn)) is None
    target = resolve_dsn(dsn, install_missing=False)
    _install(target, is_embedded)
    with connect(target) as client:
        _create_plan(client, file)
        summary = _solve(client, PLAN)
        out.print()
        print_summary(client, PLAN, summary)
        client.write_map(PLAN, page)
        psql = (
            [_command(), "server", "psql"] if is_embedded else ["psql", client.connection.info.dsn]
        )
    out.print(f"\nMap:   {page.resolve().as_uri()}")
    out.print(f"psql:  {shlex.join(psql)}")
    out.print(f"Try:   SELECT route_name, sequence, name FROM lmd.stops WHERE plan = '{PLAN}';")


def _install(dsn: str, is_embedded: bool) -> None:
    """Install lmd where it is missing. In the user's own database, a demo upgrades nothing."""
    from lmd_pg.adapters.connections import open_connection
    from lmd_pg.admin.install import install
    from lmd_pg.admin.versions import installed_version

    with open_connection(dsn) as connection:
        is_missing = installed_version(connection) is None
    if is_embedded or is_missing:
        done = install(dsn, report=err.print)
        where = "the embedded server" if is_embedded else f'database "{done.database}"'
        out.print(f"lmd {done.version.release} is installed in {where}.")


def _create_plan(client: "Client", file: Path | None) -> None:
    from lmd_pg.cli.demo_plan import create_demo
    from lmd_pg.streets.town import write_town

    with tempfile.TemporaryDirectory() as scratch, err.status("Importing streets"):
        if file is None:
            file = Path(scratch) / "town.osm"
            write_town(file)
        network = create_demo(client, file)
    out.print(f'Loaded {network.length_km:,.0f} km of streets as network "{network.name}".')


def _solve(client: "Client", plan: str) -> "Summary":
    from lmd_pg.admin.runtime import present_folder
    from lmd_pg.core.progress import parse_notice
    from lmd_pg.model.answers import Progress, summary_of

    if present_folder(client.connection) is None:
        out.print(f"The server has no in-server solver, so this machine runs: lmd solve {plan}")
        with progress_bar() as show:
            return client.solve(plan, on_progress=show)
    out.print(f"SELECT lmd.solve('{plan}');")
    with progress_bar() as show:

        def on_notice(notice: psycopg.errors.Diagnostic) -> None:
            if report := parse_notice(notice.message_primary or ""):
                show(Progress(*report))

        client.connection.add_notice_handler(on_notice)
        [(answer,)] = client.connection.execute("SELECT lmd.solve(%s)", [plan])
    return summary_of(answer)


def _command() -> str:
    """How the user reaches `lmd`, which after `make demo` is not on PATH."""
    program = Path(sys.argv[0])
    on_path = shutil.which("lmd")
    if program.name != "lmd" or not program.exists() or (on_path and program.samefile(on_path)):
        return "lmd"
    return str(program.relative_to(Path.cwd()) if program.is_relative_to(Path.cwd()) else program)
