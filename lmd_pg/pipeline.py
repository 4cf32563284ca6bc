"""Read, locate, travel, search, schedule, write: alike in the server, a client and a worker.

The caller owns the transaction. `started`, on time.monotonic(), is when the user's call began.
"""

import time
from collections.abc import Iterator
from datetime import timedelta
from itertools import repeat
from typing import Any

from lmd_pg import solver, travel
from lmd_pg.core import limits, precompiled
from lmd_pg.core.database import Database
from lmd_pg.core.errors import LmdError
from lmd_pg.core.progress import Progress
from lmd_pg.edits.move import read_move
from lmd_pg.edits.placement import Placement
from lmd_pg.inputs import validation
from lmd_pg.inputs.findings import ERROR, Finding, list_warnings, raise_errors
from lmd_pg.inputs.options import (
    EVALUATE,
    INSERT_ORDERS,
    MOVE_ORDER,
    ORDERS_OF_A_LONG_SOLVE,
    SOLVE,
    MoveOptions,
    Options,
)
from lmd_pg.inputs.problem import build_instance
from lmd_pg.inputs.read import read_plan, read_snapshot
from lmd_pg.inputs.session import lock_plan, pinned_settings
from lmd_pg.inputs.warnings import input_warnings
from lmd_pg.model.plan import Plan
from lmd_pg.results import shapes
from lmd_pg.results.outcome import conclude, sequence_warnings
from lmd_pg.results.write import write_results
from lmd_pg.travel.departures import Departures, departures

Summary = dict[str, Any]


def solve(
    db: Database,
    plan_name: str,
    *,
    time_limit: float | timedelta | None = None,
    seed: int | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    started: float | None = None,
) -> Summary:
    """Route the plan's orders and write the results. A `time_limit` number is in seconds."""
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    return _run(db, plan_name, Options(SOLVE, seconds, seed, max_iterations, threads), started)


def evaluate(db: Database, plan_name: str, *, started: float | None = None) -> Summary:
    """Write the results of the routes as they stand, and list the rules that they break."""
    return _run(db, plan_name, Options(EVALUATE), started)


def insert_orders(db: Database, plan_name: str, *, started: float | None = None) -> Summary:
    """Fit the unrouted orders into the routes as they stand."""
    return _run(db, plan_name, Options(INSERT_ORDERS), started)


def move_order(
    db: Database,
    plan_name: str,
    order_name: str,
    route_name: str,
    after: str | None = None,
    *,
    started: float | None = None,
) -> Summary:
    """Put an order on a route and pin it, then evaluate. Nothing is written before the results."""
    options = MoveOptions(MOVE_ORDER, order_name=order_name, route_name=route_name, after=after)
    progress = Progress(db, started)
    with pinned_settings(db):
        lock_plan(db, plan_name)
        snapshot = read_snapshot(db, plan_name)
        move = read_move(snapshot, options)
        plan = move.applied(move.orders)
        located, findings = _locate(db, plan, progress)

        progress.enter("matrix")
        placement = Placement(snapshot, travel.connect(db, plan, located), move, progress.heartbeat)

        progress.enter("search")
        instance = placement.moved_instance()
        routing = solver.present_routing(instance.problem)
        diagnoses = solver.diagnose_unrouted(instance.problem, routing, progress.heartbeat)

        progress.enter("write")
        schedule = solver.schedule(instance.problem, routing)
        outcome = conclude(db, instance, routing, schedule, diagnoses)
        placement.refuse_new_violations(outcome)
        drawn = shapes.draw(db, instance, [solved.itinerary for solved in outcome.solved_routes])
        warnings = [*move.warnings(), *list_warnings(findings)]
        return write_results(
            db, snapshot, options, outcome, drawn, warnings, progress, move.scope()
        )


def _run(db: Database, plan_name: str, options: Options, started: float | None) -> Summary:
    progress = Progress(db, started)
    with pinned_settings(db):
        lock_plan(db, plan_name)
        snapshot = read_snapshot(db, plan_name)
        plan = snapshot.plan
        progress.limit_s = options.limit_s(plan)
        progress.is_long = options.kind == SOLVE and len(plan.orders) >= ORDERS_OF_A_LONG_SOLVE

        located, findings = _locate(db, plan, progress)

        progress.enter("matrix")
        instance = build_instance(snapshot, travel.connect(db, plan, located))

        progress.enter("search")
        problem = instance.problem
        if options.kind == EVALUATE:
            routing = solver.present_routing(problem)
            diagnoses = solver.diagnose_unrouted(problem, routing, progress.heartbeat)
        else:
            search = solver.insert_orders if options.kind == INSERT_ORDERS else solver.search
            routing = search(problem, options.budget(plan, progress), progress.heartbeat)
            db.check_cancelled()
            diagnoses = solver.diagnose(problem, routing)

        schedule = solver.schedule(problem, routing)
        # The search may have changed its routes since its last heartbeat.
        progress.heartbeat(sum(route.total_cost for route in schedule.routes))

        progress.enter("write")
        outcome = conclude(db, instance, routing, schedule, diagnoses)
        drawn = shapes.draw(db, instance, [solved.itinerary for solved in outcome.solved_routes])
        warnings = [*sequence_warnings(outcome), *list_warnings(findings)]
        return write_results(db, snapshot, options, outcome, drawn, warnings, progress)


def validate(db: Database, plan_name: str) -> list[dict[str, str | None]]:
    """Everything that is wrong or doubtful in the plan, errors first."""
    with pinned_settings(db):
        _, findings = _inspect(db, read_plan(db, plan_name))
    return [
        {
            "severity": f.severity,
            "table_name": f.table_name,
            "name": f.name,
            "message": f.sentence(),
        }
        for f in sorted(findings, key=lambda finding: finding.severity != ERROR)
    ]


def _locate(db: Database, plan: Plan, progress: Progress) -> tuple[travel.Located, list[Finding]]:
    _compile_missing(db, plan, progress)
    progress.enter("locate")
    located, findings = _inspect(db, plan)
    raise_errors(plan.settings.name, findings)
    assert located
    return located, findings


def _compile_missing(db: Database, plan: Plan, progress: Progress) -> None:
    packages = ["solver"] if plan.settings.travel_source == "table" else ["solver", "travel"]
    if cold := precompiled.cold_packages(packages):
        db.notice(precompiled.NOTICE)
        began = time.monotonic()
        for package in cold:
            precompiled.compile_package(package)
        progress.leave_out(time.monotonic() - began)


def _inspect(db: Database, plan: Plan) -> tuple[travel.Located | None, list[Finding]]:
    """Without locations there is an error among the findings."""
    findings = [*validation.input_errors(plan), *validation.missing_legs(plan)]
    try:
        located = travel.locate(db, plan)
        warnings = list(input_warnings(plan, located.locations))
    except LmdError as error:
        return None, [
            *findings,
            validation.locating_error(plan, error),
            *input_warnings(plan, None),
        ]
    findings += located.warnings
    findings += validation.location_findings(plan, located.locations)
    return located, [*findings, *warnings]


def travel_matrix(db: Database, plan_name: str) -> Iterator[tuple[str, str, float, float]]:
    """Origin, destination, travel time and distance of each leg that can be driven."""
    for origin, *columns in departures_by_stop(db, plan_name):
        yield from zip(repeat(origin), *columns)


def departures_by_stop(db: Database, plan_name: str) -> Iterator[Departures]:
    with pinned_settings(db):
        plan = read_plan(db, plan_name)
        hint = "Copy the plan with lmd.copy_plan and keep the orders that you need."
        things = "orders and depots for a matrix"
        limits.refuse_beyond(limits.MAX_MATRIX_STOPS, len(plan.stops.name), things, plan_name, hint)
        raise_errors(plan_name, validation.travel_errors(plan))
        plan = travel.on_own_network(db, plan)
        connected = travel.connect(db, plan, travel.locate(db, plan))
    return departures(db, plan, connected)
