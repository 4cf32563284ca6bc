"""Findings (the errors and warnings that `lmd.validate` lists), and how a solve reports them."""

from collections.abc import Iterable
from typing import NamedTuple

from lmd_pg.core.errors import INVALID_INPUT, LmdError
from lmd_pg.core.words import without_controls

ERROR, WARNING = "error", "warning"
MOST_LISTED = 20
HARMLESS = "It changes nothing."  # the hint of a warning that only lmd.validate lists


class Finding(NamedTuple):
    severity: str
    table_name: str
    name: str | None
    message: str  # names the row, and is in the style of an error: lower case and no full stop
    hint: str
    sqlstate: str = INVALID_INPUT

    def sentence(self) -> str:
        text = f"{self.message[0].upper()}{self.message[1:]}. {self.hint}"
        return without_controls(text.strip())


def row_title(table: str, name: str) -> str:
    """A row as messages name it, such as: point barrier "Roadworks"."""
    return f'{table[:-1].replace("_", " ")} "{name}"'


def row_warning(table: str, name: str, complaint: str, hint: str) -> Finding:
    return Finding(WARNING, table, name, f"{row_title(table, name)} {complaint}", hint)


def raise_errors(plan: str, findings: Iterable[Finding]) -> None:
    """Raise one LmdError for all the errors among the findings, if there are any."""
    errors = [finding for finding in findings if finding.severity == ERROR]
    if len(errors) == 1:
        raise LmdError(errors[0].message, hint=errors[0].hint or None, sqlstate=errors[0].sqlstate)
    if errors:
        messages = _abridged([error.message for error in errors], [e.hint for e in errors])
        hints = list(dict.fromkeys(error.hint for error in errors))[:MOST_LISTED]
        raise LmdError(
            f'plan "{plan}" has {len(errors):,} errors: ' + "; ".join(messages),
            hint=" ".join([*hints, "lmd.validate lists them all."]),
            sqlstate=errors[0].sqlstate,
        )


def list_warnings(findings: Iterable[Finding]) -> list[str]:
    warnings = [f for f in findings if f.severity == WARNING and f.hint != HARMLESS]
    return _abridged([w.sentence() for w in warnings], [w.hint for w in warnings])


def _abridged(texts: list[str], kinds: list[str]) -> list[str]:
    """The first few texts of each kind, so that a thousand of one do not hide another."""
    seen = dict.fromkeys(kinds, 0)
    most_of_a_kind = max(1, MOST_LISTED // max(1, len(seen)))
    listed: list[str] = []
    for text, kind in zip(texts, kinds, strict=True):
        seen[kind] += 1
        if len(texts) <= MOST_LISTED or seen[kind] <= most_of_a_kind:
            listed.append(text)
    more = len(texts) - len(listed)
    return [*listed, f"and {more:,} more, which lmd.validate lists"] if more else listed
