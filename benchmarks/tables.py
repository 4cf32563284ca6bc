"""Results as Markdown."""

from collections.abc import Iterable, Sequence

from benchmarks.bench import LMD, Records
from benchmarks.calls import PHASES

Column = tuple[str, str, str]  # heading, field of a record, format

SERVED: list[Column] = [
    ("served", "orders_served", ",d"),
    ("unserved", "orders_unserved", ",d"),
    ("vans", "routes_used", "d"),
]
TIMES: list[Column] = [
    *((f"{phase}, s", phase, ".2f") for phase in PHASES),
    ("whole call, s", "seconds", ".2f"),
]
MEMORY: Column = ("peak, MB", "peak_mb", ",.0f")
CHECKER: Column = ("checker", "checker", "")


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def lmd_table(records: Records, columns: Sequence[Column]) -> str:
    """A row for each instance of a suite that has no peers."""
    rows = []
    for instance, by_solver in records.items():
        record = by_solver[LMD]
        cells = [format(record[key], form) if key in record else "" for _, key, form in columns]
        rows.append([instance, *cells])
    return markdown(["plan", *(heading for heading, _, _ in columns)], rows)
