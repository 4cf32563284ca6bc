"""Headings that 0.1.0 kept as attributes, and that now have an effect.

A file that imported then must still import. So such a column stays among the attributes, takes
effect only if all of it can be read, and gets a note either way. `--column` makes it strict.
"""

from dataclasses import dataclass

from lmd_pg.files.text import key

LAST_RANK = 999
FURTHER_WINDOWS = {2: "second", 3: "third", 4: "fourth"}


@dataclass(frozen=True)
class Meaning:
    """Targets that take effect together or not at all."""

    words: dict[str, str]  # each target's everyday spellings
    effect: str


def window_targets(number: int) -> tuple[str, str, str]:
    """The targets of an order's nth window: its start, its end, and both in one cell."""
    suffix = f"_{number}" if number > 1 else ""
    return f"time_window_start{suffix}", f"time_window_end{suffix}", f"time_window{suffix}"


def _window_words(number: int, ordinal: str) -> dict[str, str]:
    stems = ("timewindow", "window", "deliverywindow", "tw")

    def words(*ends: str) -> str:
        forms = (f"{{}}{number}{{}}", f"{{}}{{}}{number}", f"{ordinal}{{}}{{}}")
        return " ".join(form.format(stem, end) for form in forms for stem in stems for end in ends)

    spelled = words("start", "from", "open"), words("end", "to", "until", "close"), words("")
    return dict(zip(window_targets(number), spelled, strict=True))


_MEANINGS = {
    "orders": [
        Meaning(
            {"priority": "orderpriority deliverypriority prio"},
            "when not all orders fit, the largest number is served first, so 2 outranks 1. "
            "If 1 is your highest, pass --column {as_rank}",
        ),
        Meaning(
            {"priority_rank": ""},
            f"when not all orders fit, 1 is served first, as priority {LAST_RANK}",
        ),
        Meaning({"revenue": ""}, "when not all orders fit, those that earn more are preferred"),
        Meaning(
            {"is_optional": "optional"}, "an optional order is served only if its revenue pays"
        ),
        Meaning({"depot_name": "depot"}, "each order is carried from the depot that it names"),
        Meaning(
            {"group_name": "group ordergroup deliverygroup groupid"},
            "the orders of one group must ride one route",
        ),
        Meaning(
            {"area_name": "deliveryarea deliveryzone area zone areaid zoneid"},
            "a route tries to finish one area before the next",
        ),
        Meaning({"is_loaded": ""}, "a loaded order stays on the route that it names"),
        Meaning(_window_words(1, "first"), "the order's time window"),
        *(
            Meaning(_window_words(number, ordinal), f"the order's {ordinal} time window")
            for number, ordinal in FURTHER_WINDOWS.items()
        ),
    ],
    "routes": [Meaning({"max_trip_count": "maxtrips"}, "it limits a route's trips")],
    "depots": [
        Meaning(
            {
                "time_window_start": "timewindowstart1 timewindow1start windowstart "
                "opens opensat openingtime opentime",
                "time_window_end": "timewindowend1 timewindow1end windowend "
                "closes closesat closingtime closetime",
                "time_window": "openinghours",
            },
            "routes start within a depot's hours, and arrive before it closes",
        ),
    ],
}


def meanings_of(table: str) -> list[Meaning]:
    return _MEANINGS.get(table, [])


def tentative_spellings(table: str) -> dict[str, str]:
    """Each such heading by its key, with its target. A target's likeliest spelling is first."""
    return {
        word: target
        for meaning in meanings_of(table)
        for target, words in meaning.words.items()
        for word in (key(target), *words.split())
    }


def tentative_columns(table: str) -> set[str]:
    """The targets that had no spelling at all in 0.1.0."""
    older = window_targets(1) if table == "orders" else ()
    return set(tentative_spellings(table).values()) - {*older}
