"""Commands that put lmd into a database, check it and take it out."""

from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn, resolve_dsn
from lmd_pg.cli.console import err, out


def register(app: typer.Typer) -> None:
    app.command()(install)


def install(
    dsn: Dsn = None,
    plpython: Annotated[
        bool, typer.Option(help="Install the in-server solver, where the server allows it.")
    ] = True,
    runtime_dir: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="Where, on the server's machine, its Python runtime is kept. "
            "At first: .local/share/lmd/runtime in the home of the server's user.",
        ),
    ] = None,
    precompile: Annotated[
        bool, typer.Option(help="Compile the solver now, rather than in the first solve.")
    ] = True,
) -> None:
    """Install lmd in a database, or upgrade it. Safe to repeat."""
    from lmd_pg.admin import install as installer

    done = installer.install(
        resolve_dsn(dsn, install_missing=False),
        plpython=plpython,
        runtime_dir=runtime_dir,
        precompile=precompile,
        report=err.print,
    )
    if done.previous is None:
        out.print(f'Installed lmd {done.version} in database "{done.database}".')
    elif done.previous == done.version:
        out.print(f'lmd {done.version} in database "{done.database}" is up to date.')
    else:
        out.print(f'Upgraded database "{done.database}" from {done.previous} to {done.version}.')
    if done.runtime is None:
        out.print("lmd.solve() is not available in SQL here: use `lmd solve` or `lmd worker`.")
