"""A violation with the words for its route, its order and its figures."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.inputs.problem import Instance
from lmd_pg.model.schedule import Violation

_THIRD_PERSON = {"have": "has", "carry": "carries", "reach": "reaches", "be": "is"}


class Subject:
    """Orders and routes are rows of the plan.

    `left` is the unserved order that the sentence is about, which goes by "it". With NONE, the
    sentence states what a route does, and not what it would do.
    """

    def __init__(self, instance: Instance, violation: Violation, left: int) -> None:
        self.plan, self.clock, self.travel = instance.plan, instance.clock, instance.travel
        self.violation, self.left = violation, left
        self.route = NONE if violation.route == NONE else int(instance.routes[violation.route])
        self.order = left if violation.order == NONE else int(instance.orders[violation.order])

    @property
    def is_fact(self) -> bool:
        return self.left == NONE

    def name(self, order: int) -> str:
        return "it" if order == self.left else f'order "{self.plan.stops.name[order]}"'

    def says(self, verb: str, rest: str, is_fact: bool = False) -> str:
        """A sentence about the route. `is_fact` is for what holds with the order or without."""
        route = f'Route "{self.plan.routes.name[self.route]}"'
        if is_fact or self.is_fact:
            return f"{route} {_THIRD_PERSON.get(verb, verb + 's')} {rest}."
        return f"{route} would {verb} {rest}."

    def excess(self, units: str, bound: str, unit: float = 1.0) -> str:
        """Such as: 3 orders; its max_order_count is 2."""
        needed, limit = pair_of_numbers(self.violation.needed / unit, self.violation.limit / unit)
        return f"{needed} {units}; {bound} is {limit}"

    def excess_time(self, bound: str, after: str = "") -> str:
        settings = self.plan.settings
        return self.excess(settings.time_units + after, bound, settings.seconds_per_unit)

    def moments(self, zone: str) -> tuple[str, str]:
        """The violation's two figures as date-times."""
        needed, limit = self.violation.needed, self.violation.limit
        return self.clock.format(needed, zone), self.clock.format(limit, zone)
