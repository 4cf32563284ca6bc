"""What every step of locating reads: the plan, its network and its barriers."""

from collections.abc import Iterable
from dataclasses import dataclass

from lmd_pg.core.database import Database
from lmd_pg.model.depots import DepotUse
from lmd_pg.model.plan import Plan
from lmd_pg.travel.graph.directed_edges import DirectedEdges
from lmd_pg.travel.graph.states import Approach, StopGraph, build_stop_graph
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.network import Streets


@dataclass(frozen=True)
class LocatingContext:
    db: Database
    plan: Plan
    depots: DepotUse
    streets: Streets
    spans: BarrierSpans
    directed_edges: DirectedEdges

    def approach(self, stop: int, location: NetworkLocation) -> Approach:
        curb_approach = int(self.plan.stops.curb_approach[stop])
        bearing_sign = location.bearing_sign if stop in self.depots.starts else 0
        return Approach(
            location.edge, location.fraction, location.side, curb_approach, bearing_sign
        )

    def build_stop_graph(self, locations: Iterable[tuple[int, NetworkLocation]]) -> StopGraph:
        approaches = [self.approach(stop, location) for stop, location in locations]
        self.db.check_cancelled()
        stop_graph = build_stop_graph(
            self.streets,
            self.spans,
            self.directed_edges,
            self.plan.settings.uturn_policy,
            approaches,
        )
        self.db.check_cancelled()
        return stop_graph
