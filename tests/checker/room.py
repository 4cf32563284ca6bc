"""No order that is left behind fits a route, unless it is optional and would not pay."""

from heapq import nsmallest
from itertools import combinations_with_replacement, pairwise
from math import inf

from tests.checker.cheapest import TIE, cheapest, cheapest_start
from tests.checker.cheapest_in_traffic import leeway
from tests.checker.entities import KEEP_SEQUENCE, Order
from tests.checker.faults import ROUNDING, SECONDS_RESOLUTION, require_best
from tests.checker.placement import MOST_ORDERS_TO_SEARCH, best_in_sequence, can_search
from tests.checker.simulation import (
    SimulatedRoute,
    broken_in_any_sequence,
    keeps_pinned_sequence,
    names_along,
)

NO_U_TURN = 3
MOST_VISITS_TO_SIMULATE = 500_000  # past it, only the places of least detour are tried


def unit_of(plan, order):
    """The order, or its pair in sequence."""
    if order.partner is None:
        return [order]
    partner = plan.orders[order.partner]
    return [partner, order] if order.is_second else [order, partner]


def insertions(present, unit, places=None):
    """The unit's places among the visits, and the visits with it there."""
    every = combinations_with_replacement(range(len(present) + 1), len(unit))
    for chosen in every if places is None else places:
        visits = list(present)
        for place, order in reversed(list(zip(chosen, unit, strict=True))):
            visits.insert(place, order)
        if keeps_pinned_sequence([visit for visit in visits if isinstance(visit, Order)]):
            yield chosen, visits


def check_no_room(plan, replays, refused, leg):
    left = set(refused)
    units = [unit_of(plan, order) for order in refused if not order.is_second]
    homes = {
        o.group: route for route in replays for o in replays[route].simulated.orders if o.group
    }
    trials = [
        (route, unit)
        for unit in units
        if left.issuperset(unit) and _gain_needed(plan, unit) is not None
        for route in plan.active_routes()
        if not plan.histories[route.name].has_left
        and all(
            plan.may_ride(o, route) and homes.get(o.group, route.name) == route.name for o in unit
        )
    ]
    for route, unit in trials:
        _check_route(plan, route, replays.get(route.name), unit, leg, len(trials))


def _gain_needed(plan, unit):
    """How much the objective must fall by for the unit to be served. None is not known."""
    if any(plan.is_held(order) or not order.is_optional for order in unit):
        return -inf
    return None if plan.settings["compactness"] or plan.settings["balance"] else TIE


def _check_route(plan, route, replayed, unit, leg, trial_count):
    simulated = replayed and replayed.simulated
    present, orders = (simulated.visits, simulated.orders) if replayed else ([], [])
    if broken_in_any_sequence(route, orders + unit):
        return
    below = -_gain_needed(plan, unit)
    if replayed:
        below += simulated.objective(replayed.timing) - simulated.price_of(simulated.slack)
    below -= leeway(plan, route, orders + unit)
    subject = f"unserved {unit[0].name} fits {route.name}"
    is_table = plan.settings["travel_source"] == "table"
    is_free = all(order.rule != KEEP_SEQUENCE for order in unit)
    if route.renewals and is_table and is_free and can_search(plan, route, orders + unit, leg):
        best = best_in_sequence(plan, route, orders, leg, unit)
        require_best(not best or best.choice.cost >= below, f"{subject} with other reloads: {best}")
        return
    # A table's legs are exact, so a bound that is just met counts as room.
    slack = ROUNDING if is_table else -SECONDS_RESOLUTION * (len(present) + 3) * 10
    if plan.settings["travel_source"] == "network":
        leg = _street_legs(plan, route, replayed, leg)
    affordable = MOST_VISITS_TO_SIMULATE // (trial_count * (len(present) + 1))
    is_long = (len(present) + 1) ** len(unit) > affordable
    places = _least_detours(route, present, unit, leg, max(1, affordable)) if is_long else None
    for chosen, visits in insertions(present, unit, places):
        longer = SimulatedRoute.along(plan, route, visits, leg, slack)
        if longer.broken_at_any_start():
            continue
        if len(present) <= MOST_ORDERS_TO_SEARCH:
            best = cheapest(longer, below)
        else:
            shifted = {
                rule: on_leg + sum(place < on_leg for place in chosen)
                for rule, on_leg, _ in replayed.timing.placements
            }
            best = cheapest_start(longer, shifted)
        require_best(not best or best.cost >= below, f"{subject} at position {chosen[0] + 1}")


def _least_detours(route, present, unit, leg, count):
    def seconds(*pair):
        return 0 if None in pair else (leg(*pair, route.network) or [inf])[0]

    detours = [
        seconds(before, unit[0].name) + seconds(unit[-1].name, after) - seconds(before, after)
        for before, after in pairwise(names_along(route, present))
    ]
    return [(p,) * len(unit) for p in nsmallest(count, range(len(detours)), detours.__getitem__)]


def _street_legs(plan, route, replayed, matrix):
    """The legs now driven; for new ones the matrix, unless a heading could make it too hopeful."""
    driven = {}
    if replayed:
        pairs = pairwise(names_along(route, replayed.simulated.visits))
        for pair, known in zip(pairs, replayed.in_free_flow.legs, strict=True):
            driven[pair] = known and route.free_flowing(known)

    def leg(origin, destination, network):
        pair = origin, destination
        if pair in driven:
            return driven[pair]
        curbs = [plan.order_rows[name]["curb_approach"] for name in pair if name in plan.order_rows]
        return None if NO_U_TURN in curbs else matrix(*pair, network)

    return leg
