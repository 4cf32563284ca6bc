"""Dividing a solution into regions that can be searched at the same time."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution

MOST_STATES = 3500  # past this, even two routes are searched apart
MOST_UNSERVED = 600  # in a region; the others wait for another round


def divide(
    data: ProblemData, solution: Solution, routes: Indexes, parts: int, rng: np.random.Generator
) -> list[Region]:
    """About `parts` regions of neighbouring routes, with other borders at each call.

    They share out the idle routes and the unserved orders, largest region first.
    """
    counts = solution.counts()
    used, idle = routes[counts[routes] > 0], routes[counts[routes] == 0]
    centres = solution.sums(data.positions) / np.maximum(counts, 1)[:, None]
    states = solution.sums(data.visits["state_count"][:, None])[:, 0]
    groups = _bisect(used, centres, states.astype(np.int32), parts, rng)
    groups.sort(key=lambda group: -counts[group].sum())

    group_of = np.full(len(counts) + 1, NONE)
    for number, group in enumerate(groups):
        group_of[group] = number
    idle = rng.permutation(idle)
    idle = idle[data.vehicles["type"][idle].argsort(kind="stable")]
    group_of[idle] = (np.arange(len(idle)) + rng.integers(len(groups))) % len(groups)

    region_of = group_of[solution.route]
    unserved = rng.permutation(solution.unserved())
    if len(unserved):
        region_of[unserved] = _nearest_group(data.positions[unserved], centres, groups, rng)
        pins = data.visits["pinned_route"][unserved]
        region_of[unserved[pins != NONE]] = group_of[pins[pins != NONE]]
        # Tied orders share the region of one of them: a served one, or else a pinned one.
        leaders = np.r_[unserved, unserved[pins != NONE], np.flatnonzero(solution.route != NONE)]
        of_tie = np.empty(len(region_of), int)
        of_tie[data.ties[leaders]] = region_of[leaders]
        region_of[unserved] = of_tie[data.ties[unserved]]
        for number in range(len(groups)):
            region_of[unserved[region_of[unserved] == number][MOST_UNSERVED:]] = NONE
    return [
        Region(*(np.flatnonzero(of == number).astype(np.int32) for of in (group_of, region_of)))
        for number in range(len(groups))
    ]


def _bisect(
    routes: Indexes, centres: Floats, states: Indexes, parts: int, rng: np.random.Generator
) -> list[Indexes]:
    fewest = 2 if states[routes].sum() <= MOST_STATES else 1
    if len(routes) < 2 * fewest or (parts < 2 and fewest == 2):
        return [routes]
    points = centres[routes] - centres[routes].mean(axis=0)
    # A random direction, which leans to the longer axis and so keeps regions round.
    direction = rng.normal(size=len(routes)) @ points
    routes = routes[(points @ direction).argsort(kind="stable")]
    left = max(1, (parts + int(rng.integers(2))) // 2)
    totals = states[routes].cumsum()
    share = left / max(parts, 2) + rng.uniform(-0.1, 0.1) / max(parts, 2) ** 0.5
    cut = int(np.abs(totals - share * totals[-1]).argmin()) + 1
    cut = min(max(cut, fewest), len(routes) - fewest)
    return [
        *_bisect(routes[:cut], centres, states, left, rng),
        *_bisect(routes[cut:], centres, states, parts - left, rng),
    ]


def _nearest_group(
    points: Floats, centres: Floats, groups: list[Indexes], rng: np.random.Generator
) -> Indexes:
    """Mostly the group with the nearest route, but now and then one further off."""
    if len(groups) == 1:
        return np.zeros(len(points), np.int32)
    gaps = np.column_stack(
        [((points[:, None] - centres[group]) ** 2).sum(axis=2).min(axis=1) for group in groups]
    )
    return ((gaps + 1) * rng.lognormal(size=gaps.shape)).argmin(axis=1).astype(np.int32)
