"""The one error type that users see, in SQL, in Python and on the command line."""

import traceback
from pathlib import Path

from lmd_pg.core.words import quoted, without_controls

INVALID_INPUT = "22023"
NOT_FOUND = "42704"
NOT_READY = "55000"
ALREADY_RUNNING = "55P03"
LIMIT_EXCEEDED = "54000"
NOT_SUPPORTED = "0A000"
INTERNAL_ERROR = "XX000"


class LmdError(Exception):
    """An error that the user can mend. The message names the row; the hint says what to do.

    `table_name` and `row_name` identify that row for `lmd.validate`. An error from locating that
    has neither is listed under the plan.
    """

    def __init__(
        self,
        message: str,
        *,
        hint: str | None = None,
        detail: str | None = None,
        sqlstate: str = INVALID_INPUT,
        table_name: str | None = None,
        row_name: str | None = None,
    ) -> None:
        self.message = without_controls(message)
        self.hint = hint and without_controls(hint)
        self.detail = detail and without_controls(detail)
        super().__init__(self.message)
        self.sqlstate = sqlstate
        self.table_name = table_name
        self.row_name = row_name


def unknown_row(plan: str, kind: str, name: str | None) -> LmdError:
    """For an order or a route that a call names."""
    return LmdError(
        f"plan {quoted(plan)} has no {kind} {'named NULL' if name is None else quoted(name)}",
        hint=f"Names are case sensitive. See them in lmd.{kind}s.",
        sqlstate=NOT_FOUND,
    )


def internal_error(error: BaseException) -> LmdError:
    """A fault of lmd's own, with where it arose in place of a traceback."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return LmdError(
        f"internal error in lmd: {type(error).__name__}: {error}",
        detail=f"In {frame.name}, {Path(frame.filename).name}:{frame.lineno}.",
        hint="Please report this, with the plan if you can.",
        sqlstate=INTERNAL_ERROR,
    )
