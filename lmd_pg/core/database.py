"""What the pipeline needs from a database, so that it runs alike in the server and on a worker."""

import json
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numpy as np

Row = dict[str, Any]


class Database(Protocol):
    """One connection inside one transaction. Only the main thread may use it."""

    def query(self, sql: str, *params: object) -> list[Row]:
        """Run one statement with `$1`-style parameters.

        Parameters travel as text (bytes as bytea), so the statement casts each one:
        `$1::text`, `$2::float8[]`. Select only text, integers, float8, boolean, bytea and
        one-dimensional arrays of them: the adapters disagree on other types.
        """

    def savepoint(self) -> AbstractContextManager[object]:
        """A block whose writes and locks are undone if it raises."""

    def notice(self, message: str) -> None:
        """Report progress to whoever is waiting."""

    def check_cancelled(self) -> None:
        """Raise if the caller has given up. Long computations call this several times a second."""


def as_parameter(value: object) -> str | bytes | None:
    """Spell a Python value as PostgreSQL reads it. Lists and arrays become array literals."""
    if value is None or isinstance(value, str | bytes):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return "{" + ",".join(map(str, value.tolist())) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "{" + ",".join(map(_array_element, value)) + "}"
    return str(value)


def array_literal(cells: list[Any]) -> str:
    """As `as_parameter` but quicker, for a list of plain numbers, text and None."""
    text = json.dumps(cells, ensure_ascii=False, separators=(",", ":"))
    # JSON differs only in its brackets and escapes.
    return str(as_parameter(cells)) if "\\" in text else f"{{{text[1:-1]}}}"


def _array_element(value: object) -> str:
    if value is None:
        return "NULL"
    text = "\\x" + value.hex() if isinstance(value, bytes) else str(value)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
