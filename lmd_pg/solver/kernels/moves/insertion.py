"""Finding the cheapest position for an order, and putting it there."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step, trailing_zeros
from lmd_pg.solver.kernels.evaluation.bound import (
    RULED_OUT,
    bound_candidates,
    cached_route_cost,
    route_cost,
)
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
def _list_once(s: Search, before: int, count: int) -> int:
    node, marks = unsigned(before), s.scratch.node_stamps
    if marks[node] == s.control.stamp:
        return count
    marks[node], s.scratch.candidates[unsigned(count)] = s.control.stamp, node
    return count + 1


@inline
def _list_likely(s: Search, node: int, most: float) -> int:
    """List the positions beside an order's neighbours, and at the ends of the changed routes.

    The choice is made in bits first: loads stall behind a store whose address depends on it.
    """
    links, marks, stamp = s.current.links, s.scratch.node_stamps, s.control.stamp
    neighbours, is_open, count = s.data.neighbours[node, : s.control.breadth], 0, 0
    for other in neighbours:
        marks[unsigned(other)] = stamp
    for index in range(len(neighbours)):
        route = links[unsigned(neighbours[index])].route
        is_open |= (cached_route_cost(s, node, route) < most) << index
    bits, is_new = is_open, 0
    while bits:
        index, bits = trailing_zeros(bits), bits & (bits - 1)
        other = unsigned(neighbours[unsigned(index)])
        s.scratch.candidates[unsigned(count)], count = other, count + 1
        is_new |= (marks[links[other].previous] != stamp) << index
    while is_new:
        index, is_new = trailing_zeros(is_new), is_new & (is_new - 1)
        before = links[unsigned(neighbours[unsigned(index)])].previous
        s.scratch.candidates[unsigned(count)], count = before, count + 1
    for route in changed_routes(s):
        if s.current.routes[route].count > 0 and cached_route_cost(s, node, route) < most:
            start = start_of(s, route)
            if marks[links[start].next] != stamp:
                count = _list_once(s, start, count)
            count = _list_once(s, links[end_of(s, route)].previous, count)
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
                count = _list_once(s, start_of(s, route), count)
    return count


@inline
def find_cheapest(s: Search, node: int, count: int, most: float) -> bool:
    """Make the best of the candidates the search's `cheapest`. False if none is below `most`.

    Estimates are mostly right, so at first only the best of them has a trial.
    """
    control, cheapest = s.control, s.scratch.cheapest
    cheapest.cost, cheapest.is_simulated = most, False
    if s.control.simulates and not control.is_thorough:
        control.trials_left = -1
        _price_candidates(s, node, count)
        if cheapest.cost == most:
            return False
        route, estimate = s.current.links[cheapest.before].route, cheapest.cost
        cheapest.cost = min(
            most, s.scratch.route_costs[route].cost + trial_cost(s, route, cheapest)
        )
        if cheapest.cost < min(most, estimate + ESTIMATE_ERROR * control.leg_cost + TOLERANCE):
            cheapest.is_simulated = True
            return True
    control.trials_left = NO_LIMIT if control.is_thorough else MOST_FAILED_TRIALS
    _price_candidates(s, node, count)
    return cheapest.cost < most


@step
def _price_candidates(s: Search, node: int, count: int) -> None:
    """The position with the lowest bound is priced first, which rules out most of the others."""
    control, visit, cheapest = s.control, s.data.visits[node], s.scratch.cheapest
    candidates, bounds = s.scratch.candidates, s.scratch.bounds
    is_general = s.control.simulates or visit.partner != NONE
    for state in range(visit.first_state, visit.first_state + visit.state_count):
        # The bound rests on estimates in a simulated plan, and knows nothing of a partner.
        if is_general and control.is_thorough:
            bounds[:count] = lowest = -math.inf
        else:
            lowest = bound_candidates(s, node, state, count)
        to_beat, first = min(cheapest.cost, RULED_OUT), 0
        if count == 0 or not lowest < to_beat:
            continue
        while bounds[unsigned(first)] != lowest:
            first += 1
        for turn in range(-1, count):
            index = unsigned(first if turn < 0 else turn)
            if bounds[index] >= to_beat or turn == first or uniform(control) < control.blink_rate:
                continue
            before = candidates[index]
            base = s.scratch.route_costs[s.current.links[before].route].cost
            if is_general:
                price_insertions(s, node, state, before, base)
                if control.trials_left == 0:
                    return
            else:
                cost = base + insertion_cost(s, node, state, before, cheapest.cost - base)
                if cost < cheapest.cost:
                    plain_insertion(s, node, state, before).cost = cost
            to_beat = min(cheapest.cost, RULED_OUT)


@step
def insert(s: Search, node: int, everywhere: bool, most: float) -> bool:
    """Put an order, with its partner, where it costs least, if it fits for less than `most`.

    All positions are tried only when asked for, or when the likely ones have no room for it.
    """
    visit, links = s.data.visits[node], s.current.links
    everywhere |= visit.pinned_route >= 0 or visit.is_first or visit.is_last
    dearest = most + s.weights.area_change_cost  # an order without an area may save a change
    while True:
        s.control.stamp += 1
        count = _list_all(s, node, dearest) if everywhere else _list_likely(s, node, dearest)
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
