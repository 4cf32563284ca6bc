"""PyVRP with its default parameters, modelled as its own VRPLIB reader does. A seed a core."""

import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.exceptions import PenaltyBoundWarning

from benchmarks.instances import Instance, Routes

PROCESSES = 2
NO_LIMIT = np.iinfo(np.int64).max


def solve(
    instance: Instance, deadline: float, variant: int, progress: Callable[[float], None]
) -> Iterator[Routes]:
    def stop(best_cost: int) -> bool:
        if best_cost < NO_LIMIT:
            progress(best_cost)
        return time.monotonic() >= deadline

    warnings.simplefilter("ignore", PenaltyBoundWarning)
    best = pyvrp.solve(_model(instance), stop, seed=variant + 1, collect_stats=False).best
    idle = list(instance.kinds.values())
    routes: list[list[int]] = [[] for _ in instance.fleet]
    for route in best.routes():
        nodes = [activity.idx + 1 for activity in route if activity.is_client()]
        routes[idle[route.vehicle_type()].pop()] = nodes
    yield routes


def _model(instance: Instance) -> pyvrp.ProblemData:
    nodes = range(len(instance.demands))
    windows = [(0, NO_LIMIT)] * len(nodes) if instance.windows is None else instance.windows
    # Loads are scaled like the legs, so that its bounded penalties can still outweigh them.
    clients = [
        pyvrp.Client(
            location=node,
            delivery=[instance.demands[node] * instance.scale],
            service_duration=instance.service[node],
            tw_early=windows[node][0],
            tw_late=windows[node][1],
        )
        for node in nodes[1:]
    ]
    profiles = list(dict.fromkeys(vehicle.allowed for vehicle in instance.kinds))
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=len(indexes),
            capacity=[vehicle.capacity * instance.scale],
            fixed_cost=vehicle.fixed_cost,
            unit_distance_cost=vehicle.unit_cost,
            tw_early=windows[0][0],
            tw_late=windows[0][1],
            shift_duration=instance.max_duration or NO_LIMIT,
            profile=profiles.index(vehicle.allowed),
        )
        for vehicle, indexes in instance.kinds.items()
    ]
    durations = instance.legs.astype(np.int64)
    distances = durations if instance.distances is None else instance.distances.astype(np.int64)
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in instance.coordinates],
        clients,
        [pyvrp.Depot(0)],
        vehicle_types,
        [_restricted(distances, allowed) for allowed in profiles],
        [durations] * len(profiles),
    )


def _restricted(matrix: np.ndarray, allowed: frozenset[int] | None) -> np.ndarray:
    if allowed is None:
        return matrix
    barred = [node for node in range(1, len(matrix)) if node not in allowed]
    matrix = matrix.copy()
    matrix[barred, :] = matrix[:, barred] = MAX_VALUE
    np.fill_diagonal(matrix, 0)
    return matrix
