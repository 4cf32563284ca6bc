"""The rules that routes break, and whether a call reports just those."""

from collections import defaultdict

from tests.checker import codes
from tests.checker.breaks import dawdling
from tests.checker.faults import require, require_equal
from tests.checker.results import violated


def broken_rules(replays):
    """The codes of the rules that each route breaks."""
    riders = defaultdict(set)
    for route, replayed in replays.items():
        for order in replayed.simulated.orders:
            riders[order.group].add(route)
    split = {r for group, routes in riders.items() if group and len(routes) > 1 for r in routes}
    return {
        route: replayed.simulated.broken_at_any_start()
        | replayed.simulated.broken_at(replayed.timing)
        | ({codes.GROUP} if route in split else set())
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
    """`violations` is the list in a call's summary."""
    listed = defaultdict(set)
    for violation in violations:
        listed[violation["route_name"]].add(violation["code"])
    for route in sorted(listed.keys() | broken.keys()):
        true = broken.get(route, set())
        doubtful = _doubtful(replays[route].simulated, true) if true else set()
        subject = f"the violations of {route}"
        require_equal(subject, listed[route] - doubtful, true - doubtful)
        shown = {code for row in results.stops[route] for code in violated(row)}
        is_shown = shown <= listed[route] and bool(shown) == bool(true)
        require(is_shown, f"the orders of {route} show codes {shown}, not {listed[route]}")


def _doubtful(simulated, broken):
    """Codes that may be listed or not, given what else is broken."""
    doubtful = {codes.CAPACITY, codes.TRANSIT_TIME} if codes.PAIR in broken else set()
    if simulated.route.renewals and codes.CAPACITY in broken | doubtful:
        doubtful |= {codes.RENEWAL} - broken
    return doubtful
