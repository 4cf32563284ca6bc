"""What a file of breaks or renewals leaves unsaid."""

from collections import Counter

from lmd_pg.files.model import FLEET_WIDE_TABLES
from lmd_pg.files.parse.reader import SheetReader


def number_breaks(reader: SheetReader) -> None:
    """Without a precedence, a route takes its breaks by their windows, or else as listed."""
    batch = reader.batch
    routes, starts = batch.column("route_name"), batch.column("time_window_start")
    if batch.table != "breaks":
        return
    if any(precedence is not None for precedence in batch.column("precedence")):
        batch.values["precedence"] = [1 if p is None else p for p in batch.values["precedence"]]
        return
    batch.values["precedence"] = precedences = [1] * len(batch)
    counts: Counter[str | None] = Counter()
    for index in sorted(range(len(batch)), key=starts.__getitem__ if all(starts) else None):
        counts[routes[index]] += 1
        precedences[index] = counts[routes[index]]
    if len(counts) < len(batch):
        order = "their windows" if all(starts) else "the rows"
        reader.note(f"no break has a precedence, so they are taken in the order of {order}")


def note_defaults(reader: SheetReader) -> None:
    """A column of vans or of durations under an unknown heading would otherwise go unnoticed."""
    batch, sheet = reader.batch, reader.sheet
    if batch.table not in FLEET_WIDE_TABLES or sheet.from_program or sheet.export:
        return
    if None in batch.column("route_name"):
        reader.note("a row that names no route applies to every route that has none of its own")
    if None in batch.column("service_time"):
        reader.note("a row without a ServiceTime or Duration takes no time")
