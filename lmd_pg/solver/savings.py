"""A first sketch of the routes by Clarke and Wright's savings, blind to windows and sides."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, Records
from lmd_pg.solver.kernels.chains import Chains, join_chains, walk_chain
from lmd_pg.solver.kernels.neighbours import nearest_by_position
from lmd_pg.solver.solution import Solution
from lmd_pg.solver.tables import Tables
from lmd_pg.solver.workshop import Workshop

NEIGHBOURS = 24
PAIRS_A_TASK = 50_000
SLANT = np.array([[0.8, 0.6], [-0.6, 0.8]])  # no street grid lines up with the axis searched


def sketch(shop: Workshop) -> Solution:
    """Chains of the free orders, handed to the vans. Routes may break rules."""
    tables, solution = shop.tables, Solution.empty(shop.tables)
    vans = np.flatnonzero(~tables.problem.routes.is_closed).astype(np.int32)
    orders = np.flatnonzero(tables.orders["pinned_route"] == NONE).astype(np.int32)
    if len(orders) < 2 or not len(vans):
        return solution
    chains = sorted(_chains(shop, orders, vans), key=len, reverse=True)[: len(vans)]
    for chain in sorted(chains, key=lambda chain: -tables.orders["size"][chain].sum()):
        van = _best_van(tables, chain, vans)
        solution.route[chain], solution.index[chain] = van, np.arange(len(chain))
        vans = vans[vans != van]
    return solution


def _best_van(tables: Tables, chain: Indexes, vans: Indexes) -> int:
    """The one that can take most of the chain, and then the cheapest."""
    load = tables.load[chain].sum(axis=0)
    share = np.minimum(1, (tables.capacity[vans] + 1e-9) / (load + 1e-9)).min(axis=1)
    zone_cost = np.zeros(len(vans))
    if tables.rules["has_surcharges"][0]:
        surcharge = tables.surcharge(chain, vans)
        share = np.minimum(share, np.isfinite(surcharge).mean(axis=0))
        zone_cost = np.nan_to_num(surcharge, posinf=0).sum(axis=0)
    rates = tables.vans[vans]
    keys = (rates["cost_per_m"], rates["cost_per_s"], rates["fixed_cost"] + zone_cost, -share)
    return int(vans[np.lexsort(keys)[0]])


def _chains(shop: Workshop, orders: Indexes, vans: Indexes) -> list[Indexes]:
    tables, problem = shop.tables, shop.tables.problem
    fleet, states = tables.vans[vans], problem.orders.first_state[orders]
    van = {field: float(np.median(fleet[field])) for field in fleet.dtype.names or ()}
    depot_s = van["start_service_s"] + van["end_service_s"]

    def use_of(legs: Records) -> Floats:
        """The resources that legs take: total time, travel time and distance."""
        seconds = legs["seconds"] + van["delay_s"] * (legs["seconds"] > 0)
        return np.column_stack([seconds, seconds, legs["metres"]])

    outward, homeward = map(use_of, tables.depot_legs(states))
    spoke = (outward + homeward) / 2
    use = np.column_stack([2 * spoke, np.ones(len(orders)), tables.load[orders]])
    use[:, 0] += tables.orders["service_s"][orders]
    limits = [van["max_total_s"] - depot_s, van["max_travel_s"], van["max_distance_m"]]
    chains = Chains(
        beside=np.full((len(orders), 2), NONE, np.int32),
        far_end=np.arange(len(orders), dtype=np.int32),
        use=use,
        limit=np.array([*limits, van["max_order_count"], *np.median(tables.capacity[vans], 0)]),
    )
    rates = np.array([van["cost_per_s"] + 1e-9, 0.0, van["cost_per_m"]])

    # Each pass joins near ends; the ends that are left then have new neighbours.
    ends = np.arange(len(orders), dtype=np.int32)
    while len(ends) > 1:
        ones, others = shop.crew.do(lambda: _near_pairs(tables.positions[orders], ends))  # noqa: B023
        batches = np.array_split(np.stack([ones, others]), 1 + len(ones) // PAIRS_A_TASK, axis=1)
        legs = shop.crew.map(lambda pairs: tables.pairs(*states[pairs]), batches)
        saved = np.zeros((len(ones), use.shape[1]))
        saved[:, :3] = spoke[ones] + spoke[others] - use_of(np.concatenate(legs))
        best = (-(saved[:, :3] @ rates)).argsort(kind="stable")
        if not join_chains(chains, ones[best], others[best], saved[best]):
            break
        ends = np.flatnonzero(chains.beside[:, 1] == NONE).astype(np.int32)

    sequence = np.empty(len(orders), np.int32)
    return [
        orders[sequence[: walk_chain(chains.beside, end, sequence)]]
        for end in ends[ends <= chains.far_end[ends]].tolist()
    ]


def _near_pairs(positions: Floats, points: Indexes) -> tuple[Indexes, Indexes]:
    slanted = positions[points] @ SLANT
    by_x = slanted[:, 0].argsort(kind="stable")
    x, y = slanted[by_x].T.copy()
    nearest = nearest_by_position(x, y, min(NEIGHBOURS, len(points) - 1))
    return np.repeat(points[by_x], nearest.shape[1]), points[by_x][nearest.ravel()]
