"""Sentences, with figures in the plan's units, for orders that are left and rules that break."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.inputs.problem import Instance
from lmd_pg.model import assignment_rules
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.model.schedule import Diagnosis, Rule, Verdict, Violation

_THIRD_PERSON = {"have": "has", "carry": "carries", "reach": "reaches", "be": "is"}
_ANCHORS = {ANCHOR_FIRST: "first", ANCHOR_LAST: "last"}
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

    def __init__(self, instance: Instance) -> None:
        self._instance, self._plan = instance, instance.plan
        self._largest = instance.problem.routes.capacity.max(axis=0, initial=0)

    def why_left(self, order: int, diagnosis: Diagnosis) -> str:
        details = [
            self._outgrown(violation)
            if diagnosis.verdict == Verdict.IMPOSSIBLE and violation.rule == Rule.CAPACITY
            else self._sentence(violation, order, is_fact=False)
            for violation in diagnosis.violations
        ]
        return " ".join([self._verdict(order, diagnosis), *details])

    def broken(self, violation: Violation) -> str:
        return self._sentence(violation, NONE, is_fact=True)

    def _verdict(self, order: int, diagnosis: Diagnosis) -> str:
        orders, routes = self._instance.problem.orders, self._instance.problem.routes
        if orders.keeps_route[order]:
            route = self._route_name(orders.present_route[order])
            return f'It must stay on route "{route}", which {_OF_ITS_ROUTE[diagnosis.verdict]}.'
        if not len(self._plan.routes):
            return "The plan has no routes."
        if routes.is_closed.all():
            return "No route is open to it: all are closed or excluded."
        return _OF_THE_FLEET[diagnosis.verdict]

    def _outgrown(self, violation: Violation) -> str:
        needed, limit = pair_of_numbers(violation.needed, violation.limit)
        is_largest = violation.limit == self._largest[violation.dimension]
        route = (
            "the largest route" if is_largest else f'route "{self._route_name(violation.route)}"'
        )
        return f"It needs {needed} of capacity_{violation.dimension + 1}; {route} holds {limit}."

    def _sentence(self, violation: Violation, subject: int, is_fact: bool) -> str:
        """`subject` is the order that goes by "it"."""
        row = NONE if violation.order == NONE else self._instance.orders[violation.order]
        order = (
            "it" if violation.order in (subject, NONE) else f'order "{self._plan.stops.name[row]}"'
        )
        verb, rest = self._predicate(violation, order, row, subject)
        route = f'Route "{self._route_name(violation.route)}"'
        if violation.rule in (Rule.SPECIALTY, Rule.HARD_ZONE) or violation.is_inbound or is_fact:
            return f"{route} {_THIRD_PERSON.get(verb, verb + 's')} {rest}."
        return f"{route} would {verb} {rest}."

    def _predicate(
        self, violation: Violation, order: str, row: int, subject: int
    ) -> tuple[str, str]:
        settings, route = self._plan.settings, self._instance.routes[violation.route]
        time = settings.seconds_per_unit, settings.time_units
        distance = settings.metres_per_unit, settings.distance_units.replace("_", " ")

        def excess(column: str, unit: float, units: str) -> str:
            needed, limit = pair_of_numbers(violation.needed / unit, violation.limit / unit)
            return f"{needed} {units}; {column} is {limit}"

        match violation.rule:
            case Rule.ORDER_COUNT:
                orders = "order" if violation.needed == 1 else "orders"
                return "have", excess("its max_order_count", 1, orders)
            case Rule.CAPACITY:
                return "carry", excess("its capacity", 1, f"of capacity_{violation.dimension + 1}")
            case Rule.TOTAL_TIME:
                return "last", excess("its max_total_time", *time)
            case Rule.TRAVEL_TIME:
                return "drive", "for " + excess("its max_total_travel_time", *time)
            case Rule.DISTANCE:
                return "drive", excess("its max_total_distance", *distance)
            case Rule.HARD_WINDOW:
                return "reach", f"{order} " + excess(
                    "max_violation_time", time[0], f"{time[1]} late"
                )
            case Rule.SPECIALTY:
                missing = self._plan.orders.specialties[row] - self._plan.routes.specialties[route]
                names = " and ".join(f'"{name}"' for name in sorted(missing))
                kind = "specialty" if len(missing) == 1 else "specialties"
                return "lack", f"the {kind} {names} that {order} needs"
            case Rule.HARD_ZONE:
                zone = f'to zone "{self._plan.routes.zone_name[route]}"'
                if math.isinf(violation.needed):
                    return "keep", f"{zone}, and {order} has no geom"
                away = pair_of_numbers(violation.needed / distance[0], 0)[0]
                return "keep", f"{zone}, and {order} lies {away} {distance[1]} outside"
            case Rule.UNREACHABLE:
                return "have", f"no way to {order}, or none on from there"
            case Rule.INBOUND_OUTBOUND:
                return self._goods(violation, order, row)
        anchor = self._plan.orders.anchor_rule[row] if row != NONE else 0
        if subject == NONE and anchor:
            return "have", f"{order} out of place: it is anchored {_ANCHORS[anchor]}"
        return "have", "to serve an anchored order elsewhere than first or last"

    def _goods(self, violation: Violation, order: str, row: int) -> tuple[str, str]:
        clock = self._instance.clock
        zone = clock.start_zone if row == NONE else clock.zone_of_stop[row]
        needed, limit = clock.format(violation.needed, zone), clock.format(violation.limit, zone)
        if violation.is_inbound:
            return "start", f"by {limit}, but the goods for {order} are inbound at {needed}"
        return "end", f"at {needed}, but the goods for {order} are outbound at {limit}"

    def _route_name(self, route: int) -> str:
        return self._plan.routes.name[self._instance.routes[route]]


def why_not_asked(instance: Instance, order: int) -> str:
    """For a row of the plan that is no part of the problem."""
    if instance.plan.orders.assignment_rule[order] == assignment_rules.UNASSIGN:
        return "Its assignment_rule 3 keeps it off every route."
    return instance.travel.locations.reason[order] or "No way leads to it and on from it."
