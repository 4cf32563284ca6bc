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
