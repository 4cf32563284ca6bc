"""Orders that must ride together: pairs, and the served orders of a group."""

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.model.problem import FIRST_OF_PAIR, Orders


def with_partners(orders: Orders, chosen: Indexes) -> Indexes:
    partners = orders.partner[chosen]
    return np.append(chosen, np.setdiff1d(partners[partners != NONE], chosen))


def tie_numbers(orders: Orders) -> Indexes:
    """The same number for orders that pairs and groups connect, directly or through others."""
    numbers = np.arange(len(orders), dtype=np.int32)
    grouped = np.flatnonzero(orders.group != NONE)
    while True:
        lowest = np.minimum(numbers, np.append(numbers, len(orders))[orders.partner])
        of_group = np.full(orders.group.max(initial=NONE) + 1, len(orders))
        np.minimum.at(of_group, orders.group[grouped], lowest[grouped])
        lowest[grouped] = of_group[orders.group[grouped]]
        if (lowest == numbers).all():
            return numbers
        numbers = lowest[lowest].astype(np.int32)


def group_rings(groups: Indexes) -> Indexes:
    """For each entry, the next one of its group, round and round; itself without a group."""
    by_group = groups.argsort(kind="stable")
    sorted_groups, index = groups[by_group], np.arange(len(groups))
    is_last = np.diff(sorted_groups, append=NONE) != 0
    following = np.where(is_last, sorted_groups.searchsorted(sorted_groups), index + 1)
    rings = np.empty(len(groups), np.int32)
    rings[by_group] = by_group[np.where(sorted_groups == NONE, index, following)]
    return rings


def group_routes(orders: Orders, route: Indexes) -> Indexes:
    """For each order, the route of its group, or NONE. Of several, the one with most pinned orders
    of that group, and then with most orders.
    """
    served = np.flatnonzero((orders.group != NONE) & (route != NONE))
    rides, ride_of = np.unique([orders.group[served], route[served]], axis=1, return_inverse=True)
    weights = np.bincount(ride_of.ravel(), 1 + len(orders) * orders.keeps_route[served])
    groups, routes = rides[:, weights.argsort(kind="stable")]
    of_group = np.full(orders.group.max(initial=NONE) + 2, NONE, np.int32)
    of_group[groups] = routes
    return of_group[orders.group]


def in_split_group(orders: Orders, route: Indexes) -> Flags:
    strays = orders.group[(route != NONE) & (route != group_routes(orders, route))]
    return np.isin(orders.group, strays[strays != NONE])


def keeping_ties(orders: Orders, is_placed: Flags) -> Flags:
    """The placed orders, less those whose present route or sequence parts a pair or a group."""
    route = np.where(is_placed, orders.present_route, NONE)
    route = np.where((orders.group == NONE) | (route == group_routes(orders, route)), route, NONE)
    is_later = orders.present_sequence > orders.present_sequence[orders.partner]
    is_whole = (route == route[orders.partner]) & (is_later != (orders.pair_role == FIRST_OF_PAIR))
    return (route != NONE) & ((orders.partner == NONE) | is_whole)
