"""Moves that change which vans are on the road."""

import math

from lmd_pg.core.jit import step
from lmd_pg.solver.kernels.chance import below, uniform
from lmd_pg.solver.kernels.insertion import list_positions
from lmd_pg.solver.kernels.journal import list_spares
from lmd_pg.solver.kernels.layout import Search
from lmd_pg.solver.kernels.offers import offer
from lmd_pg.solver.kernels.tours import link_after, read_route, retime, unlink, write_route


@step
def swap_vans(s: Search, route: int) -> bool:
    """Trade a route's orders with those of an unlike van, as often as not an idle one."""
    run = s.run[0]
    if run.spare_count > 0 and uniform(run) < 0.5:
        other = s.spares[below(run, run.spare_count)]
    else:
        other = s.active[below(run, run.active_count)]
    if s.vans[other].kind == s.vans[route].kind:
        return False
    ours, theirs = s.lists[1], s.lists[2]
    our_count, their_count = read_route(s, route, ours), read_route(s, other, theirs)
    write_route(s, route, theirs[:their_count])
    write_route(s, other, ours[:our_count])
    return True


@step
def empty_route(s: Search, route: int) -> None:
    for node in s.lists[1, : read_route(s, route, s.lists[1])]:
        if not s.orders[node].is_fixed:
            unlink(s, node)
    retime(s, route)


@step
def force_onto(s: Search, node: int, route: int) -> bool:
    """Put an order anywhere on a route with room for it, whatever that costs or delays.

    Greedy insertion never starts a van that pays off only with several orders, nor a route that
    is drivable only with several. Later insertions may make good what this breaks.
    """
    run, order = s.run[0], s.orders[node]
    if offer(s, node, route) == math.inf:
        return False
    before = s.listed[below(run, list_positions(s, node, route, 0))]
    link_after(s, node, order.first_state + below(run, order.state_count), before)
    list_spares(s)
    return True
