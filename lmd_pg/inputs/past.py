"""Each route's past with its times, and what it has used of its limits.

An event tells only when a stop was left. Its service is taken to have lasted as planned, and the
time before that to have been driving, unless the vehicle would have had to wait for a window.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.inputs.past_stops import Passage, PastStop, Trail, trails
from lmd_pg.inputs.traffic import pace_of
from lmd_pg.model.clock import Clock
from lmd_pg.model.day import BREAK, DEPARTED, Doubt
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import Traffic
from lmd_pg.model.shapes import Itinerary, TakenBreak, VisitType
from lmd_pg.model.travel import Travel
from lmd_pg.model.windows import OrderHours

_SAME_MOMENT_S = 1e-3
_DOUBLE_TAP_S = 300.0


@dataclass(frozen=True)
class Past:
    itinerary: Itinerary  # without paths
    passages: list[Passage]  # by stop
    late_s: Floats  # by order
    start: float
    until: float  # the present, or when it finished
    place: int  # the state from which it goes on, or NONE
    position: Passage | None
    position_s: float  # from the last stop to there
    position_m: float
    driven_s: float  # since the last break
    worked_s: float
    unpaid_s: float
    breaks_to_come: list[int]  # rows of Plan.breaks

    @property
    def travel_s(self) -> float:
        return float(self.itinerary.leg_s.sum()) + self.position_s

    @property
    def distance_m(self) -> float:
        return float(self.itinerary.leg_m.sum()) + self.position_m

    @property
    def reload_count(self) -> int:
        return int(self.itinerary.trip.max(initial=0))


def pasts(
    plan: Plan, travel: Travel, clock: Clock, hours: OrderHours, traffic: Traffic
) -> dict[int, Past]:
    """By row of Plan.routes, for the active routes that have left."""
    if not plan.day.has_left.any():
        return {}
    windows = break_windows(plan, clock)
    return {
        route: _Timing(plan, clock, hours, windows, traffic, route).past(trail)
        for route, trail in trails(plan, travel).items()
    }


def break_windows(plan: Plan, clock: Clock) -> tuple[Floats, Floats]:
    given = plan.breaks
    return clock.spans(given.window_start, given.window_end, clock.route_zones(given.route))


class Rests(NamedTuple):
    had: dict[float, int]  # the row of Plan.breaks that ended at each moment
    to_come: list[int]
    doubts: list[Doubt]


def match_breaks(plan: Plan, window_end: Floats, route: int) -> Rests:
    """Each break event ends the next break, of those whose window had not passed by the start."""
    history = plan.day.histories[route]
    began = next(e.moment for e in history if e.trip) - plan.routes.start_service_s[route]
    due = np.flatnonzero((plan.breaks.route == route) & (window_end > began)).tolist()
    rests, last = Rests({}, due, []), -np.inf
    for moment in (event.moment for event in history if event.kind == BREAK):
        if not due:
            rests.doubts.append(Doubt("no_break_left", route, BREAK, moment))
        elif moment - last < min(plan.breaks.service_s[due[0]] / 2, _DOUBLE_TAP_S):
            rests.doubts.append(Doubt("too_soon", route, BREAK, moment))
        else:
            rests.had[moment], last = due.pop(0), moment
    return rests


class _Timing:
    def __init__(
        self,
        plan: Plan,
        clock: Clock,
        hours: OrderHours,
        windows: tuple[Floats, Floats],
        traffic: Traffic,
        route: int,
    ) -> None:
        self._plan, self._clock, self._hours, self._route = plan, clock, hours, route
        self._window_end, self._pace = windows[1], pace_of(plan, traffic, route)
        self._rests = match_breaks(plan, self._window_end, route)
        self._breaks: list[TakenBreak] = []
        self._left = 0.0  # the last stop
        self._free = 0.0  # the end of the last stop or break
        self._rested_s = self._driven_s = 0.0  # since the last stop; since the last break

    def past(self, trail: Trail) -> Past:
        plan, route, stops = self._plan, self._route, trail.stops
        self._left = self._free = departure = self._departure(stops)
        times = [self._visit(index, stop) for index, stop in enumerate(stops)]
        arrive, wait_s, service_s, depart, leg_s, late_s = np.array(times).reshape(-1, 6).T
        self._rest(trail.breaks, len(stops) - 1)
        self._place_breaks(len(stops) - 1, 0.0)
        has_finished, seen = plan.day.has_finished[route], trail.position
        position_s, set_out = 0.0, self._left + self._rested_s
        if seen:
            position_s = min(
                self._pace.driving_s(seen.leg_s, set_out), (seen.depart or 0) - set_out
            )
        visit_type = np.array([stop.visit_type for stop in stops], np.int32)
        start_s = plan.routes.start_service_s[route]
        rests = [(taken.service_s, taken.row) for taken in self._breaks]
        work_s = service_s[visit_type != VisitType.START].sum() + sum(s for s, _ in rests)
        places = [stop.passage.leave for stop in (*stops, *filter(None, [seen]))]
        return Past(
            itinerary=Itinerary(
                route=route,
                stops=np.array([stop.stop for stop in stops], np.int32),
                visit_type=visit_type,
                trip=np.cumsum(visit_type == VisitType.RELOAD, dtype=np.int32),
                arrive=arrive,
                wait_s=wait_s,
                service_s=service_s,
                depart=depart,
                leg_s=leg_s[1:],
                leg_m=np.array([stop.leg_m for stop in stops[1:]], float),
                paths=None,
                breaks=self._breaks,
            ),
            passages=[stop.passage for stop in stops],
            late_s=late_s[visit_type == VisitType.ORDER],
            start=departure - start_s,
            until=plan.day.histories[route][-1].moment if has_finished else plan.day.present,
            place=next((state for state in reversed(places) if state != NONE), NONE),
            position=seen.passage if seen else None,
            position_s=position_s,
            position_m=seen.leg_m if seen else 0.0,
            driven_s=self._driven_s + position_s,
            worked_s=float(start_s + leg_s.sum() + position_s + work_s),
            unpaid_s=sum(s for s, row in rests if not plan.breaks.is_paid[row]),
            breaks_to_come=self._rests.to_come,
        )

    def _departure(self, stops: list[PastStop]) -> float:
        """Without an event: as late as it may leave, unless its first order needs more time."""
        routes, route = self._plan.routes, self._route
        first = next(event for event in self._plan.day.histories[route] if event.trip)
        if first.kind == DEPARTED:
            return first.moment
        visit = next(stop for stop in stops if stop.visit_type == VisitType.ORDER)
        parks = first.moment - self._plan.orders.service_s[first.stop] - self._delay_s(visit)
        needed = parks - self._pace.driving_s(visit.leg_s, parks, backwards=True)
        zones = [self._clock.zone_of_route[route]]
        earliest = self._clock.moments(routes.earliest_start[[route]], zones)[0]
        latest = earliest + routes.flexibility_s[route] + routes.start_service_s[route]
        return float(min(needed, latest))

    def _visit(self, index: int, visit: PastStop) -> tuple[float, ...]:
        """Its arrival, wait, service, departure, leg and lateness."""
        planned_s = self._service_s(visit)
        if visit.visit_type == VisitType.START or visit.depart is None:
            return self._left - planned_s, 0.0, planned_s, self._left, 0.0, 0.0
        self._rest(visit.breaks, index - 1)
        service_s = min(planned_s, visit.depart - self._free)
        begin, wait_s, late_s = visit.depart - service_s, 0.0, 0.0
        if visit.visit_type == VisitType.ORDER:
            late_s = begin - self._hours.end[visit.stop]
            late_s = late_s if late_s > _SAME_MOMENT_S else 0.0
            set_out = self._left + self._rested_s
            soonest = set_out + self._pace.driving_s(visit.leg_s, set_out) + self._delay_s(visit)
            if not late_s:
                early_s = self._opening(visit.stop, begin) - soonest
                wait_s = min(max(early_s, 0.0), begin - self._free)
        leg_s = max(begin - wait_s - self._left - self._rested_s, 0.0) if index else 0.0
        self._place_breaks(index - 1, leg_s)
        self._left = self._free = visit.depart
        self._rested_s = 0.0
        return begin - wait_s, wait_s, service_s, visit.depart, leg_s, late_s

    def _rest(self, ends: list[float], after: int) -> None:
        for end in filter(self._rests.had.__contains__, ends):
            row = self._rests.had[end]
            begin = max(end - self._plan.breaks.service_s[row], self._free)
            driven_s = begin - self._left - self._rested_s
            late_s = max(begin - self._window_end[row], 0.0)
            self._breaks.append(
                TakenBreak(row, after, driven_s, begin, 0.0, end - begin, late_s, end)
            )
            self._free, self._rested_s = end, self._rested_s + end - begin

    def _place_breaks(self, after: int, leg_s: float) -> None:
        """Keep a leg's breaks on it, and count the driving since the last."""
        self._driven_s += leg_s
        for index, taken in enumerate(self._breaks):
            if taken.after == after:
                self._breaks[index] = taken = replace(taken, driven_s=min(taken.driven_s, leg_s))
                self._driven_s = leg_s - taken.driven_s

    def _delay_s(self, visit: PastStop) -> float:
        return self._pace.delay_s if visit.leg_s or visit.leg_m else 0.0

    def _service_s(self, visit: PastStop) -> float:
        plan, route, renewals = self._plan, self._route, self._plan.renewals
        match visit.visit_type:
            case VisitType.ORDER:
                return float(plan.orders.service_s[visit.stop])
            case VisitType.START:
                return float(plan.routes.start_service_s[route])
            case VisitType.END:
                return float(plan.routes.end_service_s[route])
        here = (renewals.route == route) & (renewals.depot == visit.stop)
        return float(renewals.service_s[here].sum())

    def _opening(self, order: int, begin: float) -> float:
        """The start of the window in which a service began; minus infinity before the first."""
        gaps = self._hours.gaps
        first, beyond = gaps.order.searchsorted([order, order + 1])
        starts = [self._hours.start[order], *gaps.end[first:beyond]]
        return max((s for s in starts if s <= begin + _SAME_MOMENT_S), default=-np.inf)
