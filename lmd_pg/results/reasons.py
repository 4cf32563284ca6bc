"""Sentences, with figures in the plan's units, for orders that are left and rules that break."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.inputs.problem import Question
from lmd_pg.model import assignment_rules
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST, Breach, Refusal, Rule

_THIRD_PERSON = {"have": "has", "carry": "carries", "reach": "reaches", "be": "is"}
_ANCHORS = {ANCHOR_FIRST: "first", ANCHOR_LAST: "last"}


class Reasons:
    """Orders and routes are numbered as in the solver's problem."""

    def __init__(self, question: Question) -> None:
        self._question, self._plan = question, question.plan
        self._largest = question.problem.routes.capacity.max(axis=0, initial=0)

    def why_left(self, order: int, refusal: Refusal) -> str:
        details = [
            self._outgrown(breach)
            if refusal.is_hopeless and breach.rule == Rule.CAPACITY
            else self._sentence(breach, order, is_fact=False)
            for breach in refusal.breaches
        ]
        return " ".join([self._verdict(order, refusal), *details])

    def broken(self, breach: Breach) -> str:
        return self._sentence(breach, NONE, is_fact=True)

    def _verdict(self, order: int, refusal: Refusal) -> str:
        orders, routes = self._question.problem.orders, self._question.problem.routes
        if orders.keeps_route[order]:
            route = self._route_name(orders.present_route[order])
            fault = "could never take it" if refusal.is_hopeless else "has no room for it"
            return f'It must stay on route "{route}", which {fault}.'
        if not len(self._plan.routes):
            return "The plan has no routes."
        if routes.is_closed.all():
            return "No route is open to it: all are closed or excluded."
        return "No route could ever take it." if refusal.is_hopeless else "The fleet is full."

    def _outgrown(self, breach: Breach) -> str:
        needed, limit = pair_of_numbers(breach.needed, breach.limit)
        is_largest = breach.limit == self._largest[breach.dimension]
        route = "the largest route" if is_largest else f'route "{self._route_name(breach.route)}"'
        return f"It needs {needed} of capacity_{breach.dimension + 1}; {route} holds {limit}."

    def _sentence(self, breach: Breach, subject: int, is_fact: bool) -> str:
        """`subject` is the order that goes by "it"."""
        row = NONE if breach.order == NONE else self._question.orders[breach.order]
        order = "it" if breach.order in (subject, NONE) else f'order "{self._plan.stops.name[row]}"'
        verb, rest = self._predicate(breach, order, row, subject)
        route = f'Route "{self._route_name(breach.route)}"'
        if breach.rule in (Rule.SPECIALTY, Rule.HARD_ZONE) or breach.is_inbound or is_fact:
            return f"{route} {_THIRD_PERSON.get(verb, verb + 's')} {rest}."
        return f"{route} would {verb} {rest}."

    def _predicate(self, breach: Breach, order: str, row: int, subject: int) -> tuple[str, str]:
        settings, route = self._plan.settings, self._question.routes[breach.route]
        time = settings.seconds_per_unit, settings.time_units
        distance = settings.metres_per_unit, settings.distance_units.replace("_", " ")

        def excess(column: str, unit: float, units: str) -> str:
            needed, limit = pair_of_numbers(breach.needed / unit, breach.limit / unit)
            return f"{needed} {units}; {column} is {limit}"

        match breach.rule:
            case Rule.ORDER_COUNT:
                orders = "order" if breach.needed == 1 else "orders"
                return "have", excess("its max_order_count", 1, orders)
            case Rule.CAPACITY:
                return "carry", excess("its capacity", 1, f"of capacity_{breach.dimension + 1}")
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
                if math.isinf(breach.needed):
                    return "keep", f"{zone}, and {order} has no geom"
                away = pair_of_numbers(breach.needed / distance[0], 0)[0]
                return "keep", f"{zone}, and {order} lies {away} {distance[1]} outside"
            case Rule.UNREACHABLE:
                return "have", f"no way to {order}, or none on from there"
            case Rule.INBOUND_OUTBOUND:
                return self._goods(breach, order, row)
        anchor = self._plan.orders.anchor_rule[row] if row != NONE else 0
        if subject == NONE and anchor:
            return "have", f"{order} out of place: it is anchored {_ANCHORS[anchor]}"
        return "have", "to serve an anchored order elsewhere than first or last"

    def _goods(self, breach: Breach, order: str, row: int) -> tuple[str, str]:
        clock = self._question.clock
        zone = clock.start_zone if row == NONE else clock.zone_of_stop[row]
        needed, limit = clock.format(breach.needed, zone), clock.format(breach.limit, zone)
        if breach.is_inbound:
            return "start", f"by {limit}, but the goods for {order} are inbound at {needed}"
        return "end", f"at {needed}, but the goods for {order} are outbound at {limit}"

    def _route_name(self, route: int) -> str:
        return self._plan.routes.name[self._question.routes[route]]


def why_not_asked(question: Question, order: int) -> str:
    """For a row of the plan that is no part of the problem."""
    if question.plan.orders.assignment_rule[order] == assignment_rules.UNASSIGN:
        return "Its assignment_rule 3 keeps it off every route."
    return question.travel.locations.reason[order] or "No way leads to it and on from it."
