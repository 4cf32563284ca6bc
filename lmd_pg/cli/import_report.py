"""What `lmd import` prints: the result on standard output, and all advice on standard error."""

from typing import TYPE_CHECKING

from lmd_pg.cli.console import err, out
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.model import HeadingNote
from lmd_pg.files.text import key, rows_of

if TYPE_CHECKING:
    from lmd_pg.client import Account, Loaded

_MOST_HEADINGS = 30
_MOST_BAD_ROWS = 5


def print_import(plan: str, loaded: "Loaded") -> None:
    for row in loaded.skipped[:_MOST_BAD_ROWS]:
        err.print(f"Skipped {row}", style="yellow")
    for note in loaded.notes:
        if not isinstance(note, HeadingNote):
            err.print(f"Note: {note}", style="yellow")
    for source, account in loaded.accounts.items():
        _print_account(source, account)
    if loaded.accounts:
        err.print('To read a heading otherwise: --column "HEADING=COLUMN", or "HEADING=attributes"')
    counts = [rows_of(table, count) for table, count in loaded.counts.items() if count]
    if counts:
        out.print(f'Loaded into plan "{plan}": {", ".join(counts)}.')
    else:
        out.print(f'Saved plan "{plan}"; no rows were loaded.')
    for line in loaded.changes:
        out.print(line)
    err.print(f"Next: {loaded.next_command}")


def _print_account(source: str, account: "Account") -> None:
    err.print(f"{source}, as {account.table.replace('_', ' ')}:")
    read = [
        quoted(h) if key(h) == key(t) else f"{quoted(h)} as {t}" for h, t in account.read.items()
    ]
    if read:
        err.print(f"  read: {', '.join(read)}")
    for label, headings in (("kept as attributes", account.kept), ("ignored", account.ignored)):
        if headings:
            more = ", ..." if len(headings) > _MOST_HEADINGS else ""
            err.print(f"  {label}: {listed(headings[:_MOST_HEADINGS])}{more}")
