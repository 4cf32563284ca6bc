"""Commands for the embedded server."""

import os

import typer

from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.cli.console import out

commands = typer.Typer(
    no_args_is_help=True,
    help="The embedded server: a private PostgreSQL cluster. LMD_HOME chooses its folder.",
)


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="server")


@commands.command()
def start() -> None:
    """Start it, creating it the first time."""
    server = EmbeddedServer()
    state = "Started the embedded server" if server.start() else "The embedded server is running"
    out.print(f"{state} in {server.folder}.")


@commands.command()
def stop() -> None:
    """Stop it. Its data stays."""
    stopped = EmbeddedServer().stop()
    out.print("Stopped the embedded server." if stopped else "The embedded server is not running.")


@commands.command()
def dsn() -> None:
    """Print its connection string."""
    print(EmbeddedServer().dsn())


@commands.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def psql(context: typer.Context) -> None:
    """Open psql on it, starting it if need be. Further arguments go to psql."""
    server = EmbeddedServer()
    server.start()
    program = str(server.program("psql"))
    os.execve(program, [program, *context.args], server.environment())
