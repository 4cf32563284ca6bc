"""Finding room for the last few orders of a tight plan, whatever it costs.

An order's absence counts the iterations in which it was unserved. The search accepts a change that
lowers the sum of these counts, so hard orders get in at the expense of easy ones, which then find
room elsewhere (Christiaens and Vanden Berghe, 2020).
"""

from dataclasses import replace
from time import monotonic

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.solver.diagnosis import fits_alone
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.rounds import Allowance, Round, Rounds
from lmd_pg.solver.solution import Solution

MOST_UNSERVED = 0.15  # of the orders; with more, the fleet is too small
# The temperature and blink rate of the rounds that follow a gain. Short routes leave room where
# time is short; where space is, geography only gets in the way.
DISTURBANCES = [(0.5, 0.01)] * 4 + [(3, 0.01), (100, 0.01), (100, 0.3), (100, 0.01), (100, 0.1)]
ROUND_ITERATIONS = 4000
PATIENCE = 400_000  # iterations without serving more


def minimise_absence(rounds: Rounds, allowance: Allowance) -> None:
    context, data = rounds.context, rounds.context.data
    unserved = rounds.best.missing(data)
    if not 0 < len(unserved) <= max(3, MOST_UNSERVED * len(context.orders)):
        return
    servable = unserved[context.pool.do(lambda: fits_alone(data, unserved))]
    if not len(servable) or not _totals_may_fit(data, rounds.best, servable):
        return
    chains = [chain.copy() for chain in rounds.first_chains()]
    for chain in chains:
        chain.absence[:] = ~data.visits["is_optional"]
    began = improved = rounds.iterations
    patience = min(PATIENCE, 50 * context.movable_count**3)
    while len(rounds.best.missing(data)) > len(unserved) - len(servable):
        left = min(began + allowance.iterations, improved + patience) - rounds.iterations
        if left <= 0 or (seconds := allowance.deadline - monotonic()) <= 0:
            break
        shortfall = rounds.best.objective(data).shortfall
        iterations = min(left, max(ROUND_ITERATIONS, 4 * len(context.orders)))
        settings = Round(0.0, iterations, seconds, context.routes, minimises_absence=True)
        if not context.is_large:
            stalled = (rounds.iterations - improved) // iterations
            temperature, blink_rate = DISTURBANCES[int(stalled) % len(DISTURBANCES)]
            settings = replace(settings, temperature=temperature, blink_rate=blink_rate)
        chains = rounds.run(chains, settings)
        if rounds.best.objective(data).shortfall < shortfall:
            improved = rounds.iterations
    rounds.best.absence[:] = 0


def _totals_may_fit(data: ProblemData, solution: Solution, servable: Indexes) -> bool:
    """Whether the fleet as a whole has the room and the time for one more of these orders."""
    work, limits = data.work_and_limits()
    room = limits.sum(axis=0) - work[solution.route != NONE].sum(axis=0)
    return bool((work[servable] <= room).all(axis=1).any())
