"""Merged segments against a plain walk over the same visits."""

import numpy as np
import pytest

from lmd_pg.solver.kernels.evaluation import segments
from lmd_pg.solver.kernels.evaluation.segments import Duration, Load
from lmd_pg.solver.kernels.records import NEVER


def merged_at_random(rng, parts, merge):
    """`merge` gets two neighbours, and the index of the first visit of the second."""
    runs = list(enumerate(parts))
    while len(runs) > 1:
        at = rng.integers(len(runs) - 1)
        (first, left), (second, right) = runs[at : at + 2]
        runs[at : at + 2] = [(first, merge(left, right, second))]
    return runs[0][1]


@pytest.mark.parametrize("seed", range(40))
def test_durations_merge_to_the_walked_times_in_any_grouping(seed):
    rng = np.random.default_rng(seed)
    service, legs = rng.integers(0, 10, (2, 6))
    opens = np.sort(rng.integers(0, 100, 6))
    latest = opens + rng.integers(0, 40, 6)
    whole = merged_at_random(
        rng,
        [Duration(*visit) for visit in zip(service, opens + service, latest, strict=True)],
        lambda left, right, at: segments.merge_durations.py_func(left, legs[at], right),
    )
    for start in range(-5, 100):
        clock, on_time = start - legs[0], True
        for visit in range(6):
            on_time &= clock + legs[visit] <= latest[visit]
            clock = max(clock + legs[visit], opens[visit]) + service[visit]
        assert on_time == (start <= whole.latest_start and whole.latest_start > -NEVER)
        assert clock == max(start + whole.busy_s, whole.earliest_end)


@pytest.mark.parametrize("seed", range(20))
def test_loads_merge_to_the_fullest_leg_in_any_grouping(seed):
    rng = np.random.default_rng(seed)
    delivery, pickup = rng.integers(0, 10, (2, 6))
    whole = merged_at_random(
        rng,
        [Load(*visit, max(visit)) for visit in zip(delivery, pickup, strict=True)],
        lambda left, right, _: segments.merge_loads.py_func(left, right),
    )
    aboard = delivery.sum() + np.append(0, (pickup - delivery).cumsum())
    assert whole == (aboard[0], aboard[-1], aboard.max())
