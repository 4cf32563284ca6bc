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
    data = _model(instance)
    best = pyvrp.solve(data, stop, seed=(variant + 1) % 2**32, collect_stats=False).best
    idle = list(instance.kinds.values())
    routes: list[list[int]] = [[] for _ in instance.fleet]
    for route in best.routes():
        nodes = [_node(data, activity) for activity in route][1:-1]
        routes[idle[route.vehicle_type()].pop()] = nodes
    yield routes


def _node(data: pyvrp.ProblemData, activity: pyvrp.Activity) -> int:
    if activity.is_shipment():
        shipment = data.shipment(activity.idx)
        return (shipment.pickup if activity.is_pickup() else shipment.delivery).location
    return (data.client if activity.is_client() else data.depot)(activity.idx).location


def _model(instance: Instance) -> pyvrp.ProblemData:
    unlimited = [(0, NO_LIMIT)] * len(instance.demands)
    windows = unlimited if instance.windows is None else instance.windows
    # Loads are scaled like the legs, so that its bounded penalties can still outweigh them.
    clients = [
        pyvrp.Client(
            location=node,
            delivery=[instance.demands[node] * instance.scale],
            pickup=[instance.pickup(node) * instance.scale],
            service_duration=instance.service[node],
            tw_early=windows[node][0],
            tw_late=windows[node][1],
            release_time=instance.release(node),
            prize=instance.prize(node),
            required=not instance.prize(node),
        )
        for node in instance.orders
        if node not in instance.paired
    ]
    shipments = [
        pyvrp.Shipment(
            first,
            second,
            *windows[first],
            instance.service[first],
            *windows[second],
            instance.service[second],
            amount=[instance.pickup(first) * instance.scale],
        )
        for first, second in instance.pairs.items()
    ]
    profiles = list(dict.fromkeys(vehicle.allowed for vehicle in instance.kinds))
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=len(indexes),
            capacity=[vehicle.capacity * instance.scale],
            fixed_cost=vehicle.fixed_cost,
            unit_distance_cost=vehicle.unit_cost,
            start_depot=vehicle.depot,
            end_depot=vehicle.depot,
            reload_depots=[vehicle.depot] if vehicle.reloads else [],
            tw_early=windows[vehicle.depot][0],
            tw_late=windows[vehicle.depot][1],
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
        [pyvrp.Depot(node) for node in range(instance.depot_count)],
        vehicle_types,
        [_restricted(distances, instance.orders, allowed) for allowed in profiles],
        [durations] * len(profiles),
        shipments=shipments,
    )


def _restricted(matrix: np.ndarray, orders: range, allowed: frozenset[int] | None) -> np.ndarray:
    if allowed is None:
        return matrix
    barred = [node for node in orders if node not in allowed]
    matrix = matrix.copy()
    matrix[barred, :] = matrix[:, barred] = MAX_VALUE
    np.fill_diagonal(matrix, 0)
    return matrix
