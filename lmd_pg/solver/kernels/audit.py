"""Timing any sequence of orders from scratch, and measuring by how much it breaks each rule."""

import math

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes, Records
from lmd_pg.core.jit import compiled, inline, kernel
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.solver.kernels.layout import FAR, FINDING, LEG, NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.pricing import cheapest_start, driven_s

TOTAL_TIME, TRAVEL_TIME, DISTANCE, HARD_WINDOW, INBOUND, OUTBOUND, UNREACHABLE, ANCHOR = range(8)
FINDINGS = 8
WHOLE_ROUTE = -1
EVERY_POSITION = 24  # on a longer route, a refusal is explained by a sample of positions


@inline
def _note(finding: Record, needed: float, limit: float, index: int) -> None:
    if needed - limit > max(TOLERANCE, finding.needed - finding.limit):
        finding.needed, finding.limit, finding.index = needed, limit, index


@inline
def _leg_s(van: Record, leg: Record) -> float:
    return 0.0 if leg.seconds >= FAR else driven_s(van, leg)


@inline
def _choose_start(van: Record, orders: Records, legs: Records, rate: float, kinks: Floats) -> float:
    first, last, outbound = van.earliest_start, van.latest_start, NEVER
    for order in orders:
        first, outbound = max(first, order.inbound), min(outbound, order.outbound)
    first = min(first, last)
    elapsed, ready = van.start_service_s, first + van.start_service_s
    for index, order in enumerate(orders):
        leg_s = _leg_s(van, legs[index])
        elapsed, ready = elapsed + leg_s, ready + leg_s
        last = min(last, max(order.latest, ready) - elapsed)
        kinks[index] = max(ready, order.due) - elapsed
        elapsed, ready = elapsed + order.service_s, max(ready, order.opens) + order.service_s
    closing_s = _leg_s(van, legs[len(orders)]) + van.end_service_s
    span = (first, max(first, min(last, outbound - elapsed - closing_s)))
    busy_s, earliest_end = elapsed + closing_s, ready + closing_s
    return cheapest_start(van, rate, busy_s, earliest_end, span, kinks[: len(orders)])[0]


@kernel
def audit(
    vans: Records, orders: Records, legs: Records, rate: float, arrive: Floats, findings: Records
) -> tuple[float, float]:
    """Fill `arrive` and `findings` for the first van, and return its start and end.

    `legs` lead into each order and then to the end; `rate` is the cost of a second's lateness.
    """
    van = vans[0]
    for finding in findings:
        finding.needed = finding.limit = 0.0
    start = _choose_start(van, orders, legs, rate, arrive)
    clock, travel_s, metres = start + van.start_service_s, 0.0, 0.0
    for index in range(len(orders) + 1):
        leg = legs[index]
        clock, travel_s = clock + _leg_s(van, leg), travel_s + _leg_s(van, leg)
        if leg.seconds >= FAR:
            _note(findings[UNREACHABLE], 1.0, 0.0, min(index, len(orders) - 1))
        else:
            metres += leg.metres
        if index < len(orders):
            order = orders[index]
            arrive[index] = clock
            _note(findings[HARD_WINDOW], clock - order.due, order.latest - order.due, index)
            _note(findings[INBOUND], order.inbound, van.latest_start, index)
            clock = max(clock, order.opens) + order.service_s
    end = clock + van.end_service_s
    for index, order in enumerate(orders):
        _note(findings[OUTBOUND], end, order.outbound, index)
    _note(findings[TOTAL_TIME], end - start, van.max_total_s, WHOLE_ROUTE)
    _note(findings[TRAVEL_TIME], travel_s, van.max_travel_s, WHOLE_ROUTE)
    _note(findings[DISTANCE], metres, van.max_distance_m, WHOLE_ROUTE)
    return start, end


@inline
def _open_positions(served: Records, order: Record) -> tuple[int, int]:
    """The first and last index that anchors and ranks let the order take."""
    first, last = 0, len(served)
    for index, other in enumerate(served):
        if other.anchor == ANCHOR_FIRST or 0 < other.rank < order.rank:
            first = index + 1
        if other.anchor == ANCHOR_LAST or 0 < order.rank < other.rank:
            last = min(last, index)
    if order.anchor == ANCHOR_FIRST:
        last = 0
    if order.anchor == ANCHOR_LAST:
        first = len(served)
    return first, last


@inline
def _severity(findings: Records) -> float:
    """Fewer broken rules is a nearer miss, and then a smaller excess."""
    severity = 0.0
    for finding in findings:
        if finding.needed > finding.limit:
            severity += NEVER + finding.needed - finding.limit
    return severity


@compiled
def nearest_misses(
    vans: Records,
    served: Records,
    legs: Records,
    rate: float,
    refused: Records,
    columns: Indexes,
    there: Records,
    onward: Records,
) -> Records:
    """For each refused order, the findings where it comes nearest to fitting the first van.

    `there` and `onward` are the legs into and out of it, by position and state; its states begin
    at its entry in `columns`. A finding's index is into `served`, one past it for the order itself.
    """
    count = len(served)
    misses = np.zeros((len(refused), FINDINGS), FINDING)
    orders, tried_legs = np.empty(count + 1, served.dtype), np.empty(count + 2, LEG)
    arrive, findings = np.empty(count + 1), np.empty(FINDINGS, FINDING)
    for row, order in enumerate(refused):
        first, last = _open_positions(served, order)
        if first > last:
            _note(misses[row, ANCHOR], 1.0, 0.0, count)
        least_severity, least_detour_s = math.inf, math.inf
        for at in range(first, last + 1):
            for side in range(order.state_count):
                leg_in, leg_out = there[at, columns[row] + side], onward[at, columns[row] + side]
                detour_s = leg_in.seconds + leg_out.seconds - legs[at].seconds
                if detour_s >= least_detour_s and at % (1 + count // EVERY_POSITION):
                    continue
                least_detour_s = min(least_detour_s, detour_s)
                for index in range(count):
                    orders[index + (index >= at)] = served[index]
                for index in range(count + 1):
                    tried_legs[index + (index >= at)] = legs[index]
                orders[at], tried_legs[at], tried_legs[at + 1] = order, leg_in, leg_out
                audit(vans, orders, tried_legs, rate, arrive, findings)
                if _severity(findings) < least_severity:
                    least_severity = _severity(findings)
                    for slot, finding in enumerate(findings):
                        index = finding["index"]
                        finding["index"] = count if index == at else index - (index > at)
                        misses[row, slot] = finding
    return misses
