"""Settling the routes' depots, from which every other stop is judged."""

import numpy as np

from lmd_pg.core.errors import LmdError
from lmd_pg.travel.graph.reach import adjacency, reach
from lmd_pg.travel.graph.states import Layout
from lmd_pg.travel.places.reasons import unusable_depot, why_unusable
from lmd_pg.travel.places.relocation import alternatives
from lmd_pg.travel.places.spots import Spot
from lmd_pg.travel.places.survey import Access, Site

CUT_OFF_SHARE = 0.1  # a depot that serves fewer of the orders looks for a better street
_MAX_TRIALS = 100


def relocate_depot(site: Site, spots: dict[int, Spot], depot: int) -> Spot | None:
    """A better spot for a depot that is blocked, or shut in a small part of the network."""
    every_edge = np.ones(len(site.streets.id), bool)
    slack_m = site.plan.settings.relocation_tolerance_m
    options = alternatives(site, {depot: spots[depot]}, slack_m, every_edge) if slack_m else []
    layout = site.lay_out([*spots.items(), *options])
    judge = _Judge(site, layout, spots, depot)
    is_open = judge.is_open(spots[depot])
    served, size = judge(spots[depot])
    if is_open and served >= CUT_OFF_SHARE * judge.order_count:
        return None

    open_spots = [spot for _, spot in options if judge.is_open(spot)]
    trials = [(spot, *judge(spot)) for spot in open_spots[:_MAX_TRIALS]]
    # Of a depot and orders that are apart, whichever is in the smaller part moves.
    better = [
        (spot, new_served)
        for spot, new_served, new_size in trials
        if not is_open or (new_served > served and new_size > size)
    ]
    most = max((count for _, count in better), default=0)
    return next((spot for spot, count in better if 2 * count >= most), None)


class _Judge:
    """Rates spots for one depot by the orders, and the metres of street, that they connect to."""

    def __init__(self, site: Site, layout: Layout, spots: dict[int, Spot], depot: int) -> None:
        self._site, self._layout, self._depot = site, layout, depot
        orders = [stop for stop in spots if stop < len(site.plan.orders)]
        stands = [
            (order, node)
            for order in orders
            for state in layout.states(site.berth(order, spots[order]))
            for node in state.stands
        ]
        self.order_count = len(orders)
        self._order, self._node = np.array(stands, np.int32).reshape(-1, 2).T
        pieces, piece = layout.roads.pieces, layout.roads.piece
        self._metres = ((pieces.high - pieces.low) * site.streets.length_m[pieces.edge])[piece]

    def is_open(self, spot: Spot) -> bool:
        return is_open(self._site, self._layout, self._depot, spot)

    def __call__(self, spot: Spot) -> tuple[int, float]:
        self._site.db.check_cancelled()
        routes, berth = self._site.plan.routes, self._site.berth(self._depot, spot)
        access = Access.between(
            self._layout,
            berth if self._depot == routes.start_depot else None,
            berth if self._depot == routes.end_depot else None,
        )
        served = np.intersect1d(
            self._order[access.is_reached[self._node]], self._order[access.returns[self._node]]
        )
        return len(served), float(self._metres[access.is_reached & access.returns].sum())


def is_open(site: Site, layout: Layout, depot: int, spot: Spot) -> bool:
    """Whether a vehicle can stand there at all, in each role that the depot has."""
    routes, berth = site.plan.routes, site.berth(depot, spot)
    can_start = depot != routes.start_depot or any(layout.departure(berth))
    return can_start and (depot != routes.end_depot or any(layout.arrival(berth)))


def check_depots(site: Site, spots: dict[int, Spot], access: Access, any_served: bool) -> None:
    plan = site.plan
    for depot in site.route_depots:
        if not is_open(site, access.layout, depot, spots[depot]):
            raise unusable_depot(plan, depot, why_unusable(site, access, depot, spots[depot])[1])
        if not any_served and _is_on_island(site, spots, depot):
            raise unusable_depot(
                plan, depot, "Its street is not connected to the rest of the network."
            )
    if access.start and not access.can_leave(access.start):
        start, end = (plan.stops.name[d] for d in (plan.routes.start_depot, plan.routes.end_depot))
        raise LmdError(
            f'depot "{end}" cannot be reached from depot "{start}"',
            hint="Look for barriers and one-way streets between them, or move one of them.",
        )


def _is_on_island(site: Site, spots: dict[int, Spot], depot: int) -> bool:
    """Whether no street joins it to any order, or to the larger part of the network."""
    ends = site.streets.ends
    graph = adjacency(ends.ravel(), ends[:, ::-1].ravel(), len(site.streets.junction_id))
    is_joined = reach(graph, ends[spots[depot].edge])[ends[:, 0]]
    edges = [spot.edge for stop, spot in spots.items() if stop < len(site.plan.orders)]
    return bool(edges) and not is_joined[edges].any() and is_joined.mean() < 0.5
