"""What every stage of a search shares: the data, the threads and the random numbers."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lmd_pg.core.arrays import Indexes
from lmd_pg.core.thread_pool import ThreadPool
from lmd_pg.solver.decomposition import divide
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.working_solution import WorkingSolution

Result = TypeVar("Result")

MOST_DENSE_STATES = 2600  # 108 MB of legs; a larger plan has a subproblem for each region
REGION_STATES = 900


class SearchContext:
    def __init__(self, data: ProblemData, pool: ThreadPool, seed: int) -> None:
        data = replace(data, is_cancelled=pool.is_closing)
        self.data, self.pool = data, pool
        self.rng = np.random.default_rng(seed % 2**64)
        self.orders = np.arange(len(data.visits), dtype=np.int32)
        self.routes: Indexes = np.arange(len(data.vehicles), dtype=np.int32)  # those open to change
        self.movable_count = int((~data.visits["is_fixed"]).sum())
        # Each network has legs of its own, so this many states on one would take as much room.
        self._states = int(data.visits["state_count"].sum() * len(data.problem.legs) ** 0.5)
        self.is_large = self._states > MOST_DENSE_STATES
        self.whole: Subproblem | None = None
        if not self.is_large:
            self.whole = pool.do(lambda: Subproblem(data, Region(self.routes, self.orders), True))

    def on(self, data: ProblemData) -> "SearchContext":
        """A context for another problem, with the same threads."""
        return SearchContext(data, self.pool, int(self.rng.integers(2**63)))

    def only(self, routes: Indexes) -> "SearchContext":
        """A context that changes no route but these."""
        narrowed = copy(self)
        narrowed.routes = routes
        return narrowed

    def open_routes(self) -> Indexes:
        """Those that may take any order."""
        return self.routes[~self.data.problem.routes.is_closed[self.routes]]

    def load(
        self, region: Region, solution: Solution, with_neighbours: bool = False
    ) -> WorkingSolution:
        subproblem = self.whole or Subproblem(self.data, region, with_neighbours)
        return WorkingSolution(subproblem, region, solution)

    def regions(
        self, solution: Solution, parts: int = 1, routes: Indexes | None = None
    ) -> list[Region]:
        """At least `parts` where there are routes enough, and as many as a large plan needs."""
        if self.is_large:
            parts = self.pool.size * -(-self._states // (REGION_STATES * self.pool.size))
        return divide(
            self.data, solution, self.routes if routes is None else routes, parts, self.rng
        )

    def revise(self, solution: Solution, work: Callable[[WorkingSolution], Result]) -> list[Result]:
        """Do some work on every region of the solution, in place."""
        before = solution.copy()

        def task(region: Region) -> Result:
            working = self.load(region, before)
            result = work(working)
            working.store(solution)
            return result

        return self.pool.map(task, self.regions(solution))
