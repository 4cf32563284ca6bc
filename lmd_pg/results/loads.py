"""What a route loads, unloads and has aboard."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Itinerary, VisitType

_ROUNDING_ERROR = 1e-13  # of a sum, as a share of its terms


class Loads(NamedTuple):
    """The matrices have a row for each stop of an itinerary, and a column for each capacity."""

    loaded: Floats  # at a depot: the next trip's deliveries
    unloaded: Floats  # at a depot: the last trip's pickups
    aboard: Floats  # on leaving
    peak: Floats  # by capacity: the most on any leg, or before a first order


def trip_loads(plan: Plan, itinerary: Itinerary) -> Loads:
    stops, is_order = itinerary.stops, itinerary.visit_type == VisitType.ORDER
    delivery, pickup, loaded, unloaded, aboard = np.zeros((5, len(stops), 9))
    delivery[is_order] = plan.orders.delivery[stops[is_order]]
    pickup[is_order] = plan.orders.pickup[stops[is_order]]
    touches_depot = np.zeros((len(stops), 1), bool)
    touches_depot[is_order, 0] = plan.partner[stops[is_order]] == NONE
    from_depot, to_depot = delivery * touches_depot, pickup * touches_depot
    peak = np.zeros(9)
    depots = np.flatnonzero(~is_order).tolist()
    for first, end in pairwise(sorted({0, *depots, len(stops)})):
        trip = slice(first, end)  # from its depot, if it has one
        on_leaving = from_depot[trip].sum(axis=0)
        load = on_leaving + np.cumsum(pickup[trip] - delivery[trip], axis=0)
        load[np.abs(load) < _ROUNDING_ERROR * delivery[trip].sum(axis=0)] = 0
        aboard[trip], peak = load, np.max([peak, on_leaving, load.max(axis=0)], axis=0)
        if not is_order[first]:
            loaded[first] = on_leaving
        if end < len(stops):
            unloaded[end] = to_depot[trip].sum(axis=0)
    return Loads(loaded, unloaded, aboard, peak)


def day_loads(plan: Plan, itinerary: Itinerary) -> Loads:
    """For a route that has left, whose goods need not all have ridden just one trip."""
    stops, count, day = itinerary.stops.tolist(), len(itinerary.stops), plan.day
    depots = np.flatnonzero(itinerary.visit_type != VisitType.ORDER).tolist()
    starts = np.flatnonzero(itinerary.visit_type == VisitType.RELOAD).tolist()
    starts.insert(0, 0 if itinerary.visit_type[0] == VisitType.START else NONE)
    index_of = {stop: index for index, stop in enumerate(stops) if stop < len(plan.orders)}

    def trip_end(index: int) -> int:
        return next((depot for depot in depots if depot > index), count)

    def next_left(moment: float) -> int:
        return int(itinerary.depart.searchsorted(moment, side="right"))

    # An order, and the stops at which its delivery or its pickup goes on and comes off.
    deliveries: list[tuple[int, int, int]] = []
    pickups: list[tuple[int, int, int]] = []
    boarded: dict[int, int] = {}
    taken_off: dict[tuple[int, float], int] = {}
    for order, trip, loaded_at, unloaded_at in day.parcels.get(itinerary.route, []):
        on = starts[min(trip, len(starts)) - 1] if trip else max(next_left(loaded_at), starts[0])
        if day.done_by[order] not in (NONE, itinerary.route):
            unloaded_at = min(unloaded_at, day.done_at[order])
        elif unloaded_at >= day.done_at[order]:
            boarded[order] = min(on, boarded.get(order, on))
            continue
        taken_off[order, unloaded_at] = min(on, taken_off.get((order, unloaded_at), on))
    deliveries += [(order, on, next_left(moment)) for (order, moment), on in taken_off.items()]
    for first in np.intersect1d(plan.pairs.first, stops).tolist():
        second = int(plan.partner[first])
        is_handed_over = day.is_loaded[second] and plan.orders.route[second] != itinerary.route
        if not (day.has_failed[first] or is_handed_over):
            boarded[second] = index_of[first]
    last_left = min(next_left(day.present), count - 1) - 1
    undelivered = [(order, on) for order, on in boarded.items() if order not in index_of]
    deliveries += [(order, on, trip_end(max(on, last_left))) for order, on in undelivered]
    for order, index in index_of.items():
        # A pair's goods never come from a depot, even where its first order is missing.
        source = starts[itinerary.trip[index]] if plan.partner[order] == NONE else index
        on = min(boarded.get(order, source), index)
        deliveries.append((order, on, trip_end(index) if day.has_failed[order] else index))
        if not day.has_failed[order] and plan.partner[order] == NONE:
            pickups.append((order, index, trip_end(index)))

    # With a row before the first stop, and one after the last.
    loaded, unloaded = np.zeros((2, count + 2, 9))
    for spans, quantity in (deliveries, plan.orders.delivery), (pickups, plan.orders.pickup):
        orders, ons, offs = np.array(spans, np.int64).reshape(-1, 3).T
        np.add.at(loaded, ons + 1, quantity[orders])
        np.add.at(unloaded, np.maximum(ons, offs) + 1, quantity[orders])
    aboard = np.cumsum(loaded - unloaded, axis=0)[:-1]
    aboard[np.abs(aboard) < _ROUNDING_ERROR * loaded.sum(axis=0)] = 0
    return Loads(loaded[1:-1], unloaded[1:-1], aboard[1:], aboard.max(axis=0))
