"""The solutions that a search starts from: a new one, or the routes as they stand."""

from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE, Flags
from lmd_pg.solver.filling import ORDERS_A_BATCH, by_urgency, fill
from lmd_pg.solver.kernels.handover import trim
from lmd_pg.solver.savings import sketch
from lmd_pg.solver.solution import Solution
from lmd_pg.solver.tables import Tables
from lmd_pg.solver.workbench import Workbench
from lmd_pg.solver.workshop import Workshop


def new_solution(shop: Workshop) -> Solution:
    return _mended(shop, sketch(shop), until_punctual=True)


def warm_solution(shop: Workshop, rival: Solution) -> Solution | None:
    """The present routes, less what breaks a rule and with what is missing; None without any.

    A large plan's few pinned orders are no start either: filling in the rest is slow and poor.
    """
    is_placed = _is_placed(shop.tables)
    if is_placed.sum() <= (rival.counts().sum() // 2 if shop.is_large else 0):
        return None
    return _mended(shop, _as_numbered(shop.tables, is_placed), until_punctual=False)


def present_solution(shop: Workshop, is_placed: Flags) -> Solution:
    solution = _as_numbered(shop.tables, is_placed)
    shop.revise(solution, Workbench.settle_sides)
    return solution


def with_present_fixed(tables: Tables) -> Tables:
    """The same problem, in which placed orders never move and all others keep a named route."""
    given, orders, rules = tables.problem.orders, tables.orders.copy(), tables.rules.copy()
    orders["is_fixed"] = _is_placed(tables)
    orders["pinned_route"] = given.present_route
    orders["rank"] = given.present_sequence
    vans = tables.vans.copy()
    named = np.unique(given.present_route[given.present_route != NONE])
    vans["kind"][named] = len(vans) + named
    rules["has_fixed_orders"] = rules["has_surcharges"] = rules["has_places"] = True
    return replace(tables, orders=orders, vans=vans, rules=rules)


def fixed_solution(shop: Workshop) -> Solution:
    """The present routes and what fits between. One that breaks a rule is closed to change."""
    solution = present_solution(shop, shop.tables.orders["is_fixed"])
    broken = np.concatenate(shop.revise(solution, Workbench.broken_routes))
    shop.routes = np.setdiff1d(shop.routes, broken)
    if len(shop.routes):
        shop.revise(solution, _insert_unserved)
        fill(shop, solution)
    return solution


def _is_placed(tables: Tables) -> Flags:
    given = tables.problem.orders
    return (given.present_route != NONE) & (given.present_sequence > 0) & ~given.was_left


def _as_numbered(tables: Tables, is_placed: Flags) -> Solution:
    given, solution = tables.problem.orders, Solution.empty(tables)
    solution.route[is_placed] = given.present_route[is_placed]
    solution.index[:] = given.present_sequence.argsort(kind="stable").argsort()
    return solution


def _mended(shop: Workshop, solution: Solution, until_punctual: bool) -> Solution:
    def mend(bench: Workbench) -> None:
        bench.settle_sides()
        trim(bench.search, until_punctual)
        _insert_unserved(bench)

    shop.revise(solution, mend)
    # A region takes only so many at a time, but they are the near ones, and all threads work.
    while shop.is_large and len(solution.unserved()) > ORDERS_A_BATCH:
        if sum(shop.revise(solution, _insert_unserved)) < ORDERS_A_BATCH / 4:
            break
    fill(shop, solution)
    return solution


def _insert_unserved(bench: Workbench) -> int:
    return bench.insert(by_urgency(bench.arena.tables, bench.region.orders))
