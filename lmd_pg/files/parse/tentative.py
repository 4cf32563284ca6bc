"""Headings that 0.1.0 kept as attributes, and that now have an effect.

A file that imported then must still import. So such a column stays among the attributes, takes
effect only if all of it can be read, and gets a note either way. `--column` makes it strict.
"""

from dataclasses import dataclass
from functools import cache

from lmd_pg.files.parse.spelling_files import by_word, expanded, spelling_file
from lmd_pg.files.text import key

_HEADINGS = spelling_file("headings")
LAST_RANK = 999
FURTHER_WINDOWS = {2: "second", 3: "third", 4: "fourth"}


@dataclass(frozen=True)
class Meaning:
    """Targets that take effect together or not at all."""

    words: dict[str, str]  # each target's everyday spellings
    effect: str
    unless: str = ""  # see headings.toml
    needs: str = ""


def window_targets(number: int) -> tuple[str, str, str]:
    """The targets of an order's nth window: its start, its end, and both in one cell."""
    suffix = f"_{number}" if number > 1 else ""
    return f"time_window_start{suffix}", f"time_window_end{suffix}", f"time_window{suffix}"


def _window_words(number: int, ordinal: str) -> dict[str, str]:
    parts = _HEADINGS["windows"]

    def words(ends: list[str]) -> str:
        forms = (f"{{}}{number}{{}}", f"{{}}{{}}{number}", f"{ordinal}{{}}{{}}")
        stems = parts["stems"].split()
        return " ".join(form.format(stem, end) for form in forms for stem in stems for end in ends)

    spelled = words(parts["starts"].split()), words(parts["ends"].split()), words([""])
    return dict(zip(window_targets(number), spelled, strict=True))


@cache
def meanings_of(table: str) -> list[Meaning]:
    meanings = [Meaning(**entry) for entry in _HEADINGS["later"].get(table, [])]
    if table in ("orders", "depots"):  # addresses.py has one note for all the parts
        meanings += [Meaning({part: words}, "") for part, words in _HEADINGS["address"].items()]
    if table == "orders":
        meanings.append(Meaning(_window_words(1, "first"), "the order's time window"))
        for number, ordinal in FURTHER_WINDOWS.items():
            effect = f"the order's {ordinal} time window"
            meanings.append(Meaning(_window_words(number, ordinal), effect))
    return meanings


@cache
def everyday_meanings(table: str) -> list[Meaning]:
    groups = [table, "places"] if table in ("orders", "depots") else [table]
    return [Meaning(**entry) for group in groups for entry in _HEADINGS["everyday"].get(group, [])]


def everyday_spellings(table: str) -> dict[str, str]:
    return {w: t for meaning in everyday_meanings(table) for w, t in by_word(meaning.words).items()}


def tentative_spellings(table: str) -> dict[str, str]:
    """Each such heading by its key, with its target. A target's likeliest spelling is first."""
    return {
        word: target
        for meaning in meanings_of(table)
        for target, words in meaning.words.items()
        for word in (key(target), *expanded(words))
    }


def tentative_columns(table: str) -> set[str]:
    """The targets that had no spelling at all in 0.1.0."""
    older = window_targets(1) if table == "orders" else ()
    return set(tentative_spellings(table).values()) - {*older}
