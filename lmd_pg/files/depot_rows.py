"""A depot that stands among the orders: named by `--depot-row`, or calling itself the depot."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Batch
from lmd_pg.files.parse.context import Context
from lmd_pg.files.plan_after import PlanAfter
from lmd_pg.files.text import key

_WORDS = "d[eé]p[oô]t?|dep[oó]sito|varikko"
_DEPOT = re.compile(rf"(the|main|central|start|end)?({_WORDS})(start|end|[a-z]|\d{{1,3}})?")
_FLAG_HEADING = re.compile(rf"(is)?({_WORDS})")
_YES = {"1", "true", "yes", "y", "x"}
_WINDOW = ("time_window_start", "time_window_end")

Rows = list[tuple[Batch, int]]


class DepotRows:
    """`wanted` is --depot-row. `earlier` are the depots that earlier imports found among orders."""

    def __init__(self, wanted: str | None, earlier: Collection[str]) -> None:
        self._wanted, self._earlier = wanted, earlier
        self.taken: list[str] = []

    def move(self, after: PlanAfter, columns: Collection[str], context: Context) -> list[Batch]:
        """The batches, with such rows as depots in place of orders. `columns` are a depot's."""
        rows = self._find(after, context.log)
        self.taken = [name for batch, at in rows if (name := batch.column("name")[at])]
        if not rows:
            return list(after.batches)
        depots = _depots(rows, columns, context.log)
        context.base_depot = context.base_depot or depots[0].column("name")[0]
        if len(depots) > 1:
            context.log.notes.append(f"routes that name no depot use {quoted(context.base_depot)}")
        places = {(batch.origin.source, batch.origin.numbers[at]) for batch, at in rows}
        return [*depots, *(b.without(places) if _is_of_orders(b) else b for b in after.batches)]

    def _find(self, after: PlanAfter, log: ImportLog) -> Rows:
        if self._wanted is not None:
            return _named_rows(after.incoming("orders"), self._wanted)
        orders = [batch for batch in after.incoming("orders") if batch.is_users_file]
        if not orders:
            return []
        depots = {row.values[0] for row in after.rows("depots", ["name"])}
        again = set() if after.incoming("depots") else depots & {*self._earlier}
        found = _self_named_rows(orders)
        if not depots or (again and found):
            return found
        rows = [(b, at) for b in orders for at, n in enumerate(b.column("name")) if n in again]
        for batch, at in found[:1]:
            name = quoted(batch.column("name")[at])
            message = f"{name} stays an order, since the plan has a depot. If it is one too"
            log.note(batch.origin.source, f"{message}, pass --depot-row {name}")
        return rows


def _is_of_orders(batch: Batch) -> bool:
    return batch.table == "orders" or bool(batch.owners)


def _named_rows(orders: list[Batch], wanted: str) -> Rows:
    """The row of that name, or else the one row with that text among the user's own columns."""
    rows = [(batch, at) for batch in orders for at in range(len(batch))]
    names = [name for batch in orders for name in batch.column("name")]
    if wanted in names:
        return [rows[names.index(wanted)]]
    word = wanted.strip().casefold()
    found = [row for row in rows if word in (text.casefold() for text in _texts(*row))]
    if len(found) == 1:
        return found
    near = get_close_matches(wanted, [name for name in names[:5000] if name], 3)
    raise LmdError(
        f"--depot-row: {len(found) or 'no'} rows of the orders are called {quoted(wanted)}",
        hint=f"Give the name of one, such as {listed(near or filter(None, names[:3]))}.",
        sqlstate=NOT_FOUND,
    )


def _self_named_rows(orders: list[Batch]) -> Rows:
    """The rows whose name says Depot, or else their kind, their customer or an Is Depot."""
    return [(batch, at) for batch in orders for at in _self_named(batch)]


def _self_named(batch: Batch) -> list[int]:
    if found := [at for at, name in enumerate(batch.column("name")) if _says_depot(name)]:
        return found if 2 * len(found) <= len(batch) else []
    rows = [fields or {} for fields in batch.column("attributes")]
    columns = [[row.get(h) for row in rows] for h in {h: 0 for row in rows for h in row}]
    headings = list({h: 0 for row in rows for h in row})
    for heading, cells in zip(headings, columns, strict=True):
        if _FLAG_HEADING.fullmatch(key(heading)):
            is_flag = {key(cell) for cell in cells} <= {*_YES, "0", "false", "no", "n", "none"}
            found = [at for at, cell in enumerate(cells) if is_flag and key(cell) in _YES]
        elif 2 * cells.count(None) < len(cells):  # a note that few rows have names nothing
            found = [at for at, cell in enumerate(cells) if _says_depot(cell)]
        if found and 2 * len(found) <= len(batch) and not any(_has_load(batch, at) for at in found):
            return found
        found = []
    return []


def _says_depot(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and bool(_DEPOT.fullmatch(key(cell)))


def _has_load(batch: Batch, at: int) -> bool:
    return any(values[at] for name, values in batch.values.items() if "_quantity_" in name)


def _texts(batch: Batch, at: int) -> Iterator[str]:
    for name in batch.values.keys() & {"name", "address"}:
        yield batch.values[name][at] or ""
    if "attributes" in batch.values:
        yield from map(str, batch.values["attributes"][at].values())


def _depots(rows: Rows, columns: Collection[str], log: ImportLog) -> list[Batch]:
    """A batch of depots for each row. A second at the same place, for the return, adds nothing."""
    depots: dict[object, Batch] = {}
    for batch, at in rows:
        depot = replace(batch.of_rows([at]), table="depots", mode="update", tentative=set())
        [start], [end] = map(depot.column, _WINDOW)
        taken = {*columns} - ({*_WINDOW} if start == end else set())
        idle = [depot.headings.get(c, c) for c, [v] in depot.values.items() if v and c not in taken]
        depot.values = {name: cells for name, cells in depot.values.items() if name in taken}
        depot.account = None
        [name], [geom], [address] = map(depot.column, ("name", "geom", "address"))
        is_first = depots.setdefault(geom or address or name, depot) is depot
        log.note(
            batch.origin.source,
            f"{batch.origin.unit} {batch.origin.numbers[at]}, {quoted(name)}, is the depot"
            + ("" if is_first else " again")
            + " and not an order"
            + ("; its window is the depot's hours" if start != end and is_first else "")
            + (f"; its {listed(dict.fromkeys(idle))} has no effect" if idle else ""),
        )
    return list(depots.values())
