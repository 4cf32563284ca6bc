"""A route replayed from the start, the visits, the legs and the breaks that its results give."""

from dataclasses import dataclass
from itertools import pairwise

from tests.checker.cheapest_in_traffic import leeway
from tests.checker.faults import (
    METRES_RESOLUTION,
    SECONDS_RESOLUTION,
    require,
    require_equal,
    require_near,
)
from tests.checker.legs import geodesic_leg
from tests.checker.past import read_past
from tests.checker.results import END, RELOAD
from tests.checker.simulation import Placement, SimulatedRoute, Timing, names_along
from tests.checker.under_way import RouteUnderWay


@dataclass
class Replay:
    simulated: SimulatedRoute
    timing: Timing
    visit_rows: list[dict]  # from order_results or depot_visits, one for each visit
    break_rows: list[dict]  # one for each placement
    in_free_flow: SimulatedRoute  # as `along` has it; without traffic, `simulated` itself

    @property
    def cost_tolerance(self):
        simulated = self.simulated
        in_traffic = leeway(simulated.plan, simulated.route, simulated.orders)
        return simulated.price_of(simulated.slack) + in_traffic


def replay(plan, results, route, leg):
    """Legs are checked against `leg`, then used as reported.

    That keeps rounding from adding up, and on streets a leg depends on the heading at each end.
    """
    require(route.name in results.routes, f"{route.name} has orders but no result")
    start = results.routes[route.name]["start_time_utc"]
    require(start is not None, f"{route.name} has no start_time_utc")
    past = read_past(plan, results, route) if plan.histories[route.name].has_left else None
    route, done = (past.route, past.rows) if past else (route, [])
    ahead, rows_ahead = _visits(plan, results, route, done)
    visits, visit_rows = [*(past.visits if past else []), *ahead], [*done, *rows_ahead]
    end = results.visit(route.name, END)
    require(end or route.end_depot is None, f"{route.name} has no end depot visit")
    steps = list(zip(pairwise(names_along(route, visits)), [*visit_rows, end], strict=True))
    slack = SECONDS_RESOLUTION * (len(visits) + 2)
    break_rows = results.breaks[route.name]
    if past:
        is_over = past.is_finished and (ahead or break_rows[len(past.timing.breaks) :])
        require(not is_over, f"{route.name} is finished, but has stops ahead")
        legs, behind = _legs_under_way(plan, past, steps, break_rows, leg)
        simulated = RouteUnderWay(plan, past, ahead, legs, slack, behind)
    else:
        legs = [_reported_leg(plan, route, *pair, row, leg) for pair, row in steps]
        simulated = SimulatedRoute(plan, route, visits, legs, slack)
    waited = {row["name"] for row in results.stops[route.name] if row["wait_time"]}
    timing = simulated.timing(start.timestamp(), past.timing.placements if past else [], waited)
    for row in break_rows[simulated.breaks_done :]:
        placement = _placement(simulated, timing, visit_rows, row)
        timing = simulated.timing(timing.start, [*timing.placements, placement], waited)
    in_free_flow = _out_of_traffic(simulated, timing, leg) if route.traffic else simulated
    return Replay(simulated, timing, visit_rows, break_rows, in_free_flow)


def _out_of_traffic(simulated, timing, leg):
    """Check what each leg's real time gets done, at the hours at which it is driven."""
    plan, route, legs = simulated.plan, simulated.route, list(simulated.legs)
    for number, pair in enumerate(pairwise(names_along(route, simulated.visits))):
        if number not in simulated.real_legs or not any(legs[number] or ()):
            continue
        clock, behind = simulated.setting_out(timing)
        if number > simulated.legs_done:
            clock, behind = timing.stops[number - 1].depart, 0
        elif plan.histories[route.name].position:
            continue
        driving, free = simulated.seconds[number] - route.delay, 0
        ahead = list(zip(timing.placements, timing.breaks, strict=True))[simulated.breaks_done :]
        pauses = [(min(p.driven, driving), times.depart) for p, times in ahead if p.leg == number]
        for driven, resumed in [*pauses, (driving, None)]:
            free += route.traffic.progress(clock, driven - behind) / route.factor
            clock, behind = resumed, driven
        if leg:
            known, allowed = leg(*pair, route.network), simulated.slack / route.least_factor
            _check_leg(plan, *pair, (free, legs[number][1]), known, allowed)
        legs[number] = route.driven((free, legs[number][1]))
    return SimulatedRoute(plan, route, simulated.visits, legs, simulated.slack)


def _visits(plan, results, route, done):
    """Those after the rows that are `done`."""
    orders_done = sum("name" in row for row in done)
    orders = results.stops[route.name][orders_done:]
    reloads = {}
    for row in results.visits(route.name, RELOAD)[len(done) - orders_done :]:
        subject, number = f"{route.name}'s reload at {row['depot_name']}", row["sequence"]
        require(row["depot_name"] in route.renewals, f"{subject} is no renewal of the route")
        require(number not in reloads, f"{subject} is the second on its leg")
        reloads[number] = row
    visits = []
    last_done = done[-1]["sequence"] if done else 0
    for number, order in [(last_done, None), *((row["sequence"], row) for row in orders)]:
        if order:
            visits.append((plan.orders[order["name"]], order))
        is_last = order is (orders[-1] if orders else None)
        has_leg = (order or done or route.start_depot) and (route.end_depot or not is_last)
        if has_leg and (row := reloads.pop(number, None)):
            visits.append((route.renewals[row["depot_name"]], row))
    require(not reloads, f"{route.name} has no leg for a reload after number {list(reloads)}")
    return [visit for visit, _ in visits], [row for _, row in visits]


def _legs_under_way(plan, past, steps, break_rows, leg):
    """All the legs, and the driving that is over on the present one."""
    route, legs, behind = past.route, [], 0
    for ((origin, destination), row), seconds in zip(steps, past.seconds, strict=False):
        legs.append(_reported_leg(plan, route, "", destination, row, None))
        subject = f"the real time from {origin} to {destination}"
        require_near(subject, legs[-1][0], seconds, 4 * SECONDS_RESOLUTION)
        known = origin and destination and leg and leg(origin, destination, route.network)
        if known and plan.settings["travel_source"] != "network":
            _check_leg(plan, origin, destination, (known[0], legs[-1][1]), known)
    position = plan.histories[route.name].position
    for pair, row in steps[len(legs) :]:
        if position and row:
            legs.append(_reported_leg(plan, route, "", pair[1], row, None))
            rests = break_rows[len(past.timing.breaks) :]
            behind = legs[-1][0] - _time_from(position, plan, route, pair[1], row, rests)
            is_possible = -1 < behind < position.moment - past.timing.start + 1
            require(is_possible, f"{route.name} cannot have driven {behind} s to its position")
        else:
            legs.append(_reported_leg(plan, route, *pair, row, leg))
        position = None
    return legs, behind


def _time_from(position, plan, route, stop, row, break_rows):
    """The driving from a van's position to its next stop."""
    arrival = row["arrive_time_utc"]
    spans = [_span(rest) for rest in break_rows if rest["depart_time_utc"] <= arrival]
    seconds = arrival.timestamp() - plan.present - sum((b - a).total_seconds() for a, b in spans)
    require(seconds > -SECONDS_RESOLUTION, f"{route.name} reaches {stop} before the present")
    if plan.settings["travel_source"] == "straight_line":
        least = most = geodesic_leg(plan, position.place, plan.places[stop])[0] * route.factor
        if route.traffic and spans:
            least, most = least * route.traffic.least_factor, most * route.traffic.largest_factor
        elif route.traffic:
            least = most = route.traffic.seconds_for(plan.present, least)
        is_right = least - 1 <= seconds <= most + route.delay + 1
        require(is_right, f"{route.name} needs {least} s from its position, not {seconds}")
    return seconds


def _reported_leg(plan, route, origin, destination, row, leg):
    if destination is None:
        return 0, 0
    seconds = (row["from_prev_travel_time"] or 0) * plan.second
    metres = (row["from_prev_distance"] or 0) * plan.metre
    if origin is None:
        require_equal(f"the leg to first order {destination}", (seconds, metres), (0, 0))
    elif leg:
        if (known := leg(origin, destination, route.network)) is None:
            return None
        delay = route.delay if seconds or metres or any(known) else 0
        is_timed_later = route.traffic and (seconds or metres)
        free = known[0] if is_timed_later else (seconds - delay) / route.factor
        _check_leg(plan, origin, destination, (free, metres), known)
    return seconds, metres


def _check_leg(plan, origin, destination, reported, known, seconds=SECONDS_RESOLUTION):
    tolerances = seconds, METRES_RESOLUTION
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

    if earlier[simulated.breaks_done :] and earlier[-1].leg == leg:
        clock, behind = timing.breaks[-1].depart, earlier[-1].driven
    elif leg == simulated.legs_done:
        clock, behind = simulated.setting_out(timing)
    else:
        clock, behind = timing.stops[leg - 1].depart, 0
    driven, seconds = behind + row["arrive_time_utc"].timestamp() - clock, simulated.seconds[leg]
    require(behind - slack <= driven <= seconds + slack, f"{subject} does not begin on its leg")
    return Placement(rule, leg, min(max(driven, behind), seconds))


def _span(row):
    return row["arrive_time_utc"], row["depart_time_utc"]
