"""Routing instances in one plain form, and an independent price for any solver's answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Order nodes, one list a vehicle in the order of the fleet. Idle ones at the end may be left off.
# The vehicle's depot among them is a reload.
Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Vehicle:
    capacity: int
    fixed_cost: int = 0
    unit_cost: int = 1  # of a unit of leg
    allowed: frozenset[int] | None = None  # the order nodes that it may serve; None is all
    depot: int = 0
    reloads: bool = False  # at its depot, as often as it likes and in no time


@dataclass(frozen=True)
class Break:
    """Every route takes it on a leg, unless it has ended by `latest`."""

    earliest: int
    latest: int  # of its beginning
    duration: int


@dataclass(frozen=True, eq=False)
class Instance:
    """The first `depot_count` nodes are depots and the others are orders.

    All but `coordinates` are whole numbers, times and legs in one unit. A route costs its vehicle's
    fixed cost plus `unit_cost` times its legs (its `distances`, if there are any), and may start at
    any time in its depot's window. An order with a prize may be left, which costs the prize.
    """

    name: str
    family: str
    coordinates: NDArray[np.float64]  # in the legs' unit, unless there is a `matrix`
    demands: NDArray[np.int64]  # delivered
    service: NDArray[np.int64]
    windows: NDArray[np.int64] | None  # earliest and latest arrival of each node
    fleet: tuple[Vehicle, ...]
    max_duration: int | None = None
    matrix: NDArray[np.int32] | None = None
    distances: NDArray[np.int32] | None = None
    scale: int = 1
    truncate: bool = False
    cost_divisor: int = 1
    best_known: float | None = None  # in the unit of `price`
    best_routes: Routes | None = None
    depot_count: int = 1
    pickups: NDArray[np.int64] | None = None
    pairs: Mapping[int, int] = field(default_factory=dict)  # what one picks up, the other receives
    releases: NDArray[np.int64] | None = None  # an order's trip leaves the depot no earlier
    prizes: NDArray[np.int64] | None = None
    second_windows: NDArray[np.int64] | None = None  # each after the node's first
    lunch: Break | None = None  # only with a fixed start, and so without `max_duration`
    may_leave_orders: bool = False  # then an answer that serves more is better, whatever it costs

    @property
    def orders(self) -> range:
        return range(self.depot_count, len(self.demands))

    @property
    def order_count(self) -> int:
        return len(self.orders)

    @cached_property
    def paired(self) -> frozenset[int]:
        return frozenset([*self.pairs, *self.pairs.values()])

    def pickup(self, node: int) -> int:
        return 0 if self.pickups is None else int(self.pickups[node])

    def release(self, node: int) -> int:
        return 0 if self.releases is None else int(self.releases[node])

    def prize(self, node: int) -> int:
        return 0 if self.prizes is None else int(self.prizes[node])

    def windows_of(self, node: int) -> list[list[int]]:
        tables = self.windows, self.second_windows if node in self.orders else None
        return [table[node].tolist() for table in tables if table is not None]

    def leg(self, origins: ArrayLike, destinations: ArrayLike) -> NDArray[np.int32]:
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.matrix is not None:
            return self.matrix[origins, destinations]
        offsets = self.coordinates[origins] - self.coordinates[destinations]
        lengths = np.sqrt((offsets**2).sum(axis=-1))
        return np.floor(lengths if self.truncate else lengths + 0.5).astype(np.int32)

    @cached_property
    def legs(self) -> NDArray[np.int32]:
        """The full matrix, built row by row so that it is the only large array."""
        nodes = np.arange(len(self.demands))
        legs = np.empty((len(nodes), len(nodes)), np.int32)
        for node in nodes:
            legs[node] = self.leg(node, nodes)
        return legs

    @property
    def priced_legs(self) -> NDArray[np.int32]:
        return self.legs if self.distances is None else self.distances

    @property
    def kinds(self) -> dict[Vehicle, list[int]]:
        """The fleet's indexes, grouped by like vehicles."""
        kinds: dict[Vehicle, list[int]] = {}
        for index, vehicle in enumerate(self.fleet):
            kinds.setdefault(vehicle, []).append(index)
        return kinds


@dataclass(frozen=True)
class Answer:
    """What one solver made of an instance: routes, or the reason that there are none."""

    routes: Routes | None
    seconds: float
    trace: Sequence[tuple[float, float]] = ()  # seconds, and its own best cost by then
    failure: str | None = None


class InfeasibleError(ValueError):
    """An answer breaks a rule of its instance."""


def _served(instance: Instance, routes: Routes) -> list[int]:
    return [node for route in routes for node in route if node in instance.orders]


def rank(instance: Instance, routes: Routes) -> tuple[int, float]:
    """The orders left, where they count, and the price. The lower of two ranks is the better."""
    left = instance.order_count - len(_served(instance, routes))
    return left if instance.may_leave_orders else 0, price(instance, routes)


def price(instance: Instance, routes: Routes) -> float:
    """The cost of an answer in the published unit. Raises InfeasibleError if it breaks a rule."""
    served = _served(instance, routes)
    if len(set(served)) < len(served):
        raise InfeasibleError("an order is served twice")
    prizes = [instance.prize(node) for node in set(instance.orders).difference(served)]
    if not all(prizes) and not instance.may_leave_orders:
        raise InfeasibleError(f"{len(served)} of {instance.order_count} orders served")
    if any(len(route) for route in routes[len(instance.fleet) :]):
        raise InfeasibleError(f"more than {len(instance.fleet)} vehicles")
    used = [(v, route) for v, route in zip(instance.fleet, routes, strict=False) if len(route)]
    costs = [_route_cost(instance, vehicle, route) for vehicle, route in used]
    return (sum(costs) + sum(prizes)) / instance.cost_divisor


def _route_cost(instance: Instance, vehicle: Vehicle, route: Sequence[int]) -> int:
    others = {node for node in route if node not in instance.orders}
    if others - ({vehicle.depot} if vehicle.reloads else set()):
        raise InfeasibleError("a vehicle reloads where it may not")
    if vehicle.allowed is not None and not vehicle.allowed.issuperset(set(route) - others):
        raise InfeasibleError("a vehicle serves an order that it may not")
    trips = [list(run) for is_depot, run in groupby(route, others.__contains__) if not is_depot]
    nodes, releases = [], []
    for trip in trips:
        _check_loads(instance, vehicle, trip)
        nodes += [vehicle.depot, *trip]
        releases += [max(map(instance.release, trip))] + [0] * len(trip)
    nodes, releases = [*nodes, vehicle.depot], [*releases, 0]
    legs = instance.leg(nodes[:-1], nodes[1:]).tolist()
    if instance.windows is not None:
        _check_windows(instance, nodes, legs, releases)
    limit = instance.max_duration
    if limit is not None and _shortest_duration(instance, nodes, legs) > limit:
        raise InfeasibleError("a route lasts too long")
    if instance.distances is not None:
        legs = instance.distances[nodes[:-1], nodes[1:]].tolist()
    return vehicle.fixed_cost + vehicle.unit_cost * sum(legs)


def _check_loads(instance: Instance, vehicle: Vehicle, trip: list[int]) -> None:
    load = most = sum(instance.demands[node] for node in trip if node not in instance.paired)
    awaited = set()
    for node in trip:
        if node in instance.pairs:
            awaited.add(instance.pairs[node])
        elif node in awaited:
            awaited.remove(node)
        elif node in instance.paired:
            raise InfeasibleError("a pair is delivered before it is picked up")
        load += instance.pickup(node) - instance.demands[node]
        most = max(most, load)
    if awaited:
        raise InfeasibleError("a pair is picked up and not delivered")
    if most > vehicle.capacity:
        raise InfeasibleError("a vehicle is overloaded")


def _check_windows(
    instance: Instance, nodes: list[int], legs: list[int], releases: list[int]
) -> None:
    """Follows the earliest departure from each node, with the break still to come and behind."""

    def departure(node: int, arrival: float) -> float:
        starts = [max(arrival, a) for a, b in instance.windows_of(node) if arrival <= b]
        return min(starts, default=np.inf) + instance.service[node]

    lunch = instance.lunch
    before, after = departure(nodes[0], releases[0]), np.inf
    for node, leg, release in zip(nodes[1:], legs, releases[1:], strict=True):
        after += leg
        if lunch and before <= lunch.latest:
            after = min(after, max(before + leg, lunch.earliest) + lunch.duration)
        before, after = (departure(node, max(clock, release)) for clock in (before + leg, after))
    if min(before, after) == np.inf:
        raise InfeasibleError("a window is missed")
    if lunch and before > lunch.latest and after == np.inf:
        raise InfeasibleError("a break does not fit")


def _shortest_duration(instance: Instance, nodes: list[int], legs: list[int]) -> int:
    """Of a route that keeps its windows, of which each order has one at most."""
    if instance.windows is None:
        return sum(legs) + int(instance.service[nodes].sum())
    start, latest_start = instance.windows[nodes[0]]
    clock, waited, postponable = start, 0, latest_start - start
    for (previous, node), leg in zip(pairwise(nodes), legs, strict=True):
        opens, closes = instance.windows[node]
        clock += instance.service[previous] + leg
        postponable = min(postponable, waited + closes - clock)
        waited += max(0, opens - clock)
        clock = max(clock, opens)
    return int(clock - start - min(postponable, waited))
