"""Finding the cheapest position for an order, and putting it there."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.bound import bound_candidates, cached_route_cost, route_cost
from lmd_pg.solver.kernels.evaluation.general_insertion import price_insertions
from lmd_pg.solver.kernels.evaluation.single_insertion import insertion_cost
from lmd_pg.solver.kernels.evaluation.trial import trial_cost
from lmd_pg.solver.kernels.journal import list_spares
from lmd_pg.solver.kernels.records import NO_LIMIT, TOLERANCE
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.routes import make_insertion, plain_insertion
from lmd_pg.solver.kernels.state import (
    Search,
    active_routes,
    changed_routes,
    end_of,
    spare_routes,
    start_of,
    unsigned,
)

ESTIMATE_ERROR = 0.25  # in typical legs; an estimate that is out by more is not trusted
MOST_FAILED_TRIALS = 8  # for one order, unless the search is thorough
FULL_SCAN_RATE = 0.1  # far positions are seldom cheap enough where the near ones are not


@inline
def _list_once(s: Search, before: int, count: int, is_open: bool) -> int:
    node, stamp = unsigned(before), s.control.stamp
    s.scratch.candidates[unsigned(count)] = node
    is_new, s.scratch.node_stamps[node] = s.scratch.node_stamps[node] != stamp, stamp
    return count + (is_new & is_open)


@inline
def _list_likely(s: Search, node: int, most: float) -> int:
    """List the positions beside an order's neighbours, and at the ends of the changed routes."""
    links, neighbours, count = s.current.links, s.data.neighbours[node], 0
    for index in range(min(s.control.breadth, len(neighbours))):
        other = unsigned(neighbours[index])
        link = links[other]
        is_open = cached_route_cost(s, node, link.route) < most
        count = _list_once(s, other, count, is_open)
        # An order that is on no route has no true predecessor.
        count = _list_once(s, link.previous if is_open else other, count, is_open)
    for route in changed_routes(s):
        if s.current.routes[route].count > 0 and cached_route_cost(s, node, route) < most:
            count = _list_once(s, start_of(s, route), count, True)
            count = _list_once(s, links[end_of(s, route)].previous, count, True)
    return count


@step
def list_positions(s: Search, node: int, route: int, count: int) -> int:
    """Add each position on a route that the order's rank allows to the `count` candidates."""
    links, visits, candidates = s.current.links, s.data.visits, s.scratch.candidates
    rank, first = visits[node].rank, count
    before, end = unsigned(start_of(s, route)), end_of(s, route)
    while before != end:
        if rank > 0 and visits[before].rank > 0:
            if visits[before].rank > rank:
                break
            count = first
        candidates[unsigned(count)] = before
        count += 1
        before = links[before].next
    return count


@step
def _list_all(s: Search, node: int, most: float) -> int:
    pinned, count = s.data.visits[node].pinned_route, 0
    for route in active_routes(s):
        is_open = (pinned < 0 or pinned == route) and s.current.routes[route].count > 0
        if is_open and cached_route_cost(s, node, route) < most:
            count = list_positions(s, node, route, count)
    return count


@inline
def _list_empty(s: Search, node: int, count: int, most: float) -> int:
    for routes in (spare_routes(s), changed_routes(s)):
        for route in routes:
            if s.current.routes[route].count == 0 and cached_route_cost(s, node, route) < most:
                count = _list_once(s, start_of(s, route), count, True)
    return count


@inline
def find_cheapest(s: Search, node: int, count: int, most: float) -> bool:
    """Make the best of the candidates the search's `cheapest`. False if none is below `most`.

    Estimates are mostly right, so at first only the best of them has a trial.
    """
    control, cheapest = s.control, s.scratch.cheapest
    cheapest.cost = most
    if s.features.is_simulated and not control.is_thorough:
        control.trials_left = -1
        _price_candidates(s, node, count)
        if cheapest.cost == most:
            return False
        route, estimate = s.current.links[cheapest.before].route, cheapest.cost
        cheapest.cost = min(
            most, s.scratch.route_costs[route].cost + trial_cost(s, route, cheapest)
        )
        if cheapest.cost < min(most, estimate + ESTIMATE_ERROR * control.leg_cost + TOLERANCE):
            return True
    control.trials_left = NO_LIMIT if control.is_thorough else MOST_FAILED_TRIALS
    _price_candidates(s, node, count)
    return cheapest.cost < most


@step
def _price_candidates(s: Search, node: int, count: int) -> None:
    """The position with the lowest bound is priced first, which rules out most of the others."""
    control, visit, cheapest = s.control, s.data.visits[node], s.scratch.cheapest
    shortlist, bounds = s.scratch.shortlist, s.scratch.bounds
    is_general = s.features.is_simulated or visit.partner != NONE
    for state in range(visit.first_state, visit.first_state + visit.state_count):
        if is_general and control.is_thorough:
            kept, lowest = _shortlist_all(s, count), -math.inf
        else:
            kept, lowest = bound_candidates(s, node, state, count, cheapest.cost)
        for index in range(kept):
            if bounds[index] == lowest:
                shortlist[0], shortlist[index] = shortlist[index], shortlist[0]
                bounds[0], bounds[index] = lowest, bounds[0]
                break
        for index in range(kept):
            if control.trials_left == 0:
                return
            if bounds[index] < cheapest.cost and uniform(control) >= control.blink_rate:
                before = shortlist[index]
                base = s.scratch.route_costs[s.current.links[before].route].cost
                if is_general:
                    price_insertions(s, node, state, before, base)
                    continue
                cost = base + insertion_cost(s, node, state, before, cheapest.cost - base)
                if cost < cheapest.cost:
                    plain_insertion(s, node, state, before).cost = cost


@inline
def _shortlist_all(s: Search, count: int) -> int:
    """The bound rests on estimates in a simulated plan, and knows nothing of a partner."""
    for index in range(count):
        s.scratch.shortlist[index], s.scratch.bounds[index] = s.scratch.candidates[index], -math.inf
    return count


@step
def insert(s: Search, node: int, everywhere: bool, most: float) -> bool:
    """Put an order, with its partner, where it costs least, if it fits for less than `most`.

    All positions are tried only when asked for, or when the likely ones have no room for it.
    """
    visit, links = s.data.visits[node], s.current.links
    everywhere |= visit.pinned_route >= 0 or visit.is_first or visit.is_last
    while True:
        s.control.stamp += 1
        count = _list_all(s, node, most) if everywhere else _list_likely(s, node, most)
        fits = find_cheapest(s, node, _list_empty(s, node, count, most), most)
        opens_route = fits and s.current.routes[links[s.scratch.cheapest.before].route].count == 0
        if everywhere or (fits and not opens_route):
            break
        if not fits and most < math.inf and uniform(s.control) > FULL_SCAN_RATE:
            break
        everywhere = True
    if fits:
        make_insertion(s, s.scratch.cheapest)
    if opens_route:
        list_spares(s)
    return fits


@step
def force_onto(s: Search, node: int, route: int) -> bool:
    """Put an order anywhere on a route with room for it, whatever that costs or delays.

    Greedy insertion never starts a vehicle that pays off only with several orders, nor a route that
    can be driven only with several. Later insertions may make good what this breaks.
    """
    control, visit, candidates = s.control, s.data.visits[node], s.scratch.candidates
    if route_cost(s, node, route) == math.inf:
        return False
    count = list_positions(s, node, route, 0)
    index, state = below(control, count), visit.first_state + below(control, visit.state_count)
    insertion = plain_insertion(s, node, state, candidates[index])
    if visit.partner != NONE:
        second, later = s.data.visits[visit.partner], index + below(control, count - index)
        insertion.second_state = second.first_state + below(control, second.state_count)
        insertion.second_before = node if later == index else candidates[later]
    make_insertion(s, insertion)
    list_spares(s)
    return True


@inline
def revenue_of(s: Search, node: int) -> float:
    """With its partner's."""
    visit = s.data.visits[node]
    return visit.revenue + (0.0 if visit.partner == NONE else s.data.visits[visit.partner].revenue)
