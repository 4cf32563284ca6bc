"""Why each unserved order is left: the nearest miss for each limit that stands in its way."""

from collections import defaultdict
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes, Records
from lmd_pg.model.problem import Breach, Problem, Refusal, Routing, Rule
from lmd_pg.solver.kernels import audit as found
from lmd_pg.solver.tables import Tables, tabulate

AUDITS = 15_000  # pairs of an order and a full route that are timed; more add nothing new
FEWEST_AUDITS_AN_ORDER = 2
PAIRS_A_BATCH = 1_000_000

RULE_OF_FINDING = {
    found.TOTAL_TIME: Rule.TOTAL_TIME,
    found.TRAVEL_TIME: Rule.TRAVEL_TIME,
    found.DISTANCE: Rule.DISTANCE,
    found.HARD_WINDOW: Rule.HARD_WINDOW,
    found.INBOUND: Rule.INBOUND_OUTBOUND,
    found.OUTBOUND: Rule.INBOUND_OUTBOUND,
    found.UNREACHABLE: Rule.UNREACHABLE,
    found.ANCHOR: Rule.ANCHOR,
}

_BREACH = np.dtype(
    [("route", "i4"), ("order", "i4"), ("needed", "f8"), ("limit", "f8"), ("dimension", "i4"),
     ("is_inbound", "?")]
)  # fmt: skip
_NOTHING = np.empty(0, np.int32)


def explain(problem: Problem, routing: Routing) -> dict[int, Refusal]:
    served = np.concatenate([_NOTHING, *routing.orders])
    unserved = np.setdiff1d(np.arange(len(problem.orders), dtype=np.int32), served)
    if not len(unserved) or not len(problem.routes):
        return {order: Refusal([], is_hopeless=True) for order in unserved.tolist()}
    tables, refusals = tabulate(problem), {}
    audits = max(FEWEST_AUDITS_AN_ORDER, AUDITS // len(unserved))
    for orders in np.array_split(unserved, 1 + len(unserved) * len(tables.vans) // PAIRS_A_BATCH):
        alone, fits_alone = _on_empty_routes(tables, orders)
        among = _on_present_routes(tables, orders, routing, audits)
        for row, order in enumerate(orders.tolist()):
            misses = among if fits_alone[row] else alone
            refusals[order] = Refusal(misses.breaches(row), is_hopeless=not fits_alone[row])
    return refusals


class _Cause:
    """One limit in the way of some orders: for each, on how many routes, and the nearest miss."""

    def __init__(self, count: int) -> None:
        self.routes = np.zeros(count, np.int32)
        self.nearest = np.zeros(count, _BREACH)
        self.excess = np.full(count, np.inf)
        self.is_moot = np.ones(count, bool)  # met only on routes that the order is barred from

    def note(self, rows: Indexes, breaches: Records, is_moot: Flags) -> None:
        self.routes[rows] += 1
        excess = breaches["needed"] - breaches["limit"]
        is_nearer = np.where(
            is_moot == self.is_moot[rows],
            (excess < self.excess[rows]) | (self.routes[rows] == 1),
            ~is_moot,
        )
        rows = rows[is_nearer]
        self.nearest[rows], self.excess[rows] = breaches[is_nearer], excess[is_nearer]
        self.is_moot[rows] = is_moot[is_nearer]


class _Misses:
    """What has stood in the way of each of some orders, on the routes tried so far."""

    def __init__(self, tables: Tables, orders: Indexes) -> None:
        self.tables, self.orders = tables, orders
        self.tried = np.zeros(len(orders), np.int32)
        self._causes: dict[tuple[Rule, int], _Cause] = defaultdict(lambda: _Cause(len(orders)))

    def breaches(self, row: int) -> list[Breach]:
        """Where a limit is in the way on every route, the others do not matter."""
        met = [(key[0], cause) for key, cause in sorted(self._causes.items()) if cause.routes[row]]
        decisive = [(rule, cause) for rule, cause in met if cause.routes[row] == self.tried[row]]
        told = decisive or [(rule, cause) for rule, cause in met if not cause.is_moot[row]]
        return [Breach(rule, *cause.nearest[row].item()) for rule, cause in told]

    def note(
        self, rule: Rule, rows: Indexes, is_broken: Flags, is_moot: Flags | bool, **fields: Any
    ) -> Flags:
        if is_broken.any():
            breaches = np.zeros(len(rows), _BREACH)
            breaches["order"] = NONE
            for name, value in fields.items():
                breaches[name] = value
            cause = self._causes[rule, fields.get("dimension", fields.get("is_inbound", 0))]
            cause.note(rows[is_broken], breaches[is_broken], (is_broken & is_moot)[is_broken])
        return is_broken

    def open_rows(self, route: int) -> Indexes:
        return np.flatnonzero(self.tables.may_ride(self.orders, np.array([route]))).astype(np.int32)

    def may_lack_time_everywhere(self, rows: Indexes) -> Flags:
        """Whether one limit of `has_no_time` was in the way on all routes before this one."""
        most = np.zeros(len(rows), np.int32)
        for (rule, _), cause in self._causes.items():
            if rule in RULE_OF_FINDING.values():
                most = np.maximum(most, cause.routes[rows])
        return most == self.tried[rows] - 1

    def is_barred(self, rows: Indexes, route: int) -> Flags:
        """By a specialty or a hard zone."""
        tables, orders, routes = self.tables, self.orders[rows], np.array([route])
        lacks = ~tables.is_skilled(orders, routes)[:, 0]
        outside_m = tables.outside_zone_m(orders, routes)[:, 0]
        is_outside = (outside_m > 0) & tables.problem.routes.is_hard_zone[route]
        self.note(Rule.SPECIALTY, rows, lacks, False, route=route, order=orders)
        self.note(
            Rule.HARD_ZONE, rows, is_outside, False, route=route, order=orders, needed=outside_m
        )
        return lacks | is_outside

    def has_no_room(self, rows: Indexes, route: int, served: Indexes, is_barred: Flags) -> Flags:
        tables = self.tables
        count, most = len(served) + 1, tables.vans["max_order_count"][route]
        is_full = np.full(len(rows), count > most)
        self.note(Rule.ORDER_COUNT, rows, is_full, is_barred, route=route, needed=count, limit=most)
        loads = tables.load[self.orders[rows]] + tables.load[served].sum(axis=0)
        for column, dimension in enumerate(tables.dimensions):
            is_over = loads[:, column] > tables.capacity[route, column]
            limit = tables.problem.routes.capacity[route, dimension]
            figures = {"needed": loads[:, column], "limit": limit, "dimension": dimension}
            is_full |= self.note(Rule.CAPACITY, rows, is_over, is_barred, route=route, **figures)
        return is_full

    def has_no_time(
        self,
        rows: Indexes,
        route: int,
        served: Indexes,
        states: Indexes,
        is_barred: Flags | bool = False,
    ) -> Flags:
        """Or breaks another rule that depends on the position."""
        is_broken = np.zeros(len(rows), bool)
        if not len(rows):
            return is_broken
        tables, orders = self.tables, self.orders[rows]
        origins, destinations = tables.ends_of_legs(states)
        own_states, columns = tables.states_of(orders)
        misses = found.nearest_misses(
            tables.vans[route:],
            tables.orders[served],
            tables.pairs(origins, destinations),
            float(tables.problem.lateness_cost_per_s),
            tables.orders[orders],
            columns,
            tables.block(origins, own_states),
            tables.block(own_states, destinations).T.copy(),
        )
        for slot, rule in RULE_OF_FINDING.items():
            needed, limit, index = (
                misses[field][:, slot] for field in ("needed", "limit", "index")
            )
            fields: dict[str, Any] = {"route": route, "is_inbound": slot == found.INBOUND}
            others = np.append(served, NONE)[index.clip(NONE, len(served))]
            fields["order"] = np.where(index == len(served), orders, others)
            if rule not in (Rule.UNREACHABLE, Rule.ANCHOR):
                epoch = tables.epoch if rule == Rule.INBOUND_OUTBOUND else 0.0
                fields |= {"needed": epoch + needed, "limit": epoch + limit}
            is_broken |= self.note(rule, rows, needed > limit, is_barred, **fields)
        return is_broken


def _on_empty_routes(tables: Tables, orders: Indexes) -> tuple[_Misses, Flags]:
    misses, fits = _Misses(tables, orders), np.zeros(len(orders), bool)
    for route in np.unique(tables.vans["kind"], return_index=True)[1].tolist():
        rows = misses.open_rows(route)
        rows = rows[~fits[rows]]
        misses.tried[rows] += 1
        is_barred = misses.is_barred(rows, route)
        fails = is_barred | misses.has_no_room(rows, route, _NOTHING, is_barred)
        timed = ~is_barred | misses.may_lack_time_everywhere(rows)  # timing is the costly part
        fails[timed] |= misses.has_no_time(rows[timed], route, _NOTHING, _NOTHING, is_barred[timed])
        fits[rows] = ~fails
    return misses, fits


def _on_present_routes(tables: Tables, orders: Indexes, routing: Routing, audits: int) -> _Misses:
    misses = _Misses(tables, orders)
    gaps = np.full((len(orders), len(tables.vans)), np.inf)  # to the routes that have room
    for route, served in enumerate(routing.orders):
        rows = misses.open_rows(route)
        misses.tried[rows] += 1
        is_barred = misses.is_barred(rows, route)
        rows = rows[~(is_barred | misses.has_no_room(rows, route, served, is_barred))]
        centre = tables.positions[served].mean(axis=0) if len(served) else 0.0
        gaps[rows, route] = np.hypot(*(tables.positions[orders[rows]] - centre).T)
    is_audited = np.isfinite(gaps) & (gaps.argsort(axis=1, kind="stable").argsort(axis=1) < audits)
    for route, served in enumerate(routing.orders):
        rows = np.flatnonzero(is_audited[:, route]).astype(np.int32)
        misses.has_no_time(rows, route, served, routing.states[route])
    return misses
