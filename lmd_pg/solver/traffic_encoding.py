"""Traffic as the kernels' periods."""

import numpy as np

from lmd_pg.core.arrays import Flags, Records
from lmd_pg.model.problem import Problem
from lmd_pg.solver.kernels import records


def meets_traffic(problem: Problem) -> Flags:
    return ~problem.routes.ignores_traffic & (problem.traffic.factor != 1).any()


def least_factor(problem: Problem) -> float:
    """The routes' own factors take this in, so that a leg without traffic is a lower bound."""
    return float(problem.traffic.factor.min(initial=1))


def periods(problem: Problem, epoch: float) -> Records:
    moments = problem.traffic.moment - epoch
    found = np.zeros(len(moments) + 1, records.PERIOD)
    found["begins"], found["ends"] = np.r_[-np.inf, moments], np.r_[moments, np.inf]
    found["factor"] = np.r_[1, problem.traffic.factor] / least_factor(problem)
    return found
