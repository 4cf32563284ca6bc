"""What has happened on a route stays, with its real times and in its real order."""

from dataclasses import dataclass, field, replace
from math import inf

from tests.checker.entities import Renewal
from tests.checker.events import BREAK, FAILED
from tests.checker.faults import SECONDS_RESOLUTION, require, require_equal, require_near
from tests.checker.results import END, RELOAD, START
from tests.checker.simulation import Placement, Times, Timing

TOLERANCE = 2 * SECONDS_RESOLUTION


@dataclass
class Past:
    """The visits have their real service, and no rule that they could break."""

    route: object  # with the depots that it really used
    timing: Timing
    clock: float  # of the last event
    visits: list = field(default_factory=list)
    rows: list[dict] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)  # of driving, on each leg that is over
    driven: float = 0  # on the leg that is not
    is_finished: bool = False

    @property
    def has_a_place(self):
        """Without a start depot, nothing is driven before the first order."""
        return bool(self.route.start_depot or self.seconds)


def read_past(plan, results, route):
    """An event tells only when a stop was left, so the arrival is taken as reported, if it fits."""
    history, name = plan.histories[route.name], route.name
    ridden = results.names_on(name)[: len(history.orders)]
    require_equal(f"the beginning of {name}", ridden, history.orders)
    past = _start(results, route, history)
    reloads, breaks = iter(results.visits(name, RELOAD)), iter(results.breaks[name])
    for event in history.steps:
        if event.order:
            _add_order(plan, past, event, results.orders[event.order])
            continue
        row = next(breaks if event.kind == BREAK else reloads, None)
        require(row, f"{name} has no result for its event {event.kind}")
        if event.kind == BREAK:
            _add_break(plan, past, event, row)
        else:
            depot = event.depot or row["depot_name"]
            usual = route.renewals.get(depot, Renewal(depot, 0))
            times = _add_stop(plan, past, event.moment, row, usual.service)
            past.visits.append(Renewal(depot, _service(times)))
            past.rows.append(row)
    if history.finish:
        _finish(plan, past, history.finish, results.visit(name, END))
    return past


def _start(results, route, history):
    start = results.routes[route.name]["start_time_utc"].timestamp()
    left = start + route.start_service
    if departure := history.departure:
        require_near(f"the departure of {route.name}", left, departure.moment, TOLERANCE)
        if results.visit(route.name, START):
            route = replace(route, start_depot=departure.depot or route.start_depot)
    return Past(route, Timing(start, []), left)


def _times(plan, past, moment, row, service):
    subject = row.get("name") or f"{past.route.name} at {row['depot_name']}"
    arrive, depart = (row[f"{end}_time_utc"].timestamp() for end in ("arrive", "depart"))
    require_near(f"the real end of {subject}", depart, moment, TOLERANCE)
    wait = (row["wait_time"] or 0) * plan.second
    begins = max(moment - service, past.clock)
    require_near(f"the real beginning of {subject}", arrive + wait, begins, TOLERANCE)
    is_in_turn = wait >= 0 and past.clock - TOLERANCE <= min(arrive, moment)
    require(is_in_turn, f"{subject} is reached before the stop before it was left")
    past.driven += arrive - past.clock
    past.clock = moment
    return Times(arrive, wait, 0, moment)


def _service(times):
    return times.depart - times.arrive - times.wait


def _add_stop(plan, past, moment, row, service, closes=inf):
    times = _times(plan, past, moment, row, service)
    past.timing.stops.append(times._replace(late=max(0, times.arrive - closes)))
    past.seconds.append(past.driven if past.has_a_place else 0)
    past.driven = 0
    return times


def _add_order(plan, past, event, row):
    order = plan.orders[event.order]
    times = _add_stop(plan, past, event.moment, row, order.service, order.closes)
    visit = replace(order.without_rules(past.route), service=_service(times))
    if event.kind == FAILED:  # it leaves with what it brought
        visit = replace(visit, pickup=order.delivery, revenue=0)
    past.visits.append(visit)
    past.rows.append(row)


def _add_break(plan, past, event, row):
    route, taken = past.route, past.timing.placements
    due = [
        rule for rule in route.breaks if not taken or rule.precedence > taken[-1].rule.precedence
    ]
    rule = next((rule for rule in due if rule.precedence == row["precedence"]), due[0])
    times = _times(plan, past, event.moment, row, rule.service)
    real = replace(rule, service=_service(times))
    past.route = replace(route, breaks=[real if each is rule else each for each in route.breaks])
    taken.append(Placement(real, len(past.visits), past.driven if past.has_a_place else 0))
    past.timing.breaks.append(times._replace(late=max(0, times.arrive - rule.closes)))


def _finish(plan, past, event, row):
    moment = max(event.moment, past.clock)
    past.is_finished = True
    if row:
        service = _service(_add_stop(plan, past, moment, row, past.route.end_service))
        depot = event.depot or past.route.end_depot
    else:
        past.timing.stops.append(Times(moment, 0, 0, moment))
        past.seconds.append(0)
        depot, service = None, 0
    past.route = replace(past.route, end_depot=depot, end_service=service)
