"""VROOM on two threads, at the highest exploration level that the time allows.

A timeout is shared out among a level's searches, so a level that is too high does worse than a low
one. It therefore runs level 0 first, then the level that should fill the time left, and the better
answer counts.

VROOM cannot limit the duration of a route whose start is free. Where an instance does, like
vehicles get fixed shifts of that length, spread over the orders' windows.
"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta

import numpy as np
import vroom

from benchmarks.instances import InfeasibleError, Instance, Routes, price

PROCESSES = 1
THREADS = 2
EFFORT = {1: 3, 2: 7, 3: 14, 4: 28, 5: 45}  # about how many times as long as level 0


def solve(
    instance: Instance, deadline: float, variant: int, progress: Callable[[float], None]
) -> Iterator[Routes]:
    def attempt(level: int) -> tuple[float, Routes]:
        routes = _solve_at(instance, level, deadline)
        try:
            cost = price(instance, routes)
        except InfeasibleError:
            return np.inf, routes
        progress(cost * instance.cost_divisor)
        return cost, routes

    started = time.monotonic()
    first_cost, routes = attempt(0)
    yield routes
    now = time.monotonic()
    affordable = (deadline - now) / (now - started)
    if affordable > 1:
        cost, routes = attempt(max([1, *(n for n in EFFORT if EFFORT[n] <= affordable)]))
        if cost <= first_cost:
            yield routes


def _solve_at(instance: Instance, level: int, deadline: float) -> Routes:
    model = _model(instance)
    timeout = timedelta(seconds=max(0.001, deadline - time.monotonic()))
    steps = model.solve(level, nb_threads=THREADS, timeout=timeout).routes
    jobs = steps[steps["type"] == "job"]
    routes: list[list[int]] = [[] for _ in instance.fleet]
    for vehicle, node in zip(jobs["vehicle_id"], jobs["location_index"], strict=True):
        routes[vehicle].append(int(node))
    return routes


def _model(instance: Instance) -> vroom.Input:
    model = vroom.Input()
    model.set_durations_matrix("car", instance.legs.view(np.uint32))
    if instance.distances is not None:
        model.set_distances_matrix("car", instance.distances.view(np.uint32))
    kinds = instance.kinds
    has_skills = any(vehicle.allowed is not None for vehicle in kinds)
    dearest = max(vehicle.unit_cost for vehicle in kinds)  # costs must fit 32 bits
    for vehicle, indexes in kinds.items():
        rate = vehicle.unit_cost / dearest
        by_time = instance.distances is None
        costs = vroom.VehicleCosts(
            fixed=round(vehicle.fixed_cost / dearest),
            per_hour=round(3600 * rate) if by_time else 0,
            per_km=0 if by_time else round(1000 * rate),
        )
        for index, shift in zip(indexes, _shifts(instance, len(indexes)), strict=True):
            model.add_vehicle(
                vroom.Vehicle(
                    index,
                    start=0,
                    end=0,
                    capacity=[vehicle.capacity],
                    skills=set(vehicle.allowed or ()),
                    time_window=shift,
                    costs=costs,
                )
            )
    for node in range(1, len(instance.demands)):
        window = [] if instance.windows is None else [instance.windows[node].tolist()]
        model.add_job(
            vroom.Job(
                node,
                location=node,
                default_service=int(instance.service[node]),
                delivery=[int(instance.demands[node])],
                skills={node} if has_skills else None,
                time_windows=[vroom.TimeWindow(*bounds) for bounds in window],
            )
        )
    return model


def _shifts(instance: Instance, count: int) -> list[vroom.TimeWindow | None]:
    if instance.windows is None:
        return [None] * count
    opens, closes = instance.windows[0].tolist()
    length = instance.max_duration
    if length is None:
        return [vroom.TimeWindow(opens, closes)] * count
    first = max(opens, (instance.windows[:, 0] - instance.legs[0])[1:].min())
    last_end = (instance.windows[:, 0] + instance.service + instance.legs[:, 0]).max()
    starts = np.linspace(first, max(first, min(closes, last_end) - length), count)
    return [vroom.TimeWindow(int(start), int(start) + length) for start in starts]
