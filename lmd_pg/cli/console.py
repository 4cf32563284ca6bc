"""Where commands print. Markup is off and controls are spelled out: users' text stays text."""

import logging
from typing import Any

from rich.console import Console
from rich.text import Text

from lmd_pg.core.words import without_controls


class _PlainConsole(Console):
    def __init__(self, *, stderr: bool = False) -> None:
        super().__init__(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=stderr)

    def render_str(self, text: str, **options: Any) -> Text:
        """Every string passes here, a table's cells too."""
        return super().render_str(without_controls(text), **options)


class LogLine(logging.Formatter):
    """One line a record, whichever library logs it, with an error's message for its traceback."""

    def format(self, record: logging.LogRecord) -> str:
        cause = f": {record.exc_info[1]}" if record.exc_info and record.exc_info[1] else ""
        line = f"{self.formatTime(record)} {record.levelname} {record.getMessage()}{cause}"
        return without_controls(line).replace("\n", "\\n")


out = _PlainConsole()
err = _PlainConsole(stderr=True)
