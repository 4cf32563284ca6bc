"""A stop's address, telephone numbers and notes, picked out of its attributes by their keys."""

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from lmd_pg.files.text import key
from lmd_pg.files.write.driver_day import BOOKKEEPING

# In the order in which they are written.
_ADDRESS_PARTS = [
    re.compile(f"(?:delivery|shipping|shipto|customer|full)?(?:{part})")
    for part in (
        r"house(?:number|no)",
        r"(?:street)?(?:address|addr|adresse)(?:line)?\d?|street(?:name)?",
        r"city|town",
        r"post(?:al)?code|zip(?:code)?",
    )
]
_PHONE_KEY = re.compile(r".*(?:phone|telefon|mobile).*|(?:tel|cell)(?:no|number|\d)?|contactnumber")
_NOTE_KEY = re.compile(r".*(?:note|comment|instruction|remark)s?\d?")
_BETWEEN_NUMBERS = re.compile(r"[,;\n]| / | or ")
# No * or #, which a phone would take for a command. An extension is shown, but not dialled.
_NUMBER = re.compile(r"(\(?\+?[0-9 ()./\u2010-\u2015-]+)(?:(?:x|ext\.?) ?[0-9]+)?", re.I)
_FEWEST_DIGITS, _MOST_DIGITS = 5, 15


class Phone(NamedTuple):
    shown: str
    dialled: str  # digits, perhaps after a +


@dataclass(frozen=True)
class Contact:
    address: str
    phones: list[Phone]
    notes: list[str]
    others: list[tuple[str, str]]  # key and value


def contact_of(attributes: dict[str, Any] | None, address: str | None = None) -> Contact:
    """An order's own `address` outranks its attributes, which an edit leaves as they were."""
    parts: list[tuple[int, str, str]] = []
    phones, notes, others = [], [], []
    for name, value in (attributes or {}).items():
        text = value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        if value is None or not text or BOOKKEEPING.fullmatch(name):
            continue
        word = key(name)
        ranks = [rank for rank, part in enumerate(_ADDRESS_PARTS) if part.fullmatch(word)]
        if ranks:
            parts.append((ranks[0], word, text))
        elif _PHONE_KEY.fullmatch(word) and (found := _phones(text)):
            phones += found
        elif _NOTE_KEY.fullmatch(word):
            notes.append(text)
        else:
            others.append((name, text))
    joined = "".join(text + (", " if rank else " ") for rank, _, text in sorted(parts))
    return Contact(address or joined.rstrip(", "), phones, notes, sorted(others))


def _phones(text: str) -> list[Phone]:
    """None, unless the whole text is telephone numbers."""
    phones = []
    for shown in filter(None, map(str.strip, _BETWEEN_NUMBERS.split(text))):
        number = found[1] if (found := _NUMBER.fullmatch(shown)) else ""
        if "+" in number:  # as in +44 (0)20, where the 0 is for callers at home
            number = number.replace("(0)", "")
        dialled = re.sub(r"[^+0-9]", "", number)
        if not _FEWEST_DIGITS <= len(dialled.lstrip("+")) <= _MOST_DIGITS:
            return []
        phones.append(Phone(shown, dialled))
    return phones
