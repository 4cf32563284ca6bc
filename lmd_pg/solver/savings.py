"""First routes by Clarke and Wright's savings, blind to windows and sides."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.solver.context import SearchContext
from lmd_pg.solver.kernels.chains import Chains, join_chains, read_chain
from lmd_pg.solver.kernels.neighbours import nearest_by_position
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.solution import Solution

NEIGHBOURS = 24
LIKE_SIZE = 0.1  # relative
MOST_DEPOT_PAIRS = 20  # of which the nearest counts for each order
PAIRS_A_TASK = 50_000
SLANT = np.array([[0.8, 0.6], [-0.6, 0.8]])  # no street grid lines up with the axis searched


def savings_solutions(context: SearchContext, is_wanted: Flags) -> Iterator[Solution]:
    """One for each size of vehicle that the routes might be cut to. Routes may be infeasible."""
    data = context.data
    routes, orders = context.open_routes(), free_orders(data)
    orders = orders[is_wanted[orders]]
    if len(orders) < 2 or not len(routes):
        yield Solution.empty(data.problem)
        return
    yield hand_out(context, _chains(context, orders, routes))
    for alike in _sizes(data, routes):
        yield hand_out(context, _chains(context, orders, alike))


def free_orders(data: ProblemData) -> Indexes:
    """Those that no pin, pair or group ties to a route or to other orders."""
    given = data.problem.orders
    is_tied = given.keeps_route | (given.pair_role != 0) | (given.group != NONE)
    return np.flatnonzero(~is_tied).astype(np.int32)


def _sizes(data: ProblemData, routes: Indexes) -> Iterator[Indexes]:
    """The smallest vehicles, the largest, and the cheapest for their size.

    Each only if it is not the fleet's typical size, and its vehicles could do half of the work.
    """
    work, limits = data.work_and_limits()
    size = (limits[routes] / np.maximum(work.sum(axis=0), 1e-9)).min(axis=1).clip(1e-9, 1)
    cheapest = size[(data.vehicles["fixed_cost"][routes] / size).argmin()]
    for chosen in sorted({size.min(), size.max(), cheapest} - {np.median(size)}):
        is_alike = np.abs(size - chosen) <= LIKE_SIZE * chosen
        if not is_alike.all() and size[is_alike].sum() >= 0.5:
            yield routes[is_alike]


def hand_out(context: SearchContext, chains: list[Indexes]) -> Solution:
    """Give each of the longest chains of orders a vehicle."""
    data, routes = context.data, context.open_routes()
    solution = Solution.empty(data.problem)
    chains = sorted(chains, key=len, reverse=True)[: len(routes)]
    for chain in sorted(chains, key=lambda chain: -data.visits["size"][chain].sum()):
        route = _best_vehicle(data, chain, routes)
        solution.route[chain], solution.index[chain] = route, np.arange(len(chain))
        routes = routes[routes != route]
    return solution


def _best_vehicle(data: ProblemData, chain: Indexes, routes: Indexes) -> int:
    """The one that can take most of the chain, and then the cheapest."""
    demand = data.demand[chain].sum(axis=0)
    share = np.minimum(1, (data.demand_limit[routes] + 1e-9) / (demand + 1e-9)).min(axis=1)
    zone_cost = np.zeros(len(routes))
    if data.features["has_assignment_costs"]:
        costs = data.assignment_cost(chain, routes)
        share = np.minimum(share, np.isfinite(costs).mean(axis=0))
        zone_cost = np.nan_to_num(costs, posinf=0).sum(axis=0)
    rates = data.vehicles[routes]
    cost = rates["fixed_cost"] + zone_cost + _depot_cost(data, chain, routes)
    return int(routes[np.lexsort((rates["cost_per_m"], rates["cost_per_s"], cost, -share))[0]])


def _depot_cost(data: ProblemData, chain: Indexes, routes: Indexes) -> Floats:
    """What each route pays to get to the chain and back; 0 where all have the same depots."""
    if (data.depot_visits["depot"][routes] == data.depot_visits["depot"][routes[0]]).all():
        return np.zeros(len(routes))
    samples, index = data.routes_by_ends(routes)
    starts, ends = (states[samples] for states in data.end_states())
    first, last = (
        np.full_like(starts, state) for state in data.problem.orders.first_state[chain[[0, -1]]]
    )
    legs, rates = (
        np.stack([data.pairs(starts, first), data.pairs(last, ends)])[:, index],
        data.vehicles[routes],
    )
    return (legs["seconds"] * rates["cost_per_s"] + legs["metres"] * rates["cost_per_m"]).sum(
        axis=0
    )


def _chains(context: SearchContext, orders: Indexes, routes: Indexes) -> list[Indexes]:
    data, problem = context.data, context.data.problem
    fleet, states = data.vehicles[routes], problem.orders.first_state[orders]
    typical = {field: float(np.median(fleet[field])) for field in fleet.dtype.names or ()}
    depot_s = float(np.median(data.depot_visits["service_s"][routes].sum(axis=1)))

    def use_of(legs: Records) -> Floats:
        """The resources that legs take: total time, travel time and distance."""
        seconds = legs["seconds"] * typical["travel_time_factor"]
        seconds += typical["delay_s"] * (seconds > 0)
        return np.column_stack([seconds, seconds, legs["metres"]])

    depot_use, samples = np.full((len(orders), 3), np.inf), data.routes_by_ends(routes)[0]
    for route in samples[:: 1 + len(samples) // MOST_DEPOT_PAIRS].tolist():
        outward, homeward = map(use_of, data.depot_legs(states, route))
        depot_use = np.minimum(depot_use, (outward + homeward) / 2)
    use = np.column_stack([2 * depot_use, data.demand[orders]])
    use[:, 0] += data.visits["service_s"][orders]
    limits = [typical["max_total_s"] - depot_s, typical["max_travel_s"], typical["max_distance_m"]]
    chains = Chains(
        beside=np.full((len(orders), 2), NONE, np.int32),
        far_end=np.arange(len(orders), dtype=np.int32),
        use=use,
        limit=np.array([*limits, *np.median(data.demand_limit[routes], axis=0)]),
    )
    rates = np.array([typical["cost_per_s"] + 1e-9, 0.0, typical["cost_per_m"]])

    areas = data.visits["area"][orders]
    # Each pass joins near ends; the ends that are left then have new neighbours.
    ends = np.arange(len(orders), dtype=np.int32)
    while len(ends) > 1:
        ones, others = context.pool.do(lambda: _near_pairs(data.positions[orders], ends))  # noqa: B023
        batches = np.array_split(np.stack([ones, others]), 1 + len(ones) // PAIRS_A_TASK, axis=1)
        legs = context.pool.map(lambda pairs: data.pairs(*states[pairs]), batches)
        saved = np.zeros((len(ones), use.shape[1]))
        saved[:, :3] = depot_use[ones] + depot_use[others] - use_of(np.concatenate(legs))
        # Areas are joined within themselves first, and then to each other.
        is_change = (areas[ones] != areas[others]) & data.features["has_areas"]
        best = np.lexsort((-saved[:, :3] @ rates, is_change))
        if not join_chains(chains, ones[best], others[best], saved[best]):
            break
        ends = np.flatnonzero(chains.beside[:, 1] == NONE).astype(np.int32)

    sequence = np.empty(len(orders), np.int32)
    return [
        orders[sequence[: read_chain(chains.beside, end, sequence)]]
        for end in ends[ends <= chains.far_end[ends]].tolist()
    ]


def _near_pairs(positions: Floats, points: Indexes) -> tuple[Indexes, Indexes]:
    slanted = positions[points] @ SLANT
    by_x = slanted[:, 0].argsort(kind="stable")
    x, y = slanted[by_x].T.copy()
    nearest = nearest_by_position(x, y, min(NEIGHBOURS, len(points) - 1))
    return np.repeat(points[by_x], nearest.shape[1]), points[by_x][nearest.ravel()]
