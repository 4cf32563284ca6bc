"""One cooling of a solution, in rounds that the threads work on together."""

import math
from dataclasses import dataclass
from time import monotonic

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.solver.kernels.anneal import TINY, anneal
from lmd_pg.solver.parking import Parking
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.workbench import Workbench
from lmd_pg.solver.workshop import Workshop

# Temperatures are in typical legs. A search that is short of time starts cooler.
HOT = 3.0
COLD = 0.05
AMPLE_ITERATIONS_AN_ORDER = 1000

MOST_ROUNDS = 200
MOST_UNDIVIDED = 200  # orders
REUNIONS = 10  # times in a cooling that separate walkers all take up the best
BREADTH, BREADTH_WITH_WINDOWS = 20, 40  # the neighbours beside which an order is tried
URGENCY_WHILE_PARKING = 50  # typical legs that an order gains in worth, each round it is left out
SLICE_S = 0.01  # between looks at the clock


@dataclass(frozen=True)
class Allowance:
    """A cooling ends when either runs out. Without a deadline it can be repeated exactly."""

    iterations: float = math.inf
    deadline: float = math.inf


class Annealer:
    def __init__(self, shop: Workshop, start: Solution) -> None:
        self.shop, self.best = shop, start
        self.iterations = 0
        self._movable = int((~shop.tables.orders["is_fixed"]).sum())
        self._rate = 100_000.0  # iterations a second and thread, until it is measured
        self._absence = np.zeros(len(shop.orders))

    def cool(self, allowance: Allowance) -> None:
        shop, began, done = self.shop, monotonic(), 0
        # Few orders or routes leave nothing to divide: each thread then walks on its own.
        is_divided = shop.is_large or (
            self._movable > MOST_UNDIVIDED and (self.best.counts() > 0).sum() >= 2 * shop.crew.size
        )
        walkers = [self.best] * (1 if is_divided else shop.crew.size)
        seconds = allowance.deadline - began
        expected = min(allowance.iterations, seconds * self._rate * shop.crew.size)
        per_order = expected / self._movable / len(walkers)
        hot = HOT * math.sqrt(min(1.0, per_order / AMPLE_ITERATIONS_AN_ORDER))
        cold = min(COLD, hot / 4)
        rounds = min(MOST_ROUNDS, max(4, per_order / 25) if shop.is_large else expected / 3000)
        rounds = max(rounds, min(4.0, expected), 1.0)
        reunions, parking = 0, Parking(shop)
        while (progress := max(done / allowance.iterations, (monotonic() - began) / seconds)) < 1:
            share = min(1 / rounds, 1 - progress)
            if share < 1e-3 and allowance.deadline < math.inf:
                break
            heat = hot * (cold / hot) ** (progress + share / 2)
            iterations = min(share * allowance.iterations, 2.0**60)
            walkers = parking.review(walkers, progress)
            walkers, count = self._round(
                walkers, parking, heat, iterations, share * seconds, progress
            )
            done += count
            if progress * REUNIONS > reunions + 1:
                reunions += 1
                walkers = [min(walkers, key=lambda w: w.objective(shop.tables))] * len(walkers)
        self.iterations += done
        if seconds < math.inf and done:
            self._rate = done / (monotonic() - began) / shop.crew.size

    def _round(
        self,
        walkers: list[Solution],
        parking: Parking,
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
            for region in shop.regions(walker, parts, parking.open_routes)
        ]
        total = sum(len(region.orders) for _, region in work) or 1
        ends = monotonic() + seconds
        turns = -(-len(work) // shop.crew.size)
        following, bests = ([walker.copy() for walker in walkers] for _ in range(2))
        # The longer an order has been left out, the more it is worth to swap it in.
        self._absence *= 0.9
        self._absence[walkers[0].route == NONE] += (
            URGENCY_WHILE_PARKING if parking.before_trial else 1
        )
        steers = progress < 0.8 and self._movable > TINY

        def task(job: tuple[tuple[int, Region], int]) -> int:
            (number, region), random = job
            until = min(ends, monotonic() + seconds / turns)
            if monotonic() >= ends or not len(region.orders):
                return 0
            bench = shop.bench(region, walkers[number], with_neighbours=True)
            run = bench.run
            run["random"], run["leg_cost"] = random, bench.typical_leg_cost()
            run["cursor"] = random % 2**32
            run["temperature"] = heat * run["leg_cost"]
            run["breadth"] = BREADTH_WITH_WINDOWS if tables.rules["has_windows"][0] else BREADTH
            bench.steer(self._absence * (run["leg_cost"] * steers))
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
        while (
            done < iterations and not self.shop.crew.is_dismissed and (now := monotonic()) < until
        ):
            size = min(size, iterations - done)
            anneal(bench.search, size)
            done += size
            rate = size / max(monotonic() - now, 1e-6)
            size = 1 + int(min(8 * size, rate * max(0.0, min(SLICE_S, until - monotonic()))))
        return done
