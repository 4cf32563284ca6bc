"""Routing instances in one plain form, and an independent price for any solver's answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import vrplib
from numpy.typing import ArrayLike, NDArray

# Order nodes, one list a vehicle in the order of the fleet. Idle ones at the end may be left off.
Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Family:
    """How a published family turns coordinates into whole-number legs and states its costs."""

    scale: int = 1  # whole-number units in one unit of the file
    truncate: bool = False
    cost_divisor: int = 1  # whole-number cost units in one unit of the solution file


FAMILIES = {
    "cvrp-x": Family(),
    "cvrp-belgium": Family(),
    "vrptw-gh1000": Family(scale=10, truncate=True, cost_divisor=10),
    "sdvrptw": Family(scale=1000),
    # Published unrounded. A thousandth of a unit moves a cost by less than one part in a million.
    "hfvrp": Family(scale=1000, cost_divisor=100_000),
    "ortec": Family(),
}


@dataclass(frozen=True)
class Vehicle:
    capacity: int
    fixed_cost: int = 0
    unit_cost: int = 1  # of a unit of leg
    allowed: frozenset[int] | None = None  # the order nodes that it may serve; None is all


@dataclass(frozen=True, eq=False)
class Instance:
    """Node 0 is the depot and the others are orders.

    All but `coordinates` are whole numbers, times and legs in one unit. A route costs its vehicle's
    fixed cost plus `unit_cost` times its legs (its `distances`, if there are any), and may start at
    any time in the depot's window.
    """

    name: str
    family: str
    coordinates: NDArray[np.float64]  # in the legs' unit, unless there is a `matrix`
    demands: NDArray[np.int64]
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

    @property
    def order_count(self) -> int:
        return len(self.demands) - 1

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


def find_instances(folder: Path) -> dict[str, Path]:
    """The instance files in `folder`'s family folders, by name."""
    return {
        path.stem: path
        for family in FAMILIES
        for path in sorted((folder / family).glob("*"))
        if path.suffix in (".vrp", ".txt")
    }


def read_instance(path: Path) -> Instance:
    """Read a VRPLIB file. Its folder names its family, and the .sol beside it is the best known."""
    family = FAMILIES[path.parent.name]
    data = vrplib.read_instance(path, compute_edge_weights=False)

    def scaled(values: ArrayLike) -> NDArray[np.int64]:
        return np.rint(np.asarray(values) * family.scale).astype(np.int64)

    service = np.broadcast_to(scaled(data.get("service_time", 0)), data["dimension"]).copy()
    service[0] = 0
    duration = data.get("vehicles_max_duration")
    return Instance(
        name=path.stem,
        family=path.parent.name,
        coordinates=data["node_coord"] * float(family.scale),
        demands=data["demand"].astype(np.int64),
        service=service,
        windows=scaled(data["time_window"]) if "time_window" in data else None,
        fleet=_read_fleet(data, family),
        max_duration=None if duration is None else int(scaled(duration)),
        matrix=data["edge_weight"].astype(np.int32) if "edge_weight" in data else None,
        scale=family.scale,
        truncate=family.truncate,
        cost_divisor=family.cost_divisor,
        best_known=read_solution(path.with_suffix(".sol"))[1],
    )


def _read_fleet(data: dict, family: Family) -> tuple[Vehicle, ...]:
    count = data.get("vehicles")
    if count is None:
        # An unlimited fleet: half as many again as the load needs is more than good answers use.
        count = int(1.5 * data["demand"].sum() / data["capacity"]) + 3
    capacities = np.broadcast_to(data["capacity"], count)
    fixed_costs = np.broadcast_to(data.get("vehicles_fixed_cost", 0), count) * family.scale
    unit_costs = np.broadcast_to(data.get("vehicles_unit_distance_cost", 1), count)
    allowed = [
        None if nodes is None else frozenset(int(node) - 1 for node in nodes)
        for nodes in data.get("vehicles_allowed_clients", [None] * count)
    ]
    return tuple(
        Vehicle(int(capacity), int(fixed_cost), int(unit_cost), nodes)
        for capacity, fixed_cost, unit_cost, nodes in zip(
            capacities, fixed_costs, unit_costs, allowed, strict=True
        )
    )


def read_solution(path: Path) -> tuple[Routes, float]:
    """The routes of a .sol file and the cost that it states."""
    text = path.read_text()
    routes = [
        [int(node) for node in nodes.split()] for nodes in re.findall(r"Route[^:]*:(.*)", text)
    ]
    return routes, float(re.findall(r"Cost:? *([\d.]+)", text)[0])


def price(instance: Instance, routes: Routes) -> float:
    """The cost of an answer in the published unit. Raises InfeasibleError if it breaks a rule."""
    visits = sorted(node for route in routes for node in route)
    if visits != list(range(1, instance.order_count + 1)):
        raise InfeasibleError(f"{len(set(visits))} of {instance.order_count} orders served")
    if any(len(route) for route in routes[len(instance.fleet) :]):
        raise InfeasibleError(f"more than {len(instance.fleet)} vehicles")
    cost = 0
    for vehicle, route in zip(instance.fleet, routes, strict=False):
        if not len(route):
            continue
        if instance.demands[list(route)].sum() > vehicle.capacity:
            raise InfeasibleError("a vehicle is overloaded")
        if vehicle.allowed is not None and not vehicle.allowed.issuperset(route):
            raise InfeasibleError("a vehicle serves an order that it may not")
        legs = instance.leg([0, *route], [*route, 0]).tolist()
        duration = _shortest_duration(instance, [0, *route, 0], legs)
        if instance.max_duration is not None and duration > instance.max_duration:
            raise InfeasibleError("a route lasts too long")
        if instance.distances is not None:
            legs = instance.distances[[0, *route], [*route, 0]].tolist()
        cost += vehicle.fixed_cost + vehicle.unit_cost * sum(legs)
    return cost / instance.cost_divisor


def _shortest_duration(instance: Instance, nodes: list[int], legs: list[int]) -> int:
    if instance.windows is None:
        return sum(legs) + int(instance.service[nodes].sum())
    start, latest_start = instance.windows[0]
    clock, waited, postponable = start, 0, latest_start - start
    for (previous, node), leg in zip(pairwise(nodes), legs, strict=True):
        opens, closes = instance.windows[node]
        clock += instance.service[previous] + leg
        if clock > closes:
            raise InfeasibleError("a window is missed")
        postponable = min(postponable, waited + closes - clock)
        waited += max(0, opens - clock)
        clock = max(clock, opens)
    return int(clock - start - min(postponable, waited))
