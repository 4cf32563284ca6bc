"""Orders, depot calls and breaks as the kernels' records, with times that count from an epoch."""

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, Records
from lmd_pg.model.problem import (
    ANCHOR_FIRST,
    ANCHOR_LAST,
    FIRST_OF_PAIR,
    SECOND_OF_PAIR,
    BreakKind,
    Problem,
)
from lmd_pg.solver.kernels import records
from lmd_pg.solver.kernels.records import NEVER


def order_visits(problem: Problem, epoch: float) -> Records:
    given = problem.orders
    visits = np.zeros(len(given), records.VISIT)
    moments = {
        "opens": given.window_start,
        "due": given.window_end,
        "latest": given.window_end + given.max_late_s,
        "inbound": given.inbound,
        "outbound": given.outbound,
    }
    for field, moment in moments.items():
        visits[field] = _since(epoch, moment)
    for field in ("service_s", "first_state", "state_count", "revenue", "area", "partner"):
        visits[field] = getattr(given, field)
    visits["is_first"] = given.anchor == ANCHOR_FIRST
    visits["is_last"] = given.anchor == ANCHOR_LAST
    visits["pinned_route"] = np.where(given.keeps_route, given.present_route, NONE)
    visits["rank"] = np.where(given.keeps_sequence, given.present_sequence, 0)
    visits["gap_count"] = np.bincount(problem.gaps.order, minlength=len(given))
    visits["first_gap"] = visits["gap_count"].cumsum() - visits["gap_count"]

    visits["pair_role"][given.pair_role == FIRST_OF_PAIR] = records.FIRST_OF_PAIR
    visits["pair_role"][given.pair_role == SECOND_OF_PAIR] = records.SECOND_OF_PAIR
    visits["max_transit_s"] = np.minimum(given.max_transit_s, NEVER)
    visits["depot"] = np.where((given.pair_role == 0) & ~given.is_loaded, given.depot, NONE)
    visits["only_picks_up"] = given.pickup.any(axis=1) & ~given.delivery.any(axis=1)
    visits["is_loaded"] = given.is_loaded
    visits["needs_loading"] = ~(given.is_loaded | visits["only_picks_up"]) & (given.pair_role == 0)

    is_required = ~given.is_optional
    visits["level"][is_required] = (
        1 + np.unique(-given.priority[is_required], return_inverse=True)[1]
    )
    is_free = given.is_optional & ~given.keeps_route
    visits["is_optional"] = is_free & np.append(is_free, True)[given.partner]
    return visits


def window_gaps(problem: Problem, epoch: float) -> Records:
    gaps = np.zeros(len(problem.gaps), records.GAP)
    gaps["start"], gaps["end"] = _since(epoch, problem.gaps.start), _since(epoch, problem.gaps.end)
    return gaps


def end_visits(problem: Problem, epoch: float) -> Records:
    """By route: its start and its end. The start keeps to the depot's hours if it can."""
    given = problem.routes
    starts = _depot_calls(problem, epoch, given.start_depot, given.start_service_s)
    earliest = given.earliest_start - epoch
    latest = np.minimum(earliest + given.flexibility_s, NEVER)
    for field in ("opens", "latest"):
        starts[field] = starts[field].clip(earliest, latest)
    ends = _depot_calls(problem, epoch, given.end_depot, given.end_service_s)
    return np.column_stack([starts, ends])


def renewal_visits(problem: Problem, epoch: float) -> Records:
    given = problem.renewals
    visits = _depot_calls(problem, epoch, given.depot, given.service_s)
    blank = _depot_calls(problem, epoch, np.array([NONE], np.int32), np.zeros(1))
    return _by_route(problem, given.route, visits, blank)


def route_breaks(problem: Problem, epoch: float) -> Records:
    given = problem.breaks
    breaks = np.zeros(len(given), records.BREAK)
    has_window, is_driving = given.kind == BreakKind.WINDOW, given.kind == BreakKind.DRIVING
    breaks["service_s"], breaks["unpaid_s"] = given.service_s, given.service_s * ~given.is_paid
    breaks["opens"] = np.where(has_window, _since(epoch, given.window_start), -NEVER)
    breaks["due"] = np.where(has_window, _since(epoch, given.window_end), NEVER)
    breaks["latest"] = np.minimum(breaks["due"] + given.max_late_s, NEVER)
    limit_s = np.minimum(given.limit_s, NEVER)
    breaks["driving_limit_s"] = np.where(is_driving, limit_s, NEVER)
    breaks["work_limit_s"] = np.where(given.kind == BreakKind.WORK, limit_s, NEVER)
    driving = np.flatnonzero(is_driving)
    breaks["limits_rest_of_route"][driving] = np.diff(given.route[driving], append=NONE) != 0
    return _by_route(problem, given.route, breaks, np.zeros(1, records.BREAK))


def _depot_calls(problem: Problem, epoch: float, depots: Indexes, service_s: Floats) -> Records:
    visits = np.zeros(len(depots), records.VISIT)
    visits["depot"], visits["service_s"], visits["state_count"] = depots, service_s, 1
    visits["opens"] = _since(epoch, np.append(problem.depots.opens, -np.inf)[depots])
    visits["latest"] = _since(epoch, np.append(problem.depots.closes, np.inf)[depots])
    visits["inbound"] = -NEVER
    visits["due"] = visits["outbound"] = visits["max_transit_s"] = NEVER
    visits["pinned_route"] = visits["area"] = visits["partner"] = NONE
    return visits


def _by_route(problem: Problem, routes: Indexes, rows: Records, blank: Records) -> Records:
    """Rows that are sorted by route, as a table that is padded with blanks."""
    columns = np.arange(len(rows)) - routes.searchsorted(routes)
    table = np.zeros((len(problem.routes), columns.max(initial=-1) + 1), rows.dtype)
    table[:] = blank
    table[routes, columns] = rows
    return table


def _since(epoch: float, moments: Floats) -> Floats:
    return (moments - epoch).clip(-NEVER, NEVER)
