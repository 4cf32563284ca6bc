"""Finds the rows that contradict other rows: overlapping windows, and pairs that do not match.

The database refuses these at commit, by the order's name. Here each gets its line in the file.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise

from lmd_pg.core.words import quoted
from lmd_pg.files.fleet_checks import check_fleet
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.parse.context import Context
from lmd_pg.files.plan_after import PlanAfter, Row

_WINDOW = ("time_window_start", "time_window_end")
_PAIR = ("first_order_name", "second_order_name")
_DIMENSIONS = range(1, 10)
_LOADS = [f"{kind}_quantity_{n}" for kind in ("delivery", "pickup") for n in _DIMENSIONS]


def check_across_rows(after: PlanAfter, context: Context) -> None:
    if after.incoming("orders") or after.incoming("order_windows"):
        _check_windows(after, context.log)
    if after.incoming("orders") or after.incoming("order_pairs"):
        _check_pairs(after, context.log)
    _check_depots_in_use(after, context)
    check_fleet(after, context.log)


def _refuse(log: ImportLog, rows: Iterable[Row], column: str, message: str) -> None:
    """Report the first of these rows that the import brings."""
    for _, batch, at in rows:
        if batch is not None:
            log.refuse(batch.origin, at, batch.headings.get(column), message)
            return


def _check_windows(after: PlanAfter, log: ImportLog) -> None:
    windows: dict[str, list[Row]] = defaultdict(list)
    for row in after.rows("order_windows", ["order_name", *_WINDOW]):
        windows[row.values[0]].append(row)
    orders = after.rows("orders", ["name", *_WINDOW]) if windows else []
    for name, order in {row.values[0]: row for row in orders}.items():
        if name not in windows:
            continue
        given = [row for row in (order, *windows[name]) if _is_readable_window(row)]
        for early, late in pairwise(sorted(given, key=_span)):
            if _span(late)[0] < _span(early)[1]:
                message = (
                    f"the windows of order {quoted(name)} overlap: "
                    f"{_in_words(early)}, and {_in_words(late)}"
                )
                rows = (early, late) if late is order else (late, early)
                _refuse(log, rows, _WINDOW[0], message)


def _is_readable_window(row: Row) -> bool:
    if row.batch and any(row.batch.is_refused(row.at, c) for c in _WINDOW):
        return False
    start, end = _span(row)
    return any(row.values[1:]) and start <= end


def _span(row: Row) -> tuple[datetime, datetime]:
    _, start, end = row.values
    return start or datetime.min, end or datetime.max


def _in_words(row: Row) -> str:
    ends = zip(("from", "until"), row.values[1:], strict=True)
    return " ".join(f"{word} {moment}".removesuffix(":00") for word, moment in ends if moment)


def _check_pairs(after: PlanAfter, log: ImportLog) -> None:
    pairs = after.rows("order_pairs", _PAIR)
    orders = {r.values[0]: r for r in after.rows("orders", ["name", *_LOADS])} if pairs else {}
    partners: dict[str, str] = {}
    for pair in pairs:
        names = first, second = pair.values
        if first not in orders or second not in orders:
            for name in orders.keys() & names if pair.batch is None else ():
                log.notes.append(f"order {quoted(name)} is no longer paired: the other is gone")
            continue
        if first == second:
            continue
        if (taken := next((name for name in names if name in partners), None)) is not None:
            message = f"{quoted(taken)} is paired with {quoted(partners[taken])} already"
            message += "; an order is in one pair at most"
            _refuse(log, [pair], _PAIR[names.index(taken)], message)
            continue
        partners |= {first: second, second: first}
        if mismatch := _mismatch(orders[first], orders[second]):
            _refuse(log, [pair, orders[first], orders[second]], _PAIR[1], mismatch)


def _mismatch(first: Row, second: Row) -> str | None:
    if any(row.batch and row.batch.refused for row in (first, second)):
        return None  # a load that could not be read would count as none
    one, other = (quoted(row.values[0]) for row in (first, second))
    loads, receipts = ([load or 0 for load in row.values[1:]] for row in (first, second))
    half = len(_DIMENSIONS)
    if any(loads[:half]):
        return f"{one} is the first of a pair, so it picks up, but it has a delivery"
    if any(receipts[half:]):
        return f"{other} is the second of a pair, so it is delivered to, but it has a pickup"
    for n, taken, given in zip(_DIMENSIONS, loads[half:], receipts[:half], strict=True):
        if taken != given:
            return (
                f"a pair's loads must be equal, but {one} has a pickup_quantity_{n} of "
                f"{taken:.15g}, and {other} a delivery_quantity_{n} of {given:.15g}"
            )
    return None


def _check_depots_in_use(after: PlanAfter, context: Context) -> None:
    """A tentative column of depots must not leave its orders to a depot that no route visits."""
    batches = [b for b in after.incoming("orders") if b.headings.get("depot_name") in b.tentative]
    routes = after.rows("routes", ["start_depot_name", "end_depot_name"]) if batches else []
    if not routes:
        return
    visits = [*routes, *after.rows("route_renewals", ["depot_name"])]
    used = {None, context.base_depot, *(name for row in visits for name in row.values)}
    for batch in batches:
        for at, name in enumerate(batch.column("depot_name")):
            if name not in used:
                message = f"no route starts, reloads or ends at {quoted(name)}"
                context.log.refuse(batch.origin, at, batch.headings["depot_name"], message)
                break
