"""The headings that lmd knows, for each table. The words are in headings.toml."""

from collections.abc import Collection, Mapping

from lmd_pg.files.parse.spelling_files import by_word, expanded, spelling_file
from lmd_pg.files.parse.tentative import everyday_spellings, tentative_columns, tentative_spellings
from lmd_pg.files.text import key

_HEADINGS = spelling_file("headings")
HINTS: dict[str, str] = _HEADINGS["hints"]
REMARKS = by_word({entry["remark"]: entry["words"] for entry in _HEADINGS["remarks"]})
# Targets that are not columns themselves: `positions`, `windows` and `classic` turn them into some.
POSITION_TARGETS: dict[str, str] = _HEADINGS["positions"]
CLASSIC_TARGETS = {
    "orders": [
        "delivery_quantities",
        "pickup_quantities",
        "specialty_names",
        "time_window_start_2",
        "time_window_end_2",
        "max_violation_time_2",
    ],
    "routes": ["capacities", "specialty_names", "latest_start_time"],
}


def spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """The headings of this table but for everyday words, by their keys, with their targets."""
    return tentative_spellings(table) | table_aliases(table) | firm_spellings(table, columns)


def flag_spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """What --column may name: those, and the targets that only everyday words have."""
    return {key(t): t for t in everyday_spellings(table).values()} | spellings(table, columns)


def table_aliases(table: str) -> dict[str, str]:
    return by_word(_HEADINGS["tables"].get(table, {}))


def firm_spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """The spellings that are neither tentative nor peculiar to the table."""
    later = tentative_columns(table)
    targets = [*(column for column in columns if column not in later)]
    targets += CLASSIC_TARGETS.get(table, [])
    targets += ["time_window"] if "time_window_start" in targets else []
    known = {key(target): target for target in targets}
    known |= by_word({target: _HEADINGS["aliases"].get(target, "") for target in targets})
    if "geom" in columns:
        known |= by_word(POSITION_TARGETS)
    return known


def name_fallbacks(table: str) -> list[str]:
    return expanded(_HEADINGS["names"].get(table, ""))


def chosen_targets(
    table: str, known: Mapping[str, str], flags: Mapping[str, str]
) -> dict[str, str]:
    """The --column flags that apply to this table, by the heading's key."""
    chosen = {}
    for heading, target in flags.items():
        only_table, _, column = target.rpartition(".")
        if only_table in ("", table) and key(column) in (*known, "attributes"):
            chosen[key(heading)] = known.get(key(column), "attributes")
    return chosen
