"""What stands in the way of some unserved orders, collected route by route."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.model.schedule import Rule, Violation
from lmd_pg.solver.violations import Violations


class _Obstacle:
    """One limit: for each order, on how many routes it is violated, and where by least."""

    def __init__(self, count: int) -> None:
        self.routes = np.zeros(count, np.int32)
        self.last_route = np.full(count, NONE)
        self.excess = np.full(count, np.inf)
        self.is_secondary = np.ones(count, bool)  # met only on routes that the order is barred from
        self._groups: list[Violations] = []
        self._smallest = np.zeros((count, 2), np.int64)  # a group, and an index in it

    def note(self, rows: Indexes, found: Violations, chosen: Flags, is_secondary: Flags) -> None:
        indexes = np.flatnonzero(chosen)
        excess = np.broadcast_to(np.subtract(found.needed, found.limit), len(rows))[indexes]
        rows, is_secondary = rows[indexes], is_secondary[indexes]
        is_smaller = np.where(
            is_secondary == self.is_secondary[rows],
            (excess < self.excess[rows]) | (self.routes[rows] == 0),
            ~is_secondary,
        )
        self.routes[rows] += self.last_route[rows] != found.route
        self.last_route[rows] = found.route
        if is_smaller.any():
            rows = rows[is_smaller]
            self.excess[rows], self.is_secondary[rows] = (
                excess[is_smaller],
                is_secondary[is_smaller],
            )
            self._smallest[rows, 0], self._smallest[rows, 1] = (
                len(self._groups),
                indexes[is_smaller],
            )
            self._groups.append(found)

    def smallest(self, row: int) -> Violation:
        group, index = self._smallest[row].tolist()
        return self._groups[group].at(index)


class Obstacles:
    def __init__(self, orders: Indexes) -> None:
        self.orders = orders
        self.tried = np.zeros(len(orders), np.int32)  # routes
        self.has_room = np.zeros(len(orders), bool)  # on some route, whatever the times
        self.fits = np.zeros(len(orders), bool)
        self._limits: dict[tuple[Rule, int, bool], _Obstacle] = defaultdict(
            lambda: _Obstacle(len(orders))
        )

    def note(
        self, rows: Indexes, groups: Iterable[Violations], is_barred: Flags | None = None
    ) -> Flags:
        """Record violations by the orders in `rows`, and return which of them have any."""
        has_any = np.zeros(len(rows), bool)
        is_secondary = has_any.copy() if is_barred is None else is_barred
        for found in groups:
            has_any |= found.is_violated
            dimensions = np.broadcast_to(found.dimension, len(rows))
            for dimension in np.unique(dimensions[found.is_violated]).tolist():
                chosen = found.is_violated & (dimensions == dimension)
                limit = self._limits[found.rule, dimension, found.is_inbound]
                limit.note(rows, found, chosen, is_secondary)
        return has_any

    def smallest(self, row: int, rule: Rule) -> Violation | None:
        limit = self._limits.get((rule, 0, False))
        return limit.smallest(row) if limit and limit.routes[row] else None

    def violations(self, row: int) -> list[Violation]:
        """Where one limit is in the way on every route, the others do not matter."""
        met = [limit for _, limit in sorted(self._limits.items()) if limit.routes[row]]
        decisive = [limit for limit in met if limit.routes[row] == self.tried[row]]
        told = decisive or [limit for limit in met if not limit.is_secondary[row]]
        return [limit.smallest(row) for limit in told]
