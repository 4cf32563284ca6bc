"""The best answer to a tiny plan, by trying every route on every sequence of orders."""

from itertools import combinations, permutations
from math import inf
from typing import NamedTuple

from tests.checker.simulation import SimulatedRoute, broken_in_any_sequence, keeps_pinned_sequence


class Score(NamedTuple):
    """The objective without compactness and balance. Lower is better, field by field."""

    held_unserved: int
    unserved: int
    cost: float


def score(plan, served_names, cost):
    left = [order for order in plan.wanted_orders() if order.name not in served_names]
    return Score(sum(map(plan.is_held, left)), len(left), cost)


def optimum(plan, leg):
    """The best Score, and the order names of each used route in one answer that has it."""
    answers = {frozenset(): (0, {})}
    for route in plan.active_routes():
        simulations = list(_cheapest_sequences(plan, route, leg))
        for taken, (cost, routes) in list(answers.items()):
            for route_cost, names in simulations:
                together = taken.union(names)
                if taken.isdisjoint(names) and cost + route_cost < answers.get(together, [inf])[0]:
                    answers[together] = cost + route_cost, routes | {route.name: names}
    scored = [(score(plan, taken, cost), routes) for taken, (cost, routes) in answers.items()]
    return min(scored, key=lambda answer: answer[0])


def _cheapest_sequences(plan, route, leg):
    """For each set of orders that the route can serve, its lowest cost and that sequence."""
    allowed = [order for order in plan.wanted_orders() if plan.may_ride(order, route)]
    for size in range(1, len(allowed) + 1):
        for chosen in combinations(allowed, size):
            if broken_in_any_sequence(route, chosen):
                continue
            priced = []
            for orders in filter(keeps_pinned_sequence, permutations(chosen)):
                simulated = SimulatedRoute(plan, route, orders, leg)
                if simulated.is_feasible():
                    cost = simulated.objective(simulated.cheapest_timing())
                    priced.append((cost, [order.name for order in orders]))
            if priced:
                yield min(priced)
