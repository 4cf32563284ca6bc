"""Passing routes between Python and a search, as flat arrays with a count for each route."""

import math

from lmd_pg.core.arrays import Indexes, Records
from lmd_pg.core.jit import kernel
from lmd_pg.solver.kernels.insertion import insert
from lmd_pg.solver.kernels.journal import commit, list_spares, list_unserved, save_best
from lmd_pg.solver.kernels.layout import Search
from lmd_pg.solver.kernels.sides import choose_sides_afresh
from lmd_pg.solver.kernels.tours import is_order, no_route, recount, start_of, unlink, write_route


@kernel
def take_routes(s: Search, counts: Indexes, nodes: Indexes, states: Indexes) -> None:
    """Start from these sequences, one for each active route. Other members are unserved."""
    run = s.run[0]
    for node in range(len(s.near)):
        s.links[node].route = s.kept_links[node].route = no_route(s)
        s.places[node].is_member = False
    for node in s.members[: run.member_count]:
        s.places[node].is_member = True
    for index, node in enumerate(nodes):
        s.links[node].state = states[index]
    for route in range(len(s.vans)):
        s.tours[route].cost = 0.0
    run.cost, first = 0.0, 0
    for index, count in enumerate(counts):
        write_route(s, s.active[index], nodes[first : first + count])
        first += count
    commit(s)
    list_spares(s)
    list_unserved(s)
    save_best(s)


@kernel
def give_routes(
    links: Records, starts: Indexes, counts: Indexes, nodes: Indexes, states: Indexes
) -> int:
    total = 0
    for index, start in enumerate(starts):
        node, first = links[start].next, total
        while node != start + 1:
            nodes[total], states[total] = node, links[node].state
            total += 1
            node = links[node].next
        counts[index] = total - first
    return total


@kernel
def settle_sides(s: Search) -> None:
    for route in s.active[: s.run[0].active_count]:
        choose_sides_afresh(s, route)
    commit(s)


@kernel
def trim(s: Search, until_punctual: bool) -> None:
    """Take off the orders that may not ride a route, then its last ones until it is feasible."""
    for route in s.active[: s.run[0].active_count]:
        tour, start = s.tours[route], start_of(s, route)
        node = s.links[start].next
        while tour.misfits > 0 and is_order(s, node):
            following = s.links[node].next
            if s.surcharge[node, route] == math.inf:
                unlink(s, node)
            node = following
        recount(s, route)
        while not tour.is_feasible or (until_punctual and tour.forced_late_s > 0):
            unlink(s, s.links[start + 1].previous)
            recount(s, route)
    commit(s)


@kernel
def insert_all(s: Search, nodes: Indexes) -> int:
    """Insert each of these unserved orders that fits, trying every position. Returns how many."""
    run, inserted = s.run[0], 0
    run.blink = 0.0
    for node in nodes:
        if s.links[node].route == no_route(s) and insert(s, node, True, math.inf):
            recount(s, s.links[node].route)
            commit(s)
            inserted += 1
    return inserted
