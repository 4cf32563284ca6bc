"""A route's windows, summed from both ends so that an insertion is checked in constant time."""

import math

from lmd_pg.core.arrays import Floats, Records
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.layout import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.pricing import cheapest_start


@inline
def wind_forward(links: Records, clocks: Records, orders: Records, node: int, end: int) -> None:
    """Renew the clocks after `node`. A missed hard window leaves no latest start."""
    clock = clocks[node]
    elapsed, ready, latest_start = clock.elapsed, clock.ready, clock.latest_start
    while node != end:
        leg_s = links[node].leg_s
        node = links[node].next
        order, clock = orders[node], clocks[node]
        latest_start = min(latest_start, order.latest - elapsed - leg_s)
        if ready + leg_s > order.latest + TOLERANCE:
            latest_start = -NEVER
        elapsed += leg_s + order.service_s
        ready = max(ready + leg_s, order.opens) + order.service_s
        clock.elapsed, clock.ready, clock.latest_start = elapsed, ready, latest_start


@inline
def wind_backward(links: Records, clocks: Records, orders: Records, node: int, start: int) -> None:
    """Renew the clocks before `node`."""
    clock = clocks[node]
    remaining, earliest_end, latest = clock.remaining, clock.earliest_end, clock.latest_arrival
    while node != start:
        node = links[node].previous
        order, clock = orders[node], clocks[node]
        stay_s = order.service_s + links[node].leg_s
        remaining += stay_s
        earliest_end = max(earliest_end, order.opens + remaining)
        latest = min(order.latest, latest - stay_s)
        clock.remaining, clock.earliest_end, clock.latest_arrival = remaining, earliest_end, latest


@step
def mark_punctual_arrivals(
    links: Records, clocks: Records, orders: Records, start: int, earliest_start: float
) -> float:
    """Set each node's punctual arrival, and return the lateness at the earliest start."""
    late_s, punctual = 0.0, NEVER
    node = links[start + 1].previous
    while node != start:
        before = links[node].previous
        leaves = max(earliest_start + clocks[before].elapsed, clocks[before].ready)
        arrives = leaves + links[before].leg_s
        order = orders[node]
        late_s += max(0.0, arrives - order.due)
        punctual = min(max(order.due, arrives), punctual - links[node].leg_s - order.service_s)
        clocks[node].punctual_arrival = punctual
        node = before
    return late_s


@step
def soft_timing(
    links: Records,
    orders: Records,
    van: Record,
    lateness_cost_per_s: float,
    start: int,
    span: tuple[float, float],
    kinks: Floats,
) -> tuple[float, float]:
    """The duration and lateness of a feasible route at its cheapest start within `span`."""
    elapsed, ready, late_s, kink_count = van.start_service_s, -math.inf, 0.0, 0
    node = start
    while node != start + 1:
        leg_s = links[node].leg_s
        node = links[node].next
        order = orders[node]
        elapsed += leg_s
        ready = max(ready + leg_s, span[0] + elapsed)
        late_s += max(0.0, ready - order.due)
        kink = max(ready, order.due) - elapsed
        if kink < span[1]:
            kinks[kink_count] = kink
            kink_count += 1
        elapsed += order.service_s
        ready = max(ready, order.opens) + order.service_s
    begin, added_s = cheapest_start(
        van, lateness_cost_per_s, elapsed, ready, span, kinks[:kink_count]
    )
    return max(elapsed, ready - begin), late_s + added_s
