"""The parts of the solver's problem beside orders and routes: depots, gaps, renewals and breaks."""

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes, filled
from lmd_pg.model import problem as solver
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan, Windows
from lmd_pg.model.travel import Travel
from lmd_pg.model.windows import depot_hours


def depot_rows(plan: Plan, stops: Indexes) -> Indexes:
    """The row of Problem.depots for each of these stops, or NONE."""
    return np.where(stops == NONE, NONE, stops - len(plan.orders)).astype(np.int32)


def depots(plan: Plan, travel: Travel, clock: Clock) -> solver.Depots:
    stops, (opens, closes) = slice(len(plan.orders), None), depot_hours(plan, clock)
    return solver.Depots(
        leave_state=travel.leave_state[stops],
        arrive_state=travel.arrive_state[stops],
        opens=opens,
        closes=closes,
    )


def window_gaps(gaps: Windows, order_of_row: Indexes) -> solver.WindowGaps:
    order = order_of_row[gaps.order]
    kept = order != NONE
    return solver.WindowGaps(order=order[kept], start=gaps.start[kept], end=gaps.end[kept])


def renewals(plan: Plan, route_of_row: Indexes) -> solver.Renewals:
    """Row for row those of the plan."""
    given = plan.renewals
    return solver.Renewals(
        route=route_of_row[given.route],
        depot=depot_rows(plan, given.depot),
        service_s=given.service_s,
    )


def breaks(plan: Plan, clock: Clock, route_of_row: Indexes) -> solver.Breaks:
    """Row for row those of the plan."""
    given = plan.breaks
    start, end = clock.spans(given.window_start, given.window_end, clock.route_zones(given.route))
    kind = np.full(len(given), solver.BreakKind.WINDOW, np.int32)
    kind[~np.isnan(given.max_driving_s)] = solver.BreakKind.DRIVING
    kind[~np.isnan(given.max_work_s)] = solver.BreakKind.WORK
    return solver.Breaks(
        route=route_of_row[given.route],
        kind=kind,
        service_s=given.service_s,
        window_start=start,
        window_end=end,
        max_late_s=filled(given.max_violation_s, np.inf),
        limit_s=filled(np.fmin(given.max_driving_s, given.max_work_s), np.inf),
        is_paid=given.is_paid,
    )
