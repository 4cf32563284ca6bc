"""Dividing a solution into regions that can be searched at the same time."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.tables import Tables

MOST_STATES = 3500  # past this, even two routes are searched apart
MOST_UNSERVED = 600  # in a region; the others wait for another round


def divide(
    tables: Tables, solution: Solution, routes: Indexes, parts: int, chance: np.random.Generator
) -> list[Region]:
    """About `parts` regions of neighbouring routes, with other borders at each call.

    They share out the idle routes and the unserved orders, largest region first.
    """
    counts = solution.counts()
    used, idle = routes[counts[routes] > 0], routes[counts[routes] == 0]
    sums = [
        np.bincount(solution.route + 1, axis, len(counts) + 1)[1:] for axis in tables.positions.T
    ]
    centres = np.column_stack(sums) / np.maximum(counts, 1)[:, None]
    states = np.bincount(solution.route + 1, tables.orders["state_count"], len(counts) + 1)[1:]
    groups = _bisect(used, centres, states.astype(np.int32), parts, chance)
    groups.sort(key=lambda group: -counts[group].sum())

    group_of = np.full(len(counts) + 1, NONE)
    for number, group in enumerate(groups):
        group_of[group] = number
    idle = chance.permutation(idle)
    idle = idle[tables.vans["kind"][idle].argsort(kind="stable")]
    group_of[idle] = (np.arange(len(idle)) + chance.integers(len(groups))) % len(groups)

    homes = group_of[solution.route]
    unserved = chance.permutation(solution.unserved())
    if len(unserved):
        homes[unserved] = _nearest_group(tables.positions[unserved], centres, groups, chance)
        pins = tables.orders["pinned_route"][unserved]
        homes[unserved[pins != NONE]] = group_of[pins[pins != NONE]]
        for number in range(len(groups)):
            homes[unserved[homes[unserved] == number][MOST_UNSERVED:]] = NONE
    return [
        Region(*(np.flatnonzero(of == number).astype(np.int32) for of in (group_of, homes)))
        for number in range(len(groups))
    ]


def _bisect(
    routes: Indexes, centres: Floats, states: Indexes, parts: int, chance: np.random.Generator
) -> list[Indexes]:
    fewest = 2 if states[routes].sum() <= MOST_STATES else 1
    if len(routes) < 2 * fewest or (parts < 2 and fewest == 2):
        return [routes]
    points = centres[routes] - centres[routes].mean(axis=0)
    # A random direction, which leans to the longer axis and so keeps regions round.
    direction = chance.normal(size=len(routes)) @ points
    routes = routes[(points @ direction).argsort(kind="stable")]
    left = max(1, (parts + int(chance.integers(2))) // 2)
    totals = states[routes].cumsum()
    share = left / max(parts, 2) + chance.uniform(-0.1, 0.1) / max(parts, 2) ** 0.5
    cut = int(np.abs(totals - share * totals[-1]).argmin()) + 1
    cut = min(max(cut, fewest), len(routes) - fewest)
    return [
        *_bisect(routes[:cut], centres, states, left, chance),
        *_bisect(routes[cut:], centres, states, parts - left, chance),
    ]


def _nearest_group(
    points: Floats, centres: Floats, groups: list[Indexes], chance: np.random.Generator
) -> Indexes:
    """Mostly the group with the nearest route, but now and then one further off."""
    if len(groups) == 1:
        return np.zeros(len(points), np.int32)
    gaps = np.column_stack(
        [((points[:, None] - centres[group]) ** 2).sum(axis=2).min(axis=1) for group in groups]
    )
    return ((gaps + 1) * chance.lognormal(size=gaps.shape)).argmin(axis=1).astype(np.int32)
