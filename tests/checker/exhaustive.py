"""The best answer to a tiny plan, of all assignments, sequences, reloads, breaks and starts."""

from itertools import groupby
from math import inf
from typing import NamedTuple

from tests.checker.cheapest import TIE
from tests.checker.sequences import Sequences


class Score(NamedTuple):
    """The objective without compactness and balance. Lower is better, field by field."""

    held_unserved: int
    unserved: tuple[int, ...]  # not optional, for each priority from the highest
    cost: float


def score(plan, served_names, cost):
    wanted = plan.wanted_orders()
    left = [order for order in wanted if order.name not in served_names]
    due = [order.priority for order in left if not order.is_optional]
    priorities = sorted({order.priority for order in wanted}, reverse=True)
    return Score(sum(map(plan.is_held, left)), tuple(map(due.count, priorities)), cost)


def optimum(plan, leg):
    """The best Score, and the Itinerary of each used route in one answer that has it."""
    orders = plan.wanted_orders()
    whole = {}  # each set of orders that parts no pair, by its bit mask
    for chosen in range(1 << len(orders)):
        members = {order.name: order for n, order in enumerate(orders) if chosen >> n & 1}
        if all(order.partner in (None, *members) for order in members.values()):
            whole[chosen] = members
    divisions = _divisions(plan, orders, leg, whole)
    ranks = {chosen: score(plan, members, 0) for chosen, members in whole.items()}
    for rank, equals in groupby(sorted(divisions, key=ranks.get), key=ranks.get):
        lowest, best = inf, None
        for division in sorted(
            (d for chosen in equals for d in divisions[chosen]), key=_least_cost
        ):
            if answer := _answer(division, lowest - TIE):
                lowest, best = answer
        if best is not None:
            return rank._replace(cost=lowest), best
    raise AssertionError("serving nobody is always lawful")


def _divisions(plan, orders, leg, whole):
    """For each set of orders, the ways to share it out: lists of a route's Sequences and set."""
    groups = {chosen: {o.group for o in whole[chosen].values()} - {None} for chosen in whole}
    divisions = {0: [[]]}
    for route in plan.active_routes():
        sequences = Sequences(plan, route, orders, leg)
        shares = [
            share
            for share, members in whole.items()
            if share
            and all(plan.may_ride(order, route) for order in members.values())
            and sequences.least_cost(share) < inf
        ]
        for taken, ways in [(taken, list(ways)) for taken, ways in divisions.items()]:
            for share in shares:
                if not taken & share and groups[taken].isdisjoint(groups[share]):
                    longer = [[*way, (sequences, share)] for way in ways]
                    divisions.setdefault(taken | share, []).extend(longer)
    return divisions


def _least_cost(division):
    return sum(sequences.least_cost(share) for sequences, share in division)


def _answer(division, below):
    """The cost and the itineraries of the division, if it costs less than `below`."""
    itineraries = {}
    for sequences, share in sorted(division, key=lambda part: part[1].bit_count()):
        if (least := _least_cost(division)) >= below:
            return None
        itinerary = sequences.best(share, below - least + sequences.least_cost(share))
        if itinerary is None:
            return None
        itineraries[sequences.route.name] = itinerary
    return (_least_cost(division), itineraries) if _least_cost(division) < below else None
