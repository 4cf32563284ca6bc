"""Text in cells: what counts as empty, and the apostrophe that keeps text from being taken for
something else. Import and export share it, so that one undoes the other."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from lmd_pg.core.words import listed, quoted

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEGATIVE = re.compile(r"-\d+(\.\d+)?")
# Where a spreadsheet that splits at semicolons or tabs would see a formula begin.
_INNER_FORMULA = r"(?='*(?:[=+@]|-+[^-;\t]))"
_TOTALS = re.compile(r"(grand |sub)?totals?:?|sum:?", re.I)
_NULL_WORDS = {"<Null>", "<NULL>", "<null>", "NULL", "null", "\\N"}
# Where a number, a date or a code belongs, these too can only mean "none".
_NO_VALUE_WORDS = {"null", "<null>", "none", "n/a", "na", "nan", "-", "--", "\u2013", "\u2014"}
_PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\ufeff"


def key(heading: object) -> str:
    """A name without case, spaces or punctuation: TimeWindowStart matches "time window start"."""
    return re.sub(r"[\W_]+", "", str(heading)).casefold()


def subject(headings: Iterable[str]) -> str:
    """Headings as the subject of a sentence: `"A" is`, or `"A" and "B" are`."""
    *others, last = headings
    return f"{listed(others)} and {quoted(last)} are" if others else f"{quoted(last)} is"


def rows_of(table: str, count: int) -> str:
    """As in `1 order` or `2 route specialties`."""
    things = "traffic periods" if table == "traffic" else table.replace("_", " ")
    thing = things.replace("specialties", "specialty").removesuffix("s")
    return f"{count:,} {thing if count == 1 else things}"


def tidy(cell: Any) -> Any:
    """The cell without padding or a guarding apostrophe; None if it is empty."""
    if not isinstance(cell, str):
        return None if is_missing(cell) else cell
    text = cell.strip(_PADDING)
    if text[:1] == "'" and _needs_guard(original := cell.lstrip(_PADDING)[1:]):
        return original
    return None if not text or text in _NULL_WORDS else text.replace("\u00a0", " ")


def first_cells(cells: Iterable[Any]) -> Iterator[Any]:
    """Enough filled cells to tell what a column holds."""
    return islice((cell for cell in map(tidy, cells) if cell is not None), 50)


def is_missing(cell: Any) -> bool:
    """Whether a cell is None, or NumPy's or pandas' missing value."""
    if isinstance(cell, float):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NaTType", "NAType")


def means_no_value(text: str) -> bool:
    return text.lower() in _NO_VALUE_WORDS


def labels_totals(text: str) -> bool:
    return bool(_TOTALS.fullmatch(text))


def guard_formula(text: str) -> str:
    """Add the apostrophe by which CSV tells a spreadsheet that `=1+1` is text."""
    return "'" + text if _needs_guard(text) and not _NEGATIVE.fullmatch(text) else text


def guard_inner_formulas(text: str) -> str:
    """Guard a formula after a semicolon or tab, where a spreadsheet may begin a new cell.

    Quotes would not help: they count only at the start of a cell.
    """
    return re.sub(rf"([;\t]){_INNER_FORMULA}", r"\1'", text)


def unguard_inner_formulas(text: str) -> str:
    return re.sub(rf"([;\t])'{_INNER_FORMULA}", r"\1", text) if "'" in text else text


def guard_text(text: str) -> str:
    """For a format with typed cells: guards only what an import would change."""
    return text if not text or (tidy(text) == text and not labels_totals(text)) else "'" + text


def _needs_guard(text: str) -> bool:
    text = text.lstrip("'")
    is_padded = text != text.strip(_PADDING) or "\u00a0" in text
    return (
        text.startswith(_FORMULA_STARTS) or is_padded or text in _NULL_WORDS or labels_totals(text)
    )
