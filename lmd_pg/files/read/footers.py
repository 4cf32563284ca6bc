"""The rows of a grid that are not its table's: totals, and text below it."""

import math
import re
from collections.abc import Sequence
from typing import Any

from lmd_pg.files.parse import numbers
from lmd_pg.files.parse.spelling_files import any_of, unaccented
from lmd_pg.files.text import key, labels_totals, tidy

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells

_FOOTER_WITHIN = 12
_POSITION = re.compile(r"[xy]|lat|lon|lng|long|wkt|geom(etry)?|(lat|long)itud\w*|\w+grad")
_ADDRESS = re.compile(r"addr|adres|street|strasse|direcci|endere|indirizzo|osoite|postc|zip")
_TOTALS = re.compile(rf"{any_of('rows', 'totals', 'means')}(?:\W.*)?")
_MEANS = re.compile(rf"{any_of('rows', 'means')}(?:\W.*)?")
_SUBTOTALS = re.compile(rf"{any_of('rows', 'totals')}:?|sub.?total\b.*")


def _filled(cells: Sequence[Any]) -> dict[int, Any]:
    return {at: value for at, cell in enumerate(cells) if (value := tidy(cell)) is not None}


def _number(cell: Any) -> float | None:
    try:
        return numbers.number(cell, "," if "," in str(cell) and "." not in str(cell) else ".")
    except ValueError:
        return None


def _is_under(pattern: re.Pattern[str], header: Sequence[Any], at: int) -> bool:
    word = key(unaccented(str(header[at]))) if at < len(header) else ""
    return bool(pattern.search(word) if pattern is _ADDRESS else pattern.fullmatch(word))


def text_from(body: list[Row], header: Sequence[Any]) -> int:
    """The index at which lines of text follow the table; the body's length if none do."""
    start = len(body)
    while start > max(len(body) - _FOOTER_WITHIN, 1) and _may_be_text(body[start - 1][1], header):
        start -= 1
    if start == len(body):
        return start
    above = [_filled(cells) for _, cells in body[max(start - 200, 0) : start]]
    if is_totals(body, start - 1, header):
        return start
    if min(map(len, above)) < 2:  # such rows are usual in this table
        return len(body)
    has_gaps = body[start - 1][0] - body[0][0] >= start
    for index in range(start, len(body)):
        filled = _filled(body[index][1])
        is_apart = not has_gaps and body[index][0] > body[index - 1][0] + 1
        text, first = " ".join(map(str, filled.values())), min(filled, default=0)
        most_words = max(len(str(row.get(first, "")).split()) for row in above)
        is_prose = len(text.split()) > max(most_words + 1, 2) or re.match(r"[*#-]{2}|\w+: ", text)
        is_cut_short = len(body[index][1]) < len(body[start - 1][1]) and " " in text
        is_rule = len(text) > 2 and not re.search(r"[^\W_]", text)  # as ----- or ```
        if is_rule or is_apart or is_cut_short or (is_prose and len(filled) == 1):
            return index
    return len(body)


def _may_be_text(cells: Sequence[Any], header: Sequence[Any]) -> bool:
    """One cell of words, or a few into which the commas of a sentence have cut it."""
    filled = _filled(cells)
    if not all(isinstance(cell, str) and _number(cell) is None for cell in filled.values()):
        return False
    if any(at and _is_under(_ADDRESS, header, at) for at in filled):
        return False
    if len(filled) > 1:
        return any(
            _is_under(_POSITION, header, at) and not re.search("[°']", filled[at]) for at in filled
        )
    return len(header) > 1 and not _is_under(_ADDRESS, header, 0)


def is_totals(body: list[Row], index: int, header: Sequence[Any]) -> bool:
    """Whether a row sums those above. One with a place of its own is a customer called Total."""
    filled = _filled(body[index][1])
    if not filled:
        return False
    first = min(filled)
    label = str(body[index][1][first]).strip()  # with any apostrophe that says it is a name
    is_count = bool(re.fullmatch(rf"{index} [^\W\d]+", label))  # 12 orders
    is_labelled = is_count or bool(_TOTALS.fullmatch(unaccented(label)))
    figures = {at: n for at, cell in filled.items() if (n := _number(cell)) is not None}
    positions = [at for at in filled if _is_under(_POSITION, header, at)]

    def sums(at: int) -> bool:
        cells = [row[at] for _, row in body[:index] if at < len(row)]
        parts = [n for cell in cells if tidy(cell) is not None and (n := _number(tidy(cell)))]
        total = math.fsum(parts) / (
            max(len(parts), 1) if _MEANS.fullmatch(unaccented(label)) else 1
        )
        return len(parts) > 1 and at in figures and math.isclose(total, figures[at], rel_tol=1e-3)

    if not is_labelled:  # nothing but sums, and no name
        return first > 0 and len(figures) == len(filled) and all(map(sums, filled))
    if any(at != first and _is_under(_ADDRESS, header, at) for at in filled):
        return False
    if positions:
        return all(map(sums, positions)) if first not in positions else True
    is_plain = labels_totals(label) and len(filled) < len(header)
    return is_plain or (len(figures) == len(filled) - 1 and any(map(sums, figures)))


def last_totals(body: list[Row], header: Sequence[Any]) -> set[int]:
    """The indexes of the rows that end the table with its sums, its means, or both."""
    for start in range(max(len(body) - 2, 0), len(body)):
        rows = range(start, len(body))
        if all(is_totals([*body[:start], body[index]], start, header) for index in rows):
            return set(rows)
    return set()


def subtotals(body: list[Row], header: Sequence[Any]) -> set[int]:
    """The indexes of rows such as `Subtotal,,,12` among rows that say where they go."""
    places = [
        at
        for at in range(1, len(header))
        if _is_under(_POSITION, header, at) or _is_under(_ADDRESS, header, at)
    ]
    found = set()
    for index, (_, cells) in enumerate(body if places else ()):
        if all(at >= len(cells) or cells[at] == "" for at in places) and (filled := _filled(cells)):
            label, *others = filled.values()
            is_sum = others and None not in map(_number, others)
            if is_sum and label in cells and _SUBTOTALS.fullmatch(unaccented(str(label))):
                found.add(index)
    return found
