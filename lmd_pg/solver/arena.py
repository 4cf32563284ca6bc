"""Dense legs and neighbour lists for a region, and the arrays that one thread searches it with."""

import threading

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, Records
from lmd_pg.solver.kernels import layout
from lmd_pg.solver.kernels.layout import NEVER, Search
from lmd_pg.solver.kernels.neighbours import nearest_by_leg
from lmd_pg.solver.positions import NOMINAL_S_PER_M
from lmd_pg.solver.solution import Region
from lmd_pg.solver.tables import Tables

NEIGHBOURS = 100
SAMPLED_ROWS = 50


class Arena:
    """Threads may share an arena, each with its own routes and orders."""

    def __init__(self, tables: Tables, region: Region, with_neighbours: bool) -> None:
        self.tables = tables
        # Near orders get near numbers, so the legs that a move reads share cache lines.
        self.orders = region.orders[tables.curve_rank[region.orders].argsort()]
        self.routes = region.routes[tables.vans["kind"][region.routes].argsort(kind="stable")]
        self.node_of = _inverse(self.orders, len(tables.orders))
        self.slot_of = _inverse(self.routes, len(tables.vans))
        states, self.first_state = tables.states_of(self.orders)
        depots = [tables.problem.start_state, tables.problem.end_state]
        states = np.append(states, depots).astype(np.int32)
        self._legs = tables.block(states, states)
        self._records = self._order_records()
        self._surcharge = tables.surcharge(self.orders, self.routes)
        count = min(NEIGHBOURS, len(self.orders) - 1) if with_neighbours else 0
        orders = self._records[: len(self.orders)]
        self._near = nearest_by_leg(orders, self._legs, self._s_per_m(), max(count, 0))
        self._local = threading.local()

    def search(self) -> Search:
        """The calling thread's own."""
        if not hasattr(self._local, "search"):
            self._local.search = self._new_search()
        return self._local.search

    def _s_per_m(self) -> float:
        sample = self._legs[:: 1 + len(self._legs) // SAMPLED_ROWS]
        sample = sample[sample["seconds"] < layout.FAR]
        seconds, metres = sample["seconds"].sum(), sample["metres"].sum()
        return float(seconds / metres) if seconds and metres else NOMINAL_S_PER_M

    def _order_records(self) -> Records:
        count = len(self.orders)
        records = np.zeros(count + 2 * len(self.routes), layout.ORDER)
        orders, depots = records[:count], records[count:]
        orders[:] = self.tables.orders[self.orders]
        orders["first_state"] = self.first_state
        orders["pinned_route"] = self.slot_of[orders["pinned_route"]]
        depots["opens"] = depots["inbound"] = -NEVER
        depots["due"] = depots["latest"] = depots["outbound"] = NEVER
        depots["pinned_route"], depots["state_count"] = NONE, 1
        depots["first_state"] = len(self._legs) - 2 + np.arange(len(depots)) % 2
        depots["service_s"][1::2] = self.tables.vans["end_service_s"][self.routes]
        return records

    def _new_search(self) -> Search:
        orders, routes, nodes = len(self.orders), len(self.routes), len(self._records)
        vans, capacity = self.tables.vans[self.routes], self.tables.capacity[self.routes]
        links, clocks = np.zeros(nodes, layout.LINK), np.zeros(nodes, layout.CLOCK)
        links["route"][orders:] = np.arange(2 * routes) // 2
        links["state"] = self._records["first_state"]
        starts, ends = clocks[orders::2], clocks[orders + 1 :: 2]
        starts["elapsed"], starts["latest_start"] = vans["start_service_s"], vans["latest_start"]
        starts["ready"] = ends["earliest_end"] = -NEVER
        ends["remaining"] = vans["end_service_s"]
        ends["latest_arrival"] = ends["punctual_arrival"] = NEVER
        offers = np.zeros(routes + 1, layout.OFFER)
        offers[routes] = np.iinfo(np.int64).max, np.inf  # answers for the unserved orders
        sides = int(self._records["state_count"].max())

        def indexes(*shape: int) -> Indexes:
            return np.zeros(shape, np.int32)

        return Search(
            orders=self._records,
            vans=vans,
            legs=self._legs,
            near=self._near,
            load=self.tables.load[self.orders],
            capacity=capacity,
            surcharge=self._surcharge,
            rules=self.tables.rules.copy(),
            run=np.zeros(1, layout.RUN),
            links=links,
            clocks=clocks,
            tours=np.zeros(routes, layout.TOUR),
            room=capacity.copy(),
            offers=offers,
            places=np.zeros(nodes, layout.PLACE),
            kept_links=links.copy(),
            kept_clocks=clocks.copy(),
            kept_tours=np.zeros(routes, layout.TOUR),
            kept_room=capacity.copy(),
            best_links=links.copy(),
            members=indexes(orders),
            active=indexes(routes),
            spares=indexes(routes),
            unserved=indexes(orders),
            pool=indexes(2 * orders),
            touched=indexes(routes),
            listed=np.zeros(2 * nodes, np.uint32),
            shortlist=np.zeros(2 * nodes, np.uint32),
            bounds=np.zeros(2 * nodes),
            lists=indexes(4, nodes),
            numbers=np.zeros(2 * (nodes + sides)),
            trail=indexes(nodes, sides),
        )


def _inverse(chosen: Indexes, total: int) -> Indexes:
    """Each number's place among the chosen. An extra last entry maps NONE to NONE."""
    places = np.full(total + 1, NONE, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places
