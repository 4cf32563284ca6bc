"""Warnings about breaks whose windows do not fit their routes, or each other."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import Flags, Floats
from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Breaks, Plan


def break_warnings(plan: Plan, clock: Clock) -> Iterator[Finding]:
    if len(plan.breaks):
        zones = clock.route_zones(plan.breaks.route)
        opens = clock.moments(plan.breaks.window_start, zones)
        closes = clock.moments(plan.breaks.window_end, zones)
        yield from _outside_shifts(plan, clock, closes)
        yield from _against_precedence(plan, clock, opens, closes)


def _outside_shifts(plan: Plan, clock: Clock, closes: Floats) -> Iterator[Finding]:
    """Breaks that every route skips: one that a morning shift misses is no mistake."""
    breaks, routes, route = plan.breaks, plan.routes, plan.breaks.route
    earliest = clock.moments(routes.earliest_start, clock.zone_of_route)
    latest_end = earliest + routes.flexibility_s + routes.max_total_s
    is_before, is_after = closes <= earliest[route], closes >= latest_end[route]
    is_never_due = ~np.isin(breaks.id, breaks.id[~(is_before | is_after)])
    for row in _once_each(breaks, is_never_due):
        verb, moment = ("starts at", earliest) if is_before[row] else ("ends by", latest_end)
        zone = clock.zone_of_route[route[row]]
        complaint = (
            f"is never due: its window ends at {clock.format(closes[row], zone)}, and route"
            f' "{routes.name[route[row]]}" {verb} {clock.format(moment[route[row]], zone)}'
        )
        hint = "Check the dates. A route must take a break only if it is out when the window ends."
        yield row_warning("breaks", breaks.name[row], complaint, hint)


def _against_precedence(
    plan: Plan, clock: Clock, opens: Floats, closes: Floats
) -> Iterator[Finding]:
    breaks = plan.breaks
    timed = np.flatnonzero(~np.isnan(opens))
    before = np.zeros(len(breaks), np.int64)  # the previous break that has a window
    before[timed[1:]] = timed[:-1]
    soonest = (opens + breaks.service_s)[before]
    is_late = (before < np.arange(len(breaks))) & (breaks.route[before] == breaks.route)
    for row in _once_each(breaks, is_late & (closes < soonest)):
        zone = clock.zone_of_route[breaks.route[row]]
        complaint = (
            f"has a window that ends at {clock.format(closes[row], zone)}, but comes after break"
            f' "{breaks.name[before[row]]}", which lasts until {clock.format(soonest[row], zone)}'
            " at least"
        )
        yield row_warning("breaks", breaks.name[row], complaint, "Check their precedence.")


def _once_each(breaks: Breaks, is_chosen: Flags) -> list[int]:
    """The first chosen row of each break, which may apply to many routes."""
    rows = np.flatnonzero(is_chosen)
    return sorted(rows[np.unique(breaks.id[rows], return_index=True)[1]].tolist())
