"""When orders and depots are open. An order's own window and its further ones count alike."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats, filled
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan, Windows


class OrderHours(NamedTuple):
    """When each order may be reached, as moments. An open end is infinite."""

    start: Floats  # of its first window
    end: Floats  # of its last
    gaps: Windows  # the spans between them, by order and then by start


def all_windows(plan: Plan) -> Windows:
    """Every window as it is written, by order and then by start. An open end is infinite."""
    orders, more = plan.orders, plan.windows
    own = np.flatnonzero(~(np.isnan(orders.window_start) & np.isnan(orders.window_end)))
    order = np.append(own, more.order).astype(np.int32)
    start = filled(np.append(orders.window_start[own], more.start), -np.inf)
    end = filled(np.append(orders.window_end[own], more.end), np.inf)
    rows = np.lexsort((end, start, order))
    return Windows(order[rows], start[rows], end[rows])


def order_hours(plan: Plan, clock: Clock) -> OrderHours:
    written = all_windows(plan)
    order = written.order
    start, end = clock.spans(written.start, written.end, clock.zones(order))
    first, last = np.full(len(plan.orders), -np.inf), np.full(len(plan.orders), np.inf)
    first[order], last[order] = np.inf, -np.inf
    np.minimum.at(first, order, start)
    np.maximum.at(last, order, end)
    before = np.flatnonzero((order[:-1] == order[1:]) & (end[:-1] < start[1:]))
    return OrderHours(first, last, Windows(order[before], end[before], start[before + 1]))


def depot_hours(plan: Plan, clock: Clock) -> tuple[Floats, Floats]:
    """The moments at which each row of Plan.depots opens and closes."""
    zones = clock.zone_of_stop[len(plan.orders) :]
    return clock.spans(plan.depots.opens, plan.depots.closes, zones)
