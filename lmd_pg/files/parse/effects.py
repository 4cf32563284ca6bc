"""Whether a tentative heading is safe to act on, and the note that says what it does."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from lmd_pg.core.words import counted, quoted
from lmd_pg.files.parse import numbers
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.spelling_files import expanded, spelling_file, unaccented
from lmd_pg.files.parse.tentative import LAST_RANK
from lmd_pg.files.text import key, means_no_value, subject

_LARGEST_LIKELY_GROUP = 10
_KIND, _PICKUP = (set(expanded(spelling_file("rows")["orders"][w])) for w in ("kind", "pickup"))
_FAILED_FORMULA = re.compile(r"#(N/A|[A-Z/0]+[!?])")


def _is_a_category(reader: SheetReader, values: list[Any]) -> str | None:
    [(name, count)] = Counter(values).most_common(1)
    if count <= _LARGEST_LIKELY_GROUP:
        return None
    return f"{count:,} orders have {quoted(name)}, so it may be a kind of order and not one load"


def _is_a_size(reader: SheetReader, values: list[Any]) -> str | None:
    size = next((value for value in values if re.fullmatch(r"\d+[.,]\d+", value)), None)
    return size and f"{quoted(size)} may be a size and not a name"


def _lacks_revenue(reader: SheetReader, values: list[Any]) -> str | None:
    if any(values) and not any(reader.batch.column("revenue")):
        return "no order has a revenue, so no optional one would be served"
    return None


# For a heading that is not the column's own name: why its values may mean something else.
_DOUBTS: dict[str, Callable[[SheetReader, list[Any]], str | None]] = {
    "group_name": _is_a_category,
    "area_name": _is_a_size,
    "is_optional": _lacks_revenue,
}


def read_ranks(reader: SheetReader) -> None:
    """A priority in which 1 is the highest. An order without one comes last."""
    if not reader.has("priority_rank"):
        return

    def priority(cell: Any) -> int:
        rank = numbers.whole(cell, numbers.number(cell, None), "int4")
        if not 0 <= rank <= LAST_RANK:
            raise ValueError(f"{quoted(cell)} is not a rank from 0 to {LAST_RANK}")
        return LAST_RANK + 1 - rank

    if "priority" in reader.batch.values:
        reader.refuse(None, "priority_rank", f"{quoted(reader.heading('priority'))} is given too")
    cells = reader.take("priority_rank")
    reader.batch.values["priority"] = reader.parsed("priority_rank", cells, priority)


def move_pickups(reader: SheetReader) -> None:
    """A Demand is collected where the row's Type says Pickup."""
    batch, layout = reader.batch, reader.layout
    loads = sorted(t for t in layout.everyday & batch.values.keys() if "delivery_quantity" in t)
    if not loads or "pickup_quantity_1" in batch.values:
        return
    for at in sorted(set(layout.own) - layout.chosen):
        heading = reader.sheet.headings[at]
        if key(unaccented(heading)) not in _KIND:
            continue
        rows = [
            n for n, cell in enumerate(reader.cells[at]) if key(unaccented(str(cell))) in _PICKUP
        ]
        for load in loads if rows else ():
            pickup = load.replace("delivery", "pickup")
            taken = batch.values[pickup] = [0.0] * len(batch)
            batch.headings[pickup] = reader.heading(load)
            for row in rows:
                taken[row], batch.values[load][row] = batch.values[load][row], 0.0
            orders = f"{counted(len(rows), 'order')} whose {quoted(heading)} says so"
            reader.note(f"{quoted(reader.heading(load))} is picked up at {orders}")
        if rows:
            return


def refuse_doubtful(reader: SheetReader) -> None:
    for target in reader.layout.tentative & _DOUBTS.keys():
        values = [value for value in reader.batch.column(target) if value is not None]
        is_vague = key(reader.heading(target)) != key(target)
        if failed := next((v for v in values if _FAILED_FORMULA.fullmatch(str(v))), None):
            reader.refuse(None, target, f"{quoted(failed)} is a spreadsheet's error")
        elif values and is_vague and (doubt := _DOUBTS[target](reader, values)):
            reader.refuse(None, target, doubt)


def note_effects(reader: SheetReader) -> None:
    """Also records the tentative headings in the batch."""
    for meaning, found in reader.layout.meanings:
        targets = [target for target in found if target in reader.layout.tentative]
        headings = [reader.heading(target) for target in targets]
        reader.batch.tentative |= set(headings)
        used = [t for t in targets if not reader.has(t) and any(map(_is_value, reader.peek(t)))]
        if used and meaning.effect:
            as_rank = quoted(f"{headings[0]}=priority_rank")
            effect = meaning.effect.format(as_rank=as_rank, last_rank=LAST_RANK)
            flags = " ".join(f"--column {quoted(f'{h}=attributes')}" for h in headings)
            reader.note(
                f"{subject(map(reader.heading, used))} read as {' and '.join(used)}: {effect}. "
                f"To turn that off, pass {flags}",
                is_in_account={*used} <= reader.layout.everyday,
            )


def _is_value(cell: Any) -> bool:
    return cell is not None and not (isinstance(cell, str) and means_no_value(cell))
