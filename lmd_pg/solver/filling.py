"""Offering every unserved order to every route, until none fits anywhere."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.tables import Tables
from lmd_pg.solver.workshop import Workshop

ORDERS_A_BATCH = 400


def fill(shop: Workshop, solution: Solution) -> None:
    if (solution.route != NONE).all():
        return
    for region in shop.regions(solution):
        while _offer_all(shop, solution, region.routes):
            pass


def by_urgency(tables: Tables, orders: Indexes) -> Indexes:
    """Pinned orders first, then the far ones, which seed routes that the near ones can join."""
    start = np.full_like(orders, tables.problem.start_state)
    seconds = tables.pairs(start, tables.problem.orders.first_state[orders])["seconds"]
    return orders[np.lexsort((-seconds, tables.orders["pinned_route"][orders] == NONE))]


def _offer_all(shop: Workshop, solution: Solution, routes: Indexes) -> int:
    def offer(orders: Indexes) -> int:
        orders = _with_room(shop.tables, solution, orders, routes)
        if not len(orders):
            return 0
        bench = shop.bench(Region(routes, np.append(solution.orders_on(routes), orders)), solution)
        inserted = bench.insert(orders)
        bench.store(solution)
        return inserted

    unserved = by_urgency(shop.tables, solution.unserved())
    batches = np.array_split(unserved, 1 + len(unserved) // ORDERS_A_BATCH)
    return sum(shop.crew.map(offer, [batch])[0] for batch in batches)


def _with_room(tables: Tables, solution: Solution, orders: Indexes, routes: Indexes) -> Indexes:
    """The orders that some route may carry and has room for, which takes no legs to tell."""
    fits = np.isfinite(tables.surcharge(orders, routes))
    fits &= solution.counts()[routes] < tables.vans["max_order_count"][routes]
    for load, capacity in zip(tables.load.T, tables.capacity.T, strict=True):
        carried = np.bincount(solution.route + 1, load, len(capacity) + 1)[1:]
        fits &= load[orders, None] <= (capacity * (1 + 1e-9) - carried)[routes]
    return orders[fits.any(axis=1)]
