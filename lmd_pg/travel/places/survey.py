"""Which spots vehicles can get to from the start depot, and on to the end depot."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.travel.graph.lanes import Lanes
from lmd_pg.travel.graph.reach import reach
from lmd_pg.travel.graph.roads import Roads
from lmd_pg.travel.graph.states import Berth, Layout, State, lay_out
from lmd_pg.travel.network import Streets
from lmd_pg.travel.places.barriers import Spans
from lmd_pg.travel.places.spots import Spot


@dataclass(frozen=True)
class Site:
    """A plan on its streets, before any stop is placed."""

    db: Database
    plan: Plan
    streets: Streets
    spans: Spans
    lanes: Lanes

    @property
    def route_depots(self) -> list[int]:
        routes = self.plan.routes
        return sorted({routes.start_depot, routes.end_depot} - {NONE})

    def berth(self, stop: int, spot: Spot) -> Berth:
        curb_approach = int(self.plan.stops.curb_approach[stop])
        direction = spot.direction if stop == self.plan.routes.start_depot else 0
        return Berth(spot.edge, spot.fraction, spot.side, curb_approach, direction)

    def lay_out(self, spots: Iterable[tuple[int, Spot]]) -> Layout:
        berths = [self.berth(stop, spot) for stop, spot in spots]
        self.db.check_cancelled()
        layout = lay_out(
            self.streets, self.spans, self.lanes, self.plan.settings.uturn_policy, berths
        )
        self.db.check_cancelled()
        return layout


@dataclass(frozen=True)
class Access:
    """Without a start depot everything is reached; without an end depot everything returns."""

    layout: Layout
    start: State | None
    end: State | None
    is_reached: Flags  # by node
    returns: Flags

    @classmethod
    def between(cls, layout: Layout, start: Berth | None, end: Berth | None) -> "Access":
        roads = layout.roads
        departure = layout.departure(start) if start else None
        arrival = layout.arrival(end) if end else None
        return cls(
            layout,
            departure,
            arrival,
            reach(roads.onward, departure.stands + departure.exits) if departure else roads.is_open,
            reach(roads.backward, arrival.stands) if arrival else roads.is_open,
        )

    @property
    def roads(self) -> Roads:
        return self.layout.roads

    def can_reach(self, state: State) -> bool:
        return self.start in (None, state) or any(self.is_reached[node] for node in state.stands)

    def can_leave(self, state: State) -> bool:
        nodes = state.stands + state.exits
        return self.end in (None, state) or any(self.returns[node] for node in nodes)

    def usable_states(self, berth: Berth) -> list[State]:
        states = self.layout.states(berth)
        return [state for state in states if self.can_reach(state) and self.can_leave(state)]

    def live_edges(self) -> Flags:
        """The edges that may have a usable spot."""
        edge, count = self.roads.pieces.edge[self.roads.piece], len(self.roads.streets.id)
        reached, returning = (
            np.bincount(edge[nodes], minlength=count) > 0
            for nodes in (self.is_reached, self.returns)
        )
        return reached & returning


def survey(site: Site, spots: dict[int, Spot], others: Iterable[tuple[int, Spot]] = ()) -> Access:
    """Cut the roads at the stops' spots and at others, and see what the routes' depots reach."""
    start, end = (
        None if depot == NONE else site.berth(depot, spots[depot])
        for depot in (site.plan.routes.start_depot, site.plan.routes.end_depot)
    )
    return Access.between(site.lay_out([*spots.items(), *others]), start, end)
