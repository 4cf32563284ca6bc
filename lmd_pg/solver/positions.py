"""Where the orders lie on a plane, for compactness and for dividing a plan into regions."""

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.model.problem import Problem

NOMINAL_S_PER_M = 0.12  # 30 km/h


def plane_positions(problem: Problem) -> Floats:
    """Metres from the orders' centre. If any has no geometry, all are estimated from their legs."""
    positions = problem.orders.position_m
    if np.isnan(positions).any():
        positions = _estimated(problem)
    return positions - positions.mean(axis=0) if len(positions) else positions


def _estimated(problem: Problem) -> Floats:
    """FastMap (Faloutsos and Lin, 1995): each axis runs between two orders that are far apart."""
    states = problem.orders.first_state
    positions = np.zeros((len(states), 2))

    def squared_gaps(pivot: int) -> Floats:
        here = np.full_like(states, states[pivot])
        seconds, metres = np.minimum(
            problem.legs[0].pairs(here, states), problem.legs[0].pairs(states, here)
        )
        gaps = np.where(metres > 0, metres, seconds / NOMINAL_S_PER_M)
        gaps[pivot] = 0.0
        gaps = np.minimum(gaps, gaps[np.isfinite(gaps)].max())
        return np.maximum(0.0, gaps**2 - ((positions - positions[pivot]) ** 2).sum(axis=1))

    for axis in range(2):
        from_one = squared_gaps(int(squared_gaps(0).argmax()))
        from_other = squared_gaps(int(from_one.argmax()))
        if from_one.max() > 0:
            positions[:, axis] = (from_one - from_other) / (2 * np.sqrt(from_one.max()))
    return positions


def curve_ranks(positions: Floats) -> Indexes:
    """Each point's rank along a Z-order curve, on which near points are mostly near in rank."""
    cells = positions.argsort(axis=0, kind="stable").argsort(axis=0)
    codes = np.zeros(len(positions), np.int64)
    for bit in range(len(positions).bit_length()):
        codes |= (cells[:, 0] >> bit & 1) << 2 * bit | (cells[:, 1] >> bit & 1) << 2 * bit + 1
    return codes.argsort().argsort().astype(np.int32)
