"""The solver's answer in the plan's own rows: who rides where, and why the others do not."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.database import Database
from lmd_pg.inputs.findings import raise_errors
from lmd_pg.inputs.problem import Instance
from lmd_pg.inputs.validation import invalid_location
from lmd_pg.model import assignment_rules
from lmd_pg.model.problem import Routing
from lmd_pg.model.schedule import Diagnosis, Penalties, Rule, Schedule, Verdict
from lmd_pg.model.travel import NOT_LOCATED, Locations, chosen_locations
from lmd_pg.results.reasons import Reasons, why_not_asked, why_stranded
from lmd_pg.results.restatement import restated_diagnosis, restated_schedule
from lmd_pg.results.solved_routes import SolvedRoute, solve_routes, with_past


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
    if not instance.plan.settings.ignore_invalid_locations:
        _refuse_unreachable(instance, diagnoses)
    diagnoses = {order: restated_diagnosis(instance, found) for order, found in diagnoses.items()}
    solved_routes = solve_routes(instance, routing, restated_schedule(instance, routing, schedule))
    reasons = Reasons(instance, [solved.itinerary for solved in solved_routes])
    violations = [
        BrokenRule(
            solved.route,
            NONE if violation.order == NONE else int(instance.orders[violation.order]),
            int(violation.rule),
            reasons.broken(violation),
        )
        for solved in solved_routes
        for violation in solved.violations
    ]
    unserved = _unserved(db, instance, solved_routes, diagnoses, reasons)
    penalties = with_past(instance, solved_routes, schedule.penalties)
    return Outcome(instance, solved_routes, unserved, violations, penalties, routing.iterations)


def remarks_on_served(outcome: Outcome) -> dict[int, Remark]:
    """A broken limit of a route shows on each of its open orders, after the order's own."""
    is_done = outcome.instance.plan.day.is_done
    orders_of = {s.route: s.orders[~is_done[s.orders]].tolist() for s in outcome.solved_routes}
    broken = defaultdict(list)
    for violation in sorted(outcome.violations, key=lambda violation: violation.order == NONE):
        for order in orders_of[violation.route] if violation.order == NONE else [violation.order]:
            broken[order].append(violation)
    return {
        order: Remark(list(dict.fromkeys(v.code for v in found)), " ".join(v.reason for v in found))
        for order, found in broken.items()
    }


def served_locations(outcome: Outcome) -> Locations:
    """Each served order's location is that on its route's network, if that has one."""
    travel = outcome.instance.travel
    if not travel.by_network:
        return travel.locations
    choice = np.zeros(len(travel.state_count), np.int32)
    routes = np.array([solved.route for solved in outcome.solved_routes], np.int32)
    for solved, number in zip(outcome.solved_routes, travel.network_numbers(routes), strict=True):
        choice[solved.orders] = (number + 1) * (travel.of_route(solved.route).state_count > 0)[
            solved.orders
        ]
    return chosen_locations([each.locations for each in (travel, *travel.by_network)], choice)


def sequence_warnings(outcome: Outcome) -> list[str]:
    """For each route that serves its open rule-1 orders in another sequence than theirs."""
    plan = outcome.instance.plan
    is_pinned = (plan.orders.assignment_rule == assignment_rules.KEEP_SEQUENCE) & ~plan.day.is_done
    return [
        f'Route "{plan.routes.name[solved.route]}" serves its orders with assignment_rule 1 in a'
        " new sequence: no way was found to drive to all that it has aboard in theirs."
        for solved in outcome.solved_routes
        if (np.diff(plan.orders.sequence[solved.orders[is_pinned[solved.orders]]]) < 0).any()
    ]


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
    is_stranded = assignment_rules.stranded_orders(plan)
    remarks: dict[int, Remark] = {}
    for row in np.flatnonzero(is_left).tolist():
        if len(remarks) % 2000 == 0:
            db.check_cancelled()
        if is_stranded[row]:
            remarks[row] = Remark([], why_stranded(plan, row))
        elif row not in asked:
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
        elif plan.day.has_finished[plan.orders.route[row]]:
            remarks[row] = Remark([], "Its route has finished, though another has room for it.")
        else:
            remarks[row] = Remark([], "It has a route_name but no sequence.")
    return remarks
