"""Which depots the active routes visit, and for what. A depot is a row of Plan.stops."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Plan


class RouteDepots(NamedTuple):
    """The depots of one route."""

    start: int  # or NONE
    end: int
    reloads: frozenset[int] = frozenset()

    @property
    def left(self) -> frozenset[int]:
        """Where a trip may begin."""
        return (self.reloads | {self.start}) - {NONE}

    @property
    def reached(self) -> frozenset[int]:
        """Where a trip may end."""
        return (self.reloads | {self.end}) - {NONE}


@dataclass(frozen=True)
class DepotUse:
    of_route: dict[int, RouteDepots]
    distinct: list[RouteDepots]
    starts: frozenset[int]
    left: frozenset[int]  # at a start or after a reload
    reached: frozenset[int]  # at an end or for a reload
    used: frozenset[int]
    only_start: int  # the start depot that all the routes share, or NONE
    only_end: int


def depot_use(plan: Plan) -> DepotUse:
    reloads = defaultdict(set)
    for route, depot in zip(
        plan.renewals.route.tolist(), plan.renewals.depot.tolist(), strict=True
    ):
        reloads[route].add(depot)
    starts, ends = plan.routes.start_depot.tolist(), plan.routes.end_depot.tolist()
    of_route = {
        route: RouteDepots(starts[route], ends[route], frozenset(reloads[route]))
        for route in np.flatnonzero(assignment_rules.active_routes(plan)).tolist()
    }
    distinct = list(dict.fromkeys(of_route.values()))
    left = frozenset(depot for depots in distinct for depot in depots.left)
    reached = frozenset(depot for depots in distinct for depot in depots.reached)
    firsts, lasts = {depots.start for depots in distinct}, {depots.end for depots in distinct}
    return DepotUse(
        of_route=of_route,
        distinct=distinct,
        starts=frozenset(firsts - {NONE}),
        left=left,
        reached=reached,
        used=left | reached,
        only_start=min(firsts) if len(firsts) == 1 else NONE,
        only_end=min(lasts) if len(lasts) == 1 else NONE,
    )
