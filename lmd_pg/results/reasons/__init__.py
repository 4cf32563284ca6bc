"""Sentences, with figures in the plan's units, for orders that are left and rules that break."""

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import counted, pair_of_numbers
from lmd_pg.inputs.problem import Instance
from lmd_pg.inputs.warnings.pairs import why_absent
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Plan
from lmd_pg.model.schedule import Diagnosis, Rule, Verdict, Violation
from lmd_pg.model.shapes import Itinerary
from lmd_pg.results.reasons.companions import Companions
from lmd_pg.results.reasons.limits import limit_sentence
from lmd_pg.results.reasons.subject import Subject

_OF_THE_FLEET = {
    Verdict.IMPOSSIBLE: "No route could ever take it.",
    Verdict.NOT_ALONE: "No route can take it alone, and no way through other orders was found.",
    Verdict.FLEET_FULL: "The fleet is full.",
}
_OF_ITS_ROUTE = {
    Verdict.IMPOSSIBLE: "could never take it",
    Verdict.NOT_ALONE: "cannot take it alone, and found no way through other orders",
    Verdict.FLEET_FULL: "has no room for it",
}


class Reasons:
    """Orders and routes are numbered as in the solver's problem."""

    def __init__(self, instance: Instance, itineraries: list[Itinerary]) -> None:
        self._instance, self._plan = instance, instance.plan
        self._largest = instance.problem.routes.capacity.max(axis=0, initial=0)
        self._companions = Companions(instance.plan, itineraries)
        orders, is_served = self._plan.orders, self._companions.route != NONE
        self._served_priorities = np.sort(orders.priority[is_served & ~orders.is_optional])

    def why_left(self, order: int, diagnosis: Diagnosis) -> str:
        row = int(self._instance.orders[order])
        if absent := self._absent_partner(row):
            return absent
        details = self.obstacles(order, diagnosis)
        sentences = [self._verdict(order, diagnosis), *details, self._outranked(row, diagnosis)]
        return " ".join(filter(None, dict.fromkeys(sentences)))

    def obstacles(self, order: int, diagnosis: Diagnosis) -> list[str]:
        """A sentence for each rule that stands in an unserved order's way."""
        row = int(self._instance.orders[order])
        return [
            self._outgrown(violation, row)
            if diagnosis.verdict == Verdict.IMPOSSIBLE and violation.rule == Rule.CAPACITY
            else self._sentence(violation, row)
            for violation in diagnosis.violations
        ]

    def broken(self, violation: Violation) -> str:
        return self._sentence(violation, NONE)

    def _verdict(self, order: int, diagnosis: Diagnosis) -> str:
        orders, routes = self._instance.problem.orders, self._instance.problem.routes
        verdict, rules = diagnosis.verdict, {violation.rule for violation in diagnosis.violations}
        if verdict == Verdict.NOT_WORTH_IT:
            return "It is optional, and does not pay."
        if rules == {Rule.PAIR} or rules == {Rule.GROUP}:
            return ""
        if orders.keeps_route[order]:
            route = self._route_name(orders.present_route[order])
            return f'It must stay on route "{route}", which {_OF_ITS_ROUTE[verdict]}.'
        if not len(self._plan.routes):
            return "The plan has no routes."
        if routes.is_closed.all():
            finished = ", finished" if self._plan.day.has_finished.any() else ""
            return f"No route is open to it: all are closed{finished} or excluded."
        partner = orders.partner[order]
        is_tied = Rule.GROUP in rules or (partner != NONE and orders.keeps_route[partner])
        if is_tied and verdict == Verdict.FLEET_FULL:
            return "No route that it may ride has room for it."
        return _OF_THE_FLEET[verdict]

    def _absent_partner(self, row: int) -> str | None:
        partner = self._plan.partner[row]
        if partner == NONE or self._plan.day.is_loaded[row]:
            return None
        cause = why_absent(self._plan, self._instance.travel.locations, partner)
        name = self._plan.stops.name[partner]
        return cause and f'It is paired with order "{name}", which {cause}.'

    def _outranked(self, row: int, diagnosis: Diagnosis) -> str | None:
        orders, served = self._plan.orders, self._served_priorities
        higher = len(served) - int(served.searchsorted(orders.priority[row], side="right"))
        if diagnosis.verdict != Verdict.FLEET_FULL or orders.is_optional[row] or not higher:
            return None
        others = counted(higher, "served order")
        return f"Its priority of {orders.priority[row]} is below that of {others}."

    def _outgrown(self, violation: Violation, row: int) -> str:
        orders, k = self._plan.orders, violation.dimension
        if not np.isclose(violation.needed, [orders.delivery[row, k], orders.pickup[row, k]]).any():
            return self._sentence(violation, row)
        needed, limit = pair_of_numbers(violation.needed, violation.limit)
        route = f'route "{self._route_name(violation.route)}"'
        holder = "the largest route" if violation.limit == self._largest[k] else route
        return f"It needs {needed} of capacity_{k + 1}; {holder} holds {limit}."

    def _sentence(self, violation: Violation, left: int) -> str:
        subject = Subject(self._instance, violation, left)
        match violation.rule:
            case Rule.TRANSIT_TIME:
                return self._companions.transit(subject)
            case Rule.PAIR:
                return self._companions.pair(subject)
            case Rule.GROUP:
                return self._companions.group(subject)
            case Rule.NOT_WORTH_IT:
                return self._companions.not_worth_it(subject)
        return limit_sentence(subject)

    def _route_name(self, route: int) -> str:
        return self._plan.routes.name[self._instance.routes[route]]


def why_not_asked(instance: Instance, order: int) -> str:
    """For a row of the plan that is no part of the problem."""
    if instance.plan.orders.assignment_rule[order] == assignment_rules.UNASSIGN:
        return "Its assignment_rule 3 keeps it off every route."
    return instance.travel.locations.reason[order] or "No way leads to it and on from it."


def why_stranded(plan: Plan, order: int) -> str:
    route = f'route "{plan.routes.name[plan.orders.route[order]]}", which has finished'
    if not plan.day.is_loaded[order]:
        return f"It must stay on {route}. Clear its assignment_rule, or the route's."
    if plan.partner[order] != NONE:
        return f"It is aboard {route}. Set is_loaded and the route_name of the van that takes it."
    return f"It is aboard {route}. Clear is_loaded once it is back at a depot."
