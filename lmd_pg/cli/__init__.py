"""The `lmd` command. Each module here that has a `register(app)` adds its own commands."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Annotated, Any, NoReturn

import psycopg
import typer
from typer.core import TyperGroup

from lmd_pg import __version__
from lmd_pg.cli.connection import Dsn, remember_dsn
from lmd_pg.cli.console import err, out
from lmd_pg.core.words import without_controls


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            if hasattr(error, "message"):  # older Typers repeat a mistaken argument as it is
                error.message = without_controls(str(error.message))
            raise


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        out.print(f"lmd {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    dsn: Dsn = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Last-mile delivery routing inside PostgreSQL. To see it work: lmd demo"""
    remember_dsn(dsn)


for _module in pkgutil.iter_modules(__path__):
    if _module.name == "demo_plan":  # which has no command, and would load most of lmd
        continue
    if _register := getattr(import_module(f"{__name__}.{_module.name}"), "register", None):
        _register(app)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="lmd")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), None, None)
    except Exception as error:
        _fail(*_explain(error))


def _explain(error: Exception) -> tuple[str, str | None, str | None]:
    from lmd_pg.adapters.connections import explained

    failure = explained(error)
    details, hint = [failure.detail], failure.hint
    if isinstance(error, psycopg.Error):
        details += getattr(error, "__notes__", [])
    if isinstance(error, psycopg.OperationalError) and error.sqlstate is None:
        hint = "Check --dsn, LMD_DSN or the PG* variables, and that the server runs: lmd doctor"
    return failure.message, "\n".join(filter(None, details)), hint


def _fail(message: str, detail: str | None, hint: str | None) -> NoReturn:
    err.print(f"Error: {message}", style="red")
    if detail:
        err.print(detail)
    if hint:
        err.print(f"Hint: {hint}", style="yellow")
    sys.exit(1)
