"""Finds the routes whose network cannot be used, and the periods of traffic that overlap."""

from datetime import time

from lmd_pg.core.words import listed, quoted
from lmd_pg.files.catalog import query
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.plan_after import PlanAfter, Row

_PLAN = """
SELECT p.travel_source, ARRAY(SELECT n.name FROM lmd.networks AS n ORDER BY 1)
FROM lmd.plans AS p WHERE p.name = $1
"""


def check_fleet(after: PlanAfter, log: ImportLog) -> None:
    if any(any(batch.column("network")) for batch in after.incoming("routes")):
        _check_networks(after, log)
    if after.incoming("traffic"):
        _check_periods(after, log)


def _check_networks(after: PlanAfter, log: ImportLog) -> None:
    [(source, networks)] = query(after.connection, _PLAN, after.plan)
    for batch in after.incoming("routes"):
        heading = batch.headings.get("network")
        for at, name in enumerate(batch.column("network")):
            if name is not None and name not in networks:
                message = f"network {quoted(name)} does not exist"
                message += f"; there are {listed(networks)}" if networks else ""
                log.refuse(batch.origin, at, heading, message)
            elif name is not None and source != "network" and heading in batch.tentative:
                log.refuse(batch.origin, at, heading, f"the plan travels by {source}")


def _check_periods(after: PlanAfter, log: ImportLog) -> None:
    rows = after.rows("traffic", ["from_time", "to_time"])
    periods = sorted((row for row in rows if _is_period(row)), key=lambda row: row.values)
    for early, late in zip(periods, [*periods[1:], *periods[:1]], strict=True):
        (start, end), following = early.values, late.values[0]
        holds = start <= following < end if start < end else not end <= following < start
        blamed = late if late.batch else early
        if holds and early is not late and blamed.batch:
            message = f"the period {_in_words(early)} overlaps that {_in_words(late)}"
            heading = blamed.batch.headings.get("from_time")
            log.refuse(blamed.batch.origin, blamed.at, heading, message)


def _is_period(row: Row) -> bool:
    start, end = row.values
    return None not in row.values and (start != end or start == time())


def _in_words(row: Row) -> str:
    return "from {} to {}".format(*(str(moment).removesuffix(":00") for moment in row.values))
