"""A route's orders between one depot and the next, and what is aboard."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from tests.checker import codes
from tests.checker.entities import Order, Renewal


@dataclass
class Trip:
    orders: list[Order]
    origin: str | None
    destination: str | None = None
    stops_done: int = 0
    is_over: bool = False

    @property
    def has_known_load(self):
        """Not with half a pair, nor once it is over: what it brought back is not on record."""
        return not (self.parted or self.is_over)

    @cached_property
    def inbound(self):
        return max((order.inbound for order in self.orders), default=-inf)

    @cached_property
    def outbound(self):
        return min((order.outbound for order in self.orders), default=inf)

    @property
    def loaded(self):
        return total(order.from_depot for order in self.orders)

    @property
    def unloaded(self):
        return total(order.to_depot for order in self.orders)

    @cached_property
    def loads(self):
        """What is aboard on leaving the depot, and then on leaving each order."""
        loads = [self.loaded]
        for order in self.orders:
            delivered = {k: -amount for k, amount in order.delivery.items()}
            loads.append(total([loads[-1], delivered, order.pickup]))
        return loads

    @cached_property
    def parted(self):
        """The orders whose partner is not on this trip, or is on the wrong side of them."""
        positions = {order.name: position for position, order in enumerate(self.orders)}
        return [
            order
            for position, order in enumerate(self.orders)
            if order.partner
            and (
                order.partner not in positions
                or (positions[order.partner] < position) != order.is_second
            )
        ]

    def broken(self, capacity):
        broken = set()
        loads = self.loads[self.stops_done :]
        if any(amount > capacity[k] for load in loads for k, amount in load.items()):
            broken.add(codes.CAPACITY)
        if self.parted:
            broken.add(codes.PAIR)
        for origin, destination in map(Order.required_depots, self.orders):
            if origin not in (None, self.origin) or destination not in (None, self.destination):
                broken.add(codes.DEPOT)
        return broken


def trips_of(route, visits):
    trips = [Trip([], route.start_depot)]
    for visit in visits:
        if isinstance(visit, Renewal):
            trips[-1].destination = visit.name
            trips.append(Trip([], visit.name))
        else:
            trips[-1].orders.append(visit)
    trips[-1].destination = route.end_depot
    return trips


def total(loads):
    totals = {}
    for load in loads:
        for dimension, amount in load.items():
            totals[dimension] = totals.get(dimension, 0) + amount
    return totals
