"""One route's cheapest way to serve a set of orders, over all sequences and reloads.

A branch is cut only by bounds that no completion can beat. Each whole sequence that is left is
timed exactly and judged by the simulation.
"""

from functools import cache
from math import ceil, inf
from typing import NamedTuple

from tests.checker.cheapest import TIE, Choice, cheapest, start_span
from tests.checker.entities import Renewal
from tests.checker.faults import ROUNDING
from tests.checker.outlook import Outlooks, due_breaks
from tests.checker.simulation import SimulatedRoute, broken_in_any_sequence, zone_penalty

GRAIN = 1e-9  # loads are floats here; the simulation has the last word


class Itinerary(NamedTuple):
    visits: tuple
    choice: Choice

    def __repr__(self):
        return f"{self.stops()} from {self.choice.start} for {self.choice.cost}"

    def stops(self):
        """The names in driving order: a reload's in brackets, a break's in parentheses."""
        names = []
        for leg, visit in enumerate([*self.visits, None]):
            names += [f"({rule.name})" for rule, on in self.choice.legs.items() if on == leg]
            if visit:
                names.append(f"[{visit.name}]" if isinstance(visit, Renewal) else visit.name)
        return " ".join(names)


class _OpenTrip(NamedTuple):
    number: int
    origin: str | None
    offset: float  # of the beginning of its depot's service
    loads: tuple  # in each dimension: the fullest leg, the present leg, all deliveries, all pickups
    destination: str | None = None  # if an order demands one
    outbound: float = inf
    open_pairs: tuple = ()  # each second order's name, and the offset by which to reach it


class _Prefix(NamedTuple):
    """A route's beginning without breaks. It leaves `stop` no sooner than start + offset, and no
    sooner than `soonest`. `first` and `last` bound the start."""

    stop: int
    rest: int
    offset: float
    soonest: float
    first: float
    last: float
    driving: float
    metres: float
    cost: float  # all but the cost of time
    trip: _OpenTrip
    visits: tuple = ()
    legs: tuple = ()


class Sequences:
    """A set of `orders` is a bit mask. With `keeps_sequence`, numbered ones stay in sequence."""

    def __init__(self, plan, route, orders, leg, keeps_sequence=False):
        self.plan, self.route, self.orders = plan, route, orders
        self.outlooks = Outlooks(plan, route, orders, leg, keeps_sequence)
        self.unpaid = sum(rule.service for rule in route.breaks if not rule.is_paid)
        used = {k for order in orders for k in (*order.delivery, *order.pickup)}
        dimensions = [k for k in used if route.capacity[k].is_finite()]
        self.capacities = [float(route.capacity[k]) + GRAIN for k in dimensions]
        self.amounts = [
            [
                [float(load.get(k, 0)) for load in (o.from_depot, o.to_depot, o.delivery, o.pickup)]
                for k in dimensions
            ]
            for o in orders
        ]
        self._known = {}  # a set's best Itinerary, or a cost that none is below
        self._root = cache(self._root)
        self._depot_loads = cache(self._depot_loads)

    def members(self, chosen):
        return [order for number, order in enumerate(self.orders) if chosen >> number & 1]

    def least_cost(self, chosen):
        """No itinerary for the set costs less."""
        known = self._known.get(chosen, self._root(chosen)[0])
        return known.choice.cost if isinstance(known, Itinerary) else known

    def best(self, chosen, below=inf):
        """The cheapest Itinerary for the set, if it costs less than `below`."""
        if self.least_cost(chosen) >= below:
            return None
        if not isinstance(self._known.get(chosen), Itinerary):
            self._known[chosen] = self._search(chosen, below) or below
        return self._known[chosen] if self.least_cost(chosen) < below else None

    def _root(self, chosen):
        route, orders = self.route, self.members(chosen)
        first, last = start_span(self.plan, route)
        if broken_in_any_sequence(route, orders):
            return inf, None
        cost = route.fixed_cost + zone_penalty(self.plan, route, orders)
        cost -= sum(order.revenue for order in orders)
        service, trip = route.start_service, self._new_trip(1, route.start_depot, 0)
        root = _Prefix(
            self.outlooks.depot, chosen, service, first + service, first, last, 0, 0, cost, trip
        )
        return self._bound(root), root

    def _new_trip(self, number, origin, offset):
        return _OpenTrip(number, origin, offset, ((0, 0, 0, 0),) * len(self.capacities))

    def _search(self, chosen, below):
        best, stack = None, [self._root(chosen)]
        while stack:
            bound, prefix = stack.pop()
            if bound >= below:
                continue
            if prefix.rest:
                longer = [(self._bound(child), child) for child in self._extend(prefix)]
                stack += sorted(longer, key=lambda entry: -entry[0])
                continue
            for step in self.outlooks.steps[prefix.stop][self.outlooks.depot]:
                if found := self._finish(prefix, step, below):
                    best, below = found, found.choice.cost - TIE
        return best

    def _finish(self, prefix, step, below):
        visits = prefix.visits
        if step.renewal:
            if self._reload(prefix, step) is None:
                return None
            visits += (step.renewal,)
        elif prefix.trip.destination not in (None, self.route.end_depot):
            return None
        simulated = SimulatedRoute(self.plan, self.route, visits, prefix.legs + step.legs)
        choice = cheapest(simulated, below)
        return Itinerary(visits, choice) if choice and not simulated.broken_at_any_start() else None

    def _extend(self, prefix):
        for number in self.outlooks.successors(prefix.stop, prefix.rest):
            if self.outlooks.of(number, prefix.rest ^ 1 << number):
                for step in self.outlooks.steps[prefix.stop][number]:
                    leaving = self._reload(prefix, step) if step.renewal else prefix
                    if leaving and (child := self._serve(leaving, step, number)):
                        yield child

    def _reload(self, prefix, step):
        """The prefix on leaving the step's depot, or None if it cannot reload there."""
        stop, rest, offset, soonest, first, last, driving, metres, cost, trip, visits, legs = prefix
        renewal, seconds = step.renewal, step.legs[0][0]
        if trip.open_pairs or trip.number >= self.route.max_trips:
            return None
        if trip.destination not in (None, renewal.name):
            return None
        depot = self.plan.depots[renewal.name]
        arrive_by = min(depot.closes, trip.outbound - renewal.service)
        offset, soonest = offset + seconds, max(soonest + seconds, depot.opens)
        if soonest > arrive_by + ROUNDING:
            return None
        return _Prefix(
            *(stop, rest, offset + renewal.service, soonest + renewal.service),
            *(first, min(last, arrive_by - offset), driving, metres, cost),
            *(self._new_trip(trip.number + 1, renewal.name, offset), (*visits, renewal), legs),
        )

    def _serve(self, prefix, step, number):
        _, rest, offset, soonest, first, last, driving, metres, cost, trip, visits, legs = prefix
        order, seconds = self.orders[number], step.legs[-1][0]
        offset += seconds
        arrival = max(soonest + seconds, order.inbound + offset - trip.offset)
        deadline = order.closes + order.max_late
        if arrival > deadline + ROUNDING or not (joined := self._join(trip, number, offset)):
            return None
        return _Prefix(
            number,
            rest ^ 1 << number,
            offset + order.service,
            max(arrival, order.opening(arrival - ROUNDING)) + order.service,
            max(first, order.inbound) if trip.number == 1 else first,
            min(last, deadline - offset),
            driving + step.driving,
            metres + step.metres,
            cost + step.cost + max(0, arrival - order.closes) * self.plan.late_rate,
            joined,
            (*visits, order),
            legs + step.legs,
        )

    def _join(self, trip, number, offset):
        """The trip with one more order, reached at this offset, or None if it cannot take it."""
        order, open_pairs, loads = self.orders[number], trip.open_pairs, []
        origin, destination = order.required_depots()
        if origin not in (None, trip.origin):
            return None
        if destination and trip.destination not in (None, destination):
            return None
        for (fullest, present, loaded, unloaded), amounts, capacity in zip(
            trip.loads, self.amounts[number], self.capacities, strict=True
        ):
            from_depot, to_depot, delivery, pickup = amounts
            present += from_depot - delivery + pickup
            fullest = max(fullest + from_depot, present)
            if fullest > capacity:
                return None
            loads.append((fullest, present, loaded + from_depot, unloaded + to_depot))
        if any(offset > reach_by + ROUNDING for _, reach_by in open_pairs):
            return None
        if order.is_second:
            open_pairs = tuple(pair for pair in open_pairs if pair[0] != order.name)
        elif order.partner:
            max_transit = self.plan.orders[order.partner].max_transit
            open_pairs += ((order.partner, offset + order.service + max_transit),)
        outbound = min(trip.outbound, order.outbound)
        return _OpenTrip(*trip[:3], loads, destination or trip.destination, outbound, open_pairs)

    def _depot_loads(self, chosen):
        """In each dimension, what the set has loaded and unloaded at depots."""
        amounts = [amounts for number, amounts in enumerate(self.amounts) if chosen >> number & 1]
        return [
            [sum(of_order[dimension][side] for of_order in amounts) for side in (0, 1)]
            for dimension in range(len(self.capacities))
        ]

    def _bound(self, prefix):
        """No completion of the prefix costs less."""
        stop, rest, offset, soonest, first, last, driving, metres, cost, trip, *_ = prefix
        route, onward = self.route, self.outlooks.of(stop, rest)
        if onward is None:
            return inf
        work, reloads = onward.work, 0
        for (*_, loaded, unloaded), (to_load, to_unload), capacity in zip(
            trip.loads, self._depot_loads(rest), self.capacities, strict=True
        ):
            reloads = max(reloads, ceil(max(loaded + to_load, unloaded + to_unload) / capacity) - 1)
        if reloads:
            work += reloads * self.outlooks.least_reload
        last, driving = min(last, onward.leave_by - offset), driving + onward.driving
        end, work = max(soonest + work, onward.soonest_end), offset + work
        if work == inf or not (due := due_breaks(route, driving, work, first, last, end)):
            return inf
        all_breaks, paid_breaks, end = due
        paid = max(work + paid_breaks, end - last - self.unpaid)
        is_last_trip = not route.renewals or trip.number == route.max_trips
        excess = max(
            first - last,
            soonest - onward.leave_by,
            (end if is_last_trip else soonest) - trip.outbound,
            driving - route.max_travel,
            metres + onward.metres - route.max_distance,
            max(work + all_breaks, end - last) - route.max_time,
            trip.number + reloads - route.max_trips,
        )
        return inf if excess > ROUNDING else cost + onward.cost + sum(route.time_costs(paid))
