"""The cooling schedule."""

import math
from time import monotonic

import numpy as np

from lmd_pg.solver.fleet_minimisation import FleetMinimisation
from lmd_pg.solver.kernels.ruin import TINY
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.rounds import Allowance, Round, Rounds
from lmd_pg.solver.solution import Solution, best_of

# Temperatures are in typical legs. A search that is short of time starts cooler.
HOT = 3.0
COLD = 0.05
AMPLE_ITERATIONS_AN_ORDER = 1000

LONGEST_PROBE_S = 0.3
MOST_ROUNDS = 200
FEWEST_FOR_FLEET_TRIALS = 40  # iterations an order
SYNCHRONISATIONS = 10  # times in a cooling that independent chains all take up the best
ABSENCE_ENDS = 0.8  # the share of a cooling in which long-unserved orders are worth more
# Revenue is overrated at first: a route of optional orders may pay only once it is a good one.
OVERRATING, OVERRATING_ENDS = 2.0, 0.4
ABSENCE_DECAY = 0.9  # in a round
ROUNDS_AN_UNDIVIDED = 8  # with several vehicle types, so that any routes can share a vehicle


class Annealer:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._rate = 100_000.0  # iterations a second and thread, until it is measured

    def cool(self, allowance: Allowance) -> None:
        rounds, context = self._rounds, self._rounds.context
        data, threads = context.data, context.pool.size
        chains, began, before = rounds.first_chains(), monotonic(), rounds.iterations
        seconds = allowance.deadline - began
        if seconds <= 0 or allowance.iterations <= 0:
            return
        if data.features["is_simulated"] and seconds < math.inf:
            chains = self._measure_rate(chains, allowance)
        expected = min(allowance.iterations, seconds * self._rate * threads)
        per_order = expected / context.movable_count / len(chains)
        hot = HOT * math.sqrt(min(1.0, per_order / AMPLE_ITERATIONS_AN_ORDER))
        cold = min(COLD, hot / 4)
        count = (
            max(4, per_order / 25)
            if context.is_large
            else max(expected / 3000, min(20, expected / 200))
        )
        count = min(MOST_ROUNDS, count)
        count = max(count, min(4.0, expected), 1.0)
        fleet, synchronised, number = FleetMinimisation(context), 0, 0

        def spent() -> float:
            done = rounds.iterations - before
            return max(done / allowance.iterations, (monotonic() - began) / seconds)

        while (progress := spent()) < 1:
            share, number = min(1 / count, 1 - progress), number + 1
            if share < 1e-3 and allowance.deadline < math.inf:
                break
            if per_order >= FEWEST_FOR_FLEET_TRIALS:
                chains = fleet.review(chains, progress)
            if not fleet.is_on_trial:
                chains = [_with_absence_counted(data, chain) for chain in chains]
            is_steered = progress < ABSENCE_ENDS and context.movable_count > TINY
            settings = Round(
                temperature=hot * (cold / hot) ** (progress + share / 2),
                iterations=min(share * allowance.iterations, 2.0**60),
                seconds=share * seconds,
                routes=fleet.open_routes,
                absence_cost=float(is_steered and not fleet.is_on_trial),
                minimises_absence=fleet.is_on_trial,
                revenue_factor=1 + OVERRATING * max(0, 1 - progress / OVERRATING_ENDS) ** 2,
            )
            if number % ROUNDS_AN_UNDIVIDED == 1 and progress < 0.5 and self._may_replace(chains):
                chains = [best_of(data, *rounds.run(chains * threads, settings))]
            else:
                chains = rounds.run(chains, settings)
            if progress * SYNCHRONISATIONS > synchronised + 1 and not fleet.is_on_trial:
                synchronised += 1
                chains = [best_of(data, *chains)] * len(chains)
        if seconds < math.inf and rounds.iterations > before:
            self._rate = (rounds.iterations - before) / (monotonic() - began) / threads

    def _measure_rate(self, chains: list[Solution], allowance: Allowance) -> list[Solution]:
        """A short cold round. Simulation slows some plans a hundredfold, and others hardly."""
        rounds, context, began = self._rounds, self._rounds.context, monotonic()
        before, seconds = rounds.iterations, min(LONGEST_PROBE_S, (allowance.deadline - began) / 20)
        chains = rounds.run(
            chains, Round(COLD, min(1000, allowance.iterations / 20), seconds, context.routes)
        )
        self._rate = (rounds.iterations - before) / (monotonic() - began) / context.pool.size
        return chains

    def _may_replace(self, chains: list[Solution]) -> bool:
        """Whether a divided search has an idle vehicle of another type than some that is in use."""
        context = self._rounds.context
        if len(chains) > 1 or context.is_large:
            return False
        is_idle = chains[0].counts() == 0
        return bool(is_idle.any() and context.data.features["has_vehicle_types"])


def _with_absence_counted(data: ProblemData, solution: Solution) -> Solution:
    """The longer an order has been unserved, the more it pays to serve it in another's place."""
    counted = solution.copy()
    counted.absence = np.minimum(ABSENCE_DECAY * solution.absence, 10)
    counted.absence[solution.missing(data)] += 1
    return counted
