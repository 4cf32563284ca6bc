"""What a shapefile loses: all but ten characters of a heading, and the NULL of a number."""

import re
from collections import defaultdict
from collections.abc import Mapping

from lmd_pg.core.words import listed, quoted
from lmd_pg.files.arcgis import field_name
from lmd_pg.files.model import Batch, ReadOptions, Sheet
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.tentative import window_targets
from lmd_pg.files.text import key

_SHORT = 10
_NEVER_ZERO = (
    *("sequence", "anchor_rule", "assignment_rule", "bearing_tol", "side_of_edge"),
    *("scaled_time_factor", "scaled_distance_factor", "scaled_cost_factor"),
    *("max_travel_time_between_breaks", "max_cumul_work_time", "max_trip_count"),
)
# Empty means no limit here, and 0 the strictest.
_LIMITS = (
    *("max_violation_time", "capacity_1", "overtime_start_time", "max_order_count"),
    *("max_total_time", "max_total_travel_time", "max_total_distance", "max_transit_time"),
)


def restore_nulls(batch: Batch, context: Context) -> None:
    """ArcGIS writes an empty number as 0. Where 0 may be meant, it stays, with a note."""
    values = batch.values
    zeroed = [name for name in _NEVER_ZERO if 0 in values.get(name, ())]
    if set(values.get("bearing", ())) == {0}:
        zeroed.append("bearing")
    for name in zeroed:
        values[name] = [value or None for value in values[name]]
    source, why = batch.origin.source, "ArcGIS writes an empty number into a shapefile as 0"
    if zeroed:
        headings = listed(batch.headings[name] for name in zeroed)
        context.log.note(source, f"0 was read as empty in {headings}, since {why}")
    for name in _LIMITS:
        if 0 in values.get(name, ()):
            heading = batch.headings[name]
            context.log.note(
                source,
                f"0 in {quoted(heading)} is a {name} of 0, though {why}. If it means no limit, "
                f"export another format, or pass --column {quoted(f'{heading}=attributes')}",
            )


def full_names(
    sheet: Sheet, known: Mapping[str, str], settled: set[int], context: Context
) -> dict[int, str]:
    """Headings cut to ten characters. Those that then collide end in _1, _2, in field order."""
    targets = list(dict.fromkeys(known.values()))
    families: dict[str, list[int]] = defaultdict(list)
    latest: dict[str, str] = {}
    for at, heading in enumerate(sheet.headings):
        short = heading.lower().replace(" ", "_")
        if " " in heading and len(short) == _SHORT - 1:  # cut at a space, which was then trimmed
            short += "_"
        if len(short) != _SHORT:
            continue
        if re.fullmatch(r".{8}(_\d|\d\d)", short) and short[:8] in latest:
            families[latest[short[:8]]].append(at)
        else:
            latest[short[:8]] = short
            families[short].append(at)

    meanings: dict[int, str] = {}
    for short, family in families.items():
        fits = [t for t in targets if short in (t[:_SHORT], field_name(t)[:_SHORT].lower())]
        # StartDepot is a whole heading, and also the first of two that are cut short.
        if settled.issuperset(family) or (key(short) in known and len(fits) < 2):
            continue
        names = [sheet.headings[at] for at in family]
        if resolved := _resolve(fits, len(family)):
            meanings |= dict(zip(family, resolved, strict=True))
            if len(fits) > 1:
                pairs = (f"{n} as {t}" for n, t in zip(names, resolved, strict=True))
                message = f"read {', '.join(pairs)}. If that is wrong, pass --column"
                context.log.note(sheet.origin.source, message)
        elif fits:
            message = (
                f"{listed(names)}: cut short, and may be any of {', '.join(fits)}; "
                f"say which with --column {quoted(f'{names[0]}={fits[0]}')}"
            )
            context.log.refuse(sheet.origin, None, None, message)
    return meanings


def later_names(sheet: Sheet, known: Mapping[str, str], free: set[int]) -> dict[str, int]:
    """The columns of tentative targets. One that cannot be told is left as an attribute."""
    ends = (
        [*window_targets(1)[:2], *window_targets(2)[:2]] if "time_window" in known.values() else []
    )
    targets = [*ends, *(t for t in known.values() if not t.startswith("time_window"))]
    settled = set(range(len(sheet.headings))) - free
    found = full_names(sheet, {key(t): t for t in targets}, settled, Context(ReadOptions()))
    return {target: at for at, target in found.items() if at in free}


def _resolve(fits: list[str], count: int) -> list[str] | None:
    if len(fits) > 9:  # nine quantities, and the classic list of them, which may hold just one
        return fits[-1:] if count == 1 else fits[:count] if count <= 9 else None
    current = [target for target in fits if not target.endswith("_2")]
    return next((choice for choice in (current, fits) if len(choice) == count), None)
