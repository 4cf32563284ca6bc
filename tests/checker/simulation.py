"""A route simulated on a list of visits: its times, its cost and the rules that it breaks.

A visit is an Order or a Renewal. Leg i leads to visit i, and the last leg to the route's end.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf, isfinite
from typing import NamedTuple

from tests.checker import codes
from tests.checker.breaks import broken_by_breaks
from tests.checker.entities import FIRST, KEEP_SEQUENCE, LAST, Break, Order
from tests.checker.faults import ROUNDING
from tests.checker.trips import trips_of


class Placement(NamedTuple):
    """A break that is taken, so many seconds of driving into a leg."""

    rule: Break
    leg: int
    driven: float


class Times(NamedTuple):
    arrive: float
    wait: float
    late: float
    depart: float


@dataclass
class Timing:
    start: float
    placements: list[Placement]
    stops: list[Times] = field(default_factory=list)  # each visit, and then the end
    breaks: list[Times] = field(default_factory=list)

    @property
    def end(self):
        return self.stops[-1].depart

    @property
    def duration(self):
        return self.end - self.start

    @property
    def late(self):
        return sum(times.late for times in self.stops + self.breaks)


class SimulatedRoute:
    """`legs` has the seconds and metres of each leg with its delay, or None if it is undrivable.

    `slack` is how many seconds or metres a limit may be passed by; negative demands room.
    """

    legs_done = breaks_done = trips_done = 0
    doubtful = frozenset()

    def __init__(self, plan, route, visits, legs, slack=ROUNDING):
        self.plan, self.route, self.visits, self.slack = plan, route, visits, slack
        self.orders = [visit for visit in visits if isinstance(visit, Order)]
        self.trips = trips_of(route, visits)
        self.legs = legs
        self.seconds = [leg[0] if leg else 0 for leg in legs]
        self.metres = [leg[1] if leg else 0 for leg in legs]

    @classmethod
    def along(cls, plan, route, visits, leg, slack=ROUNDING):
        """With legs from `leg`, a function of two names and a network."""
        pairs = pairwise(names_along(route, visits))
        legs = [
            (0, 0) if None in pair else route.driven(leg(*pair, route.network)) for pair in pairs
        ]
        return cls(plan, route, visits, legs, slack)

    @property
    def is_drivable(self):
        return None not in self.legs[self.legs_done :]

    @cached_property
    def real_legs(self):
        """Without a depot, no leg leads to the first order, or from the last."""
        route = self.route
        return range(route.start_depot is None, len(self.seconds) - (route.end_depot is None))

    @cached_property
    def driven_before(self):
        """The driving before each leg, and then all of it."""
        return [0, *accumulate(self.seconds)]

    @cached_property
    def served_before(self):
        """The service before each leg, and then all of it."""
        services = [visit.service for visit in self.visits]
        return list(accumulate([self.route.start_service, *services, self.route.end_service]))

    @cached_property
    def depot_calls(self):
        """For each leg into a depot or the end: the Depot, the trip that ends, and when the
        depot's service may begin."""
        legs = [leg for leg, visit in enumerate(self.visits) if not isinstance(visit, Order)]
        inbounds = [trip.inbound for trip in self.trips[1:]]
        calls = {}
        for leg, trip, inbound in zip(
            [*legs, len(self.visits)], self.trips, [*inbounds, -inf], strict=True
        ):
            depot = self.plan.depots[trip.destination]
            calls[leg] = depot, trip, max(depot.opens, inbound)
        return calls

    def timing(self, start, placements=(), waited=frozenset()):
        """An arrival within the slack of a window's end is in it, unless it is in `waited`."""
        timing = self.timing_so_far(start)
        timing.placements = list(placements)
        clock, behind = self.setting_out(timing)
        for leg, visit in list(enumerate([*self.visits, None]))[self.legs_done :]:
            for rule, _, driven in (p for p in placements[self.breaks_done :] if p.leg == leg):
                arrive = clock + driven - behind
                timing.breaks.append(_times(arrive, rule.opens, rule.closes, rule.service))
                clock, behind = timing.breaks[-1].depart, driven
            clock += self.seconds[leg] - behind
            if isinstance(visit, Order):
                margin = ROUNDING if visit.name in waited else self.slack
                opens, closes = visit.opening(clock - margin), visit.closes
            else:
                opens, closes = self.depot_calls[leg][2], inf
            service = visit.service if visit else self.route.end_service
            timing.stops.append(_times(clock, opens, closes, service))
            clock, behind = timing.stops[-1].depart, 0
        return timing

    def timing_so_far(self, start):
        return Timing(start, [])

    def setting_out(self, timing):
        """When the first leg that is not over is driven on, and how much of it lies behind."""
        return timing.start + self.route.start_service, 0

    def idle_time(self, timing):
        return 0

    def money(self, timing):
        route = self.route
        unpaid = sum(taken.rule.service for taken in timing.placements if not taken.rule.is_paid)
        regular, overtime = route.time_costs(timing.duration - unpaid)
        return {
            "fixed_cost": route.fixed_cost,
            "regular_time_cost": regular,
            "overtime_cost": overtime,
            "distance_cost": sum(self.metres) * route.distance_rate,
        }

    def penalties(self, timing):
        return {
            "lateness_penalty": timing.late * self.plan.late_rate,
            "soft_zone_penalty": zone_penalty(self.plan, self.route, self.orders),
            "area_change_penalty": self.area_penalty(),
        }

    def area_penalty(self):
        steps = (step for trip in self.trips for step in pairwise(trip.orders))
        return self.plan.area_cost * sum(changes_area(*step) for step in steps)

    @property
    def revenue(self):
        return sum(order.revenue for order in self.orders)

    def objective(self, timing):
        """Money and penalties, less revenue."""
        costs = *self.money(timing).values(), *self.penalties(timing).values()
        return sum(costs) - self.revenue

    def broken_at_any_start(self):
        route, orders = self.route, self.orders
        broken = broken_in_any_sequence(route, orders)
        for trip in self.trips[self.trips_done :]:
            broken |= trip.broken(route.capacity)
        if len(self.trips) > route.max_trips:
            broken.add(codes.RENEWAL)
        if not self.is_drivable:
            broken.add(codes.UNREACHABLE)
        if sum(self.seconds) > route.max_travel + self.slack:
            broken.add(codes.TRAVEL_TIME)
        if sum(self.metres) > route.max_distance + self.slack:
            broken.add(codes.DISTANCE)
        if FIRST in [o.anchor for o in orders[1:]] or LAST in [o.anchor for o in orders[:-1]]:
            broken.add(codes.ANCHOR)
        return broken | self.broken_by_shift()

    def broken_by_shift(self):
        opens = self.plan.depots[self.route.start_depot].opens
        return {codes.DEPOT} if opens > self.route.latest + ROUNDING else set()

    def broken_by_start(self, timing):
        broken = set()
        if timing.start < self.trips[0].inbound - ROUNDING:
            broken.add(codes.INBOUND_OUTBOUND)
        depot = self.plan.depots[self.route.start_depot]
        if not depot.opens - ROUNDING <= timing.start <= depot.closes + ROUNDING:
            broken.add(codes.DEPOT)
        return broken

    def broken_at(self, timing):
        broken, slack = broken_by_breaks(self, timing) | self.broken_by_start(timing), self.slack
        if timing.duration > self.route.max_time + slack:
            broken.add(codes.TOTAL_TIME)
        for leg, (depot, trip, _) in list(self.depot_calls.items())[self.trips_done :]:
            if timing.stops[leg].arrive > depot.closes + slack:
                broken.add(codes.DEPOT)
            if timing.stops[leg].depart > trip.outbound + slack:
                broken.add(codes.INBOUND_OUTBOUND)
        left = {}
        for visit, times in zip(self.visits, timing.stops, strict=False):
            if not isinstance(visit, Order):
                continue
            if times.arrive > visit.closes + visit.max_late + slack:
                broken.add(codes.WINDOW)
            if times.arrive - left.get(visit.partner, inf) > visit.max_transit + slack:
                broken.add(codes.TRANSIT_TIME)
            left[visit.name] = times.depart
        return broken

    def price_of(self, error):
        """The most that an error of so many seconds and metres can change the objective by."""
        route = self.route
        lateness = self.plan.late_rate * sum(o.closes < inf for o in self.orders + route.breaks)
        return error * (max(route.time_rate, route.overtime_rate) + route.distance_rate + lateness)


def _times(arrive, opens, closes, service):
    return Times(
        arrive, max(0, opens - arrive), max(0, arrive - closes), max(arrive, opens) + service
    )


def names_along(route, visits):
    return [route.start_depot, *(visit.name for visit in visits), route.end_depot]


def changes_area(order, following):
    return None not in (order.area, following.area) and order.area != following.area


def zone_penalty(plan, route, orders):
    if route.hard_zone:
        return 0
    distances = [order.outside.get(route.zone, 0) for order in orders]
    return sum(filter(isfinite, distances)) * plan.zone_rate


def broken_in_any_sequence(route, orders):
    broken = set()
    if len(orders) > route.max_orders:
        broken.add(codes.ORDER_COUNT)
    if any(not order.specialties <= route.specialties for order in orders):
        broken.add(codes.SPECIALTY)
    if route.hard_zone and any(route.zone in order.outside for order in orders):
        broken.add(codes.ZONE)
    return broken


def keeps_pinned_sequence(orders):
    numbers = [order.sequence for order in orders if order.rule == KEEP_SEQUENCE]
    return numbers == sorted(numbers)
