"""A route that has left: its past as it was, and the rest simulated from the present."""

from functools import cached_property

from tests.checker import codes
from tests.checker.entities import BY_DRIVING, Order
from tests.checker.events import PLANNED
from tests.checker.simulation import SimulatedRoute, Timing


class RouteUnderWay(SimulatedRoute):
    """`behind` is the driving that is over on the leg that the van is on."""

    def __init__(self, plan, past, ahead, legs, slack, behind=0):
        super().__init__(plan, past.route, [*past.visits, *ahead], legs, slack)
        self.past, self.ahead, self.behind = past, ahead, behind
        self.legs_done, self.breaks_done = len(past.timing.stops), len(past.timing.breaks)
        self.trips_done = sum(not isinstance(visit, Order) for visit in past.visits)
        present = self.trips[self.trips_done]
        present.stops_done = sum(order in past.visits for order in present.orders)
        for trip in self.trips[: self.trips_done + past.is_finished]:
            trip.is_over = True

    def with_ahead(self, ahead, leg):
        """With other visits ahead, and legs from `leg`. It must be at a stop."""
        other = SimulatedRoute.along(self.plan, self.route, [*self.past.visits, *ahead], leg)
        legs = [*self.legs[: self.legs_done], *other.legs[self.legs_done :]]
        return RouteUnderWay(self.plan, self.past, ahead, legs, other.slack)

    @cached_property
    def real_legs(self):
        legs = SimulatedRoute.real_legs.func(self)
        return range(max(legs.start, self.legs_done), legs.stop)

    def timing_so_far(self, start):
        past = self.past.timing
        return Timing(start, [], list(past.stops), list(past.breaks))

    def setting_out(self, timing):
        return self.plan.present, self.behind

    def idle_time(self, timing):
        """All the time that is not driving, service, a break or a wait at a stop."""
        stays = sum(times.depart - times.arrive for times in timing.stops + timing.breaks)
        return timing.duration - self.route.start_service - sum(self.seconds) - stays

    def broken_at_any_start(self):
        if self.past.is_finished:
            return set()
        return super().broken_at_any_start() | ({codes.DEPOT} if self.unloaded else set())

    def broken_by_shift(self):
        return set()

    def broken_by_start(self, timing):
        return set()

    def broken_at(self, timing):
        return set() if self.past.is_finished else super().broken_at(timing)

    @property
    def unloaded(self):
        """The deliveries that are planned before any depot, though they are not aboard."""
        trip = self.trips[self.trips_done]
        return [o for o in trip.orders[trip.stops_done :] if o.needs_loading and not o.is_aboard]

    @property
    def has_missed_a_break(self):
        """Whether a break that was not taken is overdue at the present."""
        driven = self.driven_before[self.legs_done] + self.behind
        taken = self.past.timing.placements
        rested_at = self.driven_before[taken[-1].leg] + taken[-1].driven if taken else 0
        work = driven + self.served_before[self.legs_done] + sum(p.rule.service for p in taken)
        return any(
            self.plan.present > rule.closes + rule.max_late
            or (driven - rested_at if rule.kind == BY_DRIVING else work) > rule.limit
            for rule in self.route.breaks[self.breaks_done :]
        )

    @cached_property
    def doubtful(self):
        """Codes of rules that the past has a share in, which may be listed or not."""
        doubtful = set()
        if any(order.progress != PLANNED for trip in self.trips for order in trip.parted):
            doubtful |= {codes.PAIR, codes.CAPACITY}
        if not any(isinstance(visit, Order) for visit in self.ahead):
            doubtful |= {codes.ORDER_COUNT, codes.CAPACITY, codes.RENEWAL}
            doubtful |= {codes.TOTAL_TIME, codes.TRAVEL_TIME, codes.DISTANCE}
        if self.trips_done >= self.route.max_trips and len(self.trips) == self.trips_done + 1:
            doubtful.add(codes.RENEWAL)
        return doubtful

    def without_rules_of(self, chosen):
        """The same, but the chosen orders ahead can break no rule of their own."""
        ahead = [
            visit.without_rules(self.route) if isinstance(visit, Order) and chosen(visit) else visit
            for visit in self.ahead
        ]
        return RouteUnderWay(self.plan, self.past, ahead, self.legs, self.slack, self.behind)
