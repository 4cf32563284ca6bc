"""Creating a plan and changing its settings."""

from collections.abc import Mapping
from datetime import UTC, tzinfo
from difflib import get_close_matches
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import psycopg

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import listed, quoted
from lmd_pg.files.catalog import (
    Column,
    Connection,
    columns_of,
    identifier,
    plan_exists,
    query,
    require_changeable,
)
from lmd_pg.files.checks import check_rows
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import Batch, Origin, ReadOptions, Sheet
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.convert import convert
from lmd_pg.files.store import as_relation
from lmd_pg.files.text import key

_PLAN = """
SELECT p.earliest_route_start_date, p.earliest_route_start_time, p.time_units, n.id,
    CASE
        WHEN p.time_zone_for_time_fields = 'utc' THEN 'UTC'
        WHEN NOT EXISTS (
            SELECT FROM lmd.network_edges AS e
            WHERE e.network_id = n.id AND e.time_zone <> coalesce(n.time_zone, '')
        ) THEN coalesce(n.time_zone, p.time_zone, 'UTC')
    END
FROM lmd.plans AS p
LEFT JOIN lmd.networks AS n ON n.name = p.network AND p.travel_source = 'network'
WHERE p.name = $1
"""


def apply_settings(
    connection: Connection,
    plan: str,
    settings: Mapping[str, Any],
    options: ReadOptions,
    log: ImportLog,
) -> None:
    """Create the plan if it is new. Settings that are not given stay as they are."""
    if not plan.strip():
        raise LmdError("a plan's name cannot be blank", hint="Give it one, such as monday.")
    columns = columns_of(connection, "plans")
    del columns["name"]
    batch = _parse(connection, plan, settings, columns, options)
    is_new = not plan_exists(connection, plan)
    _choose_network(connection, batch, log, is_new=is_new)
    if not batch.values:
        return
    problems = ImportLog()
    if not is_new:  # the check of the two together would see the other one's default
        batch.refused.add((None, "network"))
    try:
        check_rows(connection, batch, columns, problems)
    except psycopg.DataError as error:
        message = f"time_limit: {error.diag.message_primary}"
        raise LmdError(message, hint="Write it as 30s or 2 minutes.") from None
    _raise(problems)
    relation, params = as_relation(batch, columns)
    names, plan_name = ", ".join(map(identifier, batch.values)), f"${len(params) + 1}::text"
    rows = f"{names} FROM ({relation}) AS batch"
    if is_new:
        statement = f"INSERT INTO lmd.plans (name, {names}) SELECT {plan_name}, {rows}"
    else:
        require_changeable(connection, plan)
        statement = f"UPDATE lmd.plans SET ({names}) = (SELECT {rows}) WHERE name = {plan_name}"
    query(connection, statement, *params, plan)


def plan_context(
    connection: Connection, plan: str, options: ReadOptions, log: ImportLog
) -> Context:
    [(day, start, time_units, network_id, zone)] = query(connection, _PLAN, plan)
    return Context(options, log, day, _zone(zone), time_units, network_id, start_time=start)


def _zone(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else UTC if name == "UTC" else ZoneInfo(name)
    except ZoneInfoNotFoundError:
        return None


def _parse(
    connection: Connection,
    plan: str,
    settings: Mapping[str, Any],
    columns: dict[str, Column],
    options: ReadOptions,
) -> Batch:
    known = {key(name): name for name in columns}
    for name in settings:
        if key(name) not in known:
            near = get_close_matches(name, columns, 1)
            raise LmdError(
                f"a plan has no setting {quoted(name)}",
                hint=f"Did you mean {near[0]}?" if near else f"It has: {', '.join(columns)}.",
            )
    values = {known[key(name)]: value for name, value in settings.items()}
    present = query(connection, "SELECT time_units FROM lmd.plans WHERE name = $1", plan)
    units = values.get("time_units") or (present[0][0] if present else "minutes")
    context = Context(
        ReadOptions(decimal=options.decimal, date_order=options.date_order),
        time_units=units if units in ("seconds", "hours", "days") else "minutes",
    )
    if present and "as_of" in values:
        stored = plan_context(connection, plan, options, ImportLog())
        context.day, context.zone = stored.day, stored.zone
    cells: list[Any] = [[value] for value in values.values()]
    sheet = Sheet(Origin("settings", "row", [1]), list(values), cells, from_program=True)
    [batch] = convert(sheet, "plans", columns, context)
    _raise(context.log)
    return batch


def _raise(log: ImportLog) -> None:
    if log.problems:
        raise LmdError("; ".join(f"{row.column}: {row.message}" for row in log.problems))


def _choose_network(connection: Connection, batch: Batch, log: ImportLog, *, is_new: bool) -> None:
    networks = [name for (name,) in query(connection, "SELECT name FROM lmd.networks ORDER BY 1")]
    [wanted], [source] = batch.column("network"), batch.column("travel_source")
    if wanted is None and not (is_new and source in (None, "network")):
        return
    if wanted is None and len(networks) == 1:
        batch.values["network"] = networks
        log.notes.append(f"the plan uses {quoted(networks[0])}, the only network")
    elif wanted not in networks:
        raise LmdError(
            f"network {quoted(wanted)} does not exist" if wanted else "the plan needs a network",
            hint=f"Pass --network with one of {listed(networks)}."
            if networks
            else "Load streets first: lmd network import NAME FILE.osm.pbf. "
            "To do without, pass --travel-source straight_line.",
            sqlstate=NOT_FOUND,
        )
