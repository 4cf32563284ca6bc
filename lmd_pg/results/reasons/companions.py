"""Sentences about the orders that ride together, in pairs and in groups."""

from collections import defaultdict

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Itinerary, VisitType
from lmd_pg.results.reasons.subject import Subject


class Companions:
    """Knows where each order of the plan rides, and with which others it must."""

    def __init__(self, plan: Plan, itineraries: list[Itinerary]) -> None:
        self._plan = plan
        self._firsts = set(plan.pairs.first.tolist())
        self.route, self._trip = np.full((2, len(plan.orders)), NONE, np.int32)
        self._group_routes: dict[str | None, set[int]] = defaultdict(set)
        for itinerary in itineraries:
            is_order = itinerary.visit_type == VisitType.ORDER
            orders = itinerary.stops[is_order]
            self.route[orders], self._trip[orders] = itinerary.route, itinerary.trip[is_order]
            for group in {plan.orders.group_name[order] for order in orders.tolist()} - {None}:
                self._group_routes[group].add(itinerary.route)

    def transit(self, subject: Subject) -> str:
        first, second = subject.name(self._plan.partner[subject.order]), subject.name(subject.order)
        span = f" from {first} to {second}"
        return subject.says("take", subject.excess_time("the pair's max_transit_time", span))

    def pair(self, subject: Subject) -> str:
        if not subject.is_fact:
            return self._left_pair(subject)
        row, partner = subject.order, self._plan.partner[subject.order]
        order, other = subject.name(row), subject.name(partner)
        if self.route[partner] == NONE:
            return subject.says("serve", f"{order} without its pair, {other}")
        if self.route[partner] != self.route[row]:
            route = self._plan.routes.name[self.route[partner]]
            return subject.says("serve", f'{order}, but its pair, {other}, rides route "{route}"')
        if self._trip[partner] != self._trip[row]:
            trip, other_trip = self._trip[[row, partner]] + 1
            rest = f"{order} on trip {trip}, but its pair, {other}, on trip {other_trip}"
            return subject.says("serve", rest)
        first, second = (order, other) if row in self._firsts else (other, order)
        return subject.says("serve", f"{second} before {first}, which is the first of their pair")

    def group(self, subject: Subject) -> str:
        order, group = subject.name(subject.order), self._plan.orders.group_name[subject.order]
        if group is None:  # it is tied to the group by its pair
            row = self._plan.partner[subject.order]
            order, group = subject.name(row), self._plan.orders.group_name[row]
        others = sorted(self._group_routes[group] - {subject.route})
        route = f'route "{self._plan.routes.name[others[0]]}"' if others else "another route"
        if subject.is_fact:
            return subject.says("serve", f'{order}, but its group "{group}" also rides {route}')
        if order == "it":
            return f'Its group "{group}" rides {route}.'
        return f'The group "{group}" of {order} rides {route}.'

    def not_worth_it(self, subject: Subject) -> str:
        added, revenue = pair_of_numbers(subject.violation.needed, subject.violation.limit)
        partner = self._plan.partner[subject.left]
        served, earns = "it", "its revenue is"
        if partner != NONE:
            served, earns = f"it and its pair, {subject.name(partner)},", "their revenue is"
        return (
            f'Serving {served} on route "{self._plan.routes.name[subject.route]}" would add'
            f" {added} in cost and penalties; {earns} {revenue}."
        )

    def _left_pair(self, subject: Subject) -> str:
        row, partner = subject.order, self._plan.partner[subject.left]
        if row not in (subject.left, partner):
            return subject.says("part", f"{subject.name(row)} from its pair")
        side = "first" if subject.left in self._firsts else "second"
        return f"It must ride one trip with its pair, {subject.name(partner)}, and come {side}."
