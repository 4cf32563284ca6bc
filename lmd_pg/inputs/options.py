"""A call's arguments, and the search budget that follows from them."""

import os
from dataclasses import dataclass

from lmd_pg.core import limits
from lmd_pg.core.errors import LmdError
from lmd_pg.core.progress import Progress
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import Budget

SOLVE, EVALUATE, INSERT_ORDERS = "solve", "evaluate", "insert_orders"
MOVE_ORDER = "move_order"
DEFAULT_THREADS = 2  # whatever the machine, so that a seed means the same everywhere
ORDERS_OF_A_LONG_SOLVE = 500

# Seconds spent after the search: a quarter more than was measured on an idle machine.
_WRITING_S = 0.06
_WRITING_AN_ORDER_S = 0.00018
_TRACING_AN_ORDER_S = 0.00015
_DIRECTING_AN_ORDER_S = 0.0003
_MOST_SLOWDOWN = 5.0


@dataclass(frozen=True)
class Options:
    kind: str
    time_limit: float | None = None  # seconds; None is the plan's
    seed: int | None = None
    max_iterations: int | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < float("inf"):
            raise LmdError(
                f"time_limit is {self.time_limit:g} seconds, but must be above 0",
                hint="Give one such as 30 seconds, or leave it out to go by the plan's size.",
            )
        if self.max_iterations is not None and self.max_iterations < 0:
            raise LmdError(
                f"max_iterations is {self.max_iterations}, but cannot be negative",
                hint="Give 0 for the first complete answer, or leave it out.",
            )
        if self.threads is not None and not 1 <= self.threads <= limits.MAX_THREADS:
            raise LmdError(
                f"threads is {self.threads}, but must be from 1 to {limits.MAX_THREADS}",
                hint=f"Leave it out to use {DEFAULT_THREADS}.",
            )

    def limit_s(self, plan: Plan) -> float | None:
        return self.time_limit or plan.settings.time_limit_s

    def budget(self, plan: Plan, progress: Progress) -> Budget:
        limit_s = self.limit_s(plan)
        return Budget(
            deadline=None if limit_s is None else progress.started + limit_s - _reserve_s(plan),
            max_iterations=self.max_iterations,
            seed=(self.seed or 0) % 2**32,
            threads=self.threads or DEFAULT_THREADS,
        )


@dataclass(frozen=True, kw_only=True)
class MoveOptions(Options):
    order_name: str
    route_name: str
    after: str | None


def _reserve_s(plan: Plan) -> float:
    """The seconds to keep back from the time limit for writing the results."""
    an_order_s = _WRITING_AN_ORDER_S
    if plan.settings.travel_source == "network":
        an_order_s += _TRACING_AN_ORDER_S
    if plan.settings.return_directions:
        an_order_s += _DIRECTING_AN_ORDER_S
    return (_WRITING_S + an_order_s * (len(plan.orders) + 5 * len(plan.routes))) * _slowdown()


def _slowdown() -> float:
    """The factor by which the machine's present load slows writing."""
    load = os.getloadavg()[0] if hasattr(os, "getloadavg") else 0.0
    return min(max(1.0, load / (os.cpu_count() or 1)), _MOST_SLOWDOWN)
