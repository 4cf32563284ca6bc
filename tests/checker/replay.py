"""A route replayed from the start, the visits, the legs and the breaks that its results give."""

from dataclasses import dataclass
from itertools import pairwise

from tests.checker.faults import (
    METRES_RESOLUTION,
    SECONDS_RESOLUTION,
    require,
    require_equal,
    require_near,
)
from tests.checker.results import END, RELOAD
from tests.checker.simulation import Placement, SimulatedRoute, Timing, names_along


@dataclass
class Replay:
    simulated: SimulatedRoute
    timing: Timing
    visit_rows: list[dict]  # from order_results or depot_visits, one for each visit
    break_rows: list[dict]  # one for each placement


def replay(plan, results, route, leg):
    """Legs are checked against `leg`, then used as reported.

    That keeps rounding from adding up, and on streets a leg depends on the heading at each end.
    """
    require(route.name in results.routes, f"{route.name} has orders but no result")
    start = results.routes[route.name]["start_time_utc"]
    require(start is not None, f"{route.name} has no start_time_utc")
    visits, visit_rows = _visits(plan, results, route)
    end = results.visit(route.name, END)
    require(end or route.end_depot is None, f"{route.name} has no end depot visit")
    legs = [
        _reported_leg(plan, route, *pair, row, leg)
        for pair, row in zip(pairwise(names_along(route, visits)), [*visit_rows, end], strict=True)
    ]
    simulated = SimulatedRoute(plan, route, visits, legs, SECONDS_RESOLUTION * (len(visits) + 2))
    break_rows = results.breaks[route.name]
    waited = {row["name"] for row in results.stops[route.name] if row["wait_time"]}
    timing = simulated.timing(start.timestamp(), [], waited)
    for row in break_rows:
        placement = _placement(simulated, timing, visit_rows, row)
        timing = simulated.timing(timing.start, [*timing.placements, placement], waited)
    return Replay(simulated, timing, visit_rows, break_rows)


def _visits(plan, results, route):
    orders = results.stops[route.name]
    reloads = {}
    for row in results.visits(route.name, RELOAD):
        subject, number = f"{route.name}'s reload at {row['depot_name']}", row["sequence"]
        require(row["depot_name"] in route.renewals, f"{subject} is no renewal of the route")
        require(number not in reloads, f"{subject} is the second on its leg")
        reloads[number] = row
    visits = []
    for number, order in [(0, None), *((row["sequence"], row) for row in orders)]:
        if order:
            visits.append((plan.orders[order["name"]], order))
        has_leg = route.start_depot if order is None else route.end_depot or order is not orders[-1]
        if has_leg and (row := reloads.pop(number, None)):
            visits.append((route.renewals[row["depot_name"]], row))
    require(not reloads, f"{route.name} has no leg for a reload after number {list(reloads)}")
    return [visit for visit, _ in visits], [row for _, row in visits]


def _reported_leg(plan, route, origin, destination, row, leg):
    if destination is None:
        return 0, 0
    seconds = (row["from_prev_travel_time"] or 0) * plan.second
    metres = (row["from_prev_distance"] or 0) * plan.metre
    if origin is None:
        require_equal(f"the leg to first order {destination}", (seconds, metres), (0, 0))
    elif leg:
        if (known := leg(origin, destination)) is None:
            return None
        delay = route.delay if seconds or metres or any(known) else 0
        _check_leg(plan, origin, destination, (seconds - delay, metres), known)
    return seconds, metres


def _check_leg(plan, origin, destination, reported, known):
    tolerances = SECONDS_RESOLUTION, METRES_RESOLUTION
    for index, measure in enumerate(("time", "distance")):
        subject = f"the {measure} from {origin} to {destination}"
        if plan.settings["travel_source"] != "network":
            require_near(subject, reported[index], known[index], tolerances[index])
        elif plan.settings["impedance"] == measure:
            # The matrix has the best headings; a route may be bound to worse ones.
            is_possible = reported[index] >= known[index] - tolerances[index]
            require(is_possible, f"{subject} is {reported[index]}, below the best {known[index]}")


def _placement(simulated, timing, visit_rows, row):
    """Where a break is taken. `timing` has the breaks before it."""
    route, earlier, slack = simulated.route, timing.placements, simulated.slack
    subject = f"{route.name}'s break {row['precedence']}"
    left = [
        rule
        for rule in route.breaks
        if not earlier or rule.precedence > earlier[-1].rule.precedence
    ]
    rule = next((rule for rule in left if rule.precedence == row["precedence"]), None)
    require(rule, f"{subject} is not one that it has left to take")
    require(None not in _span(row), f"{subject} has no times")

    # A reload has the number of the stop before it, so only the times tell which side it is on.
    numbers = [0, *(visit["sequence"] for visit in visit_rows)]
    legs = [leg for leg in simulated.real_legs if numbers[leg] == row["sequence"]]
    require(legs, f"{subject} follows number {row['sequence']}, which no leg leaves")
    leg = legs[0]
    if len(legs) > 1 and None not in (reload := _span(visit_rows[leg])) and _span(row) > reload:
        leg = legs[1]
    require(not earlier or earlier[-1].leg <= leg, f"{subject} is taken out of precedence")

    if earlier and earlier[-1].leg == leg:
        clock, behind = timing.breaks[-1].depart, earlier[-1].driven
    else:
        clock = timing.stops[leg - 1].depart if leg else timing.start + route.start_service
        behind = 0
    driven, seconds = behind + row["arrive_time_utc"].timestamp() - clock, simulated.seconds[leg]
    require(behind - slack <= driven <= seconds + slack, f"{subject} does not begin on its leg")
    return Placement(rule, leg, min(max(driven, behind), seconds))


def _span(row):
    return row["arrive_time_utc"], row["depart_time_utc"]
