"""The cheapest start and breaks for a list of visits, exact for any real times.

It tries each choice: which breaks to take, on which legs, and which window of each order to meet.
Once those are made, every moment is max(start + offset, floor), the lawful starts are one span,
and the cost is piecewise linear in the start, so it is enough to try each corner.
Traffic undoes that, and has a search of its own.
"""

from itertools import combinations, pairwise
from math import inf
from typing import NamedTuple

from tests.checker.breaks import furthest_on_leg, last_driving_break
from tests.checker.cheapest_in_traffic import cheapest_in_traffic
from tests.checker.entities import BY_DRIVING, BY_WINDOW, BY_WORK, Break, Order
from tests.checker.faults import ROUNDING, SECONDS_RESOLUTION
from tests.checker.simulation import zone_penalty

TIE = 1e-5  # costs that differ by less are the same


class Choice(NamedTuple):
    cost: float  # money and penalties, less revenue
    start: float
    legs: dict[Break, int]  # of the breaks that are taken


def cheapest(simulated, below=inf):
    """The cheapest Choice that keeps the rules of time, if it costs less than `below`."""
    if simulated.route.traffic:
        return _in_traffic(simulated, below, None)
    search = _Search(simulated, below, None)
    breaks = simulated.route.breaks
    for count in range(len(breaks) + 1):
        for taken in combinations(breaks, count):
            search.take(taken)
    return search.best


def cheapest_start(simulated, legs):
    """The same with the breaks on the given legs. Of equal starts it is the earliest."""
    if simulated.route.traffic:
        return _in_traffic(simulated, inf, legs)
    search = _Search(simulated, inf, legs)
    search.take(tuple(legs))
    return search.best


def start_span(plan, route):
    depot = plan.depots[route.start_depot]
    return max(route.earliest, depot.opens), min(route.latest, depot.closes)


def _in_traffic(simulated, below, legs):
    first, last = start_span(simulated.plan, simulated.route)
    found = cheapest_in_traffic(
        simulated, max(first, simulated.trips[0].inbound), last, below, legs
    )
    return found and Choice(*found)


class _Partial(NamedTuple):
    """A route up to some point, where the clock reads max(start + offset, floor)."""

    offset: float
    floor: float
    first: float  # the span of starts that the choices so far allow
    last: float
    lates: tuple = ()  # offset, floor and closing of each arrival that may be late
    left: tuple = ()  # offset and floor of leaving each visit
    placed: tuple = ()  # a _Run for each leg with breaks


class _Run(NamedTuple):
    """The breaks on one leg, which the van begins to drive at max(start + offset, floor)."""

    leg: int
    offset: float
    floor: float
    rules: tuple[Break, ...]
    furthest: list[float]

    def clock(self, driven, count):
        """Offset and floor of being so far along the leg, with so many of the breaks over."""
        offset, floor = self.offset + driven, self.floor + driven
        for rule, furthest in zip(self.rules[:count], self.furthest, strict=False):
            # The van drives while the window is shut, but only up to `furthest`.
            floor = max(floor, rule.opens + max(0, driven - furthest)) + rule.service
            offset += rule.service
        return offset, floor


class _Search:
    def __init__(self, simulated, below, legs):
        self.simulated, self.route, self.slack = simulated, simulated.route, simulated.slack
        self.below, self.legs, self.best = below, legs, None
        self.tie = TIE if legs is None else TIE + simulated.price_of(ROUNDING)
        self.positions = {visit.name: i for i, visit in enumerate(simulated.visits)}
        self.untimed_cost = (
            self.route.fixed_cost
            + sum(simulated.metres) * self.route.distance_rate
            + zone_penalty(simulated.plan, self.route, simulated.orders)
            + simulated.area_penalty()
            - simulated.revenue
        )

    def take(self, taken):
        """Search with exactly these breaks."""
        simulated = self.simulated
        self.taken = taken
        self.rested = [sum(rule.service for rule in taken[:n]) for n in range(len(taken) + 1)]
        self.unpaid = sum(rule.service for rule in taken if not rule.is_paid)
        self.work = simulated.driven_before[-1] + simulated.served_before[-1] + self.rested[-1]
        skipped = [rule for rule in self.route.breaks if rule not in taken]
        self.skipped_windows = [rule for rule in skipped if rule.kind == BY_WINDOW]
        if any(rule.kind == BY_WORK and self.work > rule.limit + self.slack for rule in skipped):
            return
        start, *self.least_driven = self._least_driven()
        if start <= self.slack and self.work <= self.route.max_time + self.slack:
            first, last = start_span(simulated.plan, self.route)
            first = max(first, simulated.trips[0].inbound)
            if first <= last + ROUNDING:
                self._search(_Partial(self.route.start_service, -inf, first, last))

    def _least_driven(self):
        """How much driving must lie before the start and each break, for the rest to be lawful."""
        driving, least = self.simulated.driven_before[-1], [-inf]
        for rule in self.route.breaks:
            if rule in self.taken:
                least.append(
                    driving - rule.limit if rule is last_driving_break(self.route) else -inf
                )
            elif rule.kind == BY_DRIVING:
                least[-1] = max(least[-1], driving - rule.limit)
        return self._pushed_back(least)

    def _pushed_back(self, driven):
        """Raise each entry until the next break is within its limit of driving."""
        for index in reversed(range(len(self.taken))):
            if self.taken[index].kind == BY_DRIVING:
                driven[index] = max(driven[index], driven[index + 1] - self.taken[index].limit)
        return driven

    def _search(self, at_start):
        stack = [(0, 0, at_start)]
        while stack:
            leg, count, partial = stack.pop()
            if leg == len(self.simulated.seconds):
                self._finish(partial)
            elif self.legs is not None or self._may_improve(leg, count, partial):
                for total, arrived in self._drive(leg, count, partial):
                    stack += [(leg + 1, total, left) for left in self._visit(leg, arrived)]

    def _may_improve(self, leg, count, partial):
        simulated = self.simulated
        done = simulated.driven_before[leg] + simulated.served_before[leg] + self.rested[count]
        duration = max(self.work, partial.floor + self.work - done - partial.last)
        late = sum(max(0, partial.first + o - c, f - c) for o, f, c in partial.lates)
        return self._cost(duration, late) < self.below

    def _cost(self, duration, late):
        time_cost = sum(self.route.time_costs(duration - self.unpaid))
        return self.untimed_cost + time_cost + late * self.simulated.plan.late_rate

    def _drive(self, leg, count, partial):
        """Each way to the leg's end: the breaks over by then, and the Partial on arriving."""
        simulated, taken = self.simulated, self.taken
        seconds = simulated.seconds[leg]
        if self.legs is not None:
            totals = [sum(on_leg <= leg for on_leg in self.legs.values())]
        elif leg == len(simulated.visits):
            totals = [len(taken)]
        else:
            totals = range(count, len(taken) + 1)
        for total in totals:
            if total == count:
                offset, floor, *rest = partial
                yield count, _Partial(offset + seconds, floor + seconds, *rest)
                continue
            rules = taken[count:total]
            furthest = furthest_on_leg(simulated, rules, leg, self.rested[count])
            needed = max(self.least_driven[count:total]) - simulated.driven_before[leg]
            if leg not in simulated.real_legs or max(-furthest[0], needed - seconds) > self.slack:
                return
            soonest = max(partial.first + partial.offset, partial.floor)
            if soonest > rules[-1].closes + rules[-1].max_late + self.slack:
                return
            run = _Run(leg, partial.offset, partial.floor, rules, furthest)
            clock = run.clock(seconds, len(rules))
            yield total, _Partial(*clock, *partial[2:-1], (*partial.placed, run))

    def _by(self, first, last, offset, floor, deadline):
        """The last start that meets a deadline, or -inf if none does."""
        if max(first + offset, floor) > deadline + self.slack:
            return -inf
        return max(first, min(last, deadline - offset + min(0, 2 * self.slack)))

    def _visit(self, leg, partial):
        """The Partial on leaving, for each window that the arrival may fall in."""
        offset, floor, first, last, lates, left, placed = partial
        visit = self.simulated.visits[leg] if leg < len(self.simulated.visits) else None
        if not isinstance(visit, Order):
            depot, trip, ready = self.simulated.depot_calls[leg]
            service = visit.service if visit else self.route.end_service
            leaving = offset + service, max(floor, ready) + service
            last = self._by(first, last, offset, floor, depot.closes)
            last = min(last, self._by(first, last, *leaving, trip.outbound))
            if last > -inf:
                yield _Partial(*leaving, first, last, lates, (*left, leaving), placed)
            return
        if visit.max_transit < inf:
            picked_offset, picked_floor = left[self.positions[visit.partner]]
            if offset - picked_offset > visit.max_transit + self.slack:
                return
            if floor > picked_floor + visit.max_transit + self.slack:
                first = max(first, floor - visit.max_transit - picked_offset - min(0, self.slack))
        if visit.closes < inf:
            lates = (*lates, (offset, floor, visit.closes))
        for (_, missed), (opens, closes) in pairwise([(-inf, -inf), *visit.windows]):
            if max(first + offset, floor) <= missed + ROUNDING and missed > -inf:
                first = missed - offset + SECONDS_RESOLUTION
            deadline = closes + visit.max_late if closes == visit.closes else closes
            if first > last + ROUNDING:
                return
            if (latest := self._by(first, last, offset, floor, deadline)) > -inf:
                leaving = offset + visit.service, max(floor, opens) + visit.service
                yield _Partial(*leaving, first, latest, lates, (*left, leaving), placed)

    def _finish(self, partial):
        """Fix the breaks' places, each as early as it may be, which makes it the least late."""
        offset, floor, first, last, lates, _, placed = partial
        places = [(run, index) for run in placed for index in range(len(run.rules))]
        before = [self.simulated.driven_before[run.leg] for run, _ in places]
        start, *driven = self._pushed_back([-inf, *map(max, before, self.least_driven)])
        if start > self.slack:
            return
        for number, (run, index) in enumerate(places):
            along, rule = max(driven[: number + 1]) - before[number], run.rules[index]
            if along > run.furthest[index] + self.slack:
                return
            if rule.kind == BY_WINDOW:
                clock = run.clock(along, index)
                last = min(last, self._by(first, last, *clock, rule.closes + rule.max_late))
                lates = (*lates, (*clock, rule.closes))
        corners = {first, last, floor - offset, floor - self.route.max_time}
        corners.add(floor - self.unpaid - self.route.overtime_after)
        corners.update(max(late_floor, closes) - o for o, late_floor, closes in lates)
        for rule in self.skipped_windows:
            corners |= {rule.closes, rule.closes - offset}
        legs = {run.rules[index]: run.leg for run, index in places}
        for start in sorted(corner for corner in corners if first <= corner <= last):
            self._offer(start, max(start + offset, floor), lates, legs)

    def _offer(self, start, end, lates, legs):
        if end - start > self.route.max_time + self.slack or any(
            min(end - rule.closes, rule.closes - start) > self.slack
            for rule in self.skipped_windows
        ):
            return
        cost = self._cost(end - start, sum(max(0, start + o - c, f - c) for o, f, c in lates))
        best = self.best
        if cost < self.below or (best and cost < best.cost + self.tie and start < best.start):
            self.best, self.below = Choice(cost, start, legs), cost - self.tie
