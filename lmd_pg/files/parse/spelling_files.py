"""The data files of headings and words, and the form in which text is looked up in them."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any


@cache
def spelling_file(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / f"{name}.toml").read_text(encoding="utf-8"))


def expanded(text: str) -> list[str]:
    """The words of a text, in which `{a,b}c` stands for `ac bc`."""
    return [
        "".join(parts)
        for word in text.split()
        for parts in product(*(part.split(",") for part in re.split(r"[{}]", word)))
    ]


def by_word(spelled: dict[str, str]) -> dict[str, str]:
    """Each word with the first target that lists it."""
    targets: dict[str, str] = {}
    for target, text in spelled.items():
        for word in expanded(text):
            targets.setdefault(word, target)
    return targets


def unaccented(text: str) -> str:
    """In lower case, without accents, and with full-width characters as the usual ones."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def heading_words(heading: str) -> list[str]:
    """`PesoKg` and `Peso (kg)` are peso and kg."""
    return re.findall(r"[^\W_]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])))


def words(section: str, *kinds: str) -> list[str]:
    """The words of these kinds in words.toml, the longest first."""
    texts = (spelling_file("words")[section][kind] for kind in kinds)
    found = {unaccented(word.strip()) for text in texts for word in text.split(",")}
    return sorted(found, key=lambda word: (-len(word), word))


def any_of(section: str, *kinds: str) -> str:
    """A pattern for any such word."""
    return f"(?:{'|'.join(map(re.escape, words(section, *kinds)))})"
