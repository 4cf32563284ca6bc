"""The solver's answer in the plan's own rows: who rides where, and why the others do not."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.errors import LmdError
from lmd_pg.inputs.findings import raise_errors
from lmd_pg.inputs.problem import Instance
from lmd_pg.inputs.validation import invalid_location
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import LAST_MOMENT
from lmd_pg.model.problem import Routing
from lmd_pg.model.schedule import Diagnosis, Penalties, RouteSchedule, Rule, Schedule, Verdict
from lmd_pg.model.shapes import Itinerary
from lmd_pg.model.travel import NOT_LOCATED, Path
from lmd_pg.results.reasons import Reasons, why_not_asked


@dataclass(frozen=True)
class SolvedRoute:
    """A route with orders."""

    route: int
    orders: Indexes
    schedule: RouteSchedule
    itinerary: Itinerary


class Remark(NamedTuple):
    codes: list[int]
    reason: str


class BrokenRule(NamedTuple):
    route: int
    order: int  # NONE for a limit of the whole route
    code: int
    reason: str


@dataclass(frozen=True)
class Outcome:
    instance: Instance
    solved_routes: list[SolvedRoute]
    unserved: dict[int, Remark]
    violations: list[BrokenRule]
    penalties: Penalties
    iterations: int


def conclude(
    db: Database,
    instance: Instance,
    routing: Routing,
    schedule: Schedule,
    diagnoses: dict[int, Diagnosis],
) -> Outcome:
    """In an evaluation, an order that would fit is neither served nor diagnosed."""
    reasons = Reasons(instance)
    if not instance.plan.settings.ignore_invalid_locations:
        _refuse_unreachable(instance, diagnoses)
    paths = _trace(instance, [routing.states[timed.route] for timed in schedule.routes])
    solved_routes = [
        _solved_route(instance, instance.orders[routing.orders[timed.route]], timed, legs)
        for timed, legs in zip(schedule.routes, paths, strict=True)
    ]
    violations = [
        BrokenRule(
            solved.route,
            NONE if violation.order == NONE else int(instance.orders[violation.order]),
            int(violation.rule),
            reasons.broken(violation),
        )
        for solved in solved_routes
        for violation in solved.schedule.violations
    ]
    unserved = _unserved(db, instance, solved_routes, diagnoses, reasons)
    return Outcome(
        instance, solved_routes, unserved, violations, schedule.penalties, routing.iterations
    )


def remarks_on_served(outcome: Outcome) -> dict[int, Remark]:
    """A broken limit of a route shows on each of its orders, after the order's own."""
    orders_of = {solved.route: solved.orders.tolist() for solved in outcome.solved_routes}
    broken = defaultdict(list)
    for violation in sorted(outcome.violations, key=lambda violation: violation.order == NONE):
        for order in orders_of[violation.route] if violation.order == NONE else [violation.order]:
            broken[order].append(violation)
    return {
        order: Remark(list(dict.fromkeys(v.code for v in found)), " ".join(v.reason for v in found))
        for order, found in broken.items()
    }


def _refuse_unreachable(instance: Instance, diagnoses: dict[int, Diagnosis]) -> None:
    plan, reason = instance.plan, "no leg leads to it from the start, or from it to the end"
    findings = [
        invalid_location(plan, instance.orders[order], "reached", reason)
        for order, diagnosis in diagnoses.items()
        if diagnosis.verdict == Verdict.IMPOSSIBLE
        and {violation.rule for violation in diagnosis.violations} == {Rule.UNREACHABLE}
    ]
    raise_errors(plan.settings.name, findings)


def _unserved(
    db: Database,
    instance: Instance,
    solved_routes: list[SolvedRoute],
    diagnoses: dict[int, Diagnosis],
    reasons: Reasons,
) -> dict[int, Remark]:
    plan = instance.plan
    is_left = ~assignment_rules.excluded_orders(plan)
    for solved in solved_routes:
        is_left[solved.orders] = False
    asked = {row: order for order, row in enumerate(instance.orders.tolist())}
    remarks: dict[int, Remark] = {}
    for row in np.flatnonzero(is_left).tolist():
        if len(remarks) % 2000 == 0:
            db.check_cancelled()
        if row not in asked:
            is_cut_off = (
                plan.orders.assignment_rule[row] != assignment_rules.UNASSIGN
                and instance.travel.locations.status[row] != NOT_LOCATED
            )
            codes = [int(Rule.UNREACHABLE)] if is_cut_off else []
            remarks[row] = Remark(codes, why_not_asked(instance, row))
        elif diagnosis := diagnoses.get(asked[row]):
            codes = sorted({int(violation.rule) for violation in diagnosis.violations})
            remarks[row] = Remark(codes, reasons.why_left(asked[row], diagnosis))
        elif plan.orders.route[row] == NONE:
            remarks[row] = Remark([], "It is on no route, though one has room for it.")
        else:
            remarks[row] = Remark([], "It has a route_name but no sequence.")
    return remarks


def _trace(instance: Instance, states: list[Indexes]) -> list[list[Path] | None]:
    travel = instance.travel
    if not travel.trace or not states:
        return [None] * len(states)
    chains = [_between(travel.start_state, served, travel.end_state) for served in states]
    origins = np.concatenate([chain[:-1] for chain in chains])
    destinations = np.concatenate([chain[1:] for chain in chains])
    paths = iter(travel.trace(origins, destinations) if len(origins) else [])
    return [list(islice(paths, len(chain) - 1)) for chain in chains]


def _between(start: int, middle: Indexes, end: int) -> Indexes:
    chain = np.concatenate([[start], middle, [end]]).astype(np.int32)
    return chain[chain != NONE]


def _solved_route(
    instance: Instance, orders: Indexes, timed: RouteSchedule, paths: list[Path] | None
) -> SolvedRoute:
    routes, route = instance.plan.routes, int(instance.routes[timed.route])
    if not timed.end < LAST_MOMENT:
        raise LmdError(
            f'route "{routes.name[route]}" would end after the year 9998',
            hint="Check its times and the plan's units.",
        )
    first, beyond_last = int(routes.start_depot == NONE), int(routes.end_depot == NONE)
    stops = slice(first, len(orders) + 2 - beyond_last)
    legs = slice(first, len(orders) + 1 - beyond_last)
    arrive = np.r_[timed.start, timed.arrive, timed.end - routes.end_service_s[route]]
    depart = np.r_[timed.start + routes.start_service_s[route], timed.depart, timed.end]
    itinerary = Itinerary(
        route_name=routes.name[route],
        stops=_between(routes.start_depot, orders, routes.end_depot),
        arrive=arrive[stops],
        depart=depart[stops],
        leg_s=timed.leg_s[legs],
        leg_m=timed.leg_m[legs],
        paths=paths and [_as_timed(*leg) for leg in zip(paths, timed.leg_s[legs], strict=True)],
    )
    return SolvedRoute(route, orders, timed, itinerary)


def _as_timed(path: Path, leg_s: float) -> Path:
    """A leg that takes decades counts as one that cannot be driven, and so has no path."""
    if leg_s or not path.seconds.any():
        return path
    nothing = np.empty(0)
    return Path(path.edge[:0], nothing, nothing, nothing, nothing, 0, 0)
