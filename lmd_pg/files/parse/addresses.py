"""An order's or a depot's address, from one column or from several."""

import re
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.spelling_files import unaccented
from lmd_pg.files.parse.values import text
from lmd_pg.files.text import key, means_no_value, subject

_LINES = ("address", "street", "address_2", "address_3")
_PARTS = (*_LINES, "house_number", "house_number_suffix", "postcode", "city")
_ANY_NUMBER = {"number", "no", "nr", "num", "nummer", "numero", "nro", "n"}


def read_addresses(reader: SheetReader) -> None:
    """Fill the batch's address. Parts that make none, such as a town alone, stay attributes."""
    parts = [part for part in _PARTS if reader.has(part)]
    if reader.sheet.export:  # its address is whole, and the parts are its attributes
        used = [part for part in parts if part == "address"]
    elif set(parts).isdisjoint(_LINES):
        used = []
    else:
        used = [p for p in parts if p != "house_number" or _is_house_number(reader)]
    for part in set(parts) - set(used):
        reader.layout.own.append(reader.untaken.pop(part))
        reader.layout.tentative.discard(part)
        del reader.layout.targets[part]
    if not used:
        return
    columns = [reader.parsed(part, reader.take(part), text) for part in used]
    if used == ["address"]:
        reader.batch.values["address"] = columns[0]
    else:
        at = reader.layout.targets
        is_number_first = at.get("house_number", 0) < at.get("street", at.get("address", 0))
        rows = (dict(zip(used, cells, strict=True)) for cells in zip(*columns, strict=True))
        reader.batch.values["address"] = [_joined(row, is_number_first) for row in rows]
    guessed = [reader.heading(part) for part in used if part in reader.layout.tentative]
    if guessed and any(reader.batch.values["address"]) and not reader.sheet.from_program:
        flags = " ".join(f"--column {quoted(f'{heading}=attributes')}" for heading in guessed)
        reader.note(
            f"{subject(guessed)} read as the address: it is looked up where there is no position, "
            f"and an order is served from its street. To turn that off, pass {flags}",
            is_in_account=True,
        )


def _is_house_number(reader: SheetReader) -> bool:
    """Number may be the order's. It is the house's if it stands by a street that has none."""
    heading = key(unaccented(reader.heading("house_number")))
    if "house_number" not in reader.layout.tentative or heading not in _ANY_NUMBER:
        return True
    street = next(part for part in ("street", *_LINES) if reader.has(part))
    names, cells = reader.peek(street), reader.peek("house_number")
    counting = [str(n) for n in range(1, len(cells) + 1)]
    return (
        abs(reader.layout.targets["house_number"] - reader.layout.targets[street]) == 1
        and 2 * sum(bool(re.search(r"\b\d+[a-z]?\b", str(name))) for name in names) < len(names)
        and [str(cell).removesuffix(".0") for cell in cells] != counting
    )


def _joined(row: dict[str, Any], is_number_first: bool) -> str | None:
    row = {part: cell for part, cell in row.items() if cell and not means_no_value(cell)}
    street = next((part for part in ("street", *_LINES) if part in row), None)
    if street is None:
        return None
    number, suffix = row.get("house_number", ""), row.get("house_number_suffix", "")
    if number and not _holds(row[street], number):
        number += suffix if len(suffix) == 1 and suffix.isalpha() else suffix and f"-{suffix}"
        row[street] = f"{number} {row[street]}" if is_number_first else f"{row[street]} {number}"
    lines: list[str] = []
    for part in _LINES:
        if part in row and not _holds(", ".join(lines), row[part]):
            lines.append(row[part])
    # The town is left out only if it ends the lines: Newport Road may be in Cardiff, or Newport.
    postcode, city = row.get("postcode", ""), row.get("city", "")
    postcode = "" if _holds(", ".join(lines)[len(postcode) :], postcode) else postcode
    city = "" if _holds(", ".join(lines).partition(",")[2], city, at_end=True) else city
    place = (city, postcode) if lines[0][0].isdigit() else (postcode, city)
    return ", ".join(filter(None, [*lines, " ".join(place).strip()]))


def _holds(whole: str, part: str, *, at_end: bool = False) -> bool:
    after = r"(?! ?[^\W\d]+\b(?!\d))" if at_end else ""
    return bool(re.search(rf"(?<!\w){re.escape(part)}(?!\w){after}", whole, re.I))
