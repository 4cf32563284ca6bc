"""A route simulated on a list of orders: its times, its cost and the rules that it breaks."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf, isfinite

from tests.checker.inputs import FIRST, KEEP_SEQUENCE, LAST

ORDER_COUNT, CAPACITY, TOTAL_TIME, TRAVEL_TIME, DISTANCE, WINDOW, SPECIALTY, ZONE = range(8)
UNREACHABLE, INBOUND_OUTBOUND, ANCHOR = 10, 15, 16
ROUNDING = 1e-4  # a double holds a moment since 1970 to about a microsecond


@dataclass
class Timing:
    start: float
    arrivals: list[float]
    waits: list[float]
    lates: list[float]
    end: float

    @property
    def duration(self):
        return self.end - self.start


class SimulatedRoute:
    """`slack` is how many seconds or metres a limit may be passed by; negative demands room."""

    def __init__(self, plan, route, orders, leg, slack=ROUNDING):
        self.plan, self.route, self.orders, self.slack = plan, route, orders, slack
        stops = [route.start_depot, *(order.name for order in orders), route.end_depot]
        legs = [(0, 0) if None in pair else leg(*pair) for pair in pairwise(stops)]
        self.is_drivable = None not in legs
        legs = [found or (0, 0) for found in legs]
        self.seconds = [time + (route.delay if time or metres else 0) for time, metres in legs]
        self.metres = [metres for _, metres in legs]
        # How long after the start each order, and then the end, is reached if there is no waiting.
        services = [route.start_service, *(order.service for order in orders)]
        self.offsets = list(accumulate(map(sum, zip(services, self.seconds, strict=True))))
        self.offsets[-1] += route.end_service

    def timing(self, start):
        timing = Timing(start, [], [], [], 0)
        clock = start + self.route.start_service
        for order, seconds in zip(self.orders, self.seconds, strict=False):
            clock += seconds
            timing.arrivals.append(clock)
            timing.waits.append(max(0, order.opens - clock))
            timing.lates.append(max(0, clock - order.closes))
            clock = max(clock, order.opens) + order.service
        timing.end = clock + self.seconds[-1] + self.route.end_service
        return timing

    def money(self, timing):
        route = self.route
        regular = min(timing.duration, route.overtime_after)
        return {
            "fixed_cost": route.fixed_cost,
            "regular_time_cost": regular * route.time_rate,
            "overtime_cost": (timing.duration - regular) * route.overtime_rate,
            "distance_cost": sum(self.metres) * route.distance_rate,
        }

    def lateness_penalty(self, timing):
        return sum(timing.lates) * self.plan.late_rate

    def zone_penalty(self):
        if self.route.hard_zone:
            return 0
        distances = [order.outside.get(self.route.zone, 0) for order in self.orders]
        return sum(filter(isfinite, distances)) * self.plan.zone_rate

    def objective(self, timing):
        money = sum(self.money(timing).values())
        return money + self.lateness_penalty(timing) + self.zone_penalty()

    def broken_at_any_start(self):
        route, orders = self.route, self.orders
        broken = broken_in_any_sequence(route, orders)
        if not self.is_drivable:
            broken.add(UNREACHABLE)
        if sum(self.seconds) > route.max_travel + self.slack:
            broken.add(TRAVEL_TIME)
        if sum(self.metres) > route.max_distance + self.slack:
            broken.add(DISTANCE)
        if FIRST in [o.anchor for o in orders[1:]] or LAST in [o.anchor for o in orders[:-1]]:
            broken.add(ANCHOR)
        return broken

    def broken_at(self, timing):
        broken = set()
        if timing.duration > self.route.max_time + self.slack:
            broken.add(TOTAL_TIME)
        for order, arrival in zip(self.orders, timing.arrivals, strict=True):
            if arrival > order.closes + order.max_late + self.slack:
                broken.add(WINDOW)
            if timing.start < order.inbound - ROUNDING or timing.end > order.outbound + self.slack:
                broken.add(INBOUND_OUTBOUND)
        return broken

    def start_range(self):
        """The first and last start that inbound, outbound and window times could allow."""
        first = max(self.route.earliest, *(order.inbound for order in self.orders))
        first = min(first, self.route.latest)
        last = self.route.latest
        for order, offset in zip(self.orders, self.offsets, strict=False):
            deadlines = order.closes + order.max_late - offset, order.outbound - self.offsets[-1]
            last = min(last, min(deadlines) + min(0, 2 * self.slack))
        return first, max(first, last)

    def is_feasible(self):
        # The last start gives the shortest day, so if any start keeps the rules, that one does.
        return not (
            self.broken_at_any_start() or self.broken_at(self.timing(self.start_range()[1]))
        )

    def cheapest_timing(self):
        """The earliest of the cheapest starts that keep the rules, or None.

        The objective is piecewise linear in the start, so it is enough to try each corner.
        """
        first, last = self.start_range()
        earliest_end = self.timing(first).end
        durations = self.offsets[-1], self.route.overtime_after, self.route.max_time
        corners = {first, last, *(earliest_end - duration for duration in durations)}
        for order, offset in zip(self.orders, self.offsets, strict=False):
            corners |= {order.opens - offset, order.closes - offset}
        for arrival, offset in zip(self.timing(first).arrivals, self.offsets, strict=False):
            corners.add(arrival - offset)
        best, lowest = None, inf
        for start in sorted(corner for corner in corners if first <= corner <= last):
            timing = self.timing(start)
            cost = self.objective(timing)
            if cost < lowest - self.price_of(ROUNDING) and not self.broken_at(timing):
                best, lowest = timing, cost
        return best

    def price_of(self, error):
        """The most that an error of so many seconds and metres can change the objective by."""
        route = self.route
        lateness = self.plan.late_rate * sum(order.closes < inf for order in self.orders)
        return error * (max(route.time_rate, route.overtime_rate) + route.distance_rate + lateness)


def broken_in_any_sequence(route, orders):
    broken = set()
    if len(orders) > route.max_orders:
        broken.add(ORDER_COUNT)
    if any(amount > route.capacity[k] for k, amount in total_load(orders).items()):
        broken.add(CAPACITY)
    if any(not order.specialties <= route.specialties for order in orders):
        broken.add(SPECIALTY)
    if route.hard_zone and any(route.zone in order.outside for order in orders):
        broken.add(ZONE)
    return broken


def total_load(orders):
    totals = {}
    for order in orders:
        for dimension, amount in order.load.items():
            totals[dimension] = totals.get(dimension, 0) + amount
    return totals


def keeps_pinned_sequence(orders):
    numbers = [order.sequence for order in orders if order.rule == KEEP_SEQUENCE]
    return numbers == sorted(numbers)
