"""The rules that routes break, and whether a call reports just those."""

from collections import defaultdict

from tests.checker import codes
from tests.checker.breaks import dawdling
from tests.checker.events import PLANNED
from tests.checker.faults import require, require_equal
from tests.checker.results import violated

MOST_CODES = 4  # of one order


def broken_rules(replays):
    """The codes of the rules that each route breaks."""
    split = _routes_of_split_groups(replays, lambda order: True)
    return {
        route: replayed.simulated.broken_at_any_start()
        | replayed.simulated.broken_at(replayed.timing)
        | ({codes.GROUP} if route in split else set())
        for route, replayed in replays.items()
    }


def _routes_of_split_groups(replays, counts):
    riders = defaultdict(set)
    for route, replayed in replays.items():
        simulated = replayed.simulated
        if simulated.plan.histories[route].finish:
            continue  # the rest of a group cannot follow it
        for order in filter(counts, simulated.orders):
            riders[order.group].add(route)
    return {r for group, routes in riders.items() if group and len(routes) > 1 for r in routes}


def doubtful_rules(replays):
    """For each route, the codes that may be listed or not because the past has a share in them."""
    split = _routes_of_split_groups(replays, lambda order: order.is_fixed)
    ahead = _routes_of_split_groups(replays, lambda order: order.progress == PLANNED)
    for route, replayed in replays.items():
        if route not in ahead and any(
            o.group and o.progress != PLANNED for o in replayed.simulated.orders
        ):
            split.add(route)
    return {
        route: replayed.simulated.doubtful | ({codes.GROUP} if route in split else set())
        for route, replayed in replays.items()
    }


def check_lawful(results, replayed, broken):
    simulated, timing = replayed.simulated, replayed.timing
    route, slack = simulated.route, simulated.slack
    require(not broken, f"{route.name} breaks rules {broken}")
    starts_in_time = route.earliest - slack <= timing.start <= route.latest + slack
    require(starts_in_time, f"{route.name} starts outside its flexibility")
    waited_for = dawdling(simulated, timing)
    require(not waited_for, f"{route.name} waits for {waited_for} though it could drive on")
    for row in results.stops[route.name]:
        require_equal(f"the violated constraints of served {row['name']}", violated(row), [])


def check_violations(results, replays, broken, violations):
    """`violations` is the list in a call's summary. A solve has none, but its orders have codes."""
    listed = defaultdict(set)
    for violation in violations or []:
        listed[violation["route_name"]].add(violation["code"])
    for route in replays if violations is None else []:
        ahead = [violated(row) for row in results.stops[route] if row["progress"] == PLANNED]
        listed[route] = {code for given in ahead for code in given}
        if not ahead or max(map(len, ahead)) == MOST_CODES:
            listed[route] |= broken[route]
    by_the_past = doubtful_rules(replays)
    for route in sorted(listed.keys() | broken.keys()):
        true = broken.get(route, set())
        doubtful = _doubtful(replays[route].simulated, true) if true else set()
        doubtful |= by_the_past.get(route, set())
        subject = f"the violations of {route}"
        require_equal(subject, listed[route] - doubtful, true - doubtful)
        shown = {code for row in results.stops[route] for code in violated(row)}
        has_stops_ahead = any(row["progress"] == PLANNED for row in results.stops[route])
        is_shown = shown <= listed[route] and (shown or not (listed[route] and has_stops_ahead))
        require(is_shown, f"the orders of {route} show codes {shown}, not {listed[route]}")


def _doubtful(simulated, broken):
    """Codes that may be listed or not, given what else is broken."""
    doubtful = {codes.CAPACITY, codes.TRANSIT_TIME} if codes.PAIR in broken else set()
    if simulated.route.renewals and codes.CAPACITY in broken | doubtful:
        doubtful |= {codes.RENEWAL} - broken
    return doubtful
