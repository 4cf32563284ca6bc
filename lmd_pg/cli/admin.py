"""Commands that put lmd into a database, check it and take it out."""

from typing import Annotated

import typer

from lmd_pg.cli.connection import Dsn, given_dsn, resolve_dsn
from lmd_pg.cli.console import err, out


def register(app: typer.Typer) -> None:
    for command in (install, doctor, uninstall):
        app.command()(command)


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


def doctor(dsn: Dsn = None) -> None:
    """Check the set-up, and say how to mend what is wrong."""
    from lmd_pg.admin.doctor import examine

    styles = {"ok": "green", "note": "yellow", "problem": "red"}
    for finding in examine(given_dsn(dsn)):
        out.print(f"{finding.level:<9}", style=styles[finding.level], end="")
        out.print(finding.message)
        if finding.hint:
            out.print(f"{'':<9}{finding.hint}")
        if finding.level == "problem":
            raise typer.Exit(1)


def uninstall(
    dsn: Dsn = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Remove lmd from a database, with all its plans, results and networks."""
    from lmd_pg.adapters.connections import open_connection
    from lmd_pg.admin import uninstall as remover

    with open_connection(resolve_dsn(dsn, install_missing=False)) as connection:
        database = f'database "{connection.info.dbname}"'
        if not remover.is_present(connection):
            out.print(f"lmd is not installed in {database}.")
            return
        lost = remover.losses(connection)
        out.print(f"This drops the schemas {', '.join(remover.SCHEMAS)} of {database}.")
        out.print(f"Plans: {lost.plans}. Networks: {lost.networks}.")
        if lost.dependents:
            out.print("These objects of yours depend on them, and go too:")
            out.print("\n".join(f"  {name}" for name in lost.dependents))
        if not yes:
            typer.confirm("Drop them?", abort=True)
        remover.uninstall(connection)
        out.print(f"Removed lmd from {database}. Its extensions and roles remain.")
