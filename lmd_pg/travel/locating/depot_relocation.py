"""Relocating the depots in use, on which every other stop's reachability depends."""

from collections import defaultdict

import numpy as np

from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.depots import is_open
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.locating.reachability import Range, Reachability, StateNodes, find_reachability
from lmd_pg.travel.locating.relocation import alternatives, relocate
from lmd_pg.travel.network import AreaTooSmallError

CUT_OFF_SHARE = 0.1  # a depot that reaches a smaller share of the orders may be relocated
_MAX_TRIALS = 100


def relocate_depots(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
    usable_count: int,
) -> dict[int, NetworkLocation]:
    """A better location for each depot that is blocked or cut off, and has one.

    `usable_count` is the number of orders that some route can serve as things stand.
    """
    slack_m = context.plan.settings.relocation_tolerance_m
    least = CUT_OFF_SHARE * sum(stop < len(context.plan.orders) for stop in locations)
    depots = reachability.depots if slack_m else {}
    doubtful = {d: locations[d] for d in depots if not is_open(context, d, depots[d])}
    # Where all routes can go to the same places and none reloads, each depot serves what all do.
    if usable_count < least or len(reachability.routes) > 1 or len(context.plan.renewals):
        scorer = _DepotScorer(context, reachability, locations)
        doubtful |= {d: locations[d] for d in depots if scorer(d, locations[d])[0] < least}
    if not doubtful:
        return {}
    options = alternatives(context, doubtful, slack_m, np.ones(len(context.streets.id), bool))
    scorer = _DepotScorer(context, find_reachability(context, locations, options), locations)
    options_of = defaultdict(list)
    for depot, location in options:
        options_of[depot].append(location)
    moves = {
        depot: better
        for depot, location in doubtful.items()
        if (better := _better_location(scorer, depot, location, options_of[depot]))
    }
    if moves and len(context.depots.distinct) > 1:
        for depot in _needed_in_place(context, locations, reachability, moves):
            del moves[depot]
    return moves


class _DepotScorer:
    """Scores a depot's location by the orders, and the metres of street, that it connects to."""

    def __init__(
        self,
        context: LocatingContext,
        reachability: Reachability,
        locations: dict[int, NetworkLocation],
    ) -> None:
        self._context, self._reachability = context, reachability
        self.orders = [stop for stop in locations if stop < len(context.plan.orders)]
        choices = [
            reachability.stop_graph.states(context.approach(order, locations[order]))
            for order in self.orders
        ]
        self._order = np.repeat(self.orders, [len(choice) for choice in choices])
        self._states = StateNodes([state for choice in choices for state in choice])
        pieces, piece = reachability.roads.pieces, reachability.roads.piece
        self._metres = ((pieces.high - pieces.low) * context.streets.length_m[pieces.edge])[piece]
        self._scores: dict[Range, tuple[int, float]] = {}

    def is_open(self, depot: int, location: NetworkLocation) -> bool:
        return is_open(self._context, depot, self._reachability.depot_states(depot, location))

    def served_orders(self, depot: int, location: NetworkLocation) -> set[int]:
        return self._served_orders(self._range(depot, location))

    def __call__(self, depot: int, location: NetworkLocation) -> tuple[int, float]:
        within = self._range(depot, location)
        if within not in self._scores:
            is_reached, returns = self._reachability.nodes(within)
            metres = float(self._metres[is_reached & returns].sum())
            self._scores[within] = len(self._served_orders(within)), metres
        return self._scores[within]

    def is_in_larger_part(self, depot: int, one: NetworkLocation, other: NetworkLocation) -> bool:
        is_larger = self(depot, one)[1] > self(depot, other)[1]
        smaller = self._range(depot, other if is_larger else one)
        if not self._reachability.border.encloses(*self._reachability.nodes(smaller)):
            raise AreaTooSmallError
        return is_larger

    def _range(self, depot: int, location: NetworkLocation) -> Range:
        return self._reachability.own_range(depot, self._reachability.depot_states(depot, location))

    def _served_orders(self, within: Range) -> set[int]:
        return set(self._order[self._reachability.served(within, self._states)].tolist())


def _better_location(
    scorer: _DepotScorer, depot: int, present: NetworkLocation, options: list[NetworkLocation]
) -> NetworkLocation | None:
    is_blocked = not scorer.is_open(depot, present)
    served = scorer(depot, present)[0]
    open_locations = [location for location in options if scorer.is_open(depot, location)]
    trials = [(location, scorer(depot, location)[0]) for location in open_locations[:_MAX_TRIALS]]
    # Of a depot and orders that are apart, whichever is in the smaller part moves.
    better = [
        (location, new_served)
        for location, new_served in trials
        if is_blocked
        or (new_served > served and scorer.is_in_larger_part(depot, location, present))
    ]
    most = max((count for _, count in better), default=0)
    return next((location for location, count in better if 2 * count >= most), None)


def _needed_in_place(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    before: Reachability,
    moves: dict[int, NetworkLocation],
) -> list[int]:
    """The depots whose move would strand more orders than it makes usable.

    An island's own depot may lie a few metres from a mainland that other routes serve.
    """
    moved = locations | moves
    after = find_reachability(context, moved)
    here, there = _DepotScorer(context, before, locations), _DepotScorer(context, after, moved)

    def usable(reachability: Reachability) -> set[int]:
        states = reachability.usable_states((order, locations[order]) for order in here.orders)
        return {order for order, choice in zip(here.orders, states, strict=True) if choice}

    was_usable, is_usable = usable(before), usable(after)
    stranded = was_usable - is_usable
    stranded -= relocate(context, moved, after, sorted(stranded)).keys()
    return [
        depot
        for depot, location in moves.items()
        if stranded
        and here.is_open(depot, locations[depot])
        and len(here.served_orders(depot, locations[depot]) & stranded)
        > len(there.served_orders(depot, location) - was_usable)
    ]
