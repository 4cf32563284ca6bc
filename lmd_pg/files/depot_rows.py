"""A depot that stands among the orders: named by `--depot-row`, or calling itself the depot."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import GENERATED_NAMES, Batch
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.spelling_files import expanded, spelling_file, unaccented
from lmd_pg.files.plan_after import PlanAfter
from lmd_pg.files.text import key

_WORDS = {name: set(expanded(text)) for name, text in spelling_file("rows")["depot"].items()}
# What may follow the word: Depot 2, Depot B, Depot (North), Depot - Mill Lane.
_QUALIFIER = re.compile(r"[\s_#-]*\d{1,3}$|[\s_-]+[a-z]$|\s*[(:,].*|\s+[-\u2013]\s.*", re.S)
_LONGEST_NAME = 80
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
        self.taken = [self._name(batch, at) for batch, at in rows]
        if not rows:
            return list(after.batches)
        depots = _depots(rows, self.taken, columns, context.log)
        context.base_depot = context.base_depot or depots[0].column("name")[0]
        if len(depots) > 1:
            context.log.notes.append(f"routes that name no depot use {quoted(context.base_depot)}")
        places = {(batch.origin.source, batch.origin.numbers[at]) for batch, at in rows}
        return [*depots, *(b.without(places) if _is_of_orders(b) else b for b in after.batches)]

    def _name(self, batch: Batch, at: int) -> str:
        """The row's own name, or for want of one, what made it the depot."""
        name = batch.column("name")[at]
        if name and not _is_generated(name):
            return str(name)
        known = (text for text in _texts(batch, at) if text in self._earlier)
        return self._wanted or next(known, "Depot")

    def _find(self, after: PlanAfter, log: ImportLog) -> Rows:
        if self._wanted is not None:
            return _named_rows(after.incoming("orders"), self._wanted)
        orders = [batch for batch in after.incoming("orders") if batch.is_users_file]
        if not orders:
            return []
        depots = {row.values[0] for row in after.rows("depots", ["name"])}
        again = set() if after.incoming("depots") else depots & {*self._earlier}
        found = _self_named_rows(orders)
        if not depots and not found:
            _hint_at_depot(orders, log)
        if not depots or (again and found):
            return found
        rows = [
            (batch, at)
            for batch in (orders if again else ())
            for at, name in enumerate(batch.column("name"))
            if name in again or (_is_generated(name) and again & {*_texts(batch, at)})
        ]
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
    """If they are many, or have loads, they are the depots of a customer."""
    for source, found in _candidates(batch):
        is_sure = source == "name" and len(found) == 1
        has_load = any(_has_load(batch, at) for at in found)
        if found and 2 * len(found) <= len(batch) and (is_sure or not has_load):
            return found
    return []


def _candidates(batch: Batch) -> Iterator[tuple[str, list[int]]]:
    yield "name", [at for at, name in enumerate(batch.column("name")) if _says_depot(name)]
    rows = [fields or {} for fields in batch.column("attributes")]
    for heading in dict.fromkeys(heading for row in rows for heading in row):
        word = key(unaccented(heading))
        if word in _WORDS["headings"]:
            yield "kind", [at for at, row in enumerate(rows) if _says_depot(row.get(heading))]
        elif word in _WORDS["flags"]:
            cells = [key(row.get(heading)) for row in rows]
            if {*cells} <= _WORDS["yes"] | _WORDS["no"]:
                yield "flag", [at for at, cell in enumerate(cells) if cell in _WORDS["yes"]]
    yield "end", [at for at, has_word, is_idle in _perhaps_depots(batch) if has_word and is_idle]


def _says_depot(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) > _LONGEST_NAME:
        return False
    return key(_QUALIFIER.sub("", unaccented(cell))) in _WORDS["names"]


def _is_generated(name: str | None) -> bool:
    return bool(name and GENERATED_NAMES["orders"].fullmatch(name))


def _perhaps_depots(batch: Batch) -> Iterator[tuple[int, bool, bool]]:
    """Lists begin or end with their depot. With each such row: whether it has a word such as
    Warehouse in its name, and whether it alone has no load."""
    idle = [at for at in range(len(batch)) if not _has_load(batch, at)]
    for at in sorted({0, len(batch) - 1}) if len(batch) else ():
        fields = (batch.column("attributes")[at] or {}).items()
        names = [cell for heading, cell in fields if key(unaccented(heading)) in _WORDS["headings"]]
        text = unaccented(" ".join(map(str, [batch.column("name")[at], *names])))
        has_word = not _WORDS["perhaps"].isdisjoint(re.findall(r"[a-z]+", text))
        has_word &= not any(chain in key(text) for chain in _WORDS["chains"])
        yield at, has_word, idle == [at] and len(batch) > 2


def _hint_at_depot(orders: list[Batch], log: ImportLog) -> None:
    for batch in orders:
        for at, has_word, is_idle in _perhaps_depots(batch):
            if has_word or (is_idle and at == 0):
                name = quoted(batch.column("name")[at])
                message = f"{name} is an order. If it is the depot, pass --depot-row {name}"
                log.note(batch.origin.source, message)


def _has_load(batch: Batch, at: int) -> bool:
    return any(values[at] for name, values in batch.values.items() if "_quantity_" in name)


def _texts(batch: Batch, at: int) -> Iterator[str]:
    for name in batch.values.keys() & {"name", "address"}:
        yield batch.values[name][at] or ""
    if "attributes" in batch.values:
        yield from map(str, batch.values["attributes"][at].values())


def _depots(rows: Rows, names: list[str], columns: Collection[str], log: ImportLog) -> list[Batch]:
    """A batch of depots for each row. A second at the same place, for the return, adds nothing."""
    depots: dict[object, Batch] = {}
    for (batch, at), name in zip(rows, names, strict=True):
        depot = replace(batch.of_rows([at]), table="depots", mode="update", tentative=set())
        [start], [end] = map(depot.column, _WINDOW)
        taken = {*columns} - ({*_WINDOW} if start == end else set())
        idle = [depot.headings.get(c, c) for c, [v] in depot.values.items() if v and c not in taken]
        depot.values = {name: cells for name, cells in depot.values.items() if name in taken}
        depot.values["name"], depot.account = [name], None
        [geom], [address] = map(depot.column, ("geom", "address"))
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
