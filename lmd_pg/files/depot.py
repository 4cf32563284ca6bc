"""`--depot`: a plan's one depot, for those who have no file of depots."""

import re

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import quoted
from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.model import Origin, Sheet

_DEGREES = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
_DEPOT = re.compile(rf"(?:(.*\S)\s*=)?{_DEGREES},{_DEGREES}")


def depot_sheet(text: str) -> Sheet:
    """From `[NAME=]LONGITUDE,LATITUDE`."""
    if not (match := _DEPOT.fullmatch(text.strip())):
        raise LmdError(
            f"--depot: {quoted(text)} is not a position",
            hint="Give the longitude, then the latitude, as in --depot -2.9785,51.5838. "
            "For a file, use --depots.",
        )
    cells = match[1] or "Depot", float(match[2]), float(match[3])
    return Sheet(
        Origin("--depot", "value", [1]),
        ["name", "longitude", "latitude"],
        [[cell] for cell in cells],
    )


def base_routes_at(connection: Connection, plan: str, depot: str) -> None:
    """Routes that name no depot start and end at this one."""
    query(
        connection,
        "UPDATE lmd.routes SET start_depot_name = $2, end_depot_name = $2"
        " WHERE plan = $1 AND start_depot_name IS NULL AND end_depot_name IS NULL",
        plan,
        depot,
    )
