"""The published families, and how each one's instances and best known solutions are read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np
import vrplib
from numpy.typing import ArrayLike, NDArray

from benchmarks.instances import Instance, Routes, Vehicle

SUFFIXES = ".vrp", ".txt", ".vrpspd"
PDPTW_FIXED_COST = 1000  # of a vehicle: the family's own objective is the fewest of them
NO_DISTANCE_LIMIT = 999_999  # in LKH's files


@dataclass(frozen=True)
class Family:
    """How a published family turns coordinates into whole-number legs and states its costs."""

    suite: str
    scale: int = 1  # whole-number units in one unit of the file
    truncate: bool = False
    cost_divisor: int = 1  # whole-number cost units in one unit of the solution file

    def scaled(self, values: ArrayLike) -> NDArray[np.int64]:
        return np.rint(np.asarray(values) * self.scale).astype(np.int64)


# hfvrp and pdptw are published unrounded. Thousandths move a cost by about one part in a million.
FAMILIES = {
    "cvrp-x": Family("published"),
    "cvrp-belgium": Family("belgium"),
    "vrptw-gh1000": Family("published", scale=10, truncate=True, cost_divisor=10),
    "sdvrptw": Family("published", scale=1000),
    "hfvrp": Family("published", scale=1000, cost_divisor=100_000),
    "ortec": Family("published"),
    "tsp": Family("long_routes"),
    "mdvrptw": Family("variants", scale=1000),
    "mtvrptwr": Family("variants", scale=10, truncate=True),
    "pcvrptw": Family("variants", scale=10, truncate=True),
    "pdptw": Family("variants", scale=1000, cost_divisor=1000),
    "vrpspd": Family("variants", scale=1000),
}


def find_instances(folder: Path, suite: str) -> dict[str, list[Path]]:
    """The instance files in `folder` of each of the suite's families."""
    return {
        name: sorted(path for path in (folder / name).glob("*") if path.suffix in SUFFIXES)
        for name, family in FAMILIES.items()
        if family.suite == suite
    }


def read_instance(path: Path) -> Instance:
    """The file's folder names its family, and the best known solution lies beside it."""
    reader = {"pdptw": _read_li_lim, "vrpspd": _read_lkh}.get(path.parent.name, _read_vrplib)
    return reader(path)


def _instance(path: Path, data: dict) -> Instance:
    """From fields that are named as in VRPLIB."""
    family = FAMILIES[path.parent.name]
    depot_count = len(data.get("depot", [0]))
    data.setdefault("demand", np.zeros(len(data["node_coord"])))
    service = np.full(len(data["demand"]), family.scaled(data.get("service_time", 0)))
    service[:depot_count] = 0
    duration = data.get("vehicles_max_duration")
    windows, releases, prizes = (
        family.scaled(data[field]) if field in data else None
        for field in ("time_window", "release_time", "prize")
    )
    return Instance(
        name=path.stem,
        family=path.parent.name,
        coordinates=data["node_coord"] * float(family.scale),
        demands=data["demand"].astype(np.int64),
        service=service,
        windows=windows,
        fleet=_read_fleet(data, family),
        max_duration=None if duration is None else int(family.scaled(duration)),
        matrix=data["edge_weight"].astype(np.int32) if "edge_weight" in data else None,
        scale=family.scale,
        truncate=family.truncate,
        cost_divisor=family.cost_divisor,
        depot_count=depot_count,
        releases=releases,
        prizes=prizes,
    )


def _read_fleet(data: dict, family: Family) -> tuple[Vehicle, ...]:
    count = data.get("vehicles")
    if count is None:
        # An unlimited fleet: half as many again as the load needs is more than good answers use.
        count = int(1.5 * data["demand"].sum() / data["capacity"]) + 3

    def column(field: str, default: int) -> list[int]:
        return [int(value) for value in np.broadcast_to(data.get(field, default), count)]

    depots, reloads = column("vehicles_depot", 1), "vehicles_reload_depot" in data
    if reloads and column("vehicles_reload_depot", 1) != depots:
        raise ValueError(f"{data['name']}: a vehicle reloads at a depot that is not its own")
    allowed = [
        None if nodes is None else frozenset(int(node) - 1 for node in nodes)
        for nodes in data.get("vehicles_allowed_clients", [None] * count)
    ]
    return tuple(
        Vehicle(capacity, fixed_cost * family.scale, unit_cost, nodes, depot - 1, reloads)
        for capacity, fixed_cost, unit_cost, nodes, depot in zip(
            column("capacity", 0),
            column("vehicles_fixed_cost", 0),
            column("vehicles_unit_distance_cost", 1),
            allowed,
            depots,
            strict=True,
        )
    )


def _read_vrplib(path: Path) -> Instance:
    solution = path.with_suffix(".sol").read_text()
    return replace(
        _instance(path, vrplib.read_instance(path, compute_edge_weights=False)),
        best_routes=_routes_in(solution),
        best_known=float(re.findall(r"Cost:? *([\d.]+)", solution)[0]),
    )


def _routes_in(solution: str) -> Routes:
    lines = re.findall(r"^Route[^:]*:(.*)", solution, re.MULTILINE)
    return [[int(node) for node in line.split()] for line in lines]


def _read_li_lim(path: Path) -> Instance:
    """Its solutions state no cost, so the best known is their unrounded length and vehicles."""
    vehicles, capacity = map(int, path.read_text().split()[:2])
    table = np.loadtxt(path, np.int64, skiprows=1)
    coordinates, demand, partner = table[:, 1:3], table[:, 3], table[:, 8]
    data = {
        "vehicles": vehicles,
        "capacity": capacity,
        "vehicles_fixed_cost": PDPTW_FIXED_COST,
        "node_coord": coordinates,
        "demand": np.maximum(-demand, 0),
        "time_window": table[:, 4:6],
        "service_time": table[:, 6],
    }
    routes = _routes_in(path.with_suffix(".sol").read_text())
    steps = np.concatenate([np.diff(coordinates[[0, *route, 0]], axis=0) for route in routes])
    return replace(
        _instance(path, data),
        pickups=np.maximum(demand, 0),
        pairs={int(node): int(partner[node]) for node in np.flatnonzero(partner)},
        best_routes=routes,
        best_known=float(np.hypot(*steps.T).sum()) + PDPTW_FIXED_COST * len(routes),
    )


def _read_lkh(path: Path) -> Instance:
    """The best known is the cheapest tour beside it, named NAME.COST.tour."""
    data = vrplib.read_instance(path, compute_edge_weights=False)
    if 0 < data.get("distance", 0) < NO_DISTANCE_LIMIT:
        raise ValueError(f"{path.name} limits a route's length, which is not read")
    *_, pickups, deliveries = data["pickup_and_delivery"].T
    tours = {int(tour.suffixes[-2][1:]): tour for tour in path.parent.glob(f"{path.stem}.*.tour")}
    ids = re.findall(r"^\d+$", tours[min(tours)].read_text(), re.MULTILINE)
    return replace(
        _instance(path, data | {"demand": deliveries}),
        pickups=pickups.astype(np.int64),
        best_routes=_split_tour((int(number) - 1 for number in ids), len(pickups)),
        best_known=float(min(tours)),
    )


def _split_tour(nodes: Iterable[int], node_count: int) -> Routes:
    """A node past the last is a copy of the depot."""
    runs = groupby(nodes, lambda node: 0 < node < node_count)
    return [list(route) for is_order, route in runs if is_order]
