"""One cooling of a solution, in rounds that the threads work on together."""

import math
import os
import time
from dataclasses import dataclass

import numpy as np

from lmd_pg.arrays import NONE
from lmd_pg.solver.kernels.anneal import anneal
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.workbench import Workbench
from lmd_pg.solver.workshop import Workshop

P = dict(
    longest=12,
    removed=11,
    again=0.3,
    split=0.5,
    stay=4,
    over=0.5,
    splice=0.15,
    allow=1.0,
    swap=0.02,
    random=0.35,
    blink=0.01,
    open=0.003,
    a=0,
    b=0,
    c=0,
)
Q = dict(
    hot=1.0,
    cold=0.02,
    breadth=20,
    wbreadth=40,
    walk=200,
    rounds=200,
    leave=1.0,
    sync=10,
    knee=1000,
    power=0.5,
)
for _d in (P, Q):
    for _k in _d:
        _d[_k] = float(os.environ.get("P_" + _k.upper(), _d[_k]))

SLICE_S = 0.01  # between looks at the clock
clock = time.monotonic


@dataclass(frozen=True)
class Allowance:
    """A cooling ends when either runs out. Without a deadline it can be repeated exactly."""

    iterations: float = math.inf
    deadline: float = math.inf


@dataclass(frozen=True)
class _Task:
    region: Region
    walker: int
    allowance_iterations: int
    seconds: float
    random: int


class Annealer:
    def __init__(self, shop: Workshop, start: Solution) -> None:
        self.shop, self.best = shop, start
        self.iterations = 0
        self._movable = int((~shop.tables.orders["is_fixed"]).sum())
        self._rate = 100_000.0  # iterations a second and thread, until it is measured
        self._absence = np.zeros(len(shop.orders))

    def cool(self, allowance: Allowance) -> None:
        shop, began, done = self.shop, clock(), 0
        # Few orders or routes leave nothing to divide: each thread then walks on its own.
        is_divided = shop.is_large or (
            self._movable > Q["walk"] and (self.best.counts() > 0).sum() >= 2 * shop.crew.size
        )
        walkers = [self.best] * (1 if is_divided else shop.crew.size)
        seconds = allowance.deadline - began
        expected = min(allowance.iterations, seconds * self._rate * shop.crew.size)
        per_order = expected / self._movable / len(walkers)
        hot = Q["hot"] * min(1.0, per_order / Q["knee"]) ** Q["power"]
        cold = min(Q["cold"], hot / 4)
        rounds = min(Q["rounds"], max(4, per_order / 25) if shop.is_large else expected / 3000)
        rounds = max(rounds, min(4.0, expected), 1.0)
        syncs = 0
        while (progress := max(done / allowance.iterations, (clock() - began) / seconds)) < 1:
            share = min(1 / rounds, 1 - progress)
            if share < 1e-3 and allowance.deadline < math.inf:
                break
            heat = hot * (cold / hot) ** (progress + share / 2)
            iterations = min(share * allowance.iterations, 2.0**60)
            walkers, count = self._round(walkers, heat, iterations, share * seconds, progress)
            done += count
            if progress * Q["sync"] > syncs + 1:
                syncs += 1
                walkers = [min(walkers, key=lambda w: w.objective(shop.tables))] * len(walkers)
        self.iterations += done
        if seconds < math.inf and done:
            self._rate = done / (clock() - began) / shop.crew.size

    def _round(
        self,
        walkers: list[Solution],
        heat: float,
        iterations: float,
        seconds: float,
        progress: float,
    ) -> tuple[list[Solution], int]:
        shop, tables = self.shop, self.shop.tables
        parts = shop.crew.size // len(walkers)
        work = [
            (number, region)
            for number, walker in enumerate(walkers)
            for region in shop.regions(walker, parts)
        ]
        total = sum(len(region.orders) for _, region in work) or 1
        ends = clock() + seconds
        turns = -(-len(work) // shop.crew.size)
        following, bests = ([walker.copy() for walker in walkers] for _ in range(2))
        self._absence *= 0.9
        self._absence[walkers[0].route == NONE] += 1
        steers = progress < 0.8 and self._movable > 12

        def task(job: tuple[tuple[int, Region], int]) -> int:
            (number, region), random = job
            until = min(ends, clock() + seconds / turns)
            if clock() >= ends or not len(region.orders):
                return 0
            bench = shop.bench(region, walkers[number], with_neighbours=True)
            run = bench.run
            run["random"], run["leg_cost"] = random, bench.typical_leg_cost()
            run["temperature"] = heat * run["leg_cost"]
            run["breadth"] = Q["wbreadth"] if tables.rules["has_windows"][0] else Q["breadth"]
            for name, value in P.items():
                run["p_" + name] = value
            bench.steer(self._absence * (Q["leave"] * run["leg_cost"] * steers))
            count = self._anneal(bench, math.ceil(iterations * len(region.orders) / total), until)
            bench.store(following[number])
            bench.return_to_best()
            bench.store(bests[number])
            return count

        randoms = shop.chance.integers(2**63, size=len(work)).tolist()
        count = sum(shop.crew.map(task, zip(work, randoms, strict=True)))
        self.best = min(self.best, *bests, key=lambda solution: solution.objective(tables))
        shop.crew.best_cost = self.best.objective(tables)[1]
        return following, max(count, 1)

    def _anneal(self, bench: Workbench, iterations: int, until: float) -> int:
        done, size = 0, 20
        while done < iterations and not self.shop.crew.is_dismissed and (now := clock()) < until:
            size = min(size, iterations - done)
            anneal(bench.search, size)
            done += size
            rate = size / max(clock() - now, 1e-6)
            size = 1 + int(min(8 * size, rate * max(0.0, min(SLICE_S, until - clock()))))
        return done
