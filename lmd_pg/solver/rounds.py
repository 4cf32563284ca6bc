"""One round of the search: each thread anneals a region at one temperature."""

import math
from dataclasses import dataclass
from time import monotonic

import numpy as np

from lmd_pg.core.arrays import Indexes
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.solution import Region, Solution, best_of
from lmd_pg.solver.working_solution import WorkingSolution

MOST_UNDIVIDED = 200  # orders
BREADTH, BREADTH_WITH_WINDOWS = 20, 40  # neighbours beside which an order is tried; below 64
SLICE_S = 0.01  # between looks at the clock


@dataclass(frozen=True)
class Allowance:
    """A stage ends when either runs out. Without a deadline it can be repeated exactly."""

    iterations: float = math.inf
    deadline: float = math.inf

    def share(self, share: float) -> "Allowance":
        now = monotonic()
        return Allowance(share * self.iterations, now + share * (self.deadline - now))


@dataclass(frozen=True)
class Round:
    """Temperature and absence cost are in typical legs."""

    temperature: float
    iterations: float
    seconds: float
    routes: Indexes
    absence_cost: float = 0.0
    minimises_absence: bool = False
    blink_rate: float = 0.01
    revenue_factor: float = 1.0


class Rounds:
    """Runs rounds, and keeps the best solution that any has seen."""

    def __init__(self, context: SearchContext, start: Solution) -> None:
        self.context, self.best = context, start
        self.iterations = 0
        self.set_aside = np.zeros(len(context.orders), bool)  # unserved, and not tried again

    def first_chains(self) -> list[Solution]:
        """The current solution of each independent search. Threads that share one divide it.

        Few orders or routes leave nothing to divide, so each thread then has its own.
        """
        context, threads = self.context, self.context.pool.size
        is_divided = context.is_large or (
            context.movable_count > MOST_UNDIVIDED and (self.best.counts() > 0).sum() >= 2 * threads
        )
        return [self.best] * (1 if is_divided else threads)

    def run(self, chains: list[Solution], settings: Round) -> list[Solution]:
        context, pool = self.context, self.context.pool
        work = [
            (number, Region(region.routes, region.orders[~self.set_aside[region.orders]]))
            for number, chain in enumerate(chains)
            for region in context.regions(chain, pool.size // len(chains), settings.routes)
        ]
        total = sum(len(region.orders) for _, region in work) or 1
        ends, turns = monotonic() + settings.seconds, -(-len(work) // pool.size)
        following, bests = ([chain.copy() for chain in chains] for _ in range(2))

        def task(job: tuple[tuple[int, Region], int]) -> int:
            (number, region), seed = job
            until = min(ends, monotonic() + settings.seconds / turns)
            if monotonic() >= ends or not len(region.orders):
                return 0
            working = context.load(region, chains[number], with_neighbours=True)
            configure(working, settings, seed)
            iterations = math.ceil(settings.iterations * len(region.orders) / total)
            done = self._anneal(working, iterations, until)
            working.store(following[number])
            working.return_to_best()
            working.store(bests[number])
            return done

        seeds = context.rng.integers(2**63, size=len(work)).tolist()
        self.iterations += max(1, sum(pool.map(task, zip(work, seeds, strict=True))))
        self.best = best_of(context.data, self.best, *bests)
        pool.best_cost = float(self.best.money.sum())
        return following

    def _anneal(self, working: WorkingSolution, iterations: int, until: float) -> int:
        done, size, pool = 0, 20, self.context.pool
        while done < iterations and not pool.is_closing[0] and (now := monotonic()) < until:
            size = min(size, iterations - done)
            working.anneal(size)
            done += size
            rate = size / max(monotonic() - now, 1e-6)
            size = 1 + int(min(8 * size, rate * max(0.0, min(SLICE_S, until - monotonic()))))
        return done


def configure(working: WorkingSolution, settings: Round, seed: int) -> None:
    control, leg_cost = working.control, working.typical_leg_cost()
    control["rng"], control["cursor"], control["leg_cost"] = seed, seed % 2**32, leg_cost
    control["temperature"] = settings.temperature * leg_cost
    control["absence_cost"] = settings.absence_cost * leg_cost
    control["minimises_absence"] = settings.minimises_absence
    control["revenue_factor"] = settings.revenue_factor
    control["blink_rate"] = settings.blink_rate
    control["is_thorough"] = len(working.subproblem.orders) <= TINY
    control["breadth"] = BREADTH_WITH_WINDOWS if working.search.features["has_windows"] else BREADTH
