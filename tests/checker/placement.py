"""Whether a lawful route's start, reloads and breaks are the best for its sequence of orders."""

from dataclasses import replace

from tests.checker.breaks import dawdling
from tests.checker.cheapest import TIE, cheapest_start
from tests.checker.faults import require_best
from tests.checker.sequences import Sequences
from tests.checker.simulation import Placement

MOST_ORDERS_TO_SEARCH = 6
MOST_WITH_BREAKS_IN_TRAFFIC = 3


def check_start(replayed):
    """With the reloads and the breaks left on their legs."""
    simulated, timing = replayed.simulated, replayed.timing
    legs = {taken.rule: taken.leg for taken in timing.placements}
    best = cheapest_start(replayed.in_free_flow, legs)
    if best and simulated.route.traffic:
        name, cost = simulated.route.name, simulated.objective(timing)
        is_best = cost <= best.cost + replayed.cost_tolerance + TIE
        require_best(is_best, f"{name} scores {cost} in traffic, but {best.cost} from {best.start}")
    elif best:  # at the very edge of the slack there may be none
        name, cost = simulated.route.name, simulated.objective(timing)
        is_best = abs(timing.start - best.start) <= simulated.slack
        require_best(is_best, f"the start of {name} is {timing.start}, not {best.start}")
        is_best = cost <= best.cost + simulated.price_of(simulated.slack) + TIE
        require_best(is_best, f"{name} scores {cost}, but {best.cost} with less late breaks")


def can_search(plan, route, orders, leg):
    """Whether all reloads and breaks can be tried. On streets a leg depends on its neighbours."""
    is_exact = leg is not None and plan.settings["travel_source"] != "network"
    most = MOST_WITH_BREAKS_IN_TRAFFIC if route.traffic and route.breaks else MOST_ORDERS_TO_SEARCH
    return is_exact and len(orders) <= most


def best_in_sequence(plan, route, orders, leg, added=()):
    """The best Itinerary that keeps the orders' sequence and has the added ones too, or None."""
    numbered = [replace(order, sequence=number) for number, order in enumerate(orders, start=1)]
    numbered += [replace(order, sequence=None) for order in added]
    return Sequences(plan, route, numbered, leg, keeps_sequence=True).best((1 << len(numbered)) - 1)


def check_placement(replayed, is_lawful, leg):
    """No other reloads and breaks make a short route cheaper, or lawful when it is not."""
    simulated = replayed.simulated
    plan, route, orders = simulated.plan, simulated.route, simulated.orders
    if not (route.renewals or route.breaks) or not can_search(plan, route, orders, leg):
        return
    if any(trip.parted for trip in simulated.trips) or not (
        best := best_in_sequence(plan, route, orders, leg)
    ):
        return
    require_best(is_lawful, f"{route.name} breaks rules, but need not: {best}")
    cost = simulated.objective(replayed.timing)
    is_best = cost <= best.choice.cost + replayed.cost_tolerance + TIE
    require_best(is_best, f"{route.name} scores {cost}, but its sequence allows {best}")


def check_break_ties(replayed):
    """No one break could move at the same cost from the road to a stop, or to a later stop."""
    simulated, timing = replayed.simulated, replayed.timing
    if simulated.route.traffic:  # a break that moves changes the legs' times
        return
    slack, placements = simulated.slack, timing.placements
    most = simulated.objective(timing) + TIE
    stops = [(leg, x) for leg in simulated.real_legs for x in (0, simulated.seconds[leg])]
    for index, (rule, leg, driven) in enumerate(placements):
        is_at_stop = min(driven, simulated.seconds[leg] - driven) <= slack
        for place in stops:
            moved = [*placements[:index], Placement(rule, *place), *placements[index + 1 :]]
            places = [taken[1:] for taken in moved]
            if places != sorted(places) or (is_at_stop and place <= (leg, driven + slack)):
                continue
            other = simulated.timing(timing.start, moved)
            is_later = other.breaks[index].depart > timing.breaks[index].depart + slack
            is_worse = simulated.broken_at(other) or dawdling(simulated, other)
            is_worse = (
                is_worse or simulated.objective(other) > most or (is_at_stop and not is_later)
            )
            message = (
                f"{simulated.route.name}'s break {rule.precedence} would do as well at {place}"
            )
            require_best(is_worse, message)
