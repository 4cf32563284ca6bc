"""Replace a plan's results, and record the solve."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice, repeat
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Ids
from lmd_pg.core.database import Database, Row, array_literal
from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.progress import Progress
from lmd_pg.core.words import without_controls
from lmd_pg.inputs.findings import MOST_LISTED
from lmd_pg.inputs.options import EVALUATE, SOLVE, Options
from lmd_pg.inputs.read import Snapshot
from lmd_pg.model import assignment_rules
from lmd_pg.model.shapes import Shapes
from lmd_pg.results.assignments import Assigned, assign, in_driving_order
from lmd_pg.results.changes import change_counts, excluded_warnings, overruled_warnings
from lmd_pg.results.contention import write_when_free
from lmd_pg.results.outcome import Outcome
from lmd_pg.results.rows.cells import Names
from lmd_pg.results.rows.directions import direction_lines, direction_points
from lmd_pg.results.rows.routes import route_rows
from lmd_pg.results.rows.stops import StopRows

ROWS_A_STATEMENT = 2000
ROUTES_A_STATEMENT = 20  # each with a line of thousands of points
TOTALS = ("total_cost", "total_time", "total_distance", "total_revenue")


def write_results(
    db: Database,
    snapshot: Snapshot,
    options: Options,
    outcome: Outcome,
    shapes: Shapes,
    warnings: list[str],
    progress: Progress,
    scope: Flags | None = None,
) -> dict[str, Any]:
    """Returns the summary. Nothing is locked before this, so no writer waits for a search.

    `scope` is as in `assign`.
    """
    name, names, assigned, totals = write_when_free(
        db,
        snapshot.row["name"],
        lambda: _replace_results(db, snapshot, options, outcome, shapes, scope),
    )
    plan = outcome.instance.plan
    warnings = [*warnings, *excluded_warnings(plan), *overruled_warnings(plan, outcome)]
    summary = {
        "orders_served": sum(len(solved.orders) for solved in outcome.solved_routes),
        "orders_unserved": len(outcome.unserved),
        "routes_used": len(outcome.solved_routes),
        **{name: float(f"{total:.12g}") for name, total in totals.items()},
        **change_counts(snapshot.plan, outcome),
        "warnings": [without_controls(w) for w in (*warnings, *_late_warnings(outcome, assigned))],
    }
    seconds = progress.seconds()
    solve_id = _record(db, name, snapshot, options, outcome, summary, seconds)
    if options.kind != SOLVE:
        summary["violations"] = _violations(outcome, names)
    return {"solve_id": solve_id, **summary, "seconds": seconds}


def _replace_results(
    db: Database,
    snapshot: Snapshot,
    options: Options,
    outcome: Outcome,
    shapes: Shapes,
    scope: Flags | None,
) -> tuple[str, Names, Assigned, dict[str, float]]:
    """Returns the plan's present name, its rows' names, the numbers given and the totals."""
    plan = snapshot.plan
    name = _hold_plan(db, snapshot)
    names = _present_names(db, snapshot)
    is_excluded = assignment_rules.excluded_orders(plan)
    db.query("SELECT lmd_internal.begin_write()")
    db.query(
        "SELECT lmd_internal.clear_results($1::text, $2::text[], $3::text[], $4::text[])",
        name,
        [names.routes[route] for route in np.flatnonzero(~assignment_rules.active_routes(plan))],
        [names.stops[order] for order in np.flatnonzero(is_excluded)],
        [names.stops[order] for order in np.flatnonzero(~is_excluded)],
    )
    if options.kind == EVALUATE:
        assigned = Assigned(plan.orders.sequence, passed_over=0)
    else:
        assigned = assign(db, name, snapshot.written_plan, outcome, options.kind != SOLVE, scope)
    db.query("SELECT lmd_internal.show_all_loaded($1::text)", name)
    if assigned.met_locks:  # their holder may roll back and leave no trace of a change
        db.query("SELECT lmd_internal.note_change($1::text[])", [name])

    rows = StopRows(outcome, names, in_driving_order(outcome, assigned.sequence))
    totals = dict.fromkeys(TOTALS, 0.0)
    for table, source, batch in (
        ("order_results", "orders", rows.orders()),
        ("route_results", "routes", _added_up(route_rows(outcome, shapes, names), totals)),
        ("depot_results", "depots", rows.depots()),
        ("depot_visits", "depots", rows.depot_visits()),
        ("break_results", "breaks", rows.breaks(shapes)),
        ("direction_points", None, direction_points(outcome.instance, shapes, names)),
        ("direction_lines", None, direction_lines(outcome.instance, shapes, names)),
    ):
        _insert(db, name, table, source, batch)
    db.query("SELECT lmd_internal.end_write($1::bigint[])", snapshot.seen_changes)
    return name, names, assigned, totals


def _hold_plan(db: Database, snapshot: Snapshot) -> str:
    """Lock the plan against renaming and deletion, and return its present name."""
    key = snapshot.row["id"]
    db.query("SELECT lmd_internal.lock_results($1::bigint)", key)
    if found := db.query("SELECT name FROM lmd.plans WHERE id = $1::bigint FOR KEY SHARE", key):
        return str(found[0]["name"])
    raise LmdError(
        f'plan "{snapshot.row["name"]}" was deleted while it was being solved',
        hint="Nothing was written. If it is still there, your role may not update it.",
        sqlstate=NOT_FOUND,
    )


def _present_names(db: Database, snapshot: Snapshot) -> Names:
    stops, routes, count = snapshot.plan.stops, snapshot.plan.routes, len(snapshot.plan.orders)

    def renamed(table: str, ids: Ids, names: list[str]) -> list[str]:
        query = "SELECT lmd_internal.present_names($1::text, $2::bigint[]) AS names"
        found = db.query(query, table, ids)[0]["names"]
        present = [new or old for new, old in zip(found, names, strict=True)]
        # A row may have taken the name of a deleted one, whose result is still to be written.
        return present if len(set(present)) == len(present) else names

    return Names(
        stops=renamed("orders", stops.id[:count], stops.name[:count])
        + renamed("depots", stops.id[count:], stops.name[count:]),
        routes=renamed("routes", routes.id, routes.name),
    )


def _added_up(rows: Iterator[Row], totals: dict[str, float]) -> Iterator[Row]:
    """Passes the rows on, and adds their figures to `totals`."""
    for row in rows:
        for column in totals:
            totals[column] += row[column]
        yield row


def _insert(db: Database, plan: str, table: str, source: str | None, rows: Iterator[Row]) -> None:
    size = ROUTES_A_STATEMENT if table == "route_results" else ROWS_A_STATEMENT
    while batch := list(islice(rows, size)):
        columns = sorted(set().union(*batch) - {"geom"})
        db.query(
            "SELECT lmd_internal.insert_results("
            "$1::text, $2::text, $3::text, $4::text[], $5::text[], $6::bytea[])",
            plan,
            table,
            source,
            columns,
            [array_literal(list(map(dict.get, batch, repeat(column)))) for column in columns],
            [row.get("geom") for row in batch],
        )


def _late_warnings(outcome: Outcome, assigned: Assigned) -> list[str]:
    warnings = [violation.reason for violation in outcome.violations[:MOST_LISTED]]
    if (more := len(outcome.violations) - MOST_LISTED) > 0:
        warnings.append(f"and {more:,} more broken rules, which order_results lists")
    if assigned.passed_over:
        warnings.append(
            f"Edits during the solve kept route_name and sequence of {assigned.passed_over:,}"
            " of the orders from being written. Solve again."
        )
    return warnings


def _violations(outcome: Outcome, names: Names) -> list[Row]:
    return [
        {
            "route_name": names.routes[violation.route],
            "order_name": None if violation.order == NONE else names.stops[violation.order],
            "code": violation.code,
            "reason": violation.reason,
        }
        for violation in outcome.violations
    ]


def _record(
    db: Database,
    plan: str,
    snapshot: Snapshot,
    options: Options,
    outcome: Outcome,
    summary: dict[str, Any],
    seconds: dict[str, float],
) -> int:
    settings = {key: value for key, value in snapshot.row.items() if key not in ("id", "name")}
    arguments = {key: value for key, value in asdict(options).items() if key != "kind"}
    row = {
        "plan": plan,
        "kind": options.kind,
        "settings": {**settings, "arguments": arguments},
        **summary,
        "lateness_penalty": outcome.penalties.lateness,
        "soft_zone_penalty": outcome.penalties.soft_zones,
        "compactness_penalty": outcome.penalties.compactness,
        "balance_penalty": outcome.penalties.balance,
        "area_change_penalty": outcome.penalties.areas,
        "reassignment_penalty": outcome.penalties.reassignment,
        "iterations": int(outcome.iterations),
        **{f"{phase}_seconds": spent for phase, spent in seconds.items()},
    }
    query = "SELECT lmd_internal.record_solve($1::jsonb, $2::float8) AS id"
    return int(db.query(query, json.dumps(row, ensure_ascii=False), sum(seconds.values()))[0]["id"])
