"""Where the SQL files and migrations are: inside the package in a wheel, beside it in a clone."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent

_ROOT = PACKAGE if (PACKAGE / "sql").is_dir() else PACKAGE.parent
SQL = _ROOT / "sql"
MIGRATIONS = _ROOT / "migrations"


def sql_files(plpython: bool) -> list[Path]:
    """The re-applied files in the order they run. Grants (9x) come last, to cover everything."""
    bodies = SQL / ("plpython" if plpython else "no_plpython")
    return [
        *sorted(SQL.glob("[0-8]*.sql")),
        *sorted(bodies.glob("*.sql")),
        *sorted(SQL.glob("9*.sql")),
    ]


def revisions() -> list[str]:
    """Alembic's revisions, oldest first, from their file names: loading Alembic takes a second."""
    return sorted(file.name.partition("_")[0] for file in MIGRATIONS.glob("versions/[0-9]*.py"))
