"""A cheap start and breaks for a list of visits in traffic, where a leg's time depends on both.

Starts are tried a minute apart. A single break is tried on each leg, as early and as late as it
may be; several are each put off until they are due. Every trial is judged by the simulation, so
what is found is lawful, though a break may have a better place.
"""

from functools import cached_property
from math import ceil, inf

from tests.checker.breaks import dawdling
from tests.checker.codes import TRAVEL_TIME
from tests.checker.entities import BY_DRIVING, BY_WINDOW, BY_WORK, Order
from tests.checker.faults import ROUNDING
from tests.checker.simulation import Placement, SimulatedRoute

MINUTE = 60
WHEN_DUE = None  # in place of a break's leg


def leeway(plan, route, orders):
    """The most that starting a minute off the best can cost a route in traffic."""
    if not route.traffic or route.latest == route.earliest:
        return 0
    lateness = plan.late_rate * sum(o.closes < inf for o in [*orders, *route.breaks])
    stretch = route.traffic.largest_factor / route.traffic.least_factor
    return MINUTE * stretch * (max(route.time_rate, route.overtime_rate) + lateness)


def cheapest_in_traffic(fastest, first, last, below, legs):
    """The cost, the start and the breaks' legs, or None if nothing is found under `below`.

    `fastest` is the route as SimulatedRoute.along has it. `legs` keeps the breaks on theirs.
    """
    if first > last + ROUNDING or fastest.broken_at_any_start():
        return None
    count, best = max(0, ceil((last - first) / MINUTE)), None
    for wishes in _wishes(fastest, legs):

        def trial(minute, wishes=wishes):
            return _Trial(fastest, max(first, min(first + minute * MINUTE, last)), wishes)

        trials = {minute: trial(minute) for minute in {0, count}}
        spans = [(0, count)]
        while spans:
            low, high = spans.pop()
            for found in trials[low], trials[high]:
                if found.cost < below and found.is_lawful():
                    best, below = found, found.cost
            if high - low > 1 and trials[low].may_hide_better(trials[high], below):
                middle = (low + high) // 2
                trials[middle] = trial(middle)
                spans += [(middle, high), (low, middle)]
    return best and (best.cost, best.timing.start, {p.rule: p.leg for p in best.timing.placements})


def _wishes(fastest, legs):
    """The ways to try: for each break that may be taken, its leg and whether it is put off."""
    breaks = fastest.route.breaks
    if legs is not None:
        ways = [True, False] if legs else [True]
        return [{rule: (leg, is_late) for rule, leg in legs.items()} for is_late in ways]
    if len(breaks) == 1:
        places = [(leg, is_late) for leg in fastest.real_legs for is_late in (True, False)]
        return [{}, *({breaks[0]: place} for place in places)]
    return [{}, *[dict.fromkeys(breaks, (WHEN_DUE, True))] * bool(breaks)]


class _Trial:
    """The route driven from one start."""

    def __init__(self, fastest, start, wishes):
        self.fastest, self.route, self.has_breaks = fastest, fastest.route, bool(wishes)
        self.clock, self.to_take = start + self.route.start_service, dict(wishes)
        self.worked, self.driven = self.route.start_service, 0  # the latter since a break
        self.placements, self.shape = [], []
        legs = [self._leg(leg, visit) for leg, visit in enumerate([*fastest.visits, None])]
        self.real = SimulatedRoute(fastest.plan, self.route, fastest.visits, legs, fastest.slack)
        self.timing = self.real.timing(start, self.placements)
        self.cost = self.real.objective(self.timing)

    @cached_property
    def broken(self):
        drives_too_long = sum(self.real.seconds) > self.route.max_travel + self.real.slack
        return self.real.broken_at(self.timing) | ({TRAVEL_TIME} if drives_too_long else set())

    def is_lawful(self):
        on_real_legs = all(taken.leg in self.real.real_legs for taken in self.placements)
        return on_real_legs and not (self.broken or dawdling(self.real, self.timing))

    def may_hide_better(self, later, below):
        """Whether a start between this one and a later one could be lawful and under `below`."""
        if not self.has_breaks:  # then leaving later never arrives earlier
            rates = self.route.time_rate, self.route.overtime_rate
            saving = (later.timing.start - self.timing.start) * max(rates)
            visits = zip(self.real.visits, self.timing.stops, strict=False)
            if self.cost - saving >= below or any(
                isinstance(visit, Order) and times.late > visit.max_late + self.real.slack
                for visit, times in visits
            ):
                return False
        return self.pattern != later.pattern

    @cached_property
    def pattern(self):
        """Between two starts with one pattern, every time and the cost are linear in the start."""
        times = [(t.wait > 0, t.late > 0) for t in self.timing.stops + self.timing.breaks]
        has_overtime = self.real.money(self.timing)["overtime_cost"] > 0
        return self.shape, times, has_overtime, self.broken

    def _leg(self, leg, visit):
        """Drive a leg with its breaks and serve its stop. Returns its real seconds and metres."""
        route, given = self.route, self.fastest.legs[leg]
        moves = any(given or ())
        self.free = route.free_flowing(given)[0] * route.factor if moves else 0
        self.parking, self.on_leg = route.delay * moves, 0
        service = visit.service if visit else route.end_service
        for rule, (wished, is_late) in list(self.to_take.items()):
            to_door = route.traffic.seconds_for(self.clock, self.free) + self.parking
            room = {
                BY_WINDOW: (rule.closes if is_late else rule.opens) - self.clock,
                BY_DRIVING: (rule.limit - self.driven) * is_late,
                BY_WORK: (rule.limit - self.worked) * is_late,
            }[rule.kind]
            ahead = to_door + service * (rule.kind != BY_DRIVING)
            if (room >= ahead) if wished is WHEN_DUE else (wished != leg):
                break
            self._drive(max(0, min(room, to_door)))
            self.placements.append(Placement(rule, leg, self.on_leg))
            self.shape.append((leg, room <= 0, room >= to_door))
            self.clock = max(self.clock, rule.opens) + rule.service
            self.worked, self.driven = self.worked + rule.service, 0
            del self.to_take[rule]
        self._drive(route.traffic.seconds_for(self.clock, self.free) + self.parking)
        if isinstance(visit, Order):
            opens = visit.opening(self.clock - self.fastest.slack)
        else:
            opens = self.fastest.depot_calls[leg][2]
        self.shape.append(opens)
        self.clock, self.worked = max(self.clock, opens) + service, self.worked + service
        return given and (self.on_leg, given[1])

    def _drive(self, seconds):
        traffic = self.route.traffic
        driving = min(seconds, traffic.seconds_for(self.clock, self.free))
        self.shape += [traffic.changes_before(self.clock + s) for s in (0, driving)]
        self.free = max(0, self.free - traffic.progress(self.clock, driving))
        self.parking = max(0, self.parking - (seconds - driving))
        self.clock, self.on_leg = self.clock + seconds, self.on_leg + seconds
        self.worked, self.driven = self.worked + seconds, self.driven + seconds
