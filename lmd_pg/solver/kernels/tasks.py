"""What Python can ask of a search.

One kernel does it all, as each would compile its own copy of the evaluation. Lists pass through
the search's `exchange`.
"""

import math

from lmd_pg.core.arrays import Records
from lmd_pg.core.jit import by_reference, kernel, step
from lmd_pg.solver.kernels.anneal import anneal
from lmd_pg.solver.kernels.diagnosis import diagnose
from lmd_pg.solver.kernels.evaluation.bound import bound_candidates, cached_route_cost
from lmd_pg.solver.kernels.evaluation.costs import money, target_balance_cost
from lmd_pg.solver.kernels.evaluation.report import report_route
from lmd_pg.solver.kernels.journal import accept, list_spares, list_unserved, save_best, undo
from lmd_pg.solver.kernels.moves.finishing import drop_unprofitable, settle
from lmd_pg.solver.kernels.moves.first_passing import serve_at_first_passing
from lmd_pg.solver.kernels.moves.insertion import insert, list_positions, revenue_of
from lmd_pg.solver.kernels.moves.repair import truncate
from lmd_pg.solver.kernels.moves.ties import remove_with_partner
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.kernels.routes import all_feasible, recount, write_route
from lmd_pg.solver.kernels.state import Search, active_routes, end_of, is_used, no_route, start_of

(
    LOAD,  # start from the listed routes
    LIST_CURRENT,  # and each route's money and balance cost
    LIST_BEST,
    ANNEAL,  # for `number` iterations
    INSERT,  # each of `number` listed orders that fits; returns how many did
    DIAGNOSE,  # `number` listed orders on `route`
    BOUND,  # the positions of order `number` on `route`; returns how many there are
    REPORT,
    SETTLE,
    DROP_UNPROFITABLE,  # returns how many
    SERVE_AT_FIRST_PASSING,
    TRUNCATE,  # with a `number` of 1, until no order is late
) = range(12)


@kernel
def run_task(search: Search, task: int, number: int, route: int) -> int:
    s = by_reference(search)
    s.control.simulates = s.features.is_simulated
    if task == LOAD:
        _load(s)
    elif task in (LIST_CURRENT, LIST_BEST):
        return _list_routes(s, s.best_links if task == LIST_BEST else s.current.links)
    elif task == ANNEAL:
        anneal(s, number)
    elif task == INSERT:
        return _insert_listed(s, number)
    elif task == DIAGNOSE:
        for row in range(number):
            diagnose(s, s.exchange.nodes[row], route, s.exchange.diagnoses[row])
    elif task == BOUND:
        s.control.stamp += 1
        cached_route_cost(s, number, route)
        count, state = list_positions(s, number, route, 0), s.data.visits[number].first_state
        bound_candidates(s, number, state, count)
        return count
    elif task == REPORT:
        _report(s)
    else:
        count = 0
        for route in active_routes(s):
            if s.data.is_cancelled[0]:
                break
            if task == SETTLE:
                settle(s, route)
            elif task == DROP_UNPROFITABLE:
                count += drop_unprofitable(s, route)
            elif task == SERVE_AT_FIRST_PASSING:
                serve_at_first_passing(s, route)
            else:
                truncate(s, route, number == 1)
            accept(s)
        list_spares(s)
        return count
    return 0


@step
def _load(s: Search) -> None:
    """Members that are not listed are unserved."""
    counts, nodes = s.exchange.counts, s.exchange.nodes
    for node in range(len(s.data.neighbours)):
        s.current.links[node].route = s.accepted.links[node].route = no_route(s)
    for totals in s.current.routes:
        totals.cost = 0.0
    s.control.cost, first = 0.0, 0
    for index in range(s.control.active_count):
        for listed in range(first, first + counts[index]):
            link = s.current.links[nodes[listed]]
            link.state, link.reload = s.exchange.states[listed], s.exchange.reloads[listed]
        s.current.links[start_of(s, s.scope.active[index])].reload = s.exchange.first_reloads[index]
        write_route(s, s.scope.active[index], nodes[first : first + counts[index]])
        first += counts[index]
    accept(s)
    list_spares(s)
    list_unserved(s)
    s.scope.shortfall_since_best[:] = 0
    save_best(s)


@step
def _list_routes(s: Search, links: Records) -> int:
    total = 0
    for index in range(s.control.active_count):
        route, first = s.scope.active[index], total
        node = links[start_of(s, route)].next
        while node != end_of(s, route):
            s.exchange.nodes[total], s.exchange.states[total] = node, links[node].state
            s.exchange.reloads[total] = links[node].reload
            total += 1
            node = links[node].next
        s.exchange.counts[index] = total - first
        s.exchange.first_reloads[index] = links[start_of(s, route)].reload
        totals, figures = s.current.routes[route], s.exchange.route_figures[route]
        figures.money = money(
            s.data.vehicles[route], totals.duration_s - totals.unpaid_s, totals.metres
        )
        figures.balance_cost = target_balance_cost(s.weights, totals.duration_s)
    return total


@step
def _insert_listed(s: Search, count: int) -> int:
    s.control.blink_rate, inserted = 0.0, 0
    for node in s.exchange.nodes[:count]:
        if s.data.is_cancelled[0]:
            break
        visit, link = s.data.visits[node], s.current.links[node]
        is_due = (
            link.route == no_route(s)
            and s.scope.is_member[node]
            and visit.pair_role != SECOND_OF_PAIR
        )
        if is_due and insert(s, node, True, revenue_of(s, node) if visit.is_optional else math.inf):
            recount(s, link.route)
            if all_feasible(s):
                accept(s)
                inserted += 1
            else:  # its breaks, placed afresh, do not fit
                remove_with_partner(s, node)
                undo(s)
    return inserted


@step
def _report(s: Search) -> None:
    s.control.violation_count, listed = 0, 0
    for route in active_routes(s):
        if is_used(s, route):
            first = s.control.violation_count
            stops, figures = report_route(s, route, True), s.exchange.route_figures[route]
            figures.first_stop, figures.stop_count = listed, len(stops)
            for stop in stops:
                s.exchange.stops[listed] = stop
                listed += 1
            for violation in s.exchange.violations[first : s.control.violation_count]:
                violation.route = route
