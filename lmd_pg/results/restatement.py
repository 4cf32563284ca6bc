"""The solver's account of what was left of the day, in terms of the whole day's rules."""

from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.inputs import remainder
from lmd_pg.inputs.past import Past
from lmd_pg.inputs.problem import Instance
from lmd_pg.model.problem import Routing
from lmd_pg.model.schedule import Diagnosis, RouteSchedule, Rule, Schedule, Violation

_ROUNDING_S = 1e-3


def restated_schedule(instance: Instance, routing: Routing, schedule: Schedule) -> Schedule:
    """Breaks become rows of the plan. Lateness and violations go by the limits as written."""
    if instance.problem is instance.whole:
        return schedule
    deadlines = remainder.transit_deadlines(instance.whole, instance.plan, instance.orders)
    routes = [_route(instance, routing.orders[r.route], r, deadlines) for r in schedule.routes]
    return replace(schedule, routes=routes)


def restated_diagnosis(instance: Instance, diagnosis: Diagnosis) -> Diagnosis:
    if instance.problem is instance.whole:
        return diagnosis
    return replace(diagnosis, violations=_all(instance, diagnosis.violations))


def _route(
    instance: Instance, orders: Indexes, timed: RouteSchedule, deadlines: Floats
) -> RouteSchedule:
    whole, route = instance.whole, timed.route
    found = _all(instance, timed.violations)
    late_s = timed.late_s.copy()
    for index in np.flatnonzero(np.isfinite(deadlines[orders])).tolist():
        order, arrive = int(orders[index]), float(timed.arrive[index])
        found = [v for v in found if (v.rule, v.order) != (Rule.HARD_WINDOW, order)]
        late_s[index] = _beyond(arrive, whole.orders.window_end[order])
        if _beyond(late_s[index], allowed := whole.orders.max_late_s[order]):
            found.append(Violation(Rule.HARD_WINDOW, route, order, late_s[index], allowed))
        if excess := _beyond(arrive, deadlines[order]):
            limit = whole.orders.max_transit_s[order]
            found.append(Violation(Rule.TRANSIT_TIME, route, order, limit + excess, limit))
    breaks = []
    for taken in timed.breaks:
        row = int(instance.breaks[taken.row])
        breaks.append(
            taken._replace(row=row, late_s=_beyond(taken.arrive, whole.breaks.window_end[row]))
        )
    if past := instance.pasts.get(int(instance.routes[route])):
        for row in remainder.missed_breaks(whole, past):
            late, allowed = past.until - whole.breaks.window_end[row], whole.breaks.max_late_s[row]
            found.append(Violation(Rule.BREAK, route, NONE, late, allowed, _nth(instance, row)))
    return replace(timed, late_s=late_s, breaks=breaks, violations=found)


def _all(instance: Instance, violations: list[Violation]) -> list[Violation]:
    return [stated for found in violations for stated in _restated(instance, found)]


def _restated(instance: Instance, found: Violation) -> list[Violation]:
    whole, route, rule = instance.whole, found.route, found.rule
    if route == NONE:
        return [found]
    if rule == Rule.SPECIALTY and whole.skilled[whole.orders.skill_set[found.order], route]:
        group = instance.plan.orders.group_name[instance.orders[found.order]]
        rides = instance.group_routes.get(group, instance.routes[route])
        return [replace(found, rule=Rule.ANCHOR if rides == instance.routes[route] else Rule.GROUP)]
    past = instance.pasts.get(int(instance.routes[route]))
    if past is None:
        return [found]
    if rule in (Rule.BREAK, Rule.BREAK_DRIVING, Rule.BREAK_WORK):
        left = instance.problem.breaks
        index = int(left.route.searchsorted(route)) + found.dimension
        row = int(instance.breaks[index])
        if rule == Rule.BREAK:
            overdue_s = left.window_end[index] - whole.breaks.window_end[row]
            allowed = whole.breaks.max_late_s[row]
            found = replace(found, needed=found.needed + overdue_s, limit=allowed)
        return [replace(found, dimension=_nth(instance, row))]
    return _of_totals(instance, past, found)


def _of_totals(instance: Instance, past: Past, found: Violation) -> list[Violation]:
    whole, routes = instance.whole, instance.whole.routes
    totals = {
        Rule.ORDER_COUNT: (len(past.late_s), routes.max_order_count),
        Rule.TOTAL_TIME: (past.until - past.start, routes.max_total_s),
        Rule.TRAVEL_TIME: (past.travel_s, routes.max_travel_s),
        Rule.DISTANCE: (past.distance_m, routes.max_distance_m),
        Rule.RENEWAL: (past.reload_count, routes.max_trip_count),
    }
    if found.rule not in totals:
        return [found]
    used, limits = totals[found.rule]
    stated = [replace(found, needed=found.needed + used, limit=limits[found.route])]
    row, since_s = remainder.final_driving_break(whole, past)
    if found.rule == Rule.TRAVEL_TIME and row != NONE:  # it stands for two limits
        figures = found.needed + since_s, whole.breaks.limit_s[row], _nth(instance, row)
        stated.append(Violation(Rule.BREAK_DRIVING, found.route, NONE, *figures))
    return [violation for violation in stated if violation.needed > violation.limit] or stated[:1]


def _nth(instance: Instance, row: int) -> int:
    """Which of its route's breaks a row of the plan is."""
    routes = instance.plan.breaks.route
    return row - int(routes.searchsorted(routes[row]))


def _beyond(value: float, bound: float) -> float:
    return float(value - bound) if value > bound + _ROUNDING_S else 0.0
