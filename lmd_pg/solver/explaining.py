"""Why each unserved order is left: the nearest miss for each rule that stands in its way."""

from typing import Any

import numpy as np

from lmd_pg.arrays import NONE, Flags, Indexes
from lmd_pg.solver.kernels import audit as found
from lmd_pg.solver.model import Breach, Problem, Refusal, Routing, Rule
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


class _Misses:
    """The nearest miss so far, for each of some orders and each rule."""

    def __init__(self, tables: Tables, orders: Indexes) -> None:
        self.tables, self.orders = tables, orders
        self._nearest = {rule: np.zeros(len(orders), _BREACH) for rule in Rule}
        self._excess = {rule: np.full(len(orders), np.nan) for rule in Rule}

    def breaches(self, row: int) -> list[Breach]:
        return [
            Breach(rule, *self._nearest[rule][row].item())
            for rule, excess in self._excess.items()
            if excess[row] >= 0
        ]

    def note(self, rule: Rule, rows: Indexes, is_broken: Flags, **fields: Any) -> Flags:
        if is_broken.any():
            breaches = np.zeros(len(rows), _BREACH)
            breaches["order"] = NONE
            for name, value in fields.items():
                breaches[name] = value
            excess = breaches["needed"] - breaches["limit"]
            is_nearer = is_broken & ~(excess >= self._excess[rule][rows])
            self._nearest[rule][rows[is_nearer]] = breaches[is_nearer]
            self._excess[rule][rows[is_nearer]] = excess[is_nearer]
        return is_broken

    def open_rows(self, route: int) -> Indexes:
        return np.flatnonzero(self.tables.may_ride(self.orders, np.array([route]))).astype(np.int32)

    def is_barred(self, rows: Indexes, route: int) -> Flags:
        """By a specialty or a hard zone."""
        tables, orders, routes = self.tables, self.orders[rows], np.array([route])
        lacks = ~tables.is_skilled(orders, routes)[:, 0]
        outside_m = tables.outside_zone_m(orders, routes)[:, 0]
        is_outside = (outside_m > 0) & tables.problem.routes.is_hard_zone[route]
        self.note(Rule.SPECIALTY, rows, lacks, route=route, order=orders)
        self.note(Rule.HARD_ZONE, rows, is_outside, route=route, order=orders, needed=outside_m)
        return lacks | is_outside

    def has_no_room(self, rows: Indexes, route: int, served: Indexes) -> Flags:
        tables = self.tables
        count, most = len(served) + 1, tables.vans["max_order_count"][route]
        is_full = np.full(len(rows), count > most)
        self.note(Rule.ORDER_COUNT, rows, is_full, route=route, needed=count, limit=most)
        loads = tables.load[self.orders[rows]] + tables.load[served].sum(axis=0)
        for column, dimension in enumerate(tables.dimensions):
            is_over = loads[:, column] > tables.capacity[route, column]
            limit = tables.problem.routes.capacity[route, dimension]
            figures = {"needed": loads[:, column], "limit": limit, "dimension": dimension}
            is_full |= self.note(Rule.CAPACITY, rows, is_over, route=route, **figures)
        return is_full

    def has_no_time(self, rows: Indexes, route: int, served: Indexes, states: Indexes) -> Flags:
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
            is_broken |= self.note(rule, rows, needed > limit, **fields)
        return is_broken


def _on_empty_routes(tables: Tables, orders: Indexes) -> tuple[_Misses, Flags]:
    misses, fits = _Misses(tables, orders), np.zeros(len(orders), bool)
    for route in np.unique(tables.vans["kind"], return_index=True)[1].tolist():
        rows = misses.open_rows(route)
        rows = rows[~fits[rows]]
        rows = rows[~misses.is_barred(rows, route)]
        has_no_room = misses.has_no_room(rows, route, _NOTHING)
        fits[rows] = ~(has_no_room | misses.has_no_time(rows, route, _NOTHING, _NOTHING))
    return misses, fits


def _on_present_routes(tables: Tables, orders: Indexes, routing: Routing, audits: int) -> _Misses:
    misses = _Misses(tables, orders)
    gaps = np.full((len(orders), len(tables.vans)), np.inf)  # to the routes that have room
    for route, served in enumerate(routing.orders):
        rows = misses.open_rows(route)
        rows = rows[~misses.is_barred(rows, route)]
        rows = rows[~misses.has_no_room(rows, route, served)]
        centre = tables.positions[served].mean(axis=0) if len(served) else 0.0
        gaps[rows, route] = np.hypot(*(tables.positions[orders[rows]] - centre).T)
    is_audited = np.isfinite(gaps) & (gaps.argsort(axis=1, kind="stable").argsort(axis=1) < audits)
    for route, served in enumerate(routing.orders):
        rows = np.flatnonzero(is_audited[:, route]).astype(np.int32)
        misses.has_no_time(rows, route, served, routing.states[route])
    return misses
