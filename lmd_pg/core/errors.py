"""The one error type that users see, in SQL, in Python and on the command line."""

INVALID_INPUT = "22023"
NOT_FOUND = "42704"
NOT_READY = "55000"
ALREADY_RUNNING = "55P03"
LIMIT_EXCEEDED = "54000"
NOT_SUPPORTED = "0A000"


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
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.detail = detail
        self.sqlstate = sqlstate
        self.table_name = table_name
        self.row_name = row_name
