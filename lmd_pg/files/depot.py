"""`--depot`, and the depots of routes whose file names none."""

import json
import re
from collections.abc import Sequence

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Batch, Mode, Origin, Sheet
from lmd_pg.files.request import Request

_DEGREES = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
_POSITION = re.compile(rf"{_DEGREES},{_DEGREES}")
_ADDRESS = re.compile(r"(?=.*\d)(?=.*[^\W\d_]{2})")
_FILE = re.compile(r"\.(csv|tsv|txt|xls.?|ods|\w*json|gpkg|shp|zip)$", re.I)
_ENDS = ("start_depot_name", "end_depot_name")
_ASSIGN = """
UPDATE lmd.routes AS r SET start_depot_name = d.ends ->> 0, end_depot_name = d.ends ->> 1
FROM json_each($2::json) AS d (name, ends)
WHERE r.plan = $1 AND r.name = d.name
"""

Ends = tuple[str | None, ...]  # a route's start depot and end depot


def depot_sheet(text: str, mode: Mode) -> Sheet:
    """From `[NAME=]LONGITUDE,LATITUDE` or `[NAME=]ADDRESS`."""
    name, _, place = (part.strip() for part in text.rpartition("="))
    cells: dict[str, object] = {"name": name or "Depot"}
    if match := _POSITION.fullmatch(place):
        cells |= {"longitude": float(match[1]), "latitude": float(match[2])}
    elif _ADDRESS.match(place) and not _FILE.search(place):
        cells["address"] = place
    else:
        raise LmdError(
            f"--depot: {quoted(text)} is not a position, or an address with a number",
            hint="Give the longitude, then the latitude, as in --depot -2.9785,51.5838. "
            "For a file, use --depots; for a row of the orders, --depot-row.",
        )
    return Sheet(
        Origin("--depot", "value", [1]),
        list(cells),
        [[cell] for cell in cells.values()],
        mode=mode,
        mappings={heading: heading for heading in cells},
    )


class FleetDepots:
    """Make it before the import is stored, to know where the routes started."""

    def __init__(self, connection: Connection, plan: str) -> None:
        self._connection, self._plan = connection, plan
        self._routes_before, self._depots_before = self._routes(), self._depots()

    def _routes(self) -> dict[str, Ends]:
        statement = f"SELECT name, {', '.join(_ENDS)} FROM lmd.routes WHERE plan = $1"
        return {row[0]: row[1:] for row in query(self._connection, statement, self._plan)}

    def _depots(self) -> list[str]:
        statement = "SELECT name FROM lmd.depots WHERE plan = $1 ORDER BY id"
        return [name for (name,) in query(self._connection, statement, self._plan)]

    def assign(
        self,
        batches: Sequence[Batch],
        request: Request,
        given: str | None,
        earlier: str | None,
        log: ImportLog,
    ) -> None:
        """`given` is the depot of this import's flags or rows, and `earlier` of an earlier one."""
        if given and request.like is not None and len(self._depots_before) == 1:
            self._succeed(self._depots_before[0], given, log)
        routes, depots = self._routes(), self._depots()
        chosen: dict[str, Ends] = {}
        for batch in batches:
            if batch.table == "routes" and batch.values.keys().isdisjoint(_ENDS):
                usual = self._usual(batch, request, earlier, depots)
                chosen |= {n: self._routes_before.get(n, usual) for n in batch.column("name")}
        chosen = {n: e for n, e in chosen.items() if any(e) and {*e} <= {None, *depots}}
        if given and (request.depot or request.depot_row or given not in self._depots_before):
            chosen = {name: (given, given) for name, ends in routes.items() if not any(ends)}
            if routes and not chosen and not any(given in ends for ends in routes.values()):
                log.notes.append(f"no route starts or ends at {quoted(given)}: all name others")
        elif chosen:
            names = listed(sorted({name for ends in chosen.values() for name in ends if name}))
            log.notes.append(f"no depot is given for {counted(len(chosen), 'route')}, so: {names}")
        if chosen:
            query(self._connection, _ASSIGN, self._plan, json.dumps(chosen, ensure_ascii=False))

    def _usual(
        self, batch: Batch, request: Request, earlier: str | None, depots: list[str]
    ) -> Ends:
        """The depots of a new route."""
        shared = set(self._routes_before.values())
        is_from_flag = request.vans is not None
        if len(shared) == 1 and any(ends := shared.pop()) and (is_from_flag or batch.mode != "add"):
            return ends
        name = earlier if earlier in depots else depots[0] if depots and is_from_flag else None
        return name, name

    def _succeed(self, old: str, new: str, log: ImportLog) -> None:
        """In a copy with one depot, a new one takes its place."""
        if old == new:
            return
        users = [*(("routes", column) for column in _ENDS), ("route_renewals", "depot_name")]
        for table, column in [*users, ("orders", "depot_name")]:
            statement = f"UPDATE lmd.{table} SET {column} = $3 WHERE plan = $1 AND {column} = $2"
            query(self._connection, statement, self._plan, old, new)
        statement = "DELETE FROM lmd.depots WHERE plan = $1 AND name = $2"
        query(self._connection, statement, self._plan, old)
        log.notes.append(f"depot {quoted(new)} takes the place of {quoted(old)}")
