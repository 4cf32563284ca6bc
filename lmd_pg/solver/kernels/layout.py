"""The records that the kernels work on, in seconds since the first shift, metres and money.

A route is a doubly linked list of nodes. The first nodes are the orders; after them each route
has a start node and an end node. Indexes are unsigned, which spares Numba's wraparound test.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import Floats, Indexes, Records

Record = Any  # one element of a record array
Nodes = NDArray[np.uint32]

FAR = 1e9  # the seconds and metres of a leg that cannot be driven; finite, so sums stay numbers
NEVER = 1e12  # an absent bound in time
TOLERANCE = 1e-6  # seconds or metres by which rounding may overstep a bound
TIE_BREAK = 1e-8  # of two routes that cost the same, prefer the one that drives less


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


LEG = _record(seconds="f8", metres="f8")

ORDER = _record(
    service_s="f8",
    opens="f8",
    due="f8",
    latest="f8",  # due, plus the lateness allowed
    inbound="f8",
    outbound="f8",
    x="f8",
    y="f8",
    size="f8",  # its largest share of a typical van
    rank="i8",  # above 0: keeps its place among the route's other ranked orders
    first_state="u4",
    state_count="u4",
    pinned_route="i4",
    anchor="i1",
    is_fixed="?",  # never taken off its route
)

VAN = _record(
    cost_per_s="f8",
    cost_per_m="f8",
    overtime_start_s="f8",
    overtime_cost_per_s="f8",
    fixed_cost="f8",
    delay_s="f8",
    earliest_start="f8",
    latest_start="f8",
    start_service_s="f8",
    end_service_s="f8",
    max_order_count="f8",
    max_total_s="f8",
    max_travel_s="f8",
    max_distance_m="f8",
    kind="i8",  # vans of one kind are interchangeable
)

# What the audit of a route finds for one rule: its worst breach, if `needed` is above `limit`.
FINDING = _record(needed="f8", limit="f8", index="i8")

LINK = _record(
    next="u4",
    previous="u4",
    route="u4",  # one past the last route while the order is on none
    state="u4",
    leg_s="f8",  # to the next node, with the delay
    leg_m="f8",
)

# For a route that starts at s, the van leaves a node at max(s + elapsed, ready). If it arrives
# there at t, the route ends at max(t + remaining, earliest_end).
CLOCK = _record(
    elapsed="f8",
    ready="f8",
    latest_start="f8",  # that keeps the hard windows up to here
    remaining="f8",
    earliest_end="f8",
    latest_arrival="f8",  # that keeps the hard windows from here on
    punctual_arrival="f8",  # the latest that adds no lateness from here on
)

# Where a node stands in the last accepted solution.
PLACE = _record(
    index="i8",
    load_so_far="f8",
    leave_cost="f8",  # steers which orders stay unserved; no part of the objective
    stamp="i8",  # of the last insertion that listed the position after it
    is_member="?",
)

TOUR = _record(
    cost="f8",  # its whole share of the objective
    travel_s="f8",
    metres="f8",
    service_s="f8",
    duration_s="f8",
    wait_s="f8",
    forced_late_s="f8",  # the lateness that no start time avoids
    inbound="f8",
    outbound="f8",
    zone_cost="f8",
    spread_cost="f8",
    # The next four bound what a longer day costs.
    least_cost_per_s="f8",
    gain_per_s="f8",  # below 0 where a short route gains more balance by growing than it pays
    idle_cost="f8",  # of the waiting and chosen lateness that a new order may use up
    spare_s="f8",  # until the shift is full
    sum_x="f8",
    sum_y="f8",
    sum_squares="f8",
    count="i4",
    misfits="i4",  # orders that may not ride it, or stand in a place they may not have
    is_feasible="?",
    is_touched="?",
    differs_from_best="?",
)

# What taking the order in hand costs a route, wherever it goes; worked out once an insertion.
OFFER = _record(stamp="i8", cost="f8")

# Which rules the plan uses, and what its penalties weigh.
RULES = _record(
    lateness_cost_per_s="f8",
    spread_cost_per_m="f8",
    balance_cost_per_s="f8",
    balance_target_s="f8",
    has_windows="?",
    has_soft_windows="?",
    has_surcharges="?",
    has_places="?",  # anchors or ranks
    has_sides="?",
    has_unlike_vans="?",
    has_fixed_orders="?",
)

RUN = _record(
    random="u8",
    cursor="i8",  # the member from which the next ruin is drawn
    stamp="i8",
    temperature="f8",
    leg_cost="f8",  # of a typical leg between orders
    blink="f8",  # the chance of overlooking a position
    breadth="i8",  # the neighbours beside which an order is tried
    cost="f8",
    kept_cost="f8",
    best_cost="f8",
    missing="i8",  # unserved orders, a pinned one outweighing all the free
    best_missing="i8",
    iterations="i8",
    member_count="i8",
    active_count="i8",
    spare_count="i8",
    unserved_count="i8",
    pool_count="i8",
    touched_count="i8",
    spares_moved="?",
    is_rewritten="?",  # since the last accepted solution, more has changed than the pool's places
)

PINNED_WEIGHT = 1 << 20


class Search(NamedTuple):
    """One thread's view of an arena. The first group is shared and never written by a kernel."""

    orders: Records
    vans: Records
    legs: Records  # (states, states)
    near: Indexes  # (orders, neighbours), nearest first
    load: Floats  # (orders, dimensions)
    capacity: Floats  # (routes, dimensions)
    surcharge: Floats  # (orders, routes): the soft-zone cost; infinite where it may not ride

    rules: Records  # one record
    run: Records  # one record
    links: Records
    clocks: Records
    tours: Records
    room: Floats
    offers: Records
    places: Records
    kept_links: Records  # the last accepted solution
    kept_clocks: Records
    kept_tours: Records
    kept_room: Floats
    best_links: Records

    members: Indexes  # the orders that this search may move
    active: Indexes  # and the routes
    spares: Indexes  # an empty route of each kind
    unserved: Indexes
    pool: Indexes  # the orders waiting to be put back
    touched: Indexes  # the routes changed since the last accepted solution
    listed: Nodes  # the positions to try for the order in hand, as the nodes before them
    shortlist: Nodes
    bounds: Floats  # on what the shortlisted positions cost
    lists: Indexes  # (4, nodes) of scratch
    numbers: Floats  # scratch
    trail: Indexes  # (nodes, states of an order) of scratch
