"""What every stage of a search shares: the tables, the threads, the arenas and the dice."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from lmd_pg.core.arrays import Indexes
from lmd_pg.solver.arena import Arena
from lmd_pg.solver.crew import Crew
from lmd_pg.solver.regions import divide
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.tables import Tables
from lmd_pg.solver.workbench import Workbench

Result = TypeVar("Result")

ONE_ARENA_STATES = 2600  # 108 MB of legs; a larger plan has an arena a region
REGION_STATES = 900


class Workshop:
    def __init__(self, tables: Tables, crew: Crew, seed: int) -> None:
        self.tables, self.crew = tables, crew
        self.chance = np.random.default_rng(seed % 2**64)
        self.orders = np.arange(len(tables.orders), dtype=np.int32)
        self.routes: Indexes = np.arange(len(tables.vans), dtype=np.int32)  # those open to change
        self.states = int(tables.orders["state_count"].sum())
        self.is_large = self.states > ONE_ARENA_STATES
        self._arena: Arena | None = None
        if not self.is_large:
            self._arena = crew.do(lambda: Arena(tables, Region(self.routes, self.orders), True))

    def bench(self, region: Region, solution: Solution, with_neighbours: bool = False) -> Workbench:
        arena = self._arena or Arena(self.tables, region, with_neighbours)
        return Workbench(arena, region, solution)

    def regions(
        self, solution: Solution, parts: int = 1, routes: Indexes | None = None
    ) -> list[Region]:
        """At least `parts` where there are routes enough, and as many as a large plan needs."""
        if self.is_large:
            parts = self.crew.size * -(-self.states // (REGION_STATES * self.crew.size))
        routes = self.routes if routes is None else routes
        return divide(self.tables, solution, routes, parts, self.chance)

    def revise(self, solution: Solution, work: Callable[[Workbench], Result]) -> list[Result]:
        """Do some work on every region of the solution, in place."""
        before = solution.copy()

        def task(region: Region) -> Result:
            bench = self.bench(region, before)
            result = work(bench)
            bench.store(solution)
            return result

        return self.crew.map(task, self.regions(solution))
