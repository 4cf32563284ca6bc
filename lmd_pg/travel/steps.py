"""The pipeline's two travel steps, `locate` and `connect`, for any travel source."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from lmd_pg.core.database import Database, Row
from lmd_pg.inputs.findings import Finding
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations, Travel
from lmd_pg.travel.fleet.legs import connect_fleet
from lmd_pg.travel.fleet.locating import OnNetwork, locate_fleet
from lmd_pg.travel.fleet.plans import networks_in_use
from lmd_pg.travel.graph.traversal import adjacency, reachable_nodes
from lmd_pg.travel.leg_graph import LegGraph
from lmd_pg.travel.matrix.arcs import Arcs
from lmd_pg.travel.matrix.shortest_paths import shortest_paths
from lmd_pg.travel.off_network import connect_off_network, locate_off_network
from lmd_pg.travel.on_network import connect_on_network, locate_on_network
from lmd_pg.travel.straight_line import StraightLegs


@dataclass(frozen=True)
class Located:
    locations: Locations
    graph: LegGraph | None  # None off a network, and where routes have their own
    warnings: list[Finding]
    by_network: list[OnNetwork] | None = None


def locate(db: Database, plan: Plan) -> Located:
    """Locate the plan's stops and barriers. An unusable depot that is in use is an error."""
    if networks := networks_in_use(plan):
        locations, by_network, warnings = locate_fleet(db, plan, networks)
        return Located(locations, None, warnings, by_network)
    if plan.settings.travel_source == "network" and plan.settings.network:
        return Located(*locate_on_network(db, plan, plan.settings.network))
    return Located(locate_off_network(plan), None, [])


def connect(db: Database, plan: Plan, located: Located) -> Travel:
    """Prepare the legs between the located stops."""
    if located.by_network:
        return connect_fleet(db, located.locations, located.by_network)
    if located.graph:
        return connect_on_network(db, located.locations, located.graph)
    return connect_off_network(plan, located.locations)


class _NoDatabase:
    """A database for `warm_up`, whose graph has an empty core and so needs no query."""

    def query(self, sql: str, *params: object) -> list[Row]:
        raise AssertionError("an empty core needs no query")

    def savepoint(self) -> NoReturn:
        raise AssertionError("nothing is written")

    def notice(self, message: str) -> None: ...

    def check_cancelled(self) -> None: ...


def warm_up() -> None:
    """Compile every function, so that no solve has to."""
    zero, one = np.zeros(1, np.int32), np.ones(1, np.int32)
    reachable_nodes(adjacency(zero, one, 2), zero)
    arcs = Arcs(zero, one, np.zeros(1), np.zeros(1), np.zeros(1))
    paths = shortest_paths(_NoDatabase(), arcs, np.column_stack([zero, one]), zero, core_size=0)
    next(paths.arcs(zero, zero))
    for legs in (paths, StraightLegs.between(np.zeros(1), np.zeros(1), 1.0)):
        legs.block(zero, zero)
        legs.pairs(zero, zero)
