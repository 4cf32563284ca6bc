"""Parcels ride the van that loaded them, and only they may make it break a rule."""

from tests.checker import codes
from tests.checker.breaks import CODES
from tests.checker.entities import Order
from tests.checker.events import FINISHED
from tests.checker.faults import require, require_best, require_equal
from tests.checker.room import insertions
from tests.checker.under_way import RouteUnderWay
from tests.checker.unserved import NOT_REACHED

BREAK_CODES = set(CODES.values())


def check_loaded(plan, results, replays):
    """Each loaded order is on its route's present trip, unless the route is finished."""
    for order in plan.wanted_orders():
        if not order.is_aboard:
            continue
        row, history = results.orders[order.name], plan.histories[order.route]
        if history.progress == FINISHED:
            require(order.route in row["reason"], f"{order.name}'s reason does not say where it is")
        elif row["route_name"] or row["status"] == NOT_REACHED:
            require_equal(f"the route of loaded {order.name}", row["route_name"], order.route)
            trip = replays[order.route].simulated.trips_done + 1
            require_equal(f"the trip of loaded {order.name}", row["trip"], trip)


def check_only_loaded_break_rules(replayed, broken, leg, left_in_place):
    """An order that could be left breaks no rule, and is not the reason why one is broken."""
    simulated, timing = replayed.simulated, replayed.timing
    name = simulated.route.name
    unloaded = [order.name for order in simulated.unloaded]
    require(not unloaded, f"{name} delivers {unloaded}, which it never loaded")

    def must_stay(order):
        return order.is_fixed or order.name in left_in_place

    if all(map(must_stay, simulated.orders)):
        return
    lenient = simulated.without_rules_of(must_stay)
    own = (lenient.broken_at_any_start() | lenient.broken_at(timing)) - simulated.doubtful
    own |= broken & {codes.GROUP}
    own -= BREAK_CODES if simulated.has_missed_a_break else set()
    require(not own, f"{name} breaks rules {own}, with orders that it could leave")
    if broken and not left_in_place and _can_vary(simulated, leg):
        aboard = [v for v in simulated.ahead if isinstance(v, Order) and v.is_aboard]
        caused = broken - _broken(simulated.with_ahead(aboard, leg))
        require(not caused, f"{name} would keep rules {caused} with only its loaded orders")


def check_no_room_under_way(plan, replays, refused, leg):
    """No plain order that is left fits a lawful route, as it is or on one more trip."""
    plain = [o for o in refused if not (o.is_optional or o.partner or o.group or plan.is_held(o))]
    for name, replayed in replays.items():
        simulated = replayed.simulated
        if not _can_vary(simulated, leg) or _broken(simulated):
            continue
        for order in (order for order in plain if plan.may_ride(order, simulated.route)):
            choices = [visits for _, visits in insertions(simulated.ahead, [order])]
            choices += [[*simulated.ahead, r, order] for r in simulated.route.renewals.values()]
            for ahead in choices:
                longer = simulated.with_ahead(ahead, leg)
                require_best(_broken(longer), f"unserved {order.name} fits {name} under way")


def _can_vary(simulated, leg):
    """Whether other visits ahead can be timed exactly."""
    plan, route = simulated.plan, simulated.route
    return (
        isinstance(simulated, RouteUnderWay)
        and leg is not None
        and not route.traffic
        and plan.settings["travel_source"] != "network"
        and not (plan.histories[route.name].position or simulated.past.is_finished)
        and simulated.breaks_done == len(route.breaks)
    )


def _broken(simulated):
    past = simulated.past.timing
    timing = simulated.timing(past.start, past.placements)
    return simulated.broken_at_any_start() | simulated.broken_at(timing)
