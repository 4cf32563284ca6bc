"""The two steps that the pipeline takes, whatever the plan travels by."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.database import Database, Row
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations, Travel
from lmd_pg.travel.graph.reach import adjacency, reach
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.shortest_paths import shortest_paths
from lmd_pg.travel.off_network import connect_off_network, locate_off_network
from lmd_pg.travel.on_network import connect_on_network
from lmd_pg.travel.places.placing import Placement, place_stops
from lmd_pg.travel.straight_line import StraightLegs


@dataclass(frozen=True)
class Located:
    locations: Locations
    placement: Placement | None  # None off a network
    warnings: list[str]


def locate(db: Database, plan: Plan) -> Located:
    """Place the plan's stops and barriers. A route's unusable depot is an error."""
    if plan.settings.travel_source == "network" and plan.settings.network:
        return Located(*place_stops(db, plan, plan.settings.network))
    return Located(locate_off_network(plan), None, [])


def connect(db: Database, plan: Plan, located: Located) -> Travel:
    """Prepare the legs between the located stops."""
    if located.placement:
        return connect_on_network(db, plan, located.locations, located.placement, located.warnings)
    return connect_off_network(plan, located.locations)


class _Unasked:
    """Stands in for the database where a graph is contracted to nothing."""

    def query(self, sql: str, *params: object) -> list[Row]:
        raise AssertionError("an empty core needs no query")

    def notice(self, message: str) -> None: ...

    def check_cancelled(self) -> None: ...


def warm_up() -> None:
    """Compile every function, so that no solve has to."""
    zero, one = np.zeros(1, np.int32), np.ones(1, np.int32)
    reach(adjacency(zero, one, 2), zero)
    arcs = Arcs(zero, one, np.zeros(1), np.zeros(1), np.zeros(1))
    paths = shortest_paths(_Unasked(), arcs, np.column_stack([zero, one]), zero, core_size=0)
    next(paths.arcs(zero, zero))
    for legs in (paths, StraightLegs.between(np.zeros(1), np.zeros(1), 1.0)):
        legs.block(zero, zero)
        legs.pairs(zero, zero)
