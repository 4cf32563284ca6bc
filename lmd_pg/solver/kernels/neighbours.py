"""Each order's nearest others: by legs and windows in a subproblem, by position in a whole plan."""

import math

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes, Records
from lmd_pg.core.jit import compiled, inline
from lmd_pg.solver.kernels.records import Record

WAIT_WEIGHT = 0.2  # of a second's driving (Vidal and others, 2013)


@inline
def _keep_if_near(nearest: Indexes, gaps: Floats, other: int, gap: float) -> None:
    slot = len(nearest) - 1
    if gap < gaps[slot]:
        while slot > 0 and gaps[slot - 1] > gap:
            nearest[slot], gaps[slot] = nearest[slot - 1], gaps[slot - 1]
            slot -= 1
        nearest[slot], gaps[slot] = other, gap


@inline
def _gap_s(legs: Records, origin: Record, destination: Record, s_per_m: float) -> float:
    seconds = metres = math.inf
    for leaving in range(origin.state_count):
        for arriving in range(destination.state_count):
            leg = legs[origin.first_state + leaving, destination.first_state + arriving]
            seconds, metres = min(seconds, leg.seconds), min(metres, leg.metres)
    stay_s = origin.service_s + seconds
    wait_s = max(0.0, destination.opens - origin.due - stay_s)
    late_s = max(0.0, origin.opens + stay_s - destination.due)
    return (seconds + metres * s_per_m) / 2 + WAIT_WEIGHT * wait_s + late_s


@compiled
def nearest_by_leg(orders: Records, legs: Records, s_per_m: float, count: int) -> Indexes:
    """Two orders are near if either can well follow the other."""
    nearest = np.zeros((len(orders), count), np.int32)
    gaps = np.empty(count)
    for node in range(len(orders) if count else 0):
        gaps[:] = math.inf
        # Orders are numbered along a space-filling curve, so this meets the near ones first.
        for offset in range(1, len(orders)):
            for other in (node - offset, node + offset):
                if 0 <= other < len(orders):
                    gap = min(
                        _gap_s(legs, orders[node], orders[other], s_per_m),
                        _gap_s(legs, orders[other], orders[node], s_per_m),
                    )
                    _keep_if_near(nearest[node], gaps, other, gap)
    return nearest


@compiled
def nearest_by_position(x: Floats, y: Floats, count: int) -> Indexes:
    """The points are sorted by x, and there are more than `count`."""
    nearest = np.zeros((len(x), count), np.int32)
    gaps = np.empty(count)
    for point in range(len(x)):
        gaps[:] = math.inf
        for offset in range(1, len(x)):
            may_be_nearer = False
            for other in (point - offset, point + offset):
                if 0 <= other < len(x) and (x[other] - x[point]) ** 2 < gaps[-1]:
                    may_be_nearer = True
                    gap = (x[other] - x[point]) ** 2 + (y[other] - y[point]) ** 2
                    _keep_if_near(nearest[point], gaps, other, gap)
            if not may_be_nearer:
                break
    return nearest
