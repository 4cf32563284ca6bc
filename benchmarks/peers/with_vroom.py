"""VROOM on two threads, at the highest exploration level that the time allows.

A timeout is shared out among a level's searches, so a level that is too high does worse than a low
one. It therefore runs level 0 first, then the level that should fill the time left, and the better
answer counts.

VROOM cannot limit the duration of a route whose start is free. Where an instance does, like
vehicles get fixed shifts of that length, spread over the orders' windows.

Reloads are modelled as pairs. It has no prizes either, so orders may go to further vehicles that
take no time and cost each order's prize.
"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import vroom

from benchmarks.instances import InfeasibleError, Instance, Routes, rank
from benchmarks.peers.reloads import reloads_as_pairs

PROCESSES = 1
THREADS = 2
PRIZES = "prizes"  # the profile and type of the vehicles that take the orders that are left
EFFORT = {1: 3, 2: 7, 3: 14, 4: 28, 5: 45}  # about how many times as long as level 0


@reloads_as_pairs
def solve(
    instance: Instance, deadline: float, variant: int, progress: Callable[[float], None]
) -> Iterator[Routes]:
    def attempt(level: int) -> tuple[tuple[float, float], Routes]:
        routes = _solve_at(instance, level, deadline)
        try:
            left, cost = rank(instance, routes)
        except InfeasibleError:
            return (np.inf, np.inf), routes
        progress(cost * instance.cost_divisor)
        return (left, cost), routes

    started = time.monotonic()
    first_rank, routes = attempt(0)
    yield routes
    now = time.monotonic()
    affordable = (deadline - now) / (now - started)
    if affordable > 1:
        second_rank, routes = attempt(max([1, *(n for n in EFFORT if EFFORT[n] <= affordable)]))
        if second_rank <= first_rank:
            yield routes


def _solve_at(instance: Instance, level: int, deadline: float) -> Routes:
    model = _model(instance)
    timeout = timedelta(seconds=max(0.001, deadline - time.monotonic()))
    steps = model.solve(level, nb_threads=THREADS, timeout=timeout).routes
    jobs = steps[steps["type"].isin(["job", "pickup", "delivery"])]
    jobs = jobs[jobs["vehicle_id"] < len(instance.fleet)]
    routes: list[list[int]] = [[] for _ in instance.fleet]
    for vehicle, node in zip(jobs["vehicle_id"], jobs["location_index"], strict=True):
        routes[vehicle].append(int(node))
    return routes


def _model(instance: Instance) -> vroom.Input:
    model = vroom.Input()
    model.set_durations_matrix("car", instance.legs.view(np.uint32))
    if instance.distances is not None:
        model.set_distances_matrix("car", instance.distances.view(np.uint32))
    _add_fleet(instance, model)
    _add_orders(instance, model)
    if instance.prizes is not None:
        _add_prize_vehicles(instance, model)
    return model


def _add_fleet(instance: Instance, model: vroom.Input) -> None:
    kinds, breaks = instance.kinds, []
    if lunch := instance.lunch:
        breaks = [vroom.Break(0, [vroom.TimeWindow(lunch.earliest, lunch.latest)], lunch.duration)]
    dearest = max(vehicle.unit_cost for vehicle in kinds)  # costs must fit 32 bits
    for vehicle, indexes in kinds.items():
        rate = vehicle.unit_cost / dearest
        by_time = instance.distances is None
        costs = vroom.VehicleCosts(
            fixed=round(vehicle.fixed_cost / dearest),
            per_hour=round(3600 * rate) if by_time else 0,
            per_km=0 if by_time else round(1000 * rate),
        )
        shifts = _shifts(instance, vehicle.depot, len(indexes))
        for index, shift in zip(indexes, shifts, strict=True):
            model.add_vehicle(
                vroom.Vehicle(
                    index,
                    start=vehicle.depot,
                    end=vehicle.depot,
                    capacity=[vehicle.capacity],
                    skills=set(vehicle.allowed or ()),
                    time_window=shift,
                    breaks=breaks,
                    costs=costs,
                )
            )


def _add_orders(instance: Instance, model: vroom.Input) -> None:
    has_skills = any(vehicle.allowed is not None for vehicle in instance.kinds)

    def stop(node: int) -> dict[str, Any]:
        return {
            "id": node,
            "location": node,
            "default_service": int(instance.service[node]),
            "service_per_type": None if instance.prizes is None else {PRIZES: 0},
            "time_windows": [vroom.TimeWindow(*bounds) for bounds in instance.windows_of(node)],
        }

    for node in instance.orders:
        if node in instance.pairs:
            steps = (vroom.ShipmentStep(**stop(end)) for end in (node, instance.pairs[node]))
            model.add_shipment(*steps, amount=vroom.Amount([instance.pickup(node)]))
        elif node not in instance.paired:
            loads = {"delivery": [int(instance.demands[node])], "pickup": [instance.pickup(node)]}
            model.add_job(vroom.Job(**stop(node), **loads, skills={node} if has_skills else None))


def _add_prize_vehicles(instance: Instance, model: vroom.Input) -> None:
    shape = instance.legs.shape
    model.set_durations_matrix(PRIZES, np.zeros(shape, np.uint32))
    model.set_costs_matrix(PRIZES, np.broadcast_to(instance.prizes, shape).astype(np.uint32, "C"))
    # Smaller than the real vehicles, which its first solutions then fill first.
    capacity = min(vehicle.capacity for vehicle in instance.fleet) - 1
    day = vroom.TimeWindow(*instance.windows[0].tolist())
    for index in range(instance.demands.sum() // capacity + 1):
        number = len(instance.fleet) + index
        model.add_vehicle(
            vroom.Vehicle(number, 0, 0, PRIZES, [capacity], time_window=day, type=PRIZES)
        )


def _shifts(instance: Instance, depot: int, count: int) -> list[vroom.TimeWindow | None]:
    if instance.windows is None:
        return [None] * count
    opens, closes = instance.windows[depot].tolist()
    length = instance.max_duration
    if length is None:
        return [vroom.TimeWindow(opens, closes)] * count
    first = max(opens, (instance.windows[:, 0] - instance.legs[depot])[instance.orders].min())
    last_end = (instance.windows[:, 0] + instance.service + instance.legs[:, depot]).max()
    last = max(first, min(closes, last_end) - length)
    # With several depots, an early and a late shift leave fewer orders out than an even spread.
    shifts = count if instance.depot_count == 1 else 2
    starts = np.resize(np.linspace(first, last, shifts), count)
    return [vroom.TimeWindow(int(start), int(start) + length) for start in starts]
