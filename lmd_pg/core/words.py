"""Formatting counts and users' values for messages and pages."""

import re
import reprlib
from collections.abc import Iterable
from functools import lru_cache

# Controls but for tab and newline, the marks that reorder text, and halves of surrogate pairs.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """On one line, and with no terminal escapes."""
    return "".join(c if c.isprintable() or c == "\u3000" else ascii(c)[1:-1] for c in text)


def without_controls(text: str) -> str:
    """A whole message, with what a terminal would act on spelled out. Its lines stay."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def quoted(value: object) -> str:
    """A user's value inside a message."""
    text = printable((reprlib.repr(value) if isinstance(value, dict | list) else str(value))[:61])
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def is_said_by(text: str, others: Iterable[object]) -> bool:
    """Whether the others hold each of its words, so that showing it too would add nothing."""
    words = set(re.findall(r"\w+", " ".join(map(str, others)).casefold()))
    return words.issuperset(re.findall(r"\w+", text.casefold()))


def listed(values: Iterable[object]) -> str:
    return ", ".join(map(quoted, values))


@lru_cache(maxsize=1024)
def pair_of_numbers(needed: float, limit: float) -> tuple[str, str]:
    """Format two numbers with as many decimals as it takes to tell them apart."""
    for decimals in range(2, 13):
        first, second = (f"{x:,.{decimals}f}".rstrip("0").rstrip(".") for x in (needed, limit))
        if first != second and (second != "0" or not limit):
            break
    return first, second
