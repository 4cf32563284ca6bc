"""What a route's time, distance and shape cost, and when it should start."""

import math

from lmd_pg.core.arrays import Floats
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.layout import TIE_BREAK, Record


@inline
def time_cost(van: Record, duration_s: float) -> float:
    regular_s = min(duration_s, van.overtime_start_s)
    return regular_s * van.cost_per_s + (duration_s - regular_s) * van.overtime_cost_per_s


@inline
def route_cost(
    rules: Record, van: Record, duration_s: float, travel_s: float, metres: float
) -> float:
    """The money, and the balance penalty against the mean duration at the round's start."""
    cost = van.fixed_cost + time_cost(van, duration_s) + metres * van.cost_per_m
    if rules.balance_cost_per_s > 0:
        off_s = duration_s - rules.balance_target_s
        cost += rules.balance_cost_per_s * off_s * off_s / rules.balance_target_s
    return cost + TIE_BREAK * travel_s * van.cost_per_s


@inline
def spread_m(count: int, sum_x: float, sum_y: float, sum_squares: float) -> float:
    """The root of the summed squared distances from a route's orders to their centre."""
    if count < 2:
        return 0.0
    return math.sqrt(max(0.0, sum_squares - (sum_x * sum_x + sum_y * sum_y) / count))


@inline
def driven_s(van: Record, leg: Record) -> float:
    """A leg's time with the arrive-depart delay, which coincident stops are spared."""
    return leg.seconds + (van.delay_s if leg.seconds + leg.metres > 0 else 0.0)


@inline
def leg_cost(van: Record, leg: Record) -> float:
    return driven_s(van, leg) * van.cost_per_s + leg.metres * van.cost_per_m


@step
def cheapest_start(
    van: Record,
    lateness_cost_per_s: float,
    busy_s: float,
    earliest_end: float,
    span: tuple[float, float],
    kinks: Floats,
) -> tuple[float, float]:
    """The start within `span` that costs least, the earliest on a tie, and the lateness it adds.

    Starting later saves waiting until the route ends after `earliest_end`. Past each of the
    `kinks`, one more order gets later. The cost is linear between these moments.
    """
    first = min(max(span[0], earliest_end - van.max_total_s), span[1])
    last = max(first, min(span[1], earliest_end - busy_s))
    _sort(kinks)
    overtime_ends = earliest_end - van.overtime_start_s
    start, late_s, passed = first, 0.0, 0
    best_start, best_late_s, best_cost = first, 0.0, math.inf
    while True:
        while passed < len(kinks) and kinks[passed] <= start:
            late_s += start - kinks[passed]
            passed += 1
        cost = time_cost(van, max(busy_s, earliest_end - start)) + lateness_cost_per_s * late_s
        if cost + 1e-11 * (1 + cost) < best_cost:
            best_start, best_late_s, best_cost = start, late_s, cost
        if start >= last:
            return best_start, best_late_s
        following = min(last, kinks[passed]) if passed < len(kinks) else last
        if start < overtime_ends < following:
            following = overtime_ends
        late_s += passed * (following - start)
        start = following


@inline
def _sort(values: Floats) -> None:
    for filled in range(1, len(values)):
        value, slot = values[filled], filled
        while slot > 0 and values[slot - 1] > value:
            values[slot] = values[slot - 1]
            slot -= 1
        values[slot] = value
