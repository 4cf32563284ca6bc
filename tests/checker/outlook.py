"""Bounds on the rest of a route that no sequence, reload or break can beat.

Orders are numbered, and a set of them is a bit mask. The number after the last order's stands for
the route's start as an origin, and for its end as a destination.
"""

from functools import cache
from math import inf
from typing import NamedTuple

from tests.checker.entities import (
    BY_WINDOW,
    BY_WORK,
    FIRST,
    KEEP_SEQUENCE,
    LAST,
    Renewal,
)
from tests.checker.faults import ROUNDING
from tests.checker.simulation import changes_area


class Step(NamedTuple):
    """A way from one stop to the next: straight, or by way of a reload."""

    renewal: Renewal | None
    legs: tuple  # the seconds and metres of each
    work: float
    driving: float
    metres: float
    cost: float  # of the distance and a change of area


class Outlook(NamedTuple):
    """From leaving a stop to the route's end. Each figure is the best of any sequence."""

    work: float
    driving: float
    metres: float
    cost: float
    leave_by: float
    soonest_end: float


class Outlooks:
    """With `keeps_sequence`, the orders that have a sequence stay in it."""

    def __init__(self, plan, route, orders, leg, keeps_sequence):
        self.plan, self.route, self.orders, self.leg = plan, route, orders, leg
        self.depot = len(orders)
        stops = range(self.depot + 1)
        self.steps = [[list(self._steps(a, b)) for b in stops] for a in stops]
        self._least = [[_least(steps) for steps in row] for row in self.steps]
        self.least_reload = min(
            (
                step.work - self._least[a][b][0]
                for a in stops
                for b in stops
                for step in self.steps[a][b]
                if step.renewal
            ),
            default=inf,
        )
        self._ahead_of = [
            sum(1 << n for n, other in enumerate(orders) if _precedes(other, order, keeps_sequence))
            for order in orders
        ]
        self.of = cache(self._outlook)

    def successors(self, stop, rest):
        """The orders of `rest` that may come next."""
        return [
            number
            for number, ahead in enumerate(self._ahead_of)
            if rest >> number & 1 and not rest & ahead and self.steps[stop][number]
        ]

    def _steps(self, a, b):
        route, orders = self.route, self.orders
        if a == b:
            return
        origin = orders[a].name if a < self.depot else route.start_depot
        destination = orders[b].name if b < self.depot else route.end_depot
        if None in (origin, destination):
            yield Step(None, ((0, 0),), 0, 0, 0, 0)
            return
        is_change = self.depot not in (a, b) and changes_area(orders[a], orders[b])
        ways = [(None, [(origin, destination)])]
        if route.max_trips > 1:
            ways += [(r, [(origin, at), (at, destination)]) for at, r in route.renewals.items()]
        for renewal, pairs in ways:
            legs = tuple(route.driven(self.leg(*pair, route.network)) for pair in pairs)
            if None not in legs:
                driving, metres = map(sum, zip(*legs, strict=True))
                work = driving + (renewal.service if renewal else 0)
                penalty = self.plan.area_cost if is_change and not renewal else 0
                cost = metres * route.distance_rate + penalty
                yield Step(renewal, legs, work, driving, metres, cost)

    def _outlook(self, stop, rest):
        """None if no sequence of the rest can be lawful."""
        if not rest:
            if not self.steps[stop][self.depot]:
                return None
            work, *others = self._least[stop][self.depot]
            depot, service = self.plan.depots[self.route.end_depot], self.route.end_service
            return Outlook(work + service, *others, depot.closes - work, depot.opens + service)
        found = []
        for number in self.successors(stop, rest):
            order, onward = self.orders[number], self.of(number, rest ^ 1 << number)
            if onward is None:
                continue
            ready = max(order.windows[0][0], order.inbound)
            begin_by = min(onward.leave_by, order.outbound) - order.service
            if ready > begin_by + ROUNDING:
                continue
            work, driving, metres, cost = self._least[stop][number]
            found.append(
                (
                    work + order.service + onward.work,
                    driving + onward.driving,
                    metres + onward.metres,
                    cost + onward.cost,
                    work - min(begin_by, order.closes + order.max_late),
                    max(ready + order.service + onward.work, onward.soonest_end),
                )
            )
        if not found:
            return None
        work, driving, metres, cost, before, soonest_end = map(min, zip(*found, strict=True))
        return Outlook(work, driving, metres, cost, -before, soonest_end)


def due_breaks(route, driving, work, first, last, end):
    """The seconds of the breaks that cannot be skipped, those of the paid ones, and the end.

    The route has at least so much driving and work, starts from `first` to `last`, and ends no
    sooner than `end`. Returns None if it cannot take its breaks in time.
    """
    seconds = paid = 0
    clock = first + route.start_service
    reach, most = 0, inf  # the most driving before the latest break, and in all
    for rule in route.breaks:
        if rule.kind == BY_WINDOW:
            is_due = min(end - rule.closes, rule.closes - last) > ROUNDING
            excess = clock - rule.closes - rule.max_late
            reach = max(reach, rule.closes + rule.max_late - first)
        elif rule.kind == BY_WORK:
            is_due = work + seconds > rule.limit + ROUNDING
            excess = route.start_service + seconds - rule.limit
            reach = max(reach, rule.limit)
        else:
            reach += rule.limit
            is_due, excess, most = driving > reach + ROUNDING, 0, reach + rule.limit
        if is_due:
            if excess > ROUNDING:
                return None
            seconds, paid = seconds + rule.service, paid + rule.service * rule.is_paid
            clock = max(clock, rule.opens) + rule.service
            end = max(end, clock)
    return None if driving > most + ROUNDING else (seconds, paid, end)


def _least(steps):
    return [min(figures) for figures in zip(*(step[2:] for step in steps), strict=True)]


def _precedes(order, other, keeps_sequence):
    """Whether the order must come before the other, when both ride one route."""
    if order is other:
        return False
    is_bound = keeps_sequence or order.rule == other.rule == KEEP_SEQUENCE
    return (
        order.anchor == FIRST
        or other.anchor == LAST
        or (other.is_second and other.partner == order.name)
        or (is_bound and (order.sequence or inf) < (other.sequence or 0))
    )
