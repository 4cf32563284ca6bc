"""Reloads for a peer that has none: each order is a pair, picked up at the depot once released.

Every answer to either instance is an answer to the other, at the same cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from itertools import groupby

import numpy as np

from benchmarks.instances import Instance, Routes

Solve = Callable[..., Iterator[Routes]]


def reloads_as_pairs(solve: Solve) -> Solve:
    @wraps(solve)
    def wrapped(instance: Instance, *arguments: object) -> Iterator[Routes]:
        if not any(vehicle.reloads for vehicle in instance.fleet):
            yield from solve(instance, *arguments)
            return
        for routes in solve(_with_pairs(instance), *arguments):
            yield [_with_reloads(instance, route) for route in routes]

    return wrapped


def _with_pairs(instance: Instance) -> Instance:
    """For one depot, from which every vehicle may reload. The pickups are new nodes at the end."""
    orders, count = instance.orders, len(instance.demands)
    places = [*range(count), *[0] * len(orders)]
    opens, closes = instance.windows[0]
    released = [(max(opens, instance.release(node)), closes) for node in orders]
    return replace(
        instance,
        coordinates=instance.coordinates[places],
        matrix=instance.legs[np.ix_(places, places)],
        demands=instance.demands[places],
        pickups=np.concatenate([np.zeros(count, np.int64), instance.demands[orders]]),
        service=instance.service[places],
        windows=np.concatenate([instance.windows, released]),
        pairs={count + index: node for index, node in enumerate(orders)},
        releases=None,
        fleet=tuple(replace(vehicle, reloads=False) for vehicle in instance.fleet),
    )


def _with_reloads(instance: Instance, route: list[int]) -> list[int]:
    """Each run of pickups is a visit to the depot, and the first is the route's start."""
    visits = groupby(node if node in instance.orders else 0 for node in route)
    return [node for node, _ in visits][1:]
